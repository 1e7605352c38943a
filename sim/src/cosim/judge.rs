//! Holds finished frames against the floating-point model, and shows them to observers.

use std::f64::consts::SQRT_2;

use num_complex::{Complex, Complex64};
use pipefft_golden::bit_true::Frame;
use pipefft_golden::float::Dif;
use pipefft_golden::metrics::Errors;
use pipefft_plan::{Order, Plan};

use super::Outcome;
use crate::SimError;

/// One frame, with everything in the order of the core's ports.
pub struct FrameResult<'a> {
    pub index: u64,
    pub input: &'a [Complex<i64>],
    pub output: &'a Frame,
    /// The bin number of each output sample.
    pub bins: &'a [u32],
    /// The exact transform in output LSBs, clipped to the output's range.
    pub exact: &'a [Complex64],
    /// What one of this frame's LSBs weighs in those of the core's usual scaling.
    pub gain: f64,
}

pub trait Observer {
    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError>;
}

pub struct Judge<'a> {
    plan: &'a Plan,
    observers: Vec<&'a mut (dyn Observer + Send)>,
    fft: Dif,
    pub bins: Vec<u32>,
    /// Where the input has each time sample, and where the float FFT leaves each output sample.
    input_positions: Vec<u32>,
    spectrum_positions: Vec<u32>,
    spectrum: Vec<Complex64>,
    exact: Vec<Complex64>,
    pub outcome: Outcome,
}

impl<'a> Judge<'a> {
    pub fn new(plan: &'a Plan, observers: Vec<&'a mut (dyn Observer + Send)>) -> Judge<'a> {
        let (spec, n) = (&plan.spec, plan.spec.n);
        let bins: Vec<u32> =
            (0..n).map(|position| spec.output_order.index_at(position, n) as u32).collect();
        // An inverse transform is a forward one read backwards.
        let forward_bin =
            |bin: u32| if spec.inverse { (n - bin as usize) % n } else { bin as usize };
        Judge {
            plan,
            observers,
            fft: Dif::new(n),
            input_positions: (0..n).map(|t| spec.input_order.position_of(t, n) as u32).collect(),
            spectrum_positions: bins
                .iter()
                .map(|&bin| Order::BitReversed.position_of(forward_bin(bin), n) as u32)
                .collect(),
            bins,
            spectrum: Vec::new(),
            exact: Vec::new(),
            outcome: Outcome::default(),
        }
    }

    /// `clock` is that of the frame's last output.
    pub fn frame(
        &mut self,
        input: &[Complex<i64>],
        output: &Frame,
        clock: u64,
    ) -> Result<(), SimError> {
        self.transform(input);
        let mut errors = Errors::default();
        output.samples().zip(&self.exact).for_each(|(got, &exact)| errors.add(got, exact));
        let index = self.outcome.frames;
        let bound = self.tolerance();
        if errors.worst() > bound {
            self.outcome.fail(clock, || {
                format!(
                    "frame {index}: a bin is {:.1} LSB from the floating-point model, and rounding explains at most {bound:.1}",
                    errors.worst()
                )
            });
        }
        self.outcome.frames += 1;
        self.outcome.errors.merge(&errors);
        self.outcome.saturated += output.overflow.iter().filter(|&&flag| flag).count() as u64;
        let result =
            FrameResult { index, input, output, bins: &self.bins, exact: &self.exact, gain: 1.0 };
        self.observers.iter_mut().try_for_each(|observer| observer.frame(&result))
    }

    fn transform(&mut self, input: &[Complex<i64>]) {
        let spec = &self.plan.spec;
        let scale = 0.5_f64.powi(spec.shift as i32);
        let in_time = self.input_positions.iter().map(|&position| input[position as usize]);
        self.spectrum.clear();
        self.spectrum.extend(in_time.map(|x| Complex::new(x.re as f64, x.im as f64) * scale));
        self.fft.forward_unordered(&mut self.spectrum);
        let rail = 2_f64.powi(self.plan.out_width() as i32 - 1);
        let clip = |x: f64| x.clamp(-rail, rail - 1.0);
        let in_port_order =
            self.spectrum_positions.iter().map(|&position| self.spectrum[position as usize]);
        self.exact.clear();
        self.exact.extend(in_port_order.map(|z| Complex::new(clip(z.re), clip(z.im))));
    }

    /// The plan's worst case, and what `f64` itself may lose on the largest result.
    fn tolerance(&self) -> f64 {
        let spec = &self.plan.spec;
        let largest = 2_f64.powi((spec.width + spec.log2_n()) as i32 - spec.shift as i32);
        self.plan.accuracy.error_bound_lsb * SQRT_2 + 8.0 * largest * f64::EPSILON
    }
}
