//! Writing tables, and the other files of the `learn` commands.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::arff;
use crate::Result;
use crate::base::file::write_atomically;
use crate::base::names::choice;
use crate::learn::table::FeatureTable;
use crate::trace::files::{Compression, Encoder};

choice! {
    pub(crate) enum TableFormat: "table format" { Arff = "arff", Csv = "csv" }
}

impl TableFormat {
    /// The format that a file's extension names, ignoring any `.gz` after it.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let (_, extension) = name.trim_end_matches(".gz").rsplit_once('.')?;
        extension.parse().ok()
    }
}

/// Writes a table that was made from a trace. An ARFF file starts with `comment`.
pub(crate) fn write(
    table: &FeatureTable,
    path: &Path,
    format: TableFormat,
    comment: &str,
) -> Result<()> {
    let schema = &table.schema;
    let missing = match format {
        TableFormat::Arff => "?",
        TableFormat::Csv => "",
    };
    write_file(path, |out| {
        match format {
            TableFormat::Arff => arff::write_header(schema, comment, out)?,
            TableFormat::Csv => writeln!(out, "{},{}", schema.names().join(","), schema.label)?,
        }
        // All names and values in such a table are coopcache's own, and none of them needs quotes.
        for (row, label) in table.labels.iter().enumerate() {
            for (column, attribute) in table.columns.iter().zip(&schema.attributes) {
                match (column[row], &attribute.values) {
                    (value, _) if value.is_nan() => write!(out, "{missing},"),
                    (value, Some(values)) => write!(out, "{},", values[value as usize]),
                    (value, None) => write!(out, "{value},"),
                }?;
            }
            writeln!(out, "{}", schema.classes[usize::from(*label)])?;
        }
        Ok(())
    })
}

/// Writes a file atomically, and compresses it with gzip if its name ends in `.gz`.
pub(crate) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let extension = path.extension().unwrap_or_default();
    if !extension.eq_ignore_ascii_case("gz") {
        return write_atomically(path, write);
    }
    let encoder = Encoder::new(Compression::Gzip, path)?;
    write_atomically(path, |file| {
        encoder.encode(file, |compressed| {
            let mut out = BufWriter::new(compressed);
            write(&mut out)?;
            out.into_inner()
                .map(drop)
                .map_err(io::IntoInnerError::into_error)
        })
    })
}
