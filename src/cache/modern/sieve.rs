//! SIEVE (Zhang et al. 2024) keeps objects in the order in which they were stored, and a hit marks
//! its object as visited. A hand moves from the oldest object to the newest and then wraps around.
//! It clears the marks that it passes, and evicts the first object that has no mark.

use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::hooks::{NextVictims, PolicyHooks};
use crate::cache::options::Options;
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::slot::{Slot, SlotTable};
use crate::cache::structures::SlotQueue;

pub(in crate::cache) fn configure(_: &mut Options) -> Result<Builder> {
    Ok(Builder::with_hooks(|_| Sieve::default()))
}

#[derive(Default)]
struct Sieve {
    /// The queue's head is the hand.
    queue: SlotQueue,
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
            self.queue.skip_oldest();
            self.queue.wrap_around();
        }
        let slot = self.queue.pop().expect(NOT_EMPTY);
        self.queue.wrap_around();
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.visited[slot] = false;
        self.queue.remove(slot);
        self.queue.wrap_around();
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
        self.queue.prefetch_slot(slot);
        self.visited.prefetch(slot);
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        self.queue.next_victims()
    }
}
