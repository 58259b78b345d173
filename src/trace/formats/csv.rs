//! Logs in the form of a table, with commas, tabs, semicolons, bars or spaces between the cells.

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::table::{TablePreview, TableReader, is_usual_name, suggest_columns};
use crate::trace::columns::Field;
use crate::trace::delimited::{Cells, TableStart, without_comment_mark};
use crate::trace::record::{LineError, Record, excerpt};
use crate::trace::settings::{Format, Settings};
use crate::{Error, Result};

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let (lines, settings) = (&preview.lines[..], preview.settings);
    let is_known_name = |name: &str| is_usual_name(name) || is_assigned_name(name, settings);
    let delimiter = settings.delimiter.map(|delimiter| delimiter.0);
    let is_object_given = settings.columns.get(Field::Object).is_some();
    let user_expects_table =
        settings.format == Some(Format::Csv) || is_object_given || delimiter.is_some();
    let start = match TableStart::by_known_names(lines, delimiter, is_known_name) {
        None if user_expects_table => TableStart::by_consistent_rows(lines, delimiter),
        found => found,
    };
    let Some(start) = start else {
        return Ok(None);
    };
    if start.has_header && lines.len() == 1 {
        return Ok(Some(Candidate::new(1.0, HeaderOnlyParser)));
    }
    let mut table = table_preview(lines, start);
    table.is_whole_file = preview.is_whole_file;
    let has_titles = lines[..start.title_lines].iter().any(|line| is_title(line));
    let may_be_prose = preview.file.is_discovered || (has_titles && !user_expects_table);
    if may_be_prose && !is_table(&table, &lines[start.title_lines..]) {
        return Ok(None);
    }
    let mut notes = ParserNotes::default();
    let ends_in_empty_cell =
        |row: &Vec<Vec<u8>>| row.len() == start.width && row[start.width - 1].is_empty();
    let max_cells = match table.rows.iter().any(ends_in_empty_cell) {
        true => start.width,
        false => usize::MAX,
    };
    let Some(reader) = TableReader::unless_unrelated(table, preview, &mut notes)? else {
        return Ok(None);
    };
    if let Some(title) = lines[..start.title_lines]
        .iter()
        .find(|line| is_title(line))
    {
        let title = excerpt(title);
        notes
            .notices
            .push(format!("the text above the table is skipped: `{title}`"));
    }
    let parser = CsvParser {
        start,
        lines_to_skip: start.title_lines + usize::from(start.has_header),
        min_cells: reader
            .decoder
            .essential_columns()
            .max()
            .map_or(0, |last| last + 1),
        max_cells,
        header: match start.has_header {
            true => start.first_row(lines),
            false => Cells::default(),
        },
        reader,
        cells: Cells::default(),
        notes,
    };
    Ok(Some(Candidate::new(1.0, parser)))
}

/// Whether `lines`, which begin with the first row of `table`, are a table and not a script or
/// other prose in which one line happens to list the names of fields.
fn is_table(table: &TablePreview, lines: &[&[u8]]) -> bool {
    let data_lines = lines[1..]
        .iter()
        .filter(|line| !line.starts_with(b"#"))
        .count();
    let is_full = |row: &&Vec<Vec<u8>>| row.len() >= table.names.len();
    let is_one_word = |row: &Vec<Vec<u8>>| !row[0].contains(&b' ');
    let is_regular = table.rows.iter().filter(is_full).count() * 10 >= data_lines * 9
        && (table.names.len() > 1 || table.rows.iter().all(is_one_word));
    is_regular || (table.rows.len() * 2 >= data_lines && table.holds_data())
}

/// Returns an error with a remedy if a file that no format has accepted looks like a table.
pub(super) fn refuse_table_without_known_names(preview: &Preview) -> Result<()> {
    let is_table = |start: &TableStart| start.delimiter != b' ' && start.width > 1;
    let Some(start) = TableStart::by_consistent_rows(&preview.lines, None).filter(is_table) else {
        return Ok(());
    };
    let mut remedy =
        "map them by name or by position from 1, as in --column time=1,object=2,size=3".to_owned();
    if let Some(option) = suggest_columns(&table_preview(&preview.lines, start)) {
        remedy += &format!("; the values here suggest {option}");
    }
    let start = TableStart {
        has_header: true,
        ..start
    };
    let cause = "this seems to be a table, but its first row does not say what the columns hold";
    Err(table_preview(&preview.lines, start).error(cause, &remedy))
}

/// Whether the user has assigned a column of this name, and not a position, to some field.
fn is_assigned_name(name: &str, settings: &Settings) -> bool {
    let mut assigned = Field::ALL
        .iter()
        .filter_map(|field| settings.columns.get(*field));
    assigned.any(|column| column.0.parse::<usize>().is_err() && column.0.eq_ignore_ascii_case(name))
}

/// Whether a line above the table is worth a notice. Comments and Excel's `sep=` line are not.
fn is_title(line: &[u8]) -> bool {
    !line.starts_with(b"#")
        && !line.starts_with(b"sep=")
        && line.iter().any(u8::is_ascii_alphanumeric)
}

