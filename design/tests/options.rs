//! Tests of the planner: which options it refuses and with what message, and which stages, widths
//! and advice it gives for the others.

use pipefft_design::notes;
use pipefft_plan::{Kind, Options, Order, Permutation, Plan, Radix, Runtime, Taps, Target};

use strum::VariantArray;

/// The error message for the default core of 64 points, after `change`.
fn refusal(change: impl FnOnce(&mut Options)) -> String {
    let mut options = Options::new(64);
    change(&mut options);
    pipefft_design::plan(&options).unwrap_err().to_string()
}

/// The plan for the default core of `n` points, after `change`.
fn plan(n: i64, change: impl FnOnce(&mut Options)) -> Plan {
    let mut options = Options::new(n);
    change(&mut options);
    pipefft_design::plan(&options).unwrap()
}

#[test]
fn a_wrong_length_gets_the_nearest_that_work() {
    assert!(
        refusal(|o| o.n = 1001).ends_with("not 1001; the nearest allowed values are 1000 and 1024")
    );
    for n in [i64::MIN, -8, 0, 1] {
        assert!(refusal(|o| o.n = n).ends_with("the nearest allowed value is 2"));
    }
    assert!(refusal(|o| o.n = 1 << 21).ends_with("the nearest allowed value is 1048576"));
    let with_lanes = refusal(|o| (o.n, o.lanes) = (1001, Some(4)));
    assert!(with_lanes.ends_with("1048576, not 1001; the nearest allowed values are 512 and 1024"));
    assert!(refusal(|o| (o.n, o.lanes) = (4, Some(3))).ends_with("at least two clocks"));
}

#[test]
fn a_number_out_of_range_gets_the_rule_and_the_nearest() {
    assert_eq!(
        refusal(|o| o.width = Some(33)),
        "--width must be from 4 to 32, not 33; the nearest allowed value is 32"
    );
    assert!(
        refusal(|o| o.out_width = Some(-1)).ends_with("not -1; the nearest allowed value is 4")
    );
    assert!(refusal(|o| o.shift = Some(22)).starts_with("--shift must be from 0 to 21, not 22"));
    assert!(refusal(|o| o.twiddle_width = Some(99)).ends_with("is 50"));
    assert!(refusal(|o| o.max_dsp = Some(-1)).ends_with("is 0"));
    assert!(
        refusal(|o| o.max_loss = Some(0.0)).ends_with("not 0; the nearest allowed value is 0.01")
    );
    assert!(refusal(|o| o.max_loss = Some(f64::NAN)).ends_with("not NaN"));
}

#[test]
fn conflicts_name_both_options() {
    assert!(
        refusal(|o| (o.unscaled, o.shift) = (true, Some(3)))
            .starts_with("--unscaled cannot be used with --shift 3")
    );
    assert!(refusal(|o| (o.unscaled, o.out_width) = (true, Some(20))).contains("--out-width 20"));
    assert!(refusal(|o| (o.target, o.max_dsp) = (Target::Asic, Some(4))).contains("--max-dsp 4"));
    assert!(
        refusal(|o| (o.n, o.block_float) = (12, true))
            .starts_with("--block-float cannot be used with --n 12: ")
    );
    assert!(
        refusal(|o| (o.n, o.output_order) = (12, Order::BitReversed)).contains("digit-reversed")
    );
    assert!(
        refusal(|o| (o.lanes, o.cyclic_prefix) = (Some(4), Some(6))).contains("a multiple of the")
    );
    assert!(refusal(|o| o.runtime = vec![Runtime::Prefix]).contains("needs --cyclic-prefix"));
    assert!(refusal(|o| o.async_reset = true).contains("--target asic only"));
    assert!(
        refusal(|o| (o.n, o.input_order) = (12, Order::DigitReversed))
            .contains("or centered order")
    );
}

#[test]
fn a_name_is_an_identifier_that_no_tool_reserves() {
    let name = |name: &str| refusal(|o| o.name = Some(name.to_owned()));
    for bad in ["", "1fft", "my fft", "a;b", "fft\n", "ffté", "a$"] {
        assert!(name(bad).contains("must be a letter or underscore"), "{bad}");
    }
    for keyword in ["module", "xor", "accept_on", "logic", "interface", "wreal"] {
        assert!(name(keyword).contains("keyword"), "{keyword}");
    }
    assert!(name("clk").contains("ports"));
    assert!(name(&"a".repeat(65)).contains("64"));
}

