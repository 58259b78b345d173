//! What the property tests of this module share.

/// The configuration of a property test that tries the same `cases` cases on every run.
pub(super) fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1995),
        failure_persistence: None,
        ..Default::default()
    }
}
