//! The cache itself, which joins an entry table, an admission filter and a policy.

use std::fmt;

use super::access::Access;
use super::admission::{AdmissionFilter, reject_before_policy};
use super::catalog::PolicySpec;
use super::config::CacheConfig;
use super::entries::{CacheCounters, EntryTable, Stored};
use super::hand_over::{HandOverCache, QuoteTable};
use super::hooks::DynPolicy;
use super::index::{ObjectIndex, SharedIndex};
use crate::base::ids::PeerId;
use crate::{Bytes, Error, ObjectId, Result};

/// A set of objects with a capacity in bytes, managed by one [`Policy`](super::Policy). An empty
/// cache allocates very little. The [module overview](super) has an example.
pub struct Cache {
    pub(super) entries: EntryTable,
    pub(super) policy: Box<dyn DynPolicy>,
    filter: Option<Box<AdmissionFilter>>,
    quotes: QuoteTable,
    spec: PolicySpec,
}

impl Cache {
    /// Creates an empty cache whose memory grows with its contents.
    pub fn new(spec: &PolicySpec, config: CacheConfig) -> Self {
        Self {
            entries: EntryTable::new(config.capacity(), config.new_index()),
            policy: spec.build(&config),
            filter: AdmissionFilter::new(spec.admission_rules()),
            quotes: QuoteTable::default(),
            spec: spec.clone(),
        }
    }

    /// Creates a faster cache, for a run with one cache or a few. It takes four bytes for each of
    /// the trace's `objects`, and four more if its policy keeps ghost lists.
    pub fn dense(spec: &PolicySpec, config: CacheConfig, objects: usize) -> Self {
        Self::new(spec, config.with_dense_index(objects))
    }

    /// Creates the cache of `peer`, for a ring in which few objects have several copies. While
    /// this cache holds objects, no other cache of the same peer may hold any in `index`.
    pub(crate) fn with_shared_index(
        spec: &PolicySpec,
        config: CacheConfig,
        index: &SharedIndex,
        peer: PeerId,
    ) -> Self {
        let mut cache = Self::new(spec, config);
        cache.entries.index = ObjectIndex::shared(index, peer);
        cache
    }

    /// Whether the object is in the cache. This does not count as a request.
    #[inline]
    pub fn contains(&self, object: ObjectId) -> bool {
        self.entries.index.get(object).is_some()
    }

    /// Reports a hit to the policy and returns true, if the requested object is in the cache.
    #[inline(always)]
    pub fn hit(&mut self, access: &Access) -> bool {
        let Some(slot) = self.entries.index.get(access.object()) else {
            return false;
        };
        self.policy.hit(slot, access);
        true
    }

    /// Offers the requested object to the cache, and calls `on_evict` with each other object that
    /// is evicted.
    ///
    /// # Panics
    /// If the policy chooses a victim that is not in the cache.
    #[inline(always)]
    pub fn store(&mut self, access: &Access, mut on_evict: impl FnMut(ObjectId)) -> Stored {
        match reject_before_policy(&mut self.entries, self.filter.as_deref_mut(), access) {
            Some(rejection) => rejection,
            None => self.policy.store(&mut self.entries, access, &mut on_evict),
        }
    }

    /// Removes the object, and returns whether it was in the cache. A removal is not an eviction,
    /// so it does not age the other objects.
    pub fn remove(&mut self, object: ObjectId) -> bool {
        let Some(slot) = self.entries.index.get(object) else {
            return false;
        };
        self.policy.remove(slot);
        self.entries.remove(slot);
        true
    }

    /// Returns the cache's hand-over interface, if its policy can hand objects to other peers.
    pub(crate) fn hand_over(&mut self) -> Option<HandOverCache<'_>> {
        Some(HandOverCache {
            policy: self.policy.as_hand_over()?,
            entries: &mut self.entries,
            filter: self.filter.as_deref_mut(),
            quotes: &mut self.quotes,
        })
    }

    /// The cached objects, in an order that is the same in every run.
    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.entries.iter().map(|(object, ..)| object)
    }

    /// The number of cached objects.
    pub(crate) fn len(&self) -> usize {
        self.entries.len as usize
    }

    /// The total size of the cached objects.
    pub fn used(&self) -> Bytes {
        Bytes(self.entries.used)
    }

    pub(crate) fn counters(&self) -> CacheCounters {
        CacheCounters {
            changed_evictions: self.policy.changed_evictions(),
            ..self.entries.counters
        }
    }

    /// Prefetches the index entry of an object that will be looked up soon.
    #[inline]
    pub(crate) fn prefetch(&self, object: ObjectId) {
        self.entries.index.prefetch(object);
    }

    /// Recounts the cache's contents.
    ///
    /// # Errors
    /// If the byte count, the index or the policy disagrees with the contents.
    pub fn audit(&self) -> Result<()> {
        let Some(fault) = self.find_inconsistency() else {
            return Ok(());
        };
        let label = self.spec.label();
        Err(
            Error::failed(format!("a cache of `{label}` is inconsistent: {fault}"))
                .remedy("this is a bug in the policy or the cache; please report it"),
        )
    }

    fn find_inconsistency(&self) -> Option<String> {
        let entries = &self.entries;
        let (used, capacity, len) = (entries.used, entries.capacity, self.len());
        let bytes: u64 = entries.iter().map(|(.., size)| size).sum();
        if bytes != used || bytes > capacity {
            return Some(format!(
                "it holds {bytes} bytes, has counted {used} and has room for {capacity}"
            ));
        }
        let all_are_indexed = entries
            .iter()
            .all(|(object, slot, _)| entries.index.get(object) == Some(slot));
        if !all_are_indexed || entries.index.len() != len {
            return Some("its index does not match its objects".to_owned());
        }
        let in_policy = self.policy.held()?;
        (in_policy != len)
            .then(|| format!("it holds {len} objects, but its policy counts {in_policy}"))
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cache")
            .field("policy", &self.spec.label())
            .field("capacity", &Bytes(self.entries.capacity))
            .field("used", &self.used())
            .finish_non_exhaustive()
    }
}
