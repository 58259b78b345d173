//! S3-FIFO (Yang et al. 2023): a small queue filters out objects that are asked for once.
//!
//! A newcomer joins the small queue. At its end, an object with enough hits moves to the main
//! queue; any other leaves a ghost, and goes straight to the main queue if it returns while that
//! lasts. At the end of the main queue an object goes round again for each hit, up to three.
//!
//! All three queues are measured in bytes. Two defaults go beyond the paper's pseudo-code, to give
//! the results of its authors' simulator, libCacheSim. An object larger than the small queue
//! would flush it, and is declined unless `admit_large` is set. And until the first eviction, what
//! finds the small queue full joins the main one, unless `fill_main` is turned off.

use crate::cache::hooks::PolicyHooks;
use crate::cache::order::NOT_EMPTY;
use crate::cache::structures::{Ghosts, Log};
use crate::cache::{Access, Builder, Options, Policy, Slot, SlotTable};
use crate::{ObjectId, Result, Share};

const SMALL: usize = 0;
const MAIN: usize = 1;
const MAX_HITS: u8 = 3;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let small = options.within(
        "small",
        Share::percent(10),
        Share::per_mille(1)..=Share::percent(100),
        "the small queue's share of the capacity",
    )?;
    let summary = "the bytes of the ghosts, as a share of the capacity";
    let ghost = options.get("ghost", Share::percent(90), summary)?;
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
            ghosts: Ghosts::new(config),
            small_bytes: small.of(capacity),
            main_bytes: capacity - small.of(capacity),
            ghost_bytes: ghost.of(capacity),
            largest: if admit_large {
                capacity
            } else {
                small.of(capacity)
            },
            promote,
            filling_main: fill_main,
            returning: false,
            soon: None,
        }
    }))
}

#[derive(Clone, Copy, Default)]
struct Entry {
    size: u64,
    object: ObjectId,
    queue: u8,
}

struct S3Fifo {
    queues: [Log; 2],
    bytes: [u64; 2],
    entries: SlotTable<Entry>,
    /// Apart from the entries, so that a hit touches little memory.
    hits: SlotTable<u8>,
    ghosts: Ghosts,
    small_bytes: u64,
    main_bytes: u64,
    ghost_bytes: u64,
    largest: u64,
    promote: u8,
    filling_main: bool,
    /// Whether the object that is being stored had a ghost.
    returning: bool,
    soon: Option<Slot>,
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
        if let Some(soon) = self.queues[queue].prefetch_later_victim() {
            self.entries.prefetch(soon);
            self.soon = Some(soon);
        }
        let slot = self.queues[queue].pop()?;
        self.bytes[queue] -= self.entries[slot].size;
        Some(slot)
    }

    /// The first object of the small queue that has not earned the main one.
    #[inline]
    fn evict_small(&mut self) -> Option<Slot> {
        loop {
            let slot = self.pop(SMALL)?;
            if std::mem::take(&mut self.hits[slot]) < self.promote {
                let Entry { object, size, .. } = self.entries[slot];
                self.ghosts.push(0, object, size);
                self.ghosts.trim(0, self.ghost_bytes);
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
        self.returning = self.ghosts.take(access.object()).is_some();
        access.size().0 <= self.largest
    }

    #[inline]
    fn insert(&mut self, slot: Slot, access: &Access) {
        let overflows = self.filling_main && self.bytes[SMALL] >= self.small_bytes;
        let queue = if self.returning || overflows {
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
        if self.bytes[MAIN] <= self.main_bytes
            && let Some(slot) = self.evict_small()
        {
            return slot;
        }
        self.evict_main()
    }

    fn remove(&mut self, slot: Slot) {
        let Entry { size, queue, .. } = self.entries[slot];
        self.bytes[usize::from(queue)] -= size;
        self.queues[usize::from(queue)].remove(slot);
    }

    fn held(&self) -> Option<usize> {
        Some(self.queues.iter().map(Log::count).sum())
    }
}

impl PolicyHooks for S3Fifo {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.soon
    }
}
