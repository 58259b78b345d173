//! Cleaning: turning the records of all files into one [`Trace`](super::Trace).
//!
//! The formats hand their records to a [`Cleaner`], which works in two passes:
//!
//! 1. As each record is read, `filter.rs` applies the rules that need only that record.
//!    `appender.rs` gives ids to the names in the records that pass, and stores those records in
//!    the columns of `kept.rs`.
//! 2. After the last file, `second_pass.rs` sorts the records by time, and applies the rules that
//!    need the whole log.
//!
//! A dropped record is counted under the first rule that it fails, in the order of [`DropReason`].
//! `reading_builder.rs` keeps those counts and the notices for the user. A new rule needs a variant
//! in `reason.rs`, and its test in `filter.rs` or `second_pass.rs`.

mod appender;
mod cleaner;
mod filter;
mod kept;
mod reading_builder;
mod reason;
mod second_pass;

pub(super) use cleaner::Cleaner;
pub(super) use reason::DropReason;
