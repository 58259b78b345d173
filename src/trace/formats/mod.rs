//! The input formats, and the detection of a file's format from its content.
//!
//! [`read()`] detects the format of a plain stream and hands its records to the cleaner. Each
//! format has a file or folder of its own, and is one of two kinds:
//!
//! - A text format has a `probe` function, which scores a `Preview` of the file's first lines and
//!   returns a `LineParser` (both in `parser.rs`). `lines.rs` then feeds every line to that parser.
//!   `words.rs` has helpers for space-separated logs. `table/` finds the fields among named
//!   columns, for CSV, W3C and JSON logs.
//! - A binary format has one function that recognises its first bytes and one that reads it.
//!
//! To add a format, write its file here, add a variant to `Format` in `trace/settings.rs`, and list
//! it in `REGISTRY` in `registry.rs`. `keys.rs` is the smallest example of a text format, and
//! `oracle.rs` of a binary one. A format that the user declares needs only a `probe` that builds
//! its parser from `Preview::settings`.

mod binary;
mod bu;
mod common;
mod csv;
mod declared;
mod detect;
mod json;
mod keys;
mod layout;
mod lines;
mod oracle;
mod parquet;
mod parser;
mod prefix;
mod registry;
mod research;
mod shapes;
mod squid;
mod table;
mod w3c;
mod webcachesim;
mod words;

pub(super) use csv::needs_formula_guard;
pub(super) use detect::read;
pub(super) use oracle::OracleRecord;
pub(crate) use registry::format_descriptions;
pub(super) use table::EPOCH_SECONDS;
