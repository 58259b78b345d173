//! Finding out what each word of a space-separated access log holds.
//!
//! A word is judged by its values in all previewed lines, and never by one line alone:
//!
//! 1. `split.rs` splits a line into words, and `sample.rs` turns lines of one shape into columns.
//! 2. `main_words.rs` finds the time, the request, the status, the size and the client.
//! 3. `other_words.rs` accounts for every remaining word: it is used, irrelevant or unused.
//! 4. The result is a [`Layout`] (`roles.rs`), which can be written as a format string. A layout
//!    also holds the doubts that arose, each with the format string of the other reading.
//! 5. `reader.rs` reads the file with that format string, or stops at a serious doubt.

mod main_words;
mod other_words;
mod reader;
mod roles;
mod sample;
mod split;

pub(super) use main_words::{access_log_layout, request_position, squid_layout};
pub(super) use reader::{LayoutParser, Refusal};
pub(super) use roles::Layout;
pub(super) use split::{Word, split};
