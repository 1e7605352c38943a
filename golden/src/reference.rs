//! The floating-point reference: what a core is meant to compute, without rounding or saturation.
//!
//! It reads only the window, the filter taps, the list of transforms and the sample order at the
//! input and the output. It never looks at the pipeline's stages, so it cannot share a mistake with
//! them.

use num_complex::{Complex, Complex64};
use pipefft_plan::{Chain, Order, Setting, Taps};

use crate::codes::to_float;
use crate::float::{Dft, Dif, Filter, Method, Operations, Window, fastest, mirror};

pub struct Reference {
    window: Option<Window>,
    /// Set for a FIR core, for which the reference runs this filter and no transform.
    filter: Option<Filter>,
    /// The largest of 1, 1/2 … 1/256 of which all taps are whole multiples, if there is one. The
    /// exact results are then multiples of this step too.
    tap_step: Option<f64>,
    /// For each transform, whether it is an inverse one. A frame may reverse them all at run time.
    directions: Vec<bool>,
    /// One entry for each frame size that the core takes. Each size is half the one before.
    sizes: Vec<SizeTables>,
    /// Whether the input is bins 0 to N/2 of real samples, which stand for the whole spectrum.
    mirrors: bool,
    /// The frame being worked on. It is kept to save an allocation per frame.
    values: Vec<Complex64>,
}

enum Fft {
    /// For a power of two. It leaves the bins in bit-reversed order, because the look-up that puts
    /// them in the core's output order can undo that for free. `Dif` is the decimation-in-frequency
    /// FFT.
    Radix2(Dif),
    /// For any other length. It gives the bins in natural order.
    General(Box<dyn Dft>),
}

/// The transform and the index tables for one frame size.
struct SizeTables {
    /// `None` if the core is a filter.
    fft: Option<Fft>,
    /// The samples of the longest prefix at the output. The tables of output samples start with it.
    longest_prefix: usize,
    /// The bin number of each output sample.
    bins: Vec<u32>,
    /// For each time index, its position in the core's input.
    input_positions: Vec<u32>,
    /// The position of each bin in the result of `fft`: for a forward transform, and for an inverse one.
    bin_positions: [Vec<u32>; 2],
    /// The position of each of the core's output samples in the result of `fft`: for a forward
    /// transform, and for an inverse one.
    output_positions: [Vec<u32>; 2],
}

impl SizeTables {
    fn new(chain: &Chain, n: usize, is_filter: bool) -> SizeTables {
        let longest_prefix = chain.output().frame.prefix.longest_for(n);
        let bins = Vec::from_iter(chain.output().indices(n, longest_prefix).map(|bin| bin as u32));
        let (fft, order) = match n.is_power_of_two() {
            _ if is_filter => (None, Order::Natural),
            true => (Some(Fft::Radix2(Dif::new(n))), Order::BitReversed),
            false => (Some(Fft::General(fastest(n))), Order::Natural),
        };
        let forward = order.positions(n);
        // An inverse transform is a forward one with its bins read backwards.
        let inverse = (0..n).map(|bin| forward[(n - bin) % n]).collect();
        let bin_positions: [Vec<u32>; 2] = [forward, inverse];
        let of_output =
            |positions: &Vec<u32>| bins.iter().map(|&bin| positions[bin as usize]).collect();
        let output_positions = bin_positions.each_ref().map(of_output);
        let input_positions = chain.input().port_order().positions(n);
        SizeTables { fft, longest_prefix, bins, input_positions, bin_positions, output_positions }
    }
}

