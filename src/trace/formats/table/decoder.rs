//! Turning the rows of a table into records.

use super::assign::assign_columns;
use super::column_map::{ColumnMap, FieldColumns};
use super::evidence::mostly;
use super::preview::TablePreview;
use super::time_parser::TimeParser;
use super::values;
use super::vocabulary::{self, canonical, is_in_family};
use crate::trace::columns::Field;
use crate::trace::dates::{self, SECOND};
use crate::trace::delimited::Cells;
use crate::trace::formats::parser::ParserNotes;
use crate::trace::formats::words;
use crate::trace::record::{FieldSet, LineError, NameKind, Record};
use crate::trace::settings::{Settings, TimeUnit};
use crate::trace::url;
use crate::{Result, Span, Time};

/// The decisions about one table: which column holds each field, and how its cells are written.
pub(in crate::trace::formats) struct RowDecoder {
    columns: FieldColumns,
    cache_status_column: Option<usize>,
    fields: FieldSet,
    time_parser: TimeParser,
    /// Whether the object's cell is a whole request line, such as `GET /a HTTP/1.1`.
    has_request_lines: bool,
    /// The unit of the retrieval times, in nanoseconds.
    retrieval_unit: u64,
    comma_groups_digits: bool,
    /// The space in which a date and a time of day are joined.
    timestamp_buffer: Vec<u8>,
}

impl RowDecoder {
    /// Makes the decisions from the preview of a table, and records them in `notes`.
    pub fn new(table: &TablePreview, settings: &Settings, notes: &mut ParserNotes) -> Result<Self> {
        let mut map = assign_columns(table, settings)?;
        let object = map
            .get(Field::Object)
            .expect("assigning columns requires an object");
        let has_request_lines = table.has_request_lines(object);
        let name_kind = match has_request_lines {
            true => NameKind::Url,
            false => detect_name_kind(table, object),
        };
        // A host and a query are parts of a URL, so only the user can add them to a key.
        for field in [Field::Host, Field::Query] {
            if name_kind == NameKind::Key && !map.is_given(field) {
                map.set(field, None);
            }
        }
        let time_parser = choose_time_parser(&mut map)?;
        let retrieval_unit = choose_retrieval_unit(&mut map);
        check_size_unit(&mut map)?;
        notes.notices.append(&mut map.notices);
        for &field in Field::ALL {
            if let Some(column) = map.get(field) {
                notes.columns.push((field, table.names[column].clone()));
            }
        }
        let is_cache_status =
            |name: &String| is_in_family(&canonical(name), vocabulary::CACHE_STATUS_NAMES);
        Ok(Self {
            columns: map.columns,
            cache_status_column: table.names.iter().position(is_cache_status),
            fields: FieldSet {
                name_kind,
                has_times: map.get(Field::Time).is_some(),
                has_clients: map.get(Field::Client).is_some(),
                has_sizes: map.get(Field::Size).is_some(),
            },
            time_parser,
            has_request_lines,
            retrieval_unit,
            comma_groups_digits: table.comma_groups_digits,
            timestamp_buffer: Vec::new(),
        })
    }

    pub fn column(&self, field: Field) -> Option<usize> {
        self.columns[field as usize]
    }

    /// The columns that [`Self::decode`] reads.
    pub fn used_columns(&self) -> impl Iterator<Item = usize> {
        let columns = self.columns.into_iter();
        columns.chain([self.cache_status_column]).flatten()
    }

    #[inline]
    pub fn decode<'a>(&mut self, row: &'a Cells) -> Result<Record<'a>, LineError> {
        let columns = self.columns;
        let cell = |field: Field| columns[field as usize].map(|column| row.get(column));
        let text = |field| cell(field).map_or(&[][..], values::or_empty);
        let time = match (cell(Field::Date), cell(Field::Time)) {
            (_, None) => Time(0),
            (None, Some(timestamp)) => self.time_parser.parse(timestamp)?,
            (Some(date), Some(time_of_day)) => {
                join_timestamp(date, time_of_day, &mut self.timestamp_buffer);
                self.time_parser.parse(&self.timestamp_buffer)?
            }
        };
        let mut method = cell(Field::Method).map(<[u8]>::trim_ascii);
        let mut object = cell(Field::Object).unwrap_or_default();
        if self.has_request_lines {
            let (line_method, line_url) = words::split_request_line(object);
            (method, object) = (method.or(Some(line_method)), line_url);
        }
        let parse_size = |cell| values::parse_size(cell, self.comma_groups_digits);
        let parse_status = |cell| {
            values::parse_status(cell).ok_or(LineError::Malformed("the status is not a number"))
        };
        let retrieval_time = cell(Field::Retrieval)
            .filter(|_| !self.is_cache_hit(row))
            .and_then(|cell| values::parse_decimal(cell, self.retrieval_unit));
        Ok(Record {
            fields: self.fields,
            time,
            client: url::without_port(values::check_name(cell(Field::Client).unwrap_or_default())?),
            host: text(Field::Host),
            object: match object {
                b"-" => b"",
                _ => values::check_name(object)?,
            },
            query: text(Field::Query),
            size: cell(Field::Size).map_or(Ok(1), parse_size)?,
            method,
            status: cell(Field::Status).map(parse_status).transpose()?,
            content_type: text(Field::ContentType),
            retrieval_time: retrieval_time.map_or(f32::NAN, |time| Span(time).as_secs_f64() as f32),
            ..Record::EMPTY
        })
    }

    #[inline]
    fn is_cache_hit(&self, row: &Cells) -> bool {
        self.cache_status_column.is_some_and(|column| {
            let mut parts = row.get(column).windows(3);
            parts.any(|part| part.eq_ignore_ascii_case(b"hit"))
        })
    }
}

