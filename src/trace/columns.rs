//! The `[trace.columns]` table: which column holds which field of a record.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::base::names::{choice, serde_as_text};
use crate::{Error, Result};

choice! {
    /// A field of a record that a column can hold.
    pub(crate) enum Field: "field" {
        Time = "time",
        Date = "date",
        Object = "object" | "url" | "key" | "id",
        Host = "host",
        Query = "query",
        Size = "size" | "bytes",
        Client = "client",
        Method = "method",
        Status = "status",
        ContentType = "content_type" | "type",
        Retrieval = "retrieval",
        CacheStatus = "cache_status",
        Peer = "peer",
        Range = "range" | "content_range",
        RangeStart = "range_start",
        RangeEnd = "range_end",
        FullSize = "full_size",
        Ttl = "ttl",
        CacheControl = "cache_control",
        Operation = "operation" | "op",
        Count = "count" | "op_count",
        KeySize = "key_size",
    }
}

impl Field {
    /// Whether every format parses this field alike, with `Record::set`. Those fields come last.
    pub(super) fn is_extra(self) -> bool {
        self >= Self::CacheStatus
    }
}

/// The column of a table, or the dotted key of a JSON record, that the user has assigned to each
/// field. A field without an assignment is found by its usual names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Columns {
    pub time: Option<ColumnName>,
    /// The date, if `time` has only the time of day.
    pub date: Option<ColumnName>,
    /// The URL or key.
    pub object: Option<ColumnName>,
    /// The server's name, if the URL lacks it.
    pub host: Option<ColumnName>,
    /// The query string, if the URL lacks it.
    pub query: Option<ColumnName>,
    pub size: Option<ColumnName>,
    /// The client's address or name.
    pub client: Option<ColumnName>,
    pub method: Option<ColumnName>,
    pub status: Option<ColumnName>,
    pub content_type: Option<ColumnName>,
    /// The time that the fetch from the origin took.
    pub retrieval: Option<ColumnName>,
    /// What the logging cache did, such as `HIT` or `TCP_MISS`.
    pub cache_status: Option<ColumnName>,
    /// The cache that logged the request.
    pub peer: Option<ColumnName>,
    /// The `Content-Range` or `Range` header.
    pub range: Option<ColumnName>,
    /// The offset of the first byte of a range.
    pub range_start: Option<ColumnName>,
    /// The offset of the last byte of a range.
    pub range_end: Option<ColumnName>,
    /// The size of the whole object, where `size` is that of a range.
    pub full_size: Option<ColumnName>,
    /// The seconds for which the response may be cached.
    pub ttl: Option<ColumnName>,
    /// The response's `Cache-Control` header.
    pub cache_control: Option<ColumnName>,
    /// The operation of a key-value trace, such as get, set or delete.
    pub operation: Option<ColumnName>,
    /// The number of equal requests that the record stands for.
    pub count: Option<ColumnName>,
    /// The size of the key, which is added to `size`.
    pub key_size: Option<ColumnName>,
}

impl Columns {
    /// The column that the user has assigned to `field`, if any.
    pub(super) fn get(&self, field: Field) -> Option<&ColumnName> {
        match field {
            Field::Time => self.time.as_ref(),
            Field::Date => self.date.as_ref(),
            Field::Object => self.object.as_ref(),
            Field::Host => self.host.as_ref(),
            Field::Query => self.query.as_ref(),
            Field::Size => self.size.as_ref(),
            Field::Client => self.client.as_ref(),
            Field::Method => self.method.as_ref(),
            Field::Status => self.status.as_ref(),
            Field::ContentType => self.content_type.as_ref(),
            Field::Retrieval => self.retrieval.as_ref(),
            Field::CacheStatus => self.cache_status.as_ref(),
            Field::Peer => self.peer.as_ref(),
            Field::Range => self.range.as_ref(),
            Field::RangeStart => self.range_start.as_ref(),
            Field::RangeEnd => self.range_end.as_ref(),
            Field::FullSize => self.full_size.as_ref(),
            Field::Ttl => self.ttl.as_ref(),
            Field::CacheControl => self.cache_control.as_ref(),
            Field::Operation => self.operation.as_ref(),
            Field::Count => self.count.as_ref(),
            Field::KeySize => self.key_size.as_ref(),
        }
    }
}

/// A column as the user wrote it: a name, a position counted from 1, or `absent`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColumnName(pub String);

impl ColumnName {
    /// Means that no column holds the field. The word `none` cannot serve, because in a scenario
    /// it leaves a key unset.
    pub(crate) const ABSENT: &str = "absent";
}

impl FromStr for ColumnName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self(text.trim().to_owned()))
    }
}

impl fmt::Display for ColumnName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

serde_as_text!(ColumnName);
