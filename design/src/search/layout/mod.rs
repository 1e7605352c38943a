//! Lays out the chain of stages for a spec, with one choice of word widths.

mod in_place;

use pipefft_plan::length::{binary_part, odd_radices};
use pipefft_plan::{
    Accumulate, Angles, Architecture, Chain, CircularShift, Convolution, Decibels, Device, Discard,
    Entry, ExponentDetector, Extend, Factor, Format, Framing, Kind, Merge, Multiply, OddButterfly,
    Order, Pack, Payload, Permutation, Power, RealSplit, Reorder, Requantize, Role, Rotator,
    Rounding, Runtime, Scale, Spec, Tables, Transform, Unpack, Windowing, Word,
};

use super::steps::{Multiplication, Step};
use super::structure::Structure;
use super::{cost, multipliers};

/// The choices that trade size against noise.
#[derive(Clone, Debug, Default)]
pub struct Precision {
    /// Low input bits that are rounded away before the first butterfly. In a memory-based core it is
    /// the `lsb` of a full frame in the RAM before the first pass, and is never above 0.
    pub input_lsb: i32,
    /// One entry for each step that multiplies, in the order of the chain.
    pub products: Vec<ProductPrecision>,
    /// In a convolution, the most that all errors together can add to a magnitude, in input LSBs.
    pub error_bound: f64,
    /// In output LSBs, what is added to each result ahead of an output that truncates. It keeps
    /// noise from taking whole-number results down by 1.
    pub offset: f64,
}

/// An `lsb` of `n` means that a word's last bit weighs `2^n` input LSBs.
#[derive(Clone, Copy, Debug)]
pub struct ProductPrecision {
    /// The operand is first rounded to this last bit: to odd, or to nearest before the real-FFT
    /// split.
    pub operand_lsb: i32,
    /// The fraction bits of the twiddles.
    pub fraction: u32,
    /// The last bit of the result.
    pub lsb: i32,
}

/// The whole chain, from the window to the output's last stage.
pub fn chain(spec: &Spec, structure: &Structure, precision: &Precision) -> Chain {
    let device = &structure.device;
    let (length, has_nyquist) = (spec.streamed_input(spec.frame()), spec.has_real_output());
    let frame = Framing { length, has_nyquist, prefix: spec.dropped_prefix(), ..spec.framing() };
    let input = Format::of_input(spec.width, frame, spec.input_order);
    let (clocks, lanes, channels) =
        (spec.clocks_per_input_beat(), spec.input_lanes(), spec.channels);
    let payload = if spec.has_real_input() { Payload::Real } else { Payload::Complex };
    let chain = Chain::new(Format { payload, clocks, lanes, channels, ..input });
    let mut layout = Layout { spec, structure, device, chain, error_bound: precision.error_bound };
    match spec.architecture {
        Architecture::Pipelined => layout.pipeline(precision),
        Architecture::Memory => layout.in_place(precision),
    }
    layout.add_offset(precision.offset);
    layout.output();
    multipliers::allocate(&mut layout.chain, device, structure.most_multipliers);
    layout.chain
}

/// A chain under construction. `error_bound` is as in [`Precision`].
struct Layout<'a> {
    spec: &'a Spec,
    structure: &'a Structure,
    device: &'a Device,
    chain: Chain,
    error_bound: f64,
}

