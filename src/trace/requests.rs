//! The [`Trace`]: cleaned requests in order of time, stored as one column for each field.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::details::Details;
use super::intern::Interner;
use super::media::MediaType;
use super::names::{ObjectNames, StringArena};
use super::record::{FieldSet, NameKind, Record};
use super::url;
use crate::{Bytes, ClientId, Error, FolderId, HostId, ObjectId, Result, Time};

/// A cleaned sequence of requests in order of time, which all runs of an experiment share.
///
/// Objects and clients are numbered from 0 in order of first request, and each has at least one
/// request. Every size is above 0, and the bytes of all requests sum to less than 2⁶³.
#[derive(Debug, Default)]
pub struct Trace {
    // These columns have a value for each request.
    pub(super) times: Vec<Time>,
    pub(super) objects: Vec<ObjectId>,
    pub(super) clients: Option<Vec<ClientId>>,
    pub(super) retrieval_times: Option<Vec<f32>>,
    pub(super) details: Details,

    // These columns have a value for each object.
    pub(super) sizes: Vec<Bytes>,
    pub(super) media_types: Option<Vec<MediaType>>,
    pub(super) object_names: ObjectNames,

    pub(super) client_names: StringArena,
    pub(super) has_times: bool,
    pub(super) derived: Derived,
}

/// Values that follow from the stored columns. Each is computed when it is first needed.
#[derive(Debug, Default)]
pub(super) struct Derived {
    hosts: OnceLock<Vec<HostId>>,
    folders: OnceLock<Vec<FolderId>>,
    next_requests: OnceLock<Vec<u32>>,
    total_bytes: OnceLock<u64>,
}

impl Derived {
    /// Starts with the bytes of all requests, if the reader has summed them already.
    pub fn with_total_bytes(total_bytes: Option<u64>) -> Self {
        Self {
            total_bytes: total_bytes.map_or_else(OnceLock::new, OnceLock::from),
            ..Self::default()
        }
    }
}

impl Trace {
    /// The number of requests.
    pub fn len(&self) -> usize {
        self.objects.len()
    }

    /// Whether there are no requests.
    pub fn is_empty(&self) -> bool {
        self.objects.is_empty()
    }

    /// Each request's time. The times never decrease.
    pub fn times(&self) -> &[Time] {
        &self.times
    }

    /// Each request's object.
    pub fn objects(&self) -> &[ObjectId] {
        &self.objects
    }

    /// Each request's client, or `None` if the trace has no clients.
    pub fn clients(&self) -> Option<&[ClientId]> {
        self.clients.as_deref()
    }

    /// Each object's size, indexed by [`ObjectId`].
    pub fn sizes(&self) -> &[Bytes] {
        &self.sizes
    }

    /// The number of distinct clients, which is 0 if the trace has no clients.
    pub fn client_count(&self) -> usize {
        self.client_names.len()
    }

