//! Reading and writing the tables that learners use, as ARFF and CSV files.
//!
//! [`read()`] parses either format (`arff.rs`, `csv.rs`) into a [`RawTable`], which holds the cells
//! as text (`raw_table.rs`, `column.rs`). That is then converted to a feature table, with a schema
//! that is either inferred from the file or taken from a training table or a model. `labels.rs`
//! decides which class is the positive one, and `write.rs` writes tables.
//!
//! Decompression, text encodings, the splitting of CSV and the parsing of numbers are shared with
//! the trace readers, in `trace::files`, `trace::delimited` and `trace::numbers`.
//!
//! A new format needs a file here that fills a [`RawTable`], a variant of [`TableFormat`], and a
//! branch in [`read()`].

mod arff;
mod column;
mod csv;
mod labels;
mod raw_table;
mod write;

use std::path::Path;

pub(crate) use raw_table::{ColumnSelection, RawTable};
pub(crate) use write::{TableFormat, write, write_file};

use crate::Result;
use crate::trace::files::{peek_text, read_text};

/// Reads a table. It is ARFF if its content or its name says so, and CSV otherwise.
pub(crate) fn read(path: &Path, notices: &mut Vec<String>) -> Result<RawTable> {
    let text = read_text(path, notices)?;
    let mut table = RawTable::new(path);
    if is_arff(path, &text) {
        arff::read(&text, &mut table)?;
    } else {
        csv::read(&text, &mut table, notices)?;
    }
    Ok(table)
}

/// Whether the file is a table and not a trace: ARFF, or CSV whose last column is named like a
/// class.
pub(crate) fn is_table(path: &Path) -> bool {
    let start = peek_text(path).unwrap_or_default();
    is_arff(path, &start) || csv::has_class_column(&start)
}

fn is_arff(path: &Path, text: &str) -> bool {
    TableFormat::of_path(path) == Some(TableFormat::Arff) || arff::starts_with_header(text)
}
