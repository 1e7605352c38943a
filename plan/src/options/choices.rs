//! The values of the options that take a name.

use super::declare::choice;

choice! {
    /// How the output is rounded.
    Rounding {
        /// To nearest, ties to even.
        #[default]
        Convergent,
        /// To nearest, ties towards plus infinity.
        HalfUp,
        /// Towards minus infinity.
        Truncate,
    }
}

choice! {
    /// The device family whose multipliers and memories the core is shaped for.
    Target {
        #[default]
        Generic,
        /// AMD (Xilinx) 7 series.
        Xc7,
        Ecp5,
        Ice40,
        Asic,
        Ultrascale,
        Gowin,
        Cyclone,
        /// Lattice CrossLink-NX and Certus-NX.
        Nexus,
    }
}

choice! {
    /// The ports of the top module.
    Interface {
        /// A port for each signal, with valid and ready at the input but no back-pressure.
        #[default]
        Plain,
        /// AXI4-Stream, with back-pressure.
        Axis,
    }
}

choice! {
    /// What can be chosen frame by frame.
    Runtime {
        #[default]
        Size,
        /// Forward or inverse.
        Direction,
        /// The power of two by which the output is divided.
        Shift,
        /// The length of the cyclic prefix.
        Prefix,
        /// The number of frames in a sum. It is chosen sum by sum.
        Accumulate,
    }
}

choice! {
    /// How the core computes its transform.
    Algorithm {
        /// One pipeline of butterflies, for lengths of 2^a * 3^b * 5^c.
        #[default]
        MixedRadix,
        /// A convolution between two chirps, for any length.
        Bluestein,
    }
}

choice! {
    /// How the core's hardware is arranged.
    Architecture {
        /// Each stage of the transform has its own hardware.
        #[default]
        Pipelined,
        /// One butterfly works in place on a RAM, pass after pass.
        Memory,
    }
}

choice! {
    /// How many radix-2 butterflies form a group: k of them in radix 2^k. Only the twiddle
    /// multipliers between groups need large tables.
    Radix {
        /// 2^2, unless another radix saves multipliers or a tenth of the core's estimated size.
        #[default]
        Auto,
        #[serde(rename = "2^2")]
        #[strum(serialize = "2^2")]
        TwoSquared,
        #[serde(rename = "2^3")]
        #[strum(serialize = "2^3")]
        TwoCubed,
        #[serde(rename = "2^4")]
        #[strum(serialize = "2^4")]
        TwoToTheFourth,
    }
}

impl Radix {
    /// The points of the small DFT that one group of butterflies computes. `Auto` counts as 2^2.
    pub fn points(self) -> usize {
        match self {
            Radix::Auto | Radix::TwoSquared => 4,
            Radix::TwoCubed => 8,
            Radix::TwoToTheFourth => 16,
        }
    }

    /// The shortest power-of-two transform that starts with such a group. The last stages of every
    /// pipeline have only a few twiddles, so a larger group would save nothing there.
    pub fn shortest_transform(self) -> usize {
        4 * self.points()
    }
}
