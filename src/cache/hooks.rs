//! The private extension of [`Policy`] for built-in policies: prefetch hints and hand-over.

use super::access::Access;
use super::entries::{EntryTable, Stored};
use super::hand_over::HandOver;
use super::policy::Policy;
use super::slot::Slot;
use crate::ObjectId;

/// The slots that are likely to be evicted next, padded with [`Slot::NONE`].
pub(super) type NextVictims = [Slot; 4];

/// The optional parts of a built-in policy. A policy that has any is built with
/// [`Builder::with_hooks`](super::Builder::with_hooks).
///
/// The three prefetch hints affect speed only. A wrong hint never changes a result.
pub(super) trait PolicyHooks: Policy {
    /// Returns a slot that is likely to be evicted about a dozen evictions from now, and
    /// prefetches its state. The cache calls this once before each eviction.
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        None
    }

    /// Prefetches the state of `slot`, which is likely to be hit or filled soon.
    fn prefetch_slot(&self, _slot: Slot) {}

    /// Returns the likely next victims, and prefetches their state.
    fn prefetch_next_victims(&self) -> NextVictims {
        [Slot::NONE; _]
    }

    /// Returns the policy as a [`HandOver`], if it can hand objects to other peers.
    fn as_hand_over(&mut self) -> Option<&mut dyn HandOver> {
        None
    }
}

/// A policy as a cache holds it. The eviction loop is compiled for each policy, so that storing
/// an object takes one dynamic call however many victims there are.
pub(super) trait DynPolicy: PolicyHooks {
    /// Offers an object that is absent and no larger than the capacity.
    fn store(
        &mut self,
        entries: &mut EntryTable,
        access: &Access,
        on_evict: &mut dyn FnMut(ObjectId),
    ) -> Stored;
}

impl<P: PolicyHooks> DynPolicy for P {
    fn store(
        &mut self,
        entries: &mut EntryTable,
        access: &Access,
        on_evict: &mut dyn FnMut(ObjectId),
    ) -> Stored {
        if !self.admit(access) {
            return entries.decline();
        }
        let choose_victim = |policy: &mut P, entries: &EntryTable| {
            if let Some(later_victim) = policy.prefetch_later_victim() {
                entries.prefetch(later_victim);
            }
            policy.evict(access)
        };
        entries.store_admitted(self, access, choose_victim, on_evict)
    }
}

/// Gives any policy the default hooks, which do nothing.
pub(super) struct WithoutHooks<P>(pub(super) P);

impl<P: Policy> PolicyHooks for WithoutHooks<P> {}

#[deny(clippy::missing_trait_methods)]
impl<P: Policy> Policy for WithoutHooks<P> {
    #[inline]
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.0.insert(slot, access);
    }

    #[inline]
    fn hit(&mut self, slot: Slot, access: &Access) {
        self.0.hit(slot, access);
    }

    #[inline]
    fn evict(&mut self, access: &Access) -> Slot {
        self.0.evict(access)
    }

    fn remove(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    #[inline]
    fn admit(&mut self, access: &Access) -> bool {
        self.0.admit(access)
    }

    #[inline]
    fn inserts_first(&self) -> bool {
        self.0.inserts_first()
    }

    fn changed_evictions(&self) -> u64 {
        self.0.changed_evictions()
    }

    fn held(&self) -> Option<usize> {
        self.0.held()
    }
}
