//! Checks a user's options as a whole: the length, the conflicts, and the word growth of a
//! convolution.

use super::choices::Algorithm;
use super::conflicts;
use super::table::in_range;
use super::table::{Options, Spec};
use crate::error::OptionError;
use crate::length::{LONGEST, LONGEST_BLUESTEIN, is_supported};
use crate::weights::Weights;

impl Spec {
    pub fn new(options: &Options) -> Result<Spec, OptionError> {
        // `with_flags` runs this check, and records the command-line flags that give the same spec.
        // `resolve` fills in the defaults, and checks each option by itself.
        Spec::with_flags(options, |options| {
            conflicts::check(options, Some(length(options)?))?;
            let spec = Spec::resolve(options)?;
            spec.check_growth(spec.shift).map(|()| spec)
        })
    }

    /// The spec of a transform that is only computed in floating point, and so may have any
    /// positive length.
    pub fn of_any_length(options: &Options) -> Result<Spec, OptionError> {
        // Without a length, the rules that involve the length are left out.
        conflicts::check(options, None)?;
        // Such a transform rounds nothing away, so it takes every shift that some core takes.
        let mut spec = Spec::resolve(&Options { shift: None, ..options.clone() })?;
        let shift = in_range("--shift", options.shift, 0..=spec.width + LONGEST.ilog2() - 1)?;
        spec.shift = shift.unwrap_or(spec.shift);
        Ok(spec)
    }

    /// The narrowest twiddles that a convolution can have at this shift. With fewer bits, the
    /// product with its spectrum would have no bit below the output's last. It is 0 for a plain
    /// transform.
    pub fn least_twiddle_width(&self, shift: u32) -> u32 {
        let least = |growth: i32| growth - self.inner_length().ilog2() as i32 - shift as i32 + 4;
        self.convolution_growth().map_or(0, |growth| least(growth).max(0) as u32)
    }

    /// The bits by which a convolution can widen a sample. `None` for a plain transform.
    fn convolution_growth(&self) -> Option<i32> {
        let of_bluestein = (self.algorithm == Algorithm::Bluestein)
            .then(|| (self.log2_n() + self.weights().map_or(0, Weights::growth_bits)) as i32);
        self.filter.as_ref().map(|taps| taps.growth()).or(of_bluestein)
    }

    /// Refuses a shift that would leave a convolution no result, or inner words too wide for the
    /// 64-bit integers of the bit-true model. Also refuses a `--twiddle-width` that is too small.
    pub fn check_growth(&self, shift: u32) -> Result<(), OptionError> {
        /// The limit on a result's bits plus log2 of the transform length, which counts as 10 at
        /// least. The rest of the 64 bits is margin.
        const MOST_BITS: i32 = 52;
        let Some(growth) = self.convolution_growth() else { return Ok(()) };
        let what = match &self.filter {
            Some(taps) => format!("taps whose magnitudes add up to {:.3e}", taps.largest_gain),
            None => format!("--algorithm bluestein at --n {}", self.n),
        };
        // The bits of the largest result, and the narrowest twiddles.
        let (bits, least) =
            (self.width as i32 + growth - shift as i32, self.least_twiddle_width(shift));
        let excess = bits + self.inner_length().ilog2().max(10) as i32 - MOST_BITS;
        let fault = match self.twiddle_width.filter(|&given| given < least) {
            _ if bits < 1 => "every result would round to zero".to_owned(),
            _ if excess > 0 => {
                format!(
                    "a word inside would pass 64 bits; the nearest allowed value is --shift {}",
                    shift as i32 + excess
                )
            }
            Some(given) => format!("--twiddle-width must be {least} or more, not {given}"),
            None => return Ok(()),
        };
        Err(OptionError::Convolution(format!(
            "with {what}, {} bits in and a shift of {shift}, {fault}",
            self.width
        )))
    }
}

/// `--n`, if a core can have that length. The error names the nearest lengths that suit the other
/// options.
fn length(options: &Options) -> Result<usize, OptionError> {
    let (value, longest, longest_bluestein) = (options.n, LONGEST as i64, LONGEST_BLUESTEIN as i64);
    // Whether Bluestein's algorithm can make this length.
    let in_reach = (2..=longest_bluestein).contains(&value);
    if options.algorithm == Algorithm::Bluestein {
        let refusal = OptionError::Range { flag: "--n", value, min: 2, max: longest_bluestein };
        return if in_reach { Ok(value as usize) } else { Err(refusal) };
    }
    if let Some(n) = usize::try_from(value).ok().filter(|&n| is_supported(n)) {
        return Ok(n);
    }
    let nearest = |works: &dyn Fn(usize) -> bool| {
        let works = |&n: &i64| is_supported(n as usize) && works(n as usize);
        let below = (2..=value.min(longest)).rfind(works);
        Vec::from_iter(below.into_iter().chain((value.max(2)..=longest).find(works)))
    };
    let holds_taps = |n| options.filter.as_ref().is_none_or(|taps| n >= taps.shortest_length());
    let holds_lanes = |n| options.lanes.is_none_or(|lanes| lanes <= n as i64 / 2);
    let suited =
        nearest(&|n| holds_taps(n) && holds_lanes(n) && conflicts::check(options, Some(n)).is_ok());
    let bluestein = Options { algorithm: Algorithm::Bluestein, ..options.clone() };
    Err(OptionError::Length {
        value,
        suits_bluestein: in_reach && conflicts::check(&bluestein, Some(value as usize)).is_ok(),
        // Options that conflict at every length get their own message next.
        nearest: if suited.is_empty() { nearest(&|_| true) } else { suited },
    })
}
