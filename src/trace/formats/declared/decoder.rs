//! Turning the values of a line's variables into a record.

use std::ops::Range;

use super::super::shapes::first_address;
use super::super::words::{parse_size, parse_status, split_request_line};
use super::clock::Clock;
use super::sources::Sources;
use super::template::{Meaning, Template};
use crate::trace::columns::Field;
use crate::trace::numbers::parse_scaled;
use crate::trace::record::{FieldSet, LineError, Record, excerpt};
use crate::trace::settings::Settings;
use crate::trace::url::without_port;
use crate::{Error, Result};

/// A field other than the time, and the variable that it is read from.
struct Source {
    field: Field,
    position: usize,
    meaning: Meaning,
    ends_in_query: bool,
    /// The byte that starts a hexadecimal escape, if the field's parser needs plain text.
    hex_escape: Option<u8>,
    /// The latest value that had escapes, without them.
    unescaped: Vec<u8>,
}

pub(super) struct Decoder {
    fields: FieldSet,
    clock: Option<Clock>,
    /// `Record::set` needs the size and the method, so its fields come last.
    sources: Vec<Source>,
    reads_method: bool,
    retrieval_unit: u64,
    /// The positions of Squid's result and hierarchy codes, if the format has both.
    squid_codes: Option<[usize; 2]>,
}

impl Decoder {
    pub fn new(template: &Template, sources: &Sources, settings: &Settings) -> Result<Self> {
        let variable = |position: usize| &template.pieces[position].variable;
        let has = |field| sources.get(field).is_some();
        let retrieval = sources.get(Field::Retrieval).map(variable);
        let given_unit = settings.retrieval_unit.map(|unit| unit.nanoseconds());
        let retrieval_unit = given_unit.or(retrieval.map(|variable| variable.unit));
        if let (Some(variable), Some(0)) = (retrieval, retrieval_unit) {
            let name = excerpt(variable.name.as_bytes());
            return Err(Error::input(format!("the unit of `{name}` is not known"))
                .remedy("give --retrieval-unit s, ms, us or ns"));
        }
        let clock = sources.get(Field::Time);
        let find = |meaning| {
            template
                .variables()
                .position(|known| known.meaning == meaning)
        };
        let squid_codes = find(Meaning::CacheStatus).zip(find(Meaning::Hierarchy));
        let mut others: Vec<_> = (sources.0.iter().filter(|(field, _)| *field != Field::Time))
            .map(|&(field, position)| Source {
                field,
                position,
                meaning: variable(position).meaning,
                ends_in_query: variable(position).ends_in_query,
                hex_escape: variable(position).hex_escape.filter(|_| {
                    matches!(field, Field::Range | Field::CacheControl)
                        || variable(position).meaning == Meaning::CacheHeader
                }),
                unescaped: Vec::new(),
            })
            .collect();
        others.sort_by_key(|source| (source.field.is_extra(), source.field != Field::Object));
        // A request line gives its method when it is split for the object.
        if sources.get(Field::Method) == sources.get(Field::Object) {
            others.retain(|source| source.field != Field::Method);
        }
        Ok(Self {
            fields: FieldSet {
                has_times: has(Field::Time),
                has_clients: has(Field::Client),
                has_sizes: has(Field::Size),
                ..FieldSet::ACCESS_LOG
            },
            clock: clock
                .map(|at| Clock::new(template, at, settings))
                .transpose()?,
            sources: others,
            retrieval_unit: retrieval_unit.unwrap_or(0),
            squid_codes: squid_codes.map(Into::into),
            reads_method: has(Field::Method),
        })
    }

    /// The positions of the variables that the time is read from.
    pub fn time_positions(&self) -> impl Iterator<Item = usize> {
        self.clock.iter().flat_map(Clock::positions)
    }

