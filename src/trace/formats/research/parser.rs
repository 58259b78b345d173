//! Finding the layout of a published trace, and parsing its lines by that layout.

use smallvec::SmallVec;

use super::layouts::{LAYOUTS, Layout, Role};
use crate::Time;
use crate::trace::columns::{Columns, Field};
use crate::trace::formats::parser::{Candidate, LineParser, ParserNotes, Preview};
use crate::trace::formats::table::check_name;
use crate::trace::numbers::{parse_integer, parse_scaled};
use crate::trace::record::{FieldSet, LineError, NameKind, Record, excerpt};
use crate::trace::settings::{Format, Settings, TimeUnit};

/// The start of 1970, in Windows' ticks of 100 ns since 1601.
const UNIX_EPOCH_IN_TICKS: u64 = 116_444_736_000_000_000;

type Row<'a> = SmallVec<[&'a [u8]; 16]>;

/// Offers to read the file if it is in one of the layouts of `format`.
pub(in crate::trace::formats) fn probe(format: Format, preview: &Preview) -> Option<Candidate> {
    let settings = preview.settings;
    let is_format_given = settings.format.is_some();
    // A user who describes the columns wants the file to be read as an ordinary table.
    let is_described = settings.columns != Columns::default()
        || settings.time_unit.is_some()
        || settings.time_format.is_some();
    if is_described && !is_format_given {
        return None;
    }
    let first_line = preview.uncommented_lines().next()?;
    let mut layouts = LAYOUTS.iter().filter(|layout| layout.format == format);
    if let Some(layout) = layouts.clone().find(|layout| is_header(layout, first_line)) {
        let parser = LayoutParser::new(layout, Some(first_line), preview);
        return Some(Candidate::new(1.0, parser));
    }
    let fits = |layout: &&'static Layout| {
        let mut parser = LayoutParser::new(layout, None, preview);
        let mut is_record = |line: &[u8]| {
            let has_signature = |signature: fn(&[&[u8]]) -> bool| {
                split(layout, layout.columns.len(), line).is_some_and(|cells| signature(&cells))
            };
            (is_format_given || layout.signature.is_some_and(has_signature))
                && parser.parse(line).is_ok()
        };
        // A table with a header of its own is not a published trace, whatever its rows look like.
        let lines = preview.uncommented_lines();
        (is_format_given || is_record(first_line))
            && lines.clone().filter(|line| is_record(line)).count() * 2 >= lines.count()
    };
    let parser = LayoutParser::new(layouts.find(fits)?, None, preview);
    Some(Candidate::new(1.0, parser))
}

/// Whether `line` begins with the names of the layout's columns.
fn is_header(layout: &Layout, line: &[u8]) -> bool {
    let mut cells = line.split(|byte| *byte == layout.delimiter);
    layout.columns.iter().all(|(spellings, _)| {
        let cell = cells.next().unwrap_or_default().trim_ascii();
        (spellings.split('|')).any(|name| name.as_bytes().eq_ignore_ascii_case(cell))
    })
}

/// The cells of `line`, if it has `width` of them.
#[inline]
fn split<'a>(layout: &Layout, width: usize, line: &'a [u8]) -> Option<Row<'a>> {
    let is_delimiter = |byte: &u8| *byte == layout.delimiter;
    let mut cells: Row = line.split(is_delimiter).collect();
    if let Some(column) = layout.free_text_column.filter(|_| cells.len() > width) {
        cells = line.splitn(column + 1, is_delimiter).collect();
        let rest = cells.pop()?;
        cells.extend(rest.rsplitn(width - column, is_delimiter));
        cells[column..].reverse();
    }
    for cell in &mut cells {
        *cell = cell.trim_ascii();
    }
    (cells.len() == width).then_some(cells)
}

struct LayoutParser {
    layout: &'static Layout,
    /// The file's header line, which is empty if there is none. Concatenated files repeat it.
    header: Vec<u8>,
    /// The number of cells in a line. A header may name more columns than the layout has.
    width: usize,
    fields: FieldSet,
    /// The unit that the user has given in place of the layout's.
    time_unit: Option<TimeUnit>,
    /// The space in which the parts of a key are joined.
    key: Vec<u8>,
    notes: ParserNotes,
}

