//! Testing whether the values of a column fit a field.

use super::time_parser::TimeParser;
use super::values;
use crate::trace::columns::Field;
use crate::trace::formats::words;
use crate::trace::media::MediaType;
use crate::trace::settings::Settings;
use crate::trace::{dates, url};

/// The statuses that make up nearly all of a log. A missing status is 0.
const COMMON_STATUSES: [u16; 22] = [
    0, 200, 201, 202, 204, 206, 301, 302, 303, 304, 307, 308, 400, 401, 403, 404, 408, 429, 499,
    500, 502, 503,
];

pub(super) fn is_request_line(cell: &[u8]) -> bool {
    let (method, url) = words::split_request_line(cell);
    method.iter().all(u8::is_ascii_uppercase) && url::looks_like_url(url)
}

/// Whether more than half of the values pass `test`.
pub(super) fn mostly(values: &[&[u8]], test: impl Fn(&[u8]) -> bool) -> bool {
    values.iter().filter(|value| test(value)).count() * 2 > values.len()
}

/// Whether the values could be those of `field`. This is enough for a column with a generic name.
pub(super) fn could_be(field: Field, values: &[&[u8]]) -> bool {
    match field {
        Field::Time => {
            let as_number = |value: &&[u8]| values::parse_decimal(value, dates::SECOND);
            clearly_is(field, values)
                || (values.len() > 1 && values.iter().is_sorted_by_key(as_number))
        }
        Field::Size => mostly(values, |value| value[0].is_ascii_digit()),
        Field::Status => mostly(values, |value| {
            values::parse_status(value).is_some_and(|status| (100..600).contains(&status))
        }),
        Field::Method => clearly_is(field, values),
        Field::ContentType => mostly(values, |value| MediaType::of_content_type(value).is_some()),
        _ => !values.is_empty(),
    }
}

/// Whether the values alone, under any name, show that they are those of `field`.
pub(super) fn clearly_is(field: Field, values: &[&[u8]]) -> bool {
    match field {
        Field::Time => {
            let is_ambiguous_date = |value: &[u8]| {
                let mut patterns = dates::AMBIGUOUS_PATTERNS.as_flattened().iter();
                patterns.any(|pattern| dates::parse_with_date_pattern(pattern, value).is_some())
            };
            let parser = TimeParser::detect("", values, &Settings::default(), &mut Vec::new());
            mostly(values, is_ambiguous_date)
                || parser.is_ok_and(|parser| mostly(values, |value| parser.is_absolute(value)))
        }
        Field::Status => {
            let statuses = || {
                values
                    .iter()
                    .filter_map(|value| values::parse_status(value))
            };
            let common = statuses().filter(|status| COMMON_STATUSES.contains(status));
            statuses().any(|status| status == 200) && common.count() * 10 >= values.len() * 9
        }
        Field::Method => values
            .iter()
            .any(|value| value.eq_ignore_ascii_case(b"GET")),
        Field::Client => mostly(values, |value| url::is_ip_address(url::without_port(value))),
        _ => false,
    }
}
