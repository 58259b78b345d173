//! The objects held, sorted by value. The order is coarse, so that every operation takes constant
//! time.

use crate::base::prefetch::prefetch;
use crate::cache::structures::Lists;
use crate::cache::{Slot, SlotTable};

pub(super) use crate::cache::hand_over::{
    PRIORITY_STEPS_PER_DOUBLING as LEVELS_A_DOUBLING, Priority as Level,
    priority_from_log2 as level_of,
};

const LEVELS: usize = 256;

#[derive(Debug)]
pub(super) struct Shelves {
    level_of: SlotTable<Level>,
    levels: Lists<LEVELS>,
    bytes: [u64; LEVELS],
    /// No object is below this level.
    floor: Level,
    free: u64,
    held: usize,
}

impl Shelves {
    pub(super) fn new(capacity: u64) -> Self {
        Self {
            level_of: SlotTable::default(),
            levels: Lists::default(),
            bytes: [0; LEVELS],
            floor: Level::MAX,
            free: capacity,
            held: 0,
        }
    }

    #[inline]
    pub(super) fn put(&mut self, slot: Slot, size: u64, level: Level) {
        self.level_of[slot] = level;
        self.levels.push(level.into(), slot);
        self.bytes[usize::from(level)] += size;
        self.floor = self.floor.min(level);
        self.free -= size;
        self.held += 1;
    }

    #[inline]
    pub(super) fn take(&mut self, slot: Slot, size: u64) {
        self.levels.unlink(slot);
        self.bytes[usize::from(self.level_of[slot])] -= size;
        self.free += size;
        self.held -= 1;
    }

    /// The object that has been longest on the lowest level, and that level.
    #[inline]
    pub(super) fn cheapest(&mut self) -> Option<(Slot, Level)> {
        loop {
            let oldest = self.levels.oldest(self.floor.into());
            if oldest.is_some() || self.floor == Level::MAX {
                return oldest.map(|slot| (slot, self.floor));
            }
            self.floor += 1;
        }
    }

    /// The highest level that must give up an object to make room for `size` bytes; 0 if there
    /// is room. If there can be none, the highest of all.
    #[inline]
    pub(super) fn price(&self, size: u64) -> Level {
        let mut room = self.free;
        if room >= size {
            return 0;
        }
        let enough = |level: &Level| {
            room += self.bytes[usize::from(*level)];
            room >= size
        };
        (self.floor..Level::MAX).find(enough).unwrap_or(Level::MAX)
    }

    #[inline]
    pub(super) fn prefetch(&self, slot: Slot) {
        prefetch(&self.level_of[slot]);
        self.levels.prefetch(slot);
    }

    #[inline]
    pub(super) fn held(&self) -> usize {
        self.held
    }

    /// The objects on the levels, counted anew.
    pub(super) fn count(&self) -> usize {
        self.levels.count()
    }
}
