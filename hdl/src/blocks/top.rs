//! The top module: the ports, and one block after another.

use pipefft_plan::{Kind, Order, Plan, Stage};

use super::clocked::Clocked;
use super::stream::{Pair, connections};
use super::turn::Turns;
use super::{
    Block, BuiltStage, Core, Site, butterfly, header, intake, reorder, requantize, rotator,
};
use crate::netlist::{Builder, Circuit, CircuitError, Outputs, ResetStyle, Shape, Signal};

pub fn build(plan: &Plan) -> Result<Core, CircuitError> {
    let spec = &plan.spec;
    let m = &Builder::new(&spec.name, "");
    let rst = m.input("rst", Shape::BIT);
    let in_valid = m.input("in_valid", Shape::BIT);
    let data = Pair::input(m, spec.width);

    // The ports read the whole position, as `out_index`.
    let position_bits: Vec<u32> =
        plan.stages.iter().map(position_bits).chain([spec.log2_n()]).collect();
    let intake =
        intake::build(format!("{}_intake", spec.name), spec.n, spec.width, position_bits[0]);
    let ports = [("rst", rst), ("in_valid", in_valid), ("in_re", data.re), ("in_im", data.im)];
    let mut stream = m.instance("intake", intake.module, &ports);
    let c = Clocked { m, rst, en: stream["en"] };

    let mut stages = Vec::new();
    for (index, (stage, name)) in plan.stages.iter().zip(stage_names(plan)).enumerate() {
        let site = Site {
            module_name: format!("{}_{name}", spec.name),
            stage,
            device: &plan.device,
            in_position_bits: position_bits[index],
            out_position_bits: position_bits[index + 1],
        };
        let Block { module, latency } = match &stage.kind {
            Kind::Butterfly(kind) => butterfly::build(&site, kind, spec.inverse),
            Kind::Rotator(kind) => rotator::build(&site, kind),
            Kind::Requantize(kind) => {
                requantize::build(&site, kind, (index > 0).then(|| Turns::of(plan)).as_ref())
            }
            Kind::Reorder(kind) => reorder::build(&site, kind),
        };
        let (ram_bits, rom_bits) = module.memory_bits();
        m.paragraph("");
        stream = c.instance(&name, module, &connections(&stream));
        stages.push(BuiltStage { name, latency, ram_bits, rom_bits });
    }
    drive_outputs(m, c.en, &stream, spec.output_order);

    let latency = intake.latency + stages.iter().map(|stage| stage.latency).sum::<usize>();
    let mut top = m.finish();
    top.doc = header::text(plan, latency);
    let reset_style =
        if spec.async_reset { ResetStyle::Asynchronous } else { ResetStyle::Synchronous };
    Ok(Core { circuit: Circuit::new(top, "clk", reset_style)?, latency, stages })
}

fn position_bits(stage: &Stage) -> u32 {
    match &stage.kind {
        Kind::Butterfly(kind) => butterfly::position_bits(kind),
        Kind::Rotator(kind) => rotator::position_bits(kind),
        Kind::Requantize(_) => 0,
        Kind::Reorder(kind) => kind.n.ilog2(),
    }
}

fn stage_names(plan: &Plan) -> Vec<String> {
    let (mut butterflies, mut rotators) = (0, 0);
    let numbered = |stem: &str, count: &mut u32| {
        *count += 1;
        format!("{stem}{count}")
    };
    let names = plan.stages.iter().map(|stage| match stage.kind {
        Kind::Butterfly(_) => numbered("butterfly", &mut butterflies),
        Kind::Rotator(_) => numbered("rotator", &mut rotators),
        Kind::Requantize(_) if butterflies == 0 => "narrow".to_owned(),
        Kind::Requantize(_) => "round".to_owned(),
        Kind::Reorder(_) => "reorder".to_owned(),
    });
    names.collect()
}

fn drive_outputs<'m>(m: &'m Builder, en: Signal<'m>, last: &Outputs<'m>, order: Order) {
    m.paragraph("A sample leaves on the clock that moves the pipeline on.");
    let position = last["out_position"];
    let index = match order {
        Order::Natural => position,
        Order::BitReversed => position.reversed(),
        Order::Centered => position ^ (1 << (position.width() - 1)),
    };
    let port = |name, value| m.output(m.wire(name, value));
    let valid = port("out_valid", last["out_valid"] & en);
    port("out_re", last["out_re"]);
    port("out_im", last["out_im"]);
    port("out_index", index);
    port("out_last", valid & position.is_all_ones());
    port("out_overflow", valid & last["out_overflow"]);
}
