//! Judging what sample values look like, whatever the name or position of their field.
//!
//! Detection uses this to find the fields that it would otherwise pass over, and to check that the
//! fields that it reads are plausible.

use std::collections::{HashMap, HashSet};
use std::net::IpAddr;

use super::words;
use crate::trace::media::MediaType;
use crate::trace::numbers::{parse_integer, parse_scaled};
use crate::trace::{dates, record, url};

const METHODS: &str = "GET HEAD POST PUT DELETE OPTIONS PATCH CONNECT TRACE PURGE PROPFIND";
/// The statuses that make up nearly all of a log. A missing status is 0.
const COMMON_STATUSES: [u64; 25] = [
    0, 200, 201, 202, 204, 206, 301, 302, 303, 304, 307, 308, 400, 401, 403, 404, 405, 408, 416,
    429, 499, 500, 502, 503, 504,
];
const SERVER_PORTS: [u64; 9] = [80, 81, 443, 3128, 6081, 8000, 8080, 8081, 8443];
const CACHE_DIRECTIVES: &str =
    "max-age s-maxage no-store no-cache public private must-revalidate immutable";
const CACHE_WORDS: &str = "hit miss expired stale updating revalidated bypass pass refreshhit";

/// What a value looks like. A value has the first of these shapes that fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Missing,
    Integer,
    Decimal,
    /// An IP address with or without a port, or a list of addresses.
    Address,
    Date,
    RequestLine,
    Method,
    /// `HTTP/1.1`, `https` or `TLSv1.3`.
    Protocol,
    /// A path or an absolute URL.
    Url,
    ContentRange,
    Range,
    CacheControl,
    CacheStatus,
    ContentType,
    Query,
    Host,
    Text,
}

impl Shape {
    pub fn of(value: &[u8]) -> Self {
        let has_word_of = |list: &str, separators: &[u8]| {
            let mut parts = value.split(|byte| separators.contains(byte));
            parts.any(|part| is_listed(&part.to_ascii_lowercase(), list))
        };
        match value {
            _ if is_missing(value) => Self::Missing,
            _ if value.iter().all(u8::is_ascii_digit) => Self::Integer,
            _ if parse_scaled(value, 1).is_some() => Self::Decimal,
            _ if url::is_ip_address(first_address(value)) => Self::Address,
            _ if (8..48).contains(&value.len()) && dates::parse(value).is_some() => Self::Date,
            _ if is_request_line(value) => Self::RequestLine,
            _ if is_listed(value, METHODS) => Self::Method,
            _ if is_protocol(value) => Self::Protocol,
            _ if is_url(value) => Self::Url,
            _ if value.starts_with(b"bytes ") && value.contains(&b'/') => Self::ContentRange,
            _ if value.starts_with(b"bytes=") && value.contains(&b'-') => Self::Range,
            _ if has_word_of(CACHE_DIRECTIVES, b",=") => Self::CacheControl,
            _ if value.len() <= 32 && has_word_of(CACHE_WORDS, b"_-, /") => Self::CacheStatus,
            _ if is_content_type(value) => Self::ContentType,
            _ if is_query(value) => Self::Query,
            _ if is_host(value) => Self::Host,
            _ => Self::Text,
        }
    }

    /// The shape of more than half of the values that are not missing, or else [`Self::Text`].
    pub fn of_most(values: &[&[u8]]) -> Self {
        /// Of a longer column, about this many evenly spaced values are judged.
        const JUDGED: usize = 100;
        let values = present(values);
        let judged = values.iter().step_by(values.len() / JUDGED + 1);
        let shapes: Vec<Self> = judged.map(|value| Self::of(value)).collect();
        let is_majority =
            |shape: &&Self| shapes.iter().filter(|other| other == shape).count() * 2 > shapes.len();
        match shapes.iter().find(is_majority) {
            Some(shape) => *shape,
            None if shapes.is_empty() => Self::Missing,
            None => Self::Text,
        }
    }

    /// The words that complete "it looks like".
    pub fn description(self) -> &'static str {
        match self {
            Self::Missing => "an empty field",
            Self::Integer => "a whole number",
            Self::Decimal => "a number",
            Self::Address => "an IP address",
            Self::Date => "a date",
            Self::RequestLine => "a request line",
            Self::Method => "a method",
            Self::Protocol => "a protocol",
            Self::Url => "a URL",
            Self::ContentRange | Self::Range => "a byte range",
            Self::CacheControl => "a Cache-Control header",
            Self::CacheStatus => "a cache status",
            Self::ContentType => "a content type",
            Self::Query => "a query string",
            Self::Host => "a host name",
            Self::Text => "text",
        }
    }
}

