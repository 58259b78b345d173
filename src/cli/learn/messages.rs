//! The notices and warnings of a `learn` command.

use serde::Serialize;

use crate::Result;
use crate::cli::output;

/// Prints each message to standard error at once, and keeps it for the command's JSON output.
#[derive(Default, Serialize)]
pub(super) struct MessageLog {
    /// A warning gives a reason to distrust the figures.
    warnings: Vec<String>,
    notices: Vec<String>,
}

impl MessageLog {
    /// Prints and keeps the notices that are new.
    pub(super) fn add_notices(&mut self, notices: impl IntoIterator<Item = String>) {
        for notice in notices {
            if !self.notices.contains(&notice) {
                output::print_notice(&notice);
                self.notices.push(notice);
            }
        }
    }

    pub(super) fn add_warning(&mut self, warning: Option<String>) {
        if let Some(warning) = warning {
            output::print_message(&format!("warning: {warning}"));
            self.warnings.push(warning);
        }
    }
}

/// Prints one JSON object that has a format version, the keys of `results`, and the messages.
pub(super) fn print_json(results: impl Serialize, messages: &MessageLog) -> Result<()> {
    #[derive(Serialize)]
    struct LearnOutput<'a, T> {
        format_version: u32,
        #[serde(flatten)]
        results: T,
        #[serde(flatten)]
        messages: &'a MessageLog,
    }
    output::print_json(&LearnOutput {
        format_version: 1,
        results,
        messages,
    })
}
