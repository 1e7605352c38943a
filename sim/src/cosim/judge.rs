//! Holds finished frames against the floating-point model, and shows them to observers.

use std::f64::consts::SQRT_2;

use num_complex::{Complex, Complex64};
use pipefft_golden::bit_true::Frame;
use pipefft_golden::float::{Algorithm, Dif, Operations, Transform};
use pipefft_golden::metrics::Errors;
use pipefft_plan::{Order, Plan, Setting, Spec};

use super::Outcome;
use crate::SimError;

/// One frame, with everything in the order of the core's ports.
pub struct FrameResult<'a> {
    pub index: u64,
    pub setting: Setting,
    pub input: &'a [Complex<i64>],
    pub output: &'a Frame,
    /// The bin number of each output sample.
    pub bins: &'a [u32],
    /// The exact transform in output LSBs, clipped to the output's range.
    pub exact: &'a [Complex64],
    /// What one of this frame's LSBs weighs in those of DFT / N, with block floating point. Else 1.
    pub gain: f64,
}

pub trait Observer {
    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError>;
}

enum Fft {
    /// Saves its reordering, as the output is gathered anyway.
    Radix2(Dif),
    General(Box<dyn Transform>),
}

/// The float model for one frame size.
struct Reference {
    fft: Fft,
    /// The bin number of each output sample.
    bins: Vec<u32>,
    /// Where the input has each time sample.
    input_positions: Vec<u32>,
    /// Where the float FFT leaves each output sample, forward and inverse.
    spectrum_positions: [Vec<u32>; 2],
}

impl Reference {
    fn new(spec: &Spec, n: usize) -> Reference {
        let in_frame = (n - spec.inserted_prefix()..n).chain(0..n);
        let bins: Vec<u32> =
            in_frame.map(|position| spec.output_order.index_at(position, n) as u32).collect();
        let (fft, order) =
            match (!n.is_power_of_two()).then(|| Algorithm::MixedRadix.plan(n)).flatten() {
                Some(general) => (Fft::General(general), Order::Natural),
                None => (Fft::Radix2(Dif::new(n)), Order::BitReversed),
            };
        let positions = order.positions(n);
        // An inverse transform is a forward one read backwards.
        let of_direction = |inverse| {
            bins.iter()
                .map(|&bin| positions[if inverse { (n - bin as usize) % n } else { bin as usize }])
                .collect()
        };
        Reference {
            fft,
            input_positions: spec.input_order.positions(n),
            spectrum_positions: [false, true].map(of_direction),
            bins,
        }
    }
}

pub struct Judge<'a> {
    plan: &'a Plan,
    observers: Vec<&'a mut (dyn Observer + Send)>,
    /// From the largest size down, by halves.
    references: Vec<Reference>,
    spectrum: Vec<Complex64>,
    exact: Vec<Complex64>,
    pub outcome: Outcome,
}

impl<'a> Judge<'a> {
    pub fn new(plan: &'a Plan, observers: Vec<&'a mut (dyn Observer + Send)>) -> Judge<'a> {
        let references =
            plan.spec.sizes().into_iter().map(|n| Reference::new(&plan.spec, n)).collect();
        Judge {
            plan,
            observers,
            references,
            spectrum: Vec::new(),
            exact: Vec::new(),
            outcome: Outcome::default(),
        }
    }

    #[inline]
    pub fn bins(&self, n: usize) -> &[u32] {
        &self.references[self.halvings(n)].bins
    }

    /// `clock` is that of the frame's last output.
    pub fn frame(
        &mut self,
        input: &[Complex<i64>],
        setting: Setting,
        output: &Frame,
        clock: u64,
    ) -> Result<(), SimError> {
        self.transform(input, Setting { shift: output.shift, ..setting });
        let mut errors = Errors::default();
        // A cyclic prefix would count its samples twice.
        let prefix = output.len() - setting.n;
        output
            .samples()
            .zip(&self.exact)
            .skip(prefix)
            .for_each(|(got, &exact)| errors.add(got, exact));
        let (index, bound, spec) = (self.outcome.frames, self.tolerance(), &self.plan.spec);
        if errors.worst() > bound {
            self.outcome.fail(clock, || {
                format!(
                    "frame {index}: a bin is {:.1} LSB from the floating-point model, and rounding explains at most {bound:.1}",
                    errors.worst()
                )
            });
        }
        let gain = if spec.block_float {
            2_f64.powi(output.shift as i32 - setting.n.ilog2() as i32)
        } else {
            1.0
        };
        self.outcome.frames += 1;
        self.outcome.errors.merge(&errors, gain);
        let saturated = output.overflow.iter().filter(|&&flag| flag).count() as u64;
        if saturated > 0 {
            let positions = &self.references[self.halvings(setting.n)].spectrum_positions
                [usize::from(setting.inverse)];
            errors = Errors::default();
            output
                .samples()
                .zip(positions)
                .skip(prefix)
                .for_each(|(got, &at)| errors.add(got, self.spectrum[at as usize]));
        }
        self.outcome.saturated += saturated;
        self.outcome.errors_with_saturation.merge(&errors, gain);
        let bins = &self.references[self.halvings(setting.n)].bins;
        let result = FrameResult { index, setting, input, output, bins, exact: &self.exact, gain };
        self.observers.iter_mut().try_for_each(|observer| observer.frame(&result))
    }

    #[inline]
    fn halvings(&self, n: usize) -> usize {
        (self.plan.spec.n.trailing_zeros() - n.trailing_zeros()) as usize
    }

    fn transform(&mut self, input: &[Complex<i64>], setting: Setting) {
        let reference = &self.references[self.halvings(setting.n)];
        let scale = 0.5_f64.powi(setting.shift as i32);
        let in_time = reference.input_positions.iter().map(|&position| input[position as usize]);
        self.spectrum.clear();
        self.spectrum.extend(in_time.map(|x| Complex::new(x.re as f64, x.im as f64) * scale));
        match &reference.fft {
            Fft::Radix2(radix_2) => {
                radix_2.forward_unordered(&mut self.spectrum, &mut Operations::default())
            }
            Fft::General(general) => {
                general.forward(&mut self.spectrum, &mut Operations::default())
            }
        }
        let rail = 2_f64.powi(self.plan.out_width() as i32 - 1);
        let clip = |x: f64| x.clamp(-rail, rail - 1.0);
        let in_port_order = reference.spectrum_positions[usize::from(setting.inverse)]
            .iter()
            .map(|&position| self.spectrum[position as usize]);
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
