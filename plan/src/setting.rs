//! What follows from a spec for its frames: their sizes, shifts and prefixes, and what each may
//! choose at run time.

use std::ops::RangeInclusive;

use crate::error::OptionError;
use crate::format::Framing;
use crate::length::{SMALLEST_RUNTIME_SIZE, padded};
use crate::options::choices::{Algorithm, Runtime};
use crate::options::table::Spec;
use crate::prefix::Prefix;
use crate::weights::Weights;

/// One frame's size, direction, shift and cyclic prefix, and the length of its sum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Setting {
    pub n: usize,
    pub inverse: bool,
    /// With block floating point, the smallest shift that the frame may get.
    pub shift: u32,
    /// The samples in the frame's cyclic prefix.
    pub prefix: usize,
    /// The frames in the sum of powers that the frame belongs to. The first frame of a sum decides.
    pub accumulate: usize,
}

impl Setting {
    /// The samples that the core drops ahead of the frame.
    #[inline]
    pub fn dropped(&self) -> usize {
        if self.inverse { 0 } else { self.prefix }
    }

    /// The samples that the core repeats ahead of the frame's results.
    #[inline]
    pub fn inserted(&self) -> usize {
        if self.inverse { self.prefix } else { 0 }
    }
}

/// What a user asks for in one frame's [`Setting`]. `None` stands for the core's default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Request {
    pub n: Option<usize>,
    pub inverse: Option<bool>,
    pub shift: Option<u32>,
    pub prefix: Option<usize>,
    pub accumulate: Option<usize>,
}

impl Spec {
    /// log2 N, rounded up.
    pub fn log2_n(&self) -> u32 {
        self.n.next_power_of_two().ilog2()
    }

    /// The clocks that one frame of all channels would take at no more than one sample per clock.
    /// It serves to size test runs.
    pub fn effort(&self) -> usize {
        self.inner_length() * self.channels * self.clocks_per_sample
    }

    /// The samples of a full frame at the ports, without a prefix. A filter with L taps fills L - 1
    /// of its `n` points with earlier samples.
    pub fn frame(&self) -> usize {
        self.n - self.filter.as_ref().map_or(0, |taps| taps.values.len() - 1)
    }

    /// Whether the core takes real samples, and gives bins 0 to N/2.
    #[inline]
    pub fn has_real_input(&self) -> bool {
        self.real && !self.inverse
    }

    /// Whether the core takes bins 0 to N/2, and gives real samples.
    #[inline]
    pub fn has_real_output(&self) -> bool {
        self.real && self.inverse
    }

    /// The values in the input of a frame of size `n`, without a prefix.
    #[inline]
    pub fn input_samples(&self, n: usize) -> usize {
        if self.has_real_output() { n / 2 + 1 } else { n }
    }

    /// Like [`Spec::input_samples`], but without bin N/2, which has no place in a beat.
    #[inline]
    pub fn streamed_input(&self, n: usize) -> usize {
        if self.has_real_output() { n / 2 } else { n }
    }

    /// The samples in a beat at the input. For real output, one bin enters for every two samples that
    /// leave.
    #[inline]
    pub fn input_lanes(&self) -> usize {
        if self.has_real_output() { self.lanes.div_ceil(2) } else { self.lanes }
    }

    /// The clocks from one input beat to the next, at the stated rate.
    #[inline]
    pub fn clocks_per_input_beat(&self) -> usize {
        self.clocks_per_sample * if self.has_real_output() && self.lanes == 1 { 2 } else { 1 }
    }

    /// The length of a frame inside the core, once a convolution has extended it.
    pub fn inner_length(&self) -> usize {
        if self.algorithm == Algorithm::Bluestein { padded(self.n) } else { self.n }
    }

    pub fn convolves(&self) -> bool {
        self.filter.is_some() || self.algorithm == Algorithm::Bluestein
    }

    /// How many frames' powers, re² + im², are added into an output frame with this `setting`. A peak hold keeps the
    /// largest power and adds none, and so has 1.
    pub fn summed_frames(&self, setting: Setting) -> usize {
        if self.peak_hold { 1 } else { setting.accumulate }
    }

    /// The window's values, if the core has a window.
    pub fn weights(&self) -> Option<&Weights> {
        self.window.as_ref().map(|window| &**window.weights())
    }