impl Reference {
    pub fn new(chain: &Chain) -> Reference {
        let convolution = chain.convolution.as_deref();
        let taps = convolution.and_then(|it| it.taps.as_ref());
        // The two transforms of Bluestein's algorithm compute one DFT, in the direction of the
        // first.
        let transforms = chain.transforms.iter().take(convolution.map_or(usize::MAX, |_| 1));
        // `distance_from_whole(s)` is how far the taps, multiplied by `s`, are from whole numbers.
        let step = |taps: &Taps| {
            let is_step = |step: &f64| taps.distance_from_whole(1.0 / step) < 8.0 * f64::EPSILON;
            (0..=8).map(|bits| 0.5_f64.powi(bits)).find(is_step)
        };
        let mirrors = chain.input().frame.has_nyquist;
        let sizes = if mirrors { chain.output() } else { chain.input() }.frame.sizes().into_iter();
        Reference {
            window: chain.window.as_ref().map(Window::new),
            filter: taps
                .map(|taps| Filter::new(&taps.values, chain.transforms[0].n, Method::OverlapAdd)),
            tap_step: taps.and_then(step),
            directions: transforms.map(|transform| transform.inverse).collect(),
            sizes: sizes.map(|n| SizeTables::new(chain, n, taps.is_some())).collect(),
            mirrors,
            values: Vec::new(),
        }
    }

    /// Forgets all earlier frames, as a reset of the core does.
    pub fn reset(&mut self) {
        self.filter.iter_mut().for_each(Filter::reset);
        self.window.iter_mut().for_each(Window::reset);
    }

    /// The bin number of each output sample of a frame with this `setting`.
    #[inline]
    pub fn bins(&self, setting: Setting) -> &[u32] {
        let size = &self.sizes[self.halvings(setting.n)];
        &size.bins[size.longest_prefix - setting.inserted()..]
    }

    /// Returns the exact output for the next frame of `channel`, in output LSBs and not clipped. Input and output are
    /// in the order of the core's ports.
    pub fn run(
        &mut self,
        channel: usize,
        input: &[Complex<i64>],
        setting: Setting,
    ) -> impl Iterator<Item = Complex64> + Clone {
        let (size, values) = (&self.sizes[self.halvings(setting.n)], &mut self.values);
        // The transforms count their arithmetic in an `Operations`. Nothing reads that count here.
        let (scale, uncounted) = (0.5_f64.powi(setting.shift as i32), &mut Operations::default());
        values.clear();
        if self.mirrors {
            values.extend(input.iter().copied().map(to_float));
            mirror(values, setting.n);
        } else {
            values.extend(size.input_positions.iter().map(|&at| to_float(input[at as usize])));
        }
        // The window comes before the scaling, because the frames that it spans may differ in their shift.
        self.window.iter_mut().for_each(|window| window.apply(channel, values));
        values.iter_mut().for_each(|x| *x *= scale);
        self.filter.iter_mut().for_each(|filter| filter.apply(channel, values, uncounted));
        // Removes the floating-point error from results that are known to be multiples of the step.
        // A core that is exact would otherwise seem to have an error.
        if let Some(step) = self.tap_step.map(|step| step * scale) {
            let snap = |part: f64| (part / step).round() * step;
            values.iter_mut().for_each(|y| *y = Complex::new(snap(y.re), snap(y.im)));
        }
        // The direction of the latest transform, as an index into the position tables: 0 for
        // forward, 1 for inverse.
        let mut direction = None::<usize>;
        for (&inverse, fft) in self.directions.iter().zip(size.fft.iter().cycle()) {
            // Puts the previous transform's bins in natural order.
            if let Some(before) = direction {
                *values =
                    size.bin_positions[before].iter().map(|&at| values[at as usize]).collect();
            }
            match fft {
                Fft::Radix2(fft) => fft.forward_unordered(values, uncounted),
                Fft::General(fft) => fft.forward(values, uncounted),
            }
            // If the frame's run-time direction differs from the first transform's, every transform
            // is reversed.
            direction = Some(usize::from(inverse ^ setting.inverse ^ self.directions[0]));
        }
        if self.mirrors {
            values.iter_mut().for_each(|sample| sample.im = 0.0);
        }
        let positions = direction.map_or(&size.bins, |last| &size.output_positions[last]);
        let positions = &positions[size.longest_prefix - setting.inserted()..];
        positions.iter().map(|&at| self.values[at as usize])
    }

    /// Returns log2(largest size / `n`), which is the index of size `n` in `sizes`.
    #[inline]
    fn halvings(&self, n: usize) -> usize {
        (self.sizes[0].input_positions.len().trailing_zeros() - n.trailing_zeros()) as usize
    }
}
