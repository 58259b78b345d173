//! A finding, and the limit on its length.

use serde::Serialize;

use crate::base::text::with_commas;

#[derive(Debug, Serialize)]
pub(in crate::report) struct Finding {
    pub title: String,
    pub sentences: Vec<String>,
}

/// How much a finding may say. The terminal is brief, and the HTML report is detailed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::report) enum Verbosity {
    Brief,
    Detailed,
}

impl Verbosity {
    /// The maximum number of similar items that each get a sentence.
    pub(super) fn max_items(self) -> usize {
        match self {
            Self::Brief => 6,
            Self::Detailed => 24,
        }
    }

    /// Keeps the first sentences, and replaces the rest with one that says how many were omitted.
    pub(super) fn truncate(self, sentences: &mut Vec<String>) {
        let omitted = sentences.len().saturating_sub(self.max_items());
        if omitted > 0 {
            sentences.truncate(self.max_items());
            let omitted = with_commas(omitted as u64);
            sentences.push(format!("… and {omitted} more in the JSON results."));
        }
    }
}
