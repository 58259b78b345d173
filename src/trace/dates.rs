//! Parsing the dates that logs hold. A date without a time zone is taken as UTC.

use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::Offset;
use jiff::{Timestamp, civil};

use super::numbers::{parse_integer, parse_scaled};
use crate::Time;

/// A second in nanoseconds.
pub(super) const SECOND: u64 = 1_000_000_000;
/// A day in nanoseconds.
pub(super) const DAY: u64 = 86_400 * SECOND;

/// Patterns of a date in which the day cannot be mistaken for the month.
const UNAMBIGUOUS_PATTERNS: [&str; 10] = [
    "%d/%b/%Y",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d-%b-%Y",
    "%d %b %Y",
    "%a, %d %b %Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%b %d %Y",
];

/// Pairs of a day-first and a month-first pattern. Only a day after the twelfth tells them apart.
pub(super) const AMBIGUOUS_PATTERNS: [[&str; 2]; 2] =
    [["%d/%m/%Y", "%m/%d/%Y"], ["%d-%m-%Y", "%m-%d-%Y"]];

/// Parses an ISO 8601 date with dashes. A time of day and a zone may follow a `T` or a space.
pub(super) fn parse_iso(text: &[u8]) -> Option<Time> {
    let [y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2, ref rest @ ..] = *text else {
        return None;
    };
    let year = parse_integer(&[y1, y2, y3, y4])?;
    let (month, day) = (parse_integer(&[m1, m2])?, parse_integer(&[d1, d2])?);
    let date = civil::Date::new(year as i16, month as i8, day as i8).ok()?;
    with_time_of_day(date, rest)
}

/// Parses a date in a `strptime` pattern, followed by an optional time of day and zone.
pub(super) fn parse_with_date_pattern(pattern: &str, text: &[u8]) -> Option<Time> {
    let (parts, length) = BrokenDownTime::parse_prefix(pattern, text).ok()?;
    with_time_of_day(parts.to_date().ok()?, &text[length..])
}

/// Parses a date and time in any unambiguous form, with or without square brackets around it.
pub(super) fn parse(text: &[u8]) -> Option<Time> {
    let text = text.strip_prefix(b"[").unwrap_or(text);
    let text = text.strip_suffix(b"]").unwrap_or(text);
    let mut patterns = UNAMBIGUOUS_PATTERNS.iter();
    parse_iso(text)
        .or_else(|| patterns.find_map(|pattern| parse_with_date_pattern(pattern, text)))
        .or_else(|| parse_exact("%a %b %d %H:%M:%S%.f %Y", text))
        .or_else(|| parse_exact("%Y%m%dT%H%M%S%.f", text.strip_suffix(b"Z").unwrap_or(text)))
}

/// Parses a date and time with a `strptime` pattern that covers all of `text`.
pub(super) fn parse_exact(pattern: &str, text: &[u8]) -> Option<Time> {
    let parts = strtime::parse(pattern, text).ok()?;
    let timestamp = parts.timestamp().or_else(|| {
        let offset = parts.offset().unwrap_or(Offset::UTC);
        offset.to_timestamp(parts.to_datetime().ok()?).ok()
    })?;
    timestamp.as_nanosecond().try_into().ok().map(Time)
}

/// Adds the time of day in `rest`, the text after a date, to `date`. An empty `rest` is midnight.
fn with_time_of_day(date: civil::Date, rest: &[u8]) -> Option<Time> {
    let midnight = Offset::UTC.to_timestamp(date.into()).ok()?.as_nanosecond();
    let is_separator = |byte: &&u8| matches!(byte, b' ' | b'T' | b't' | b':' | b',' | b'@' | b'_');
    let since_midnight = match rest.iter().take_while(is_separator).count() {
        _ if rest.is_empty() => 0,
        0 => return None,
        separators => parse_time_of_day(&rest[separators..])?,
    };
    (midnight + i128::from(since_midnight))
        .try_into()
        .ok()
        .map(Time)
}

