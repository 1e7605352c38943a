//! Finds the cheapest word widths and twiddle widths whose estimated noise fits a budget.
//!
//! The search is greedy. It starts from ample widths, and keeps taking away the bits that save the
//! most hardware for the noise that they add.
//!
//! Noise is a power in output LSBs², and `--max-loss` is the SQNR, in dB, that inner errors may
//! cost. With a run-time size, a short frame skips the first stages, and its shift is smaller by
//! `spared_shift` bits.

use std::ops::RangeInclusive;

use pipefft_plan::{Architecture, Chain, Runtime, Spec, TWIDDLE_WIDTHS};

use super::layout::{self, Precision, ProductPrecision};
use super::noise::{NoiseEstimate, NoiseModel};
use super::quantization::{self, QuantizationPoint, RoundedProduct};
use super::steps::Multiplication;
use super::structure::Structure;
use super::{cost, tones, worst_case};

/// An operand's `lsb` that lies below the last bit of any word, so that nothing is rounded away.
const UNROUNDED: i32 = -1000;

/// A chain with one choice of widths.
pub struct Candidate {
    precision: Precision,
    pub chain: Chain,
    /// Roughly the size in LUTs.
    pub cost: f64,
    pub noise: NoiseEstimate,
}

pub struct WidthSearch<'a> {
    spec: &'a Spec,
    model: &'a NoiseModel<'a>,
    structure: &'a Structure,
    products: Vec<RoundedProduct>,
    /// The estimated noise that may come on top of the noise of one rounding at the output.
    budget: f64,
    /// With a run-time size, the `lsb` of the samples that skip the first stages.
    bypass_lsb: i32,
}

impl Candidate {
    /// The estimated noise that counts against the budget.
    pub fn excess_noise(&self) -> f64 {
        self.noise.excess_rounding + self.noise.twiddles
    }
}