/// Whether a value says that there is no value.
#[inline]
pub(super) fn is_missing(value: &[u8]) -> bool {
    // Zeek writes this for an empty text or list.
    record::is_missing(value) || value == b"(empty)"
}

fn is_listed(word: &[u8], list: &str) -> bool {
    list.split(' ').any(|listed| listed.as_bytes() == word)
}

fn is_url(value: &[u8]) -> bool {
    value.starts_with(b"/")
        || (url::is_absolute(value)
            && (value.iter().take_while(|byte| **byte != b':')).all(u8::is_ascii_alphanumeric))
}

fn is_request_line(value: &[u8]) -> bool {
    let (method, target) = words::split_request_line(value);
    let has_protocol = !value.trim_ascii_end().ends_with(target);
    is_listed(method, METHODS) && (has_protocol || (is_url(target) && !target.contains(&b' ')))
}

fn is_protocol(value: &[u8]) -> bool {
    let value = value.to_ascii_lowercase();
    let is_version = |rest: &[u8]| parse_scaled(rest, 1).is_some();
    let mut prefixes = ["http/", "https/", "tlsv", "sslv"].iter();
    is_listed(&value, "http https")
        || prefixes.any(|prefix| {
            value
                .strip_prefix(prefix.as_bytes())
                .is_some_and(is_version)
        })
}

fn is_content_type(value: &[u8]) -> bool {
    let kind = value.split(|byte| *byte == b'/').next().unwrap_or_default();
    kind.len() < value.len()
        && is_listed(
            kind,
            "text image audio video application font binary multipart",
        )
}

fn is_query(value: &[u8]) -> bool {
    let key_length = value.iter().take_while(|byte| **byte != b'=').count();
    let (key, rest) = value.split_at(key_length);
    // Base64 text may end in `=` too.
    let has_pair = !key.is_empty() && rest.iter().any(|byte| *byte != b'=');
    matches!(value, [b'?', _, ..])
        || (has_pair && !key.contains(&b'/') && !value.iter().any(|byte| b" ;".contains(byte)))
}

fn is_host(value: &[u8]) -> bool {
    let name = match memchr::memrchr(b':', value) {
        Some(colon) if parse_integer(&value[colon + 1..]).is_some() => &value[..colon],
        _ => value,
    };
    let labels: Vec<_> = name.split(|byte| *byte == b'.').collect();
    let is_label = |label: &&[u8]| {
        let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
        !label.is_empty() && label.iter().all(is_allowed)
    };
    let [_, .., last] = labels[..] else {
        return name == b"localhost";
    };
    // `au` and `ps` are both countries and file endings, so only longer endings mark a file.
    let is_file = last.len() > 2
        && (MediaType::of_url(name) != MediaType::Other || is_listed(last, "css txt log"));
    labels.iter().all(is_label)
        && last.len() > 1
        && last.iter().all(u8::is_ascii_alphabetic)
        && !is_file
}

fn present<'a>(values: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let values = values.iter().copied();
    values.filter(|value| !is_missing(value)).collect()
}

/// Whether more than half of the values pass `test`.
pub(super) fn mostly(values: &[&[u8]], test: impl Fn(&[u8]) -> bool) -> bool {
    values.iter().filter(|value| test(value)).count() * 2 > values.len()
}

/// The number of different values, not counting missing ones.
pub(super) fn distinct(values: &[&[u8]]) -> usize {
    present(values).into_iter().collect::<HashSet<_>>().len()
}

/// The first value that is not missing.
pub(super) fn first_value<'a>(values: &[&'a [u8]]) -> Option<&'a [u8]> {
    values.iter().copied().find(|value| !is_missing(value))
}

/// Whether nine values in ten are common HTTP statuses, and some are 200.
pub(super) fn are_statuses(values: &[&[u8]]) -> bool {
    let values = present(values);
    let numbers = || values.iter().filter_map(|value| parse_integer(value));
    let common = numbers().filter(|number| COMMON_STATUSES.contains(number));
    numbers().any(|number| number == 200) && common.count() * 10 >= values.len() * 9
}

/// Whether all values are in the range of the ports from which clients connect.
pub(super) fn are_ports(values: &[&[u8]]) -> bool {
    are_all_numbers(values, |number| (1_024..=65_535).contains(&number))
}

/// Whether all values are ports on which web servers and proxies usually listen.
pub(super) fn are_server_ports(values: &[&[u8]]) -> bool {
    are_all_numbers(values, |number| SERVER_PORTS.contains(&number))
}

fn are_all_numbers(values: &[&[u8]], test: impl Fn(u64) -> bool) -> bool {
    let values = present(values);
    !values.is_empty() && (values.iter()).all(|value| parse_integer(value).is_some_and(&test))
}

