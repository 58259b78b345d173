//! W-TinyLFU (Einziger, Friedman and Manes 2017) puts a small LRU window in front of a segmented
//! LRU cache. An object that leaves the window is a candidate for the main cache. It is admitted
//! only if a sketch of recent requests shows that it is as frequent as what it would displace.
//!
//! Sizes are handled as in the "aggregated victims" of Einziger, Eytan, Friedman and Manes (2022).
//! The segments are measured in bytes, and an object larger than the window is a candidate at once.
//! A candidate must match the total frequency of all the victims that it needs. Victims that
//! survive become the newest of their segment, so that they do not block every later candidate.
//!
//! The window's size is fixed. There is no doorkeeper, which would only save space.

use smallvec::SmallVec;

use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::options::Options;
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::slot::Slot;
use crate::cache::structures::{CountMinSketch, Segments};
use crate::{Result, Share};

const WINDOW: usize = 0;
const PROBATION: usize = 1;
const PROTECTED: usize = 2;
/// The victims that have lost to a candidate. They are evicted before the current store ends.
const DISPLACED: usize = 3;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let summary = "the window's share of the capacity";
    let window = options.get("window", Share::from_percent(1), summary)?;
    let summary = "the protected segment's share of the main part";
    let protected = options.get("protected", Share::from_percent(80), summary)?;
    let summary = "counts are halved after so many requests for each object held";
    let sample = options.within("sample", 10, 1..=1_000_000, summary)?;
    Ok(Builder::new(move |config| {
        let capacity = config.capacity().0;
        WTinyLfu {
            segments: Segments::default(),
            sketch: CountMinSketch::default(),
            capacity,
            window_capacity: window.of(capacity),
            protected_capacity: protected.of(capacity - window.of(capacity)),
            sample_factor: sample,
            peak_objects: 0,
            sketch_requests: 0,
        }
    }))
}

struct WTinyLfu {
    segments: Segments<4>,
    sketch: CountMinSketch,
    capacity: u64,
    window_capacity: u64,
    protected_capacity: u64,
    /// The sketch is halved after this many requests for each cached object.
    sample_factor: u64,
    peak_objects: u64,
    /// The number of requests in the sketch. It is halved whenever the sketch is.
    sketch_requests: u64,
}

impl WTinyLfu {
    fn record_request(&mut self, access: &Access) {
        self.sketch.add(access.object());
        self.sketch_requests += 1;
        if self.sketch_requests >= self.sample_factor * self.peak_objects.max(16) {
            self.sketch.halve();
            self.sketch_requests /= 2;
        }
    }

    fn frequency(&self, slot: Slot) -> u32 {
        self.sketch.estimate(self.segments[slot].object).into()
    }

    /// Returns the oldest object of `segment`, if the segment is larger than `max_bytes`.
    fn overflow(&self, segment: usize, max_bytes: u64) -> Option<Slot> {
        let oldest = self.segments.oldest(segment);
        oldest.filter(|_| self.segments.bytes(segment) > max_bytes)
    }

    /// Admits the objects that overflowed the window while the cache still had room.
    fn drain_window(&mut self) {
        while let Some(slot) = self.overflow(WINDOW, self.window_capacity) {
            self.segments.move_to_newest(PROBATION, slot);
        }
    }

    fn main_victims(&self) -> impl Iterator<Item = Slot> {
        let probation = self.segments.iter(PROBATION);
        probation.chain(self.segments.iter(PROTECTED))
    }

    /// Whether the candidate is at least as frequent as its victims together. The victims that were
    /// examined are added to `compared`.
    fn beats_victims(&self, candidate: Slot, compared: &mut SmallVec<[Slot; 16]>) -> bool {
        let size = self.segments[candidate].size;
        let main = self.segments.bytes(PROBATION) + self.segments.bytes(PROTECTED);
        let excess = (main + self.segments.bytes(WINDOW)).saturating_sub(self.capacity);
        let overflow = (main + size).saturating_sub(self.capacity - self.window_capacity);
        let mut needed_bytes = size.min(overflow).min(excess);
        let (frequency, mut victims_frequency) = (self.frequency(candidate), 0);
        let mut victims = self.main_victims();
        while needed_bytes > 0
            && victims_frequency <= frequency
            && let Some(victim) = victims.next()
        {
            compared.push(victim);
            victims_frequency += self.frequency(victim);
            needed_bytes = needed_bytes.saturating_sub(self.segments[victim].size);
        }
        needed_bytes == 0 && victims_frequency <= frequency
    }

    fn choose_victim(&mut self) -> Slot {
        loop {
            if let Some(slot) = self.segments.oldest(DISPLACED) {
                return slot;
            }
            let Some(candidate) = self.overflow(WINDOW, self.window_capacity) else {
                return self.main_victims().next().expect(NOT_EMPTY);
            };
            let mut compared = SmallVec::new();
            let wins = self.beats_victims(candidate, &mut compared);
            for slot in compared {
                let segment = if wins {
                    DISPLACED
                } else {
                    self.segments[slot].segment()
                };
                self.segments.move_to_newest(segment, slot);
            }
            if !wins {
                return candidate;
            }
            self.segments.move_to_newest(PROBATION, candidate);
        }
    }
}

impl Policy for WTinyLfu {
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.drain_window();
        self.peak_objects = self.peak_objects.max(slot.index() as u64 + 1);
        self.sketch.reserve(self.peak_objects as usize);
        self.record_request(access);
        self.segments.insert(WINDOW, slot, access);
        if access.size().0 > self.window_capacity {
            self.segments.move_to_oldest(slot);
        }
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.drain_window();
        self.record_request(access);
        if self.segments[slot].segment() == WINDOW {
            return self.segments.move_to_newest(WINDOW, slot);
        }
        self.segments.move_to_newest(PROTECTED, slot);
        while let Some(oldest) = self.overflow(PROTECTED, self.protected_capacity) {
            self.segments.move_to_newest(PROBATION, oldest);
        }
    }

    fn evict(&mut self, _: &Access) -> Slot {
        let slot = self.choose_victim();
        self.segments.remove(slot);
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.segments.remove(slot);
    }

    fn inserts_first(&self) -> bool {
        true
    }

    fn held(&self) -> Option<usize> {
        Some(self.segments.count())
    }
}
