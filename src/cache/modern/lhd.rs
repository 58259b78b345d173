//! LHD (Beckmann, Chen and Cidon 2018) evicts the object with the lowest hit density in a random
//! sample. The hit density is the probability of a hit, divided by the object's size and its
//! expected remaining time in the cache. The probability and the time are learned from the ages at
//! which objects of the same class were hit or evicted. An object's class depends on its age at its
//! last hit. A few objects, the explorers, are kept regardless of their density, so that hits at
//! high ages can be observed.
//!
//! The paper's caches hold millions of objects, and a peer here may hold ten. We therefore depart
//! from the paper in three ways. Ages are binned on a logarithmic scale instead of a linear one.
//! The model is reconfigured at intervals that depend on the number of cached objects, instead of
//! every million requests. And a weak prior, which amounts to LRU weighted by size, decides where
//! there is no data.

use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::options::Options;
use crate::cache::policy::Policy;
use crate::cache::slot::Slot;
use crate::cache::structures::RandomSet;
use crate::{Result, Share};

/// The weight that past observations keep at each reconfiguration.
const DECAY: f32 = 0.9;
/// The minimum number of requests between two reconfigurations.
const MIN_RECONFIGURATION_INTERVAL: u64 = 1_000;
/// The prior is one imaginary lifetime, as long as the object's age, with this many hits.
const PRIOR_HITS: f32 = 0.1;
/// One in this many stored or hit objects becomes an explorer, if the explorers' budget allows.
const EXPLORER_ODDS: usize = 32;
/// An explorer is spared until its age is this many times the number of cached objects.
const EXPLORER_AGE_FACTOR: u64 = 100;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let summary = "how many objects are compared at an eviction";
    let samples = options.within("samples", 64, 1..=65_536, summary)?;
    let summary = "the explorers' share of the capacity";
    let explorers = options.get("explorers", Share::from_percent(1), summary)?;
    Ok(Builder::new(move |config| Lhd {
        objects: RandomSet::new(config.seed()),
        model: HitDensityModel::default(),
        samples,
        explorer_budget: explorers.of(config.capacity().0),
        clock: 0,
        reconfigure_at: MIN_RECONFIGURATION_INTERVAL,
    }))
}

/// Returns the bin of an age, which must be at least 1. There are four bins for each doubling.
#[inline]
fn bin_of(age: u64) -> usize {
    (((age as f32).to_bits() - 1_f32.to_bits()) >> 21) as usize
}

/// The lowest age of a bin.
fn start_of(bin: usize) -> f32 {
    f32::from_bits(1_f32.to_bits() + ((bin as u32) << 21))
}

#[derive(Clone, Copy, Default)]
struct AgeBin {
    /// The number of lifetimes that ended at this age, and how many of them ended in a hit.
    lifetimes: f32,
    hits: f32,
    /// The hits and the time still to come, summed over the lifetimes that reached this age. Both
    /// are computed at each reconfiguration.
    remaining_hits: f32,
    remaining_time: f32,
}

/// The age bins of each class, up to the highest age observed.
#[derive(Default)]
struct HitDensityModel(Vec<Vec<AgeBin>>);

impl HitDensityModel {
    fn record(&mut self, class: u8, age: u64, hit: bool) {
        let (class, bin) = (usize::from(class), bin_of(age));
        self.0.resize_with(self.0.len().max(class + 1), Vec::new);
        let bins = &mut self.0[class];
        bins.resize(bins.len().max(bin + 1), AgeBin::default());
        bins[bin].lifetimes += 1.0;
        bins[bin].hits += f32::from(hit);
    }

    fn reconfigure(&mut self) {
        for bins in &mut self.0 {
            let (mut lifetimes, mut hits, mut time) = (0.0, 0.0, 0.0);
            for (index, bin) in bins.iter_mut().enumerate().rev() {
                time += (start_of(index + 1) - start_of(index)) * (lifetimes + bin.lifetimes / 2.0);
                lifetimes += bin.lifetimes;
                hits += bin.hits;
                (bin.remaining_hits, bin.remaining_time) = (hits, time);
                // Counts that no longer matter are zeroed, because subnormal numbers are slow.
                let weight = if bin.lifetimes < 1e-6 { 0.0 } else { DECAY };
                bin.lifetimes *= weight;
                bin.hits *= weight;
            }
        }
    }

