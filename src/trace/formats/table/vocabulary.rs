//! The usual names of columns and JSON keys.
//!
//! These names are trusted without a look at the values. `evidence.rs` judges all other columns.
//! All names are listed as [`canonical`] gives them. A family is a space-separated list of names.

use super::name::{Name, is_listed};
use crate::trace::columns::Field;
use crate::trace::settings::TimeUnit;

/// The families of names for one field. A family holds names that one program may log side by side,
/// the best first. If a table has columns from two families, the choice is ambiguous.
type Families = &'static [&'static str];

/// Names of a column that holds URLs.
pub(super) const URL_NAMES: &str = "url requesturl httprequestrequesturl urlfull urloriginal httpurl fullurl csuri csurl \
     requesturi clientrequesturi csuristem uri clientrequestpath requestpath urlpath path";

/// Names of a column that holds opaque keys, even if they look like URLs.
pub(super) const KEY_NAMES: &str =
    "key cachekey objectkey id objectid objid contentid itemid fileid";

/// The names that are enough by themselves to identify the column of `field`.
pub(super) fn specific_names(field: Field) -> Families {
    match field {
        Field::Time => &[
            "time",
            "timestamp",
            "ts",
            "datetime",
            "epoch",
            "unixtime",
            "unixtimestamp",
            "epochtime",
            "eventtime",
            "logtime",
            "accesstime",
            "arrivaltime",
            "requesttimestamp",
            "starttime startutc startlocal",
            "msec timeiso8601 timelocal",
            "edgestarttimestamp edgeendtimestamp",
        ],
        Field::Date => &["date", "day"],
        Field::Object => &[
            URL_NAMES,
            "key cachekey objectkey",
            "objectid objid",
            "object obj",
            "contentid",
            "itemid",
            "fileid",
        ],
        Field::Host => &[
            "cshost xhostheader",
            "clientrequesthost",
            "requesthost httphost vhost virtualhost host servername domain urldomain authority",
        ],
        Field::Query => &["csuriquery", "querystring args query urlquery"],
        Field::Size => &[
            "size",
            "bytes",
            "sizebytes",
            "sizeinbytes",
            "sizeb",
            "objectsize",
            "objsize",
            "filesize",
            "responsesize httprequestresponsesize",
            "responsebytes",
            "replysize",
            "bodybytessent bytessent",
            "scbytes sccontentlen",
            "edgeresponsebytes edgeresponsebodybytes",
            "httpresponsebodybytes httpresponsebytes",
            "downstreamcontentsize",
        ],
        Field::Client => &[
            "client",
            "clientid",
            "cip",
            "clientip requestclientip remoteaddr remoteip requestremoteip requestremoteaddr \
             httprequestremoteip clienthost clientaddr clientaddress remotehost remoteaddress \
             sourceip sourceaddress",
        ],
        Field::Method => &[
            "method httpmethod requestmethod csmethod clientrequestmethod httprequestmethod \
             httprequestrequestmethod verb",
        ],
        Field::Status => &[
            "status statuscode httpstatus httpstatuscode scstatus responsestatus responsecode \
             responsestatuscode edgeresponsestatus httpresponsestatuscode httprequeststatus \
             downstreamstatus",
        ],
        Field::ContentType => &[
            "senthttpcontenttype respheaderscontenttype edgeresponsecontenttype sccontenttype \
             rscontenttype responsecontenttype httpresponsemimetype contenttype mimetype mime \
             mediatype rspcontenttype respmimetypes",
        ],
        Field::Retrieval => &[
            "retrieval retrievaltime fetchtime upstreamresponsetime originresponseduration \
             timetaken elapsed elapsedtime duration latency responsetime",
        ],
        Field::CacheStatus => {
            &["xedgeresulttype cachecachestatus upstreamcachestatus cachestatus cacheresult"]
        }
        Field::Peer => &["peer xedgelocation edgecolocode fastlyserver edgeip scomputername pop"],
        Field::FullSize => &["fullsize"],
        Field::CacheControl => &["cachecontrol"],
        Field::Range | Field::RangeStart | Field::RangeEnd | Field::Ttl => &[],
        Field::Operation | Field::Count | Field::KeySize => &[],
    }
}

/// Names of the size of a whole object, which differs from that of a response with a byte range.
pub(super) const FULL_SIZE_NAMES: &str = "objectsize objsize filesize";

