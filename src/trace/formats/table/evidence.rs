//! Weighing the words in a column's name, and its values, as evidence of the field that it holds.

use super::name::Name;
use super::time_parser::TimeParser;
use super::values;
use crate::trace::cache_status::CacheStatus;
use crate::trace::columns::Field;
use crate::trace::formats::shapes::{self, Shape, mostly};
use crate::trace::formats::words;
use crate::trace::media::MediaType;
use crate::trace::numbers::parse_integer;
use crate::trace::operation::Operation;
use crate::trace::settings::Settings;
use crate::trace::{dates, url};

const REQUEST_WORDS: &str = "request req cs http";
const RESPONSE_WORDS: &str = "response resp rsp res reply sc rs sent out written downstream";
const CLIENT_WORDS: &str = "client cli c remote src source orig viewer visitor requester";
/// Words for a header in which a proxy passes on the address of its client.
pub(super) const FORWARDED_WORDS: &str = "forwarded xff real connecting true";
/// Words for the machine that wrote the log.
const MACHINE_WORDS: &str = "edge pop colo node pod instance machine computer fastly cache lb";

/// How strongly a column's name and values point to a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    None,
    /// Only the name, or only the values, point to the field.
    Possible,
    /// The name and the values agree, or the values can be nothing else.
    Certain,
}

impl Evidence {
    fn new(is_certain: bool, is_possible: bool) -> Self {
        match (is_certain, is_possible) {
            (true, _) => Self::Certain,
            (false, true) => Self::Possible,
            (false, false) => Self::None,
        }
    }
}

/// What the first rows show of one column.
pub(super) struct ColumnSample<'a> {
    pub name: Name,
    /// The cells that are not missing.
    pub values: Vec<&'a [u8]>,
    pub shape: Shape,
    /// Whether this is one parameter of a query that is logged as a JSON object, like `query.page`.
    is_query_parameter: bool,
}

impl<'a> ColumnSample<'a> {
    pub fn new(name: &str, values: Vec<&'a [u8]>) -> Self {
        Self {
            name: Name::new(name),
            is_query_parameter: name
                .rsplit('.')
                .skip(1)
                .any(|key| Name::new(key).has("query args")),
            shape: Shape::of_most(&values),
            values,
        }
    }