    /// The object's URL or key as it was logged, or its number in decimal if the format has only
    /// numbers. Names are bytes, because logs are not always valid UTF-8.
    ///
    /// # Panics
    ///
    /// Panics if this trace has no such object.
    pub fn object_name(&self, object: ObjectId) -> Cow<'_, [u8]> {
        self.object_names.get(object.index())
    }

    /// The client's address or name as it was logged, without a port.
    ///
    /// # Panics
    ///
    /// Panics if this trace has no such client.
    pub fn client_name(&self, client: ClientId) -> &[u8] {
        self.client_names.get(client.index())
    }

    /// Whether the times come from the log. If the log has none, requests are a second apart.
    pub(crate) fn has_times(&self) -> bool {
        self.has_times
    }

    /// For each request, the seconds that a fetch from the origin takes, if the trace has them.
    /// A value is NaN if neither the request nor an earlier one for its object logged a fetch.
    pub(crate) fn retrieval_times(&self) -> Option<&[f32]> {
        self.retrieval_times.as_deref()
    }

    /// Each object's media type at its first request, if the trace has URLs or content types.
    pub(crate) fn media_types(&self) -> Option<&[MediaType]> {
        self.media_types.as_deref()
    }

    /// The request at `position` as a record, without the name of its object.
    pub(super) fn record(&self, position: usize) -> Record<'_> {
        let object = self.objects[position].index();
        let media_type = self.media_types().map(|all| all[object]);
        Record {
            fields: FieldSet {
                name_kind: match self.object_names {
                    ObjectNames::Urls(_) => NameKind::Url,
                    ObjectNames::Keys(_) => NameKind::Key,
                    ObjectNames::Numbers(_) => NameKind::Number,
                },
                has_times: self.has_times,
                has_clients: self.clients.is_some(),
                has_sizes: true,
            },
            time: self.times[position],
            client: (self.clients()).map_or(b"", |all| self.client_name(all[position])),
            size: self.sizes[object].0,
            content_type: media_type.map_or("", MediaType::name).as_bytes(),
            retrieval_time: self.retrieval_times().map_or(f32::NAN, |all| all[position]),
            ..self.details.record(position)
        }
    }

    /// Each object's origin server, if objects are named by URLs.
    pub(crate) fn hosts(&self) -> Option<&[HostId]> {
        self.url_part_ids(&self.derived.hosts, url::host, HostId)
    }

    /// Each object's folder, if objects are named by URLs.
    pub(crate) fn folders(&self) -> Option<&[FolderId]> {
        self.url_part_ids(&self.derived.folders, url::folder, FolderId)
    }

    /// Numbers the distinct values of one `part` of the URLs, and keeps the result in `column`.
    fn url_part_ids<'a, Id>(
        &self,
        column: &'a OnceLock<Vec<Id>>,
        part: fn(&[u8]) -> &[u8],
        to_id: fn(u32) -> Id,
    ) -> Option<&'a [Id]> {
        let ObjectNames::Urls(urls) = &self.object_names else {
            return None;
        };
        Some(column.get_or_init(|| {
            let mut parts = Interner::default();
            urls.iter()
                .map(|url| to_id(parts.intern(part(url))))
                .collect()
        }))
    }

    /// For each request, the position of the next request for its object, or `u32::MAX` if there is
    /// none. This is knowledge of the future, so only labels and offline references may use it.
    pub(crate) fn next_requests(&self) -> &[u32] {
        self.derived.next_requests.get_or_init(|| {
            let mut upcoming = vec![u32::MAX; self.sizes.len()];
            let mut next = vec![0; self.len()];
            for (position, object) in self.objects.iter().enumerate().rev() {
                next[position] = std::mem::replace(&mut upcoming[object.index()], position as u32);
            }
            next
        })
    }

    /// The number of requests for each object.
    pub(crate) fn request_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.sizes.len()];
        for object in &self.objects {
            counts[object.index()] += 1;
        }
        counts
    }

    /// The bytes of all requests.
    pub(super) fn total_bytes(&self) -> u64 {
        let total = &self.derived.total_bytes;
        *total.get_or_init(|| self.bytes_of(&self.objects))
    }

    /// The bytes of one request for each entry of `objects`.
    pub(super) fn bytes_of(&self, objects: &[ObjectId]) -> u64 {
        objects
            .iter()
            .map(|object| self.sizes[object.index()].0)
            .sum()
    }

    /// The sum of the objects' sizes, with each object counted once.
    pub(crate) fn distinct_bytes(&self) -> Bytes {
        Bytes(self.sizes.iter().map(|size| size.0).sum())
    }

    /// Returns an error if the bytes of all requests would overflow a run's counters.
    pub(super) fn check_total_bytes(&self) -> Result<()> {
        const LIMIT: u128 = 1 << 63;
        let largest = self.sizes.iter().max().map_or(0, |size| size.0);
        let size = |object: &ObjectId| u128::from(self.sizes[object.index()].0);
        // The first test spares nearly every trace the pass over its requests.
        if u128::from(largest) * self.len() as u128 >= LIMIT
            && self.objects.iter().map(size).sum::<u128>() >= LIMIT
        {
            return Err(Error::input("the requests sum to more than 8 EiB")
                .remedy("check that the sizes are in bytes"));
        }
        Ok(())
    }
}
