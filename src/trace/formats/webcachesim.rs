//! webcachesim's `time id size`. Further columns, as in LRB's traces, are listed as unused.
//!
//! Other traces are rows of numbers too, so detection checks that the third word can be a size, and
//! that no further word is a better size or a repeat count.

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::shapes;
use super::table::TimeParser;
use super::words::{self, Words};
use crate::trace::columns::Field;
use crate::trace::numbers::{parse_integer, parse_scaled};
use crate::trace::record::{FieldSet, LineError, NameKind, Record, excerpt};
use crate::{Error, Result};

const FIELDS: FieldSet = FieldSet {
    name_kind: NameKind::Key,
    has_clients: false,
    ..FieldSet::ACCESS_LOG
};

const ID: usize = 1;
const SIZE: usize = 2;

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let lines = preview.uncommented_lines();
    let timestamps: Vec<&[u8]> = lines.clone().filter_map(timestamp_of).collect();
    let is_ordered =
        |[before, after]: &&[&[u8]; 2]| parse_scaled(before, 1) <= parse_scaled(after, 1);
    let in_order = timestamps.array_windows().filter(is_ordered).count() + 1;
    // Other simulators' traces also have three numbers a line, but their first is not a time.
    let fits = timestamps.len() * 2 >= lines.count().max(1) && in_order * 3 >= timestamps.len() * 2;
    let columns = columns(preview);
    // The ARC traces have a zero in the third place of every line.
    let has_sizes = (columns.get(SIZE)).is_some_and(|sizes| sizes.iter().any(|size| *size != b"0"));
    if preview.settings.format.is_none() {
        if !fits || !has_sizes {
            return Ok(None);
        }
        check_columns(&columns)?;
    }
    let mut notes = ParserNotes::default();
    for (position, values) in columns.iter().enumerate() {
        let name = format!("word {}", position + 1);
        let example = shapes::first_value(values).unwrap_or_default();
        match [Field::Time, Field::Object, Field::Size].get(position) {
            Some(field) => notes.account.used(&name, &[*field], example),
            None => notes.account.unused(&name, example),
        }
    }
    let time_parser = TimeParser::detect("", &timestamps, preview.settings, &mut notes.notices)?;
    Ok(Some(Candidate::new(
        1.0,
        WebcachesimParser { time_parser, notes },
    )))
}

/// The words at each position of the lines that fit the format. A short line has empty words.
fn columns<'a>(preview: &Preview<'a>) -> Vec<Vec<&'a [u8]>> {
    const MAX_COLUMNS: usize = 50;
    let lines = preview.uncommented_lines();
    let fitting = lines.filter(|line| timestamp_of(line).is_some());
    let mut lines: Vec<_> = fitting.map(Words).collect();
    let next_column = || {
        let words = lines.iter_mut().map(|line| line.next().unwrap_or_default());
        Some(words.collect::<Vec<_>>()).filter(|words| words.iter().any(|word| !word.is_empty()))
    };
    std::iter::from_fn(next_column).take(MAX_COLUMNS).collect()
}

/// Returns an error if the values show that the words are not a time, an id and a size, or that a
/// further word counts repeats.
fn check_columns(columns: &[Vec<&[u8]>]) -> Result<()> {
    /// With fewer lines, sizes may differ for one id and agree for another word by chance.
    const MIN_LINES: usize = 20;
    let describe = |at: usize| format!("word {} (`{}`)", at + 1, excerpt(columns[at][0]));
    let refuse = |cause: String, mapping: String| {
        Err(Error::input(cause).remedy(format!(
            "choose one of these\n  to read it so:\n    --column time=1,{mapping}\n  \
             to read the first three words as time, id and size:\n    --trace-format webcachesim"
        )))
    };
    let depends_on = |at: usize, on: usize| shapes::depends_on(&columns[at], &columns[on]);
    let is_size_unstable = depends_on(SIZE, ID) == Some(false) && columns[ID].len() >= MIN_LINES;
    let are_statuses = shapes::are_statuses(&columns[SIZE]) && shapes::distinct(&columns[ID]) > 1;
    for (at, values) in columns.iter().enumerate().skip(SIZE + 1) {
        let numbers = || values.iter().filter_map(|value| parse_integer(value));
        if numbers().count() < values.len() || shapes::distinct(values) == 1 {
            continue;
        }
        let is_stable = depends_on(at, ID);
        // LRB's further words are small numbers of categories, which belong to the object.
        let is_large = numbers().any(|number| number >= 1_000);
        if is_large
            && ((are_statuses && is_stable != Some(false))
                || (is_size_unstable && is_stable == Some(true)))
        {
            let cause = format!(
                "{} looks more like the size than {}",
                describe(at),
                describe(SIZE)
            );
            let status = if are_statuses { ",status=3" } else { "" };
            return refuse(cause, format!("object=2,size={}{status}", at + 1));
        }
        let is_often_one = numbers().filter(|number| *number == 1).count() * 4 >= values.len();
        if is_stable == Some(false) && is_often_one && numbers().all(|number| number > 0) {
            let cause = format!("{} looks like a repeat count", describe(at));
            return refuse(cause, format!("object=2,size=3,count={}", at + 1));
        }
    }
    if is_size_unstable
        && depends_on(ID, SIZE) == Some(true)
        && shapes::distinct(&columns[SIZE]) * 2 < columns[SIZE].len()
    {
        let cause = format!(
            "{} looks like the size, and {} like the id",
            describe(ID),
            describe(SIZE)
        );
        return refuse(cause, "object=3,size=2".into());
    }
    Ok(())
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
