//! Turning the rows of a table into records.

use super::assign::assign_columns;
use super::audit::{check_assignment, give_account};
use super::column_map::{ColumnMap, FieldColumns};
use super::durations::{choose_retrieval_unit, parse_duration};
use super::evidence::Evidence;
use super::preview::TablePreview;
use super::time_parser::TimeParser;
use super::values;
use super::vocabulary::canonical;
use crate::trace::columns::Field;
use crate::trace::dates::{self, SECOND};
use crate::trace::delimited::Cells;
use crate::trace::formats::parser::ParserNotes;
use crate::trace::formats::shapes::{self, Shape, is_missing, mostly};
use crate::trace::formats::words;
use crate::trace::record::{FieldSet, LineError, NameKind, Record};
use crate::trace::settings::Settings;
use crate::trace::url;
use crate::{Result, Span, Time};

/// The decisions about one table: which column holds each field, and how its cells are written.
pub(in crate::trace::formats) struct RowDecoder {
    columns: FieldColumns,
    /// The assigned fields that [`Record::set`] parses, with their columns.
    extra_columns: Vec<(Field, usize)>,
    /// The columns about which the first rows say too little, each with its only value so far.
    pub(super) watched: Vec<(usize, Vec<u8>)>,
    fields: FieldSet,
    time_parser: TimeParser,
    /// Whether the object's cell is a whole request line, such as `GET /a HTTP/1.1`.
    has_request_lines: bool,
    /// Whether the method's cell is such a line.
    method_is_in_line: bool,
    /// Whether the client's cell is an address, which the addresses of proxies may follow.
    has_client_addresses: bool,
    /// Whether the cache status is a flag that is left out when false, as Google Cloud does.
    omits_misses: bool,
    /// The unit of the retrieval times, in nanoseconds.
    retrieval_unit: u64,
    comma_groups_digits: bool,
    /// The space in which a date and a time of day are joined.
    timestamp_buffer: Vec<u8>,
}

impl RowDecoder {
    /// Makes the decisions from the preview of a table, and records them in `notes`.
    pub fn new(table: &TablePreview, settings: &Settings, notes: &mut ParserNotes) -> Result<Self> {
        Self::decide(ColumnMap::new(table, settings)?, notes)
    }

    /// Whether every record needs `field` if any has it, so that it cannot begin in a later row.
    pub fn is_fixed_by_first_rows(field: Field) -> bool {
        use Field::{Client, Date, Method, Object, Size, Status, Time};
        matches!(
            field,
            Time | Date | Object | Size | Client | Method | Status
        )
    }

    /// Makes the decisions again, for a `table` that has gained a row. Assigned columns stay.
    pub(super) fn revised(
        &self,
        table: &TablePreview,
        settings: &Settings,
        notes: &mut ParserNotes,
    ) -> Result<Self> {
        let mut map = ColumnMap::new(table, settings)?;
        for &field in Field::ALL {
            if self.column(field).is_some() || Self::is_fixed_by_first_rows(field) {
                map.settle(field, self.column(field));
            }
        }
        // A host that begins here would give new names to the objects of the earlier rows.
        if map.is_undecided(Field::Host) && map.paths().iter().any(|path| path.starts_with(b"/")) {
            let named = map.find_by_specific_name(Field::Host)?;
            if let Some(host) = named.or(map.find_by_evidence(Field::Host)?)
                && self.fields.name_kind == NameKind::Url
            {
                let cause = format!(
                    "{} looks like the host, which the first records lack",
                    map.quoted(host)
                );
                let [used, absent] =
                    [Some(host), None].map(|column| map.option(Field::Host, column));
                return Err(table.error(
                    &cause,
                    &format!("use it with {used}, or leave it out with {absent}"),
                ));
            }
        }
        Self::decide(map, notes)
    }

    fn decide(mut map: ColumnMap, notes: &mut ParserNotes) -> Result<Self> {
        assign_columns(&mut map)?;
        check_assignment(&mut map)?;
        let time_parser = choose_time_parser(&mut map)?;
        let retrieval_unit = choose_retrieval_unit(&mut map);
        check_size_unit(&mut map)?;
        notes.notices.append(&mut map.notices);
        give_account(&map, &mut notes.account);
        let assigned = || {
            Field::ALL
                .iter()
                .filter_map(|&field| Some((field, map.get(field)?)))
        };
        let with_name = |(field, column): (Field, usize)| (field, map.table.names[column].clone());
        notes.columns.extend(assigned().map(with_name));
        let sample = |field| map.get(field).map(|column| &map.samples[column]);
        Ok(Self {
            columns: map.columns,
            extra_columns: assigned().filter(|(field, _)| field.is_extra()).collect(),
            watched: columns_to_watch(&map),
            fields: FieldSet {
                name_kind: map.name_kind(),
                has_times: map.get(Field::Time).is_some(),
                has_clients: map.get(Field::Client).is_some(),
                has_sizes: map.get(Field::Size).is_some(),
            },
            time_parser,
            has_request_lines: map.object_has_request_lines(),
            method_is_in_line: sample(Field::Method)
                .is_some_and(|sample| sample.has_request_lines()),
            has_client_addresses: sample(Field::Client)
                .is_some_and(|sample| sample.shape == Shape::Address),
            omits_misses: sample(Field::CacheStatus).is_some_and(|sample| {
                !sample.values.is_empty() && sample.values.iter().all(|value| *value == b"true")
            }),
            retrieval_unit,
            comma_groups_digits: map.table.comma_groups_digits,
            timestamp_buffer: Vec::new(),
        })
    }

