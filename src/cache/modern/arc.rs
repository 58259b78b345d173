//! ARC (Megiddo and Modha 2003): one LRU list for objects that were asked for once, one for the
//! others, and ghosts of each. A request for a ghost moves the target size of the first list in
//! favour of the list that lost it.
//!
//! Lists and target are measured in bytes, the paper's cases are gone through for each victim,
//! and its step of the target is multiplied by the ghost's size. With objects of one size this is
//! the paper's algorithm. With `step=byte` the step is not multiplied, which is nearer to
//! libCacheSim's results; the target then barely moves.

use crate::Result;
use crate::base::names::choice;
use crate::cache::order::NOT_EMPTY;
use crate::cache::structures::{Ghosts, Segments};
use crate::cache::{Access, Builder, Options, Policy, Slot};

/// The paper's T1 and B1.
const ONCE: usize = 0;
/// T2 and B2.
const AGAIN: usize = 1;

choice! {
    /// The unit in which the target moves.
    enum Step: "step" {
        Size = "size",
        Byte = "byte",
    }
}

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let summary = "the unit in which the target moves: the ghost's size, or a byte";
    let step = options.get("step", Step::Size, summary)?;
    Ok(Builder::new(move |config| Arc {
        lists: Segments::default(),
        ghosts: Ghosts::new(config),
        capacity: config.capacity().0,
        target: 0.0,
        step,
        ghost_of: None,
    }))
}

struct Arc {
    lists: Segments<2>,
    ghosts: Ghosts,
    capacity: u64,
    /// The paper's p.
    target: f64,
    step: Step,
    /// Where the object that is being stored had a ghost.
    ghost_of: Option<usize>,
}

impl Policy for Arc {
    fn admit(&mut self, access: &Access) -> bool {
        let bytes = [ONCE, AGAIN].map(|list| self.ghosts.bytes(list).max(1) as f64);
        self.ghost_of = self.ghosts.take(access.object());
        if let Some(list) = self.ghost_of {
            let unit = match self.step {
                Step::Size => access.size().0 as f64,
                Step::Byte => 1.0,
            };
            let step = unit * (bytes[1 - list] / bytes[list]).max(1.0);
            self.target += if list == ONCE { step } else { -step };
            self.target = self.target.clamp(0.0, self.capacity as f64);
        }
        true
    }

    fn insert(&mut self, slot: Slot, access: &Access) {
        let list = self.ghost_of.map_or(ONCE, |_| AGAIN);
        self.lists
            .insert(list, slot, access.object(), access.size().0);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        self.lists.renew(AGAIN, slot);
    }

    fn evict(&mut self, access: &Access) -> Slot {
        // The paper's case IV, a request that has no ghost, makes room among the ghosts.
        if self.ghost_of.is_none() {
            let first = self.lists.bytes(ONCE) + self.ghosts.bytes(ONCE) + access.size().0;
            if first <= self.capacity {
                let room = (self.capacity - first) + (self.capacity - self.lists.bytes(AGAIN));
                self.ghosts.trim(AGAIN, room);
            } else if !self.ghosts.forget_oldest(ONCE)
                && let Some(slot) = self.lists.oldest(ONCE)
            {
                self.lists.remove(slot);
                return slot;
            }
        }
        let once = self.lists.bytes(ONCE) as f64;
        let over = once > self.target || (once == self.target && self.ghost_of == Some(AGAIN));
        let list = if over { ONCE } else { AGAIN };
        let oldest = self.lists.oldest(list);
        let slot = oldest.or(self.lists.oldest(1 - list)).expect(NOT_EMPTY);
        let gone = self.lists.remove(slot);
        self.ghosts.push(gone.list(), gone.object, gone.size());
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.lists.remove(slot);
    }

    fn held(&self) -> Option<usize> {
        Some(self.lists.count())
    }
}
