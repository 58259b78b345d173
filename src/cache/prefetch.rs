//! Prefetches the memory that the next requests of a ring will touch. This changes no result.
//!
//! A thousand small caches do not fit in the processor's cache. Serving a request follows a chain
//! of pointers, from the peer to its policy, to the policy's tables and to the victims, and each
//! link would wait for memory in turn. So every request passes through a pipeline before it is
//! served. Each stage of the pipeline reads what the stage before it prefetched, and prefetches
//! the next link.

use super::index::SharedIndex;
use super::store::Cache;
use crate::base::ids::PeerId;
use crate::base::prefetch::prefetch_all;
use crate::{Bytes, ObjectId};

/// A request in the pipeline.
#[derive(Clone, Copy, Debug, Default)]
struct UpcomingRequest {
    object: ObjectId,
    /// At first the requesting peer, and then the peer that is likely to serve or store the object.
    peer: PeerId,
    /// The bytes that the peer is likely to store: the object's size, or 0 if a hit is expected.
    stored_bytes: u64,
    /// The bytes that the peer is likely to evict.
    evicted_bytes: u64,
}

/// The prefetch pipeline for caches that have a [`SharedIndex`].
#[derive(Debug, Default)]
pub(crate) struct Prefetcher {
    /// A ring buffer of the most recently pushed requests.
    requests: [UpcomingRequest; Self::LOOKAHEAD],
    pushed: usize,
}

impl Prefetcher {
    /// A request should be pushed this many requests before it is served.
    pub(crate) const LOOKAHEAD: usize = 16;

    /// Returns the request that was pushed `age` requests before the newest.
    fn request_of_age(&mut self, age: usize) -> &mut UpcomingRequest {
        &mut self.requests[self.pushed.wrapping_sub(age) % Self::LOOKAHEAD]
    }

    /// Adds a request that `peer` will receive, and advances the earlier requests by one step.
    /// `on_victim` is called with objects that are likely to be evicted soon.
    #[inline(always)]
    pub(crate) fn push<'a>(
        &mut self,
        peer: PeerId,
        object: ObjectId,
        size: Bytes,
        index: &SharedIndex,
        cache_of: impl Fn(PeerId) -> &'a Cache,
        mut on_victim: impl FnMut(ObjectId),
    ) {
        // The object's cell in the index.
        self.pushed += 1;
        let request = self.request_of_age(0);
        (request.peer, request.object, request.stored_bytes) = (peer, object, size.0);
        index.prefetch(object);

        // The caches of the requesting peer and of the peer that holds the object.
        let request = self.request_of_age(4);
        prefetch_all(cache_of(request.peer));
        let holder = index.get(request.object).map(|(holder, _)| holder);
        request.peer = holder.unwrap_or(request.peer);
        request.stored_bytes *= u64::from(holder.is_none());
        prefetch_all(cache_of(request.peer));

        // The policy.
        let request = self.request_of_age(7);
        let cache = cache_of(request.peer);
        prefetch_all(&*cache.policy);
        let needed = cache.entries.used + request.stored_bytes;
        request.evicted_bytes = needed.saturating_sub(cache.entries.capacity);

        // The slot that will be hit or filled.
        let request = self.request_of_age(10);
        let cache = cache_of(request.peer);
        let next_free = cache.entries.next_free();
        let slot = index
            .get(request.object)
            .map_or(next_free, |(_, slot)| slot);
        cache.entries.prefetch(next_free);
        cache.policy.prefetch_slot(slot);

        // The entries of the victims.
        let request = self.request_of_age(12);
        if request.evicted_bytes > 0 {
            let cache = cache_of(request.peer);
            for slot in cache.policy.prefetch_next_victims() {
                cache.entries.prefetch(slot);
            }
        }

        // The victims' cells in the index, and whatever the caller keeps about them.
        let request = self.request_of_age(14);
        if request.evicted_bytes > 0 {
            let cache = cache_of(request.peer);
            let slots = cache.policy.prefetch_next_victims().into_iter();
            for (victim, size) in slots.filter_map(|slot| cache.entries.last_stored_in(slot)) {
                index.prefetch(victim);
                on_victim(victim);
                request.evicted_bytes = request.evicted_bytes.saturating_sub(size);
                if request.evicted_bytes == 0 {
                    break;
                }
            }
        }
    }
}
