//! What a chain is meant to compute, in floating point. It sees the window, the taps, the list of transforms
//! and the orders at the two ends, and no stage.

use std::sync::Arc;

use num_complex::{Complex, Complex64};
use pipefft_plan::{Chain, Order, Setting, Weights};

use crate::float::{Algorithm, Dif, Filter, Method, Operations, Transform};

pub struct Reference {
    window: Option<Arc<Weights>>,
    /// Takes the place of the transforms. The number is the power of two that all taps are multiples of.
    filter: Option<(Filter, Option<f64>)>,
    /// For each transform, whether it is an inverse one.
    directions: Vec<bool>,
    /// From the largest size down, by halves.
    sizes: Vec<OfSize>,
    spectrum: Vec<Complex64>,
    spare: Vec<Complex64>,
}

enum Fft {
    /// Saves its reordering, as the output is gathered anyway.
    Radix2(Dif),
    General(Box<dyn Transform>),
}

struct OfSize {
    fft: Fft,
    /// The bin number of each output sample.
    bins: Vec<u32>,
    /// Where the input has each time sample.
    input_positions: Vec<u32>,
    /// Where the float FFT leaves each bin, and each output sample: forward, and inverse.
    bin_positions: [Vec<u32>; 2],
    output_positions: [Vec<u32>; 2],
}

impl OfSize {
    fn new(chain: &Chain, n: usize) -> OfSize {
        let bins: Vec<u32> = chain.output().indices(n).map(|bin| bin as u32).collect();
        let (fft, order) =
            match (!n.is_power_of_two()).then(|| Algorithm::for_length(n).plan(n)).flatten() {
                Some(general) => (Fft::General(general), Order::Natural),
                None => (Fft::Radix2(Dif::new(n)), Order::BitReversed),
            };
        let forward = order.positions(n);
        // An inverse transform is a forward one read backwards.
        let inverse = (0..n).map(|bin| forward[(n - bin) % n]).collect();
        let bin_positions: [Vec<u32>; 2] = [forward, inverse];
        let of_output =
            |positions: &Vec<u32>| bins.iter().map(|&bin| positions[bin as usize]).collect();
        OfSize {
            fft,
            input_positions: chain.input().port_order().positions(n),
            output_positions: bin_positions.each_ref().map(of_output),
            bin_positions,
            bins,
        }
    }
}

impl Reference {
    pub fn new(chain: &Chain) -> Reference {
        let convolution = chain.convolution.as_deref();
        // Bluestein's two transforms make one, in the direction of the first.
        let transforms = chain.transforms.iter().take(convolution.map_or(usize::MAX, |_| 1));
        Reference {
            window: chain.window.clone(),
            filter: convolution.and_then(|it| {
                let taps = it.taps.as_ref()?;
                let is_step =
                    |step: &f64| taps.distance_from_whole(1.0 / step) < 8.0 * f64::EPSILON;
                let step = (0..=8).map(|bits| 0.5_f64.powi(bits)).find(is_step);
                Some((Filter::new(&taps.values, it.length, Method::OverlapAdd), step))
            }),
            directions: transforms.map(|transform| transform.inverse).collect(),
            sizes: chain.input().frame.sizes().into_iter().map(|n| OfSize::new(chain, n)).collect(),
            spectrum: Vec::new(),
            spare: Vec::new(),
        }
    }

    /// A filter forgets its earlier frames.
    pub fn reset(&mut self) {
        self.filter.iter_mut().for_each(|(filter, _)| filter.reset());
    }

    /// The bin number of each output sample of a frame of `n`.
    #[inline]
    pub fn bins(&self, n: usize) -> &[u32] {
        &self.sizes[self.halvings(n)].bins
    }

    /// The exact output in its LSBs, not clipped. Both are in the order of the core's ports.
    pub fn run(
        &mut self,
        input: &[Complex<i64>],
        setting: Setting,
    ) -> impl Iterator<Item = Complex64> + Clone {
        let size = &self.sizes[self.halvings(setting.n)];
        let scale = 0.5_f64.powi(setting.shift as i32);
        let in_time = size.input_positions.iter().map(|&position| input[position as usize]);
        self.spectrum.clear();
        self.spectrum.extend(in_time.map(|x| Complex::new(x.re as f64, x.im as f64) * scale));
        if let Some(window) = &self.window {
            self.spectrum
                .iter_mut()
                .zip(window.of_size(setting.n))
                .for_each(|(x, weight)| *x *= weight);
        }
        let mut direction = None;
        if let Some((filter, step)) = &mut self.filter {
            filter.apply(&mut self.spectrum, &mut Operations::default());
            // Floating point would leave a whole result a trace off, and its exact output with an error.
            if let Some(step) = step.map(|step| step * scale) {
                let snap = |part: f64| (part / step).round() * step;
                self.spectrum.iter_mut().for_each(|y| *y = Complex::new(snap(y.re), snap(y.im)));
            }
        }
        for &inverse in self.directions.iter().filter(|_| self.filter.is_none()) {
            if let Some(before) = direction {
                let positions: &Vec<u32> = &size.bin_positions[before];
                std::mem::swap(&mut self.spectrum, &mut self.spare);
                self.spectrum.clear();
                self.spectrum.extend(positions.iter().map(|&at| self.spare[at as usize]));
            }
            match &size.fft {
                Fft::Radix2(fft) => {
                    fft.forward_unordered(&mut self.spectrum, &mut Operations::default())
                }
                Fft::General(fft) => fft.forward(&mut self.spectrum, &mut Operations::default()),
            }
            direction = Some(usize::from(inverse ^ setting.inverse ^ self.directions[0]));
        }
        let positions = direction.map_or(&size.bins, |last| &size.output_positions[last]);
        positions.iter().map(|&at| self.spectrum[at as usize])
    }

    #[inline]
    fn halvings(&self, n: usize) -> usize {
        (self.sizes[0].input_positions.len().trailing_zeros() - n.trailing_zeros()) as usize
    }
}
