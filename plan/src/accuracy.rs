//! How accurate a planned core is. docs/fixed-point.md says how each figure is found.
//!
//! The loss is `limit_db - sqnr_db`, and the option `--max-loss` is the most that the user accepts.
//! With block floating point or a run-time shift, the shift varies from frame to frame.

#[derive(Clone, Debug, PartialEq)]
pub struct Accuracy {
    /// The shift at which the SQNR is measured. `None` with block floating point, where each frame
    /// finds its own.
    pub shift: Option<u32>,
    /// Set only if the core has a run-time shift, and is inaccurate at its smallest shifts.
    pub small_shifts: Option<SmallShifts>,
    /// The bit-true model against the exact transform, clipped to the output's range. The input is
    /// uniform noise at half of full scale. Infinite if no result has an error.
    pub sqnr_db: f64,
    /// How far `sqnr_db` would scatter from one seed of the noise to another.
    pub standard_error_db: f64,
    /// The SQNR, on the same noise, of an exact transform that is rounded once.
    pub limit_db: f64,
    /// Whether the twiddle width keeps the core from meeting `--max-loss`.
    pub twiddle_limited: bool,
    /// Roughly the error around a full-scale tone, if the twiddles are too narrow for such tones.
    pub tone_error_lsb: Option<f64>,
    /// No input can put an output component further than this from the exact, clipped value.
    pub error_bound_lsb: f64,
    /// How far the input's own quantization noise, of 1/12 LSB², comes out above the core's
    /// estimated rounding noise, at the smallest shift. Infinite if the core rounds nothing.
    pub input_noise_margin_db: f64,
    /// The RMS value of an exact output component, in LSBs.
    pub level_lsb: f64,
    /// The share of the output components that saturate.
    pub saturating_share: f64,
}

/// The twiddles of a core with a run-time shift are chosen for frames that fit the output. A strong
/// frame with a small shift saturates some bins, and has larger errors in the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SmallShifts {
    /// The smallest shift at which every frame is accurate.
    pub accurate_from: u32,
    /// Whether noise at half of full scale loses more than `--max-loss` at the core's smallest
    /// shift.
    pub loses_too_much: bool,
    /// Roughly the error around a full-scale tone at the core's smallest shift.
    pub tone_error_lsb: f64,
}

impl Accuracy {
    /// Whether the twiddles keep the core from meeting `--max-loss` at any of its shifts.
    pub fn is_ever_twiddle_limited(&self) -> bool {
        self.twiddle_limited || self.small_shifts.is_some_and(|small| small.loses_too_much)
    }
}
