//! LHD (Beckmann, Chen and Cidon 2018): of a random sample, the object of least hit density
//! leaves. That is its chance of a hit, over its size times the time for which it is expected to
//! stay. Both are learned from the ages at which objects of its class were hit or evicted. The
//! class is the age at the last hit. A few objects, the explorers, are kept regardless, so that
//! hits at high ages can be seen at all.
//!
//! The paper's caches hold millions of objects, and a peer here may hold ten. So ages are binned
//! on a logarithmic scale, not coarsened to a linear one; the model is renewed in step with the
//! number of objects held, not every million requests; and a weak prior, which is LRU weighed by
//! size, decides where nothing has been seen.

use crate::cache::structures::Bag;
use crate::cache::{Access, Builder, Options, Policy, Slot};
use crate::{Result, Share};

/// The weight that past outcomes keep at each renewal.
const DECAY: f32 = 0.9;
/// The fewest requests between two renewals.
const SHORTEST_INTERVAL: u64 = 1_000;
/// The hits of one made-up outcome, whose lifetime is the object's age.
const PRIOR_HITS: f32 = 0.1;
/// One newcomer in so many becomes an explorer, while they have room.
const EXPLORER_ODDS: usize = 32;
/// An explorer is spared up to an age of so many times the number of objects held.
const EXPLORER_AGE: u64 = 100;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let summary = "how many objects are compared at an eviction";
    let samples = options.within("samples", 64, 1..=65_536, summary)?;
    let summary = "the explorers' share of the capacity";
    let explorers = options.get("explorers", Share::percent(1), summary)?;
    Ok(Builder::new(move |config| Lhd {
        objects: Bag::new(config.seed()),
        model: Model::default(),
        samples,
        explorer_room: explorers.of(config.capacity().0),
        clock: 0,
        renew_at: SHORTEST_INTERVAL,
    }))
}

/// Four bins for each doubling of an age, which is at least 1.
#[inline]
fn bin_of(age: u64) -> usize {
    (((age as f32).to_bits() - 1_f32.to_bits()) >> 21) as usize
}

/// The lowest age of a bin.
fn start_of(bin: usize) -> f32 {
    f32::from_bits(1_f32.to_bits() + ((bin as u32) << 21))
}

#[derive(Clone, Copy, Default)]
struct Bin {
    /// Lifetimes that ended at this age, and how many of them in a hit.
    ends: f32,
    hits: f32,
    /// Sums over the lifetimes that reached this age, as of the last renewal.
    hits_ahead: f32,
    time_ahead: f32,
}

/// The bins of each class, as far as they have been reached.
#[derive(Default)]
struct Model(Vec<Vec<Bin>>);

impl Model {
    fn record(&mut self, class: u8, age: u64, hit: bool) {
        let (class, bin) = (usize::from(class), bin_of(age));
        self.0.resize_with(self.0.len().max(class + 1), Vec::new);
        let bins = &mut self.0[class];
        bins.resize(bins.len().max(bin + 1), Bin::default());
        bins[bin].ends += 1.0;
        bins[bin].hits += f32::from(hit);
    }

    fn renew(&mut self) {
        for bins in &mut self.0 {
            let (mut ends, mut hits, mut time) = (0.0, 0.0, 0.0);
            for (number, bin) in bins.iter_mut().enumerate().rev() {
                time += (start_of(number + 1) - start_of(number)) * (ends + bin.ends / 2.0);
                ends += bin.ends;
                hits += bin.hits;
                (bin.hits_ahead, bin.time_ahead) = (hits, time);
                // Tiny numbers are slow to multiply, and count for nothing.
                let weight = if bin.ends < 1e-6 { 0.0 } else { DECAY };
                bin.ends *= weight;
                bin.hits *= weight;
            }
        }
    }