/// Parses `9:30`, `09:30:00.25 PM` or `21:30:00+01:00` into nanoseconds since midnight in UTC.
pub(super) fn parse_time_of_day(text: &[u8]) -> Option<i64> {
    let in_clock = |byte: &&u8| matches!(byte, b'0'..=b'9' | b':' | b'.' | b',');
    let (clock, rest) = text.split_at(text.iter().take_while(in_clock).count());
    let mut parts = clock.splitn(3, |byte| *byte == b':');
    let mut hour = parse_integer(parts.next()?).filter(|hour| *hour < 24)?;
    let minute = parse_integer(parts.next()?).filter(|minute| *minute < 60)?;
    let nanoseconds = parts
        .next()
        .map_or(Some(0), |part| parse_scaled(part, SECOND));
    // A leap second is second 60.
    let nanoseconds = nanoseconds.filter(|nanoseconds| *nanoseconds < 61 * SECOND)?;
    // Newer systems put a narrow no-break space before AM and PM.
    let rest = rest.strip_prefix("\u{202f}".as_bytes()).unwrap_or(rest);
    let mut rest = rest.trim_ascii_start();
    if let [
        a_or_p @ (b'A' | b'a' | b'P' | b'p'),
        b'M' | b'm',
        after @ ..,
    ] = rest
    {
        if !(1..=12).contains(&hour) {
            return None;
        }
        hour = hour % 12 + 12 * u64::from(a_or_p.eq_ignore_ascii_case(&b'p'));
        rest = after.trim_ascii_start();
    }
    let minutes = (hour * 60 + minute) as i64 - parse_zone(rest)?;
    Some(minutes * 60 * SECOND as i64 + nanoseconds as i64)
}

/// Parses a time zone into minutes ahead of UTC. An abbreviation such as `CST` is refused, because
/// it stands for several zones.
fn parse_zone(text: &[u8]) -> Option<i64> {
    let after_name = text.strip_prefix(b"UTC").or(text.strip_prefix(b"GMT"));
    let (sign, text) = match after_name.unwrap_or(text) {
        [] | [b'Z' | b'z'] => return Some(0),
        [b'+', text @ ..] => (1, text),
        [b'-', text @ ..] => (-1, text),
        _ => return None,
    };
    // The zone's name may follow its offset.
    let offset = text.split(|byte| matches!(byte, b' ' | b'[')).next()?;
    let (hours, minutes) = match *offset {
        [h1, h2, m1, m2] | [h1, h2, b':', m1, m2] => {
            (parse_integer(&[h1, h2])?, parse_integer(&[m1, m2])?)
        }
        [_] | [_, _] => (parse_integer(offset)?, 0),
        _ => return None,
    };
    (hours < 24 && minutes < 60).then_some(sign * (hours * 60 + minutes) as i64)
}

/// Formats a time as ISO 8601 in UTC.
pub(super) fn format_iso(time: Time) -> String {
    Timestamp::from_nanosecond(time.0.into())
        .expect("2⁶⁴ ns after 1970 is before the year 9999")
        .to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_supported_form_gives_the_same_time() {
        for text in [
            "2023-11-14T22:13:20Z",
            "2023-11-14 22:13:20",
            "2023-11-14 22:13:20.000 UTC",
            "2023-11-14 23:13:20,0 +0100 CET",
            "2023-11-15T03:43:20+05:30",
            "2023-11-14 17:13:20-05",
            "[14/Nov/2023:18:13:20 -0400]",
            "14/NOV/2023:22:13:20",
            "2023/11/14 10:13:20 PM",
            "14.11.2023 22:13:20",
            "Tue, 14 Nov 2023 22:13:20 GMT",
            "Tue Nov 14 22:13:20 2023",
            "Nov 14, 2023 @ 22:13:20.000",
            "20231114T221320Z",
        ] {
            let expected = Time(1_700_000_000 * SECOND);
            assert_eq!(parse(text.as_bytes()), Some(expected), "{text}");
        }
    }

    #[test]
    fn ambiguous_and_impossible_dates_are_refused() {
        for text in [
            "01/02/2024 10:00",
            "2023-02-30",
            "2023-11-14 25:00",
            "2023-11-14 22:13:20 CST",
            "14.11.23 22:13",
            "1969-12-31",
            "2023-11-1422:13",
        ] {
            assert_eq!(parse(text.as_bytes()), None, "{text}");
        }
    }
}
