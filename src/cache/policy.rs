//! The trait that every replacement policy implements.

use super::access::Access;
use super::slot::Slot;

/// The message for `expect` where a policy must have a victim.
pub(super) const NOT_EMPTY: &str = "a cache that evicts holds an object";

/// Decides which objects a cache keeps. The cache itself counts the bytes and the hits.
///
/// To store an object that is no larger than its capacity, the cache calls
/// [`admit`](Self::admit), then [`evict`](Self::evict) until there is room, and then
/// [`insert`](Self::insert).
pub trait Policy: Send {
    /// Records that the object of `access` has been stored in `slot`.
    fn insert(&mut self, slot: Slot, access: &Access);

    /// Records that the object in `slot` has been requested again.
    fn hit(&mut self, slot: Slot, access: &Access);

    /// Chooses a victim to make room for `access`, forgets the victim, and returns its slot.
    /// The cache calls this only when it holds an object.
    fn evict(&mut self, access: &Access) -> Slot;

    /// Forgets `slot`, whose object the cache has removed without an eviction.
    fn remove(&mut self, slot: Slot);

    /// Decides whether to store the object of `access` at all.
    fn admit(&mut self, _access: &Access) -> bool {
        true
    }

    /// Whether the cache should insert before it evicts, so that the new object can be the victim.
    fn inserts_first(&self) -> bool {
        false
    }

    /// The number of evictions so far at which the policy would have chosen another victim
    /// without its classifier.
    fn changed_evictions(&self) -> u64 {
        0
    }

    /// The number of objects in the policy's own data structures, if it can count them. The cache
    /// checks this against its own count at the end of a run.
    fn held(&self) -> Option<usize> {
        None
    }
}
