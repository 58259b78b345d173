//! The columns of each published trace, and the rules that are peculiar to one of them.
//!
//! docs/research-traces.md names the source of each layout.

use self::Role::{ByRule, Irrelevant, Key, Plain, Time, WindowsTime};
use crate::trace::byte_range::ByteRange;
use crate::trace::columns::Field;
use crate::trace::numbers::parse_integer;
use crate::trace::operation::Operation;
use crate::trace::record::{LineError, Record};
use crate::trace::settings::{Format, TimeUnit};

/// What a column means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The time, as a whole number in this unit.
    Time(TimeUnit),
    /// The time, in ticks of 100 ns since 1601.
    WindowsTime,
    /// The object's key, or one part of it.
    Key,
    /// A field that is written in the usual way.
    Plain(Field),
    /// A field that the layout's [`Rule`] reads.
    ByRule(Field),
    Irrelevant,
}

/// Completes a record from the cells of its line.
type Rule = for<'a> fn(&mut Record<'a>, &[&'a [u8]]) -> Result<(), LineError>;
/// Tests the cells of a line for values that no other table would have.
type Signature = fn(&[&[u8]]) -> bool;

/// One published version of a format.
pub(super) struct Layout {
    pub format: Format,
    pub delimiter: u8,
    /// The name and role of each column. A bar separates several spellings of a name.
    pub columns: &'static [(&'static str, Role)],
    /// The column whose values may contain the delimiter, unquoted.
    pub free_text_column: Option<usize>,
    /// Recognises a file that has no header. Without a signature, detection needs the header.
    pub signature: Option<Signature>,
    pub rule: Option<Rule>,
    pub notice: Option<&'static str>,
}

impl Layout {
    const fn new(format: Format, delimiter: u8, columns: &'static [(&'static str, Role)]) -> Self {
        Self {
            format,
            delimiter,
            columns,
            free_text_column: None,
            signature: None,
            rule: None,
            notice: None,
        }
    }

    const fn with_rule(mut self, rule: Rule) -> Self {
        self.rule = Some(rule);
        self
    }

    /// The same layout in a release that has only the first `count` columns.
    const fn first_columns(mut self, count: usize) -> Self {
        self.columns = self.columns.split_at(count).0;
        self
    }
}

/// All layouts. Where one begins with the columns of another, the longer one comes first.
pub(super) const LAYOUTS: &[Layout] = &[
    TWITTER,
    META_KV_TIMED,
    META_KV_TIMED.first_columns(8),
    META_KV_TIMED.first_columns(7),
    META_KV_UNTIMED,
    META_KV_UNTIMED.first_columns(5),
    META_CDN,
    META_CDN.first_columns(11),
    WIKIMEDIA_2019_UPLOAD,
    WIKIMEDIA_2019_TEXT,
    WIKIMEDIA_2016,
    MSR,
];

const TWITTER: Layout = Layout {
    free_text_column: Some(1),
    signature: Some(|cells| {
        let (client, operation) = (cells[4], cells[5]);
        parse_integer(client).is_some()
            && operation.iter().all(u8::is_ascii_lowercase)
            && Operation::parse(operation).is_some()
    }),
    ..Layout::new(
        Format::Twitter,
        b',',
        &[
            ("timestamp", Time(TimeUnit::Seconds)),
            ("key", Key),
            ("key_size", Plain(Field::KeySize)),
            ("value_size", Plain(Field::Size)),
            ("client_id", Plain(Field::Client)),
            ("operation", Plain(Field::Operation)),
            ("ttl", Plain(Field::Ttl)),
        ],
    )
};

/// The releases 202401, and 202210 without the last two columns.
///
/// `cache_hits` is not read as a cache status. Misses have no size and are dropped, so the logged
/// hit ratio of the kept requests would be far too high.
const META_KV_TIMED: Layout = Layout::new(
    Format::MetaKv,
    b',',
    &[
        ("op_time", Time(TimeUnit::Seconds)),
        ("key", Key),
        ("key_size", Plain(Field::KeySize)),
        ("op", Plain(Field::Operation)),
        ("op_count", Plain(Field::Count)),
        ("size", Plain(Field::Size)),
        ("cache_hits", Irrelevant),
        ("ttl", Plain(Field::Ttl)),
        ("usecase", Irrelevant),
        ("sub_usecase", Irrelevant),
    ],
);

/// The releases 202312, and 202206 without the last column.
const META_KV_UNTIMED: Layout = Layout::new(
    Format::MetaKv,
    b',',
    &[
        ("key", Key),
        ("op", Plain(Field::Operation)),
        ("size", Plain(Field::Size)),
        ("op_count", Plain(Field::Count)),
        ("key_size", Plain(Field::KeySize)),
        ("ttl", Plain(Field::Ttl)),
    ],
);

