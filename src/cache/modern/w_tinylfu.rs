//! W-TinyLFU (Einziger, Friedman and Manes 2017): a small LRU window before a segmented LRU. An
//! object that falls out of the window enters the main part only if a sketch of recent requests
//! says that it is asked for as often as what it would displace.
//!
//! Sizes are handled after the "aggregated victims" of Einziger, Eytan, Friedman and Manes
//! (2022). The parts are measured in bytes. An object larger than the window is a candidate at
//! once. A candidate must match the sum over all the victims that it needs, and victims that win
//! become the newest of their segment, so that they do not block every candidate in turn.
//!
//! The window is fixed, and there is no doorkeeper, which only saves space.

use smallvec::SmallVec;

use crate::cache::order::NOT_EMPTY;
use crate::cache::structures::{Segments, Sketch};
use crate::cache::{Access, Builder, Options, Policy, Slot};
use crate::{Result, Share};

const WINDOW: usize = 0;
const PROBATION: usize = 1;
const PROTECTED: usize = 2;
/// Victims that have lost to a candidate, and leave before the store in hand ends.
const BEATEN: usize = 3;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let summary = "the window's share of the capacity";
    let window = options.get("window", Share::percent(1), summary)?;
    let summary = "the protected segment's share of the main part";
    let protected = options.get("protected", Share::percent(80), summary)?;
    let summary = "counts are halved after so many requests for each object held";
    let sample = options.within("sample", 10, 1..=1_000_000, summary)?;
    Ok(Builder::new(move |config| {
        let capacity = config.capacity().0;
        WTinyLfu {
            lists: Segments::default(),
            sketch: Sketch::default(),
            capacity,
            window_bytes: window.of(capacity),
            protected_bytes: protected.of(capacity - window.of(capacity)),
            sample,
            most_held: 0,
            counted: 0,
        }
    }))
}

struct WTinyLfu {
    lists: Segments<4>,
    sketch: Sketch,
    capacity: u64,
    window_bytes: u64,
    protected_bytes: u64,
    sample: u64,
    most_held: u64,
    /// The requests in the sketch; halved with it.
    counted: u64,
}

impl WTinyLfu {
    fn count(&mut self, access: &Access) {
        self.sketch.add(access.object());
        self.counted += 1;
        if self.counted >= self.sample * self.most_held.max(16) {
            self.sketch.halve();
            self.counted /= 2;
        }
    }

    fn frequency(&self, slot: Slot) -> u32 {
        self.sketch.estimate(self.lists[slot].object).into()
    }

    /// The oldest of `list`, if that takes more than `bytes`.
    fn overflow(&self, list: usize, bytes: u64) -> Option<Slot> {
        let oldest = self.lists.oldest(list);
        oldest.filter(|_| self.lists.bytes(list) > bytes)
    }

    /// What overflowed the window while the cache had room needs no contest.
    fn drain_window(&mut self) {
        while let Some(slot) = self.overflow(WINDOW, self.window_bytes) {
            self.lists.renew(PROBATION, slot);
        }
    }

    fn main_victims(&self) -> impl Iterator<Item = Slot> {
        let probation = self.lists.slots(PROBATION);
        probation.chain(self.lists.slots(PROTECTED))
    }

    /// Whether the candidate wins. Its `rivals` are the victims that it was compared with.
    fn contest(&self, candidate: Slot, rivals: &mut SmallVec<[Slot; 16]>) -> bool {
        let size = self.lists[candidate].size();
        let main = self.lists.bytes(PROBATION) + self.lists.bytes(PROTECTED);
        let excess = (main + self.lists.bytes(WINDOW)).saturating_sub(self.capacity);
        let overflow = (main + size).saturating_sub(self.capacity - self.window_bytes);
        let mut missing = size.min(overflow).min(excess);
        let (frequency, mut against) = (self.frequency(candidate), 0);
        let mut victims = self.main_victims();
        while missing > 0
            && against <= frequency
            && let Some(victim) = victims.next()
        {
            rivals.push(victim);
            against += self.frequency(victim);
            missing = missing.saturating_sub(self.lists[victim].size());
        }
        missing == 0 && against <= frequency
    }

    fn victim(&mut self) -> Slot {
        loop {
            if let Some(slot) = self.lists.oldest(BEATEN) {
                return slot;
            }
            let Some(candidate) = self.overflow(WINDOW, self.window_bytes) else {
                return self.main_victims().next().expect(NOT_EMPTY);
            };
            let mut rivals = SmallVec::new();
            let wins = self.contest(candidate, &mut rivals);
            for rival in rivals {
                let list = if wins {
                    BEATEN
                } else {
                    self.lists[rival].list()
                };
                self.lists.renew(list, rival);
            }
            if !wins {
                return candidate;
            }
            self.lists.renew(PROBATION, candidate);
        }
    }
}

impl Policy for WTinyLfu {
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.drain_window();
        self.most_held = self.most_held.max(slot.index() as u64 + 1);
        self.sketch.reserve(self.most_held as usize);
        self.count(access);
        self.lists
            .insert(WINDOW, slot, access.object(), access.size().0);
        if access.size().0 > self.window_bytes {
            self.lists.expose(slot);
        }
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.drain_window();
        self.count(access);
        if self.lists[slot].list() == WINDOW {
            return self.lists.renew(WINDOW, slot);
        }
        self.lists.renew(PROTECTED, slot);
        while let Some(oldest) = self.overflow(PROTECTED, self.protected_bytes) {
            self.lists.renew(PROBATION, oldest);
        }
    }

    fn evict(&mut self, _: &Access) -> Slot {
        let slot = self.victim();
        self.lists.remove(slot);
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.lists.remove(slot);
    }

    fn inserts_first(&self) -> bool {
        true
    }

    fn held(&self) -> Option<usize> {
        Some(self.lists.count())
    }
}