    /// The evidence that this column holds `field`.
    pub fn evidence(&self, field: Field) -> Evidence {
        let Self { name, values, .. } = self;
        let is = |shape| self.shape == shape;
        // An upstream server's status or time is worth a question if the log has no other.
        let may_be_of_others = matches!(field, Field::Time | Field::Status | Field::CacheStatus);
        let is_own = !name.has_other_subject();
        if is(Shape::Missing) || !(is_own || may_be_of_others) {
            return Evidence::None;
        }
        let certain_if = |condition| Evidence::new(condition, false);
        let is_number = is(Shape::Integer) || is(Shape::Decimal);
        match field {
            Field::Time => {
                let fits = (is_number || is(Shape::Date) || is(Shape::Text)) && are_times(values);
                let is_named = is_own && name.has("time timestamp ts datetime date");
                Evidence::new(fits && is_named, fits)
            }
            Field::Object => {
                let is_named = name.ends_in("url uri path");
                let is_of_request = name.has(REQUEST_WORDS);
                // Akamai logs paths without their first slash.
                let fits = is(Shape::Url) || (is_named && is_of_request && is(Shape::Text));
                let is_local = name.has("file log script root config");
                Evidence::new(
                    is(Shape::RequestLine) || (fits && is_named && !is_local),
                    fits && !is_local,
                )
            }
            Field::Host => self.evidence_of_host(),
            Field::Query => {
                let is_named = name.ends_in("query args qs params parameters search");
                // nginx's `$is_args` holds only the question mark.
                let is_free_text = is(Shape::Text) && !name.has("is has");
                Evidence::new(
                    is_named && is(Shape::Query),
                    is(Shape::Query) || (is_named && is_free_text) || self.is_query_parameter,
                )
            }
            Field::Size => {
                let is_of_response = self.is_of_response();
                let is_of_request = name.has("request req cs received recv rcvd in read upload");
                let fits = (name.has("size bytes length len octets")
                    || (name.has("body") && name.has("sent")))
                    && mostly(values, values::may_be_size)
                    && !name.has("header headers overhead key uncompressed range window")
                    && (is_of_response || !is_of_request);
                Evidence::new(fits && is_of_response && !name.has("cache"), fits)
            }
            Field::Client => {
                let is_server = name.has("local server s dst dest destination resp target host")
                    || name.has(MACHINE_WORDS);
                let is_named = name.has(CLIENT_WORDS) || name.has(FORWARDED_WORDS);
                Evidence::new(
                    is(Shape::Address) && is_named && !name.has("local"),
                    is(Shape::Address) && !is_server,
                )
            }
            Field::Method => {
                Evidence::new(is(Shape::Method) || is(Shape::RequestLine), has_get(values))
            }
            Field::Status => {
                let fits = values::parse_status(values[values.len() / 2]).is_some()
                    && are_statuses(values);
                let is_named = is_own && name.ends_in("status code") && !name.has("cache");
                Evidence::new(fits && is_named, fits)
            }
            Field::CacheStatus => {
                let is_named = name.ends_in("hit cached")
                    || (name.has("cache") && name.ends_in("cache status result state"));
                let is_known = |value: &[u8]| CacheStatus::parse(value).is_some();
                let is_hit_or_miss = |value: &&[u8]| {
                    matches!(
                        CacheStatus::parse(value),
                        Some(CacheStatus::Hit | CacheStatus::Miss)
                    )
                };
                certain_if(match is_named {
                    true => mostly(values, is_known) || values::are_flags(values),
                    false => is_own && is(Shape::CacheStatus) && values.iter().any(is_hit_or_miss),
                })
            }
            Field::Range => certain_if(
                is(Shape::ContentRange)
                    || is(Shape::Range)
                    || (name.ends_in("range")
                        && mostly(values, |value| values::split_bare_range(value).is_some())),
            ),
            Field::RangeStart => certain_if(name.has("range") && name.ends_in("start first begin")),
            Field::RangeEnd => certain_if(name.has("range") && name.ends_in("end last")),
            Field::Ttl => certain_if(
                is_number
                    && name.ends_in("ttl age")
                    && name.has("ttl max")
                    && name.has_only("ttl max age cache s sec secs seconds"),
            ),
            // A request may have this header too.
            Field::CacheControl => certain_if(is(Shape::CacheControl) && self.is_of_response()),
            Field::Operation => {
                let fits = mostly(values, |value| Operation::parse(value).is_some());
                Evidence::new(fits && name.ends_in("op operation"), fits)
            }
            Field::Count => {
                const COUNT_WORDS: &str = "count cnt n num number times hits requests accesses \
                    ops repeat repeats repetitions freq frequency weight occurrences multiplicity";
                // A cache's own counter of hits is 0 at each miss.
                let counts_hits = name.has("hit hits") && values.contains(&&b"0"[..]);
                let fits = name.has(COUNT_WORDS)
                    && name.has_only(&format!("{COUNT_WORDS} op request req access hit of total"))
                    && is_number
                    && !counts_hits
                    && !self.is_running_total();
                Evidence::new(fits && name.has("op repeat repeats repetitions"), fits)
            }
            _ => Evidence::None,
        }
    }

    /// Whether the name says that the column describes the response.
    pub fn is_of_response(&self) -> bool {
        self.name.has(RESPONSE_WORDS)
    }

    /// Whether the numbers keep rising, as those of Traefik's `RequestCount` do.
    fn is_running_total(&self) -> bool {
        /// Fewer numbers than this may rise by chance.
        const MIN_VALUES: usize = 10;
        let rises = |[before, after]: &&[&[u8]; 2]| parse_integer(before) < parse_integer(after);
        let steps = self.values.array_windows();
        (self.values.len() >= MIN_VALUES || self.name.has("request total"))
            && steps.clone().filter(rises).count() * 4 > steps.count() * 3
    }

