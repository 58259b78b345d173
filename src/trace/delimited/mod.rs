//! Delimited text: CSV and its variants with tabs, semicolons, bars or spaces.
//!
//! This is the crate's one reader of such text. It serves logs, which are read a line at a time
//! and may have damaged records, and small tables, which are read whole.
//!
//! - `cells.rs` splits text into [`Cells`].
//! - `rows.rs` iterates over the [`rows()`] of a whole text.
//! - `start.rs` finds the delimiter and the header, which title lines may precede.
//!
//! The numbers in cells are parsed by `trace/numbers.rs`.

mod cells;
mod rows;
mod start;

pub(super) use cells::{Cells, Quoting};
pub(crate) use rows::{TextRow, rows};
pub(crate) use start::TableStart;
pub(super) use start::without_comment_mark;
