//! The bit-true model and the floating-point reference of a whole core, with its channels and its
//! sums of frames.

use std::ops::Range;

use num_complex::{Complex, Complex64};
use pipefft_golden::bit_true::{Frame, Model};
use pipefft_golden::reference::Reference;
use pipefft_plan::{Plan, Setting, Spec};

/// One frame of one channel, in an array that holds all samples of one channel and then those of
/// the next.
pub struct InputFrame {
    pub channel: usize,
    /// The frame's number in its channel.
    pub number: usize,
    pub setting: Setting,
    /// Where the array has the frame, with any cyclic prefix that the core drops.
    pub samples: Range<usize>,
}

/// All frames of such an array. `settings` has one entry for each frame of a channel.
pub fn input_frames(spec: &Spec, settings: &[Setting]) -> impl Iterator<Item = InputFrame> {
    let mut end = 0;
    let frames = (0..spec.channels)
        .flat_map(|channel| settings.iter().enumerate().map(move |it| (channel, it)));
    frames.map(move |(channel, (number, &setting))| {
        let start = end;
        end += setting.dropped() + spec.input_samples(setting.n);
        InputFrame { channel, number, setting, samples: start..end }
    })
}

/// A running total for each channel, which starts again after each sum of frames.
struct Sums<T> {
    holds_peak: bool,
    /// Each channel's total, and the number of frames that it still lacks.
    channels: Vec<(T, usize)>,
}

impl<T: Clone + Default> Sums<T> {
    fn new(spec: &Spec) -> Sums<T> {
        Sums { holds_peak: spec.peak_hold, channels: vec![Default::default(); spec.channels] }
    }

    fn reset(&mut self) {
        self.channels.iter_mut().for_each(|(_, lacking)| *lacking = 0);
    }

    /// `add` takes one frame with this `setting` into the total, and is told whether it is the first.
    /// Returns the total if it is complete.
    fn push(
        &mut self,
        channel: usize,
        setting: Setting,
        add: impl FnOnce(&mut T, bool),
    ) -> Option<&T> {
        let (total, lacking) = &mut self.channels[channel];
        add(total, *lacking == 0);
        *lacking = if *lacking == 0 { setting.accumulate } else { *lacking } - 1;
        (*lacking == 0).then_some(total)
    }
}

/// What a core gives for a stream of frames, bit for bit.
pub struct BitTrueStream {
    model: Model,
    /// `None` if the core sums no frames.
    sums: Option<Sums<Frame>>,
}

impl BitTrueStream {
    pub fn new(Plan { spec, chain, .. }: &Plan) -> BitTrueStream {
        BitTrueStream {
            model: Model::new(chain),
            sums: (spec.accumulate > 1).then(|| Sums::new(spec)),
        }
    }

    /// Forgets all earlier frames, as the core does at a reset.
    pub fn reset(&mut self) {
        self.model.reset();
        self.sums.iter_mut().for_each(Sums::reset);
    }

    /// Puts the result of one frame into `result`. `input` is in the order of the ports, without a
    /// prefix. Returns the frame that then leaves the core: `result` itself, or the sum that
    /// `result` completes.
    pub fn push<'a>(
        &'a mut self,
        channel: usize,
        input: &[Complex<i64>],
        setting: Setting,
        result: &'a mut Frame,
    ) -> Option<&'a Frame> {
        self.model.transform(channel, input, setting, result);
        let Some(sums) = &mut self.sums else { return Some(result) };
        let holds_peak = sums.holds_peak;
        sums.push(channel, setting, |total, is_first| match is_first {
            true => total.copy_from(result),
            false => total.accumulate(result, holds_peak),
        })
    }
}

/// Each bin's exact power, summed over frames or held at its peak.
pub struct PowerSums(Sums<Vec<f64>>);

impl PowerSums {
    pub fn new(spec: &Spec) -> PowerSums {
        PowerSums(Sums::new(spec))
    }

    /// Drops the totals that are not yet complete.
    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// Takes the bins of one frame. Returns the channel's totals, if this frame completes them.
    pub fn push(
        &mut self,
        channel: usize,
        setting: Setting,
        bins: impl Iterator<Item = Complex64>,
    ) -> Option<&Vec<f64>> {
        let (powers, holds_peak) = (bins.map(|bin| bin.norm_sqr()), self.0.holds_peak);
        self.0.push(channel, setting, |totals, is_first| {
            if is_first {
                totals.clear();
                return totals.extend(powers);
            }
            for (total, power) in totals.iter_mut().zip(powers) {
                *total = if holds_peak { total.max(power) } else { *total + power };
            }
        })
    }
}

/// What a core would give for a stream of frames without rounding and saturation, in output LSBs.
pub struct ExactStream {
    reference: Reference,
    /// With block floating point, the bit-true model finds each frame's shift.
    exponent_finder: Option<(Model, Frame)>,
    powers: Option<PowerSums>,
}

impl ExactStream {
    pub fn new(Plan { spec, chain, .. }: &Plan) -> ExactStream {
        ExactStream {
            reference: Reference::new(chain),
            exponent_finder: spec.block_float.then(|| (Model::new(chain), Frame::default())),
            powers: spec.power.then(|| PowerSums::new(spec)),
        }
    }

    /// Takes one frame, as [`BitTrueStream::push`] does. If a frame then leaves the core, its
    /// values are appended to `output`. A power is given as a real part, and never in decibels.
    pub fn push(
        &mut self,
        channel: usize,
        input: &[Complex<i64>],
        mut setting: Setting,
        output: &mut Vec<Complex64>,
    ) {
        if let Some((model, frame)) = &mut self.exponent_finder {
            model.transform(channel, input, setting, frame);
            setting.shift = frame.shift;
        }
        let bins = self.reference.run(channel, input, setting);
        match &mut self.powers {
            Some(powers) => output.extend(
                powers.push(channel, setting, bins).into_iter().flatten().map(Complex64::from),
            ),
            None => output.extend(bins),
        }
    }
}
