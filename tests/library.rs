//! Tests of the library as other programs use it. `scripts/test` also runs them without the default
//! features.

use std::process::Command;

use pipefft::{Complex, Config, ErrorKind, Inputs, Model, Order};

#[test]
fn a_simulator_goes_to_another_thread_and_agrees_with_the_model() {
    let core = Config::new(32).build().unwrap();
    let frame: Vec<_> = (0..32).map(|t| Complex::new(900 * t, 7 - t)).collect();
    let wanted = core.model().transform(&frame).unwrap();
    let mut simulator = core.simulator();
    assert_eq!(format!("{simulator:?}"), "Simulator(Core(\"--n 32\"))");
    let run = move || {
        let inputs = frame.iter().map(|&sample| Inputs::sample(sample)).chain([Inputs::idle(); 99]);
        Vec::from_iter(inputs.filter_map(|inputs| simulator.step(inputs).unwrap().bin))
    };
    assert_eq!(std::thread::spawn(run).join().unwrap(), wanted);
}

// Fails to compile if `Model` or `Reference` loses one of these auto traits.
const _: () = {
    const fn keeps_its_traits<
        T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe,
    >() {
    }
    keeps_its_traits::<Model>();
    keeps_its_traits::<pipefft::Reference>();
};

#[test]
fn a_build_script_need_not_compile_the_jit_or_the_command() {
    let is_needed = |features: &[&str]| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["tree", "--offline", "--package", "pipefft", "--edges", "normal"])
            .args(features);
        let tree = String::from_utf8(cargo.output().unwrap().stdout).unwrap();
        ["pipefft-hdl", "cranelift", "clap", "plotters"].map(|name| tree.contains(name))
    };
    assert_eq!(is_needed(&[]), [true; 4]);
    assert_eq!(is_needed(&["--no-default-features"]), [true, false, false, false]);
}

#[test]
fn channels_take_no_more_multipliers() {
    for n in [60, 1024, 1536] {
        let multipliers =
            |channels| Config::new(n).channels(channels).build().unwrap().info().multipliers;
        assert!(
            [2, 7, 64].into_iter().all(|channels| multipliers(channels) == multipliers(1)),
            "{n}"
        );
    }
}

#[test]
fn the_model_and_the_simulator_agree_on_channels() {
    let core = Config::new(8).lanes(2).channels(3).build().unwrap();
    let frame = Vec::from_iter((0..24).map(|t| Complex::new(100 * t, -t * t)));
    let (mut simulator, mut bins) = (core.simulator(), Vec::new());
    for clock in 0..core.info().latency_clocks + 12 {
        let beat = frame.chunks(2).nth(clock).unwrap_or_default();
        // An empty beat is an idle clock.
        simulator.step_lanes(Inputs::idle(), beat).unwrap();
        bins.extend_from_slice(simulator.bins());
    }
    assert_eq!(bins, core.model().transform(&frame).unwrap());
    assert_eq!(Vec::from_iter(bins[..7].iter().map(|bin| bin.channel)), [0, 0, 1, 1, 2, 2, 0]);
}

#[test]
fn a_count_of_lanes_that_cannot_be_is_refused() {
    let refused = |n, lanes| Config::new(n).lanes(lanes).build().unwrap_err().to_string();
    assert!(refused(64, 6).contains("power of two, not 6; the nearest allowed values are 4 and 8"));
    assert!(refused(64, 64).contains("two clocks"));
    assert!(refused(48, 2).contains("powers of two only"));
}

#[test]
fn a_symmetric_window_stores_half() {
    let rom_bits = |config: Config, lanes| {
        config.twiddle_width(18).lanes(lanes).build().unwrap().info().rom_bits
    };
    let ramp = Vec::from_iter((0..256).map(|t| f64::from(t) / 256.0));
    for lanes in [1, 4] {
        let plain = rom_bits(Config::new(256), lanes);
        // The window's ROM has words of 16 bits: 128 if the window is symmetric, and else 256.
        assert_eq!(rom_bits(Config::new(256).window("hamming"), lanes) - plain, 128 * 16);
        assert_eq!(rom_bits(Config::new(256).window_values(&ramp), lanes) - plain, 256 * 16);
    }
}

