//! Splitting one row into cells.
//!
//! A CSV library would serve for well-formed files, but logs are often not well formed. This
//! splitter can take one line at a time, so that a stray quote costs one record and not the rest of
//! the file, and it can trim only the cells that are not quoted.

use std::ops::Range;

use memchr::{memchr, memchr2};

/// What a double quote means when a line is split.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::trace) enum Quoting {
    /// A quote is an ordinary character.
    Off,
    /// A quote opens a quoted cell if only spaces precede it in the cell.
    Lenient,
    /// A quote opens a quoted cell only as its first character, as in RFC 4180. Nothing is trimmed,
    /// and a line end outside quotes ends the row.
    Strict,
}

/// The cells of one row, stored end to end.
#[derive(Default)]
pub(in crate::trace) struct Cells {
    bytes: Vec<u8>,
    ranges: Vec<Range<usize>>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// The cell in `column`, which is empty if the row is shorter.
    #[inline]
    pub fn get(&self, column: usize) -> &[u8] {
        self.ranges
            .get(column)
            .map_or(&[], |range| &self.bytes[range.clone()])
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|column| self.get(column))
    }

    /// The number of cells, not counting empty cells at the end.
    #[inline]
    pub fn filled_len(&self) -> usize {
        self.ranges
            .iter()
            .rposition(|range| !range.is_empty())
            .map_or(0, |last| last + 1)
    }

    pub fn to_vec(&self) -> Vec<Vec<u8>> {
        self.iter().map(<[u8]>::to_vec).collect()
    }

    /// Makes this a row of `count` empty cells.
    pub fn reset(&mut self, count: usize) {
        self.bytes.clear();
        self.ranges.clear();
        self.ranges.resize(count, 0..0);
    }

    #[inline]
    pub fn set(&mut self, column: usize, value: &[u8]) {
        self.ranges[column] = self.bytes.len()..self.bytes.len() + value.len();
        self.bytes.extend_from_slice(value);
    }

    /// Replaces the cells with those of `line`, and returns whether every quote was closed. A space
    /// as the delimiter stands for any run of spaces and tabs.
    #[inline]
    pub fn split(&mut self, line: &[u8], delimiter: u8, quoting: Quoting) -> bool {
        self.split_row(line, delimiter, quoting).is_some()
    }

    /// Replaces the cells with those of the first row of `text`, and returns the text after that
    /// row. Returns `None` if a quote is not closed. With strict quoting, the open cell then runs
    /// to the end of `text`; otherwise it is left out.
    #[inline]
    pub(super) fn split_row<'a>(
        &mut self,
        text: &'a [u8],
        delimiter: u8,
        quoting: Quoting,
    ) -> Option<&'a [u8]> {
        self.reset(0);
        let strict = quoting == Quoting::Strict;
        let is_padding = |byte: &&u8| **byte == b' ' || (**byte == b'\t' && delimiter != b'\t');
        let find_end = |text: &[u8]| match delimiter {
            _ if strict => memchr2(delimiter, b'\n', text),
            b' ' => memchr2(b' ', b'\t', text),
            _ => memchr(delimiter, text),
        };
        let mut rest = match delimiter {
            b' ' if !strict => text.trim_ascii(),
            _ => text,
        };
        loop {
            if !strict {
                rest = &rest[rest.iter().take_while(is_padding).count()..];
            }
            let start = self.bytes.len();
            if quoting != Quoting::Off && rest.starts_with(b"\"") {
                let Some(after_quote) = self.append_quoted(&rest[1..]) else {
                    if strict {
                        self.ranges.push(start..self.bytes.len());
                    }
                    return None;
                };
                rest = after_quote;
            }
            let (unquoted, after) = rest.split_at(find_end(rest).unwrap_or(rest.len()));
            self.bytes
                .extend_from_slice(if strict { unquoted } else { trimmed(unquoted) });
            self.ranges.push(start..self.bytes.len());
            match after {
                [] => return Some(after),
                [b'\n', next_row @ ..] => return Some(next_row),
                [_, next_cell @ ..] => rest = next_cell,
            }
        }
    }

    /// Appends `text` up to its closing quote, with each doubled quote as one, and returns the text
    /// after that quote. Without a closing quote, it appends all of `text` and returns `None`.
    fn append_quoted<'a>(&mut self, mut text: &'a [u8]) -> Option<&'a [u8]> {
        while let Some(quote) = memchr(b'"', text) {
            let is_doubled = text.get(quote + 1) == Some(&b'"');
            self.bytes
                .extend_from_slice(&text[..quote + usize::from(is_doubled)]);
            if !is_doubled {
                return Some(&text[quote + 1..]);
            }
            text = &text[quote + 2..];
        }
        self.bytes.extend_from_slice(text);
        None
    }
}

/// Removes ASCII whitespace and no-break spaces from both ends of a cell.
#[inline]
fn trimmed(mut cell: &[u8]) -> &[u8] {
    loop {
        match cell.trim_ascii() {
            [0xc2, 0xa0, rest @ ..] | [rest @ .., 0xc2, 0xa0] => cell = rest,
            done => return done,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::trace::property_tests::seeded(256))]

        #[test]
        fn a_row_that_the_csv_crate_writes_is_read_back(
            written in prop::collection::vec("([a\"é,;]([a \"\n,;]*[a\",])?)?", 1..6),
            delimiter in prop::sample::select(&b",;\t|"[..]),
        ) {
            let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
            writer.write_record(&written).unwrap();
            let line = writer.into_inner().unwrap();
            let mut cells = Cells::default();
            prop_assert!(cells.split(&line[..line.len() - 1], delimiter, Quoting::Lenient));
            prop_assert!(cells.iter().eq(written.iter().map(String::as_bytes)));
        }
    }
}
