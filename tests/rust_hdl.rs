//! Tests of a core, the FFT hardware that pipefft generates, as a block inside a rust-hdl design.

use std::process::Command;

use pipefft::{Complex, Config, Core, FftBlock};
use rust_hdl::prelude::*;

/// Feeds `re` to both parts of the core's input, and registers the real part of its output.
#[derive(LogicBlock)]
struct Design {
    clock: Signal<In, Clock>,
    rst: Signal<In, Bit>,
    valid: Signal<In, Bit>,
    re: Signal<In, Signed<16>>,
    result_valid: Signal<Out, Bit>,
    result: Signal<Out, Signed<16>>,
    // The parameters are the widths of the input, the output and the bin index.
    fft: FftBlock<16, 16, 4>,
    held: DFF<Signed<16>>,
    held_valid: DFF<Bit>,
}

impl Logic for Design {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, held_valid);
        self.fft.clock.next = self.clock.val();
        self.fft.rst.next = self.rst.val();
        self.fft.in_valid.next = self.valid.val();
        self.fft.in_re.next = self.re.val();
        self.fft.in_im.next = self.re.val();
        self.held.d.next = self.fft.out_re.val();
        self.held_valid.d.next = self.fft.out_valid.val();
        self.result.next = self.held.q.val();
        self.result_valid.next = self.held_valid.q.val();
    }
}

fn design(core: &Core) -> Design {
    let mut design = Design {
        clock: Signal::default(),
        rst: Signal::default(),
        valid: Signal::default(),
        re: Signal::default(),
        result_valid: Signal::default(),
        result: Signal::default(),
        fft: FftBlock::new(core).unwrap(),
        held: DFF::default(),
        held_valid: DFF::default(),
    };
    design.connect_all();
    design
}

#[test]
fn it_simulates_like_the_bit_true_model() {
    let core = Config::new(16).build().unwrap();
    let samples: Vec<i16> =
        (0..32).map(|t| if t < 16 { i16::MIN } else { 1000 * t - 20000 }).collect();
    let mut model = core.model();
    let frames = samples
        .chunks(16)
        .map(|frame| frame.iter().map(|&x| Complex::new(x, x)).collect::<Vec<_>>());
    let wanted: Vec<i16> = frames
        .flat_map(|frame| model.transform(&frame).unwrap())
        .map(|bin| bin.value.re as i16)
        .collect();
    let latency = core.info().latency_clocks;

    let mut simulation = Simulation::new();
    simulation.add_clock(5, |design: &mut Box<Design>| design.clock.next = !design.clock.val());
    simulation.add_testbench(move |mut sim: Sim<Design>| {
        let mut design = sim.init()?;
        design.rst.next = true;
        wait_clock_cycle!(sim, clock, design);
        design.rst.next = false;
        let mut got = Vec::new();
        for clock in 0..samples.len() + latency {
            design.valid.next = clock < samples.len();
            design.re.next =
                signed_cast(u64::from(samples.get(clock).map_or(0, |&x| x as u16)).to_bits());
            wait_clock_cycle!(sim, clock, design);
            if design.result_valid.val() {
                got.push(unsigned_cast(design.result.val()).to_u64() as i16);
            }
        }
        sim_assert_eq!(sim, got, wanted, design);
        sim.done(design)
    });
    simulation.run(Box::new(design(&core)), 10_000).unwrap();
}

#[test]
#[ignore = "runs an outside tool"]
fn icarus_accepts_the_design_with_the_core_in_it() {
    let text = generate_verilog(&design(&Config::new(16).build().unwrap()));
    assert!(text.contains("fft core (.clk(clock)") && text.contains("module fft_rotator1 ("));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("design.v"), text).unwrap();
    let output = Command::new("iverilog")
        .args(["-s", "top", "design.v"])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_core_with_more_ports_is_refused() {
    let error = FftBlock::<16, 16, 4>::new(&Config::new(16).block_float(true).build().unwrap())
        .err()
        .unwrap();
    assert!(error.to_string().contains("out_exponent"));
}
