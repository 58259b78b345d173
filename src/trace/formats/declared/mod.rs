//! Logs that are read by a format string, in the language of the server that wrote them.
//!
//! [`compile`] turns the text of `--log-format` into a line parser in these steps:
//!
//! 1. `dialect/` parses the text into a `Template` of literals and variables (`template.rs`). Each
//!    variable has a meaning and a syntax, so nothing later knows which server it came from.
//! 2. `adjacent.rs` settles where variables end that no literal separates.
//! 3. `sources.rs` chooses the variable for each field, and `review.rs` tells the user.
//!
//! For each line, `matcher.rs` then finds the values, and `decoder.rs` makes a record of them.
//! `built_in.rs` has the default formats of some servers, which are detected without an option.
//!
//! To add a variable, give it a meaning and a syntax in its dialect's file.

mod adjacent;
mod built_in;
mod clock;
mod compiler;
mod decoder;
mod dialect;
mod format_parser;
mod matcher;
mod review;
mod sources;
mod step;
mod template;

pub(super) use built_in::{
    probe_alb, probe_haproxy, probe_lighttpd, probe_s3, probe_traffic_server,
};
pub(super) use compiler::{compile, probe};
pub(super) use format_parser::{FormatParser, Origin};