impl Layout<'_> {
    /// The word at the end of the chain so far.
    fn word(&self) -> Word {
        self.chain.output().word
    }

    /// Adds the stages of a pipelined core, up to the output's.
    fn pipeline(&mut self, precision: &Precision) {
        let (spec, structure, mut choices) = (self.spec, self.structure, precision.products.iter());
        // Only a transform that starts with a radix-2 butterfly can take centered order as it is.
        let (n, is_centered) = (spec.n, spec.input_order == Order::Centered);
        if is_centered && !n.is_power_of_two() {
            self.chain.push(Kind::CircularShift(CircularShift { n, start: n / 2 }));
            self.chain.set_order(Order::Natural);
        }
        if spec.window.is_some() {
            // The last argument, `inverse`, matters only to the steps of a transform.
            self.multiplying(Multiplication::Window, &mut choices, false);
        }
        if spec.has_real_input() {
            self.chain.push(Kind::Pack(Pack));
        }
        if precision.input_lsb > 0 {
            self.round_inside(Role::Input, precision.input_lsb);
        }
        if spec.has_real_output() {
            self.multiplying(Multiplication::RealSplit, &mut choices, true);
        }
        if is_centered && n.is_power_of_two() {
            self.chain.center_transform();
        }
        match &structure.convolution {
            Some(convolution) => self.convolution(convolution, &mut choices),
            None => {
                for (transform, steps) in &structure.transforms {
                    // Between two transforms, this stage drops no bits and only takes back the
                    // rotations.
                    if !self.chain.output().rotations.are_none() {
                        self.round_inside(Role::Between, self.word().lsb);
                    }
                    self.transform(transform, steps, &mut choices);
                }
            }
        }
        if spec.has_real_input() {
            self.multiplying(Multiplication::RealSplit, &mut choices, false);
        }
    }

    /// Adds an inner rounding to a last bit of weight `2^lsb`.
    fn round_inside(&mut self, role: Role, lsb: i32) {
        let word = self.word().rounded_to(lsb);
        self.chain.push(Kind::Requantize(Requantize {
            rounding: Rounding::Convergent,
            word,
            role,
        }));
    }

    fn transform<'a>(
        &mut self,
        transform: &Transform,
        steps: &[Step],
        choices: &mut impl Iterator<Item = &'a ProductPrecision>,
    ) {
        for &step in steps {
            match step {
                Step::Butterfly(butterfly) => {
                    self.entry(2 * butterfly.span);
                    self.chain.push(Kind::Butterfly(butterfly));
                }
                Step::Multiplication(step) => self.multiplying(step, choices, transform.inverse),
            }
        }
        self.chain.set_order(transform.output_order());
        self.chain.transforms.push(*transform);
    }

    fn convolution<'a>(
        &mut self,
        convolution: &Convolution,
        choices: &mut impl Iterator<Item = &'a ProductPrecision>,
    ) {
        // `overlaps` is set in a filter, and clear in Bluestein's algorithm.
        let (structure, length, overlaps) =
            (self.structure, convolution.length, convolution.taps.is_some());
        self.chain.convolution.clone_from(&structure.convolution);
        if !overlaps {
            self.multiplying(Multiplication::Constants(Factor::FirstChirp), choices, false);
        }
        if length > self.spec.frame() {
            // The factor by which padding with zeros lowers the mean power.
            let gain = convolution.noise_gain / convolution.kernel_power();
            self.chain.push(Kind::Extend(Extend { length, overlaps, gain }));
        }
        for (index, (transform, steps)) in structure.transforms.iter().enumerate() {
            if index > 0 {
                self.multiplying(Multiplication::Constants(Factor::Spectrum), choices, false);
            }
            self.transform(transform, steps, choices);
        }
        if !overlaps {
            self.discard();
            self.multiplying(Multiplication::Constants(Factor::LastChirp), choices, false);
        }
    }

    /// Drops the results of a convolution that lie beyond a frame.
    fn discard(&mut self) {
        let length = self.spec.frame();
        if self.chain.output().frame.length > length {
            self.chain.push(Kind::Discard(Discard { length }));
        }
    }

    /// With a run-time size, lets frames of `size` samples join the pipeline here.
    fn entry(&mut self, size: usize) {
        let spec = self.spec;
        if spec.is_runtime(Runtime::Size) && spec.sizes().contains(&size) {
            // A short frame takes a bypass from the input of the first entry. It is shifted left by
            // `gain_bits`, to match the word here and to make up for its own smaller output shift.
            let first = self.chain.stages.get(self.chain.first_entry()).filter(|_| size < spec.n);
            let bypass_lsb = first.map_or(self.word(), |stage| stage.input.word).lsb;
            let gain_bits = spec.spared_shift(size) + bypass_lsb - self.word().lsb;
            self.chain.push(Kind::Entry(Entry { size, gain_bits: gain_bits as u32 }));
        }
    }

    /// Adds the stage for `step`, with the next of the `choices`. `inverse` is the direction of the
    /// transform that the step belongs to.
    fn multiplying<'a>(
        &mut self,
        step: Multiplication,
        choices: &mut impl Iterator<Item = &'a ProductPrecision>,
        inverse: bool,
    ) {
        let choice = choices.next().expect("one choice per multiplying step");
        let (input, ProductPrecision { operand_lsb, fraction, lsb }) = (self.word(), *choice);
        // At least two bits of the operand stay.
        let odd_rounded_bits = ((operand_lsb - input.lsb).max(0) as u32).min(input.width - 2);
        let kind = match step {
            Multiplication::Constants(factor) => {
                let convolution =
                    self.structure.convolution.as_ref().expect("the step comes with one");
                // Each value inside the second transform is a mean of final results, each times a
                // root of unity. So it is no larger than the largest result.
                let growth = self.chain.window.as_ref().map_or(1.0, |weights| weights.growth());
                let ceiling = self.chain.input().magnitude * growth * convolution.largest_gain
                    + self.error_bound;
                let constants = convolution.constants(factor).clone();
                let ceiling = if factor == Factor::FirstChirp { f64::INFINITY } else { ceiling };
                Kind::Multiply(Multiply {
                    factor,
                    constants,
                    fraction,
                    odd_rounded_bits,
                    lsb,
                    ceiling,
                })
            }
            Multiplication::Window => {
                let weights =
                    self.spec.window.as_ref().expect("the step comes with the option").weights();
                self.chain.window = Some(weights.clone());
                Kind::Windowing(Windowing {
                    weights: weights.clone(),
                    is_real: self.spec.real,
                    fraction,
                    lsb,
                })
            }
            Multiplication::RealSplit => {
                let (n, stream) = (self.spec.n, *self.chain.output());
                if !stream.rotations.are_none() || operand_lsb > input.lsb {
                    self.round_inside(Role::Between, operand_lsb.max(input.lsb));
                }
                // Whether bins k and n/2 - k leave the split together, for a `Merge` stage to put
                // in order.
                let gives_pairs = !inverse && n.is_power_of_two() && n >= 16 && stream.lanes == 1;
                Kind::RealSplit(RealSplit {
                    n,
                    inverse,
                    fraction,
                    lsb,
                    gives_pairs,
                    rounds_sum: false,
                })
            }
            Multiplication::OddButterfly { radix, span } => {
                Kind::OddButterfly(OddButterfly { radix, span, fraction, inverse, lsb })
            }
            Multiplication::Rotator(angles) => {
                let (lanes, width) = (self.multiplying_lanes(angles), fraction + 2);
                let store =
                    || cost::cheapest_store(angles, self.chain.output().lanes, width, self.device);
                Kind::Rotator(Rotator {
                    angles,
                    fraction,
                    inverse,
                    odd_rounded_bits,
                    lsb,
                    tables: (lanes != 0).then(|| Tables { store: store(), lanes }),
                    squared_width: None,
                })
            }
        };
        self.chain.push(kind);
    }

    /// A mask of the lanes that get multipliers. With several lanes, one whose twiddles are all
    /// multiples of 45 degrees uses adders instead.
    fn multiplying_lanes(&self, angles: Angles) -> u64 {
        let (lanes, adds_in_all) =
            (self.chain.output().lanes, self.structure.shift_adds.contains(&angles));
        // The first exponents of a block are all zero, so a search from the end stops sooner.
        let is_plain = |lane| {
            angles.of_lane(lane, lanes).rev().all(|power| (8 * power).is_multiple_of(angles.length))
        };
        (0..lanes)
            .filter(|&lane| !(adds_in_all || (lanes > 1 && is_plain(lane))))
            .map(|lane| 1 << lane)
            .sum()
    }

    /// Adds `offset` output LSBs to each result, as far as the word has bits for that.
    fn add_offset(&mut self, offset: f64) {
        let (spec, Word { peak, lsb, .. }) = (self.spec, self.word());
        if let added @ 1.. = libm::ldexp(offset, spec.shift as i32 - lsb) as u64 {
            let (word, role) = (Word::holding(peak + added, lsb), Role::Offset(added));
            self.chain.push(Kind::Requantize(Requantize { rounding: spec.rounding, word, role }));
        }
    }

    /// Adds all stages after the arithmetic: the shift, the rounding, the reordering, the prefix
    /// and the powers.
    fn output(&mut self) {
        let (spec, mut reorders) = (self.spec, self.reorders().into_iter());
        let (shift, n) = (spec.shift as i32, spec.n);
        // Without an `out_width`, the output is wide enough for every result.
        let unscaled = self.word().rounded_to(shift).width.max(spec.least_unscaled_width());
        let word = Word::full(spec.out_width.unwrap_or(unscaled), shift);
        // `most` is the largest shift that a frame can have beyond the smallest.
        let (chain, most) = (&mut self.chain, spec.shifts(n).end() - spec.shift);
        if spec.block_float {
            // The frame waits for its exponent in the reorder memory, even if it stays in order.
            chain.push(Kind::ExponentDetector(ExponentDetector {
                out_width: word.width,
                out_lsb: shift,
                most,
            }));
            reorders.next().into_iter().for_each(|reorder| chain.push(Kind::Reorder(reorder)));
        }
        if spec.has_variable_shift() {
            chain.push(Kind::Scale(Scale {
                least: spec.shift,
                most,
                has_exponent: spec.block_float,
            }));
        }
        let role = Role::Output {
            is_directed: spec.is_runtime(Runtime::Direction),
            is_paired: spec.has_real_output(),
        };
        chain.push(Kind::Requantize(Requantize { rounding: spec.rounding, word, role }));
        self.discard();
        let chain = &mut self.chain;
        if chain.output().frame.length > n / 2 && spec.has_real_input() {
            chain.push(Kind::Merge(Merge { bins: n / 2 }));
        }
        let mut reorders =
            Vec::from_iter(reorders.filter(|reorder| !reorder.permutation.changes_nothing()));
        // The accumulator's memory may do the last reordering, which saves a stage.
        let is_left_to_sums = |reorder: &mut Reorder| {
            spec.accumulate > 1
                && !spec.real
                && Accumulate::can_reorder(&reorder.permutation, chain.output(), self.device)
        };
        let permutation = reorders.pop_if(is_left_to_sums).map(|reorder| reorder.permutation);
        // The last reordering also inserts the prefix, if it holds a whole frame at any address.
        let prefix = spec.inserted_prefix();
        let can_insert = |reorder: &mut Reorder| {
            prefix.exists() && matches!(reorder.permutation, Permutation::Binary { .. })
        };
        let inserting = reorders.pop_if(can_insert);
        reorders.into_iter().for_each(|reorder| chain.push(Kind::Reorder(reorder)));
        if spec.output_order == Order::Centered && n % 2 == 1 {
            chain.push(Kind::CircularShift(CircularShift { n, start: n.div_ceil(2) }));
        }
        if spec.has_real_output() {
            chain.push(Kind::Unpack(Unpack { doubles_rate: spec.lanes == 1 }));
        }
        if spec.power {
            let borrows_multiplier = in_place::lend_multiplier(chain, word.width);
            chain.push(Kind::Power(Power { width: word.width, borrows_multiplier }));
        }
        if let frames @ 2.. = spec.accumulate {
            chain.push(Kind::Accumulate(Accumulate {
                frames,
                varies: spec.is_runtime(Runtime::Accumulate),
                holds_peak: spec.peak_hold,
                permutation,
            }));
        }
        if spec.decibels {
            chain.push(Kind::Decibels(Decibels));
        }
        if prefix.exists() {
            let in_order = Reorder::new(Permutation::identity(n), chain.output().frame.is_sized);
            chain.push(Kind::Reorder(Reorder { prefix, ..inserting.unwrap_or(in_order) }));
        }
        chain.set_order(spec.output_order);
    }

    /// The reorder stages that the output needs. The first puts the binary digits of the index in
    /// order. One transposition for each factor 3 or 5 follows, last factor first.
    fn reorders(&self) -> Vec<Reorder> {
        let (spec, stream) = (self.spec, self.chain.output());
        let is_in_order = spec.convolves() || self.chain.in_place().is_some();
        if spec.output_order == Order::DigitReversed || stream.order.is_none() || is_in_order {
            return Vec::new();
        }
        let mut columns = binary_part(stream.frame.length);
        let from = stream.port_order().simplest(columns);
        let mut permutations =
            vec![Permutation::Binary { n: columns, from, to: spec.output_order }];
        for rows in odd_radices(stream.frame.length).collect::<Vec<_>>().into_iter().rev() {
            permutations.push(Permutation::Transpose { rows, columns });
            columns *= rows;
        }
        // An exponent is known only after the whole frame. A run-time size needs the same timing
        // rule at all sizes.
        let waits_for_all = spec.block_float || stream.frame.is_sized;
        permutations
            .into_iter()
            .map(|permutation| Reorder::new(permutation, waits_for_all))
            .collect()
    }
}
