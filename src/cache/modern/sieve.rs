//! SIEVE (Zhang et al. 2024): objects stay in the order in which they were stored, and a hit
//! marks its object. A hand moves from the oldest to the newest and round again. It clears the
//! marks that it passes and evicts the first object without one.

use crate::Result;
use crate::cache::hooks::{NextVictims, PolicyHooks};
use crate::cache::order::NOT_EMPTY;
use crate::cache::structures::Log;
use crate::cache::{Access, Builder, Options, Policy, Slot, SlotTable};

pub(in crate::cache) fn configure(_: &mut Options) -> Result<Builder> {
    Ok(Builder::with_hooks(|_| Sieve::default()))
}

#[derive(Default)]
struct Sieve {
    /// Its oldest is the object under the hand.
    queue: Log,
    visited: SlotTable<bool>,
}

impl Policy for Sieve {
    #[inline]
    fn insert(&mut self, slot: Slot, _: &Access) {
        self.queue.push(slot);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        self.visited[slot] = true;
    }

    #[inline]
    fn evict(&mut self, _: &Access) -> Slot {
        while std::mem::take(&mut self.visited[self.queue.oldest().expect(NOT_EMPTY)]) {
            self.queue.pass_over();
            self.queue.wrap_round();
        }
        let slot = self.queue.pop().expect(NOT_EMPTY);
        self.queue.wrap_round();
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.visited[slot] = false;
        self.queue.remove(slot);
        self.queue.wrap_round();
    }

    fn held(&self) -> Option<usize> {
        Some(self.queue.count())
    }
}

impl PolicyHooks for Sieve {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.queue.prefetch_later_victim()
    }

    fn prefetch_slot(&self, slot: Slot) {
        self.queue.prefetch(slot);
        self.visited.prefetch(slot);
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        self.queue.prefetch_next_victims()
    }
}
