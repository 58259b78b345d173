//! Reading, cleaning, generating and describing requests.

mod builder;
mod ceiling;
mod clean;
mod columns;
mod dates;
mod formats;
mod generate;
mod input;
mod intern;
mod limits;
mod load;
mod media;
mod names;
mod numbers;
mod profile;
mod reading;
mod record;
mod requests;
mod settings;
#[cfg(test)]
mod tests;
mod url;
mod write;

pub use builder::{TraceBuilder, TraceRow};
pub(crate) use ceiling::{Ceiling, ceiling};
pub(crate) use columns::{Column, Field};
pub use formats::Format;
pub(crate) use formats::formats;
pub(crate) use generate::SizeModel;
pub use generate::{GeneratorSettings, generate};
pub use load::load;
pub(crate) use media::MediaType;
pub(crate) use profile::Profile;
pub use reading::{Loaded, Reading};
pub use requests::Trace;
pub use settings::Settings;
pub(crate) use settings::{BuClient, Moment, SizeRule, TimeUnit};
pub(crate) use write::{Output, Writer};

/// Property tests that try the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1995),
        failure_persistence: None,
        ..Default::default()
    }
}