impl LayoutParser {
    fn new(layout: &'static Layout, header: Option<&[u8]>, preview: &Preview) -> Self {
        let names: Vec<&[u8]> = match header {
            Some(header) => header.split(|byte| *byte == layout.delimiter).collect(),
            None => (layout.columns.iter())
                .filter_map(|(spellings, _)| spellings.split('|').next().map(str::as_bytes))
                .collect(),
        };
        let has = |field| (layout.columns.iter()).any(|(_, role)| field_of(*role) == Some(field));
        let fields = FieldSet {
            name_kind: NameKind::Key,
            has_times: has(Field::Time),
            has_clients: has(Field::Client),
            has_sizes: true,
        };
        let mut rows = (preview.uncommented_lines().skip(header.iter().len()))
            .filter_map(|line| split(layout, names.len(), line));
        let mut notes = describe(layout, &names, &rows.next().unwrap_or_default());
        if has(Field::KeySize) {
            notes.notices.push(describe_misses(preview.settings).into());
        }
        if !fields.has_times {
            let notice =
                "there are no times: requests are taken in the file's order, a second apart";
            notes.notices.push(notice.into());
        }
        Self {
            layout,
            header: header.unwrap_or_default().to_owned(),
            width: names.len(),
            fields,
            time_unit: preview.settings.time_unit,
            key: Vec::new(),
            notes,
        }
    }
}

/// A key-value trace logs no size for a get that missed, so cleaning cannot keep all such gets.
fn describe_misses(settings: &Settings) -> &'static str {
    if settings.keep_zero_size {
        "a get that missed logs no size. If no kept record gives its key's size, it is dropped \
         under `unknown_size`, which raises hit ratios"
    } else {
        "a get that missed logs no size, and is dropped under `size`, which raises hit ratios; \
         --keep-zero-size counts it where a hit gives its key's size"
    }
}

fn field_of(role: Role) -> Option<Field> {
    match role {
        Role::Time(_) | Role::WindowsTime => Some(Field::Time),
        Role::Key => Some(Field::Object),
        Role::Plain(field) | Role::ByRule(field) => Some(field),
        Role::Irrelevant => None,
    }
}

/// Accounts for each of the columns `names`, with its value in the row `sample`.
fn describe(layout: &Layout, names: &[&[u8]], sample: &[&[u8]]) -> ParserNotes {
    let mut notes = ParserNotes::default();
    notes.notices.extend(layout.notice.map(String::from));
    for (column, name) in names.iter().enumerate() {
        let name = excerpt(name.trim_ascii());
        let value = sample.get(column).copied().unwrap_or_default();
        match layout.columns.get(column).map(|(_, role)| field_of(*role)) {
            Some(Some(field)) => notes.account.used(&name, &[field], value),
            Some(None) => notes.account.irrelevant(&name, value),
            None => {
                notes.account.unused(&name, value);
                let format = layout.format;
                notes.notices.push(format!(
                    "the column `{name}` is not part of the format `{format}`, and is not read"
                ));
            }
        }
    }
    notes
}

impl LineParser for LayoutParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        if line == self.header || line.starts_with(b"#") {
            return Err(LineError::NotARecord);
        }
        let cells = split(self.layout, self.width, line).ok_or(LineError::Malformed(
            "it does not have the columns of this format",
        ))?;
        let roles = self.layout.columns.iter().map(|(_, role)| *role);
        let columns = roles.zip(cells.iter().copied());
        let mut record = Record {
            fields: self.fields,
            ..Record::EMPTY
        };
        let valid_time = |nanoseconds: Option<u64>| {
            (nanoseconds.map(Time)).ok_or(LineError::Malformed("the time is not valid"))
        };
        self.key.clear();
        for (role, cell) in columns.clone() {
            match role {
                Role::Time(unit) => {
                    let unit = self.time_unit.unwrap_or(unit).nanoseconds();
                    record.time = valid_time(parse_scaled(cell, unit))?;
                }
                Role::WindowsTime => record.time = valid_time(windows_time(cell))?,
                Role::Key if matches!(cell, b"" | b"-") => {
                    return Err(LineError::Malformed("it names no object"));
                }
                Role::Key => {
                    self.key.extend((!self.key.is_empty()).then_some(b'/'));
                    self.key.extend_from_slice(check_name(cell)?);
                }
                Role::Plain(Field::Size) => {
                    let size = parse_integer(cell);
                    record.size = size.ok_or(LineError::Malformed("the size is not a number"))?;
                }
                Role::Plain(Field::Client) => record.client = cell,
                Role::Plain(Field::Query) if cell != b"-" => record.query = cell,
                Role::Plain(Field::ContentType) => record.content_type = cell,
                _ => {}
            }
        }
        record.object = &self.key;
        // These fields come second, because the size of the key is added to that of the value.
        for (role, cell) in columns {
            match role {
                // In all of these traces, a TTL of 0 means that none was given.
                Role::Plain(Field::Ttl) if cell == b"0" => {}
                Role::Plain(field) if field.is_extra() => record.set(field, cell)?,
                _ => {}
            }
        }
        if let Some(rule) = self.layout.rule {
            rule(&mut record, &cells)?;
        }
        Ok(record)
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}

/// Converts ticks since 1601 to nanoseconds since 1970.
fn windows_time(cell: &[u8]) -> Option<u64> {
    let ticks = parse_integer(cell)?.checked_sub(UNIX_EPOCH_IN_TICKS)?;
    ticks.checked_mul(TimeUnit::Ticks.nanoseconds())
}
