//! The decisions of `adaptive`: the priority of an object, admission and eviction.

use super::buckets::PriorityBuckets;
use super::features::ReuseStats;
use super::math::fast_log2;
use super::reservoir::TrackedObject;
use super::schedule::RescoreSchedule;
use super::trainer::OnlineTrainer;
use crate::base::names::choice;
use crate::base::prefetch::prefetch;
use crate::cache::access::Access;
use crate::cache::config::CacheConfig;
use crate::cache::hand_over::{PRIORITY_STEPS_PER_DOUBLING, Priority, priority_from_log2};
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::slot::{Slot, SlotTable};

/// An object is first rescored after capacity / (16 × size) ticks. The objects that have not been
/// rescored since their last request therefore take about a sixteenth of the capacity.
const FIRST_RESCORE_DIVISOR: u64 = 16;
/// The delay until an object is rescored doubles if its priority exceeds the last victim's by this
/// margin, and doubles again at twice the margin.
const SAFE_MARGIN: Priority = 2 * PRIORITY_STEPS_PER_DOUBLING;
/// The rate at which the cache fills is measured over about this many ticks.
const FILL_RATE_WINDOW: u64 = 1 << 16;

choice! {
    /// The ratio that the policy maximises.
    pub(super) enum Objective: "objective" {
        Hits = "hits",
        Bytes = "bytes",
    }
}

#[derive(Debug)]
pub(super) struct Adaptive {
    pub(super) objective: Objective,
    capacity: u64,
    pub(super) trainer: OnlineTrainer,
    pub(super) buckets: PriorityBuckets,
    pub(super) objects: SlotTable<TrackedObject>,
    schedule: RescoreSchedule,
    /// The bytes that were stored since the tick `fill_start`. When that period grows too long,
    /// both the bytes and the period are halved.
    filled_bytes: f32,
    fill_start: u64,
    last_victim_priority: Priority,
    /// The new object and its priority, between its admission and its insertion.
    pending: (TrackedObject, Priority),
}

impl Adaptive {
    #[cold]
    pub(super) fn new(objective: Objective, config: &CacheConfig) -> Box<Self> {
        let capacity = config.capacity().0;
        Box::new(Self {
            objective,
            capacity,
            trainer: OnlineTrainer::new(config.seed()),
            buckets: PriorityBuckets::new(capacity),
            objects: SlotTable::default(),
            schedule: RescoreSchedule::default(),
            filled_bytes: 0.0,
            fill_start: 0,
            last_victim_priority: 0,
            pending: Default::default(),
        })
    }

    /// Sets the clock to `now`, if that is later, and rescores the objects that are due.
    #[inline]
    pub(super) fn advance_to(&mut self, now: u64) {
        let before = self.trainer.now;
        if now <= before {
            return;
        }
        self.trainer.now = now;
        for queue in self.schedule.queues_to_check(before, now) {
            while let Some((slot, due)) = self.schedule.pop_due(queue, now) {
                if let Some(later) = self.schedule.slot_to_prefetch(queue) {
                    self.prefetch(later);
                }
                if self.schedule.is_current(slot, due) {
                    self.rescore_and_reschedule(slot);
                }
            }
        }
    }

    /// The object's priority at its current age.
    #[inline]
    pub(super) fn priority_of(&self, stats: &ReuseStats) -> Priority {
        let age = self.trainer.now.saturating_sub(stats.last_tick);
        let log_hit_rate = self.trainer.model.log_hit_rate(&stats.features, age);
        self.priority_for_hit_rate(log_hit_rate, stats.size)
    }

    /// A priority is the gain per byte of space. A hit gains 1 or the object's size, depending on
    /// the objective.
    #[inline]
    fn priority_for_hit_rate(&self, log_hit_rate: f32, size: u64) -> Priority {
        priority_from_log2(match self.objective {
            Objective::Hits => log_hit_rate - fast_log2(size.max(1) as f32),
            Objective::Bytes => log_hit_rate,
        })
    }

    /// Moves a cached object to the bucket of its current priority, and returns that priority.
    #[inline]
    fn rescore(&mut self, slot: Slot) -> Priority {
        let stats = &self.objects[slot].stats;
        let priority = self.priority_of(stats);
        self.buckets.remove(slot, stats.size);
        self.buckets.insert(slot, stats.size, priority);
        priority
    }

    /// The new priority holds until the object's age has doubled, or longer if the object is far
    /// from being evicted.
    #[inline]
    fn rescore_and_reschedule(&mut self, slot: Slot) {
        let margin = self.rescore(slot).saturating_sub(self.last_victim_priority);
        let now = self.trainer.now;
        let age = now - self.objects[slot].stats.last_tick;
        self.schedule
            .set(slot, now, age << (margin / SAFE_MARGIN).min(2));
    }

