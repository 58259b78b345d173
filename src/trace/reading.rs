//! A trace together with the summary of how it was read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::account::FieldAccount;
use super::first_records::FirstRecords;
use super::requests::Trace;
use crate::Bytes;
use crate::base::text::{pluralize, with_commas};

/// The result of [`load`](super::load()) and [`generate`](super::generate()).
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The kept requests.
    pub trace: Trace,
    /// Where the requests came from, and which records were dropped.
    pub reading: Reading,
    // These two quote the log, with its clients' addresses. They are therefore no part of the
    // `Reading`, which is stored with results and published with them.
    pub(crate) account: FieldAccount,
    pub(crate) first_records: FirstRecords,
}

/// A summary of how a trace was read, which accounts for every record: `records` equals `kept` plus
/// the sum of `dropped`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reading {
    /// The formats that were found, or `generated`.
    pub formats: Vec<String>,
    /// The number of files that were read, including those inside archives.
    pub files: u64,
    /// The number of records in those files. Blank lines, comments and headers are not records.
    pub records: u64,
    /// The number of records that became requests.
    pub kept: u64,
    /// How many records each rule dropped, for the rules that dropped any.
    pub dropped: BTreeMap<String, u64>,
    /// The logged bytes of the records that each rule dropped. A line that gives no record, such as
    /// a malformed one, has no known size.
    pub dropped_bytes: BTreeMap<String, u64>,
    /// For tables and JSON, the column that each field was read from.
    pub columns: BTreeMap<String, String>,
    /// Warnings and assumptions that the user should know before trusting the counts.
    pub notices: Vec<String>,
}

impl Reading {
    /// The summary for `requests` requests that came from no file, with `source` as their format.
    pub(crate) fn all_kept(source: &str, requests: usize) -> Self {
        Self {
            formats: vec![source.into()],
            records: requests as u64,
            kept: requests as u64,
            ..Self::default()
        }
    }

    /// The summary in one line: `kept 5 of 9 records (squid); dropped: status 4 (2KiB in all)`.
    pub(crate) fn summary(&self) -> String {
        let mut line = format!(
            "kept {} of {} ({})",
            with_commas(self.kept),
            pluralize(self.records, "record"),
            self.formats.join(", ")
        );
        let dropped = self.dropped.iter();
        let reasons: Vec<_> = dropped
            .map(|(reason, count)| format!("{reason} {}", with_commas(*count)))
            .collect();
        if !reasons.is_empty() {
            line += &format!("; dropped: {}", reasons.join(", "));
        }
        let bytes = (self.dropped_bytes.values()).fold(0, |sum, bytes| bytes.saturating_add(sum));
        if bytes > 0 {
            line += &format!(" ({} in all)", Bytes(bytes).human_readable());
        }
        line
    }
}
