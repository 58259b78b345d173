//! Random eviction: every object is equally likely to be the victim, whatever its size.

use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::options::Options;
use crate::cache::policy::Policy;
use crate::cache::slot::Slot;
use crate::cache::structures::RandomSet;

pub(in crate::cache) fn configure(_: &mut Options) -> Result<Builder> {
    Ok(Builder::new(|config| {
        RandomEviction(RandomSet::new(config.seed()))
    }))
}

struct RandomEviction(RandomSet<()>);

impl Policy for RandomEviction {
    fn insert(&mut self, slot: Slot, _: &Access) {
        self.0.insert(slot, ());
    }

    fn hit(&mut self, _: Slot, _: &Access) {}

    fn evict(&mut self, _: &Access) -> Slot {
        let (slot, ()) = self.0.draw();
        self.0.remove(slot);
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn held(&self) -> Option<usize> {
        Some(self.0.len())
    }
}
