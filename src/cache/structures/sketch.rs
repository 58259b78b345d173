//! TinyLFU's estimate of how often each object was requested recently.

use crate::ObjectId;
use crate::base::random::splitmix64;

/// A count-min sketch with conservative updates, whose counters saturate at 15. The sketch grows
/// with the number of cached objects, which a capacity in bytes does not tell in advance.
#[derive(Debug, Default)]
pub(in crate::cache) struct CountMinSketch {
    /// The length is a power of two.
    counters: Vec<u8>,
}

impl CountMinSketch {
    const MAX_COUNT: u8 = 15;
    const COUNTERS_PER_OBJECT: usize = 16;
    const MIN_COUNTERS: usize = 256;

    /// Grows the sketch to suit this number of objects. The counters are doubled by appending a
    /// copy, which preserves every estimate.
    #[inline]
    pub(in crate::cache) fn reserve(&mut self, objects: usize) {
        if self.counters.is_empty() {
            self.counters = vec![0; Self::MIN_COUNTERS];
        }
        while self.counters.len() < objects * Self::COUNTERS_PER_OBJECT {
            self.counters.extend_from_within(..);
        }
    }

    #[inline]
    fn cells(&self, object: ObjectId) -> [usize; 4] {
        let hash = splitmix64(object.0.into());
        let (first, stride) = (hash & 0xffff_ffff, hash >> 32 | 1);
        [0, 1, 2, 3].map(|row| (first + row * stride) as usize & (self.counters.len() - 1))
    }

    /// The estimate is never below the true count, up to 15. Call [`Self::reserve`] first.
    #[inline]
    pub(in crate::cache) fn estimate(&self, object: ObjectId) -> u8 {
        let counts = self.cells(object).map(|cell| self.counters[cell]);
        counts.into_iter().fold(Self::MAX_COUNT, u8::min)
    }

    #[inline]
    pub(in crate::cache) fn add(&mut self, object: ObjectId) {
        let count = Self::MAX_COUNT.min(self.estimate(object) + 1);
        for cell in self.cells(object) {
            self.counters[cell] = self.counters[cell].max(count);
        }
    }

    pub(in crate::cache) fn halve(&mut self) {
        self.counters.iter_mut().for_each(|count| *count /= 2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_survive_growth_saturate_at_fifteen_and_halve() {
        let mut sketch = CountMinSketch::default();
        let count = |object: u32| (object % 20) as u8;
        for object in 0..1_000 {
            sketch.reserve(1_000.max(object as usize * 8));
            (0..count(object)).for_each(|_| sketch.add(ObjectId(object)));
        }
        let errors = |sketch: &CountMinSketch, divisor: u8| {
            let error = |object| {
                let truth = count(object).min(15) / divisor;
                sketch
                    .estimate(ObjectId(object))
                    .checked_sub(truth)
                    .unwrap()
            };
            (0..1_000).filter(|object| error(*object) > 0).count()
        };
        assert!(errors(&sketch, 1) <= 5);
        sketch.halve();
        assert!(errors(&sketch, 2) <= 5);
    }
}
