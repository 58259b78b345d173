//! A trace together with the account of how it was read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Trace;
use crate::base::text::{counted, grouped};

/// What [`load`](super::load) and [`generate`](super::generate()) give.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The kept requests.
    pub trace: Trace,
    /// Where they came from, and what was left out.
    pub reading: Reading,
}

/// What became of every record: `records` is `kept` plus the sum of `dropped`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reading {
    /// The formats that were found, or `generated`.
    pub formats: Vec<String>,
    /// The files that were read, those inside archives too.
    pub files: u64,
    /// The records that they hold. Blank lines, comments and headers are none.
    pub records: u64,
    /// The records that became requests.
    pub kept: u64,
    /// How many records each rule dropped, for the rules that dropped any.
    pub dropped: BTreeMap<String, u64>,
    /// For tables and JSON, the column that each field was read from.
    pub columns: BTreeMap<String, String>,
    /// What the user should know before trusting the counts.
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

    /// One line: `kept 5 of 14 records (squid); dropped: method 3, status 4`.
    pub(crate) fn summary(&self) -> String {
        let mut line = format!(
            "kept {} of {} ({})",
            grouped(self.kept),
            counted(self.records, "record"),
            self.formats.join(", ")
        );
        let dropped = self.dropped.iter();
        let reasons: Vec<_> = dropped
            .map(|(reason, count)| format!("{reason} {}", grouped(*count)))
            .collect();
        if !reasons.is_empty() {
            line += &format!("; dropped: {}", reasons.join(", "));
        }
        line
    }
}