#[test]
fn a_timescale_is_one_that_the_standard_allows() {
    for (given, kept) in
        [("1ns/1ps", "1ns/1ps"), ("100 us / 100 us", "100us/100us"), ("1s/10fs", "1s/10fs")]
    {
        assert_eq!(plan(8, |o| o.timescale = Some(given.into())).spec.timescale.unwrap(), kept);
    }
    for bad in ["", "1ns", "2ns/1ps", "1ns/1ps/1fs", "1NS/1PS", "1ns/1ps\n`define x", "1µs/1ps"] {
        assert!(refusal(|o| o.timescale = Some(bad.into())).contains("like 1ns/1ps"), "{bad}");
    }
    assert!(refusal(|o| o.timescale = Some("1ns/10ns".into())).contains("no coarser"));
}

/// The stages in short: `b16` is a butterfly of samples 16 apart, `j8` one of samples 8 apart that
/// also multiplies by ±j, and `W32` a rotator with the 32nd roots of unity.
fn layout(plan: Plan) -> String {
    let letter = |stage: &pipefft_plan::Stage| match &stage.kind {
        Kind::Butterfly(b) if b.j_bit.is_some() => format!("j{} ", b.span),
        Kind::Butterfly(b) => format!("b{} ", b.span),
        Kind::Rotator(r) => format!("W{} ", r.angles.length),
        _ => format!("{} ", stage.label().kind),
    };
    plan.chain.stages.iter().map(letter).collect()
}

#[test]
fn each_radix_has_the_rotators_of_the_textbook() {
    let rotators = |radix| {
        let layout = layout(plan(1024, |o| o.radix = radix));
        Vec::from_iter(layout.split(' ').filter(|stage| stage.starts_with('W'))).join(" ")
    };
    assert_eq!(rotators(Radix::Auto), "W1024 W256 W64 W16");
    assert_eq!(rotators(Radix::TwoSquared), "W1024 W256 W64 W16");
    assert_eq!(rotators(Radix::TwoCubed), "W8 W1024 W8 W128 W16");
    assert_eq!(rotators(Radix::TwoToTheFourth), "W16 W1024 W16 W64");
}

#[test]
fn auto_leaves_radix_two_squared_only_for_a_clear_gain() {
    for &target in Target::VARIANTS.iter().filter(|&&target| target != Target::Ice40) {
        assert_eq!(plan(1024, |o| o.target = target).radix, Radix::TwoSquared, "{target}");
    }
    let on_xc7 = |radix, lanes, max_dsp| {
        plan(1024, |o| {
            (o.target, o.radix, o.lanes, o.max_dsp) = (Target::Xc7, radix, lanes, max_dsp)
        })
    };
    let [chosen, forced] =
        [Radix::Auto, Radix::TwoSquared].map(|radix| on_xc7(radix, Some(8), None));
    assert_eq!((chosen.radix, forced.radix), (Radix::TwoToTheFourth, Radix::TwoSquared));
    assert!(chosen.chain.multipliers() < forced.chain.multipliers());
    assert_eq!(on_xc7(Radix::Auto, None, Some(6)).radix, Radix::TwoToTheFourth);
}

#[test]
fn a_radix_that_cannot_be_built_is_refused_with_the_reason() {
    let sized = refusal(|o| (o.radix, o.runtime) = (Radix::TwoCubed, vec![Runtime::Size]));
    assert!(
        sized.starts_with("--radix 2^3 cannot be used with --runtime size: a short"),
        "{sized}"
    );
    for (radix, too_short, shortest) in [(Radix::TwoCubed, 48, 32), (Radix::TwoToTheFourth, 96, 64)]
    {
        let start = format!("--radix {radix} cannot be used with --n {too_short}: ");
        assert!(refusal(|o| (o.radix, o.n) = (radix, too_short)).starts_with(&start));
        assert!(refusal(|o| (o.radix, o.n, o.real) = (radix, shortest, true)).ends_with("N/2"));
        assert_ne!(layout(plan(shortest, |o| o.radix = radix)), layout(plan(shortest, |_| ())));
    }
    assert_eq!(plan(6, |o| o.radix = Radix::TwoSquared).radix, Radix::TwoSquared);
}

