//! Small types and helpers that every other module uses. Nothing here imports the rest of the
//! crate.
//!
//! | File | Holds |
//! |---|---|
//! | [`error`] | The crate's one error type |
//! | [`ids`] | Dense ids of objects, clients, hosts, folders and peers |
//! | [`units`] | Sizes, times and shares, parsed as users write them |
//! | [`names`] | Matching the names that users type, and the `choice!` macro for named options |
//! | [`text`], [`json`] | Formatting numbers, tables, CSV and JSON, and escaping users' text |
//! | [`mod@file`] | Atomic writing of files |
//! | [`version`] | The check of a stored file's format version |
//! | [`random`] | Seeded random number generators and a portable hash |
//! | [`statistics`] | Means, confidence intervals and significance tests |
//! | [`score`] | A classifier's prediction for one request |
//! | [`memory`], [`prefetch`] | The available memory, and prefetch hints for the processor |
//!
//! A helper belongs here when at least two top-level modules need it.

pub(crate) mod error;
pub(crate) mod file;
pub(crate) mod ids;
pub(crate) mod json;
pub(crate) mod memory;
pub(crate) mod names;
pub(crate) mod prefetch;
pub(crate) mod random;
pub(crate) mod score;
pub(crate) mod statistics;
pub(crate) mod text;
pub(crate) mod units;
pub(crate) mod version;
