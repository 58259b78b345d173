//! The limit on the size of a sweep.

use crate::Error;
use crate::base::text::with_commas;

/// The most runs that one sweep may have. Lists multiply, so a typing error in a range could
/// otherwise exhaust the memory before anything is checked.
pub(crate) const MAX_RUNS: usize = 100_000;

pub(crate) fn too_many_runs() -> Error {
    Error::input(format!(
        "the sweep has more than {} runs",
        with_commas(MAX_RUNS as u64)
    ))
    .remedy("every combination of the lists is run, so shorten a list or split the scenario")
}
