//! The side of the policy that decides: what an object is worth, and whether it gets a place.

use super::Objective;
use super::features::History;
use super::learner::{Learner, Watched};
use super::math::log2;
use super::reviews::Reviews;
use super::shelves::{LEVELS_A_DOUBLING, Level, Shelves, level_of};
use crate::base::prefetch::prefetch;
use crate::cache::{Access, CacheConfig, Policy, Slot, SlotTable};

/// An object is first reviewed after its size has gone this many times into the capacity, in
/// ticks. So the objects that came lately and have had no review take about this part of it.
const UNREVIEWED: u64 = 16;
/// Each lead of so many levels over the last victim doubles the wait for a review, up to twice.
const SAFE_LEAD: Level = 2 * LEVELS_A_DOUBLING;
/// About how many of the last ticks make up the rate at which the cache fills.
const INFLOW_TICKS: u64 = 1 << 16;

#[derive(Debug)]
pub(super) struct Keeper {
    pub(super) objective: Objective,
    pub(super) capacity: u64,
    pub(super) learner: Learner,
    pub(super) shelves: Shelves,
    objects: SlotTable<Watched>,
    reviews: Reviews,
    /// The bytes stored since the tick beside them. Both are halved from time to time.
    inflow: (f32, u64),
    last_victim: Level,
    /// The newcomer, between its admission and its insertion.
    admitted: (Watched, Level),
}

impl Keeper {
    #[cold]
    pub(super) fn new(objective: Objective, config: &CacheConfig) -> Box<Self> {
        let capacity = config.capacity().0;
        Box::new(Self {
            objective,
            capacity,
            learner: Learner::new(config.seed()),
            shelves: Shelves::new(capacity),
            objects: SlotTable::default(),
            reviews: Reviews::default(),
            inflow: (0.0, 0),
            last_victim: 0,
            admitted: Default::default(),
        })
    }

    /// Moves the clock on to `now`, if that is later, and reviews the objects that are due.
    #[inline]
    pub(super) fn advance(&mut self, now: u64) {
        let before = self.learner.now;
        if now <= before {
            return;
        }
        self.learner.now = now;
        for queue in self.reviews.turns(before, now) {
            while let Some((slot, date)) = self.reviews.due(queue, now) {
                if let Some(soon) = self.reviews.soon(queue) {
                    self.prefetch(soon);
                }
                if self.reviews.stands(slot, date) {
                    self.review(slot);
                }
            }
        }
    }

    #[inline]
    fn prefetch(&self, slot: Slot) {
        prefetch(&self.objects[slot]);
        self.reviews.prefetch(slot);
        self.shelves.prefetch(slot);
    }

    #[inline]
    fn level_at(&self, worth: f32, history: &History) -> Level {
        level_of(match self.objective {
            Objective::Hits => worth - log2(history.size.max(1) as f32),
            Objective::Bytes => worth,
        })
    }

    /// What the object earns for a byte of space and a tick.
    #[inline]
    pub(super) fn level(&self, history: &History) -> Level {
        let age = self.learner.now.saturating_sub(history.last);
        self.level_at(self.learner.hazard.worth(&history.features, age), history)
    }

    /// Values an object that is held anew, and returns its level.
    #[inline]
    fn revalue(&mut self, slot: Slot) -> Level {
        let history = &self.objects[slot].history;
        let level = self.level(history);
        self.shelves.take(slot, history.size);
        self.shelves.put(slot, history.size, level);
        level
    }

    /// The new value stands until the object's age has doubled, or longer if it is far from
    /// being the next victim.
    #[inline]
    fn review(&mut self, slot: Slot) {
        let lead = self.revalue(slot).saturating_sub(self.last_victim);
        let (now, last) = (self.learner.now, self.objects[slot].history.last);
        let wait = (now - last) << (lead / SAFE_LEAD).min(2);
        self.reviews.plan(slot, now, wait);
    }

    /// Plans the first review after a request or a move.
    #[inline]
    fn plan_first_review(&mut self, slot: Slot) {
        let held = self.shelves.held();
        let share = self.capacity >> self.objects[slot].history.size.max(1).ilog2();
        self.reviews.tidy(held);
        self.reviews.plan(
            slot,
            self.learner.now,
            (share / UNREVIEWED).min(held as u64),
        );
    }

