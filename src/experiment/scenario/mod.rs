//! Scenario files, and the flags that override them.
//!
//! A [`Scenario`] holds what the user wrote. Resolving it gives a [`ResolvedScenario`], which has
//! typed settings for every combination of the swept values. Each value keeps the line or the flag
//! that it came from, so an error found at any stage can name its place.
//!
//! | Stage | Files |
//! |---|---|
//! | Parse text into a tree of values | `syntax` |
//! | Check each key against the schema, and expand its lists and ranges | `schema`, `range`, `values`, `setting_map` |
//! | Collect a file and its overrides | `trace_tables`, `definition` |
//! | Read the main axes, such as policy and capacity | `axes` |
//! | Read every combination of the other settings | `combination`, `run_settings` |
//! | Find and name the traces | `source`, `path_names` |
//! | Write the result back as TOML | `resolved` |
//!
//! `assignment` reads the arguments of `--set`, and `limits` bounds the size of a sweep.
//!
//! A new key usually needs no change here. Add a field with a default to the `Settings` of the
//! module that uses the key, and a row to `docs/scenarios.md`. `schema` lists the keys that hold
//! paths or free text, and a new main axis goes in `schema`, `axes` and `resolved`.

mod assignment;
mod axes;
mod combination;
mod definition;
mod limits;
mod path_names;
mod range;
mod resolved;
mod run_settings;
mod schema;
mod setting_map;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod trace_tables;
mod values;

pub(crate) use assignment::{learn_settings, split_assignment};
pub(super) use axes::{Located, parse_peer_count};
pub(super) use combination::Combination;
pub use definition::Scenario;
pub(super) use limits::{MAX_RUNS, too_many_runs};
pub(super) use resolved::ResolvedScenario;
pub(super) use run_settings::{GroupSize, RunSettings};
pub(super) use source::{ResolvedSource, TraceInput};
pub(crate) use values::path_text;
