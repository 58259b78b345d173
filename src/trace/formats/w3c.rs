//! W3C extended logs, as IIS and CloudFront write them. A `#Fields:` line names the columns of
//! the rows after it. A file may have several such lines.

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::table::{RowDecoder, TablePreview};
use super::words::Words;
use crate::Result;
use crate::trace::delimited::{Cells, Quoting};
use crate::trace::record::{LineError, Record};
use crate::trace::settings::Settings;

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    if !preview
        .lines
        .iter()
        .any(|line| column_names(line).is_some())
    {
        return Ok(None);
    }
    let parser = W3cParser {
        settings: preview.settings.clone(),
        names: Vec::new(),
        decoder: None,
        cells: Cells::default(),
        notes: ParserNotes::default(),
    };
    Ok(Some(Candidate::new(1.0, parser)))
}

/// The names in a `#Fields:` line, or `None` for any other line.
fn column_names(line: &[u8]) -> Option<Vec<String>> {
    let (directive, names) = line.split_at_checked("#Fields:".len())?;
    let name = |word| String::from_utf8_lossy(word).into_owned();
    (directive.eq_ignore_ascii_case(b"#Fields:")).then(|| Words(names).map(name).collect())
}

struct W3cParser {
    settings: Settings,
    /// The column names in the latest `#Fields:` line.
    names: Vec<String>,
    /// The decoder for those columns. It needs values to look at, so the first row creates it.
    decoder: Option<RowDecoder>,
    cells: Cells,
    notes: ParserNotes,
}

impl LineParser for W3cParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        if line.starts_with(b"#") {
            if let Some(names) = column_names(line).filter(|names| *names != self.names) {
                (self.names, self.decoder) = (names, None);
            }
            return Err(LineError::NotARecord);
        }
        if self.names.is_empty() {
            return Err(LineError::Malformed("it comes before any #Fields line"));
        }
        let delimiter = if memchr::memchr(b'\t', line.trim_ascii()).is_some() {
            b'\t'
        } else {
            b' '
        };
        // Some servers quote strings. IIS and CloudFront do not, and log quotes as they come.
        let fits = |quoting| {
            self.cells.split(line, delimiter, quoting)
                && self.cells.filled_len() <= self.names.len()
                && self.cells.len() >= self.names.len()
        };
        if ![Quoting::Lenient, Quoting::Off].into_iter().any(fits) {
            return Err(LineError::Malformed(
                "it does not have the fields that #Fields names",
            ));
        }
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            none => {
                let table = TablePreview {
                    names: self.names.clone(),
                    rows: vec![self.cells.to_vec()],
                    ..TablePreview::default()
                };
                none.insert(RowDecoder::new(&table, &self.settings, &mut self.notes)?)
            }
        };
        decoder.decode(&self.cells)
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}
