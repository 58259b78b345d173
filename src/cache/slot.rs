//! Slots, by which a policy refers to cached objects, and tables that are indexed by slot.

use std::ops::{Index, IndexMut};

use crate::base::prefetch::prefetch_at;

/// The number of an object within one cache. Slots count up from 0 and are reused once they are
/// free, so a policy can keep its state in a [`SlotTable`] and needs no hashing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub(super) u32);

impl Slot {
    /// The number of bits that hold any slot.
    pub(super) const BITS: u32 = 30;
    /// The maximum number of slots in one cache.
    pub(super) const MAX_COUNT: usize = (1 << Self::BITS) - 1;
    /// A placeholder that is not a slot of any cache.
    pub(super) const NONE: Self = Self(u32::MAX);

    /// Returns the slot as an index into a table.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A value for each slot. The table grows when a slot is first written, so it needs no size in
/// advance. Reading a slot above the highest one that was written panics.
#[derive(Clone, Debug, Default)]
pub struct SlotTable<T>(Vec<T>);

impl<T> SlotTable<T> {
    /// Prefetches the slot's value. The slot may lie beyond the table.
    #[inline]
    pub(super) fn prefetch(&self, slot: Slot) {
        prefetch_at(&self.0, slot.index());
    }

    /// Returns the values of all slots up to the highest that was written, free slots included.
    pub(super) fn values(&self) -> &[T] {
        &self.0
    }
}

impl<T: Default> SlotTable<T> {
    #[cold]
    fn grow_to(&mut self, slot: Slot) {
        self.0.resize_with(slot.index() + 1, T::default);
    }
}

impl<T> Index<Slot> for SlotTable<T> {
    type Output = T;

    #[inline]
    fn index(&self, slot: Slot) -> &T {
        &self.0[slot.index()]
    }
}

impl<T: Default> IndexMut<Slot> for SlotTable<T> {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut T {
        if slot.index() >= self.0.len() {
            self.grow_to(slot);
        }
        &mut self.0[slot.index()]
    }
}
