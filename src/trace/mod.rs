//! Request traces: reading logs, cleaning them, generating workloads and describing the result.
//!
//! A [`Trace`] is a cleaned sequence of requests in order of time, which every run of an experiment
//! shares. There are three ways to get one:
//!
//! - [`load()`] reads the logs that [`Settings`] names, in any [`Format`]. With the trace it
//!   returns a [`Reading`], which accounts for every record that was dropped.
//! - [`generate()`] makes the seeded synthetic workload that [`GeneratorSettings`] describes.
//! - [`TraceBuilder`] takes [`TraceRow`]s from memory.
//!
//! ```
//! use coopcache::Bytes;
//! use coopcache::trace::{Settings, load};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("requests.csv");
//! std::fs::write(&path, "time,url,size\n1,/a,500\n2,/search?q=b,90\n3,/a,510\n")?;
//!
//! let loaded = load(&Settings::of([path]))?;
//! assert_eq!(loaded.trace.len(), 2);
//! assert_eq!(loaded.trace.sizes(), [Bytes(510)]);
//! assert_eq!(loaded.reading.dropped["query"], 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # How the source is divided
//!
//! Loading is a pipeline of three stages, which `load.rs` connects:
//!
//! | Stage | Turns | Into |
//! |---|---|---|
//! | `files/` | Paths, globs, archives and compressed files | Plain byte streams |
//! | `formats/` | A stream, whose format it detects | Records (`record.rs`) |
//! | `clean/` | The records of all files | A `Trace` (`requests.rs`) and a `Reading` |
//!
//! `cache_status.rs`, `byte_range.rs`, `lifetime.rs` and `operation.rs` parse the fields that only some
//! logs have, and `details.rs` stores them. `account.rs` and `first_records.rs` hold what
//! `trace stats` shows of how a log was understood.
//!
//! `binary/` encodes and decodes coopcache's own format, `write/` writes every output format,
//! `generate/` is the workload generator, and `profile.rs` computes the statistics of a trace.
//! `files/`, `delimited/` (CSV and similar text) and `numbers.rs` know nothing about requests, so
//! the rest of the crate reads its tables through them too.
//!
//! The header of `formats/mod.rs` says where a new input format goes, that of `write/mod.rs` where
//! a new output format goes, and that of `record.rs` where a new field of a request goes.

mod account;
mod binary;
mod builder;
mod byte_range;
mod cache_status;
mod clean;
mod columns;
mod dates;
pub(crate) mod delimited;
mod details;
pub(crate) mod files;
mod first_records;
mod formats;
mod generate;
mod infinite_cache;
mod intern;
mod lifetime;
mod limits;
mod load;
mod media;
mod names;
pub(crate) mod numbers;
mod operation;
mod profile;
#[cfg(test)]
mod property_tests;
mod reading;
mod record;
mod requests;
mod settings;
#[cfg(test)]
mod tests;
mod url;
mod write;

pub(crate) use account::{FieldAccount, Usage};
pub use builder::{TraceBuilder, TraceRow};
pub use cache_status::CacheStatus;
pub(crate) use columns::{ColumnName, Field};
pub(crate) use first_records::FirstRecords;
pub(crate) use formats::format_descriptions;
pub(crate) use generate::SizeModel;
pub use generate::{GeneratorSettings, generate};
pub(crate) use infinite_cache::{InfiniteCacheCounts, infinite_cache_counts};
pub use lifetime::Lifetime;
pub use load::load;
pub(crate) use media::MediaType;
pub use operation::Operation;
pub(crate) use profile::Profile;
pub use reading::{Loaded, Reading};
pub use requests::Trace;
pub(crate) use settings::{BuClient, Delimiter, PeerSource, SizeRule, TimeBound, TimeUnit};
pub use settings::{Format, Settings};
pub(crate) use write::{ExportFormat, TraceWriter};
