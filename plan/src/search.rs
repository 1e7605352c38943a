//! Finds the cheapest word and twiddle widths whose noise stays within `--max-loss`.

use std::ops::RangeInclusive;

use crate::layout::{self, Precision, SitePrecision};
use crate::noise::Model;
use crate::options::TWIDDLE_WIDTHS;
use crate::sites::{self, Place, Site};
use crate::structure::Structure;
use crate::transform::Multiplying;
use crate::{Chain, Device, Radix, Rounding, Runtime, Spec, convolution, cost};

/// The part of `--max-loss` that is spent. The rest covers what the model leaves out.
const SPENT_SHARE: f64 = 0.9;
/// Twiddles that alone take more of the budget than this are what limits accuracy.
const LIMITING_SHARE: f64 = 0.9;
/// Output LSBs by which one rotator's twiddles may bend a full-scale tone, at no loss.
const TONE_ERROR: f64 = 0.5;

/// Below the last bit of any word.
const NO_JAMMING: i32 = -1000;

pub struct Found {
    pub radix: Radix,
    pub chain: Chain,
    pub cost: f64,
    twiddle_noise: f64,
    pub twiddle_limited: bool,
    /// Where the twiddles are too narrow for full-scale tones, roughly their error in LSBs.
    pub tone_error: Option<f64>,
    pub small_shifts: Option<SmallShifts>,
}

impl Found {
    /// Lower is better: what keeps the promise comes before what is small.
    pub fn rank(&self) -> [f64; 3] {
        [
            if self.twiddle_limited { self.twiddle_noise } else { 0.0 },
            self.tone_error.unwrap_or(0.0),
            self.cost,
        ]
    }
}

/// The twiddles of a core with a run-time shift are made for frames that fit the output. A strong
/// frame with a small shift saturates some bins, and has larger errors in the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SmallShifts {
    /// The smallest shift that is right for any frame.
    pub sound_from: u32,
    /// At the core's smallest shift: whether noise loses more than `--max-loss`, and roughly the
    /// error around a full-scale tone.
    pub loses_too_much: bool,
    pub tone_error_lsb: f64,
}

/// Starts from ample widths and keeps taking the cut that saves most for the noise it adds.
pub fn cheapest(spec: &Spec, structure: &Structure, device: &Device) -> Found {
    let search = Search::new(spec, structure, device);
    let mut best = search.evaluate(search.ample());
    // Narrow twiddles also leave a product too few bits to round well.
    let is_coarse = best.rounding_noise > search.model.limit() + search.budget / SPENT_SHARE;
    let twiddle_limited = best.twiddle_noise > LIMITING_SHARE * search.budget || is_coarse;
    // Twiddle noise falls with the signal, so weak signals still gain from careful rounding.
    let noise = |candidate: &Candidate| {
        candidate.rounding_noise + if twiddle_limited { 0.0 } else { candidate.twiddle_noise }
    };
    loop {
        let merit = |candidate: &Candidate| {
            (best.cost - candidate.cost) / (noise(candidate) - noise(&best)).max(1e-12)
        };
        let next = search
            .cuts(&best, !twiddle_limited)
            .into_iter()
            .map(|precision| search.evaluate(precision))
            .filter(|candidate| candidate.cost < best.cost)
            .filter(|candidate| noise(candidate) <= search.model.limit() + search.budget)
            .max_by(|a, b| merit(a).total_cmp(&merit(b)));
        match next {
            Some(candidate) => best = candidate,
            None => {
                let tone_error = search.excess_tone_error(&best.precision);
                let small_shifts = search.small_shifts(&best);
                let Candidate { chain, cost, twiddle_noise, .. } = best;
                return Found {
                    radix: structure.radix,
                    chain,
                    cost,
                    twiddle_noise,
                    twiddle_limited,
                    tone_error,
                    small_shifts,
                };
            }
        }
    }
}

struct Candidate {
    precision: Precision,
    chain: Chain,
    cost: f64,
    rounding_noise: f64,
    twiddle_noise: f64,
}

struct Search<'a> {
    spec: &'a Spec,
    structure: &'a Structure,
    device: &'a Device,
    model: Model<'a>,
    sites: Vec<Site>,
    /// The noise that may come on top of the limit.
    budget: f64,
    /// With a run-time size, the last bit of the samples that go straight to the entries.
    direct_lsb: i32,
}

