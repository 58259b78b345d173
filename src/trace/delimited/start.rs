//! Finding a table's delimiter and its first row, below any title lines.
//!
//! Which rule applies depends on what the caller knows about the table:
//!
//! | Rule | The caller knows | Used for |
//! |---|---|---|
//! | [`TableStart::by_known_names`] | Some names that the header may hold | Logs |
//! | [`TableStart::by_consistent_rows`] | Nothing; a header may be missing | Other logs |
//! | [`TableStart::by_usual_width`] | There is a header, and no row is damaged | Learning |
//!
//! The rules for logs take `#` as the start of a comment, and allow spaces as the delimiter. In a
//! learner's table, both are ordinary characters.

use super::cells::{Cells, Quoting};
use super::rows::rows;

/// The delimiters, in the order in which they are tried.
const DELIMITERS: [u8; 5] = *b",\t;| ";
/// A log's header must be among this many first lines.
const MAX_TITLE_LINES: usize = 60;
/// How many lines after a possible start of a log's table are compared with it.
const COMPARED_LINES: usize = 20;
/// How many rows decide the usual width of a table.
const SAMPLED_ROWS: usize = 50;

/// Where a table starts, and how its rows are split.
#[derive(Clone, Copy)]
pub(crate) struct TableStart {
    /// The number of lines above the table, not counting blank ones.
    pub title_lines: usize,
    pub delimiter: u8,
    /// The number of cells in the table's first row.
    pub width: usize,
    /// Whether the first row is a header.
    pub has_header: bool,
}

/// Removes the `#` with which some programs start a header.
pub(in crate::trace) fn without_comment_mark(line: &[u8]) -> &[u8] {
    line.strip_prefix(b"#").unwrap_or(line)
}

fn is_comment(line: &[u8]) -> bool {
    line.starts_with(b"#")
}

impl TableStart {
    /// Takes the delimiter under which the most rows have the same width, and as the header the
    /// first row that is at least that wide. Returns `None` if no row has two cells.
    pub(crate) fn by_usual_width(text: &str) -> Option<Self> {
        let evaluate = |delimiter: u8| {
            let sample = rows(text, delimiter).take(SAMPLED_ROWS);
            let widths: Vec<usize> = sample.map(|row| row.filled_len()).collect();
            let frequency = |width: usize| widths.iter().filter(|other| **other == width).count();
            let (count, usual_width) = (widths.iter().filter(|width| **width > 1))
                .map(|&width| (frequency(width), width))
                .max()?;
            let title_lines = widths.iter().position(|width| *width >= usual_width)?;
            let start = Self {
                title_lines,
                delimiter,
                width: widths[title_lines],
                has_header: true,
            };
            Some(((count, usual_width, delimiter), start))
        };
        let delimiters = DELIMITERS
            .into_iter()
            .filter(|delimiter| *delimiter != b' ');
        let best = delimiters
            .filter_map(evaluate)
            .max_by_key(|(score, _)| *score);
        best.map(|(_, start)| start)
    }

    /// Takes as the header the line with the most cells for which `is_known_name` holds. `lines`
    /// are the first lines of a file that are not blank. Without a `delimiter`, the usual ones are
    /// tried.
    pub(in crate::trace) fn by_known_names(
        lines: &[&[u8]],
        delimiter: Option<u8>,
        is_known_name: impl Fn(&str) -> bool,
    ) -> Option<Self> {
        let (mut best, mut most_known) = (None, 0);
        for (start, cells) in candidates(lines, delimiter, true) {
            let names = || cells.iter().map(String::from_utf8_lossy);
            // `/page` and `time:` are data, although their letters spell a known name.
            let is_word = |name: &str| !name.starts_with(['/', '.']) && !name.ends_with(':');
            let known = names()
                .filter(|name| is_word(name) && is_known_name(name))
                .count();
            let has_numbers = names().any(|name| name.parse::<u64>().is_ok());
            let is_first = lines[..start.title_lines]
                .iter()
                .all(|line| is_comment(line));
            let is_commented = is_comment(lines[start.title_lines]);
            // Prose and lists of keys contain such words too, so one word is seldom enough.
            let has_enough_names = match (start.delimiter, start.width) {
                (b',', 1) => is_first && !is_commented,
                (_, 1) => false,
                (b' ', width) => known >= 2 && known * 2 >= width,
                _ => known >= 2 || (is_first && !has_numbers),
            };
            let is_clear = known >= 2 && start.delimiter != b' ' && !is_commented;
            if known > most_known
                && has_enough_names
                && (is_clear || start.percent_consistent(lines) >= 50)
            {
                (best, most_known) = (Some(start), known);
            }
        }
        // A single name above wider rows is a title, and not a header.
        best.filter(|start| {
            start.width > 1
                || Self::by_consistent_rows(lines, delimiter).is_none_or(|other| other.width == 1)
        })
    }

