//! An exact, pipelined real multiplier, made of hardware multipliers, of adders in logic, or of
//! both.
//!
//! The latency depends on the widths and the device, and is returned by [`place`].
//!
//! An operand's lowest `logic_bits` bits are in no piece, and are multiplied in logic.

mod primitive;
mod products;
mod rows;
mod shared;
mod tiles;

pub(crate) use products::{ProductConstants, Products};

use pipefft_plan::{Device, Product};
use pipefft_rtl::{Shape, Signal};

use super::sum::Adders;
use crate::clocked::Clocked;

/// Describes the product `sample * coefficient + offset`.
#[derive(Clone, Copy)]
pub struct ProductSpec<'m, 'a> {
    /// How the product is divided between hardware multipliers and logic.
    pub product: Product,
    pub sample: Signal<'m>,
    pub coefficient: Signal<'m>,
    /// Every value that the coefficient can take or, if every value in a range is possible, the
    /// minimum and maximum.
    pub values: &'a [i64],
    pub offset: i128,
    /// The result may be wrapped to this shape, because the caller reads no higher bit.
    pub shape: Shape,
}

/// Builds the product. Returns the result, and its latency in enabled clocks.
pub fn place<'m>(
    c: Clocked<'m>,
    device: &Device,
    name: &str,
    job: ProductSpec<'m, '_>,
) -> (Signal<'m>, usize) {
    let ProductSpec { product, sample, coefficient, values, offset, shape } = job;
    // A product that fits one hardware multiplier is a plain `*`, without a submodule. The
    // exceptions are devices whose multipliers need extra registers beside them
    // (`isolates_multipliers`) or are instantiated as primitives (`places_multipliers`).
    if let Product::Tiled { sample: a, coefficient: b } = product
        && (product.multipliers(), a.logic_bits, b.logic_bits) == (1, 0, 0)
        && !(device.isolates_multipliers || device.places_multipliers)
    {
        // Narrow the coefficient to the width that its `values` need.
        let coefficient = tiles::tight(coefficient, values, &(0..coefficient.width()));
        if offset == 0 {
            return (c.register(name, sample * coefficient), 1);
        }
        let sum = c.register(&format!("{name}_product"), sample * coefficient) + offset;
        return (c.register(name, sum.at_most(shape)), 2);
    }

    let m = &c.m.inner(name, "");
    let adders = Adders::new(c.inside_without_reset(m), device);
    let (a, b) = (m.import("sample", sample), m.import("coefficient", coefficient));
    let job = ProductSpec { sample: a, coefficient: b, ..job };
    let sum = match product {
        Product::Logic => rows::radix_4(&adders, job),
        Product::Tiled { sample, coefficient } => tiles::tiled(&adders, job, [sample, coefficient]),
    };
    let value = m.output(m.wire("value", sum.value.at_most(shape)));
    m.set_doc(format!(
        "Exact product of {} by {} bits{}, {}. Latency {}.",
        a.width(),
        b.width(),
        if offset == 0 { String::new() } else { format!(", plus {offset}") },
        match product.multipliers() {
            0 => "in logic".to_owned(),
            1 => "on one multiplier".to_owned(),
            count => format!("on {count} multipliers"),
        },
        sum.time
    ));
    (c.m.place(name, m).get(value), sum.time)
}
