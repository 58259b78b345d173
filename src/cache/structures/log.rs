//! A queue of slots that can tell which will come out soon.
//!
//! A linked list learns each victim only from the one before, and so waits for memory at every
//! eviction. Here slots are appended to an array, and one that leaves or moves is struck out.

use super::SlotTable;
use crate::base::prefetch::prefetch_at;
use crate::cache::Slot;
use crate::cache::hooks::NextVictims;

/// How far the scout keeps ahead of the oldest slot.
const LEAD: usize = 16;
/// The array is compacted when it is so many times as long as there are slots.
const SLACK: usize = 4;

/// Slots from oldest to newest.
#[derive(Debug, Default)]
pub(in crate::cache) struct Log {
    slots: Vec<Slot>,
    /// A bit for each of `slots`: whether it still stands.
    standing: Vec<u64>,
    places: SlotTable<u32>,
    /// Whatever stands before it was passed over.
    start: usize,
    scout: usize,
}

impl Log {
    /// Adds a slot that is not in the queue as its newest.
    #[inline]
    pub(in crate::cache) fn push(&mut self, slot: Slot) {
        if self.slots.len().is_multiple_of(64) {
            self.make_room();
        }
        let place = self.slots.len();
        self.slots.push(slot);
        self.standing[place / 64] |= 1 << (place % 64);
        self.places[slot] = place as u32;
    }

    /// Takes out a slot that is in the queue.
    #[inline]
    pub(in crate::cache) fn remove(&mut self, slot: Slot) {
        self.strike(self.places[slot] as usize);
    }

    #[inline]
    pub(in crate::cache) fn oldest(&mut self) -> Option<Slot> {
        self.start = self.standing_from(self.start);
        self.slots.get(self.start).copied()
    }

    /// Takes out the oldest.
    #[inline]
    pub(in crate::cache) fn pop(&mut self) -> Option<Slot> {
        self.oldest().inspect(|_| self.strike(self.start))
    }

    /// Leaves the oldest in its place, and makes the next count as the oldest.
    #[inline]
    pub(in crate::cache) fn pass_over(&mut self) {
        self.start = self.standing_from(self.start) + 1;
    }

    /// Once no slot is left but those that were passed over, they all count again.
    #[inline]
    pub(in crate::cache) fn wrap_round(&mut self) {
        if self.oldest().is_none() {
            (self.start, self.scout) = (0, 0);
        }
    }

    /// A slot that will be the oldest soon. If asked once for each `pop`, it names most in turn.
    #[inline]
    pub(in crate::cache) fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.scout = self.standing_from((self.scout + 1).max(self.start + LEAD));
        let slot = self.slots.get(self.scout).copied();
        slot.inspect(|slot| self.places.prefetch(*slot))
    }

    /// Asks the processor for both ends of the queue, and for the place of `slot`.
    #[inline]
    pub(in crate::cache) fn prefetch(&self, slot: Slot) {
        for place in [self.start, self.slots.len()] {
            prefetch_at(&self.slots, place);
            prefetch_at(&self.standing, place / 64);
        }
        self.places.prefetch(slot);
    }

    /// The oldest few.
    #[inline]
    pub(in crate::cache) fn prefetch_next_victims(&self) -> NextVictims {
        let mut next = self.start;
        std::array::from_fn(|_| {
            let place = self.standing_from(next);
            next = place + 1;
            self.slots.get(place).copied().unwrap_or(Slot::NONE)
        })
    }

    pub(in crate::cache) fn count(&self) -> usize {
        self.standing
            .iter()
            .map(|it| it.count_ones() as usize)
            .sum()
    }

    #[inline]
    fn strike(&mut self, place: usize) {
        self.standing[place / 64] &= !(1 << (place % 64));
    }

    /// The first place from `place` on that stands, or the end.
    #[inline]
    fn standing_from(&self, mut place: usize) -> usize {
        while let Some(word) = self.standing.get(place / 64) {
            match word >> (place % 64) {
                0 => place = (place | 63) + 1,
                rest => return place + rest.trailing_zeros() as usize,
            }
        }
        self.slots.len()
    }

    #[cold]
    fn make_room(&mut self) {
        if self.slots.len() >= (SLACK * self.places.values().len()).min(1 << 31) {
            self.compact();
        }
        self.standing.resize(self.slots.len() / 64 + 1, 0);
    }

    fn compact(&mut self) {
        let (mut kept, mut passed) = (0, 0);
        for (number, word) in self.standing.iter_mut().enumerate() {
            while *word != 0 {
                let place = number * 64 + word.trailing_zeros() as usize;
                let slot = self.slots[place];
                passed += usize::from(place < self.start);
                *word &= *word - 1;
                self.slots[kept] = slot;
                self.places[slot] = kept as u32;
                kept += 1;
            }
        }
        self.slots.truncate(kept);
        self.standing.clear();
        self.standing.resize(kept / 64, u64::MAX);
        self.standing.push((1 << (kept % 64)) - 1);
        (self.start, self.scout) = (passed, passed);
    }
}
