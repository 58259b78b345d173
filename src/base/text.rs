//! Formatting numbers, tables and CSV, and escaping users' text for terminals and spreadsheets.

use std::borrow::Cow;

/// Whether a terminal would act on the character instead of showing it: a control character, or
/// one that changes the direction of the text.
pub(super) fn is_control_or_direction(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Replaces control and direction characters with escape sequences such as `\n`, so that the text
/// is safe to print.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_control_or_direction) {
        return text.into();
    }
    let mut escaped = String::new();
    for character in text.chars() {
        if is_control_or_direction(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// Puts an apostrophe before a CSV cell that a spreadsheet would otherwise run as a formula.
pub(crate) fn escape_formula(text: &str) -> Cow<'_, str> {
    if text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Formats a count with thousands separators: `1,143,839`.
pub(crate) fn with_commas(count: u64) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (position, digit) in digits.chars().enumerate() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Formats a count with its noun, which gains an `s` in the plural: `1 peer`, `1,000 peers`.
pub(crate) fn pluralize(count: u64, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", with_commas(count))
}

/// Formats a ratio as a percentage with two decimals: 0.415 gives `41.50%`.
pub(crate) fn percent(ratio: f64) -> String {
    format!("{:.2}%", ratio * 100.0)
}

/// Lays out a table for a terminal. The first `text_columns` columns are aligned left and the rest
/// right. Headings and cells are made [`printable`].
pub(crate) fn table(
    header: &[&str],
    text_columns: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let mut table = comfy_table::Table::new();
    table
        .load_style(comfy_table::presets::NOTHING)
        .set_header(header.iter().map(|heading| printable(heading)));
    for row in rows {
        table.add_row(row.iter().map(|cell| printable(cell)));
    }
    for (position, column) in table.column_iter_mut().enumerate() {
        column.set_padding((if position == 0 { 0 } else { 2 }, 0));
        if position >= text_columns {
            column.set_cell_alignment(comfy_table::CellAlignment::Right);
        }
    }
    table.trim_fmt() + "\n"
}

/// Formats a header and rows as CSV. Every row must be as long as the header, and the caller must
/// already have escaped any formulas in users' text.
pub(crate) fn csv(
    header: impl IntoIterator<Item = impl AsRef<[u8]>>,
    rows: impl IntoIterator<Item = impl IntoIterator<Item = String>>,
) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let write_all = || -> csv::Result<()> {
        writer.write_record(header)?;
        for row in rows {
            writer.write_record(row)?;
        }
        Ok(writer.flush()?)
    };
    write_all().expect("rows of equal length can be written to memory");
    String::from_utf8_lossy(writer.get_ref()).into_owned()
}

/// Formats a digest in lower-case hexadecimal.
pub(crate) fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_codes_and_formulas_stay_text() {
        assert_eq!(printable("a\u{1b}[2Jé\n"), "a\\u{1b}[2Jé\\n");
        assert_eq!(escape_formula("=1+1"), "'=1+1");
        assert_eq!(escape_formula("a=1"), "a=1");
    }

    #[test]
    fn numbers_are_grouped_and_aligned_right() {
        let rows = [7, 1_143_839].map(|count| vec!["lru".to_owned(), with_commas(count)]);
        assert_eq!(
            table(&["policy", "hits"], 1, rows),
            "policy       hits\nlru             7\nlru     1,143,839\n"
        );
    }
}
