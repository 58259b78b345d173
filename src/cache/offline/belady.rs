//! Belady's rule (1966) evicts the object whose next request is furthest away. `belady-size` evicts
//! the object with the greatest product of size and distance to its next request, counted in
//! requests. Both first evict objects that are never requested again, and always store the new
//! object.
//!
//! Belady's rule is optimal only for one cache with objects of equal size. With different sizes,
//! finding the optimum is NP-hard, and an online policy can beat these references.
//!
//! If peers cooperate, an object's next request is the next one at any peer. Otherwise it is the
//! next one at this peer.

use crate::Result;
use crate::cache::access::{Access, NEVER};
use crate::cache::builder::Builder;
use crate::cache::options::Options;
use crate::cache::order::{KineticOrder, KineticTournament, RankKey, RankQueue, ThresholdQueue};
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::slot::{Slot, SlotTable};
use crate::cache::structures::SlotLists;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    options.properties.is_offline = true;
    Ok(Builder::new(|_| Belady::<ThresholdQueue>::default()))
}

pub(in crate::cache) fn configure_size(options: &mut Options) -> Result<Builder> {
    options.properties.is_offline = true;
    Ok(Builder::new(|_| {
        Belady::<KineticTournament<SizeTimesDistance>>::default()
    }))
}

/// A queue of objects that will be requested again, in which the next victim is lowest.
trait NextRequestQueue: RankQueue {
    fn key(slot: Slot, size: u64, next: u32) -> RankKey;
}

impl NextRequestQueue for ThresholdQueue {
    fn key(slot: Slot, _: u64, next: u32) -> RankKey {
        RankKey::new((NEVER - next).into(), 0, slot)
    }
}

/// Orders keys by decreasing size × distance. The rank is the size, and the stamp is the position
/// of the next request.
struct SizeTimesDistance;

impl KineticOrder for SizeTimesDistance {
    /// This follows from rank(a) × (stamp(a) − now) > rank(b) × (stamp(b) − now).
    #[inline]
    fn offset(a: RankKey, b: RankKey) -> i128 {
        i128::from(a.rank()) * i128::from(a.stamp()) - i128::from(b.rank()) * i128::from(b.stamp())
    }
}

impl NextRequestQueue for KineticTournament<SizeTimesDistance> {
    fn key(slot: Slot, size: u64, next: u32) -> RankKey {
        RankKey::new(size, next.into(), slot)
    }
}

#[derive(Default)]
struct Belady<Q> {
    by_eviction_order: Q,
    /// The same objects, with the earliest next request first. In a ring, another peer may serve
    /// that request, and this queue finds the objects whose next request has passed in that way.
    by_next_request: ThresholdQueue,
    sizes: SlotTable<u64>,
    never_requested: SlotLists,
    /// The highest position seen so far. With delays, requests arrive out of order.
    now: u32,
}

impl<Q: NextRequestQueue> Belady<Q> {
    /// Queues an object by its first request after `position` that is still in the future.
    fn enqueue(&mut self, slot: Slot, position: u32, access: &Access) {
        let mut next = access.request_after(position);
        while next <= self.now {
            next = access.request_after(next);
        }
        if next == NEVER {
            self.never_requested.push(0, slot);
        } else {
            self.by_eviction_order
                .set(Q::key(slot, self.sizes[slot], next));
            self.by_next_request.set(RankKey::new(next.into(), 0, slot));
        }
    }
}

impl<Q: NextRequestQueue> Policy for Belady<Q> {
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.now = self.now.max(access.position());
        self.sizes[slot] = access.size().0;
        self.enqueue(slot, access.position(), access);
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.remove(slot);
        self.insert(slot, access);
    }

    fn evict(&mut self, access: &Access) -> Slot {
        self.now = self.now.max(access.position());
        let now = u64::from(self.now);
        while let Some(passed) = self
            .by_next_request
            .lowest(now)
            .filter(|key| key.rank() <= now)
        {
            self.remove(passed.slot());
            self.enqueue(passed.slot(), passed.rank() as u32, access);
        }
        let never_requested = self.never_requested.oldest(0);
        let victim = never_requested
            .unwrap_or_else(|| self.by_eviction_order.lowest(now).expect(NOT_EMPTY).slot());
        self.remove(victim);
        victim
    }

    fn remove(&mut self, slot: Slot) {
        if self.by_next_request.get(slot).is_some() {
            self.by_next_request.remove(slot);
            self.by_eviction_order.remove(slot);
        } else {
            self.never_requested.remove(slot);
        }
    }

    fn held(&self) -> Option<usize> {
        Some(self.by_eviction_order.count() + self.never_requested.count())
    }
}
