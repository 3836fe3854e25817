//! Support for the unit tests.

use proptest::test_runner::{Config, RngSeed};

/// Settings that give a property test the same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2880),
        failure_persistence: None,
        ..Config::default()
    }
}