impl<'a> Search<'a> {
    fn new(spec: &'a Spec, structure: &'a Structure, device: &'a Device) -> Search<'a> {
        let transforms =
            Vec::from_iter(structure.transforms.iter().map(|(transform, _)| *transform));
        let model = Model::new(spec, &transforms, structure.convolution.as_deref());
        let budget = model.budget(libm::exp10(SPENT_SHARE * spec.max_loss / 10.0));
        let sites = sites::all(spec, structure);
        let mut search = Search { spec, structure, device, model, sites, budget, direct_lsb: 0 };
        if spec.window.is_some() {
            search.direct_lsb = search.window_lsb_for_all_sizes();
        }
        search
    }

    /// The model counts whole frames. A window's rounding weighs more in a short one, so it is
    /// kept within the part of the loss that is not spent.
    fn window_lsb_for_all_sizes(&self) -> i32 {
        let (spec, coarsest) = (self.spec, self.coarsest_lsb(Place::before(self.spec.n)));
        let is_quiet = |&lsb: &i32| {
            let noise = |n| self.model.at_output(1.0 / 12.0, lsb + spec.spared_shift(n), n as f64);
            spec.sizes().into_iter().all(|n| noise(n) <= self.budget * (1.0 / SPENT_SHARE - 1.0))
        };
        (coarsest - 32..=coarsest).rfind(is_quiet).unwrap_or(coarsest)
    }

    fn evaluate(&self, mut precision: Precision) -> Candidate {
        let mut chain = layout::chain(self.spec, self.structure, self.device, &precision);
        let mut noise = self.model.of_chain(&chain);
        // A convolution's words must hold its errors too, which hardly depend on those words.
        let bound = |worst: f64| libm::ldexp(worst, self.spec.shift as i32);
        while self.spec.convolves() && precision.error_bound < bound(noise.worst) {
            precision.error_bound = bound(noise.worst);
            chain = layout::chain(self.spec, self.structure, self.device, &precision);
            noise = self.model.of_chain(&chain);
        }
        precision.error_bound = 0.0;
        let (spec, limit) = (self.spec, self.model.limit());
        let output = match spec.rounding {
            // Truncating few bits errs less than truncating many, which is no credit to spend.
            Rounding::Truncate => limit,
            // Nor are bits that a larger shift would drop too, or ties that a real core's rounding hides.
            _ if spec.has_variable_shift() || (spec.real && noise.guard_bits > 0) => {
                noise.output.max(limit)
            }
            _ => noise.output,
        };
        let ([of_rounding, of_twiddles], rounding) = (self.model.margins(), noise.inner + output);
        Candidate {
            cost: cost::of_chain(&chain, self.device),
            rounding_noise: rounding + (of_rounding - 1.0) * (rounding - limit).max(0.0),
            twiddle_noise: noise.twiddle_share * self.model.strongest_signal() * of_twiddles,
            precision,
            chain,
        }
    }

    /// Widths at which all sources together use a small part of the budget.
    fn ample(&self) -> Precision {
        let share = self.budget / (32 * (self.sites.len() + 1)) as f64;
        let lsb = |place: Place| {
            let coarsest = self.coarsest_lsb(place);
            let is_quiet =
                |&lsb: &i32| self.model.at_output(1.0 / 8.0, lsb, place.noise_gain) <= share;
            (coarsest - 32..=coarsest).rfind(is_quiet).unwrap_or(0)
        };
        // A table may be exact in so few bits that its product would be coarser than its result should.
        let has_bits_for_result = |site: &Site, fraction: u32| {
            let step = match (site.step, &self.structure.convolution) {
                (Multiplying::Constants(factor), Some(it)) => it.constants(factor).lsb(fraction),
                (Multiplying::Window, _) => -(fraction as i32),
                _ => return true,
            };
            lsb(site.operand).max(0) + step < lsb(site.result)
        };
        let fraction = |site: &Site| {
            let is_quiet = |&fraction: &u32| {
                self.model.twiddle_noise(site.step, fraction) <= share
                    && self.keeps_tones(site, fraction)
                    && has_bits_for_result(site, fraction)
            };
            self.fractions().find(is_quiet).unwrap_or(*self.fractions().end())
        };
        let site = |site: &Site| SitePrecision {
            operand_lsb: NO_JAMMING,
            fraction: fraction(site),
            lsb: match site.step {
                Multiplying::Window if self.spec.is_runtime(Runtime::Size) => {
                    self.coarsest_lsb(site.result)
                }
                _ => lsb(site.result),
            },
        };
        Precision { input_lsb: 0, error_bound: 0.0, sites: self.sites.iter().map(site).collect() }
    }

    /// Every way to take one or two bits from one place. Two, as one alone may save nothing.
    fn cuts(&self, from: &Candidate, of_twiddles: bool) -> Vec<Precision> {
        let mut cuts = Vec::new();
        let mut cut = |change: &dyn Fn(&mut Precision)| {
            let mut precision = from.precision.clone();
            change(&mut precision);
            cuts.push(precision);
        };
        let site_stages = from.chain.stages.iter().filter(|stage| stage.twiddle_width().is_some());
        // Narrowing the input takes a stage of its own, which only a cut of several bits pays for.
        // A window does it on its way.
        let coarsest = if self.spec.window.is_some() || self.spec.convolves() {
            0
        } else {
            self.coarsest_lsb(Place::before(self.model.gain as usize))
        };
        for lsb in from.precision.input_lsb + 1..=coarsest {
            cut(&|precision| precision.input_lsb = lsb);
        }
        for bits in 1..=2 {
            for (index, (site, stage)) in self.sites.iter().zip(site_stages.clone()).enumerate() {
                let now = from.precision.sites[index];
                if now.lsb + bits <= self.coarsest_lsb(site.result) {
                    cut(&|precision| precision.sites[index].lsb += bits);
                }
                let operand_lsb = now.operand_lsb.max(stage.input.word.lsb) + bits;
                // Odd values just before the output would skew its truncation.
                let may_narrow_operand = matches!(
                    site.step,
                    Multiplying::Rotator(_) | Multiplying::RealSplit | Multiplying::Constants(_)
                ) && (self.spec.rounding != Rounding::Truncate
                    || site.result.points > 4);
                // Rounding to odd lifts a signal that is weaker than its step.
                let step_power = self.model.at_output(1.0, operand_lsb, site.operand.noise_gain);
                let coarsest = self.coarsest_lsb(site.operand);
                if may_narrow_operand
                    && operand_lsb <= coarsest
                    && 16.0 * step_power <= self.model.signal()
                {
                    cut(&|precision| precision.sites[index].operand_lsb = operand_lsb);
                }
                let fraction = now.fraction.saturating_sub(bits as u32);
                if of_twiddles
                    && self.fractions().contains(&fraction)
                    && self.keeps_tones(site, fraction)
                {
                    cut(&|precision| precision.sites[index].fraction = fraction);
                }
            }
        }
        cuts
    }

    /// A constant input is rounded alike in every sample, so its errors add up in one bin instead
    /// of averaging out. This holds such a step to one output LSB, doubled for each 6 dB of loss.
    fn coarsest_lsb(&self, Place { points: points_after, spare_bits, .. }: Place) -> i32 {
        let (spec, slack) = (self.spec, (self.spec.max_loss / 6.0) as i32);
        let coarsest = spec.shift as i32
            + spare_bits
            + (slack - points_after.next_power_of_two().ilog2() as i32).min(0);
        // In a short real transform the last roundings hang together, and ties then cost more than is counted.
        if spec.real && spec.n < 32 {
            return coarsest - 1;
        }
        if !spec.is_runtime(Runtime::Size) || !spec.sizes().contains(&points_after) {
            return coarsest;
        }
        // Frames of this size enter here, and must fit the word as they are.
        coarsest.min(spec.spared_shift(points_after) + self.direct_lsb)
    }

    fn keeps_tones(&self, site: &Site, fraction: u32) -> bool {
        self.model.tone_error(site.step, site.decimation, fraction) <= self.allowed_tone_error()
    }

    fn allowed_tone_error(&self) -> f64 {
        TONE_ERROR * libm::exp10(self.spec.max_loss / 20.0)
    }

    /// That of all steps together, if one of them has more than twice what is allowed.
    fn excess_tone_error(&self, precision: &Precision) -> Option<f64> {
        let errors = self.tone_errors(&self.model, precision);
        self.bends_tones(&errors, 0).then(|| errors.into_iter().fold(0.0, libm::hypot))
    }

    fn tone_errors(&self, model: &Model, precision: &Precision) -> Vec<f64> {
        let sites = self.sites.iter().zip(&precision.sites);
        sites
            .map(|(site, chosen)| model.tone_error(site.step, site.decimation, chosen.fraction))
            .collect()
    }

    fn bends_tones(&self, errors: &[f64], extra_shift: i32) -> bool {
        errors
            .iter()
            .any(|&error| error > libm::ldexp(2.0 * self.allowed_tone_error(), extra_shift))
    }

    fn small_shifts(&self, best: &Candidate) -> Option<SmallShifts> {
        if !self.spec.is_runtime(Runtime::Shift) {
            return None;
        }
        let model = Model::of_all_results(
            self.spec,
            &best.chain.transforms,
            self.structure.convolution.as_deref(),
        );
        let (noise, errors) =
            (model.of_chain(&best.chain), self.tone_errors(&model, &best.precision));
        let added = noise.inner + noise.twiddle_share * model.signal();
        let allowed = model.limit() * (libm::exp10(self.spec.max_loss / 10.0) - 1.0);
        let loses_too_much = |extra: i32| added > libm::ldexp(allowed, 2 * extra);
        let extra =
            (0..64).find(|&extra| !loses_too_much(extra) && !self.bends_tones(&errors, extra));
        Some(SmallShifts {
            sound_from: self.spec.shift + extra.filter(|&extra| extra > 0)? as u32,
            loses_too_much: loses_too_much(0),
            tone_error_lsb: errors.into_iter().fold(0.0, libm::hypot),
        })
    }

    fn fractions(&self) -> RangeInclusive<u32> {
        let (narrowest, widest) = match self.spec.twiddle_width {
            Some(width) => (width, width),
            // Wider twiddles would double the multipliers on every FPGA family.
            None if self.spec.width <= 16 => (*TWIDDLE_WIDTHS.start(), 18),
            None => TWIDDLE_WIDTHS.into_inner(),
        };
        let growth = self.spec.filter.as_ref().map(|taps| taps.growth());
        let least = growth
            .map_or(0, |bits| convolution::least_twiddle_width(bits, self.spec.n, self.spec.shift));
        narrowest.max(least) - 2..=widest.max(least) - 2
    }
}
