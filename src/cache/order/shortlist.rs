//! The queue for any ranks. It keeps in order only the keys that are near to leaving.
//!
//! Most hits raise a key that is far from the bottom, and then cost one write. Keys below a bound
//! are on the shortlist. When that is used up, one pass over all keys draws up the next, of about
//! a sixteenth of them, so the pass costs a constant for each key listed. Chance sets the bound,
//! which changes the speed only: the lowest key is always exact.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Key, Queue};
use crate::base::prefetch::prefetch_at;
use crate::base::random::mix;
use crate::cache::hooks::NextVictims;
use crate::cache::{Slot, SlotTable};

/// The bound is the lowest of so many keys.
const DRAWS: usize = 15;
/// How far ahead in the shortlist memory is asked for.
const LEAD: usize = 8;

#[derive(Debug)]
pub(in crate::cache) struct Shortlist {
    keys: SlotTable<Key>,
    /// Every key below it is in `sorted` or `late`, which may also hold keys that were replaced.
    bound: Key,
    /// The lowest is last.
    sorted: Vec<Key>,
    /// Keys that were set since the list was drawn up.
    late: BinaryHeap<Reverse<Key>>,
    dice: u64,
}

impl Default for Shortlist {
    fn default() -> Self {
        Self {
            keys: SlotTable::default(),
            bound: Key::LEAST,
            sorted: Vec::new(),
            late: BinaryHeap::new(),
            dice: 0,
        }
    }
}

impl Shortlist {
    /// The slot's key, if it has one.
    #[inline]
    pub(in crate::cache) fn get(&self, slot: Slot) -> Option<Key> {
        let key = self.keys.values().get(slot.index())?;
        (*key != Key::ABSENT).then_some(*key)
    }

    #[inline(never)]
    fn add_late(&mut self, key: Key) {
        self.late.push(Reverse(key));
        if self.late.len() > 2 * self.keys.values().len() {
            self.late.clear();
            self.sorted.clear();
            self.bound = Key::LEAST;
        }
    }

    #[cold]
    fn draw_up(&mut self) {
        let keys = self.keys.values();
        let mut draw = |_| {
            self.dice += 1;
            keys.get((((mix(self.dice) >> 32) * keys.len() as u64) >> 32) as usize)
        };
        let lowest = (0..DRAWS).filter_map(&mut draw).min();
        let bound = lowest.map_or(Key::ABSENT, |key| Key(key.0.saturating_add(1)));
        self.sorted.extend(keys.iter().filter(|key| **key < bound));
        self.sorted.sort_unstable_by(|a, b| b.cmp(a));
        self.bound = bound;
    }
}

impl Queue for Shortlist {
    #[inline]
    fn set(&mut self, key: Key) {
        self.keys[key.slot()] = key;
        if key < self.bound {
            self.add_late(key);
        }
    }

    #[inline]
    fn take(&mut self, slot: Slot) -> Key {
        std::mem::take(&mut self.keys[slot])
    }

    #[inline]
    fn lowest(&mut self, _now: u64) -> Option<Key> {
        loop {
            let listed = self.sorted.last().copied().unwrap_or_default();
            let late = self.late.peek().map_or(Key::ABSENT, |key| key.0);
            let key = listed.min(late);
            if key == Key::ABSENT {
                if self.bound == Key::ABSENT {
                    return None;
                }
                self.draw_up();
            } else if self.keys[key.slot()] == key {
                return Some(key);
            } else if late < listed {
                self.late.pop();
            } else {
                self.sorted.pop();
            }
        }
    }

    fn count(&self) -> usize {
        let keys = self.keys.values().iter();
        keys.filter(|key| **key != Key::ABSENT).count()
    }

    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        let slot = self.sorted[self.sorted.len().checked_sub(LEAD)?].slot();
        self.keys.prefetch(slot);
        Some(slot)
    }

    #[inline]
    fn prefetch(&self, slot: Slot) {
        self.keys.prefetch(slot);
        prefetch_at(self.late.as_slice(), 0);
        for back in [1, 4] {
            prefetch_at(&self.sorted, self.sorted.len().saturating_sub(back));
        }
    }

    #[inline]
    fn prefetch_next_victims(&self) -> NextVictims {
        let late = self.late.peek().map(|key| &key.0);
        let mut keys = late.into_iter().chain(self.sorted.iter().rev());
        let slots: NextVictims =
            std::array::from_fn(|_| keys.next().map_or(Slot::NONE, |it| it.slot()));
        slots.iter().for_each(|slot| self.keys.prefetch(*slot));
        slots
    }
}