impl<'a> WidthSearch<'a> {
    pub fn new(model: &'a NoiseModel, structure: &'a Structure, budget: f64) -> WidthSearch<'a> {
        let (spec, products) =
            (model.spec, quantization::rounded_products(model, &structure.transforms));
        let mut search = WidthSearch { spec, model, structure, products, budget, bypass_lsb: 0 };
        if spec.window.is_some() {
            search.bypass_lsb = search.window_lsb_for_all_sizes();
        }
        search
    }

    /// The cheapest chain within the budget. Where the twiddles cannot be wide enough for that,
    /// this is the ample chain, which exceeds the budget. `offset` is added to each result ahead of
    /// an output that truncates, in output LSBs.
    pub fn cheapest(&self, offset: f64) -> Candidate {
        self.narrowed(Precision { offset, ..self.ample() }, true)
    }

    /// For a core whose twiddles are too narrow for the budget. The twiddles stay as wide as they
    /// can be, and the roundings get the whole budget: twiddle noise falls with the signal, so weak
    /// signals stay accurate.
    pub fn cheapest_roundings(&self, offset: f64) -> Candidate {
        self.narrowed(Precision { offset, ..self.ample() }, false)
    }

    /// The estimated noise of the twiddles at their ample widths.
    pub fn least_twiddle_noise(&self) -> f64 {
        self.evaluate(self.ample()).noise.twiddles
    }

    /// For each table of `candidate`, the error around a tone whose result is at most
    /// `largest_result`.
    pub fn tone_errors(&self, candidate: &Candidate, largest_result: f64) -> Vec<f64> {
        let chosen = self.products.iter().zip(&candidate.precision.products);
        chosen
            .map(|(product, it)| tones::error(self.model, product, it.fraction, largest_result))
            .collect()
    }

    /// Makes the best cut again and again, while one fits the budget. With `counts_twiddles`,
    /// twiddles are narrowed too, and their noise counts against the budget.
    fn narrowed(&self, start: Precision, counts_twiddles: bool) -> Candidate {
        let noise = |candidate: &Candidate| match counts_twiddles {
            true => candidate.excess_noise(),
            false => candidate.noise.excess_rounding,
        };
        let mut best = self.evaluate(start);
        loop {
            let merit = |candidate: &Candidate| {
                (best.cost - candidate.cost) / (noise(candidate) - noise(&best)).max(1e-12)
            };
            let cuts = self.cuts(&best, counts_twiddles).into_iter().map(|it| self.evaluate(it));
            let allowed = cuts.filter(|it| it.cost < best.cost && noise(it) <= self.budget);
            match allowed.max_by(|a, b| merit(a).total_cmp(&merit(b))) {
                Some(next) => best = next,
                None => return best,
            }
        }
    }

    /// Lays out the chain for `precision`, and estimates its size and its noise.
    fn evaluate(&self, mut precision: Precision) -> Candidate {
        let lay_out = |precision: &Precision| layout::chain(self.spec, self.structure, precision);
        // The worst-case error, in input LSBs.
        let bound = |chain: &Chain| {
            libm::ldexp(worst_case::error_bound(self.model, chain), self.spec.shift as i32)
        };
        let mut chain = lay_out(&precision);
        // A convolution's words must hold its errors too. The errors hardly depend on the words, so
        // this ends soon.
        while self.spec.convolves() && precision.error_bound < bound(&chain) {
            precision.error_bound = bound(&chain);
            chain = lay_out(&precision);
        }
        Candidate {
            cost: cost::of_chain(&chain, &self.structure.device),
            noise: self.model.of_chain(&chain),
            precision: Precision { error_bound: 0.0, ..precision },
            chain,
        }
    }

    /// Widths at which all sources of noise together use a small part of the budget.
    fn ample(&self) -> Precision {
        let share = self.budget / (32 * (self.products.len() + 1)) as f64;
        let lsb = |point: QuantizationPoint| {
            let coarsest = self.coarsest_lsb(point);
            // Rounding to nearest adds at most 1/8 LSB², which it does when it drops one bit.
            let is_quiet =
                |&lsb: &i32| self.model.at_output(1.0 / 8.0, lsb, point.noise_gain) <= share;
            (coarsest - 32..=coarsest).rfind(is_quiet).unwrap_or(0)
        };
        // A table may be exact in so few bits that its products would have fewer fraction bits than
        // the result needs.
        let has_bits_for_result = |product: &RoundedProduct, fraction: u32| {
            let constant_lsb = match (product.multiplication, &self.structure.convolution) {
                (Multiplication::Constants(factor), Some(it)) => it.constants(factor).lsb(fraction),
                (Multiplication::Window, _) => -(fraction as i32),
                _ => return true,
            };
            lsb(product.operand).max(0) + constant_lsb < lsb(product.result)
        };
        let fraction = |product: &RoundedProduct| {
            let is_quiet = |&fraction: &u32| {
                let noise_share = self.model.errors(product.multiplication, fraction).noise_share;
                noise_share * self.model.strongest_signal() <= share
                    && self.keeps_tones(product, fraction)
                    && has_bits_for_result(product, fraction)
            };
            self.fractions().find(is_quiet).unwrap_or(*self.fractions().end())
        };
        let precision = |product: &RoundedProduct| ProductPrecision {
            operand_lsb: UNROUNDED,
            fraction: fraction(product),
            lsb: match product.multiplication {
                Multiplication::Window if self.spec.is_runtime(Runtime::Size) => {
                    self.coarsest_lsb(product.result)
                }
                _ => lsb(product.result),
            },
        };
        let products = Vec::from_iter(self.products.iter().map(precision));
        if self.spec.architecture == Architecture::Pipelined {
            return Precision { products, ..Precision::default() };
        }
        let fraction = products.iter().map(|it| it.fraction).max().unwrap_or(0);
        Precision {
            input_lsb: self.coarsest_stored_lsb(products.iter().map(|it| it.lsb)),
            products: products.iter().map(|&it| ProductPrecision { fraction, ..it }).collect(),
            ..Precision::default()
        }
    }

    /// The largest `Precision::input_lsb` with which a memory-based core rounds no product's result
    /// more coarsely than `lsbs` allows.
    fn coarsest_stored_lsb(&self, lsbs: impl Iterator<Item = i32>) -> i32 {
        let growth = |it: &RoundedProduct| (self.model.gain as usize / it.result.summands).ilog2();
        self.products.iter().zip(lsbs).map(|(it, lsb)| lsb - growth(it) as i32).fold(0, i32::min)
    }

    /// Like [`Self::cuts`], for a memory-based core, whose passes all have the same widths.
    fn cuts_in_all_passes(&self, from: &Precision, narrows_twiddles: bool) -> Vec<Precision> {
        let coarsest =
            self.coarsest_stored_lsb(self.products.iter().map(|it| self.coarsest_lsb(it.result)));
        let (mut cuts, fraction) = (Vec::new(), from.products[0].fraction);
        for bits in 1..=2 {
            let (input_lsb, fraction) =
                (from.input_lsb + bits as i32, fraction.saturating_sub(bits));
            cuts.extend((input_lsb <= coarsest).then(|| Precision { input_lsb, ..from.clone() }));
            if narrows_twiddles
                && self.fractions().contains(&fraction)
                && self.products.iter().all(|product| self.keeps_tones(product, fraction))
            {
                let products = from.products.iter().map(|&it| ProductPrecision { fraction, ..it });
                cuts.push(Precision { products: products.collect(), ..from.clone() });
            }
        }
        cuts
    }

    /// Every way to take one or two bits from one word or table. One bit alone may save nothing.
    fn cuts(&self, from: &Candidate, narrows_twiddles: bool) -> Vec<Precision> {
        if self.spec.architecture == Architecture::Memory {
            return self.cuts_in_all_passes(&from.precision, narrows_twiddles);
        }
        let mut cuts = Vec::new();
        let mut cut = |change: &dyn Fn(&mut Precision)| {
            let mut precision = from.precision.clone();
            change(&mut precision);
            cuts.push(precision);
        };
        // Narrowing the input takes a stage of its own, which only a cut of several bits pays for.
        // A window or a convolution narrows the input in its first product.
        if self.spec.window.is_none() && !self.spec.convolves() {
            let coarsest = self.coarsest_lsb(QuantizationPoint::before(self.model.gain as usize));
            for lsb in from.precision.input_lsb + 1..=coarsest {
                cut(&|precision| precision.input_lsb = lsb);
            }
        }
        // The stages that multiply by constants, one for each of `self.products`.
        let stages = from.chain.stages.iter().filter(|stage| stage.twiddle_width().is_some());
        for bits in 1..=2 {
            for (index, (product, stage)) in self.products.iter().zip(stages.clone()).enumerate() {
                let now = from.precision.products[index];
                if now.lsb + bits <= self.coarsest_lsb(product.result) {
                    cut(&|precision| precision.products[index].lsb += bits);
                }
                let operand_lsb = now.operand_lsb.max(stage.input.word.lsb) + bits;
                let has_fixed_operand = matches!(
                    product.multiplication,
                    Multiplication::Window | Multiplication::OddButterfly { .. }
                );
                if !has_fixed_operand && operand_lsb <= self.coarsest_lsb(product.operand) {
                    cut(&|precision| precision.products[index].operand_lsb = operand_lsb);
                }
                let fraction = now.fraction.saturating_sub(bits as u32);
                if narrows_twiddles
                    && self.fractions().contains(&fraction)
                    && self.keeps_tones(product, fraction)
                {
                    cut(&|precision| precision.products[index].fraction = fraction);
                }
            }
        }
        cuts
    }

    /// The largest `lsb` that a word may have at this point. A constant input is rounded alike in
    /// every sample, so its errors add up in one bin. There a step of the last bit may come to one
    /// output LSB, doubled for each 6 dB of `--max-loss`. A later product scales the errors down by
    /// `spare_bits`.
    fn coarsest_lsb(
        &self,
        QuantizationPoint { summands, spare_bits, .. }: QuantizationPoint,
    ) -> i32 {
        let (spec, slack) = (self.spec, (self.spec.max_loss / 6.0) as i32);
        let growth = summands.next_power_of_two().ilog2() as i32;
        let coarsest = spec.shift as i32 + spare_bits + (slack - growth).min(0);
        if !spec.is_runtime(Runtime::Size) || !spec.sizes().contains(&summands) {
            return coarsest;
        }
        // Frames of this size enter here, and must fit the word without rounding.
        coarsest.min(spec.spared_shift(summands) + self.bypass_lsb)
    }

    /// The `lsb` of the window's results. The noise estimate is for frames of the full size. A
    /// window's rounding weighs more in a short frame, so with a run-time size it gets a fixed,
    /// small share of the budget at every size.
    fn window_lsb_for_all_sizes(&self) -> i32 {
        let (spec, coarsest) =
            (self.spec, self.coarsest_lsb(QuantizationPoint::before(self.spec.n)));
        let is_quiet = |&lsb: &i32| {
            let noise = |n| self.model.at_output(1.0 / 12.0, lsb + spec.spared_shift(n), n as f64);
            spec.sizes().into_iter().all(|n| noise(n) <= self.budget / 8.0)
        };
        (coarsest - 32..=coarsest).rfind(is_quiet).unwrap_or(coarsest)
    }

    /// Whether constants with `fraction` fraction bits leave only a small error around a full-scale
    /// tone.
    fn keeps_tones(&self, product: &RoundedProduct, fraction: u32) -> bool {
        let largest_result = self.model.largest_accurate_result();
        tones::error(self.model, product, fraction, largest_result)
            <= tones::allowed_error(self.spec)
    }

    /// The numbers of fraction bits that a table may have. Its width is two bits more.
    fn fractions(&self) -> RangeInclusive<u32> {
        let (narrowest, widest) = match self.spec.twiddle_width {
            Some(width) => (width, width),
            // Wider twiddles would double the multipliers on every FPGA family.
            None if self.spec.width <= 16 => (*TWIDDLE_WIDTHS.start(), 18),
            None => TWIDDLE_WIDTHS.into_inner(),
        };
        // A convolution with a large gain needs at least this width.
        let least = self.spec.least_twiddle_width(self.spec.shift);
        narrowest.max(least) - 2..=widest.max(least) - 2
    }
}