    /// Takes the first line whose width the following lines share. That line is a header if it has
    /// no numbers and the next line has some.
    pub(in crate::trace) fn by_consistent_rows(
        lines: &[&[u8]],
        delimiter: Option<u8>,
    ) -> Option<Self> {
        let uncommented = || {
            candidates(lines, delimiter, false)
                .filter(|(start, _)| !is_comment(lines[start.title_lines]))
        };
        let first_consistent = |space_delimited: bool| {
            uncommented().find(|(start, _)| {
                // The last of several lines has nothing to be compared with.
                let is_comparable = start.title_lines + 1 < lines.len().max(2);
                (start.delimiter == b' ') == space_delimited
                    && start.width > 1
                    && is_comparable
                    && start.percent_consistent(lines) >= 80
            })
        };
        let (start, first_row) = first_consistent(false)
            .or_else(|| first_consistent(true))
            .or_else(|| uncommented().next())?;
        let has_numbers = |cells: &Cells| {
            let mut cells = cells.iter();
            cells.any(|cell| cell.first().is_some_and(u8::is_ascii_digit))
        };
        let mut second_row = Cells::default();
        let second_line = lines.get(start.title_lines + 1).copied();
        start.split(&mut second_row, second_line.unwrap_or_default());
        Some(Self {
            has_header: start.width > 1 && !has_numbers(&first_row) && has_numbers(&second_row),
            ..start
        })
    }

    /// Splits a line of a log's table into `cells`, and returns whether the row is complete.
    /// Tab-separated files seldom quote their cells, so there an unclosed quote may be plain text.
    #[inline]
    pub(in crate::trace) fn split(self, cells: &mut Cells, line: &[u8]) -> bool {
        let is_closed = cells.split(line, self.delimiter, Quoting::Lenient);
        if self.delimiter == b'\t' && !is_closed {
            cells.split(line, b'\t', Quoting::Off);
            return cells.len() == self.width;
        }
        is_closed
    }

    /// The cells of the table's first row, which is among `lines`.
    pub(in crate::trace) fn first_row(self, lines: &[&[u8]]) -> Cells {
        let mut cells = Cells::default();
        let line = without_comment_mark(lines[self.title_lines]);
        cells.split(line, self.delimiter, Quoting::Lenient);
        cells
    }

    /// The percentage of the lines after the first row that fit the table's width.
    fn percent_consistent(self, lines: &[&[u8]]) -> usize {
        // Under a header, a row may leave out its last cells.
        let min_width = if self.has_header && self.delimiter != b' ' {
            self.width.min(2)
        } else {
            self.width
        };
        let following = lines[self.title_lines + 1..].iter();
        let (mut compared, mut consistent, mut cells) = (0, 0, Cells::default());
        for line in following
            .filter(|line| !is_comment(line))
            .take(COMPARED_LINES)
        {
            let fits = self.split(&mut cells, line)
                && cells.len() >= min_width
                && cells.filled_len() <= self.width;
            compared += 1;
            consistent += usize::from(fits);
        }
        (consistent * 100).checked_div(compared).unwrap_or(100)
    }
}

/// Every way to read one of the first lines as the first row of a table, with that row's cells.
fn candidates(
    lines: &[&[u8]],
    delimiter: Option<u8>,
    has_header: bool,
) -> impl Iterator<Item = (TableStart, Cells)> {
    let lines = lines.iter().take(MAX_TITLE_LINES).enumerate();
    lines.flat_map(move |(title_lines, line)| {
        let usual = DELIMITERS.into_iter().filter(move |_| delimiter.is_none());
        usual.chain(delimiter).filter_map(move |delimiter| {
            let mut cells = Cells::default();
            let is_closed = cells.split(without_comment_mark(line), delimiter, Quoting::Lenient);
            let start = TableStart {
                title_lines,
                delimiter,
                width: cells.len(),
                has_header,
            };
            is_closed.then_some((start, cells))
        })
    })
}
