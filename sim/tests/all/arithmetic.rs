//! Tests the hardware for multiplication, rounding and saturation on every value of small words.

use pipefft_golden::bit_true::round;
use pipefft_hdl::Clocked;
use pipefft_hdl::arithmetic::multiplier::{self, ProductSpec};
use pipefft_hdl::arithmetic::rounding;
use pipefft_plan::{Device, Options, Product, Rounding, Spec, Split, Target};
use pipefft_rtl::{Builder, Circuit, ResetStyle, Shape, Signal};
use strum::VariantArray;

use crate::bench::Bench;

/// Finishes the module with the output port `result`, and returns a simulator for it.
fn bench(m: &Builder, result: Signal) -> Bench {
    m.output(m.wire("result", result));
    Bench::new(&Circuit::new(m.finish(), "clk", ResetStyle::Synchronous).unwrap())
}

fn every_value(width: u32) -> std::ops::Range<i64> {
    -1 << (width - 1)..1 << (width - 1)
}

/// Returns the ways to cut an operand into `logic_bits` low bits, which adders multiply, and
/// `pieces` pieces of two bits for hardware multipliers. The top piece also has the sign.
fn splits(width: u32) -> impl Iterator<Item = Split> {
    (1..=width / 2).map(move |pieces| Split {
        logic_bits: (width - 1).saturating_sub(2 * pieces),
        pieces,
        piece_bits: 2,
    })
}

/// Asserts that the hardware for `product` gives `a * b + offset` for every `a`, and every `b` in a
/// twiddle's range.
fn assert_multiplies(device: &Device, product: Product, [a_bits, b_bits]: [u32; 2], offset: i128) {
    // The coefficient's word spans ±2, but twiddles and sums such as cos + sin stay within ±1.6.
    let values = Vec::from_iter(every_value(b_bits).filter(|b| 5 * b.abs() <= 2 << b_bits));
    let m = &Builder::new("top", "");
    let (sample, coefficient) =
        (m.input("a", Shape::signed(a_bits)), m.input("b", Shape::signed(b_bits)));
    let shape = Shape::signed(a_bits + b_bits + 1);
    let job = ProductSpec { product, sample, coefficient, values: &values, offset, shape };
    // The multiplier's registers are always enabled, and their reset is tied to 0.
    let (result, latency) =
        multiplier::place(Clocked::always(m, m.constant(0)), device, "product", job);
    let mut bench = bench(m, result);
    let pairs =
        Vec::from_iter(every_value(a_bits).flat_map(|a| values.iter().map(move |&b| (a, b))));
    for (clock, &(a, b)) in pairs.iter().cycle().take(pairs.len() + latency).enumerate() {
        bench.set("a", a);
        bench.set("b", b);
        bench.clock();
        if let Some((a, b)) = clock.checked_sub(latency).map(|then| pairs[then]) {
            let wanted = i128::from(a * b) + offset;
            assert_eq!(bench.get("result"), Some(wanted), "{a} * {b} + {offset} as {product:?}");
        }
    }
}

#[test]
fn every_way_to_build_a_product_is_exact() {
    for &target in Target::VARIANTS {
        let device = Device::new(&Spec::new(&Options { target, ..Options::new(2) }).unwrap());
        for widths @ [a_bits, b_bits] in [[3, 4], [4, 7], [6, 5], [5, 6]] {
            let tiled = splits(a_bits).flat_map(|sample| {
                splits(b_bits).map(move |coefficient| Product::Tiled { sample, coefficient })
            });
            for product in tiled.chain([Product::Logic]) {
                [0, 1, 16]
                    .into_iter()
                    .for_each(|offset| assert_multiplies(&device, product, widths, offset));
            }
        }
    }
}

/// Asserts that the combinational `hardware` equals `wanted` for every signed 8-bit input.
fn assert_computes(hardware: impl Fn(Signal) -> Signal, wanted: impl Fn(i64) -> i64) {
    let m = &Builder::new("top", "");
    let mut bench = bench(m, hardware(m.input("x", Shape::signed(8))));
    for x in every_value(8) {
        bench.set("x", x);
        bench.clock();
        assert_eq!(bench.get("result"), Some(wanted(x).into()), "{x}");
    }
}

#[test]
fn every_rounding_of_every_value() {
    // The hardware adds `offset` and cuts off `dropped` low bits. The bit-true model's `round` is
    // the reference.
    for dropped in 0..=9 {
        for &mode in Rounding::VARIANTS {
            assert_computes(
                |x| rounding::cut(mode, x + rounding::offset(mode, dropped), dropped),
                |x| round(x, dropped, mode),
            );
        }
        let is_inexact = |x: i64| x.rem_euclid(1 << dropped) != 0;
        assert_computes(
            |x| rounding::to_odd(x, dropped),
            |x| x >> dropped | i64::from(is_inexact(x)),
        );
    }
}

#[test]
fn every_saturation_of_every_value() {
    for width in 2..=9 {
        // `saturate` returns the clamped value, and a flag that is high if it clamped.
        let range = every_value(width);
        assert_computes(
            |x| rounding::saturate("x", x, width).0,
            |x| x.clamp(range.start, range.end - 1),
        );
        assert_computes(|x| rounding::saturate("x", x, width).1, |x| (!range.contains(&x)).into());
    }
}
