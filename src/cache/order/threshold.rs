//! The general priority queue, which sorts only the keys that are close to eviction.
//!
//! The keys below a threshold are the candidates, and only they are kept in order. Most hits raise
//! a key that is above the threshold, which costs one write. When the candidates run out, one pass
//! over all keys selects about a sixteenth of them as the next candidates, so the pass takes
//! constant time for each candidate. The threshold is chosen at random. That affects only the
//! speed, because the lowest key is always exact.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::key::RankKey;
use super::queue::RankQueue;
use crate::base::prefetch::prefetch_at;
use crate::base::random::splitmix64;
use crate::cache::hooks::NextVictims;
use crate::cache::slot::{Slot, SlotTable};

/// The threshold lies just above the lowest of this many random keys.
const THRESHOLD_SAMPLES: usize = 15;
/// How far ahead among the sorted candidates a victim is prefetched.
const PREFETCH_DISTANCE: usize = 8;

#[derive(Debug)]
pub(in crate::cache) struct ThresholdQueue {
    keys: SlotTable<RankKey>,
    /// Every key below the threshold is in `sorted` or `recent`. Both may also hold stale keys,
    /// which have since been replaced or removed.
    threshold: RankKey,
    /// The candidates that the last pass selected, with the lowest at the end.
    sorted: Vec<RankKey>,
    /// The candidates that were set after the last pass.
    recent: BinaryHeap<Reverse<RankKey>>,
    rng_state: u64,
}

impl Default for ThresholdQueue {
    fn default() -> Self {
        Self {
            keys: SlotTable::default(),
            threshold: RankKey::MIN,
            sorted: Vec::new(),
            recent: BinaryHeap::new(),
            rng_state: 0,
        }
    }
}

impl ThresholdQueue {
    /// The slot's key, if it has one.
    #[inline]
    pub(in crate::cache) fn get(&self, slot: Slot) -> Option<RankKey> {
        let key = self.keys.values().get(slot.index())?;
        (*key != RankKey::ABSENT).then_some(*key)
    }

    /// Adds a key below the threshold. If stale keys have piled up, all candidates are dropped, and
    /// the next eviction selects new ones.
    #[inline(never)]
    fn add_candidate(&mut self, key: RankKey) {
        self.recent.push(Reverse(key));
        if self.recent.len() > 2 * self.keys.values().len() {
            self.recent.clear();
            self.sorted.clear();
            self.threshold = RankKey::MIN;
        }
    }

    #[cold]
    fn select_candidates(&mut self) {
        let keys = self.keys.values();
        let samples = (0..THRESHOLD_SAMPLES).filter_map(|_| {
            self.rng_state += 1;
            let position = ((splitmix64(self.rng_state) >> 32) * keys.len() as u64) >> 32;
            keys.get(position as usize)
        });
        let threshold = samples
            .min()
            .map_or(RankKey::ABSENT, |key| key.next_higher());
        self.sorted
            .extend(keys.iter().filter(|key| **key < threshold));
        self.sorted.sort_unstable_by(|a, b| b.cmp(a));
        self.threshold = threshold;
    }
}

impl RankQueue for ThresholdQueue {
    #[inline]
    fn set(&mut self, key: RankKey) {
        self.keys[key.slot()] = key;
        if key < self.threshold {
            self.add_candidate(key);
        }
    }

    #[inline]
    fn remove(&mut self, slot: Slot) -> RankKey {
        std::mem::replace(&mut self.keys[slot], RankKey::ABSENT)
    }

    #[inline]
    fn lowest(&mut self, _now: u64) -> Option<RankKey> {
        loop {
            let lowest_sorted = self.sorted.last().copied().unwrap_or(RankKey::ABSENT);
            let lowest_recent = self.recent.peek().map_or(RankKey::ABSENT, |key| key.0);
            let key = lowest_sorted.min(lowest_recent);
            if key == RankKey::ABSENT {
                if self.threshold == RankKey::ABSENT {
                    return None;
                }
                self.select_candidates();
            } else if self.keys[key.slot()] == key {
                return Some(key);
            } else if lowest_recent < lowest_sorted {
                self.recent.pop();
            } else {
                self.sorted.pop();
            }
        }
    }

    fn count(&self) -> usize {
        let keys = self.keys.values().iter();
        keys.filter(|key| **key != RankKey::ABSENT).count()
    }

    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        let slot = self.sorted[self.sorted.len().checked_sub(PREFETCH_DISTANCE)?].slot();
        self.keys.prefetch(slot);
        Some(slot)
    }

    #[inline]
    fn prefetch_slot(&self, slot: Slot) {
        self.keys.prefetch(slot);
        prefetch_at(self.recent.as_slice(), 0);
        for from_end in [1, 4] {
            prefetch_at(&self.sorted, self.sorted.len().saturating_sub(from_end));
        }
    }

    #[inline]
    fn prefetch_next_victims(&self) -> NextVictims {
        let lowest_recent = self.recent.peek().map(|key| &key.0);
        let mut keys = lowest_recent.into_iter().chain(self.sorted.iter().rev());
        let slots: NextVictims =
            std::array::from_fn(|_| keys.next().map_or(Slot::NONE, |key| key.slot()));
        slots.iter().for_each(|slot| self.keys.prefetch(*slot));
        slots
    }
}
