//! A cleaned trace in memory: a column a field, dense ids, in order of time.

use std::borrow::Cow;
use std::io;
use std::sync::OnceLock;

use sha2::{Digest, Sha256};

use super::intern::Interner;
use super::names::{Names, Strings};
use super::{MediaType, url};
use crate::{Bytes, ClientId, Error, FolderId, HostId, ObjectId, Result, Time};

/// The kept requests of a log, read once and shared by every run.
///
/// Objects and clients are numbered by first request, each has at least one request, every size
/// is above 0, and the bytes of all requests sum to less than 2⁶³.
#[derive(Debug, Default)]
pub struct Trace {
    pub(super) times: Vec<Time>,
    pub(super) objects: Vec<ObjectId>,
    pub(super) clients: Option<Vec<ClientId>>,
    pub(super) retrievals: Option<Vec<f32>>,
    pub(super) timed: bool,
    pub(super) sizes: Vec<Bytes>,
    pub(super) types: Option<Vec<MediaType>>,
    pub(super) names: Names,
    pub(super) client_names: Strings,
    pub(super) derived: Derived,
}

/// Columns that follow from the others, worked out when first asked for.
#[derive(Debug, Default)]
pub(super) struct Derived {
    hosts: OnceLock<Vec<HostId>>,
    folders: OnceLock<Vec<FolderId>>,
    next_requests: OnceLock<Vec<u32>>,
    bytes: OnceLock<u64>,
}

impl Derived {
    pub fn with_bytes(bytes: Option<u64>) -> Self {
        Self {
            bytes: bytes.map_or_else(OnceLock::new, OnceLock::from),
            ..Self::default()
        }
    }
}

struct Hashing<'a>(&'a mut Sha256);

impl io::Write for Hashing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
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

    /// Each request's time; it never falls.
    pub fn times(&self) -> &[Time] {
        &self.times
    }

    /// Each request's object.
    pub fn objects(&self) -> &[ObjectId] {
        &self.objects
    }

    /// Each request's client, where the format has clients.
    pub fn clients(&self) -> Option<&[ClientId]> {
        self.clients.as_deref()
    }

    /// Each object's size, by [`ObjectId`].
    pub fn sizes(&self) -> &[Bytes] {
        &self.sizes
    }

    /// Whether the times are the log's. Without any, requests are put a second apart.
    pub(crate) fn timed(&self) -> bool {
        self.timed
    }

    /// Each request's time to fetch from the origin, in seconds, where the format has it.
    /// NaN where this request and the earlier ones for its object do not tell.
    pub(crate) fn retrievals(&self) -> Option<&[f32]> {
        self.retrievals.as_deref()
    }

    /// The number of clients, which is 0 if the trace has none.
    pub fn client_count(&self) -> usize {
        self.client_names.len()
    }

    /// Each object's type as of its first request, where the format tells.
    pub(crate) fn types(&self) -> Option<&[MediaType]> {
        self.types.as_deref()
    }

    /// Each object's server, where objects are URLs.
    pub(crate) fn hosts(&self) -> Option<&[HostId]> {
        self.url_parts(&self.derived.hosts, url::host, HostId)
    }

    /// Each object's folder, where objects are URLs.
    pub(crate) fn folders(&self) -> Option<&[FolderId]> {
        self.url_parts(&self.derived.folders, url::folder, FolderId)
    }

    fn url_parts<'a, Id>(
        &self,
        column: &'a OnceLock<Vec<Id>>,
        part: fn(&[u8]) -> &[u8],
        id: fn(u32) -> Id,
    ) -> Option<&'a [Id]> {
        let Names::Urls(urls) = &self.names else {
            return None;
        };
        Some(column.get_or_init(|| {
            let mut parts = Interner::default();
            urls.iter().map(|url| id(parts.id(part(url)))).collect()
        }))
    }

    /// For each request, the position of its object's next one, or `u32::MAX`.
    /// This is the future: it is for labels and offline references only.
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

    /// The object's URL or key as logged; a numeric id in decimal.
    pub fn object_name(&self, object: ObjectId) -> Cow<'_, [u8]> {
        self.names.get(object.index())
    }

    /// The client's name as logged.
    pub fn client_name(&self, client: ClientId) -> &[u8] {
        self.client_names.get(client.index())
    }

    /// The bytes of all requests.
    pub(super) fn bytes(&self) -> u64 {
        *self
            .derived
            .bytes
            .get_or_init(|| self.bytes_of(&self.objects))
    }

    pub(super) fn bytes_of(&self, objects: &[ObjectId]) -> u64 {
        objects
            .iter()
            .map(|object| self.sizes[object.index()].0)
            .sum()
    }

    /// The sum of the objects' sizes.
    pub(crate) fn distinct_bytes(&self) -> Bytes {
        Bytes(self.sizes.iter().map(|size| size.0).sum())
    }

    /// Refuses sizes whose sum over all requests a counter could not hold.
    pub(super) fn check_total(&self) -> Result<()> {
        const MOST: u128 = 1 << 63;
        let largest = self.sizes.iter().max().map_or(0, |size| size.0);
        let size = |object: &ObjectId| u128::from(self.sizes[object.index()].0);
        if u128::from(largest) * self.len() as u128 >= MOST
            && self.objects.iter().map(size).sum::<u128>() >= MOST
        {
            return Err(Error::input("the requests sum to more than 8 EiB")
                .remedy("check that the sizes are in bytes"));
        }
        Ok(())
    }

    /// The SHA-256 of the trace in the binary format, which holds all that a run can see.
    pub(crate) fn fingerprint(&self) -> String {
        let mut hasher = Sha256::new();
        super::formats::binary::write(self, &mut Hashing(&mut hasher))
            .expect("hashing takes any write");
        crate::base::text::hexadecimal(&hasher.finalize())
    }
}
