//! Reading CSV tables with a header row, as programs and spreadsheets save them.

use super::raw_table::RawTable;
use crate::base::text::pluralize;
use crate::trace::delimited::{TableStart, TextRow, rows};
use crate::trace::numbers::{has_decimal_comma, parse_real};
use crate::{Error, Result};

/// The cells that mark a missing value, in any case. Unlike in a log, `-` and `None` are not among
/// them, because those can be values of a nominal column.
const MISSING_MARKS: [&str; 8] = ["", "?", "na", "n/a", "#n/a", "nan", "null", "\\n"];

/// Finds the table in `text`, and returns its start, its header and the rows below the header.
fn find_table(text: &str) -> Option<(TableStart, TextRow, impl Iterator<Item = TextRow>)> {
    let start = TableStart::by_usual_width(text)?;
    let mut rows = rows(text, start.delimiter);
    Some((start, rows.nth(start.title_lines)?, rows))
}

/// Whether the last column of the table in `text` is named like a class. A log's is not.
pub(super) fn has_class_column(text: &str) -> bool {
    let Some((start, header, _)) = find_table(text) else {
        return false;
    };
    let names: Vec<String> = header
        .cells()
        .take(start.width)
        .map(str::to_lowercase)
        .collect();
    match &names[..] {
        // A log may end in a column `cache` too, but not after a column `hits`.
        [.., before, last] if last == "cache" => before == "hits",
        [.., last] => ["revisit", "class", "label"].contains(&last.as_str()),
        [] => false,
    }
}

pub(super) fn read(text: &str, table: &mut RawTable, notices: &mut Vec<String>) -> Result<()> {
    let Some((start, header, rows)) = find_table(text) else {
        let cause = match text.trim() {
            "" => "is empty",
            _ => "is neither ARFF nor a table of two columns or more",
        };
        return Err(Error::input(cause).at(table.file_name()).remedy(
            "give a header and rows, with commas, semicolons or tabs between the cells and the \
             class last",
        ));
    };
    if start.title_lines > 0 {
        let skipped = pluralize(start.title_lines as u64, "line");
        notices.push(format!(
            "{}: skipped {skipped} above the header",
            table.file_name()
        ));
    }
    let header_place = table.place(header.line);
    let is_number = |cell: &&str| parse_real(cell, cell.contains(',')).is_some();
    if let Some(number) = header.cells().find(is_number) {
        return Err(Error::input(format!(
            "the first row is not a header: `{number}` is a number"
        ))
        .at(header_place)
        .remedy("add a first row that names each column in words"));
    }
    for name in header.cells().take(start.width) {
        (table.push_column(name, None)).map_err(|error| error.at(&header_place))?;
    }
    for row in rows {
        table.has_decimal_commas |= start.delimiter != b',' && row.cells().any(has_decimal_comma);
        // Empty cells beyond the header's width are ignored.
        let cells = row.cells().take(start.width.max(row.filled_len()));
        let cells: Vec<_> = cells
            .map(|cell| (!is_missing(cell)).then_some(cell))
            .collect();
        (table.push_row(row.line, &cells)).map_err(|error| error.at(table.place(row.line)))?;
    }
    Ok(())
}

fn is_missing(cell: &str) -> bool {
    MISSING_MARKS
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark))
}
