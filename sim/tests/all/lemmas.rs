//! Simulates random cores with all the assertions that `prove` proves. Users run those assertions in
//! their own simulators, so even a lemma that no proof needs must be true.

use pipefft_hdl::Core;
use pipefft_plan::Options;
use pipefft_sim::cosim::{EngineChoice, Timing};
use pipefft_sim::stimulus::TestSignal;
use pipefft_sim::suite;
use proptest::prelude::*;

use crate::common::{ROUGH, any_options, seeded, simulate};

fn assert_lemmas_hold(options: &Options) {
    let plan = pipefft_design::plan(options).unwrap();
    let (settings, frames) = (suite::varied_settings(&plan.spec), 16 * plan.spec.accumulate as u64);
    let built = (plan.clone(), Core::with_properties(&plan).unwrap().0);
    for timing in [Timing::default(), ROUGH] {
        let timing = Timing { settings: settings.clone(), ..timing };
        let outcome =
            simulate(&built, EngineChoice::Interpreter, timing, TestSignal::Noise, frames);
        assert_eq!(outcome.failure, None, "{}", plan.spec.flags());
    }
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    #[ignore = "slow"]
    fn the_lemmas_hold_in_random_cores(options in any_options(5)) {
        assert_lemmas_hold(&options);
    }
}

#[test]
#[ignore = "slow"]
fn the_lemmas_hold_in_the_small_cores_of_the_matrix_that_have_further_lemmas() {
    let is_chosen = |core: &&Options| {
        let has_lemmas =
            core.cyclic_prefix.is_some() || !core.runtime.is_empty() || (core.real && core.inverse);
        has_lemmas && core.n <= 32
    };
    suite::matrix().iter().filter(is_chosen).for_each(assert_lemmas_hold);
}
