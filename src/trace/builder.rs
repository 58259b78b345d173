//! Building a [`Trace`] from rows in memory.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::byte_range::ByteRange;
use super::cache_status::CacheStatus;
use super::clean::Cleaner;
use super::lifetime::Lifetime;
use super::limits::MAX_OBJECT_SIZE;
use super::operation::Operation;
use super::record::{FieldSet, NameKind, Record};
use super::requests::Trace;
use super::settings::Settings;
use super::url::without_port;
use crate::{Bytes, Error, Result, Span, Time};

/// Cleaning settings under which no valid row is dropped.
static KEEP_ALL: LazyLock<Settings> = LazyLock::new(|| Settings {
    keep_queries: true,
    ..Settings::default()
});

/// One request to add to a [`TraceBuilder`].
///
/// [`TraceRow::new`] takes the required fields, and each optional field has a method.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TraceRow<'a> {
    time: Time,
    object: &'a [u8],
    size: Bytes,
    client: Option<&'a [u8]>,
    retrieval_time: Option<Span>,
    cache_status: Option<CacheStatus>,
    peer: &'a [u8],
    range: Option<ByteRange>,
    full_size: Bytes,
    lifetime: Option<Lifetime>,
    operation: Option<Operation>,
}

impl<'a> TraceRow<'a> {
    /// A request at `time` for the object of this name and size. A name may be any text or bytes.
    pub fn new(time: Time, object: &'a (impl AsRef<[u8]> + ?Sized), size: Bytes) -> Self {
        Self {
            time,
            object: object.as_ref(),
            size,
            client: None,
            retrieval_time: None,
            cache_status: None,
            peer: b"",
            range: None,
            full_size: Bytes(0),
            lifetime: None,
            operation: None,
        }
    }

    /// Names the client that made the request. Either all rows of a trace have a client, or none.
    /// An empty name is a client like any other, as an empty cell is in a CSV file.
    ///
    /// As in a log, a port after an IP address is not part of the name.
    pub fn client(mut self, name: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        self.client = Some(name.as_ref());
        self
    }

    /// Sets the time that fetching the object from the origin took.
    ///
    /// A row without a retrieval time takes the latest earlier one of its object, if there is any.
    pub fn retrieval_time(mut self, duration: Span) -> Self {
        self.retrieval_time = Some(duration);
        self
    }

    /// Sets what the cache that logged the request did. If that cache or a parent served the body,
    /// the row's own retrieval time is not used.
    pub fn cache_status(mut self, status: CacheStatus) -> Self {
        self.cache_status = Some(status);
        self
    }

    /// Names the cache that logged the request. An empty name means that it is not known.
    pub fn peer(mut self, name: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        self.peer = name.as_ref();
        self
    }

    /// Sets the offsets of the first and the last byte that the request is for.
    pub fn range(mut self, bytes: RangeInclusive<u64>) -> Self {
        let (first, last) = bytes.into_inner();
        self.range = Some(ByteRange { first, last });
        self
    }

    /// Sets the size of the whole object, for a request whose own size is that of a range.
    pub fn full_size(mut self, size: Bytes) -> Self {
        self.full_size = size;
        self
    }

    /// Sets how long the response may be cached.
    pub fn lifetime(mut self, lifetime: Lifetime) -> Self {
        self.lifetime = Some(lifetime);
        self
    }

    /// Sets the operation, which is [`Operation::Get`] by default. The operation is stored with the
    /// trace, but a run takes every request for a read.
    pub fn operation(mut self, operation: Operation) -> Self {
        self.operation = Some(operation);
        self
    }

    fn has_valid_range(&self) -> bool {
        self.range.is_none_or(|ByteRange { first, last }| {
            ByteRange::new(first, last).is_some()
                && (self.full_size == Bytes(0) || last < self.full_size.0)
        })
    }
}

/// Builds a [`Trace`] from rows in memory.
///
/// The result is the trace that [`load`](super::load()) gives for a CSV file of the same rows: the
/// rows are sorted stably by time, and each object has the largest size among its rows. Unlike
/// `load`, the builder drops nothing. It keeps URLs with queries, as `--keep-queries` does, and it
/// returns an error for a row that cannot be a request.
///
/// ```
/// use coopcache::trace::{TraceBuilder, TraceRow};
/// use coopcache::{Bytes, Span, Time};
///
/// let mut builder = TraceBuilder::with_urls();
/// for (second, url, size, client) in [(2, "/b", 90, "bob"), (1, "/a", 500, "alice")] {
///     let time = Time(0) + Span::from_secs(second);
///     builder.push(TraceRow::new(time, url, Bytes(size)).client(client))?;
/// }
/// let trace = builder.build()?;
///
/// assert_eq!(trace.sizes(), [Bytes(500), Bytes(90)]);
/// assert_eq!(&*trace.object_name(trace.objects()[0]), b"/a");
/// # Ok::<(), coopcache::Error>(())
/// ```
pub struct TraceBuilder {
    cleaner: Cleaner<'static>,
    fields: FieldSet,
    /// The number of rows that were added, and of all rows that were offered.
    row_count: u64,
    offered_count: u64,
}

