//! The priority queue for ranks that only rise, which is a FIFO queue.

use super::key::RankKey;
use super::queue::RankQueue;
use crate::cache::hooks::NextVictims;
use crate::cache::slot::{Slot, SlotTable};
use crate::cache::structures::SlotQueue;

/// Each new key must be higher than all earlier keys, and its slot must not have a key already.
#[derive(Debug, Default)]
pub(in crate::cache) struct MonotoneQueue {
    order: SlotQueue,
    keys: SlotTable<RankKey>,
}

impl RankQueue for MonotoneQueue {
    #[inline]
    fn set(&mut self, key: RankKey) {
        self.keys[key.slot()] = key;
        self.order.push(key.slot());
    }

    #[inline]
    fn remove(&mut self, slot: Slot) -> RankKey {
        self.order.remove(slot);
        self.keys[slot]
    }

    #[inline]
    fn lowest(&mut self, _now: u64) -> Option<RankKey> {
        self.order.oldest().map(|slot| self.keys[slot])
    }

    fn count(&self) -> usize {
        self.order.count()
    }

    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        let slot = self.order.prefetch_later_victim()?;
        self.keys.prefetch(slot);
        Some(slot)
    }

    #[inline]
    fn prefetch_slot(&self, slot: Slot) {
        self.order.prefetch_slot(slot);
        self.keys.prefetch(slot);
    }

    #[inline]
    fn prefetch_next_victims(&self) -> NextVictims {
        let slots = self.order.next_victims();
        slots.iter().for_each(|slot| self.keys.prefetch(*slot));
        slots
    }
}