    #[inline]
    pub fn decode<'a>(
        &'a mut self,
        line: &'a [u8],
        spans: &[Range<usize>],
    ) -> Result<Record<'a>, LineError> {
        let value = |position: usize| &line[spans[position].clone()];
        let mut record = Record {
            fields: self.fields,
            ..Record::EMPTY
        };
        if let Some(clock) = &mut self.clock {
            let time = clock.read(line, spans);
            record.time = time.ok_or(LineError::Malformed("the time is not valid"))?;
        }
        for source in &mut self.sources {
            let mut text = value(source.position);
            if let Some(escape) = source.hex_escape.filter(|escape| text.contains(escape)) {
                unescape(text, escape, &mut source.unescaped);
                text = &source.unescaped;
            }
            let present = if text == b"-" { &[] } else { text };
            match (source.field, source.meaning) {
                (Field::Object, Meaning::RequestLine) => {
                    let method;
                    (method, record.object) = split_request_line(text);
                    record.method = Some(method).filter(|_| self.reads_method);
                }
                (Field::Object, _) if source.ends_in_query && !text.contains(&b'?') => {
                    record.object = text.strip_suffix(b"-").unwrap_or(text);
                }
                (Field::Object, _) => record.object = present,
                (Field::Method, Meaning::RequestLine) => {
                    record.method = Some(split_request_line(text).0);
                }
                (Field::Method, _) => record.method = Some(text),
                (Field::Host, _) => record.host = present,
                (Field::Query, _) => record.query = present,
                (Field::Client, Meaning::Client) => record.client = without_port(text),
                (Field::Client, _) => record.client = first_address(text),
                (Field::ContentType, _) => record.content_type = text,
                (Field::Status, _) => {
                    let status = match text {
                        b"" | b"-1" => Some(0),
                        _ => parse_status(text),
                    };
                    record.status =
                        Some(status.ok_or(LineError::Malformed("the status is not valid"))?);
                }
                (Field::Size, meaning) => {
                    let size = parse_bytes(text, meaning);
                    record.size = size.ok_or(LineError::Malformed("the size is not a number"))?;
                }
                (Field::Retrieval, _) => {
                    let codes = self.squid_codes.map(|codes| codes.map(value));
                    if codes.is_none_or(|[result, hierarchy]| was_fetched(result, hierarchy)) {
                        record.retrieval_time = total_seconds(text, self.retrieval_unit);
                    }
                }
                _ if present.is_empty() => {}
                (field, _) => record.set(field, text)?,
            }
        }
        Ok(record)
    }
}

#[inline]
fn parse_bytes(text: &[u8], meaning: Meaning) -> Option<u64> {
    match text {
        [] => Some(0),
        // HAProxy marks a count that it logged before the response was complete.
        [b'+', digits @ ..] => parse_size(digits),
        // nginx lists each server that it tried, and the last one answered.
        _ if meaning == Meaning::UpstreamBytes => parse_size(text.rsplit(|b| *b == b' ').next()?),
        _ => parse_size(text),
    }
}

/// The sum of a list of durations such as `0.1, 0.2 : 0.3`, or NaN if it has none.
#[inline]
fn total_seconds(text: &[u8], unit: u64) -> f32 {
    let items = text.split(|byte| matches!(byte, b',' | b' ' | b':'));
    let total = (items.filter_map(|item| parse_scaled(item, unit))).reduce(u64::saturating_add);
    total.map_or(f32::NAN, |nanoseconds| (nanoseconds as f64 / 1e9) as f32)
}

/// Whether Squid's codes show a fetch. On a hit or a revalidation, the elapsed time is not that of
/// a fetch.
#[inline]
fn was_fetched(result: &[u8], hierarchy: &[u8]) -> bool {
    !hierarchy.ends_with(b"NONE")
        && (result.array_windows().any(|part| part == b"MISS")
            || result.array_windows().any(|part| part == b"_MODIFIED"))
}

/// Writes `text` to `plain`, with each `escape` and its two hexadecimal digits as one byte.
fn unescape(mut text: &[u8], escape: u8, plain: &mut Vec<u8>) {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    plain.clear();
    while let [first, rest @ ..] = text {
        text = rest;
        if let [high, low, rest @ ..] = rest
            && *first == escape
            && let (Some(high), Some(low)) = (digit(high), digit(low))
        {
            plain.push((high * 16 + low) as u8);
            text = rest;
        } else {
            plain.push(*first);
        }
    }
}