/// Replaces `timestamp` with a date and a time of day, or empties it if there is no time of day.
fn join_timestamp(date: &[u8], time_of_day: &[u8], timestamp: &mut Vec<u8>) {
    timestamp.clear();
    if !time_of_day.is_empty() {
        // A spreadsheet may write a date as its midnight.
        timestamp.extend_from_slice(date.strip_suffix(b" 00:00:00").unwrap_or(date));
        timestamp.push(b' ');
        timestamp.extend_from_slice(time_of_day);
    }
}

/// Decides whether the object's column holds URLs or keys: by its name, or else by its values.
fn detect_name_kind(table: &TablePreview, column: usize) -> NameKind {
    let mut names = table.shortened_names(column, Field::Object);
    names.push(table.canonical_name(column));
    let is_named = |family| names.iter().any(|name| is_in_family(name, family));
    let has_urls = || mostly(&table.values(column), url::looks_like_url);
    if is_named(vocabulary::URL_NAMES) || (!is_named(vocabulary::KEY_NAMES) && has_urls()) {
        NameKind::Url
    } else {
        NameKind::Key
    }
}

/// Also unassigns the date column if the times do not need it.
fn choose_time_parser(map: &mut ColumnMap) -> Result<TimeParser> {
    let table = map.table;
    let Some(time) = map.get(Field::Time) else {
        map.set(Field::Date, None);
        map.notices.push(
            "there are no times: requests are taken in the file's order, a second apart".into(),
        );
        return Ok(TimeParser::Relative { unit: SECOND });
    };
    let mut timestamps: Vec<Vec<u8>> = table.cells(time).into_iter().map(<[u8]>::to_vec).collect();
    let is_time_of_day = |cell: &[u8]| dates::parse_time_of_day(cell).is_some();
    match map.get(Field::Date) {
        Some(date) if mostly(&table.values(time), is_time_of_day) || map.is_given(Field::Date) => {
            for (timestamp, date) in timestamps.iter_mut().zip(table.cells(date)) {
                join_timestamp(date, &timestamp.clone(), timestamp);
            }
        }
        _ => map.set(Field::Date, None),
    }
    let timestamps: Vec<&[u8]> = (timestamps.iter().map(Vec::as_slice))
        .filter(|timestamp| !values::is_missing(timestamp))
        .collect();
    TimeParser::detect(
        &table.names[time],
        &timestamps,
        map.settings,
        &mut map.notices,
    )
}

/// Returns the unit of the retrieval times in nanoseconds. If the unit is unknown, this unassigns
/// the column, with a notice.
fn choose_retrieval_unit(map: &mut ColumnMap) -> u64 {
    let Some(column) = map.get(Field::Retrieval) else {
        return SECOND;
    };
    let (names, name) = (&map.table.names, &map.table.names[column]);
    let has_column = |prefix: &str| names.iter().any(|name| canonical(name).starts_with(prefix));
    let unit_of_server = match canonical(name).as_str() {
        // nginx
        "upstreamresponsetime" => Some(TimeUnit::Seconds),
        // Caddy
        "duration" if has_column("requesturi") && has_column("logger") => Some(TimeUnit::Seconds),
        // CloudFront
        "timetaken" if has_column("xedge") => Some(TimeUnit::Seconds),
        // IIS
        "timetaken" if has_column("csuristem") => Some(TimeUnit::Milliseconds),
        _ => None,
    };
    let unit = (map.settings.retrieval_unit)
        .or(vocabulary::unit_in_name(name))
        .or(unit_of_server);
    if unit.is_none() {
        map.set(Field::Retrieval, None);
        map.notices.push(format!(
            "`{name}` is not used as the retrieval time, since its unit is unknown; give \
             --retrieval-unit"
        ));
    }
    unit.map_or(SECOND, TimeUnit::nanoseconds)
}

/// Returns an error if the name of the size column states a unit other than bytes.
fn check_size_unit(map: &mut ColumnMap) -> Result<()> {
    const OTHER_UNITS: [&str; 7] = ["kb", "kib", "mb", "mib", "gb", "gib", "kbytes"];
    let Some(column) = map.get(Field::Size) else {
        let notice = "there are no sizes: each object counts as 1 byte, so a capacity of 100B \
                      holds 100 objects";
        map.notices.push(notice.into());
        return Ok(());
    };
    let name = &map.table.names[column];
    if OTHER_UNITS
        .iter()
        .any(|unit| canonical(name).ends_with(unit))
    {
        let cause = format!("`{name}` is not in bytes");
        return Err(map.table.error(&cause, "give sizes in whole bytes"));
    }
    Ok(())
}
