//! A FIFO queue of slots that knows which slots will leave it soon.
//!
//! A linked list finds each victim only through the previous one, so it waits for memory at every
//! eviction. This queue appends slots to an array instead. When a slot is removed, its element is
//! marked dead in a bitmap, and the array is compacted from time to time.

use crate::base::prefetch::prefetch_at;
use crate::cache::hooks::NextVictims;
use crate::cache::slot::{Slot, SlotTable};

/// How many elements the prefetch cursor stays ahead of the head.
const PREFETCH_DISTANCE: usize = 16;
/// The array is compacted when it has this many elements for each slot of the cache.
const MAX_ELEMENTS_PER_SLOT: usize = 4;

/// Slots from oldest to newest.
#[derive(Debug, Default)]
pub(in crate::cache) struct SlotQueue {
    elements: Vec<Slot>,
    /// One bit for each element, which is set while the element is live.
    live: Vec<u64>,
    /// The position of each slot's live element.
    positions: SlotTable<u32>,
    /// The position at which the search for the oldest slot begins. Any live element before it was
    /// skipped with [`Self::skip_oldest`].
    head: usize,
    prefetch_cursor: usize,
}

impl SlotQueue {
    /// Adds a slot as the newest. The slot must not be in the queue.
    #[inline]
    pub(in crate::cache) fn push(&mut self, slot: Slot) {
        if self.elements.len().is_multiple_of(64) {
            self.make_room();
        }
        let position = self.elements.len();
        self.elements.push(slot);
        self.live[position / 64] |= 1 << (position % 64);
        self.positions[slot] = position as u32;
    }

    /// Removes a slot, which must be in the queue.
    #[inline]
    pub(in crate::cache) fn remove(&mut self, slot: Slot) {
        self.mark_dead(self.positions[slot] as usize);
    }

    /// The oldest slot that has not been skipped.
    #[inline]
    pub(in crate::cache) fn oldest(&mut self) -> Option<Slot> {
        self.head = self.next_live(self.head);
        self.elements.get(self.head).copied()
    }

    /// Removes and returns the oldest slot that has not been skipped.
    #[inline]
    pub(in crate::cache) fn pop(&mut self) -> Option<Slot> {
        let slot = self.oldest()?;
        self.mark_dead(self.head);
        Some(slot)
    }

    /// Moves the head past the oldest slot, which keeps its place in the queue.
    #[inline]
    pub(in crate::cache) fn skip_oldest(&mut self) {
        self.head = self.next_live(self.head) + 1;
    }

    /// Moves the head back to the start, if only skipped slots are left.
    #[inline]
    pub(in crate::cache) fn wrap_around(&mut self) {
        if self.oldest().is_none() {
            (self.head, self.prefetch_cursor) = (0, 0);
        }
    }

    /// Returns a slot that will soon be the oldest, and prefetches its position. When this is
    /// called once for each `pop`, it returns most slots in turn.
    #[inline]
    pub(in crate::cache) fn prefetch_later_victim(&mut self) -> Option<Slot> {
        let earliest = (self.prefetch_cursor + 1).max(self.head + PREFETCH_DISTANCE);
        self.prefetch_cursor = self.next_live(earliest);
        let slot = *self.elements.get(self.prefetch_cursor)?;
        self.positions.prefetch(slot);
        Some(slot)
    }

    /// Prefetches both ends of the queue and the position of `slot`.
    #[inline]
    pub(in crate::cache) fn prefetch_slot(&self, slot: Slot) {
        for position in [self.head, self.elements.len()] {
            prefetch_at(&self.elements, position);
            prefetch_at(&self.live, position / 64);
        }
        self.positions.prefetch(slot);
    }

    /// The oldest few slots.
    #[inline]
    pub(in crate::cache) fn next_victims(&self) -> NextVictims {
        let mut next = self.head;
        std::array::from_fn(|_| {
            let position = self.next_live(next);
            next = position + 1;
            self.elements.get(position).copied().unwrap_or(Slot::NONE)
        })
    }

    /// Counts the slots by scanning the bitmap.
    pub(in crate::cache) fn count(&self) -> usize {
        self.live
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum()
    }

    #[inline]
    fn mark_dead(&mut self, position: usize) {
        self.live[position / 64] &= !(1 << (position % 64));
    }

    /// Returns the first live position at or after `position`, or else the array's length.
    #[inline]
    fn next_live(&self, mut position: usize) -> usize {
        while let Some(word) = self.live.get(position / 64) {
            match word >> (position % 64) {
                0 => position = (position | 63) + 1,
                rest => return position + rest.trailing_zeros() as usize,
            }
        }
        self.elements.len()
    }

    /// Compacts the array if it is too long, and extends the bitmap to cover the next element.
    #[cold]
    fn make_room(&mut self) {
        // A position must fit in 32 bits.
        let max_len = (MAX_ELEMENTS_PER_SLOT * self.positions.values().len()).min(1 << 31);
        if self.elements.len() >= max_len {
            self.compact();
        }
        self.live.resize(self.elements.len() / 64 + 1, 0);
    }

    fn compact(&mut self) {
        let (mut kept, mut skipped) = (0, 0);
        for (word_index, word) in self.live.iter_mut().enumerate() {
            while *word != 0 {
                let position = word_index * 64 + word.trailing_zeros() as usize;
                let slot = self.elements[position];
                skipped += usize::from(position < self.head);
                *word &= *word - 1;
                self.elements[kept] = slot;
                self.positions[slot] = kept as u32;
                kept += 1;
            }
        }
        self.elements.truncate(kept);
        self.live.clear();
        self.live.resize(kept / 64, u64::MAX);
        self.live.push((1 << (kept % 64)) - 1);
        (self.head, self.prefetch_cursor) = (skipped, skipped);
    }
}