    /// Hits for each unit of time that an object stays from `age` on.
    #[inline]
    fn hit_rate(&self, class: u8, age: u64) -> f32 {
        let bins = self.0.get(usize::from(class));
        let bin = bins.and_then(|bins| bins.get(bin_of(age)));
        let (hits, time) = bin.map_or((0.0, 0.0), |bin| (bin.hits_ahead, bin.time_ahead));
        (hits + PRIOR_HITS) / (time + age as f32)
    }
}

#[derive(Clone, Copy)]
struct Object {
    size: u64,
    /// The clock at its last request.
    seen: u64,
    /// 0 before its first hit, then one class for each factor of four in the age at the last.
    class: u8,
    explorer: bool,
}

struct Lhd {
    objects: Bag<Object>,
    model: Model,
    samples: u32,
    explorer_room: u64,
    /// Requests served or stored.
    clock: u64,
    renew_at: u64,
}

impl Lhd {
    fn tick(&mut self) {
        self.clock += 1;
        if self.clock >= self.renew_at {
            self.model.renew();
            self.renew_at = self.clock + SHORTEST_INTERVAL.max(2 * self.objects.len() as u64);
        }
    }

    /// As of the request in hand, which the clock has not counted yet.
    #[inline]
    fn age(&self, object: &Object) -> u64 {
        self.clock + 1 - object.seen
    }

    /// The lower leaves first.
    #[inline]
    fn rank(&self, object: &Object) -> u32 {
        let age = self.age(object);
        let density = self.model.hit_rate(object.class, age) / object.size.max(1) as f32;
        let spared = object.explorer && age < EXPLORER_AGE * self.objects.len() as u64;
        u32::from(spared) << 31 | density.to_bits()
    }

    fn take(&mut self, slot: Slot) -> Object {
        let object = self.objects.remove(slot);
        self.explorer_room += if object.explorer { object.size } else { 0 };
        object
    }

    fn put(&mut self, slot: Slot, size: u64, class: u8) {
        self.tick();
        let explorer = self.objects.number_below(EXPLORER_ODDS) == 0 && size <= self.explorer_room;
        self.explorer_room -= if explorer { size } else { 0 };
        let object = Object {
            size,
            seen: self.clock,
            class,
            explorer,
        };
        self.objects.insert(slot, object);
    }
}

impl Policy for Lhd {
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.put(slot, access.size().0, 0);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        let object = self.take(slot);
        let age = self.age(&object);
        self.model.record(object.class, age, true);
        self.put(slot, object.size, 1 + age.ilog2() as u8 / 2);
    }

    fn evict(&mut self, _: &Access) -> Slot {
        self.objects.prefetch_draws(self.samples);
        let mut lowest = (u32::MAX, Slot::default());
        for _ in 0..self.samples {
            let (slot, object) = self.objects.draw();
            lowest = lowest.min((self.rank(&object), slot));
        }
        let object = self.take(lowest.1);
        self.model.record(object.class, self.age(&object), false);
        lowest.1
    }

    fn remove(&mut self, slot: Slot) {
        self.take(slot);
    }

    fn held(&self) -> Option<usize> {
        Some(self.objects.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_age_lies_in_its_bin() {
        for age in (1..5_000).chain([1 << 33]) {
            let bin = bin_of(age);
            assert!((start_of(bin)..start_of(bin + 1)).contains(&(age as f32)));
        }
    }

    #[test]
    fn the_hit_rate_is_hits_over_the_time_that_is_left() {
        // The middles of the bins from 64 to 80 and from 1,024 to 1,280.
        let mut model = Model::default();
        (0..3_000).for_each(|_| model.record(0, 72, true));
        (0..1_000).for_each(|_| model.record(0, 1_152, false));
        model.renew();
        let expected = 3_000.0 / (3_000.0 * (72.0 - 8.0) + 1_000.0 * (1_152.0 - 8.0));
        assert!((model.hit_rate(0, 8) / expected - 1.0).abs() < 1e-3);
        assert!(model.hit_rate(0, 128) < expected / 1e4);
    }
}
