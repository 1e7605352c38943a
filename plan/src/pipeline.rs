//! Lays out the radix-2² stages and gives every word the width that rules out a wrap.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::{
    Butterfly, Device, Kind, Order, Product, Reorder, Requantize, Rotator, Rounding, Spec, Stage,
    Word, cost, product,
};

/// One step of the algorithm, before it has word widths.
#[derive(Clone, Copy)]
pub enum Step {
    Butterfly(Butterfly),
    Rotator { length: usize },
}

/// The choices that trade size against noise.
#[derive(Clone, Debug)]
pub struct Precision {
    /// Low input bits that are rounded away before the first butterfly.
    pub input_lsb: i32,
    pub rotators: Vec<RotatorPrecision>,
}

#[derive(Clone, Copy, Debug)]
pub struct RotatorPrecision {
    /// Input bits below this weight are jammed.
    pub operand_lsb: i32,
    /// The fraction bits of the twiddles.
    pub fraction: u32,
    /// The weight of the output's last bit.
    pub lsb: i32,
}

/// Decimation in frequency for natural input; its mirror image, in time, for bit-reversed input.
pub fn steps(spec: &Spec) -> Vec<Step> {
    let in_time = spec.input_order == Order::BitReversed;
    let butterfly = |span: usize, after: Option<usize>| {
        Step::Butterfly(Butterfly { span, twist_bit: after.map(usize::ilog2) })
    };
    let mut steps = Vec::new();
    let mut length = spec.n;
    while length >= 4 {
        let (long, short) = (length / 2, length / 4);
        steps.push(butterfly(long, in_time.then_some(short)));
        steps.push(butterfly(short, (!in_time).then_some(long)));
        if length > 4 {
            steps.push(Step::Rotator { length });
        }
        length /= 4;
    }
    if length == 2 {
        steps.push(butterfly(1, None));
    }
    if in_time {
        steps.reverse();
    }
    steps
}

pub fn stages(spec: &Spec, device: &Device, precision: &Precision) -> Vec<Stage> {
    let mut chain = Chain::new(spec.width);
    if precision.input_lsb > 0 {
        let output = chain.rounded(precision.input_lsb);
        chain.magnitude = output.peak as f64 * SQRT_2;
        chain.push(Kind::Requantize(Requantize { rounding: Rounding::Convergent }), output);
    }
    let mut choices = precision.rotators.iter();
    for step in steps(spec) {
        match step {
            Step::Butterfly(butterfly) => chain.butterfly(butterfly),
            Step::Rotator { length } => {
                let choice = choices.next().expect("one choice per rotator");
                let rotator = Rotator {
                    length,
                    fraction: choice.fraction,
                    inverse: spec.inverse,
                    jammed_bits: ((choice.operand_lsb - chain.word.lsb).max(0) as u32)
                        .min(chain.word.width - 2),
                    store: cost::cheapest_store(length, choice.fraction + 2, device).0,
                    products: [Product::Logic; 3],
                };
                chain.rotator(rotator, choice.lsb);
            }
        }
    }

    let shift = spec.shift as i32;
    let unsaturated = if shift == chain.word.lsb { chain.word } else { chain.rounded(shift) };
    let output = Word::full(spec.out_width.unwrap_or(unsaturated.width), shift);
    chain.push(Kind::Requantize(Requantize { rounding: spec.rounding }), output);

    let from = match spec.input_order {
        Order::BitReversed => Order::Natural,
        _ => Order::BitReversed,
    };
    let reorder = Reorder { n: spec.n, from, to: spec.output_order };
    // Any two of the orders that agree on the first two samples agree on all.
    if reorder.source(0) != 0 || reorder.source(1) != 1 {
        chain.push(Kind::Reorder(reorder), output);
    }
    allocate_products(&mut chain.stages, device, spec.max_dsp);
    chain.stages
}

fn allocate_products(stages: &mut [Stage], device: &Device, limit: Option<u32>) {
    let (mut widths, mut slots) = (Vec::new(), Vec::new());
    for stage in stages {
        if let Kind::Rotator(rotator) = &mut stage.kind {
            widths.extend(rotator.operand_widths(stage.input));
            slots.extend(&mut rotator.products);
        }
    }
    for (slot, product) in slots.into_iter().zip(product::allocate(&widths, device, limit)) {
        *slot = product;
    }
}

/// The stages so far, and bounds on what any input can make of them.
struct Chain {
    stages: Vec<Stage>,
    word: Word,
    /// Bounds `|re + j·im|` in LSBs of `word`. Rotation keeps it, so it is paid for only once.
    magnitude: f64,
}

impl Chain {
    fn new(width: u32) -> Chain {
        let word = Word::full(width, 0);
        Chain { stages: Vec::new(), word, magnitude: word.peak as f64 * SQRT_2 }
    }

    fn push(&mut self, kind: Kind, output: Word) {
        self.stages.push(Stage { kind, input: self.word, output });
        self.word = output;
    }

    fn rounded(&self, lsb: i32) -> Word {
        Word::holding(self.word.peak.div_ceil(1 << (lsb - self.word.lsb)), lsb)
    }

    fn butterfly(&mut self, butterfly: Butterfly) {
        let Word { width, lsb, peak } = self.word;
        self.magnitude *= 2.0;
        self.push(Kind::Butterfly(butterfly), Word { width: width + 1, lsb, peak: 2 * peak });
    }

    fn rotator(&mut self, rotator: Rotator, lsb: i32) {
        /// Covers the rounding of this bound's own arithmetic.
        const SAFETY: f64 = 1.0 + 1e-12;
        // A product has no bits below these, and at least one is always rounded away.
        let lsb = lsb.max(self.word.lsb + rotator.jammed_bits as i32 - rotator.fraction as i32 + 1);
        self.magnitude += SQRT_2 * ((1_u64 << rotator.jammed_bits) - 1) as f64;
        let largest_twiddle = 1.0 + libm::ldexp(FRAC_1_SQRT_2, -(rotator.fraction as i32));
        let exact = libm::ldexp(self.magnitude * largest_twiddle * SAFETY, self.word.lsb - lsb);
        self.magnitude = exact + FRAC_1_SQRT_2;
        self.push(Kind::Rotator(rotator), Word::holding((exact + 0.5) as u64, lsb));
    }
}