#[test]
fn the_pipeline_is_pairs_of_butterflies_with_a_rotator_between() {
    assert_eq!(layout(plan(32, |_| ())), "b16 j8 W32 b4 j2 W8 b1 requantize reorder ");
    assert_eq!(
        layout(plan(32, |o| o.input_order = Order::BitReversed)),
        "b1 W8 b2 j4 W32 b8 j16 requantize "
    );
    assert_eq!(layout(plan(2, |_| ())), "b1 requantize ");
}

#[test]
fn an_unscaled_output_holds_a_corner_sample_on_an_axis() {
    // The input has 16 bits, and each butterfly adds one. From 8 points on, a twiddle can turn a
    // sample with both parts at full scale onto an axis, which takes one bit more.
    let widths = [2, 4, 8, 1024].map(|n| plan(n, |o| o.unscaled = true).out_width());
    assert_eq!(widths, [17, 18, 20, 27]);
}

#[test]
fn twiddles_stay_within_18_bits_and_say_when_that_costs_accuracy() {
    let widest = |plan: &Plan| {
        let widths = plan.chain.stages.iter().filter_map(|stage| match &stage.kind {
            Kind::Rotator(rotator) => Some(rotator.twiddle_width()),
            _ => None,
        });
        widths.max().unwrap()
    };
    let limited = plan(1024, |o| o.unscaled = true);
    assert_eq!(widest(&limited), 18);
    assert!(limited.accuracy.twiddle_limited && notes(&limited)[0].contains("--twiddle-width"));
    let amplified = plan(65536, |o| o.shift = Some(12));
    assert!(
        !amplified.accuracy.twiddle_limited
            && notes(&amplified)[0].ends_with("around a full-scale tone")
    );
    assert!(notes(&plan(4096, |_| ())).is_empty());
    let freed = plan(1024, |o| (o.unscaled, o.twiddle_width) = (true, Some(26)));
    assert!(!freed.accuracy.twiddle_limited && notes(&freed).is_empty());
}

#[test]
fn more_loss_buys_narrower_words() {
    let bits = |loss| {
        plan(1024, |o| o.max_loss = Some(loss))
            .chain
            .stages
            .iter()
            .map(|s| s.output.word.width)
            .sum::<u32>()
    };
    assert!(bits(0.05) > bits(0.5) && bits(0.5) > bits(6.0) && bits(6.0) > bits(20.0));
}

#[test]
#[ignore = "slow"]
fn the_multiplier_limit_holds_and_is_used() {
    for target in [Target::Xc7, Target::Ecp5, Target::Ice40, Target::Generic] {
        let unlimited = plan(1024, |o| o.target = target).chain.multipliers();
        for limit in 0..=12 {
            let limited = plan(1024, |o| (o.target, o.max_dsp) = (target, Some(limit))).chain;
            // A multiplier stays idle only beside rotators that are cheaper in adders alone.
            let is_idle = limited.multipliers() < unlimited.min(limit as u32);
            assert!(limited.multipliers() <= limit as u32);
            assert!(
                !is_idle
                    || limited
                        .stages
                        .iter()
                        .flat_map(|stage| &stage.products)
                        .all(|product| product.multipliers() > 0)
            );
            assert!(
                plan(256, |o| (o.target, o.max_dsp, o.width) = (target, Some(limit), Some(32)))
                    .chain
                    .multipliers()
                    <= limit as u32
            );
        }
    }
}

#[test]
fn output_bits_that_no_result_uses_get_the_shift_that_does() {
    let notes = |n, out_width, shift| {
        notes(&plan(n, |o| (o.width, o.out_width, o.shift) = (Some(12), Some(out_width), shift)))
            .join("\n")
    };
    let note = notes(256, 18, None);
    assert!(
        note.contains("13 of the 18 output bits") && note.contains("--shift 3 uses them"),
        "{note}"
    );
    assert!(notes(256, 18, Some(4)).contains("17 of the 18"));
    assert!(!notes(256, 18, Some(3)).contains("output bits"));
    assert!(notes(256, 21, None).contains("--shift 0 uses them"));
    assert!(notes(256, 30, None).contains("even --shift 0 needs only --out-width 21"));
    assert_eq!(notes(256, 13, None), "");
}

