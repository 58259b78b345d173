//! FIFO evicts the object that was stored first, regardless of its hits.

use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::hooks::{NextVictims, PolicyHooks};
use crate::cache::learned::ClassFirstOptions;
use crate::cache::options::Options;
use crate::cache::order::{PeekVictim, Rank, ThresholdQueue};
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::rule::ClassifierRule;
use crate::cache::slot::Slot;
use crate::cache::structures::SlotQueue;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    Ok(match options.read_rule(&[ClassifierRule::ClassFirst])? {
        None => Builder::with_hooks(|_| Fifo::<false>::default()),
        Some(_) => ClassFirstOptions::read(options)?.builder::<ThresholdQueue, _>(|| InsertionTime),
    })
}

/// With `REQUEUE_ON_HIT`, a hit moves its object to the back of the queue, which gives LRU.
#[derive(Default)]
pub(super) struct Fifo<const REQUEUE_ON_HIT: bool>(SlotQueue);

impl<const REQUEUE_ON_HIT: bool> Policy for Fifo<REQUEUE_ON_HIT> {
    #[inline]
    fn insert(&mut self, slot: Slot, _: &Access) {
        self.0.push(slot);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        if REQUEUE_ON_HIT {
            self.0.remove(slot);
            self.0.push(slot);
        }
    }

    #[inline]
    fn evict(&mut self, _: &Access) -> Slot {
        self.0.pop().expect(NOT_EMPTY)
    }

    fn remove(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn held(&self) -> Option<usize> {
        Some(self.0.count())
    }
}

impl<const REQUEUE_ON_HIT: bool> PolicyHooks for Fifo<REQUEUE_ON_HIT> {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.0.prefetch_later_victim()
    }

    fn prefetch_slot(&self, slot: Slot) {
        self.0.prefetch_slot(slot);
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        self.0.next_victims()
    }
}

impl<const REQUEUE_ON_HIT: bool> PeekVictim for Fifo<REQUEUE_ON_HIT> {
    fn peek_victim(&mut self) -> Slot {
        self.0.oldest().expect(NOT_EMPTY)
    }
}

/// The rank for the class-first form of FIFO: the time at which the object was stored.
struct InsertionTime;

impl Rank for InsertionTime {
    fn on_insert(&mut self, _: Slot, access: &Access) -> u64 {
        access.time().0
    }

    fn on_hit(&mut self, _: Slot, _: &Access) -> Option<u64> {
        None
    }
}