#[test]
fn a_real_core_and_an_accumulator_save_their_memory() {
    let memory =
        |config: Config| config.target(pipefft::Target::Xc7).build().unwrap().info().memory_bits;
    let complex = memory(Config::new(1024));
    assert!(10 * memory(Config::new(1024).real(true)) <= 6 * complex);
    let with_rom = |config: Config| {
        let info = config.target(pipefft::Target::Xc7).build().unwrap().info();
        (info.memory_bits + info.rom_bits) as f64
    };
    for (n, claim) in [(1024, "it has 90% of the"), (4096, "it has 65%.")] {
        let share = with_rom(Config::new(n).real(true)) / with_rom(Config::new(n));
        assert!(claim.contains(&format!(" {:.0}%", 100.0 * share)), "{share}");
        assert!(include_str!("../docs/spectrometer.md").contains(claim));
    }
    assert!(memory(Config::new(1024).power(true).accumulate(64)) < complex + 1024 * 7);
}

#[test]
fn the_model_and_the_simulator_agree_on_a_spectrometer() {
    let core = Config::new(16).real(true).window("hann").power(true).accumulate(2).build().unwrap();
    let samples =
        Vec::from_iter((0..32).map(|t| Complex::new(t * t * if t % 2 == 0 { 30 } else { -20 }, 0)));
    let (mut simulator, mut bins) = (core.simulator(), Vec::new());
    for clock in 0..core.info().latency_clocks + 16 {
        let outputs = simulator
            .step(samples.get(clock).map_or(Inputs::idle(), |&x| Inputs::sample(x)))
            .unwrap();
        // A real core gives bin N/2, `nyquist`, on the same clock as bin 0.
        bins.extend(outputs.bin.into_iter().chain(outputs.nyquist));
    }
    bins.sort_by_key(|bin| bin.index);
    let modelled = core.model().transform(&samples).unwrap();
    assert!(
        bins.iter()
            .map(|bin| (bin.index, bin.power()))
            .eq(modelled.iter().map(|bin| (bin.index, bin.power())))
    );
    // A 16-point real FFT has bins 0 to 8. The core refuses an input with an imaginary part.
    assert!(modelled.len() == 9 && modelled[8].power() > 0);
    assert_eq!(
        simulator.step(Inputs::sample(Complex::new(1, 1))).unwrap_err().kind(),
        ErrorKind::Frame
    );
}

#[test]
fn the_reference_is_within_the_error_bound_of_the_model_bin_for_bin() {
    let taps = [0.4, -0.3, 0.25].map(Complex::from);
    // `samples` is the number of input samples that make one output frame of every channel.
    for (config, samples) in [
        (Config::new(16).channels(3).lanes(2).output_order(Order::BitReversed), 48),
        (Config::new(16).cyclic_prefix(3).channels(2), 38),
        (Config::new(16).real(true).channels(2).power(true).accumulate(2), 64),
        (Config::new(16).block_float(true), 16),
        (Config::new(16).filter(&taps), 14),
    ] {
        let core = config.build().unwrap();
        let (mut model, mut reference) = (core.model(), core.reference());
        let bound = 2.0 * core.info().error_bound_lsb;
        for frame in 1..=2 {
            let input =
                Vec::from_iter((0..samples).map(|t| Complex::from(frame * t * t * 37 % 9001)));
            let (bins, exact) =
                (model.transform(&input).unwrap(), reference.transform(&input).unwrap());
            assert_eq!(bins.len(), exact.len());
            for (bin, exact) in bins.iter().zip(exact) {
                let value = Complex::new(bin.value.re as f64, bin.value.im as f64);
                assert_eq!((bin.index, bin.channel), (exact.index, exact.channel));
                assert!((value - exact.value).norm() <= bound, "{core:?}: {bin:?}, {exact:?}");
                assert!(
                    ((bin.power() as f64).sqrt() - exact.power.sqrt()).abs() <= bound,
                    "{core:?}"
                );
            }
        }
    }
}