    /// The least output width with `--unscaled`, which asks for an output that never saturates. It
    /// keeps the width of the port from depending on a window's values or on inner roundings. It is
    /// 0 where the stages alone decide the width.
    pub fn least_unscaled_width(&self) -> u32 {
        if let Some(taps) = &self.filter {
            // `growth` is the bits by which the filter can widen a sample. No output has fewer than
            // 4 bits.
            (self.width + 1).saturating_add_signed(taps.growth()).max(4)
        } else if self.window.is_some() || self.real || self.convolves() {
            self.width + self.log2_n() + 1
        } else {
            0
        }
    }

    /// The command-line arguments that give this spec. Unlike `flags`, which shows only the name of
    /// a window's or a filter's file, they have its whole path.
    pub fn words(&self) -> Vec<String> {
        let mut words = Vec::from_iter(self.flags().split(' ').map(str::to_owned));
        let window = self.window.as_ref().map(|window| ("--window", &window.text));
        for (flag, file) in
            window.into_iter().chain(self.filter.as_ref().map(|taps| ("--filter", &taps.text)))
        {
            if let Some(at) = words.iter().position(|word| word == flag) {
                words[at + 1].clone_from(file);
            }
        }
        words
    }

    /// Whether each frame chooses `what` at run time.
    pub fn is_runtime(&self, what: Runtime) -> bool {
        self.runtime.contains(&what)
    }

    pub fn has_variable_shift(&self) -> bool {
        self.block_float || self.is_runtime(Runtime::Shift)
    }

    /// The prefix that the core drops from its forward frames.
    pub fn dropped_prefix(&self) -> Prefix {
        self.prefix_if(!self.inverse)
    }

    /// The prefix that the core gives to its inverse frames.
    pub fn inserted_prefix(&self) -> Prefix {
        self.prefix_if(self.inverse || self.is_runtime(Runtime::Direction))
    }

    fn prefix_if(&self, applies: bool) -> Prefix {
        let longest = if applies { self.cyclic_prefix } else { 0 };
        let is_chosen = self.is_runtime(Runtime::Prefix) || self.is_runtime(Runtime::Direction);
        Prefix { longest, varies: longest > 0 && is_chosen }
    }

    /// The frame sizes, from the largest down.
    pub fn sizes(&self) -> Vec<usize> {
        self.framing().sizes()
    }

    pub fn framing(&self) -> Framing {
        Framing { is_sized: self.is_runtime(Runtime::Size), ..Framing::fixed(self.frame()) }
    }

    /// The shifts that a frame of `n` may have. Where they vary, the largest never saturates.
    pub fn shifts(&self, n: usize) -> RangeInclusive<u32> {
        if !self.has_variable_shift() {
            // Each halving of the size takes one from the shift, which keeps a tone's level.
            let shift = self.shift.saturating_sub((self.n / n).ilog2());
            return shift..=shift;
        }
        // A component of a result needs at most log2 N + width + 1 bits, and a polyphase filter may
        // add more.
        let added = self.weights().map_or(0, |weights| weights.growth_bits());
        let excess = (self.width + 1 + added).saturating_sub(self.out_width.unwrap_or(self.width));
        self.shift..=(self.log2_n() + excess).max(self.shift + 1)
    }

    /// By how many bits the smallest shift of a frame of `n` is below the smallest shift of a full
    /// frame.
    pub fn spared_shift(&self, n: usize) -> i32 {
        (self.shift - self.shifts(n).start()) as i32
    }

    /// The setting that a frame of `n` has by default.
    pub fn usual_setting(&self, n: usize) -> Setting {
        let (least, most) = self.shifts(n).into_inner();
        let shift =
            if self.block_float { least } else { n.next_power_of_two().ilog2().clamp(least, most) };
        Setting {
            n,
            inverse: self.inverse,
            shift,
            prefix: self.cyclic_prefix.min(n),
            accumulate: self.accumulate,
        }
    }