    #[inline]
    fn record_hit(&mut self, slot: Slot, access: &Access) {
        self.prefetch(slot);
        self.advance(self.learner.now + 1);
        self.learner.observe(&mut self.objects[slot], access);
        self.revalue(slot);
        self.plan_first_review(slot);
    }

    /// Takes in a request for an object that is not held.
    #[inline]
    pub(super) fn miss(&mut self, access: &Access) -> Watched {
        self.learner.ghosts.prefetch(access.object());
        if let Some((victim, _)) = self.shelves.cheapest() {
            self.learner
                .ghosts
                .prefetch(self.objects[victim].history.object);
        }
        self.advance(self.learner.now + 1);
        let ghost = self.learner.unearth(access.object());
        let mut object = ghost.unwrap_or_else(|| History::of(access).into());
        self.learner.observe(&mut object, access);
        object
    }

    /// Takes in an object that comes from another peer.
    pub(super) fn adopt(&mut self, history: History) -> Watched {
        self.advance(history.last);
        if let Some(ghost) = self.learner.unearth(history.object) {
            self.learner.release(&ghost, false);
        }
        self.learner.watch(history)
    }

    pub(super) fn history(&self, slot: Slot) -> History {
        self.objects[slot].history
    }

    /// Whether a newcomer beats all that would have to leave for it.
    #[inline]
    pub(super) fn try_admit(&mut self, object: Watched, was_requested: bool) -> bool {
        let history = &object.history;
        let (level, price) = (self.level(history), self.shelves.price(history.size));
        self.admitted = (object, level);
        level >= price && (price == 0 || !was_requested || self.lasts(history, price))
    }

    /// Whether an object that was just requested is worth `price` for long enough. Should it
    /// leave soon, its space would lie idle until other newcomers had filled it.
    #[inline]
    fn lasts(&self, history: &History, price: Level) -> bool {
        let (size, (bytes, since)) = (history.size as f32, self.inflow);
        let refill = (size / (bytes + size) * (self.learner.now - since) as f32) as u64;
        refill < 8 || {
            let worth = self.learner.hazard.worth_over(&history.features, refill);
            self.level_at(worth, history) >= price
        }
    }

    #[inline]
    fn insert_admitted(&mut self, slot: Slot) {
        let (object, level) = self.admitted;
        let (bytes, since) = &mut self.inflow;
        *bytes += object.history.size as f32;
        if self.learner.now - *since > INFLOW_TICKS {
            (*bytes, *since) = (*bytes / 2.0, since.midpoint(self.learner.now));
        }
        self.objects[slot] = object;
        self.shelves.put(slot, object.history.size, level);
        self.plan_first_review(slot);
    }

    #[inline]
    pub(super) fn victim(&mut self) -> Slot {
        let (slot, level) = self.shelves.cheapest().expect("the cache is not empty");
        self.last_victim = level;
        slot
    }

    #[inline]
    pub(super) fn take(&mut self, slot: Slot) -> Watched {
        self.shelves.take(slot, self.objects[slot].history.size);
        self.reviews.cancel(slot);
        if let Some((next, _)) = self.shelves.cheapest() {
            self.prefetch(next);
        }
        self.objects[slot]
    }

    #[inline]
    pub(super) fn bury(&mut self, object: Watched) {
        self.learner.bury(object, self.shelves.held());
    }
}

impl Policy for Keeper {
    #[inline]
    fn admit(&mut self, access: &Access) -> bool {
        let object = self.miss(access);
        let is_admitted = self.try_admit(object, true);
        if !is_admitted {
            self.bury(object);
        }
        is_admitted
    }

    #[inline]
    fn insert(&mut self, slot: Slot, _: &Access) {
        self.insert_admitted(slot);
    }

    #[inline]
    fn hit(&mut self, slot: Slot, access: &Access) {
        self.record_hit(slot, access);
    }

    #[inline]
    fn evict(&mut self, _: &Access) -> Slot {
        let slot = self.victim();
        self.remove(slot);
        slot
    }

    #[inline]
    fn remove(&mut self, slot: Slot) {
        let object = self.take(slot);
        self.bury(object);
    }
}