    /// Whether records have only a time of day, to which the caller must add the date.
    pub fn lacks_date(&self) -> bool {
        self.time_parser == TimeParser::TimesOfDay
    }

    pub fn column(&self, field: Field) -> Option<usize> {
        self.columns[field as usize]
    }

    /// The columns that [`Self::decode`] reads.
    pub fn used_columns(&self) -> impl Iterator<Item = usize> {
        self.columns.into_iter().flatten()
    }

    /// The used columns that a row cannot leave out.
    pub fn essential_columns(&self) -> impl Iterator<Item = usize> {
        let fields = Field::ALL.iter().filter(|field| !field.is_extra());
        fields.filter_map(|field| self.column(*field))
    }

    #[inline]
    pub fn decode<'a>(&mut self, row: &'a Cells) -> Result<Record<'a>, LineError> {
        let columns = &self.columns;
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
        if self.method_is_in_line {
            method = method.map(|line| words::split_request_line(line).0);
        }
        let mut object = cell(Field::Object).unwrap_or_default();
        if self.has_request_lines {
            let (line_method, line_url) = words::split_request_line(object);
            (method, object) = (method.or(Some(line_method)), line_url);
        }
        let parse_size = |cell| values::parse_size(cell, self.comma_groups_digits);
        let parse_status = |cell| {
            values::parse_status(cell).ok_or(LineError::Malformed("the status is not a number"))
        };
        let retrieval_time =
            cell(Field::Retrieval).and_then(|cell| parse_duration(cell, self.retrieval_unit));
        let client = values::check_name(cell(Field::Client).unwrap_or_default())?;
        let mut record = Record {
            fields: self.fields,
            time,
            client: match self.has_client_addresses {
                true => shapes::first_address(client),
                false => url::without_port(client),
            },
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
        };
        for &(field, column) in &self.extra_columns {
            self.set_extra(&mut record, field, row.get(column))?;
        }
        Ok(record)
    }

    /// Sets an extra field, whose cell may be in a form that only tables have.
    #[inline]
    fn set_extra<'a>(
        &self,
        record: &mut Record<'a>,
        field: Field,
        cell: &'a [u8],
    ) -> Result<(), LineError> {
        match field {
            Field::CacheStatus if cell.is_empty() && self.omits_misses => {
                record.set(field, b"MISS")
            }
            Field::Range if let Some((first, last)) = values::split_bare_range(cell) => {
                record.set(Field::RangeStart, first)?;
                record.set(Field::RangeEnd, last)
            }
            // A key-value store logs 0 for an operation that gives no TTL.
            Field::Ttl if cell == b"0" && self.fields.name_kind == NameKind::Key => Ok(()),
            _ => record.set(field, cell),
        }
    }
}

/// The columns that are empty in all requests, and the unused ones that would matter if they were
/// not constant.
fn columns_to_watch(map: &ColumnMap) -> Vec<(usize, Vec<u8>)> {
    let is_empty = |&column: &usize| map.share_filled(column) == 0.0;
    let empty = (0..map.samples.len()).filter(is_empty);
    let fields = [Field::Host, Field::Query, Field::Count].into_iter();
    let constant = (fields.filter(|field| map.is_undecided(*field)))
        .flat_map(|field| map.candidates(field, Evidence::Possible))
        .filter(|&column| shapes::distinct(&map.samples[column].values) == 1);
    let with_value = |column| (column, map.first_value(column).to_vec());
    empty
        .map(|column| (column, Vec::new()))
        .chain(constant.map(with_value))
        .collect()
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
        None if table.has_stated_date && mostly(&table.values(time), is_time_of_day) => {
            return Ok(TimeParser::TimesOfDay);
        }
        _ => map.set(Field::Date, None),
    }
    let timestamps: Vec<&[u8]> = (timestamps.iter().map(Vec::as_slice))
        .filter(|timestamp| !is_missing(timestamp))
        .collect();
    TimeParser::detect(
        &table.names[time],
        &timestamps,
        map.settings,
        &mut map.notices,
    )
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