    /// The setting that the hardware takes for these values at its run-time inputs. It clamps
    /// values that are out of range, and ignores those that the core has no input for.
    pub fn setting_at_ports(
        &self,
        log2_size: u32,
        inverse: bool,
        shift: u32,
        prefix: u32,
        accumulate: u32,
    ) -> Setting {
        let chosen = || 1 << log2_size.clamp(SMALLEST_RUNTIME_SIZE.ilog2(), self.log2_n());
        let mut setting = self.usual_setting(if self.is_runtime(Runtime::Size) {
            chosen()
        } else {
            self.frame()
        });
        if self.is_runtime(Runtime::Direction) {
            setting.inverse = inverse;
        }
        if self.is_runtime(Runtime::Shift) {
            let (least, most) = self.shifts(setting.n).into_inner();
            setting.shift = shift.clamp(least, most);
        }
        if self.is_runtime(Runtime::Prefix) {
            // A prefix has whole beats. `lanes` is a power of two.
            setting.prefix = setting.prefix.min(prefix as usize & !(self.lanes - 1));
        }
        if self.is_runtime(Runtime::Accumulate) {
            setting.accumulate = (accumulate as usize).clamp(1, self.accumulate);
        }
        setting
    }

    /// Refuses a nonzero imaginary `part` if the core takes real samples.
    #[inline]
    pub fn check_imaginary(&self, part: f64) -> Result<(), OptionError> {
        if self.has_real_input() && part != 0.0 {
            return Err(OptionError::Setting(format!(
                "the core takes real samples, not one with the imaginary part {part}"
            )));
        }
        Ok(())
    }

    /// The default setting, with the given values in its place. Refuses a value that the core does
    /// not offer.
    pub fn setting(
        &self,
        Request { n, inverse, shift, prefix, accumulate }: Request,
    ) -> Result<Setting, OptionError> {
        let refuse = |message| Err(OptionError::Setting(message));
        let n = n.unwrap_or(self.frame());
        if !self.sizes().contains(&n) {
            return refuse(match self.is_runtime(Runtime::Size) {
                true => format!(
                    "a frame's size must be a power of two from {SMALLEST_RUNTIME_SIZE} to {}, not {n}",
                    self.n
                ),
                false => {
                    format!("without --runtime size a frame has {} samples, not {n}", self.frame())
                }
            });
        }
        let usual = self.usual_setting(n);
        let setting = Setting {
            n,
            inverse: inverse.unwrap_or(usual.inverse),
            shift: shift.unwrap_or(usual.shift),
            prefix: prefix.unwrap_or(usual.prefix),
            accumulate: accumulate.unwrap_or(usual.accumulate),
        };
        if setting.inverse != usual.inverse && !self.is_runtime(Runtime::Direction) {
            return refuse(
                "without --runtime direction a frame cannot have the other direction".to_owned(),
            );
        }
        if setting.shift != usual.shift && self.block_float {
            return refuse("with --block-float each frame finds its own shift".to_owned());
        }
        if setting.shift != usual.shift && !self.is_runtime(Runtime::Shift) {
            return refuse(format!(
                "without --runtime shift a frame cannot have a shift of {}",
                setting.shift
            ));
        }
        let (least, most) = self.shifts(n).into_inner();
        if !(least..=most).contains(&setting.shift) {
            return refuse(format!(
                "a frame's shift must be from {least} to {most}, not {}",
                setting.shift
            ));
        }
        self.check_sum(setting.accumulate)?;
        self.check_prefix(setting.prefix, usual).map(|()| setting)
    }

    /// Refuses a number of `frames` that a sum cannot have.
    #[inline]
    fn check_sum(&self, frames: usize) -> Result<(), OptionError> {
        let most = self.accumulate;
        Err(OptionError::Setting(match self.is_runtime(Runtime::Accumulate) {
            _ if frames == most => return Ok(()),
            true if (1..most).contains(&frames) => return Ok(()),
            true => format!("a sum must have from 1 to {most} frames, not {frames}"),
            false => format!("without --runtime accumulate a sum has {most} frames, not {frames}"),
        }))
    }

    /// Refuses a `prefix` that a frame with the default setting `usual` cannot have.
    fn check_prefix(&self, prefix: usize, usual: Setting) -> Result<(), OptionError> {
        let Setting { n, prefix: longest, .. } = usual;
        Err(OptionError::Setting(if prefix == longest {
            return Ok(());
        } else if !self.is_runtime(Runtime::Prefix) {
            format!("without --runtime prefix a frame has a prefix of {longest}, not {prefix}")
        } else if prefix > longest {
            format!(
                "the prefix of a frame of {n} samples must be from 0 to {longest}, not {prefix}"
            )
        } else if !prefix.is_multiple_of(self.lanes) {
            format!("a prefix must be a multiple of the {} lanes, not {prefix}", self.lanes)
        } else {
            return Ok(());
        }))
    }
}