    fn evidence_of_host(&self) -> Evidence {
        let name = &self.name;
        let is_of_request = name.has(REQUEST_WORDS) || name.has("url header virtual");
        if !is_of_request && (name.has(CLIENT_WORDS) || name.has(MACHINE_WORDS) || name.has("user"))
        {
            return Evidence::None;
        }
        let is_site = name.has("vhost domain authority") || (is_of_request && name.has("host"));
        let is_named = name.has("host vhost domain authority site server bucket namespace volume")
            && name.ends_in("host vhost domain authority site server bucket namespace volume name")
            // `Server` is also the header in which a response names its software.
            && !self.is_of_response();
        let has_hosts = self.shape == Shape::Host;
        Evidence::new(
            has_hosts && is_site && is_named,
            has_hosts || (is_named && self.shape == Shape::Text),
        )
    }

    /// Whether the values could be those of `field`. This is enough under a generic name.
    pub fn could_be(&self, field: Field) -> bool {
        let values = &self.values[..];
        match field {
            Field::Time => {
                let as_number = |value: &&[u8]| values::parse_decimal(value, dates::SECOND);
                are_times(values) || (values.len() > 1 && values.iter().is_sorted_by_key(as_number))
            }
            Field::Size => mostly(values, |value| value[0].is_ascii_digit()),
            Field::Status => mostly(values, |value| {
                values::parse_status(value).is_some_and(|status| (100..600).contains(&status))
            }),
            Field::Method => has_get(values),
            Field::ContentType => {
                mostly(values, |value| MediaType::of_content_type(value).is_some())
            }
            _ => !values.is_empty(),
        }
    }

    /// Whether the column mostly holds a method and a URL, such as `GET /a HTTP/1.1`.
    pub fn has_request_lines(&self) -> bool {
        mostly(&self.values, |cell| {
            let (method, url) = words::split_request_line(cell);
            method.iter().all(u8::is_ascii_uppercase) && url::looks_like_url(url)
        })
    }

    /// Whether no value occurs twice, as is the case for row numbers.
    pub fn has_unique_values(&self) -> bool {
        shapes::distinct(&self.values) == self.values.len()
    }
}

/// Whether the values are points in calendar time.
pub(super) fn are_times(values: &[&[u8]]) -> bool {
    /// Failing to parse a date is slow, so only this many values are tried.
    const TRIED: usize = 50;
    let values = &values[..values.len().min(TRIED)];
    let is_ambiguous_date = |value: &[u8]| {
        let mut patterns = dates::AMBIGUOUS_PATTERNS.as_flattened().iter();
        patterns.any(|pattern| dates::parse_with_date_pattern(pattern, value).is_some())
    };
    let parser = TimeParser::detect("", values, &Settings::default(), &mut Vec::new());
    mostly(values, is_ambiguous_date)
        || parser.is_ok_and(|parser| mostly(values, |value| parser.is_absolute(value)))
}

/// Like [`shapes::are_statuses`], but also for `200 OK` and `TCP_MISS/200`.
fn are_statuses(values: &[&[u8]]) -> bool {
    let as_text = |value: &&[u8]| values::parse_status(value).unwrap_or(1).to_string();
    let codes: Vec<String> = values.iter().map(as_text).collect();
    shapes::are_statuses(&codes.iter().map(String::as_bytes).collect::<Vec<_>>())
}

fn has_get(values: &[&[u8]]) -> bool {
    let is_get = |word: &str, value: &[u8]| value.eq_ignore_ascii_case(word.as_bytes());
    let mut values = values.iter();
    values.any(|value| {
        ["get", "gets", "get_lease"]
            .iter()
            .any(|word| is_get(word, value))
    })
}
