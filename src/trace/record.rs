//! The record: one entry of a log before cleaning, in the form that all formats share.
//!
//! To add a field to requests:
//!
//! 1. Add it to [`Record`], with its "not logged" value in [`Record::EMPTY`]. Parsers build their
//!    records from that constant, so only the formats that have the field need to change.
//! 2. Add it to `columns.rs`, parse its text in [`Record::set`], and list its usual names in
//!    `formats/table/vocabulary.rs` and among the variables in `formats/declared/`.
//! 3. If cleaning only needs to test the field, do so in `clean/filter.rs`, and stop here.
//! 4. If runs need the field, give it a column in `details.rs`, store it under a new flag in
//!    `binary/details.rs`, write it in `write/csv.rs`, and add a method to `TraceRow`.

use super::byte_range::{ByteRange, parse_range};
use super::cache_status::CacheStatus;
use super::columns::Field;
use super::lifetime::Lifetime;
use super::numbers::parse_integer;
use super::operation::Operation;
use super::url;
use crate::base::text::printable;
use crate::{Error, Time};

/// How a file names its objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NameKind {
    Url,
    /// Opaque text, to which the cleaning rules for URLs do not apply.
    Key,
    Number,
}

/// Which fields the records of a file have. Only files with equal field sets can be merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FieldSet {
    pub name_kind: NameKind,
    pub has_times: bool,
    pub has_clients: bool,
    pub has_sizes: bool,
}

impl FieldSet {
    /// The fields of a web server's or proxy's access log.
    pub const ACCESS_LOG: Self = Self {
        name_kind: NameKind::Url,
        has_times: true,
        has_clients: true,
        has_sizes: true,
    };

    /// Whether the records have neither times nor sizes. Almost any text can be read as such a list.
    pub fn is_plain_list(self) -> bool {
        !(self.has_times || self.has_sizes)
    }

    /// The error for records with the fields `other`, when `first_file` had these fields.
    #[cold]
    pub fn mismatch_error(self, other: Self, first_file: &str) -> Error {
        let mut remedy = "name files of one kind, for example by a glob".to_owned();
        let cause = if self.name_kind != other.name_kind {
            "they name objects differently (by URL, key or number)"
        } else if self.has_times != other.has_times {
            "only one of them has times"
        } else if self.has_sizes != other.has_sizes {
            "only one of them has sizes"
        } else {
            remedy += ", or drop a table's with --column client=absent";
            "only one of them has clients"
        };
        Error::input(format!("this cannot be merged with {first_file}: {cause}")).remedy(remedy)
    }
}

/// One entry of a log, before cleaning. A field that the format lacks is empty or `None`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record<'a> {
    pub fields: FieldSet,
    pub time: Time,
    pub client: &'a [u8],
    /// The server's name, if the log has it apart from the URL.
    pub host: &'a [u8],
    /// The URL or key.
    pub object: &'a [u8],
    /// The query string, if the log has it apart from the URL.
    pub query: &'a [u8],
    pub size: u64,
    pub method: Option<&'a [u8]>,
    /// `Some(0)` if the format has statuses but this record has none.
    pub status: Option<u16>,
    pub content_type: &'a [u8],
    /// The seconds that the fetch from the origin took, or NaN if the record does not say.
    pub retrieval_time: f32,
    pub cache_status: Option<CacheStatus>,
    /// The name of the cache that logged the request.
    pub peer: &'a [u8],
    pub range: Option<ByteRange>,
    /// The size of the whole object, or 0 if the record does not say.
    pub full_size: u64,
    pub lifetime: Option<Lifetime>,
    pub operation: Option<Operation>,
    /// The number of equal requests that the record stands for.
    pub repeats: u32,
    /// A value that [`Self::set`] could not interpret. The cleaner reports these in a notice.
    pub unrecognized: Option<(Field, &'a [u8])>,
}

impl<'a> Record<'a> {
    /// A record in which nothing is logged. Without a logged size, an object counts as 1 byte.
    pub const EMPTY: Self = Self {
        fields: FieldSet::ACCESS_LOG,
        time: Time(0),
        client: b"",
        host: b"",
        object: b"",
        query: b"",
        size: 1,
        method: None,
        status: None,
        content_type: b"",
        retrieval_time: f32::NAN,
        cache_status: None,
        peer: b"",
        range: None,
        full_size: 0,
        lifetime: None,
        operation: None,
        repeats: 1,
        unrecognized: None,
    };

    /// Sets a field for which [`Field::is_extra`] holds from its text in a log. The size and the
    /// method must be set already. A text that marks a missing value changes nothing.
    #[inline]
    pub fn set(&mut self, field: Field, text: &'a [u8]) -> Result<(), LineError> {
        let text = text.trim_ascii();
        if is_missing(text) {
            return Ok(());
        }
        match field {
            Field::Count => {
                let count = parse_whole_number(text).and_then(|count| count.try_into().ok());
                let error = LineError::Malformed("the repeat count is not a whole number from 1");
                self.repeats = count.filter(|count| *count > 0).ok_or(error)?;
            }
            Field::KeySize => {
                let error = LineError::Malformed("the key's size is not a number");
                let key_size = parse_whole_number(text).ok_or(error)?;
                // A size of 0 means that the value's size is unknown, as on a miss.
                if self.size > 0 {
                    self.size = self.size.saturating_add(key_size);
                }
            }
            _ => {
                if self.set_optional(field, text).is_none() {
                    self.unrecognized = Some((field, text));
                }
            }
        }
        Ok(())
    }

