//! The rows of a table that is held whole as text.

use super::cells::{Cells, Quoting};

/// A row with at least one cell that is not empty.
pub(crate) struct TextRow {
    /// The line on which the row starts, counted from 1.
    pub line: u64,
    cells: Cells,
}

impl TextRow {
    /// The cells, without whitespace at their ends.
    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| {
            let text = str::from_utf8(cell).expect("text that is split at ASCII bytes stays UTF-8");
            text.trim()
        })
    }

    /// The number of cells, not counting empty cells at the end.
    pub(crate) fn filled_len(&self) -> usize {
        let filled = (1..).zip(self.cells()).filter(|(_, cell)| !cell.is_empty());
        filled.last().map_or(0, |(count, _)| count)
    }
}

/// Splits `text`, whose lines end in `\n`, at an ASCII `delimiter`. Empty rows are left out. Quotes
/// follow RFC 4180, so a quoted cell may span lines.
pub(crate) fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = TextRow> {
    let (mut rest, mut next_line) = (text.as_bytes(), 1);
    let all_rows = std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let (line, mut cells) = (next_line, Cells::default());
        let after = cells.split_row(rest, delimiter, Quoting::Strict);
        let consumed;
        (consumed, rest) = rest.split_at(rest.len() - after.map_or(0, <[u8]>::len));
        next_line += memchr::memchr_iter(b'\n', consumed).count() as u64;
        Some(TextRow { line, cells })
    });
    all_rows.filter(|row| row.cells().any(|cell| !cell.is_empty()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::trace::property_tests::seeded(2_000))]

        #[test]
        fn any_text_is_split_as_the_csv_crate_splits_it(
            text in "[ab\"\"é \u{a0}\t\n,;]{0,30}",
            delimiter in prop::sample::select(&b",;\t"[..]),
        ) {
            let reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .flexible(true)
                .trim(csv::Trim::All)
                .delimiter(delimiter)
                .from_reader(text.as_bytes());
            let expected: Vec<Vec<String>> = reader
                .into_records()
                .map(|record| record.unwrap().iter().map(String::from).collect::<Vec<_>>())
                .filter(|cells| !cells.concat().is_empty())
                .collect();
            let found: Vec<Vec<String>> = rows(&text, delimiter)
                .map(|row| row.cells().map(String::from).collect())
                .collect();
            prop_assert_eq!(found, expected);
        }
    }

    #[test]
    fn line_numbers_count_blank_lines_and_line_ends_in_quotes() {
        let lines: Vec<_> = rows("\na,\"b\nc\"\n,\n\nd", b',')
            .map(|row| row.line)
            .collect();
        assert_eq!(lines, [2, 6]);
    }
}
