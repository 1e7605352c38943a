//! The bit-true model: the plan's stages as textbook integer arithmetic on a whole frame.
//!
//! It has no clock and no word widths but the output's. Hardware that wraps therefore differs.

mod frame;
mod rounding;
mod stages;

pub use frame::Frame;
pub use rounding::round;

use std::collections::BTreeMap;
use std::mem;

use multiversion::multiversion;
use num_complex::Complex;
use pipefft_plan::{Butterfly, Kind, Plan, Setting, Stage};

use stages::Rotation;

/// Shorter twiddle tables are repeated, as a short loop wastes most of a vector unit.
const SHORTEST_TABLE: usize = 256;

/// What a stage needs besides its plan.
enum Table {
    None,
    Rotation(Rotation),
    Roots(Vec<Complex<i128>>),
    /// For each frame size, where each output sample comes from.
    Sources(BTreeMap<usize, Vec<u32>>),
}

pub struct Model {
    plan: Plan,
    tables: Vec<Table>,
    spare: Frame,
}

impl Model {
    pub fn new(plan: &Plan) -> Model {
        Model {
            plan: plan.clone(),
            tables: plan.stages.iter().map(|stage| table(plan, stage)).collect(),
            spare: Frame::default(),
        }
    }

    /// Both frames are in the order of the core's ports. The input has no cyclic prefix.
    pub fn transform(&mut self, input: &[Complex<i64>], setting: Setting, output: &mut Frame) {
        self.transform_watched(input, setting, output, |_, _| ());
    }

    /// Also shows `watch` the frame after each stage, with the stage's index in the plan.
    pub fn transform_watched(
        &mut self,
        input: &[Complex<i64>],
        setting: Setting,
        frame: &mut Frame,
        mut watch: impl FnMut(usize, &Frame),
    ) {
        let (plan, is_swapped) = (&self.plan, setting.inverse != self.plan.spec.inverse);
        frame.load(input);
        frame.shift = setting.shift;
        // Swapping re and im on both sides reverses the direction.
        if is_swapped {
            mem::swap(&mut frame.re, &mut frame.im);
        }
        for index in plan.first_stage(setting.n)..plan.stages.len() {
            apply(
                plan,
                &plan.stages[index],
                &self.tables[index],
                setting.n,
                frame,
                &mut self.spare,
            );
            watch(index, frame);
        }
        if is_swapped {
            mem::swap(&mut frame.re, &mut frame.im);
        }
    }
}

fn table(plan: &Plan, stage: &Stage) -> Table {
    let spec = &plan.spec;
    match &stage.kind {
        Kind::Rotator(rotator) => {
            let length = SHORTEST_TABLE.next_multiple_of(rotator.length);
            let twiddles = (0..length).map(|position| rotator.twiddle(position));
            let (cos, sin) = twiddles.map(|twiddle| (twiddle.re, twiddle.im)).unzip();
            let is_wide = stage.input.width + rotator.twiddle_width() > 62;
            Table::Rotation(Rotation {
                cos,
                sin,
                jammed: rotator.jammed_bits,
                dropped: stage.dropped_bits(),
                is_wide,
            })
        }
        Kind::OddButterfly(butterfly) => {
            let roots = (0..butterfly.radix).map(|exponent| butterfly.root(exponent));
            let sign = if butterfly.inverse { 1 } else { -1 };
            Table::Roots(
                roots
                    .map(|root| Complex::new(root.re.into(), i128::from(sign * root.im)))
                    .collect(),
            )
        }
        Kind::Reorder(reorder) => {
            let sources = |size: usize| {
                let (reorder, block) = (reorder.within(size), reorder.block().min(size));
                (
                    size,
                    (0..size)
                        .map(|at| (at - at % block + reorder.source(at % block)) as u32)
                        .collect(),
                )
            };
            Table::Sources(spec.sizes().into_iter().map(sources).collect())
        }
        Kind::Wrap(wrap) => Table::Sources(
            [(wrap.n, (0..wrap.length).map(|at| ((wrap.start + at) % wrap.n) as u32).collect())]
                .into(),
        ),
        _ => Table::None,
    }
}

#[multiversion(targets("x86_64+avx2+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn apply(
    plan: &Plan,
    stage: &Stage,
    table: &Table,
    size: usize,
    frame: &mut Frame,
    spare: &mut Frame,
) {
    let spec = &plan.spec;
    match (&stage.kind, table) {
        // With its span a constant, a short butterfly is vectorized across blocks.
        (&Kind::Butterfly(Butterfly { span, twist_bit }), _) => match span {
            1 => stages::butterfly(frame, 1, twist_bit, spec.inverse),
            2 => stages::butterfly(frame, 2, twist_bit, spec.inverse),
            4 => stages::butterfly(frame, 4, twist_bit, spec.inverse),
            8 => stages::butterfly(frame, 8, twist_bit, spec.inverse),
            _ => stages::butterfly(frame, span, twist_bit, spec.inverse),
        },
        (_, Table::Rotation(rotation)) if rotation.is_wide => {
            stages::rotate::<i128>(frame, rotation)
        }
        (_, Table::Rotation(rotation)) => stages::rotate::<i64>(frame, rotation),
        (Kind::OddButterfly(butterfly), Table::Roots(roots)) => {
            stages::odd_butterfly(frame, butterfly, roots, stage.dropped_bits())
        }
        (_, Table::Sources(sources)) => stages::gather(frame, &sources[&size], spare),
        (Kind::Entry(entry), _) if entry.size == size => {
            stages::scale(frame, -(entry.gain_bits as i32))
        }
        (Kind::Measure(measure), _) => {
            frame.shift += stages::measure(frame, measure, stage.input.lsb)
        }
        (Kind::Scale(_), _) => stages::scale(
            frame,
            stage.output.lsb - stage.input.lsb + (frame.shift - spec.shift) as i32,
        ),
        (Kind::Requantize(kind), _) => {
            stages::requantize(frame, kind.rounding, stage.dropped_bits(), stage.output.width)
        }
        _ => {}
    }
}
