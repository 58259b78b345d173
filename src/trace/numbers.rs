//! Parsing numbers from text, for logs and for tables.
//!
//! Times and sizes are parsed as integers, so that no rounding comes between a log and a count.
//! [`parse_real`] is for the features in a learner's table. The other functions recognise the ways
//! in which spreadsheets and locales spell numbers.

/// Parses a text that consists of digits only. Returns `None` if the number exceeds 64 bits.
#[inline]
pub(super) fn parse_integer(text: &[u8]) -> Option<u64> {
    /// A number with this many digits always fits in 64 bits, so it needs no overflow checks.
    const SAFE_DIGITS: usize = 19;
    let (start, rest) = text.split_at(text.len().min(SAFE_DIGITS));
    let digit = |byte: &u8| Some(u64::from(byte.wrapping_sub(b'0'))).filter(|digit| *digit < 10);
    let number = start
        .iter()
        .try_fold(0, |number, byte| Some(number * 10 + digit(byte)?))?;
    let append_checked = |number: u64, byte| number.checked_mul(10)?.checked_add(digit(byte)?);
    rest.iter()
        .try_fold(number, append_checked)
        .filter(|_| !text.is_empty())
}

/// Parses a number with an optional decimal point or comma, multiplies it by `scale`, which is a
/// power of ten, and rounds the product down.
#[inline]
pub(super) fn parse_scaled(text: &[u8], mut scale: u64) -> Option<u64> {
    let Some(point) = text.iter().position(|byte| matches!(byte, b'.' | b',')) else {
        return parse_integer(text)?.checked_mul(scale);
    };
    let mut number = parse_integer(&text[..point])?.checked_mul(scale)?;
    for byte in &text[point + 1..] {
        if !byte.is_ascii_digit() {
            return None;
        }
        scale /= 10;
        number = number.checked_add(u64::from(byte - b'0') * scale)?;
    }
    Some(number)
}

/// Parses a finite real number. With `decimal_comma`, a point would separate thousands, and a
/// number that has one is refused.
pub(crate) fn parse_real(text: &str, decimal_comma: bool) -> Option<f64> {
    let number: f64 = match decimal_comma {
        true if text.contains('.') => return None,
        true => text.replace(',', ".").parse().ok()?,
        false => text.parse().ok()?,
    };
    // Adding zero turns -0 into 0.
    number.is_finite().then_some(number + 0.0)
}

/// Whether the text is a number whose comma must be a decimal comma: `1,5`, but not `1,234`.
pub(crate) fn has_decimal_comma(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['+', '-']);
    unsigned.split_once(',').is_some_and(|(before, after)| {
        let may_separate_thousands =
            after.len() == 3 && before.len() <= 3 && !before.starts_with('0');
        parse_real(text, true).is_some() && !may_separate_thousands
    })
}

/// Whether the text was probably meant as a number, even in a form that is not parsed, like `$5`.
pub(crate) fn resembles_number(text: &str) -> bool {
    let is_numeric =
        |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,'’+-−()%$€£eE".contains(c);
    // `10-19` is the name of a range.
    let mut pairs = text.as_bytes().array_windows();
    let is_range = pairs.any(|[first, second]| first.is_ascii_digit() && *second == b'-');
    text.contains(|c: char| c.is_ascii_digit()) && text.chars().all(is_numeric) && !is_range
}

/// Rewrites a number such as `1.5e+06` in plain decimal notation, with leading and trailing zeros.
pub(super) fn without_exponent(text: &[u8]) -> Option<Vec<u8>> {
    let (mantissa, exponent) = str::from_utf8(text).ok()?.split_once(['e', 'E'])?;
    let exponent: i32 = exponent.parse().ok().filter(|e| (-30..=30).contains(e))?;
    let (before, after) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let zeros = "0".repeat(exponent.unsigned_abs() as usize);
    let mut digits = format!("{zeros}{before}{after}{zeros}").into_bytes();
    if before.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let point = (zeros.len() + before.len()).checked_add_signed(exponent as isize)?;
    digits.insert(point, b'.');
    Some(digits)
}

/// A number whose thousands separators have been removed.
pub(super) struct Ungrouped {
    pub number: Vec<u8>,
    /// The separator, if it occurred once and no decimals followed, as in `1,234`. A point or a
    /// comma in that position could also be a decimal mark.
    pub lone_separator: Option<char>,
}

/// Removes the thousands separators from a number. Returns `None` if the text has no such form.
pub(super) fn without_grouping(text: &[u8]) -> Option<Ungrouped> {
    // U+FFFD is what a no-break space in a legacy code page becomes below.
    const SEPARATORS: &str = ",. '\u{2019}\u{a0}\u{202f}\u{fffd}";
    let text = String::from_utf8_lossy(text);
    let separator = text.chars().find(|c| !c.is_ascii_digit())?;
    if !SEPARATORS.contains(separator) {
        return None;
    }
    let end = text.find(|c: char| c != separator && !c.is_ascii_digit());
    let (grouped, decimals) = text.split_at(end.unwrap_or(text.len()));
    let groups: Vec<&str> = grouped.split(separator).collect();
    let (first, rest) = groups.split_first()?;
    let is_grouped = first.len() <= 3
        && parse_integer(first.as_bytes())? > 0
        && rest.iter().all(|group| group.len() == 3);
    is_grouped.then(|| Ungrouped {
        number: (groups.concat() + decimals).into_bytes(),
        lone_separator: (rest.len() == 1 && decimals.is_empty()).then_some(separator),
    })
}

/// Whether the text is a long number that a spreadsheet has rounded, like `1.23457E+17`.
#[inline]
pub(super) fn has_lost_digits(text: &[u8]) -> bool {
    let [mantissa @ .., b'E', b'+', tens, units] = text else {
        return false;
    };
    let decimals = mantissa.len().saturating_sub(2) as u64;
    let exponent = parse_integer(&[*tens, *units]).unwrap_or(0);
    parse_scaled(mantissa, 1).is_some() && exponent >= 9 && decimals < exponent
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_parsed_exactly_and_overflow_is_refused() {
        let nanoseconds = parse_scaled(b"1700000000.1234567899", 1_000_000_000);
        assert_eq!(nanoseconds, Some(1_700_000_000_123_456_789));
        assert_eq!(parse_scaled(b"12,5", 1_000), Some(12_500));
        assert_eq!(parse_integer(b"18446744073709551615"), Some(u64::MAX));
        for text in ["18446744073709551616", "", "-1", "1.2.3", ".5", "1 "] {
            assert_eq!(parse_scaled(text.as_bytes(), 1), None, "{text}");
        }
    }

    #[test]
    fn an_exponent_moves_the_decimal_point() {
        for (text, thousandths) in [("1e+05", 100_000_000), ("1,25E3", 1_250_000), ("5e-3", 5)] {
            let plain = without_exponent(text.as_bytes()).unwrap();
            assert_eq!(parse_scaled(&plain, 1_000), Some(thousandths));
        }
        assert!(has_lost_digits(b"1.7E+12") && !has_lost_digits(b"1.700000001E+09"));
    }
}