#[test]
fn a_permutation_changes_nothing_only_if_every_sample_stays() {
    let orders = [Order::Natural, Order::BitReversed, Order::Centered];
    let binary = (0..6).flat_map(|bits| {
        orders[..2]
            .iter()
            .flat_map(move |&from| orders.map(|to| Permutation::Binary { n: 1 << bits, from, to }))
    });
    let transposed =
        (1..6).flat_map(|rows| (1..6).map(move |columns| Permutation::Transpose { rows, columns }));
    for permutation in binary.chain(transposed) {
        let stays = match permutation {
            Permutation::Transpose { rows, columns } => rows == 1 || columns == 1,
            Permutation::Binary { n, from, to } => {
                n == 1 || from == to || (n == 2 && to != Order::Centered)
            }
        };
        assert_eq!(permutation.changes_nothing(), stays, "{permutation:?}");
    }
}

#[test]
#[ignore = "slow"]
fn every_product_has_a_multiplier_at_every_width() {
    for &target in Target::VARIANTS.iter().filter(|&&target| target != Target::Asic) {
        for width in 4..=32 {
            let chain = plan(256, |o| (o.target, o.width) = (target, Some(width))).chain;
            let products = Vec::from_iter(chain.stages.iter().flat_map(|stage| &stage.products));
            assert!(
                // 256 points have three rotators, with three real products each.
                products.len() >= 9 && products.iter().all(|product| product.multipliers() > 0),
                "{target}, {width}"
            );
        }
    }
}

#[test]
fn a_filter_is_advised_no_shift_that_would_be_refused() {
    let filter = |taps: &[f64], width, out_width, shift| Options {
        filter: Some(Taps::listed("h", &Vec::from_iter(taps.iter().map(|&tap| tap.into())))),
        width: Some(width),
        out_width: Some(out_width),
        shift: Some(shift),
        ..Options::new(4)
    };
    // These taps have so much gain that a shift below 10 would need inner words beyond 64 bits.
    let strong = |shift| pipefft_design::plan(&filter(&[1000000.3, -30000.7], 32, 56, shift));
    let plan = strong(10).unwrap();
    assert!(
        strong(9).is_err()
            && pipefft_design::FilterFigures::of(&plan).unwrap().safe_shift == Some(10)
    );
    assert!(notes(&plan).iter().all(|note| !note.contains("--shift")), "{:?}", notes(&plan));
    let weak = notes(&pipefft_design::plan(&filter(&[0.00004], 16, 16, 0)).unwrap()).concat();
    assert!(weak.contains("larger taps keep more"), "{weak}");
}

#[test]
fn max_dsp_holds_where_the_measurement_widens_a_product() {
    for (n, width, target) in
        [(16, 20, Target::Xc7), (32, 17, Target::Ecp5), (32, 18, Target::Ecp5)]
    {
        let multipliers = |most: Option<u32>| {
            let change = |o: &mut Options| {
                (o.width, o.target, o.max_dsp) = (Some(width), target, most.map(i64::from))
            };
            plan(n, change).chain.multipliers()
        };
        // The planner measures a core's accuracy last, and may then widen its words.
        let most = multipliers(None) - 1;
        assert!(multipliers(Some(most)) <= most, "{n}, {width}");
    }
}

#[test]
fn a_suggested_length_suits_the_taps_and_the_lanes() {
    let taps = Some(Taps::listed("h", &[1.0.into(); 9]));
    let with_taps = refusal(|o| (o.n, o.filter) = (17, taps));
    assert!(with_taps.ends_with("the nearest allowed value is 32"), "{with_taps}");
    assert!(refusal(|o| (o.n, o.lanes) = (17, Some(16))).ends_with("value is 32"));
    assert!(refusal(|o| o.lanes = Some(100)).contains("at most N/2 lanes"));
}
