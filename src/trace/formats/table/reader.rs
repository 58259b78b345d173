//! Reading the rows of a table, while watching for columns that its first rows said nothing about.
//!
//! A column may be empty or constant at first, and a JSON key may not appear at all. When such a
//! column gets a new value, the decisions about the table are made again with that row.

use super::decoder::RowDecoder;
use super::evidence::{ColumnSample, Evidence};
use super::preview::TablePreview;
use super::vocabulary::is_named_like;
use crate::Result;
use crate::trace::columns::Field;
use crate::trace::delimited::Cells;
use crate::trace::formats::parser::{ParserNotes, Preview};
use crate::trace::formats::shapes::is_missing;
use crate::trace::record::{LineError, Record, excerpt};
use crate::trace::settings::Settings;

/// A [`RowDecoder`] that revises its decisions when later rows show more than the first ones.
pub(in crate::trace::formats) struct TableReader {
    pub decoder: RowDecoder,
    table: TablePreview,
    settings: Settings,
}

impl TableReader {
    pub fn new(table: TablePreview, settings: &Settings, notes: &mut ParserNotes) -> Result<Self> {
        Ok(Self {
            decoder: RowDecoder::new(&table, settings, notes)?,
            table,
            settings: settings.clone(),
        })
    }

    /// Like [`Self::new`], but returns `None` for a file that was found in a folder, glob or
    /// archive, and that shows no sign of being a log of requests.
    pub fn unless_unrelated(
        table: TablePreview,
        preview: &Preview,
        notes: &mut ParserNotes,
    ) -> Result<Option<Self>> {
        let may_be_left_out =
            preview.file.is_discovered && preview.settings.columns.get(Field::Object).is_none();
        match RowDecoder::new(&table, preview.settings, notes) {
            Err(_) if may_be_left_out && !table.may_name_objects() => Ok(None),
            decoder => Ok(Some(Self {
                decoder: decoder?,
                table,
                settings: preview.settings.clone(),
            })),
        }
    }

    pub fn names(&self) -> &[String] {
        &self.table.names
    }

    /// The column of this name, which is added if the table does not have it yet.
    pub fn column_named(&mut self, name: String) -> usize {
        let names = &mut self.table.names;
        names
            .iter()
            .position(|known| *known == name)
            .unwrap_or_else(|| {
                self.decoder.watched.push((names.len(), Vec::new()));
                names.push(name);
                names.len() - 1
            })
    }

    /// The columns that are used or watched.
    pub fn needed_columns(&self) -> impl Iterator<Item = usize> {
        let watched = self.decoder.watched.iter().map(|(column, _)| *column);
        self.decoder.used_columns().chain(watched)
    }

    /// Whether a watched column has a new value in `row`, so that [`Self::review`] is due.
    #[inline]
    pub fn needs_review(&self, row: &Cells) -> bool {
        self.decoder
            .watched
            .iter()
            .any(|watched| has_changed(watched, row))
    }

    #[inline]
    pub fn decode<'a>(
        &mut self,
        row: &'a Cells,
        notes: &mut ParserNotes,
    ) -> Result<Record<'a>, LineError> {
        if self.needs_review(row) {
            self.review(row, notes)?;
        }
        self.decoder.decode(row)
    }

    /// Accounts for the watched columns that have a new value in `row`.
    #[cold]
    pub fn review(&mut self, row: &Cells, notes: &mut ParserNotes) -> Result<()> {
        let changed = self
            .decoder
            .watched
            .extract_if(.., |watched| has_changed(watched, row));
        let changed: Vec<usize> = changed.map(|(column, _)| column).collect();
        let mut may_matter = false;
        for column in changed {
            let (name, value) = (&self.table.names[column], row.get(column));
            let sample = ColumnSample::new(name, vec![value]);
            let is_used = self.decoder.used_columns().any(|used| used == column);
            for &field in Field::ALL {
                let (evidence, is_named) = (sample.evidence(field), is_named_like(field, name));
                may_matter |= is_used || is_named || evidence > Evidence::None;
                if RowDecoder::is_fixed_by_first_rows(field)
                    && (is_named || evidence == Evidence::Certain)
                    && !is_used
                    && self.settings.columns.get(field).is_none()
                {
                    notes.notices.push(format!(
                        "`{}` looks like the {field}, but is not used, since the first records have \
                         no value for it; if the log's format changes, split the file there",
                        excerpt(name.as_bytes())
                    ));
                }
            }
            notes.account.unused(name, value);
        }
        if may_matter {
            self.table.rows.push(row.to_vec());
            self.table.is_whole_file = false;
            self.decoder = self.decoder.revised(&self.table, &self.settings, notes)?;
        }
        Ok(())
    }
}

#[inline]
fn has_changed((column, usual): &(usize, Vec<u8>), row: &Cells) -> bool {
    let cell = row.get(*column);
    cell != usual && !is_missing(cell)
}
