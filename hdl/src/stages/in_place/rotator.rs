//! The rotator of a memory-based core: the pipeline's three real products and their rounding, with
//! coefficients that come in on ports.
//!
//! Ports: `rst`, `en`, the streams `in_*` and `out_*`, and the three coefficients. If the core is slow
//! enough, the one multiplier also squares `to_square_*` into `squared_*`, for the power stage.

use pipefft_plan::{InPlace, Stage};
use pipefft_rtl::Signal;

use super::coefficients;
use crate::arithmetic::multiplier::Products;
use crate::arithmetic::rounding::ProductRounding;
use crate::context::{Context, Squares};
use crate::pair::Pair;
use crate::stages::twiddles::Twiddle;
use crate::stages::{power, rotator};

pub struct Rotated<'m> {
    /// The rounded product, and its latency.
    pub value: Pair<'m>,
    pub clocks: usize,
    pub squares: Option<Squares<'m>>,
}

/// `stage` describes the rotator, and `twiddle.sin` follows `operand` by `due` clocks.
pub fn place<'m>(
    outer: &Context<'m>,
    stage: &Stage,
    kind: &InPlace,
    (valid, operand): (Signal<'m>, Pair<'m>),
    (twiddle, due): (Twiddle<'m>, usize),
) -> Rotated<'m> {
    let m = &outer.m.inner("rotator", "");
    let (ctx, round) = (&outer.for_part(m, stage), ProductRounding::new(stage));
    let to_square =
        outer.sideband.to_square.map(|it| it.reached(outer.m, "to_square").reached(m, "to_square"));
    let (mut constants, mut shape) =
        (rotator::constants(stage, &coefficients::all(kind)), round.exact);
    let first_square = constants.len();
    if let Some((of_squares, square)) = to_square.map(|it| power::constants(it.re.width())) {
        constants.extend(of_squares);
        shape = shape.union(square);
    }
    // `true`: a time-multiplexed multiplier must itself add the shared product to the other two.
    let products = Products::new(ctx, constants, shape, true);
    let sample = (m.import("in_valid", valid), operand.reached(m, "in"));
    let (sum, clocks) = rotator::three_products_on(ctx, &products, sample, twiddle.reached(m), due);
    m.paragraph(ProductRounding::COMMENT);
    let rounded = sum.map("out", |name, part| m.output(ctx.c.register(name, round.cut(part))));

    let squares = to_square.map(|x| square(ctx, &products, first_square, x));
    m.set_doc(format!(
        "Multiplies by a twiddle or by the window, with three real products, and divides by 4. \
         Latency {}.",
        clocks + 1
    ));
    let placed = outer.m.place("rotator", m);
    let outside = |pair: Pair| pair.map("", |_, port| placed.get(port));
    let squares = squares.map(|(values, steps)| Squares {
        values: outside(values).wire("squared"),
        clocks: steps * stage.input.clocks,
    });
    Rotated { value: outside(rounded), clocks: clocks + 1, squares }
}

/// Squares re and im of `x`, as the products from number `first` on. Returns the output ports and their
/// latency.
fn square<'m>(
    ctx: &Context<'m>,
    products: &Products<'m, '_>,
    first: usize,
    x: Pair<'m>,
) -> (Pair<'m>, usize) {
    let (m, shape) = (ctx.m, power::constants(x.re.width()).1);
    m.paragraph(
        "To align the two squares, re is delayed before it is squared, where it has half the bits.",
    );
    let waiting = m.declare("waiting_re", x.re.shape());
    let (re, re_steps) = products.place(first, waiting, waiting);
    let (im, steps) = products.place(first + 1, x.im, x.im);
    m.assign(waiting, ctx.c.delayed("to_square_re_late", x.re, steps - re_steps));
    (Pair { re, im }.map("squared", |name, part| m.output(m.wire(name, part.wrap(shape)))), steps)
}
