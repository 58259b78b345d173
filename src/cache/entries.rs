//! The entry table of a cache: which objects it holds, in which slots, and their total size.

use std::ops::Add;

use super::access::Access;
use super::index::ObjectIndex;
use super::policy::Policy;
use super::slot::Slot;
use crate::base::prefetch::prefetch_at;
use crate::{Bytes, ObjectId};

/// The result of offering an object to a cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stored {
    /// The object is now in the cache.
    Kept,
    /// The object was already in the cache, and nothing changed.
    AlreadyHeld,
    /// The object is larger than the cache. Nothing was evicted.
    TooLarge,
    /// The policy did not admit the object, or chose it as a victim, perhaps after other victims.
    Declined,
}

/// What a cache has counted since it was built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CacheCounters {
    /// Objects that were evicted. A new object that is its own victim counts as declined instead.
    pub(crate) evictions: u64,
    /// Evictions at which the policy would have chosen another victim without its classifier.
    pub(crate) changed_evictions: u64,
    /// Stores that ended in [`Stored::TooLarge`].
    pub(crate) too_large: u64,
    /// Stores that ended in [`Stored::Declined`].
    pub(crate) declined: u64,
}

impl Add for CacheCounters {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            evictions: self.evictions + other.evictions,
            changed_evictions: self.changed_evictions + other.changed_evictions,
            too_large: self.too_large + other.too_large,
            declined: self.declined + other.declined,
        }
    }
}

/// The value of [`SlotEntry::next_free`] for a slot that holds an object.
const IN_USE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct SlotEntry {
    size: u64,
    object: ObjectId,
    /// The next slot in the free list, or [`IN_USE`].
    next_free: u32,
}

/// The objects in a cache, by slot.
#[derive(Debug)]
pub(super) struct EntryTable {
    pub(super) index: ObjectIndex,
    entries: Vec<SlotEntry>,
    /// The head of the free list. The list ends with the slot just past the last entry.
    first_free: u32,
    pub(super) len: u32,
    pub(super) used: u64,
    pub(super) capacity: u64,
    pub(super) counters: CacheCounters,
}

impl EntryTable {
    pub(super) fn new(capacity: Bytes, index: ObjectIndex) -> Self {
        Self {
            index,
            entries: Vec::new(),
            first_free: 0,
            len: 0,
            used: 0,
            capacity: capacity.0,
            counters: CacheCounters::default(),
        }
    }

    /// Counts an object that was not admitted.
    #[inline]
    pub(super) fn decline(&mut self) -> Stored {
        self.counters.declined += 1;
        Stored::Declined
    }

    /// Stores an object that `policy` has admitted. The object must be absent, and no larger than
    /// the capacity.
    ///
    /// `choose_victim` makes the policy evict one object. `on_evict` is called with each victim
    /// other than the new object.
    #[inline(always)]
    pub(super) fn store_admitted<P: Policy + ?Sized>(
        &mut self,
        policy: &mut P,
        access: &Access,
        mut choose_victim: impl FnMut(&mut P, &Self) -> Slot,
        on_evict: &mut dyn FnMut(ObjectId),
    ) -> Stored {
        let (object, size) = (access.object(), access.size().0);
        let inserts_first = policy.inserts_first();
        let max_used = if inserts_first {
            policy.insert(self.insert(object, size), access);
            self.capacity
        } else {
            self.capacity - size
        };
        while self.used > max_used {
            let victim = self.remove(choose_victim(policy, self));
            if inserts_first && victim == object {
                return self.decline();
            }
            self.counters.evictions += 1;
            on_evict(victim);
        }
        if !inserts_first {
            policy.insert(self.insert(object, size), access);
        }
        Stored::Kept
    }

    #[inline(always)]
    fn insert(&mut self, object: ObjectId, size: u64) -> Slot {
        let slot = self.next_free();
        if slot.index() == self.entries.len() {
            self.grow();
        }
        let entry = &mut self.entries[slot.index()];
        self.first_free = std::mem::replace(&mut entry.next_free, IN_USE);
        (entry.object, entry.size) = (object, size);
        self.index.insert(object, slot);
        self.len += 1;
        self.used += size;
        slot
    }

    #[cold]
    fn grow(&mut self) {
        assert!(
            self.entries.len() < Slot::MAX_COUNT,
            "too many objects in a cache"
        );
        self.entries.push(SlotEntry {
            next_free: self.first_free + 1,
            ..SlotEntry::default()
        });
    }

    /// Frees `slot`, and returns the object that it held.
    #[inline(always)]
    pub(super) fn remove(&mut self, slot: Slot) -> ObjectId {
        let entry = self
            .entries
            .get_mut(slot.index())
            .filter(|entry| entry.next_free == IN_USE)
            .expect("a policy must not evict a slot that is empty");
        entry.next_free = std::mem::replace(&mut self.first_free, slot.0);
        self.len -= 1;
        self.used -= entry.size;
        self.index.remove(entry.object);
        entry.object
    }

    /// The slot that the next new object will get, unless a slot is freed first.
    #[inline]
    pub(super) fn next_free(&self) -> Slot {
        Slot(self.first_free)
    }

    #[inline]
    pub(super) fn prefetch(&self, slot: Slot) {
        prefetch_at(&self.entries, slot.index());
    }

    /// Returns the object that was last stored in `slot` and its size, even if the slot is free.
    #[inline]
    pub(super) fn last_stored_in(&self, slot: Slot) -> Option<(ObjectId, u64)> {
        let entry = self.entries.get(slot.index())?;
        Some((entry.object, entry.size))
    }

    /// Returns each cached object with its slot and size, in the order of the slots.
    pub(super) fn iter(&self) -> impl Iterator<Item = (ObjectId, Slot, u64)> {
        self.entries
            .iter()
            .zip(0..)
            .filter(|(entry, _)| entry.next_free == IN_USE)
            .map(|(entry, slot)| (entry.object, Slot(slot), entry.size))
    }
}

/// Frees this cache's cells in a shared index, which outlives the cache of a peer that restarts.
impl Drop for EntryTable {
    fn drop(&mut self) {
        if matches!(self.index, ObjectIndex::Shared(_)) {
            for entry in &self.entries {
                if entry.next_free == IN_USE {
                    self.index.remove(entry.object);
                }
            }
        }
    }
}
