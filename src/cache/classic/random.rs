//! Random: each object is as likely to leave as any other, whatever its size.

use crate::Result;
use crate::cache::structures::Bag;
use crate::cache::{Access, Builder, Options, Policy, Slot};

pub(in crate::cache) fn configure(_: &mut Options) -> Result<Builder> {
    Ok(Builder::new(|config| Random(Bag::new(config.seed()))))
}

struct Random(Bag<()>);

impl Policy for Random {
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
