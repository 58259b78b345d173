//! FIFO: the object that was stored first leaves, whatever its hits.

use crate::Result;
use crate::cache::hooks::{NextVictims, PolicyHooks};
use crate::cache::learned::{ClassRule, Rule};
use crate::cache::order::{NOT_EMPTY, Order, Rank, Shortlist};
use crate::cache::structures::Log;
use crate::cache::{Access, Builder, Options, Policy, Slot};

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    Ok(match options.rule(&[Rule::ClassFirst])? {
        None => Builder::with_hooks(|_| Fifo::<false>::default()),
        Some(_) => ClassRule::read(options)?.over::<Shortlist, _>(|_| Arrival),
    })
}

/// With `RENEWS`, a hit sends its object to the back of the queue, which makes it LRU.
#[derive(Default)]
pub(super) struct Fifo<const RENEWS: bool>(Log);

impl<const RENEWS: bool> Policy for Fifo<RENEWS> {
    #[inline]
    fn insert(&mut self, slot: Slot, _: &Access) {
        self.0.push(slot);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        if RENEWS {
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

impl<const RENEWS: bool> PolicyHooks for Fifo<RENEWS> {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.0.prefetch_later_victim()
    }

    fn prefetch_slot(&self, slot: Slot) {
        self.0.prefetch(slot);
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        self.0.prefetch_next_victims()
    }
}

impl<const RENEWS: bool> Order for Fifo<RENEWS> {
    fn lowest(&mut self) -> Slot {
        self.0.oldest().expect(NOT_EMPTY)
    }
}

/// FIFO as a rank: the time at which the object was stored.
struct Arrival;

impl Rank for Arrival {
    fn inserted(&mut self, _: Slot, access: &Access) -> u64 {
        access.time().0
    }

    fn hit(&mut self, _: Slot, _: &Access) -> Option<u64> {
        None
    }
}