/// The names that identify the column of `field` only if no column has a specific name, and the
/// column's values fit the field.
pub(super) fn generic_names(field: Field) -> Families {
    match field {
        Field::Time => &["t", "seconds", "stamp", "when", "requesttime"],
        Field::Object => &["request requestline resource filename file page item name id"],
        Field::Size => &[
            "contentlength length len sz",
            "nbytes",
            "bytecount",
            "valuesize",
        ],
        Field::Client => &[
            "ip ipaddress ipaddr srcip remote machine",
            "userid user username",
        ],
        Field::Method => &["op operation requesttype command type"],
        Field::Status => &["response code httpcode result reply"],
        Field::ContentType => &["type"],
        _ => &[],
    }
}

/// Names that show a table to be made from Common Log Format, in which `host` is the client.
pub(super) const COMMON_LOG_NAMES: &str = "logname ident identity rfc931 authuser response";

/// The name in lower case, with only its letters and digits.
pub(super) fn canonical(name: &str) -> String {
    let kept = name.chars().filter(|c| c.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

/// Whether the name, or the last part of a nested key, is a specific name of `field`.
pub(super) fn is_named_like(field: Field, name: &str) -> bool {
    let forms = [name, name.rsplit('.').next().unwrap_or(name)].map(canonical);
    !Name::new(name).has_other_subject()
        && forms
            .iter()
            .any(|form| is_in(field, form, specific_names(field)))
        || is_in(field, &forms[0], specific_names(field))
}

/// Whether a cell reads like the name of a field, so that its row may be a header.
pub(in crate::trace::formats) fn is_usual_name(cell: &str) -> bool {
    let name = canonical(cell);
    let is_name_of = |&field: &Field| {
        is_in(field, &name, specific_names(field)) || is_in(field, &name, generic_names(field))
    };
    Field::ALL
        .iter()
        .filter(|field| !field.is_extra())
        .any(is_name_of)
        || (!cell.contains(['/', '=', ' ']) && Name::new(cell).is_made_of_known_words())
}

fn is_in(field: Field, name: &str, families: Families) -> bool {
    spellings(field, name).any(|name| families.iter().any(|family| is_listed(name, family)))
}

/// The suffixes that state a unit of time. A suffix comes before any shorter one that it ends with.
const UNITS: [(&str, TimeUnit); 14] = [
    ("milliseconds", TimeUnit::Milliseconds),
    ("microseconds", TimeUnit::Microseconds),
    ("nanoseconds", TimeUnit::Nanoseconds),
    ("seconds", TimeUnit::Seconds),
    ("millis", TimeUnit::Milliseconds),
    ("micros", TimeUnit::Microseconds),
    ("nanos", TimeUnit::Nanoseconds),
    ("msec", TimeUnit::Milliseconds),
    ("usec", TimeUnit::Microseconds),
    ("sec", TimeUnit::Seconds),
    ("ms", TimeUnit::Milliseconds),
    ("us", TimeUnit::Microseconds),
    ("ns", TimeUnit::Nanoseconds),
    ("s", TimeUnit::Seconds),
];

/// The forms under which a canonical name is looked up: the name itself and, if `field` is a time
/// or a duration, the name without a unit or `utc` at its end.
pub(super) fn spellings(field: Field, name: &str) -> impl Iterator<Item = &str> {
    let is_time = matches!(field, Field::Time | Field::Date | Field::Retrieval);
    let suffixes = UNITS.iter().map(|unit| unit.0).chain(["utc", "µs"]);
    let stems = suffixes.filter_map(move |suffix| name.strip_suffix(suffix).filter(|_| is_time));
    std::iter::once(name).chain(stems)
}

/// The unit that ends a name as a separate word, as in `time_ms`, `Time (s)` and `durationMs`.
pub(super) fn unit_in_name(name: &str) -> Option<TimeUnit> {
    let name = name.replace('µ', "u");
    let name = name.trim_end_matches(|c: char| !c.is_alphanumeric());
    UNITS.iter().find_map(|&(suffix, unit)| {
        let (stem, end) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
        let last = stem.chars().next_back()?;
        let is_separate =
            !last.is_alphanumeric() || last.is_lowercase() && end.starts_with(char::is_uppercase);
        (is_separate && end.eq_ignore_ascii_case(suffix)).then_some(unit)
    })
}
