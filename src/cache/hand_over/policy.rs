//! The trait that a policy implements to take part in hand-over.

use super::quote::Priority;
use super::record::ObjectRecord;
use crate::cache::access::Access;
use crate::cache::policy::Policy;
use crate::cache::slot::Slot;
use crate::{Bytes, ObjectId};

/// How a cache obtained the object that it is asked to store.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Acquisition<'a> {
    /// The object was fetched for a request that missed, and comes without a record.
    Miss,
    /// Another peer handed the object over. This is not a request.
    HandOver(&'a ObjectRecord),
    /// Another peer served the object and keeps it. The record already includes that request.
    Copy(&'a ObjectRecord),
}

/// A policy's decision on a new object.
#[derive(Clone, Copy, Debug)]
pub(in crate::cache) enum Admission {
    Admitted,
    /// The object is not stored. If there is a record, the object may go to another peer.
    Declined(Option<ObjectRecord>),
}

/// A policy that can hand objects to other peers and take objects from them.
///
/// Only the first four methods are required. To *release* an object is to give up its record, so
/// that the scheme can pass the record on.
pub(in crate::cache) trait HandOver: Policy {
    /// Names the unit of the policy's priorities. Objects move only between peers with the same
    /// unit, because other prices cannot be compared.
    fn priority_unit(&self) -> &'static str;

    /// Describes the object in `slot`, which is cached or has just been evicted.
    fn record(&self, slot: Slot) -> ObjectRecord;

    /// The current priority of an object that is not in this cache.
    fn priority(&self, record: &ObjectRecord) -> Priority;

    /// The highest priority that must be evicted to make room for `size` bytes. The price is 0 if
    /// there is room already, and [`Priority::MAX`] if `size` exceeds the capacity.
    fn price(&self, size: Bytes) -> Priority;

    // Storing. The defaults treat every new object as a miss, and release every victim.

    /// Takes the place of [`Policy::admit`]. [`Policy::insert`] follows if the object is admitted.
    fn admit_or_release(&mut self, access: &Access, _acquisition: Acquisition) -> Admission {
        if self.admit(access) {
            Admission::Admitted
        } else {
            Admission::Declined(None)
        }
    }

    /// Takes the place of [`Policy::evict`]. A victim without a record is simply dropped.
    fn evict_and_release(&mut self, access: &Access) -> (Slot, Option<ObjectRecord>) {
        let slot = self.evict(access);
        (slot, Some(self.record(slot)))
    }

    /// Handles a miss for an object that is too large for this cache but fits at another peer.
    fn release_too_large(&mut self, _access: &Access) -> Option<ObjectRecord> {
        None
    }

    /// Whether to store a copy of an object that another peer has served.
    fn wants_copy(&self, _record: &ObjectRecord) -> bool {
        true
    }

    // Sharing the history of objects. The defaults share nothing.

    /// Whether the policy implements the methods below. If it does not, the scheme sends no clock
    /// with a fetch, and sends a record only to offer the object.
    fn shares_history(&self) -> bool {
        false
    }

    /// The policy's Lamport clock.
    fn clock(&self) -> u64 {
        0
    }

    /// Sets the clock to `clock`, if that is later.
    fn advance_clock(&mut self, _clock: u64) {}

    /// Keeps the history of an object that no peer caches, in place of any older history.
    fn keep_history(&mut self, _record: &ObjectRecord) {}

    /// Keeps the history of an object that this peer is fetching, until the object is stored.
    fn keep_history_during_fetch(&mut self, _record: &ObjectRecord) {}

    /// Removes and returns the history of an object that is not in this cache. `was_requested` is
    /// true if a request for the object is the reason, and false if the history is out of date.
    fn take_history(&mut self, _object: ObjectId, _was_requested: bool) -> Option<ObjectRecord> {
        None
    }
}
