//! The cached objects in a bucket queue, with one FIFO list for each priority. There are few
//! priorities, so every operation takes constant time.

use crate::base::prefetch::prefetch;
use crate::cache::hand_over::Priority;
use crate::cache::slot::{Slot, SlotTable};
use crate::cache::structures::SlotLists;

const BUCKET_COUNT: usize = Priority::MAX as usize + 1;

#[derive(Debug)]
pub(super) struct PriorityBuckets {
    priorities: SlotTable<Priority>,
    lists: SlotLists<BUCKET_COUNT>,
    /// The total size of the objects in each bucket.
    bytes: [u64; BUCKET_COUNT],
    /// All buckets below this priority are empty.
    lower_bound: Priority,
    free_bytes: u64,
    len: usize,
}

impl PriorityBuckets {
    pub(super) fn new(capacity: u64) -> Self {
        Self {
            priorities: SlotTable::default(),
            lists: SlotLists::default(),
            bytes: [0; BUCKET_COUNT],
            lower_bound: Priority::MAX,
            free_bytes: capacity,
            len: 0,
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, slot: Slot, size: u64, priority: Priority) {
        self.priorities[slot] = priority;
        self.lists.push(priority.into(), slot);
        self.bytes[usize::from(priority)] += size;
        self.lower_bound = self.lower_bound.min(priority);
        self.free_bytes -= size;
        self.len += 1;
    }

    #[inline]
    pub(super) fn remove(&mut self, slot: Slot, size: u64) {
        self.lists.remove(slot);
        self.bytes[usize::from(self.priorities[slot])] -= size;
        self.free_bytes += size;
        self.len -= 1;
    }

    /// Returns the oldest object of the lowest bucket that is not empty, and its priority.
    #[inline]
    pub(super) fn lowest(&mut self) -> Option<(Slot, Priority)> {
        loop {
            if let Some(slot) = self.lists.oldest(self.lower_bound.into()) {
                return Some((slot, self.lower_bound));
            }
            self.lower_bound = self.lower_bound.checked_add(1)?;
        }
    }

    /// The highest priority that must be evicted to make room for `size` bytes. The price is 0 if
    /// there is room already, and [`Priority::MAX`] if `size` exceeds the capacity.
    #[inline]
    pub(super) fn price(&self, size: u64) -> Priority {
        let mut room = self.free_bytes;
        if room >= size {
            return 0;
        }
        for priority in self.lower_bound..Priority::MAX {
            room += self.bytes[usize::from(priority)];
            if room >= size {
                return priority;
            }
        }
        Priority::MAX
    }

    #[inline]
    pub(super) fn prefetch(&self, slot: Slot) {
        prefetch(&self.priorities[slot]);
        self.lists.prefetch(slot);
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Counts the objects by walking the lists.
    pub(super) fn count(&self) -> usize {
        self.lists.count()
    }
}
