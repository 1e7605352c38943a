//! Pipelined 3-point and 5-point DFTs in Winograd's form, with 2 and 8 real multiplications.
//!
//! Only the final results are rounded, so those equal the results of a direct DFT with the same
//! quantized constants.

use std::cell::RefCell;

use pipefft_plan::OddButterfly;
use pipefft_rtl::Shape;

use super::multiplier::{ProductConstants, Products};
use super::rounding::ProductRounding;
use crate::clocked::Clocked;
use crate::context::Context;
use crate::guard::Guard;
use crate::pair::Pair;

/// The complex number `pair * 2^weight`, which is ready `time` clocks after the DFT's inputs.
#[derive(Clone, Copy)]
struct Timed<'m> {
    pair: Pair<'m>,
    weight: u32,
    time: usize,
}

impl Timed<'_> {
    fn times_two_to(self, exponent: u32) -> Self {
        Timed { weight: self.weight + exponent, ..self }
    }
}

/// Makes the DFT's adders and multipliers, with a register after each, and aligns their operands.
struct Datapath<'m, 'a> {
    c: Clocked<'m>,
    /// The shape of a result before rounding. No intermediate sum needs more bits.
    exact: Shape,
    /// `guards[t]` says whether the values that are ready at time `t` belong to valid inputs.
    guards: RefCell<Vec<Guard<'m>>>,
    butterfly: &'a OddButterfly,
    constants: Vec<(&'static str, i64)>,
    products: Products<'m, 'a>,
    /// Whether the multipliers are DSP blocks with an output register that synthesis infers.
    has_output_registers: bool,
}

/// The name and the constant of each complex-by-real product, in the order of the plan's products.
/// In the 5-point DFT, *outer* refers to inputs 1 and 4, and *inner* to inputs 2 and 3.
fn constants(butterfly: &OddButterfly) -> Vec<(&'static str, i64)> {
    let [first, second] = [1, 2].map(|exponent| butterfly.root(exponent));
    match butterfly.radix {
        3 => vec![("odd", first.im)],
        _ => vec![
            ("spread", (first.re - second.re) / 2),
            ("shared", second.im),
            ("outer_product", first.im - second.im),
            ("inner_product", -(first.im + second.im)),
        ],
    }
}

/// The zeros at the low end of `constant`, which the multiplier does not get. Yosys would shift them
/// out itself, and could then no longer move the next adder into the DSP block.
fn zeros(constant: i64) -> u32 {
    if constant == 0 { 0 } else { constant.trailing_zeros() }
}

/// Builds the DFT of `inputs`, which are valid while `guard` is true. Returns the rounded results
/// and their latency.
pub fn place<'m>(
    ctx: &Context<'m>,
    guard: Guard<'m>,
    butterfly: &OddButterfly,
    inputs: &[Pair<'m>],
) -> (Vec<Pair<'m>>, usize) {
    let (c, dropped, round) = (ctx.c, ctx.stage.dropped_bits(), ProductRounding::new(ctx.stage));
    let constants = constants(butterfly);
    let factors = constants.iter().flat_map(|&(name, constant)| {
        ["re", "im"].map(|part| ProductConstants {
            name: format!("{name}_{part}"),
            values: vec![constant >> zeros(constant)],
            offset: 0,
        })
    });
    // `false`: the multipliers are not asked to add one product to the others.
    let products = Products::new(ctx, factors.collect(), round.exact, false);
    let dft = Datapath {
        c,
        exact: round.exact,
        guards: RefCell::new(vec![guard]),
        butterfly,
        constants,
        products,
        has_output_registers: ctx.device.multiplier_has_adders && ctx.stage.multipliers() > 0,
    };
    let x: Vec<Timed> = inputs.iter().map(|&pair| Timed { pair, weight: 0, time: 0 }).collect();
    c.m.paragraph("Every result contains x0 once, so the half LSB for rounding is added to x0.");
    // Low bits that are zero both in the scaled x0 and in the half LSB are not stored.
    let weight = butterfly.fraction.min(dropped - 1);
    let half = round.half >> weight;
    let pair = x[0].pair.map("base", |name, part| {
        c.register(name, part.shift_left(butterfly.fraction - weight) + half)
    });
    let base = Timed { pair, weight, time: 1 };
    let sums = if butterfly.radix == 3 { dft.three(base, &x) } else { dft.five(base, &x) };

    c.m.paragraph(ProductRounding::COMMENT);
    let time = sums.iter().map(|sum| sum.time).max().unwrap_or(0);

    let results = sums.iter().enumerate().map(|(index, sum)| {
        let rounded = sum.pair.each(|part| round.cut(part.shift_left(sum.weight)));
        rounded.delayed(c, &format!("y{index}"), time + 1 - sum.time)
    });
    (results.collect(), time + 1)
}

impl<'m> Datapath<'m, '_> {
    /// The 3-point DFT. `base` is `x[0]` plus the rounding offset, scaled like the products.
    fn three(&self, base: Timed<'m>, x: &[Timed<'m>]) -> Vec<Timed<'m>> {
        let fraction = self.butterfly.fraction;
        self.c.m.paragraph(
            "y0 = x0 + sum. y1 and y2 = (x0 - sum / 2) -+ j * sin(120 degrees) * difference.",
        );
        let (sum, difference) =
            (self.add("sum", x[1], x[2]), self.subtract("difference", x[1], x[2]));
        let dc = self.add("dc", base, sum.times_two_to(fraction));
        let even = self.subtract("even", base, sum.times_two_to(fraction - 1));
        let odd = self.for_adders_in_logic("odd_out", self.multiply(0, difference));
        let [y1, y2] = self.conjugates([1, 2], even, odd);
        vec![dc, y1, y2]
    }

    /// The 5-point DFT. `base` is `x[0]` plus the rounding offset, scaled like the products.
    fn five(&self, base: Timed<'m>, x: &[Timed<'m>]) -> Vec<Timed<'m>> {
        let fraction = self.butterfly.fraction;
        self.c.m.paragraph(
            "The cosine terms. cos(72 degrees) and cos(144 degrees) are -1/4 + K and -1/4 - K, \
             so one product by K serves both.",
        );
        let (outer, inner) = (self.add("outer_sum", x[1], x[4]), self.add("inner_sum", x[2], x[3]));
        let (sum, skew) = (self.add("sum", outer, inner), self.subtract("skew", outer, inner));
        let dc = self.add("dc", base, sum.times_two_to(fraction));
        let middle = self.subtract("middle", base, sum.times_two_to(fraction - 2));
        let spread = self.for_adders_in_logic("spread_out", self.multiply(0, skew));
        let (even1, even2) =
            (self.add("even1", middle, spread), self.subtract("even2", middle, spread));

        self.c.m.paragraph(
            "The sine terms. They have the form of a complex product, and take three \
             multiplications.",
        );
        let (u, v) = (
            self.subtract("outer_difference", x[1], x[4]),
            self.subtract("inner_difference", x[2], x[3]),
        );
        let shared = self.multiply(1, self.add("differences", u, v));
        let late_shared = self.for_adders_in_logic("shared_out", shared);
        // `u` and `v` must be late to match `shared`. Delaying them before their multipliers takes
        // fewer flip-flops than delaying the products, and separates the multipliers from the adders
        // that make `u` and `v`.
        let clocks = 1 + late_shared.time - shared.time;
        let [u, v] = [("outer_late", u), ("inner_late", v)].map(|(name, value)| Timed {
            pair: value.pair.delayed(self.c, name, clocks),
            time: value.time + clocks,
            ..value
        });
        // `inner_product` has its minus sign in its constant, so that both of these are additions.
        // Yosys moves no subtraction into a DSP block.
        let odd1 = self.add("odd1", late_shared, self.multiply(2, u));
        let odd2 = self.add("odd2", late_shared, self.multiply(3, v));
        let ([y1, y4], [y2, y3]) =
            (self.conjugates([1, 4], even1, odd1), self.conjugates([2, 3], even2, odd2));
        vec![dc, y1, y2, y3, y4]
    }

    /// `[even - j·odd, even + j·odd]`, in the opposite order for an inverse transform. `bins` has
    /// the numbers of the two results, for naming their registers.
    fn conjugates(&self, bins: [usize; 2], even: Timed<'m>, odd: Timed<'m>) -> [Timed<'m>; 2] {
        let [first, second] = bins.map(|bin| format!("bin{bin}"));
        let ([even, odd], weight, time) = self.aligned(&first, even, odd);
        let (minus_j, plus_j) = (
            Pair { re: even.re + odd.im, im: even.im - odd.re },
            Pair { re: even.re - odd.im, im: even.im + odd.re },
        );
        let (a, b) = if self.butterfly.inverse { (plus_j, minus_j) } else { (minus_j, plus_j) };
        [self.register(&first, a, weight, time), self.register(&second, b, weight, time)]
    }

    fn add(&self, name: &str, a: Timed<'m>, b: Timed<'m>) -> Timed<'m> {
        // The bits of `a` that lie below `b` bypass the adder.
        let gap = b.weight.saturating_sub(a.weight);
        let ([a, b], weight, time) = self.aligned(name, a, Timed { weight: b.weight - gap, ..b });
        let sum = a.with(b, |a, b| match gap {
            0 => a + b,
            _ => (a.shift_right(gap) + b).concat(a.bits(0..gap)),
        });
        self.register(name, sum, weight, time)
    }

    fn subtract(&self, name: &str, a: Timed<'m>, b: Timed<'m>) -> Timed<'m> {
        let ([a, b], weight, time) = self.aligned(name, a, b);
        self.register(name, a.with(b, |a, b| a - b), weight, time)
    }

    /// Multiplies `value` by `constants[index]`.
    fn multiply(&self, index: usize, value: Timed<'m>) -> Timed<'m> {
        let (name, constant) = self.constants[index];
        let coefficient = |_| self.c.m.constant((constant >> zeros(constant)).into());
        let (pair, clocks) = self.products.place_aligned(
            2 * index,
            &format!("{name}_late"),
            value.pair,
            coefficient,
        );
        Timed { pair, weight: zeros(constant), time: value.time + clocks }
    }

    /// Adds the output register of a DSP block, on a device that has one. Without it, the block
    /// would take more than half a clock before the product reaches its adders.
    fn for_adders_in_logic(&self, name: &str, product: Timed<'m>) -> Timed<'m> {
        let clocks = usize::from(self.has_output_registers);
        Timed {
            pair: product.pair.delayed(self.c, name, clocks),
            time: product.time + clocks,
            ..product
        }
    }

    /// Brings `a` and `b` to the lower of their weights and the later of their times. Returns both
    /// pairs, that weight and that time.
    fn aligned(&self, name: &str, a: Timed<'m>, b: Timed<'m>) -> ([Pair<'m>; 2], u32, usize) {
        let (weight, time) = (a.weight.min(b.weight), a.time.max(b.time));
        let align = |value: Timed<'m>| {
            let waited = value.pair.delayed(self.c, &format!("for_{name}"), time - value.time);
            waited.each(|part| part.shift_left(value.weight - weight))
        };
        ([align(a), align(b)], weight, time)
    }

    /// Registers `pair * 2^weight`, which is ready at `time`. Bits beyond the width of a result are
    /// cut off, and an assertion checks that the cut does not change the value.
    fn register(&self, name: &str, pair: Pair<'m>, weight: u32, time: usize) -> Timed<'m> {
        let (needed, guard) = (Shape::signed(self.exact.width - weight), self.guard_at(time));
        [pair.re, pair.im].into_iter().for_each(|part| guard.assert_fits(name, part, needed));
        Timed {
            pair: pair.map(name, |name, part| self.c.register(name, part.at_most(needed))),
            weight,
            time: time + 1,
        }
    }

    fn guard_at(&self, time: usize) -> Guard<'m> {
        let mut guards = self.guards.borrow_mut();
        while guards.len() <= time {
            let next = guards[guards.len() - 1].later(1);
            guards.push(next);
        }
        guards[time]
    }
}
