//! Logs in which a directive names the columns of the rows after it: the `#Fields:` of W3C extended
//! logs, as IIS, Tomcat and CloudFront write them, and the `#fields` of Zeek. A file may have
//! several such directives.

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::table::{TablePreview, TableReader};
use super::words::Words;
use crate::trace::columns::Field;
use crate::trace::dates::{self, DAY};
use crate::trace::delimited::{Cells, Quoting};
use crate::trace::record::{LineError, Record};
use crate::trace::settings::Settings;
use crate::{Result, Time};

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let (settings, mut cells) = (preview.settings, Cells::default());
    let mut tables: Vec<TablePreview> = Vec::new();
    for line in &preview.lines {
        if let Some(names) = column_names(line) {
            let known = tables.iter().position(|table| table.names == names);
            let table = known.map(|index| tables.remove(index));
            tables.push(table.unwrap_or(TablePreview {
                names,
                ..TablePreview::default()
            }));
        } else if let Some(table) = tables.last_mut()
            && !line.starts_with(b"#")
            && split(line, table.names.len(), settings, &mut cells)
        {
            table.is_whole_file = preview.is_whole_file;
            table.rows.push(cells.to_vec());
        }
    }
    // Zeek writes many other logs beside its `http.log`.
    let is_unrelated = preview.file.is_discovered
        && settings.columns.get(Field::Object).is_none()
        && !tables.iter().any(TablePreview::may_name_objects);
    if tables.is_empty() || is_unrelated {
        return Ok(None);
    }
    let parser = W3cParser {
        settings: settings.clone(),
        previews: tables,
        names: Vec::new(),
        reader: None,
        latest_time: None,
        cells,
        notes: ParserNotes::default(),
    };
    Ok(Some(Candidate::new(1.0, parser)))
}

/// The text after `name` at the start of a line, in any case.
fn directive<'a>(line: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let (start, rest) = line.split_at_checked(name.len())?;
    start.eq_ignore_ascii_case(name.as_bytes()).then_some(rest)
}

/// The names in a directive that names the columns, or `None` for any other line.
fn column_names(line: &[u8]) -> Option<Vec<String>> {
    let names = directive(line, "#Fields:").or(directive(line, "#fields\t"))?;
    let name = |word| String::from_utf8_lossy(word).into_owned();
    Some(Words(names).map(name).collect())
}

/// Splits a row into `cells`, and returns whether it has `width` of them.
#[inline]
fn split(line: &[u8], width: usize, settings: &Settings, cells: &mut Cells) -> bool {
    let delimiter = match settings.delimiter {
        Some(given) => given.0,
        None if memchr::memchr(b'\t', line.trim_ascii()).is_some() => b'\t',
        None => b' ',
    };
    // Some servers quote strings. IIS and CloudFront do not, and log quotes as they come.
    [Quoting::Lenient, Quoting::Off].into_iter().any(|quoting| {
        cells.split(line, delimiter, quoting) && cells.filled_len() <= width && cells.len() >= width
    })
}

struct W3cParser {
    settings: Settings,
    /// The rows in the file's first lines, for each list of columns there.
    previews: Vec<TablePreview>,
    /// The column names in the latest directive.
    names: Vec<String>,
    /// The reader for those columns. It needs values to look at, so the first row creates it.
    reader: Option<TableReader>,
    /// The midnight of the latest `#Date`, or the time of the latest row that took its date from it.
    latest_time: Option<Time>,
    cells: Cells,
    notes: ParserNotes,
}

impl LineParser for W3cParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        if line.starts_with(b"#") {
            if let Some(names) = column_names(line).filter(|names| *names != self.names) {
                (self.names, self.reader) = (names, None);
            } else if let Some(date) = directive(line, "#Date:") {
                let time = dates::parse(date.trim_ascii());
                self.latest_time = time.map(|time| Time(time.0 - time.0 % DAY));
            }
            return Err(LineError::NotARecord);
        }
        if self.names.is_empty() {
            return Err(LineError::Malformed("it comes before any #Fields line"));
        }
        if !split(line, self.names.len(), &self.settings, &mut self.cells) {
            return Err(LineError::Malformed(
                "it does not have the fields that #Fields names",
            ));
        }
        let reader = match &mut self.reader {
            Some(reader) => reader,
            none => {
                let mut previews = self.previews.iter();
                let preview =
                    previews.find(|table| table.names == self.names && !table.rows.is_empty());
                let table = TablePreview {
                    names: self.names.clone(),
                    rows: preview
                        .map_or_else(|| vec![self.cells.to_vec()], |table| table.rows.clone()),
                    is_whole_file: preview.is_some_and(|table| table.is_whole_file),
                    has_stated_date: self.latest_time.is_some(),
                    ..TablePreview::default()
                };
                none.insert(TableReader::new(table, &self.settings, &mut self.notes)?)
            }
        };
        let mut record = reader.decode(&self.cells, &mut self.notes)?;
        if reader.decoder.lacks_date() {
            let latest = self
                .latest_time
                .ok_or(LineError::Malformed("the #Date before it is not valid"))?;
            record.time = with_date(record.time, latest);
            self.latest_time = Some(record.time);
        }
        Ok(record)
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}

/// Puts a time of day on the day of `latest`, the time of the row before. A clock that falls back by
/// more than half a day has passed midnight.
fn with_date(time_of_day: Time, latest: Time) -> Time {
    let time = (latest.0 - latest.0 % DAY).saturating_add(time_of_day.0);
    Time(
        time.saturating_add(if latest.0.saturating_sub(time) > DAY / 2 {
            DAY
        } else {
            0
        }),
    )
}
