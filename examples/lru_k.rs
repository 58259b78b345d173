//! Defines a policy outside the crate and runs it in a ring: `cargo run --release --example lru_k`.
//!
//! LRU-K (O'Neil, O'Neil and Weikum 1993) evicts the object whose K-th most recent request is the
//! oldest. This version forgets an object's requests when the object is evicted.

use std::collections::{BTreeSet, VecDeque};

use coopcache::cache::{Access, Builder, Policy, Registry, Slot, SlotTable};
use coopcache::experiment::{Scenario, run};

#[derive(Default)]
struct LruK {
    k: usize,
    clock: u64,
    /// The clock at each object's last K requests, most recent first.
    requests: SlotTable<VecDeque<u64>>,
    /// The cached objects, with the next victim first.
    order: BTreeSet<(Option<u64>, u64, Slot)>,
}

impl LruK {
    /// Objects with fewer than K requests come first, and ties go to the least recently used.
    fn key(&self, slot: Slot) -> (Option<u64>, u64, Slot) {
        let requests = &self.requests[slot];
        (requests.get(self.k - 1).copied(), requests[0], slot)
    }

    fn record_request(&mut self, slot: Slot) {
        self.clock += 1;
        self.requests[slot].push_front(self.clock);
        self.requests[slot].truncate(self.k);
        self.order.insert(self.key(slot));
    }
}

impl Policy for LruK {
    fn insert(&mut self, slot: Slot, _: &Access) {
        self.requests[slot].clear();
        self.record_request(slot);
    }

    fn hit(&mut self, slot: Slot, _: &Access) {
        self.remove(slot);
        self.record_request(slot);
    }

    fn evict(&mut self, _: &Access) -> Slot {
        let (.., slot) = self.order.pop_first().expect("the cache is not empty");
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.order.remove(&self.key(slot));
    }
}

const SCENARIO: &str = r#"
policy = ["lru", { name = "lru-k", k = [1, 2, 3] }]
peers = 32
capacity = "2MiB"
cooperation = "directory"
[generate]
requests = 50000
"#;

fn main() -> coopcache::Result<()> {
    let mut registry = Registry::default();
    registry.register("lru-k", "oldest K-th last request", |options| {
        let k = options.within("k", 2, 1..=100, "which request counts")?;
        Ok(Builder::new(move |_| LruK {
            k,
            ..LruK::default()
        }))
    })?;
    let results = run(&Scenario::parse(SCENARIO)?, &registry)?;
    print!("{}", coopcache::report::table(&results));
    Ok(())
}
