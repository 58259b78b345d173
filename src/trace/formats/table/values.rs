//! Parsing the cells of a log's table, in the forms that exports and spreadsheets give them.

use crate::trace::formats::shapes::is_missing;
use crate::trace::formats::words::{self, Words};
use crate::trace::numbers::{has_lost_digits, parse_scaled, without_exponent, without_grouping};
use crate::trace::record::LineError;

/// The cell, or an empty text if it marks a missing value.
#[inline]
pub(super) fn or_empty(cell: &[u8]) -> &[u8] {
    if is_missing(cell) { b"" } else { cell }
}

pub(super) fn lost_digits_error(cell: &[u8]) -> LineError {
    LineError::ambiguous(
        cell,
        "is a number that a spreadsheet has cut to its first digits",
        "use the original file, or import that column as text",
    )
}

/// Returns the name of an object or a client, unless it is a long id that a spreadsheet has
/// rounded. Different ids would then be equal, and give false hits.
#[inline]
pub(in crate::trace::formats) fn check_name(cell: &[u8]) -> Result<&[u8], LineError> {
    // A hexadecimal hash has no plus sign, so it is never mistaken for a rounded number.
    if has_lost_digits(cell) {
        return Err(lost_digits_error(cell));
    }
    Ok(cell)
}

/// Parses `200`, `200.0`, `200 OK` or `TCP_MISS/200`. A missing status gives 0.
#[inline]
pub(super) fn parse_status(cell: &[u8]) -> Option<u16> {
    words::parse_status(cell).or_else(|| {
        if is_missing(cell) {
            return Some(0);
        }
        let code = Words(cell).next()?.rsplit(|byte| *byte == b'/').next()?;
        let thousandths =
            parse_decimal(code, 1_000).filter(|number| number.is_multiple_of(1_000))?;
        (thousandths < 1_000_000).then_some((thousandths / 1_000) as u16)
    })
}

/// Parses a whole number of bytes. A missing size gives 0. With `comma_groups_digits`, a comma is
/// known to separate thousands, and cannot be a decimal mark.
#[inline]
pub(super) fn parse_size(cell: &[u8], comma_groups_digits: bool) -> Result<u64, LineError> {
    match words::parse_size(cell) {
        Some(size) => Ok(size),
        None if is_missing(cell) => Ok(0),
        None => parse_formatted_size(cell, comma_groups_digits),
    }
}

/// Whether the cell is a size, or a number that would be reported as an ambiguous one.
pub(super) fn may_be_size(cell: &[u8]) -> bool {
    !matches!(parse_size(cell, true), Err(LineError::Malformed(_)))
}

/// Parses a size that has a sign, decimals, an exponent or thousands separators.
#[cold]
fn parse_formatted_size(cell: &[u8], comma_groups_digits: bool) -> Result<u64, LineError> {
    let ambiguous = || {
        let remedy = "write sizes in bytes, with no decimals and no thousands separators";
        LineError::ambiguous(cell, "is not clearly a whole number of bytes", remedy)
    };
    if has_lost_digits(cell) {
        return Err(lost_digits_error(cell));
    }
    let number = match (without_exponent(cell), without_grouping(cell)) {
        (Some(number), _) => number,
        (None, Some(ungrouped)) => match ungrouped.lone_separator {
            // `1.000` may be one byte or a thousand.
            Some('.') => return Err(ambiguous()),
            Some(',') if !comma_groups_digits => return Err(ambiguous()),
            _ => ungrouped.number,
        },
        (None, None) => cell.strip_prefix(b"+").unwrap_or(cell).to_owned(),
    };
    let bytes = parse_scaled(&number, 1).ok_or(LineError::Malformed("the size is not a number"))?;
    let mut decimals = number
        .iter()
        .skip_while(|byte| byte.is_ascii_digit())
        .skip(1);
    match decimals.all(|digit| *digit == b'0') {
        true => Ok(bytes),
        false => Err(ambiguous()),
    }
}

/// Parses a decimal number and multiplies it by `scale`. nginx logs a list of numbers if it tried
/// several upstream servers, of which this takes the first.
#[inline]
pub(super) fn parse_decimal(cell: &[u8], scale: u64) -> Option<u64> {
    let first = Words(cell).next()?;
    let first = first.strip_suffix(b",").unwrap_or(first);
    parse_scaled(first, scale).or_else(|| parse_scaled(&without_exponent(first)?, scale))
}

/// Whether all values are `true`, `false`, `1` or `0`.
pub(super) fn are_flags(values: &[&[u8]]) -> bool {
    let is_flag = |value: &&[u8]| {
        matches!(
            &value.to_ascii_lowercase()[..],
            b"1" | b"0" | b"true" | b"false"
        )
    };
    !values.is_empty() && values.iter().all(is_flag)
}

/// Splits a byte range without a unit, such as Akamai's `0-499`, into its first and last byte.
pub(super) fn split_bare_range(cell: &[u8]) -> Option<(&[u8], &[u8])> {
    let (first, rest) = cell.split_at(memchr::memchr(b'-', cell)?);
    let is_number = |text: &[u8]| text.iter().all(u8::is_ascii_digit);
    (!first.is_empty() && is_number(first) && is_number(&rest[1..])).then(|| (first, &rest[1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_with_only_one_possible_meaning_is_read() {
        for text in [
            "1234000",
            "1234000.0",
            "1234000,00",
            "1,234,000",
            "1.234.000",
            "1.234e+06",
        ] {
            assert_eq!(
                parse_size(text.as_bytes(), false).ok(),
                Some(1_234_000),
                "{text}"
            );
        }
        assert_eq!(parse_size("1\u{a0}234".as_bytes(), false).ok(), Some(1_234));
        assert_eq!(parse_size(b"1,234", true).ok(), Some(1_234));
    }

    #[test]
    fn a_size_with_two_meanings_is_ambiguous_and_nonsense_is_malformed() {
        for text in ["1.000", "1,234", "12.5", "1.23457E+11"] {
            assert!(
                matches!(
                    parse_size(text.as_bytes(), false),
                    Err(LineError::Ambiguous(_))
                ),
                "{text}"
            );
        }
        for text in ["-5", "12kB", "#REF!", "1,23,4"] {
            assert!(
                matches!(
                    parse_size(text.as_bytes(), true),
                    Err(LineError::Malformed(_))
                ),
                "{text}"
            );
        }
    }
}
