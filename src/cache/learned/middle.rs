//! LRU with middle insertion (Ali, Shamsuddin and Ismail 2012).
//!
//! A request of class 1 puts its object on top of the LRU stack. A request of class 0 puts its
//! object in the middle, above half of the other objects, rounded down. Requests in the warm-up
//! have no class, and all go on top.

use crate::cache::access::Access;
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::slot::{Slot, SlotTable};
use crate::cache::structures::SlotLists;

const LOWER: usize = 0;
const UPPER: usize = 1;

/// The stack is kept as two lists, which are balanced only before an insertion in the middle.
#[derive(Default)]
pub(in crate::cache) struct MiddleInsertion {
    halves: SlotLists<2>,
    lengths: [usize; 2],
    is_upper: SlotTable<bool>,
}

impl MiddleInsertion {
    fn assign_half(&mut self, slot: Slot, half: usize) {
        self.is_upper[slot] = half == UPPER;
        self.lengths[half] += 1;
    }

    fn push(&mut self, half: usize, slot: Slot) {
        self.halves.push(half, slot);
        self.assign_half(slot, half);
    }

    fn balance(&mut self) {
        let half = (self.lengths[LOWER] + self.lengths[UPPER]) / 2;
        while self.lengths[LOWER] < half {
            let slot = self.halves.oldest(UPPER).expect(NOT_EMPTY);
            self.remove(slot);
            self.push(LOWER, slot);
        }
        while self.lengths[LOWER] > half {
            let slot = self.halves.newest(LOWER).expect(NOT_EMPTY);
            self.remove(slot);
            self.halves.push_oldest(UPPER, slot);
            self.assign_half(slot, UPPER);
        }
    }
}

impl Policy for MiddleInsertion {
    fn insert(&mut self, slot: Slot, access: &Access) {
        if access.class() || !access.is_scored() {
            self.push(UPPER, slot);
        } else {
            self.balance();
            self.push(LOWER, slot);
        }
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.remove(slot);
        self.insert(slot, access);
    }

    fn evict(&mut self, _: &Access) -> Slot {
        let bottom = self.halves.oldest(LOWER).or(self.halves.oldest(UPPER));
        let victim = bottom.expect(NOT_EMPTY);
        self.remove(victim);
        victim
    }

    fn remove(&mut self, slot: Slot) {
        self.halves.remove(slot);
        self.lengths[usize::from(self.is_upper[slot])] -= 1;
    }

    fn held(&self) -> Option<usize> {
        Some(self.halves.count())
    }
}
