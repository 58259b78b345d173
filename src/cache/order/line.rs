//! The queue for ranks that only rise, as recency does: each new key joins the end of a log.

use super::{Key, Queue};
use crate::cache::hooks::NextVictims;
use crate::cache::structures::Log;
use crate::cache::{Slot, SlotTable};

/// Every key that is set must be above all that were set before, and its slot must have none.
#[derive(Debug, Default)]
pub(in crate::cache) struct Line {
    log: Log,
    keys: SlotTable<Key>,
}

impl Queue for Line {
    #[inline]
    fn set(&mut self, key: Key) {
        self.keys[key.slot()] = key;
        self.log.push(key.slot());
    }

    #[inline]
    fn take(&mut self, slot: Slot) -> Key {
        self.log.remove(slot);
        self.keys[slot]
    }

    #[inline]
    fn lowest(&mut self, _now: u64) -> Option<Key> {
        self.log.oldest().map(|slot| self.keys[slot])
    }

    fn count(&self) -> usize {
        self.log.count()
    }

    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.log
            .prefetch_later_victim()
            .inspect(|slot| self.keys.prefetch(*slot))
    }

    #[inline]
    fn prefetch(&self, slot: Slot) {
        self.log.prefetch(slot);
        self.keys.prefetch(slot);
    }

    #[inline]
    fn prefetch_next_victims(&self) -> NextVictims {
        let slots = self.log.prefetch_next_victims();
        slots.iter().for_each(|slot| self.keys.prefetch(*slot));
        slots
    }
}
