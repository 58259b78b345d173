//! LFU evicts the object with the fewest requests since it was stored.

use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::hooks::{NextVictims, PolicyHooks};
use crate::cache::learned::ClassFirstOptions;
use crate::cache::options::Options;
use crate::cache::order::{Rank, RankKey, RankQueue, ThresholdQueue};
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::rule::ClassifierRule;
use crate::cache::slot::{Slot, SlotTable};
use crate::cache::structures::SlotQueue;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    Ok(match options.read_rule(&[ClassifierRule::ClassFirst])? {
        None => Builder::with_hooks(|_| Lfu::default()),
        Some(_) => {
            ClassFirstOptions::read(options)?.builder::<ThresholdQueue, _>(Frequency::default)
        }
    })
}

/// Most objects are evicted without a hit. Those wait in a plain queue, and need no key.
#[derive(Default)]
struct Lfu {
    never_hit: SlotQueue,
    by_count: ThresholdQueue,
    /// The number of hits so far, which orders objects with equal counts by recency.
    hits: u64,
}

impl Policy for Lfu {
    #[inline]
    fn insert(&mut self, slot: Slot, _: &Access) {
        self.never_hit.push(slot);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        self.hits += 1;
        let requests = match self.by_count.get(slot) {
            Some(key) => key.rank(),
            None => {
                self.never_hit.remove(slot);
                1
            }
        };
        self.by_count
            .set(RankKey::new(requests + 1, self.hits, slot));
    }

    #[inline]
    fn evict(&mut self, _: &Access) -> Slot {
        self.never_hit.pop().unwrap_or_else(|| {
            let slot = self.by_count.lowest(self.hits + 1).expect(NOT_EMPTY).slot();
            self.by_count.remove(slot);
            slot
        })
    }

    fn remove(&mut self, slot: Slot) {
        match self.by_count.get(slot) {
            Some(_) => _ = self.by_count.remove(slot),
            None => self.never_hit.remove(slot),
        }
    }

    fn held(&self) -> Option<usize> {
        Some(self.never_hit.count() + self.by_count.count())
    }
}

impl PolicyHooks for Lfu {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.never_hit
            .prefetch_later_victim()
            .or_else(|| self.by_count.prefetch_later_victim())
    }

    fn prefetch_slot(&self, slot: Slot) {
        self.never_hit.prefetch_slot(slot);
        self.by_count.prefetch_slot(slot);
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        self.never_hit.next_victims()
    }
}

/// The rank of LFU: the number of requests since the object was stored, including the first.
#[derive(Default)]
pub(super) struct Frequency(SlotTable<u32>);

impl Rank for Frequency {
    #[inline]
    fn on_insert(&mut self, slot: Slot, _: &Access) -> u64 {
        self.0[slot] = 1;
        1
    }

    #[inline]
    fn on_hit(&mut self, slot: Slot, _: &Access) -> Option<u64> {
        let count = &mut self.0[slot];
        *count = count.saturating_add(1);
        Some(u64::from(*count))
    }
}