    /// Sets a field without which the record is still a valid request. Returns `None` if `text` is
    /// not a value of that field.
    #[inline]
    fn set_optional(&mut self, field: Field, text: &'a [u8]) -> Option<()> {
        match field {
            Field::CacheStatus => {
                self.cache_status = match text {
                    b"1" | b"true" | b"True" | b"TRUE" => Some(CacheStatus::Hit),
                    b"0" | b"false" | b"False" | b"FALSE" => Some(CacheStatus::Miss),
                    _ => CacheStatus::classify(text)?,
                };
            }
            Field::Peer => self.peer = text,
            // The response's header says what was sent, so the request's does not replace it.
            Field::Range if self.range.is_some() && text.starts_with(b"bytes=") => {}
            Field::Range => {
                let (range, full_size) = parse_range(text)?;
                (self.range, self.full_size) = (Some(range), self.full_size.max(full_size));
            }
            // Meta's traces have -1 where there is no value.
            Field::RangeStart | Field::RangeEnd | Field::FullSize | Field::Ttl if text == b"-1" => {
            }
            Field::RangeStart | Field::RangeEnd => {
                let (first, last) = (0, ByteRange::OPEN);
                let mut range = self.range.take().unwrap_or(ByteRange { first, last });
                match field {
                    Field::RangeStart => range.first = parse_whole_number(text)?,
                    _ => range.last = parse_whole_number(text)?,
                }
                self.range = Some(ByteRange::new(range.first, range.last)?);
            }
            Field::FullSize => self.full_size = parse_whole_number(text)?,
            Field::Ttl => self.lifetime = Some(Lifetime::of_ttl(text)?),
            Field::CacheControl => {
                self.lifetime = self.lifetime.or_else(|| Lifetime::of_cache_control(text));
            }
            Field::Operation => {
                self.method.get_or_insert(text);
                self.operation = Some(Operation::parse(text)?);
            }
            _ => return None,
        }
        Some(())
    }

    /// The retrieval time, or NaN if the cache status says that the origin did not send the body.
    #[inline]
    pub fn origin_fetch_time(&self) -> f32 {
        match self.cache_status.is_none_or(CacheStatus::is_origin_fetch) {
            true => self.retrieval_time,
            false => f32::NAN,
        }
    }

    /// The object's name, joined in `buffer` with the host and query if the log has those apart.
    #[inline]
    pub fn full_name(&self, buffer: &'a mut Vec<u8>) -> &'a [u8] {
        let Record { object, query, .. } = *self;
        if self.host.is_empty() && query.is_empty() {
            return object;
        }
        buffer.clear();
        if !self.host.is_empty() && !url::is_absolute(object) {
            buffer.extend_from_slice(self.host);
            if !object.starts_with(b"/") {
                buffer.push(b'/');
            }
        }
        buffer.extend_from_slice(object);
        if !query.is_empty() && !object.contains(&b'?') {
            if !query.starts_with(b"?") {
                buffer.push(b'?');
            }
            buffer.extend_from_slice(query);
        }
        buffer
    }
}

/// Whether a value says that there is no value.
#[inline]
pub(super) fn is_missing(value: &[u8]) -> bool {
    matches!(
        value,
        b"" | b"-"
            | b"NA"
            | b"N/A"
            | b"n/a"
            | b"NaN"
            | b"nan"
            | b"null"
            | b"NULL"
            | b"None"
            | b"\\N"
    )
}

/// Parses digits, which an export may have given the decimals `.0`.
#[inline]
fn parse_whole_number(text: &[u8]) -> Option<u64> {
    parse_integer(text.strip_suffix(b".0").unwrap_or(text))
}

/// Why a line gives no record.
#[derive(Debug)]
pub(super) enum LineError {
    /// The line is a header, a comment or an empty row, and is not counted.
    NotARecord,
    /// The line is one of the server's own messages, logged among its requests.
    NotARequest,
    /// A quoted field is still open at the end of the line, and may continue on the next line.
    OpenQuote,
    /// The line does not fit the format, for the reason given.
    Malformed(&'static str),
    /// The line does not fit a format string. The text says where the two diverge.
    Diverges(Box<str>),
    /// A value has two possible meanings. This stops the reading, unless malformed lines are
    /// allowed.
    Ambiguous(Box<Error>),
    /// The rest of the file cannot be trusted, so the reading stops.
    Fatal(Box<Error>),
}

impl LineError {
    /// The error for an ambiguous `value`. `cause` continues a sentence that starts with the value.
    pub fn ambiguous(value: &[u8], cause: &str, remedy: &str) -> Self {
        let cause = format!("`{}` {cause}", excerpt(value));
        Self::Ambiguous(Error::input(cause).remedy(remedy).into())
    }
}

impl From<Error> for LineError {
    fn from(error: Error) -> Self {
        Self::Fatal(error.into())
    }
}

/// The start of some text from a user's file, made safe to print in a message.
pub(super) fn excerpt(text: &[u8]) -> String {
    const MAX_LENGTH: usize = 120;
    let start = String::from_utf8_lossy(&text[..text.len().min(MAX_LENGTH)]);
    let ellipsis = if text.len() > MAX_LENGTH { "…" } else { "" };
    format!("{}{ellipsis}", printable(&start))
}