/// CacheLib defines the first 11 columns, and lets a release add others.
const META_CDN: Layout = Layout::new(
    Format::MetaCdn,
    b',',
    &[
        ("timestamp", Time(TimeUnit::Milliseconds)),
        ("cacheKey", Key),
        ("OpType", ByRule(Field::Method)),
        ("objectSize", ByRule(Field::FullSize)),
        ("responseSize", ByRule(Field::Size)),
        ("responseHeaderSize", ByRule(Field::Size)),
        ("rangeStart", Plain(Field::RangeStart)),
        ("rangeEnd", Plain(Field::RangeEnd)),
        ("TTL", Plain(Field::Ttl)),
        ("SamplingRate", Irrelevant),
        ("cache_hit", Plain(Field::CacheStatus)),
        ("item_value", Irrelevant),
        ("RequestHandler", Irrelevant),
        ("cdn_content_type_id", Irrelevant),
        ("vip_type", Irrelevant),
    ],
)
.with_rule(read_meta_response);

/// The trace has no statuses. A request for a part of an object gets 206 and the size of its body,
/// so that cleaning treats it as it does in a server's log. Any other gets 200.
fn read_meta_response<'a>(record: &mut Record<'a>, cells: &[&'a [u8]]) -> Result<(), LineError> {
    // A size that is not known is written as -1.
    let size = |cell: &[u8]| match cell {
        b"-1" | b"-" | b"" => Ok(0),
        _ => parse_integer(cell).ok_or(LineError::Malformed("a size is not a number")),
    };
    let (full_size, body_size) = (
        size(cells[3])?,
        size(cells[4])?.saturating_sub(size(cells[5])?),
    );
    let is_partial = record.range.is_some_and(|range| {
        let reaches_end =
            range.last == ByteRange::OPEN || (full_size > 0 && range.last >= full_size - 1);
        range.first > 0 || !reaches_end
    });
    record.method = Some(if cells[2] == b"1" { b"GET" } else { cells[2] });
    record.full_size = full_size;
    (record.status, record.size) = match (is_partial, full_size) {
        (true, _) => (Some(206), body_size),
        (false, 0) => (Some(200), body_size),
        (false, _) => (Some(200), full_size),
    };
    record.range = record.range.filter(|_| is_partial);
    Ok(())
}

/// `time_firstbyte` is measured on hits too, so it is not the time of a fetch from the origin.
const WIKIMEDIA_2019_UPLOAD: Layout = Layout::new(
    Format::Wikimedia,
    b'\t',
    &[
        ("relative_unix", Time(TimeUnit::Seconds)),
        ("hashed_path_query", Key),
        ("image_type", ByRule(Field::ContentType)),
        ("response_size", Plain(Field::Size)),
        ("time_firstbyte", Irrelevant),
    ],
)
.with_rule(|record, _| {
    // The column has only the subtype, such as `jpeg`.
    record.content_type = b"image";
    Ok(())
});

const WIKIMEDIA_2019_TEXT: Layout = Layout::new(
    Format::Wikimedia,
    b'\t',
    &[
        ("relative_unix", Time(TimeUnit::Seconds)),
        ("hashed_host_path_query", Key),
        ("response_size", Plain(Field::Size)),
        ("time_firstbyte", Irrelevant),
    ],
);

const WIKIMEDIA_2016: Layout = Layout {
    signature: Some(|cells| {
        let hash = cells[0].strip_prefix(b"-").unwrap_or(cells[0]);
        parse_integer(hash).is_some() && cells[5].starts_with(b"cp")
    }),
    ..Layout::new(
        Format::Wikimedia,
        b'\t',
        &[
            ("hashed_host_path|hashed_host_and_path", Key),
            ("uri_query", Plain(Field::Query)),
            ("content_type", Plain(Field::ContentType)),
            ("response_size", Plain(Field::Size)),
            ("time_firstbyte", Irrelevant),
            ("x_cache", ByRule(Field::CacheStatus)),
        ],
    )
    .with_rule(read_wikimedia_x_cache)
};

/// `x_cache` lists the caches that a response passed through, as in `cp1063 miss, cp4006 hit/12` or
/// `cp1063 miss(0), cp4006 frontend hit(12)`. The last one is the cache that logged the request.
fn read_wikimedia_x_cache<'a>(
    record: &mut Record<'a>,
    cells: &[&'a [u8]],
) -> Result<(), LineError> {
    let last = cells[5].rsplit(|byte| *byte == b',').next();
    let mut words = last
        .unwrap_or_default()
        .trim_ascii()
        .split(|byte| *byte == b' ');
    record.set(Field::Peer, words.next().unwrap_or_default())?;
    let result = words.find(|word| *word != b"frontend").unwrap_or_default();
    let status = result.split(|byte| b"/(".contains(byte)).next();
    record.set(Field::CacheStatus, status.unwrap_or_default())
}

const MSR: Layout = Layout {
    signature: Some(|cells| matches!(cells[3], b"Read" | b"Write")),
    notice: Some(
        "an object is a host, a disk and an offset, so requests that overlap but start at \
         different offsets are for different objects",
    ),
    ..Layout::new(
        Format::Msr,
        b',',
        &[
            ("Timestamp", WindowsTime),
            ("Hostname", Key),
            ("DiskNumber", Key),
            ("Type", Plain(Field::Operation)),
            ("Offset", Key),
            ("Size", Plain(Field::Size)),
            ("ResponseTime", Irrelevant),
        ],
    )
};
