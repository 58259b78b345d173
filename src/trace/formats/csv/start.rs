//! Finding a table's delimiter and its header, below any titles.

use crate::trace::formats::lines::Sample;
use crate::trace::formats::table::{Head, Row, is_usual};
use crate::trace::{Field, Settings};

const DELIMITERS: [u8; 5] = *b",\t;| ";
/// The header is among so many first lines.
const MAX_TITLES: usize = 60;
/// A row has the header's width if most of so many lines after it have.
const WITNESSES: usize = 20;

/// Where a table starts, and how it is split.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub line: usize,
    pub delimiter: u8,
    pub width: usize,
    /// Whether that line is a header, and not the first row.
    pub named: bool,
}

pub(super) fn uncommented(line: &[u8]) -> &[u8] {
    line.strip_prefix(b"#").unwrap_or(line)
}

/// Splits a row. A tab needs no quoting, so there a quote may be part of a cell.
#[inline]
pub(super) fn split(row: &mut Row, line: &[u8], start: Start) -> bool {
    let closed = row.split(line, start.delimiter, true);
    if start.delimiter == b'\t' && !closed {
        row.split(line, b'\t', false);
        return row.len() == start.width;
    }
    closed
}

/// The share of the lines after `start` that have its width, in percent.
fn agreement(sample: &Sample, start: Start) -> usize {
    let mut row = Row::default();
    let after = sample.lines[start.line + 1..].iter();
    let witnesses = after.filter(|line| !line.starts_with(b"#")).take(WITNESSES);
    let least = if start.named && start.delimiter != b' ' {
        start.width.min(2)
    } else {
        start.width
    };
    let agrees = |line: &&&[u8]| {
        split(&mut row, line, start) && row.len() >= least && row.filled() <= start.width
    };
    match witnesses.clone().count() {
        0 => 100,
        count => witnesses.filter(agrees).count() * 100 / count,
    }
}

/// Every way to read one of the first lines as the top of a table, with its cells.
fn starts<'a>(sample: &'a Sample, named: bool) -> impl Iterator<Item = (Start, Row)> + 'a {
    let lines = sample.lines.iter().take(MAX_TITLES).enumerate();
    lines.flat_map(move |(line, text)| {
        DELIMITERS.into_iter().filter_map(move |delimiter| {
            let mut row = Row::default();
            row.split(uncommented(text), delimiter, true)
                .then_some(())?;
            let width = row.len();
            Some((
                Start {
                    line,
                    delimiter,
                    width,
                    named,
                },
                row,
            ))
        })
    })
}

fn is_mapped(name: &str, settings: &Settings) -> bool {
    let given = Field::ALL
        .iter()
        .filter_map(|field| settings.columns.of(*field));
    given
        .filter(|column| column.0.parse::<usize>().is_err())
        .any(|column| column.0.eq_ignore_ascii_case(name))
}

/// The line with the most cells that are usual or mapped names.
pub(super) fn named_start(sample: &Sample) -> Option<Start> {
    let mut best = None;
    let mut most = 0;
    for (start, row) in starts(sample, true) {
        let names = || row.iter().map(String::from_utf8_lossy);
        // `/page` and `time:` are data, though their letters spell a name.
        let is_word = |name: &str| !name.starts_with(['/', '.']) && !name.ends_with(':');
        let is_known =
            |name: &str| is_word(name) && (is_usual(name) || is_mapped(name, sample.settings));
        let known = names().filter(|name| is_known(name)).count();
        let has_numbers = names().any(|name| name.parse::<u64>().is_ok());
        let first = sample.lines[..start.line]
            .iter()
            .all(|line| line.starts_with(b"#"));
        // Prose and lists of keys hold such words too.
        let enough = match (start.delimiter, start.width) {
            (b',', 1) => first && !sample.lines[start.line].starts_with(b"#"),
            (_, 1) => false,
            (b' ', width) => known >= 2 && known * 2 >= width,
            _ => known >= 2 || (first && !has_numbers),
        };
        let is_plain =
            known >= 2 && start.delimiter != b' ' && !sample.lines[start.line].starts_with(b"#");
        if known > most && enough && (is_plain || agreement(sample, start) >= 50) {
            (best, most) = (Some(start), known);
        }
    }
    // A lone name above wider rows is their title.
    best.filter(|start| {
        start.width > 1 || unnamed_start(sample).is_none_or(|other| other.width == 1)
    })
}

/// The first line that the next ones agree with. It is a header if it has no numbers and they have.
pub(super) fn unnamed_start(sample: &Sample) -> Option<Start> {
    let is_row = |start: &Start| !sample.lines[start.line].starts_with(b"#");
    let is_wide = |(start, _): &(Start, Row)| {
        is_row(start)
            && start.width > 1
            && start.line + 1 < sample.lines.len().max(2)
            && agreement(sample, *start) >= 80
    };
    let wide = |blanks: bool| {
        starts(sample, false)
            .filter(|pair| (pair.0.delimiter == b' ') == blanks)
            .find(is_wide)
    };
    let (start, row) = wide(false)
        .or_else(|| wide(true))
        .or_else(|| starts(sample, false).find(|pair| is_row(&pair.0)))?;
    let has_numbers = |row: &Row| {
        row.iter()
            .any(|cell| cell.first().is_some_and(u8::is_ascii_digit))
    };
    let mut next = Row::default();
    split(
        &mut next,
        sample.lines.get(start.line + 1).unwrap_or(&&[][..]),
        start,
    );
    Some(Start {
        named: start.width > 1 && !has_numbers(&row) && has_numbers(&next),
        ..start
    })
}

pub(super) fn head(sample: &Sample, start: Start) -> Head {
    let mut row = Row::default();
    row.split(uncommented(sample.lines[start.line]), start.delimiter, true);
    let name = |(column, cell): (usize, &[u8])| match start.named && !cell.is_empty() {
        true => String::from_utf8_lossy(cell).trim().to_owned(),
        false => (column + 1).to_string(),
    };
    let names = row.iter().enumerate().map(name).collect();
    let top = sample.lines[start.line];
    let (mut rows, mut lines) = (Vec::new(), &sample.lines[start.line..]);
    while let [first, ..] = lines {
        // A quoted cell may hold line breaks.
        let mut lengths = 1..=lines.len().min(WITNESSES);
        let length = lengths.find(|length| split(&mut row, &lines[..*length].join(&b'\n'), start));
        let is_row = !(first.starts_with(b"#") || (start.named && *first == top));
        let length = length.filter(|_| is_row && (1..=start.width).contains(&row.filled()));
        rows.extend(length.map(|_| row.to_vec()));
        lines = &lines[length.unwrap_or(1)..];
    }
    Head {
        names,
        rows,
        nested: false,
        comma_groups: start.delimiter == b',',
    }
}
