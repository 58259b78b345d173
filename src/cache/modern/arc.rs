//! ARC (Megiddo and Modha 2003) keeps one LRU list for objects that were requested once and one for
//! the other objects, and a ghost list for each. A request for a ghost moves the target size of the
//! first list in favour of the list that evicted the object.
//!
//! Here the lists and the target are measured in bytes, the paper's cases are applied once for each
//! victim, and the step of the target is multiplied by the ghost's size. For objects of equal size
//! this is the paper's algorithm. With `step=byte` the step is not multiplied. That is closer to
//! libCacheSim's results, and the target then barely moves.

use crate::Result;
use crate::base::names::choice;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::options::Options;
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::slot::Slot;
use crate::cache::structures::{GhostLists, Segments};

/// The paper's T1 and B1.
const RECENT: usize = 0;
/// The paper's T2 and B2.
const FREQUENT: usize = 1;

choice! {
    /// The unit in which the target moves.
    enum TargetStep: "step" {
        Size = "size",
        Byte = "byte",
    }
}

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let summary = "the unit in which the target moves: the ghost's size, or a byte";
    let step = options.get("step", TargetStep::Size, summary)?;
    Ok(Builder::new(move |config| ArcPolicy {
        lists: Segments::default(),
        ghosts: GhostLists::new(config),
        capacity: config.capacity().0,
        target: 0.0,
        step,
        ghost_list: None,
    }))
}

struct ArcPolicy {
    lists: Segments<2>,
    ghosts: GhostLists,
    capacity: u64,
    /// The target size of the recent list, which is the paper's p.
    target: f64,
    step: TargetStep,
    /// The list in which the object that is being stored had a ghost.
    ghost_list: Option<usize>,
}

impl Policy for ArcPolicy {
    fn admit(&mut self, access: &Access) -> bool {
        let ghost_bytes = [RECENT, FREQUENT].map(|list| self.ghosts.bytes(list).max(1) as f64);
        self.ghost_list = self.ghosts.remove(access.object());
        if let Some(list) = self.ghost_list {
            let unit = match self.step {
                TargetStep::Size => access.size().0 as f64,
                TargetStep::Byte => 1.0,
            };
            let step = unit * (ghost_bytes[1 - list] / ghost_bytes[list]).max(1.0);
            self.target += if list == RECENT { step } else { -step };
            self.target = self.target.clamp(0.0, self.capacity as f64);
        }
        true
    }

    fn insert(&mut self, slot: Slot, access: &Access) {
        let list = self.ghost_list.map_or(RECENT, |_| FREQUENT);
        self.lists.insert(list, slot, access);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        self.lists.move_to_newest(FREQUENT, slot);
    }

    fn evict(&mut self, access: &Access) -> Slot {
        // In the paper's case IV, a request without a ghost first makes room in the ghost lists.
        if self.ghost_list.is_none() {
            let l1_bytes = self.lists.bytes(RECENT) + self.ghosts.bytes(RECENT) + access.size().0;
            if l1_bytes <= self.capacity {
                let room =
                    (self.capacity - l1_bytes) + (self.capacity - self.lists.bytes(FREQUENT));
                self.ghosts.trim(FREQUENT, room);
            } else if !self.ghosts.remove_oldest(RECENT)
                && let Some(slot) = self.lists.oldest(RECENT)
            {
                self.lists.remove(slot);
                return slot;
            }
        }
        // The paper's REPLACE.
        let recent_bytes = self.lists.bytes(RECENT) as f64;
        let over_target = recent_bytes > self.target
            || (recent_bytes == self.target && self.ghost_list == Some(FREQUENT));
        let list = if over_target { RECENT } else { FREQUENT };
        let oldest = self.lists.oldest(list);
        let slot = oldest.or(self.lists.oldest(1 - list)).expect(NOT_EMPTY);
        let evicted = self.lists.remove(slot);
        self.ghosts
            .push(evicted.segment(), evicted.object, evicted.size);
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.lists.remove(slot);
    }

    fn held(&self) -> Option<usize> {
        Some(self.lists.count())
    }
}