    /// Schedules the first rescoring after a request or a hand-over.
    #[inline]
    fn schedule_first_rescore(&mut self, slot: Slot) {
        let cached_objects = self.buckets.len();
        let capacity_over_size = self.capacity >> self.objects[slot].stats.size.max(1).ilog2();
        let delay = (capacity_over_size / FIRST_RESCORE_DIVISOR).min(cached_objects as u64);
        self.schedule.purge_if_needed(cached_objects);
        self.schedule.set(slot, self.trainer.now, delay);
    }

    /// Records a request for an object that is not cached, and takes the object out of the ghosts.
    #[inline]
    pub(super) fn record_miss(&mut self, access: &Access) -> TrackedObject {
        self.trainer.ghosts.prefetch(access.object());
        if let Some((victim, _)) = self.buckets.lowest() {
            self.trainer
                .ghosts
                .prefetch(self.objects[victim].stats.object);
        }
        self.advance_to(self.trainer.now + 1);
        let ghost = self.trainer.ghosts.remove(access.object());
        let mut object = ghost.unwrap_or_else(|| TrackedObject::unsampled(ReuseStats::new(access)));
        self.trainer.record_request(&mut object, access);
        object
    }

    /// Decides whether a new object is worth the price of its space. [`Policy::insert`] must follow
    /// if it is.
    #[inline]
    pub(super) fn try_admit(&mut self, object: TrackedObject, was_requested: bool) -> bool {
        let stats = &object.stats;
        let (priority, price) = (self.priority_of(stats), self.buckets.price(stats.size));
        self.pending = (object, priority);
        priority >= price && (price == 0 || !was_requested || self.stays_worth(price, stats))
    }

    /// Whether an object that was just requested is worth `price` on average, over the time that
    /// other objects would take to refill its space. If the object were evicted sooner, that space
    /// would lie unused.
    #[inline]
    fn stays_worth(&self, price: Priority, stats: &ReuseStats) -> bool {
        let size = stats.size as f32;
        let fill_ticks = (self.trainer.now - self.fill_start) as f32;
        let refill_ticks = (size / (self.filled_bytes + size) * fill_ticks) as u64;
        // The hazard is constant within the first age bin, which the caller has already checked.
        if refill_ticks < 8 {
            return true;
        }
        let log_hit_rate = self
            .trainer
            .model
            .log_mean_hit_rate(&stats.features, refill_ticks);
        self.priority_for_hit_rate(log_hit_rate, stats.size) >= price
    }

    /// Returns the slot of lowest priority, which the caller must then remove.
    #[inline]
    pub(super) fn choose_victim(&mut self) -> Slot {
        let (slot, priority) = self.buckets.lowest().expect(NOT_EMPTY);
        self.last_victim_priority = priority;
        slot
    }

    /// Removes and returns a cached object, without keeping a ghost.
    #[inline]
    pub(super) fn take(&mut self, slot: Slot) -> TrackedObject {
        self.buckets.remove(slot, self.objects[slot].stats.size);
        self.schedule.cancel(slot);
        if let Some((next_victim, _)) = self.buckets.lowest() {
            self.prefetch(next_victim);
        }
        self.objects[slot]
    }

    #[inline]
    pub(super) fn insert_ghost(&mut self, object: TrackedObject) {
        self.trainer.insert_ghost(object, self.buckets.len());
    }

    #[inline]
    fn prefetch(&self, slot: Slot) {
        prefetch(&self.objects[slot]);
        self.schedule.prefetch(slot);
        self.buckets.prefetch(slot);
    }
}

impl Policy for Adaptive {
    #[inline]
    fn admit(&mut self, access: &Access) -> bool {
        let object = self.record_miss(access);
        let is_admitted = self.try_admit(object, true);
        if !is_admitted {
            self.insert_ghost(object);
        }
        is_admitted
    }

    #[inline]
    fn insert(&mut self, slot: Slot, _: &Access) {
        let (object, priority) = self.pending;
        self.filled_bytes += object.stats.size as f32;
        if self.trainer.now - self.fill_start > FILL_RATE_WINDOW {
            self.filled_bytes /= 2.0;
            self.fill_start = self.fill_start.midpoint(self.trainer.now);
        }
        self.objects[slot] = object;
        self.buckets.insert(slot, object.stats.size, priority);
        self.schedule_first_rescore(slot);
    }

    #[inline]
    fn hit(&mut self, slot: Slot, access: &Access) {
        self.prefetch(slot);
        self.advance_to(self.trainer.now + 1);
        self.trainer.record_request(&mut self.objects[slot], access);
        self.rescore(slot);
        self.schedule_first_rescore(slot);
    }

    #[inline]
    fn evict(&mut self, _: &Access) -> Slot {
        let slot = self.choose_victim();
        self.remove(slot);
        slot
    }

    #[inline]
    fn remove(&mut self, slot: Slot) {
        let object = self.take(slot);
        self.insert_ghost(object);
    }

    fn held(&self) -> Option<usize> {
        Some(self.buckets.count())
    }
}
