//! webcachesim's `time id size`. Further columns, as in LRB's traces, are ignored.

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::table::TimeParser;
use super::words::{self, Words};
use crate::Result;
use crate::trace::numbers::{parse_integer, parse_scaled};
use crate::trace::record::{FieldSet, LineError, NameKind, Record};

const FIELDS: FieldSet = FieldSet {
    name_kind: NameKind::Key,
    has_clients: false,
    ..FieldSet::ACCESS_LOG
};

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let lines = preview.uncommented_lines();
    let timestamps: Vec<&[u8]> = lines.clone().filter_map(timestamp_of).collect();
    let is_ordered =
        |[before, after]: &&[&[u8]; 2]| parse_scaled(before, 1) <= parse_scaled(after, 1);
    let in_order = timestamps.array_windows().filter(is_ordered).count() + 1;
    // Other simulators' traces also have three numbers a line, but their first is not a time.
    let fits = timestamps.len() * 2 >= lines.count().max(1) && in_order * 3 >= timestamps.len() * 2;
    if !fits && preview.settings.format.is_none() {
        return Ok(None);
    }
    let mut notes = ParserNotes::default();
    let time_parser = TimeParser::detect("", &timestamps, preview.settings, &mut notes.notices)?;
    Ok(Some(Candidate::new(
        1.0,
        WebcachesimParser { time_parser, notes },
    )))
}

/// The first word of the line, if all words but the id are numbers and the size is an integer.
fn timestamp_of(line: &[u8]) -> Option<&[u8]> {
    let is_number = |word: &[u8]| parse_scaled(word, 1).is_some();
    let mut words = Words(line);
    let timestamp = words.next().filter(|word| is_number(word))?;
    parse_integer(words.nth(1)?)?;
    words.all(is_number).then_some(timestamp)
}

struct WebcachesimParser {
    time_parser: TimeParser,
    notes: ParserNotes,
}

impl LineParser for WebcachesimParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        words::skip_comment(line)?;
        let mut words = Words(line);
        let (Some(timestamp), Some(object), Some(size)) =
            (words.next(), words.next(), words.next())
        else {
            return Err(LineError::Malformed("it is not a time, an id and a size"));
        };
        Ok(Record {
            fields: FIELDS,
            time: self.time_parser.parse(timestamp)?,
            object,
            size: parse_integer(size).ok_or(LineError::Malformed("the size is not a number"))?,
            ..Record::EMPTY
        })
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}