    /// The expected hits per unit of remaining time, for an object of this class and age.
    #[inline]
    fn hit_rate(&self, class: u8, age: u64) -> f32 {
        let bins = self.0.get(usize::from(class));
        let bin = bins.and_then(|bins| bins.get(bin_of(age)));
        let (hits, time) = bin.map_or((0.0, 0.0), |bin| (bin.remaining_hits, bin.remaining_time));
        (hits + PRIOR_HITS) / (time + age as f32)
    }
}

#[derive(Clone, Copy)]
struct LhdEntry {
    size: u64,
    /// The clock at the object's last request.
    last_request: u64,
    /// The class is 0 before the first hit. After that, there is one class for each factor of four
    /// in the age at the last hit.
    class: u8,
    is_explorer: bool,
}

struct Lhd {
    objects: RandomSet<LhdEntry>,
    model: HitDensityModel,
    samples: u32,
    explorer_budget: u64,
    /// The number of inserts and hits so far.
    clock: u64,
    reconfigure_at: u64,
}

impl Lhd {
    fn tick(&mut self) {
        self.clock += 1;
        if self.clock >= self.reconfigure_at {
            self.model.reconfigure();
            self.reconfigure_at =
                self.clock + MIN_RECONFIGURATION_INTERVAL.max(2 * self.objects.len() as u64);
        }
    }

    /// The object's age at the current request, which the clock has not counted yet.
    #[inline]
    fn age(&self, object: &LhdEntry) -> u64 {
        self.clock + 1 - object.last_request
    }

    /// Orders objects by hit density, with the spared explorers above all others.
    #[inline]
    fn rank(&self, object: &LhdEntry) -> u32 {
        let age = self.age(object);
        let density = self.model.hit_rate(object.class, age) / object.size.max(1) as f32;
        let spared = object.is_explorer && age < EXPLORER_AGE_FACTOR * self.objects.len() as u64;
        u32::from(spared) << 31 | density.to_bits()
    }

    fn remove_entry(&mut self, slot: Slot) -> LhdEntry {
        let object = self.objects.remove(slot);
        self.explorer_budget += if object.is_explorer { object.size } else { 0 };
        object
    }

    fn insert_entry(&mut self, slot: Slot, size: u64, class: u8) {
        self.tick();
        let is_explorer =
            self.objects.draw_below(EXPLORER_ODDS) == 0 && size <= self.explorer_budget;
        self.explorer_budget -= if is_explorer { size } else { 0 };
        let object = LhdEntry {
            size,
            last_request: self.clock,
            class,
            is_explorer,
        };
        self.objects.insert(slot, object);
    }
}

impl Policy for Lhd {
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.insert_entry(slot, access.size().0, 0);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        let object = self.remove_entry(slot);
        let age = self.age(&object);
        self.model.record(object.class, age, true);
        self.insert_entry(slot, object.size, 1 + age.ilog2() as u8 / 2);
    }

    fn evict(&mut self, _: &Access) -> Slot {
        self.objects.prefetch_draws(self.samples);
        let mut lowest = (u32::MAX, Slot::default());
        for _ in 0..self.samples {
            let (slot, object) = self.objects.draw();
            lowest = lowest.min((self.rank(&object), slot));
        }
        let (_, victim) = lowest;
        let object = self.remove_entry(victim);
        self.model.record(object.class, self.age(&object), false);
        victim
    }

    fn remove(&mut self, slot: Slot) {
        self.remove_entry(slot);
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
    fn the_hit_rate_is_hits_divided_by_remaining_time() {
        // These ages are the middles of the bins from 64 to 80 and from 1,024 to 1,280.
        let mut model = HitDensityModel::default();
        (0..3_000).for_each(|_| model.record(0, 72, true));
        (0..1_000).for_each(|_| model.record(0, 1_152, false));
        model.reconfigure();
        let expected = 3_000.0 / (3_000.0 * (72.0 - 8.0) + 1_000.0 * (1_152.0 - 8.0));
        assert!((model.hit_rate(0, 8) / expected - 1.0).abs() < 1e-3);
        assert!(model.hit_rate(0, 128) < expected / 1e4);
    }
}
