//! Lists of cached objects that keep the total size of each list.

use std::ops::Index;

use super::lists::SlotLists;
use crate::ObjectId;
use crate::cache::access::Access;
use crate::cache::slot::{Slot, SlotTable};

/// An object in one of the segments.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::cache) struct SegmentEntry {
    pub(in crate::cache) size: u64,
    pub(in crate::cache) object: ObjectId,
    segment: u8,
}

impl SegmentEntry {
    #[inline]
    pub(in crate::cache) fn segment(&self) -> usize {
        self.segment.into()
    }
}

/// `N` segments, each ordered from oldest to newest. A slot is in at most one of them.
#[derive(Debug)]
pub(in crate::cache) struct Segments<const N: usize> {
    lists: SlotLists<N>,
    entries: SlotTable<SegmentEntry>,
    bytes: [u64; N],
}

impl<const N: usize> Default for Segments<N> {
    fn default() -> Self {
        Self {
            lists: SlotLists::default(),
            entries: SlotTable::default(),
            bytes: [0; N],
        }
    }
}

impl<const N: usize> Segments<N> {
    #[inline]
    pub(in crate::cache) fn bytes(&self, segment: usize) -> u64 {
        self.bytes[segment]
    }

    /// Adds the object of `access` as the newest of `segment`.
    #[inline]
    pub(in crate::cache) fn insert(&mut self, segment: usize, slot: Slot, access: &Access) {
        let size = access.size().0;
        self.entries[slot] = SegmentEntry {
            size,
            object: access.object(),
            segment: segment as u8,
        };
        self.bytes[segment] += size;
        self.lists.push(segment, slot);
    }

    /// Moves a slot from any segment to the newest end of `segment`.
    #[inline]
    pub(in crate::cache) fn move_to_newest(&mut self, segment: usize, slot: Slot) {
        let entry = &mut self.entries[slot];
        self.bytes[entry.segment()] -= entry.size;
        self.bytes[segment] += entry.size;
        entry.segment = segment as u8;
        self.lists.remove(slot);
        self.lists.push(segment, slot);
    }

    /// Moves a slot to the oldest end of its own segment.
    pub(in crate::cache) fn move_to_oldest(&mut self, slot: Slot) {
        self.lists.remove(slot);
        self.lists.push_oldest(self.entries[slot].segment(), slot);
    }

    #[inline]
    pub(in crate::cache) fn remove(&mut self, slot: Slot) -> SegmentEntry {
        let entry = self.entries[slot];
        self.bytes[entry.segment()] -= entry.size;
        self.lists.remove(slot);
        entry
    }

    #[inline]
    pub(in crate::cache) fn oldest(&self, segment: usize) -> Option<Slot> {
        self.lists.oldest(segment)
    }

    /// The slots of `segment`, oldest first.
    pub(in crate::cache) fn iter(&self, segment: usize) -> impl Iterator<Item = Slot> {
        self.lists.iter(segment)
    }

    /// Counts the slots of all segments by walking them.
    pub(in crate::cache) fn count(&self) -> usize {
        self.lists.count()
    }
}

impl<const N: usize> Index<Slot> for Segments<N> {
    type Output = SegmentEntry;

    #[inline]
    fn index(&self, slot: Slot) -> &SegmentEntry {
        &self.entries[slot]
    }
}
