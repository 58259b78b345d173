//! Serving objects from the peers' caches, and storing objects in them.

use super::state::Context;
use crate::ObjectId;
use crate::base::ids::PeerId;
use crate::base::prefetch::prefetch_at;
use crate::cache::{Access, Acquisition, Cache, HandOverCache, Released, Stored};
use crate::sim::metrics::ServedBy;
use crate::sim::tier::peers::{OpenCache, Partition};
use crate::sim::tier::request::{ActiveRequest, Incarnation, log_step};

impl<Step, Message> Context<'_, Step, Message> {
    /// Whether a partition of the peer holds the request's object. If so, its policy sees a hit.
    #[inline(always)]
    pub(in crate::sim) fn hit(
        &mut self,
        peer: PeerId,
        partition: Partition,
        request: &ActiveRequest,
    ) -> bool {
        // A miss then returns before the policy's view of the request has been built.
        if partition == Partition::Main && !self.cache(peer).contains(request.object()) {
            return false;
        }
        let open = (self.peers).open(peer, partition, &request.request, self.network.events.now());
        open.cache.hit(&open.access)
    }

    /// Whether the requester stores an object that was served in this way, by the usual rule: it
    /// stores what it fetched from upstream, and what a peer sent only with `copy_on_peer_hit`.
    #[inline]
    pub(in crate::sim) fn keeps_copy(&self, served_by: ServedBy) -> bool {
        served_by == ServedBy::Upstream || self.config.copy_on_peer_hit
    }

    /// Offers the request's object to a partition of the peer, and calls `on_evict` with each
    /// victim. Returns whether the object was newly stored.
    #[inline(always)]
    pub(in crate::sim) fn store(
        &mut self,
        peer: PeerId,
        partition: Partition,
        request: &ActiveRequest,
        on_evict: impl FnMut(ObjectId),
    ) -> bool {
        if self.peers.counts_copies() || request.is_logged {
            return self.store_and_record(
                peer,
                partition,
                *request,
                on_evict,
                |cache, access, on_evict| cache.store(access, on_evict),
            );
        }
        let open = (self.peers).open(peer, partition, &request.request, self.network.events.now());
        open.cache.store(&open.access, on_evict) == Stored::Kept
    }

    /// As [`Self::store`], for a peer that hands objects over. `cause` is the request that led to
    /// this call. Returns the object if it was newly stored, and adds the objects that the peer
    /// cannot keep to `released`.
    pub(in crate::sim) fn store_and_release(
        &mut self,
        peer: PeerId,
        cause: &ActiveRequest,
        acquisition: Acquisition,
        on_evict: impl FnMut(ObjectId),
        released: &mut Released,
    ) -> Option<ObjectId> {
        // The policy sees an object from another peer as of that object's own latest request.
        let mut request = *cause;
        if let Acquisition::Copy(record) | Acquisition::HandOver(record) = acquisition {
            request.request.position = record.position;
            request.request.object = record.object;
            request.request.size = record.size;
        }
        let is_stored = self.store_and_record(
            peer,
            Partition::Main,
            request,
            on_evict,
            |cache, access, on_evict| {
                let mut cache = cache.hand_over().expect("the peer hands objects over");
                cache.store(access, acquisition, on_evict, released)
            },
        );
        is_stored.then_some(request.object())
    }

    /// Lets `store` offer the object to the cache, and logs and counts the copies that come and go.
    #[inline(never)]
    fn store_and_record(
        &mut self,
        peer: PeerId,
        partition: Partition,
        request: ActiveRequest,
        mut on_evict: impl FnMut(ObjectId),
        store: impl FnOnce(&mut Cache, &Access, &mut dyn FnMut(ObjectId)) -> Stored,
    ) -> bool {
        let OpenCache {
            cache,
            access,
            mut copies,
        } = (self.peers).open(peer, partition, &request.request, self.network.events.now());
        let stored = store(cache, &access, &mut |victim| {
            log_step!(request, peer = peer.0, victim = victim.0, "evicts");
            if let Some(copies) = &mut copies {
                copies[victim.index()] -= 1;
            }
            on_evict(victim);
        });
        log_step!(request, peer = peer.0, outcome = ?stored, "offered to the cache");
        if let (Stored::Kept, Some(copies)) = (stored, copies) {
            copies[request.object().index()] += 1;
        }
        stored == Stored::Kept
    }

    /// Whether the policy of any peer can hand objects over.
    pub(in crate::sim) fn any_peer_hands_over(&self) -> bool {
        (self.config.groups.iter()).any(|group| group.policy.hands_over())
    }

    /// The hand-over interface of a peer's policy, whether or not the peer is present.
    pub(in crate::sim) fn hand_over_policy(&mut self, peer: PeerId) -> Option<HandOverCache<'_>> {
        self.peers.cache_mut(peer).hand_over()
    }

    /// The hand-over interface of a peer's policy, if the peer is still alive.
    pub(in crate::sim) fn hand_over_policy_if_alive(
        &mut self,
        peer: Incarnation,
    ) -> Option<HandOverCache<'_>> {
        if self.is_alive(peer) {
            self.hand_over_policy(peer.peer)
        } else {
            None
        }
    }

    /// Prefetches the tier's data on an object that will soon be looked up or published.
    #[inline(always)]
    pub(in crate::sim) fn prefetch(&self, object: ObjectId) {
        if let Some(overlay) = &self.overlay {
            prefetch_at(&overlay.keys, object.index());
        }
        self.peers.prefetch_copies(object);
    }
}
