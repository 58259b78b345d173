//! A set of slots from which one can be drawn at random in constant time.

use crate::base::prefetch::prefetch;
use crate::base::random::splitmix64;
use crate::cache::slot::{Slot, SlotTable};

/// A value for each slot in the set, stored without gaps.
#[derive(Debug)]
pub(in crate::cache) struct RandomSet<T> {
    items: Vec<(Slot, T)>,
    /// Each slot's position in `items`.
    positions: SlotTable<u32>,
    rng_state: u64,
}

/// Returns a random number below `bound`. The generator is SplitMix64, because seeding a larger
/// one for each peer of a ring would cost too much.
#[inline]
fn next_below(rng_state: &mut u64, bound: usize) -> usize {
    *rng_state = rng_state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    ((u128::from(splitmix64(*rng_state)) * bound as u128) >> 64) as usize
}

impl<T: Copy> RandomSet<T> {
    pub(in crate::cache) fn new(seed: u64) -> Self {
        Self {
            items: Vec::new(),
            positions: SlotTable::default(),
            rng_state: seed,
        }
    }

    pub(in crate::cache) fn len(&self) -> usize {
        self.items.len()
    }

    pub(in crate::cache) fn insert(&mut self, slot: Slot, value: T) {
        self.positions[slot] = self.items.len() as u32;
        self.items.push((slot, value));
    }

    pub(in crate::cache) fn remove(&mut self, slot: Slot) -> T {
        let position = self.positions[slot];
        let (_, value) = self.items.swap_remove(position as usize);
        if let Some((moved, _)) = self.items.get(position as usize) {
            self.positions[*moved] = position;
        }
        value
    }

    /// Draws a number below `bound` from the set's generator.
    #[inline]
    pub(in crate::cache) fn draw_below(&mut self, bound: usize) -> usize {
        next_below(&mut self.rng_state, bound)
    }

    /// Draws a slot, which stays in the set. The set must not be empty.
    #[inline]
    pub(in crate::cache) fn draw(&mut self) -> (Slot, T) {
        let position = self.draw_below(self.items.len());
        self.items[position]
    }

    /// Prefetches the items that the next `count` draws will return.
    #[inline]
    pub(in crate::cache) fn prefetch_draws(&self, count: u32) {
        let mut rng_state = self.rng_state;
        for _ in 0..count {
            prefetch(&self.items[next_below(&mut rng_state, self.len())]);
        }
    }
}