impl TraceBuilder {
    /// Starts a trace whose object names are opaque keys, like a CSV column named `key`.
    pub fn with_keys() -> Self {
        Self::new(NameKind::Key)
    }

    /// Starts a trace whose object names are URLs, like a CSV column named `url`. Each object's
    /// host, folder and media type then follow from its name.
    pub fn with_urls() -> Self {
        Self::new(NameKind::Url)
    }

    fn new(name_kind: NameKind) -> Self {
        Self {
            cleaner: Cleaner::new(&KEEP_ALL),
            fields: FieldSet {
                name_kind,
                ..FieldSet::ACCESS_LOG
            },
            row_count: 0,
            offered_count: 0,
        }
    }

    /// Adds a request. Rows may come in any order.
    ///
    /// # Errors
    ///
    /// A row is refused, and not added, if its object has an empty name, if its size is 0 or above
    /// 1 PiB, if its range is empty or ends beyond its full size, or if it differs from the first
    /// row in having a client. The error gives the row's number, counted from 1. It is also an
    /// error if the trace outgrows the free memory.
    pub fn push(&mut self, row: TraceRow<'_>) -> Result<()> {
        self.offered_count += 1;
        let number = self.offered_count;
        self.add(row)
            .map_err(|error| error.at(format!("row {number}")))
    }

    fn add(&mut self, row: TraceRow<'_>) -> Result<()> {
        if self.row_count == 0 {
            self.fields.has_clients = row.client.is_some();
        }
        self.check(&row)?;
        let record = Record {
            fields: self.fields,
            time: row.time,
            client: without_port(row.client.unwrap_or_default()),
            retrieval_time: (row.retrieval_time).map_or(f32::NAN, |span| span.as_secs_f64() as f32),
            size: row.size.0,
            cache_status: row.cache_status,
            peer: row.peer,
            range: row.range,
            full_size: row.full_size.0,
            lifetime: row.lifetime,
            operation: row.operation,
            ..Record::EMPTY
        };
        self.row_count += 1;
        self.cleaner.add_clean_record(&record, row.object)
    }

    fn check(&self, row: &TraceRow<'_>) -> Result<()> {
        let (cause, remedy) = if row.object.is_empty() {
            ("the object's name is empty", "give a URL or a key")
        } else if row.size == Bytes(0) {
            (
                "the size is 0",
                "leave the row out, or give the object's size in bytes",
            )
        } else if row.size.0 > MAX_OBJECT_SIZE {
            (
                "the size is above 1 PiB",
                "check that the sizes are in bytes",
            )
        } else if !row.has_valid_range() {
            (
                "the range is empty or outside its object",
                "give the offsets of the first and the last byte, counted from 0",
            )
        } else if row.client.is_some() != self.fields.has_clients {
            (
                "only one of this row and the first row has a client",
                "give a client in every row, or in none",
            )
        } else {
            return Ok(());
        };
        Err(Error::input(cause).remedy(remedy))
    }

    /// Sorts the rows by time and returns the trace.
    ///
    /// # Errors
    ///
    /// It is an error if there are no rows, or if the sizes of all requests sum to 8 EiB or more.
    pub fn build(mut self) -> Result<Trace> {
        if self.row_count == 0 {
            return Err(Error::input("the trace has no rows").remedy("add at least one request"));
        }
        // To the cleaner, the rows are one unnamed file.
        self.cleaner.end_file(0)?;
        Ok(self.cleaner.finish()?.trace)
    }
}

impl fmt::Debug for TraceBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TraceBuilder")
            .field("row_count", &self.row_count)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
impl Trace {
    /// A trace of `(seconds, client, object, size)` rows, for tests. Clients and objects are
    /// renumbered in order of first request. No rows give an empty trace.
    ///
    /// Tests of the cache need sizes that no trace may have, such as 0, so the sizes are set after
    /// the builder's checks.
    pub(crate) fn of_rows(rows: impl IntoIterator<Item = (f64, u32, u32, u64)>) -> Self {
        let mut builder = TraceBuilder::with_keys();
        let mut largest = std::collections::HashMap::new();
        for (seconds, client, object, size) in rows {
            let time = Time(0) + Span::from_secs_f64(seconds);
            let (object, client) = (format!("/{object}").into_bytes(), client.to_string());
            let row = TraceRow::new(time, &object, Bytes(1)).client(&client);
            builder.push(row).unwrap();
            let largest = largest.entry(object).or_insert(0);
            *largest = size.max(*largest);
        }
        if largest.is_empty() {
            return Self::default();
        }
        let mut trace = builder.build().unwrap();
        let size = |id| Bytes(largest[&*trace.object_name(crate::ObjectId(id))]);
        trace.sizes = (0..largest.len() as u32).map(size).collect();
        trace
    }
}
