//! LFU: the object with the fewest requests since it was stored leaves.

use crate::Result;
use crate::cache::hooks::{NextVictims, PolicyHooks};
use crate::cache::learned::{ClassRule, Rule};
use crate::cache::order::{Key, NOT_EMPTY, Queue, Rank, Shortlist};
use crate::cache::structures::Log;
use crate::cache::{Access, Builder, Options, Policy, Slot, SlotTable};

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    Ok(match options.rule(&[Rule::ClassFirst])? {
        None => Builder::with_hooks(|_| Lfu::default()),
        Some(_) => ClassRule::read(options)?.over::<Shortlist, _>(|_| Frequency::default()),
    })
}

/// Most objects leave without a hit, and those need no key.
#[derive(Default)]
struct Lfu {
    once: Log,
    again: Shortlist,
    hits: u64,
}

impl Policy for Lfu {
    #[inline]
    fn insert(&mut self, slot: Slot, _: &Access) {
        self.once.push(slot);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        self.hits += 1;
        let requests = self.again.get(slot).map_or_else(
            || {
                self.once.remove(slot);
                1
            },
            Key::rank,
        );
        self.again.set(Key::new(requests + 1, self.hits, slot));
    }

    #[inline]
    fn evict(&mut self, _: &Access) -> Slot {
        self.once.pop().unwrap_or_else(|| {
            let slot = self.again.lowest(self.hits + 1).expect(NOT_EMPTY).slot();
            self.again.take(slot).slot()
        })
    }

    fn remove(&mut self, slot: Slot) {
        match self.again.get(slot) {
            Some(_) => _ = self.again.take(slot),
            None => self.once.remove(slot),
        }
    }

    fn held(&self) -> Option<usize> {
        Some(self.once.count() + self.again.count())
    }
}

impl PolicyHooks for Lfu {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.once
            .prefetch_later_victim()
            .or_else(|| self.again.prefetch_later_victim())
    }

    fn prefetch_slot(&self, slot: Slot) {
        self.once.prefetch(slot);
        self.again.prefetch(slot);
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        self.once.prefetch_next_victims()
    }
}

/// Requests since the object was stored, that one included.
#[derive(Default)]
pub(in crate::cache) struct Frequency(SlotTable<u32>);

impl Rank for Frequency {
    #[inline]
    fn inserted(&mut self, slot: Slot, _: &Access) -> u64 {
        self.0[slot] = 1;
        1
    }

    #[inline]
    fn hit(&mut self, slot: Slot, _: &Access) -> Option<u64> {
        let count = &mut self.0[slot];
        *count = count.saturating_add(1);
        Some(u64::from(*count))
    }
}
