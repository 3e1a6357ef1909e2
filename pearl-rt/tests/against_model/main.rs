//! Random programs give the same order of events on the runtime as on a small model of the rules.

mod model;
mod program;
mod runtime;

use pearl_rt::program::Dialect;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// `PROPTEST_CASES` asks for a longer run.
fn configuration() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1973), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(configuration())]

    #[test]
    fn pearl_73(program in program::any(Dialect::Pearl73)) {
        prop_assert_eq!(runtime::events::<0>(&program), model::events(Dialect::Pearl73, &program));
    }

    #[test]
    fn pearl_90(program in program::any(Dialect::Pearl90)) {
        prop_assert_eq!(runtime::events::<1>(&program), model::events(Dialect::Pearl90, &program));
    }

    #[test]
    fn rtos_uh(program in program::any(Dialect::RtosUh)) {
        prop_assert_eq!(runtime::events::<2>(&program), model::events(Dialect::RtosUh, &program));
    }
}