/// The column names and well-formed rows in `lines`. A column without a name gets its position.
fn table_preview(lines: &[&[u8]], start: TableStart) -> TablePreview {
    /// A quoted cell may hold line breaks, so a row may span up to this many lines.
    const MAX_ROW_LINES: usize = 20;
    let name = |(column, cell): (usize, &[u8])| match start.has_header && !cell.is_empty() {
        true => String::from_utf8_lossy(cell).trim().to_owned(),
        false => (column + 1).to_string(),
    };
    let names = start
        .first_row(lines)
        .iter()
        .enumerate()
        .map(name)
        .collect();
    let (header_line, mut rest) = (lines[start.title_lines], &lines[start.title_lines..]);
    let (mut rows, mut cells) = (Vec::new(), Cells::default());
    while let [first, ..] = rest {
        let is_data = !(first.starts_with(b"#") || (start.has_header && *first == header_line));
        let line_count = (1..=rest.len().min(MAX_ROW_LINES))
            .find(|count| start.split(&mut cells, &rest[..*count].join(&b'\n')))
            .filter(|_| is_data && (1..=start.width).contains(&cells.filled_len()));
        if line_count.is_some() {
            rows.push(cells.to_vec());
        }
        rest = &rest[line_count.unwrap_or(1)..];
    }
    TablePreview {
        names,
        rows,
        comma_groups_digits: start.delimiter == b',',
        ..TablePreview::default()
    }
}

/// The parser for a table without rows, such as the log of an hour without requests. Its columns
/// cannot be chosen without values, and need not be.
struct HeaderOnlyParser;

impl LineParser for HeaderOnlyParser {
    fn parse<'a>(&'a mut self, _: &'a [u8]) -> Result<Record<'a>, LineError> {
        Err(LineError::NotARecord)
    }
}

struct CsvParser {
    start: TableStart,
    /// The title and header lines that have not been passed yet.
    lines_to_skip: usize,
    /// A row may lack its last cells, as long as it has all the essential ones.
    min_cells: usize,
    /// A row may have extra empty cells at its end. That is not allowed if the last column can be
    /// empty, because an extra cell could then be the result of an unquoted delimiter.
    max_cells: usize,
    header: Cells,
    reader: TableReader,
    cells: Cells,
    notes: ParserNotes,
}

impl LineParser for CsvParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        if self.lines_to_skip > 0 {
            self.lines_to_skip -= 1;
            return Err(LineError::NotARecord);
        }
        let is_complete = self.start.split(&mut self.cells, line);
        let width = self.start.width;
        let is_comment =
            line.starts_with(b"#") && (self.cells.len() != width || line.starts_with(b"# "));
        if is_comment || (is_complete && self.cells.filled_len() == 0) {
            return Err(LineError::NotARecord);
        }
        if !is_complete {
            return Err(LineError::OpenQuote);
        }
        self.check_repeated_header()?;
        if self.cells.filled_len() > width || self.cells.len() > self.max_cells {
            return Err(LineError::Malformed(
                "it has more cells than the table has columns",
            ));
        }
        if self.cells.len() < self.min_cells {
            return Err(LineError::Malformed(
                "it has fewer cells than the table has columns",
            ));
        }
        let mut record = self.reader.decode(&self.cells, &mut self.notes)?;
        record.object = without_formula_guard(record.object);
        record.client = without_formula_guard(record.client);
        record.peer = without_formula_guard(record.peer);
        Ok(record)
    }

    fn expect_truncated_line(&mut self) {
        self.min_cells = self.min_cells.max(self.header.filled_len());
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}

impl CsvParser {
    /// Returns an error if the current row is a header. Concatenated files repeat their header,
    /// which is harmless. A header in another order is fatal, because the columns would be swapped.
    #[inline]
    fn check_repeated_header(&self) -> Result<(), LineError> {
        let equals_name =
            |cell: &[u8], name: &[u8]| without_comment_mark(cell).eq_ignore_ascii_case(name);
        let is_column_name = |column| {
            let cell = self.cells.get(column);
            !cell.is_empty() && self.header.iter().any(|name| equals_name(cell, name))
        };
        if !self.start.has_header || !self.reader.decoder.used_columns().all(is_column_name) {
            return Ok(());
        }
        let is_unchanged = |column| equals_name(self.cells.get(column), self.header.get(column));
        if self.reader.decoder.used_columns().all(is_unchanged) {
            return Err(LineError::NotARecord);
        }
        let error = Error::input("a second header has the columns in another order")
            .remedy("keep each table in a file of its own, and name all of the files");
        Err(error.into())
    }
}

/// Removes the apostrophe that keeps a spreadsheet from running a cell as a formula.
#[inline]
fn without_formula_guard(cell: &[u8]) -> &[u8] {
    match cell {
        [b'\'', rest @ ..] if needs_formula_guard(rest) => rest,
        _ => cell,
    }
}

/// Whether a cell must be written after an apostrophe, so that no spreadsheet runs it. A cell that
/// already looks guarded gets another apostrophe, so that reading restores it exactly.
pub(in crate::trace) fn needs_formula_guard(cell: &[u8]) -> bool {
    let bare = &cell[cell.iter().take_while(|byte| **byte == b'\'').count()..];
    matches!(bare.first(), Some(b'\t' | b'\r'))
        || matches!(
            bare.trim_ascii_start().first(),
            Some(b'=' | b'+' | b'-' | b'@')
        )
}
