//! The signals at a core's boundary, called pins, and the Verilog ports that carry them.
//!
//! A core has one of two interfaces: the plain one, with valid and ready but no back-pressure, or
//! AXI4-Stream. It has only the pins that its options need.

use strum::{EnumCount, IntoStaticStr, VariantArray};

/// On the plain interface each pin is a port of its own, with the same name in snake case. Only
/// AXI4-Stream has `RstN`, `InLast`, `OutReady` and the two `Tlast` pins.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumCount, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "snake_case")]
pub enum Pin {
    Rst,
    RstN,
    InValid,
    InReady,
    InRe,
    InIm,
    InLast,
    /// log2 of the frame's size. It is chosen at run time, like the direction and the shift below.
    InSize,
    InInverse,
    /// The frame's output is its DFT divided by 2 to this power.
    InShift,
    /// The number of samples in the frame's cyclic prefix.
    InPrefix,
    /// The number of frames in the sum that the frame begins.
    InAccumulate,
    /// With real output: bin N/2, which enters beside bin 0.
    InNyquist,
    OutValid,
    OutReady,
    OutRe,
    OutIm,
    /// re² + im², in place of `OutRe` and `OutIm`.
    OutPower,
    /// That power in steps of 1/16 dB, in place of `OutPower`.
    OutDb,
    /// The sample's bin number or time index.
    OutIndex,
    OutLast,
    /// The sample has saturated.
    OutOverflow,
    /// The frame's exponent, with block floating point.
    OutExponent,
    OutChannel,
    /// With real input: bin N/2, which leaves beside bin 0.
    OutNyquist,
    /// `s_axis_tlast` was high before the last sample of a frame.
    TlastEarly,
    /// `s_axis_tlast` was low on the last sample of a frame.
    TlastMissing,
}

pub const PLAIN_CLOCK: &str = "clk";
pub const AXIS_CLOCK: &str = "aclk";

/// The ports of AXI4-Stream. A port packs the listed pins that the core has, from its lowest bit
/// up.
pub const AXIS_PORTS: [(&str, &[Pin]); 13] = [
    ("aresetn", &[Pin::RstN]),
    ("s_axis_tvalid", &[Pin::InValid]),
    ("s_axis_tready", &[Pin::InReady]),
    ("s_axis_tdata", &[Pin::InRe, Pin::InIm]),
    ("s_axis_tlast", &[Pin::InLast]),
    (
        "s_axis_tuser",
        &[
            Pin::InSize,
            Pin::InInverse,
            Pin::InShift,
            Pin::InPrefix,
            Pin::InAccumulate,
            Pin::InNyquist,
        ],
    ),
    ("m_axis_tvalid", &[Pin::OutValid]),
    ("m_axis_tready", &[Pin::OutReady]),
    ("m_axis_tdata", &[Pin::OutRe, Pin::OutIm, Pin::OutPower, Pin::OutDb]),
    ("m_axis_tlast", &[Pin::OutLast]),
    (
        "m_axis_tuser",
        &[Pin::OutIndex, Pin::OutOverflow, Pin::OutExponent, Pin::OutChannel, Pin::OutNyquist],
    ),
    ("tlast_early", &[Pin::TlastEarly]),
    ("tlast_missing", &[Pin::TlastMissing]),
];

impl Pin {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether the pin is a reset or belongs to the input stream.
    pub fn is_at_input(self) -> bool {
        // The enum lists those pins first.
        self < Pin::OutValid
    }

    /// Whether a core with several samples per clock has this pin once for each of them.
    pub fn is_per_sample(self) -> bool {
        matches!(
            self,
            Pin::InRe
                | Pin::InIm
                | Pin::OutRe
                | Pin::OutIm
                | Pin::OutPower
                | Pin::OutDb
                | Pin::OutIndex
                | Pin::OutOverflow
        )
    }

    /// Whether either interface has a port of this name, in a core without the `absent` pins.
    pub(crate) fn is_port(name: &str, absent: &[Pin]) -> bool {
        let is_plain = |pin: &&Pin| {
            !matches!(pin, Pin::RstN | Pin::InLast | Pin::OutReady) && !absent.contains(pin)
        };
        let plain = Pin::VARIANTS.iter().filter(is_plain).map(|pin| pin.name());
        let axis = AXIS_PORTS.map(|(port, _)| port);
        plain.chain(axis).chain([PLAIN_CLOCK, AXIS_CLOCK]).any(|port| port == name)
    }
}
