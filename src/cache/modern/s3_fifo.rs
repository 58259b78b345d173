//! S3-FIFO (Yang et al. 2023) uses a small queue to filter out objects that are requested once.
//!
//! A new object joins the small queue. When it reaches the head, it moves to the main queue if it
//! has enough hits. Otherwise it is evicted and leaves a ghost, and if it returns while the ghost
//! exists, it goes straight to the main queue. An object at the head of the main queue is
//! reinserted once for each of its hits, up to three times.
//!
//! All three queues are measured in bytes. Two defaults go beyond the paper's pseudo-code, to match
//! the results of its authors' simulator, libCacheSim. First, an object larger than the small queue
//! is declined, because it would flush that queue; `admit_large` turns this off. Second, until the
//! first eviction, an object that finds the small queue full joins the main queue;
//! `fill_main=false` turns this off.

use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::hooks::PolicyHooks;
use crate::cache::options::Options;
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::slot::{Slot, SlotTable};
use crate::cache::structures::{GhostLists, SlotQueue};
use crate::{ObjectId, Result, Share};

const SMALL: usize = 0;
const MAIN: usize = 1;
const MAX_HITS: u8 = 3;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let small = options.within(
        "small",
        Share::from_percent(10),
        Share::from_per_mille(1)..=Share::from_percent(100),
        "the small queue's share of the capacity",
    )?;
    let summary = "the bytes of the ghosts, as a share of the capacity";
    let ghost = options.get("ghost", Share::from_percent(90), summary)?;
    let summary = "the hits that move an object to the main queue";
    let promote = options.within("promote", 2, 1..=MAX_HITS, summary)?;
    let summary = "store objects that are larger than the small queue";
    let admit_large = options.get("admit_large", false, summary)?;
    let summary = "until the first eviction, a full small queue overflows into the main one";
    let fill_main = options.get("fill_main", true, summary)?;
    Ok(Builder::with_hooks(move |config| {
        let capacity = config.capacity().0;
        S3Fifo {
            queues: Default::default(),
            bytes: [0; 2],
            entries: SlotTable::default(),
            hits: SlotTable::default(),
            ghosts: GhostLists::new(config),
            small_capacity: small.of(capacity),
            main_capacity: capacity - small.of(capacity),
            ghost_capacity: ghost.of(capacity),
            max_object_size: if admit_large {
                capacity
            } else {
                small.of(capacity)
            },
            hits_to_promote: promote,
            filling_main: fill_main,
            had_ghost: false,
            later_victim: None,
        }
    }))
}

#[derive(Clone, Copy, Default)]
struct S3FifoEntry {
    size: u64,
    object: ObjectId,
    queue: u8,
}

struct S3Fifo {
    queues: [SlotQueue; 2],
    bytes: [u64; 2],
    entries: SlotTable<S3FifoEntry>,
    /// The hit counts are kept apart from the entries, so that a hit touches little memory.
    hits: SlotTable<u8>,
    ghosts: GhostLists,
    small_capacity: u64,
    main_capacity: u64,
    ghost_capacity: u64,
    max_object_size: u64,
    hits_to_promote: u8,
    filling_main: bool,
    /// Whether the object that is being stored had a ghost.
    had_ghost: bool,
    later_victim: Option<Slot>,
}

impl S3Fifo {
    #[inline]
    fn push(&mut self, queue: usize, slot: Slot) {
        let entry = &mut self.entries[slot];
        entry.queue = queue as u8;
        self.bytes[queue] += entry.size;
        self.queues[queue].push(slot);
    }

    #[inline]
    fn pop(&mut self, queue: usize) -> Option<Slot> {
        if let Some(later_victim) = self.queues[queue].prefetch_later_victim() {
            self.entries.prefetch(later_victim);
            self.later_victim = Some(later_victim);
        }
        let slot = self.queues[queue].pop()?;
        self.bytes[queue] -= self.entries[slot].size;
        Some(slot)
    }

    /// Evicts the first object of the small queue that has too few hits, and promotes those ahead
    /// of it to the main queue.
    #[inline]
    fn evict_small(&mut self) -> Option<Slot> {
        loop {
            let slot = self.pop(SMALL)?;
            if std::mem::take(&mut self.hits[slot]) < self.hits_to_promote {
                let S3FifoEntry { object, size, .. } = self.entries[slot];
                self.ghosts.push(0, object, size);
                self.ghosts.trim(0, self.ghost_capacity);
                return Some(slot);
            }
            self.push(MAIN, slot);
        }
    }

    fn evict_main(&mut self) -> Slot {
        loop {
            let slot = self.pop(MAIN).expect(NOT_EMPTY);
            if self.hits[slot] == 0 {
                return slot;
            }
            self.hits[slot] -= 1;
            self.push(MAIN, slot);
        }
    }
}

impl Policy for S3Fifo {
    #[inline]
    fn admit(&mut self, access: &Access) -> bool {
        self.had_ghost = self.ghosts.remove(access.object()).is_some();
        access.size().0 <= self.max_object_size
    }

    #[inline]
    fn insert(&mut self, slot: Slot, access: &Access) {
        let overflows = self.filling_main && self.bytes[SMALL] >= self.small_capacity;
        let queue = if self.had_ghost || overflows {
            MAIN
        } else {
            SMALL
        };
        let entry = &mut self.entries[slot];
        (entry.object, entry.size) = (access.object(), access.size().0);
        self.hits[slot] = 0;
        self.push(queue, slot);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        let hits = &mut self.hits[slot];
        *hits = MAX_HITS.min(*hits + 1);
    }

    #[inline]
    fn evict(&mut self, _: &Access) -> Slot {
        self.filling_main = false;
        if self.bytes[MAIN] <= self.main_capacity
            && let Some(slot) = self.evict_small()
        {
            return slot;
        }
        self.evict_main()
    }

    fn remove(&mut self, slot: Slot) {
        let S3FifoEntry { size, queue, .. } = self.entries[slot];
        self.bytes[usize::from(queue)] -= size;
        self.queues[usize::from(queue)].remove(slot);
    }

    fn held(&self) -> Option<usize> {
        Some(self.queues.iter().map(SlotQueue::count).sum())
    }
}

impl PolicyHooks for S3Fifo {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.later_victim
    }
}