/// Whether the value is an address that cannot be reached from the Internet.
pub(super) fn is_private_address(value: &[u8]) -> bool {
    let text = str::from_utf8(first_address(value)).unwrap_or_default();
    match text.parse::<IpAddr>().map(|address| address.to_canonical()) {
        Ok(IpAddr::V4(address)) => {
            let is_shared = matches!(address.octets(), [100, 64..128, ..]);
            address.is_private() || address.is_loopback() || address.is_link_local() || is_shared
        }
        Ok(IpAddr::V6(address)) => {
            address.is_loopback() || address.is_unique_local() || address.is_unicast_link_local()
        }
        Err(_) => false,
    }
}

/// Whether `clients` seem to be proxies, behind which are the more numerous addresses in `others`.
pub(super) fn are_proxies_of(clients: &[&[u8]], others: &[&[u8]]) -> bool {
    const MAX_PROXIES: usize = 4;
    fn addresses<'a>(values: &[&'a [u8]]) -> HashSet<&'a [u8]> {
        present(values).into_iter().map(first_address).collect()
    }
    let proxies = addresses(clients);
    let are_private = || proxies.iter().all(|proxy| is_private_address(proxy));
    (proxies.len() == 1 || (proxies.len() <= MAX_PROXIES && are_private()))
        && [clients, others].map(Shape::of_most) == [Shape::Address; 2]
        && addresses(others).len() > proxies.len()
}

/// Whether a repeated object repeats its value too, in nine cases out of ten. Returns `None` if no
/// object repeats among the rows that have a value.
pub(super) fn depends_on(values: &[&[u8]], objects: &[&[u8]]) -> Option<bool> {
    let (mut latest, mut repeats, mut equal) = (HashMap::new(), 0, 0);
    for (value, object) in values.iter().zip(objects) {
        if !is_missing(value)
            && let Some(before) = latest.insert(object, value)
        {
            repeats += 1;
            equal += usize::from(before == value);
        }
    }
    (repeats > 0).then_some(equal * 10 >= repeats * 9)
}

/// The first of a list of addresses with commas between them, without its port.
#[inline]
pub(super) fn first_address(list: &[u8]) -> &[u8] {
    let end = memchr::memchr(b',', list).unwrap_or(list.len());
    url::without_port(list[..end].trim_ascii())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(text: &str) -> Vec<&[u8]> {
        text.split(' ').map(str::as_bytes).collect()
    }

    #[test]
    fn values_have_the_shapes_that_a_reader_would_give_them() {
        for (shape, values) in [
            (Shape::Missing, &["", "-", "null"][..]),
            (Shape::Decimal, &["0.250", "1700000000.5"]),
            (Shape::Address, &["[::1]:80", "192.0.2.1, 10.0.0.1"]),
            (Shape::Date, &["2023-11-14T22:13:20Z"]),
            (Shape::RequestLine, &["GET /a b HTTP/1.1", "POST /a"]),
            (Shape::Protocol, &["HTTP/2.0", "https", "TLSv1.3"]),
            (Shape::Url, &["/a?b=c", "https://a.example"]),
            (Shape::ContentRange, &["bytes 0-9/100"]),
            (Shape::Range, &["bytes=5-"]),
            (Shape::CacheControl, &["max-age=60", "public, s-maxage=5"]),
            (Shape::CacheStatus, &["TCP_MEM_HIT", "Miss from cloudfront"]),
            (Shape::ContentType, &["text/html; charset=utf-8"]),
            (Shape::Query, &["?a", "a=1&b=/c"]),
            (Shape::Host, &["a.example:8080", "shop.com.au", "localhost"]),
            (
                Shape::Text,
                &["a.png", "YWJjZA==", "GET /a took 5 ms", "curl/8.1"],
            ),
        ] {
            for value in values {
                assert_eq!(Shape::of(value.as_bytes()), shape, "{value}");
            }
        }
        assert_eq!(Shape::of_most(&column("- - - a.example")), Shape::Host);
        assert_eq!(Shape::of_most(&column("1 /a")), Shape::Text);
    }

    #[test]
    fn columns_are_judged_as_a_whole() {
        assert!(are_statuses(&column("200 - 404")) && !are_statuses(&column("200 100")));
        assert!(are_ports(&column("50123 1024")) && !are_ports(&column("50123 80")));
        let many = column("192.0.2.1 192.0.2.2 192.0.2.3");
        assert!(are_proxies_of(&column("10.0.0.1 10.0.0.2:81"), &many));
        assert!(!are_proxies_of(&column("192.0.2.1 192.0.2.2"), &many));
        let objects = column("a b a");
        assert_eq!(depends_on(&column("1 2 1"), &objects), Some(true));
        assert_eq!(depends_on(&column("1 2 3"), &objects), Some(false));
        assert_eq!(depends_on(&column("1 2 -"), &objects), None);
    }
}
