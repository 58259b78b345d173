//! The ticks at which the cached objects are to be rescored.
//!
//! Every delay is rounded to a power of two, and each power has its own FIFO queue, which is
//! therefore sorted by due tick. An entry that is rescheduled or cancelled stays in its queue until
//! it is due or purged. It is recognised as stale because its slot has another due tick by then.

use std::collections::VecDeque;
use std::ops::Range;

use crate::base::prefetch::prefetch;
use crate::cache::slot::{Slot, SlotTable};

const MIN_DELAY_LOG2: u32 = 3;
const MAX_DELAY_LOG2: u32 = 30;
/// How far ahead in a queue an object is prefetched.
const PREFETCH_DISTANCE: usize = 8;

#[derive(Debug, Default)]
pub(super) struct RescoreSchedule {
    queues: Vec<VecDeque<(Slot, u64)>>,
    /// Each slot's current due tick, or 0 if it has none.
    due_ticks: SlotTable<u64>,
    /// The number of entries in all queues, including stale ones.
    queued: usize,
    queued_after_purge: usize,
}

impl RescoreSchedule {
    /// Schedules `slot` after `delay`, rounded down to a power of two, replacing any older entry.
    #[inline]
    pub(super) fn set(&mut self, slot: Slot, now: u64, delay: u64) {
        let delay_log2 = delay.max(1).ilog2().clamp(MIN_DELAY_LOG2, MAX_DELAY_LOG2);
        let queue = (delay_log2 - MIN_DELAY_LOG2) as usize;
        let due = now + (1 << delay_log2);
        if queue >= self.queues.len() {
            self.queues.resize_with(queue + 1, VecDeque::new);
        }
        self.queues[queue].push_back((slot, due));
        self.due_ticks[slot] = due;
        self.queued += 1;
    }

    #[inline]
    pub(super) fn cancel(&mut self, slot: Slot) {
        self.due_ticks[slot] = 0;
    }

    /// Whether an entry has been neither rescheduled nor cancelled.
    #[inline]
    pub(super) fn is_current(&self, slot: Slot, due: u64) -> bool {
        self.due_ticks[slot] == due
    }

    /// Drops the stale entries if they far outnumber the cached objects.
    #[inline]
    pub(super) fn purge_if_needed(&mut self, cached_objects: usize) {
        if self.queued > 2 * self.queued_after_purge + 4 * cached_objects + 64 {
            for queue in &mut self.queues {
                queue.retain(|(slot, due)| self.due_ticks[*slot] == *due);
            }
            self.queued = self.count();
            self.queued_after_purge = self.queued;
        }
    }

    /// The queues to check when the clock moves from `before` to `now`. A queue is checked four
    /// times per delay, so that objects are rescored in batches whose memory can be prefetched.
    #[inline]
    pub(super) fn queues_to_check(&self, before: u64, now: u64) -> Range<usize> {
        let highest_changed_bit = (before ^ now).ilog2() as usize;
        0..self.queues.len().min(highest_changed_bit)
    }

    /// Removes and returns the first entry of `queue`, if it is due. The entry may be stale.
    #[inline]
    pub(super) fn pop_due(&mut self, queue: usize, now: u64) -> Option<(Slot, u64)> {
        let queue = &mut self.queues[queue];
        let entry = *queue.front().filter(|(_, due)| *due <= now)?;
        queue.pop_front();
        self.queued -= 1;
        Some(entry)
    }

    #[inline]
    pub(super) fn slot_to_prefetch(&self, queue: usize) -> Option<Slot> {
        let (slot, _) = self.queues[queue].get(PREFETCH_DISTANCE)?;
        Some(*slot)
    }

    #[inline]
    pub(super) fn prefetch(&self, slot: Slot) {
        prefetch(&self.due_ticks[slot]);
    }

    /// Counts the entries in all queues, including stale ones.
    pub(super) fn count(&self) -> usize {
        self.queues.iter().map(VecDeque::len).sum()
    }
}
