//! Prints results to standard output, and everything else to standard error.

use std::io::{self, Write};

use crate::base::json;
use crate::base::names::choice;
use crate::base::text::printable;
use crate::{Error, Result};

choice! {
    /// The form in which results are printed.
    #[derive(Default)]
    pub(super) enum OutputFormat: "output format" {
        #[default]
        Table = "table",
        Json = "json",
        Csv = "csv",
    }
}

/// Prints results. It is not an error if the reader has closed the pipe, as `head` does.
pub(super) fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::cannot_write("standard output".as_ref(), &error))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&json::pretty(value)?)
}

/// Prints a message that is not a result. Control characters in the message are escaped.
pub(super) fn print_message(text: &str) {
    let mut out = io::stderr().lock();
    for line in text.split('\n') {
        // If standard error is closed, the failure cannot be reported anywhere.
        let _ = writeln!(out, "{}", printable(line));
    }
}

pub(super) fn print_notice(text: &str) {
    print_message(&format!("note: {text}"));
}

pub(super) fn print_error(error: &Error) {
    print_message(&format!("error: {error}"));
}
