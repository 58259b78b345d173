//! The content of the tables, independent of their layout.
//!
//! A table is a list of [`TableColumn`]s of formatted cells, which the terminal output and the HTML
//! report each lay out in their own way. Each file other than `column` builds one kind of table. A
//! new table gets a file here, and a line in `html::tables` or `terminal::table`.

pub(super) mod classifiers;
mod column;
pub(super) mod gains;
pub(super) mod runs;
pub(super) mod targets;
pub(super) mod traces;

pub(super) use column::{TableCell, TableColumn};
