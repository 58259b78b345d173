//! The hand-over interface, with `adaptive` and with a policy that implements only the required
//! methods. The simulator's tests cover hand-over in a ring.

use super::*;
use crate::cache::hand_over::{HandOver, ObjectHistory, Priority};
use crate::cache::hooks::PolicyHooks;
use crate::cache::{Acquisition, Builder, ObjectRecord, Policy, Released, Slot};

/// FIFO for a cache of two objects of one byte. Every object has the same priority.
#[derive(Default)]
struct PlainFifo {
    queue: Vec<Slot>,
    records: [Option<ObjectRecord>; 2],
}

impl PlainFifo {
    const PRIORITY: Priority = 100;
}

impl Policy for PlainFifo {
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.queue.push(slot);
        self.records[slot.index()] = Some(ObjectRecord {
            object: access.object(),
            size: access.size(),
            position: access.position(),
            history: ObjectHistory::encode(&()),
        });
    }

    fn hit(&mut self, _: Slot, _: &Access) {}

    fn evict(&mut self, _: &Access) -> Slot {
        self.queue.remove(0)
    }

    fn remove(&mut self, slot: Slot) {
        self.queue.retain(|other| *other != slot);
    }
}

impl HandOver for PlainFifo {
    fn priority_unit(&self) -> &'static str {
        "constant"
    }

    fn record(&self, slot: Slot) -> ObjectRecord {
        self.records[slot.index()].unwrap()
    }

    fn priority(&self, _: &ObjectRecord) -> Priority {
        Self::PRIORITY
    }

    fn price(&self, size: Bytes) -> Priority {
        let has_room = self.queue.len() as u64 + size.0 <= 2;
        if has_room { 0 } else { Self::PRIORITY }
    }
}

impl PolicyHooks for PlainFifo {
    fn as_hand_over(&mut self) -> Option<&mut dyn HandOver> {
        Some(self)
    }
}

fn plain_fifo_cache() -> Cache {
    let mut registry = Registry::default();
    let configure = |_: &mut _| Ok(Builder::with_hooks(|_| PlainFifo::default()));
    registry.register("plain", "", configure).unwrap();
    Cache::new(
        &registry.policy("plain").unwrap(),
        CacheConfig::new(Bytes(2)),
    )
}

/// Stores every request of the case as a miss, and returns the records that were released.
fn store_all(cache: &mut Cache, case: &TestCase) -> Released {
    let (requests, mut cache) = (case.requests(), cache.hand_over().unwrap());
    let mut released = Released::new();
    for position in 0..case.trace.len() {
        cache.store(
            &requests.at(position),
            Acquisition::Miss,
            drop,
            &mut released,
        );
    }
    released
}

#[test]
fn a_policy_with_only_the_required_methods_hands_its_victim_to_a_peer_with_room() {
    let case = TestCase::plain(2, [(0, 1), (1, 1), (2, 1)]);
    let (mut full, mut empty) = (plain_fifo_cache(), plain_fifo_cache());
    let [record] = store_all(&mut full, &case)[..] else {
        panic!("exactly one object must be released");
    };
    assert_eq!((record.object, record.message_bytes()), (ObjectId(0), 9));

    let (mut sender, mut receiver) = (full.hand_over().unwrap(), empty.hand_over().unwrap());
    sender.receive_quote(PeerId(1), receiver.quote(Bytes(2)));
    assert_eq!(sender.choose_receiver(&record), None);
    sender.receive_quote(PeerId(1), receiver.quote(Bytes(0)));
    assert_eq!(sender.choose_receiver(&record), Some(PeerId(1)));
    assert!(receiver.accepts(&record) && !sender.accepts(&record));

    let requests = case.requests();
    let mut released = Released::new();
    let stored = receiver.store(
        &requests.at(0),
        Acquisition::HandOver(&record),
        drop,
        &mut released,
    );
    assert_eq!((stored, released.len()), (Stored::Kept, 0));
    assert!(!receiver.accepts(&record));
    assert!(receiver.record_of(record.object).is_none());
}

#[test]
fn quotes_and_histories_of_another_policy_are_ignored() {
    let case = TestCase::plain(2, [(0, 1), (1, 1), (2, 1)]);
    let mut plain = plain_fifo_cache();
    let record = store_all(&mut plain, &case)[0];
    let mut adaptive = Cache::new(&spec("adaptive"), case.config());
    let (mut plain, mut adaptive) = (plain.hand_over().unwrap(), adaptive.hand_over().unwrap());
    plain.receive_quote(PeerId(1), adaptive.quote(Bytes(0)));
    assert_eq!(plain.choose_receiver(&record), None);
    adaptive.keep_history(&record);
    assert!(adaptive.take_history(record.object, false).is_none());
}

#[test]
fn borrowing_the_hand_over_interface_changes_no_decision() {
    let case = TestCase::generated(3_000, 256 << 10, 1);
    let mut cache = Cache::new(&spec("adaptive"), case.config());
    assert!(cache.hand_over().is_some());
    assert!(case.run_in(cache).0 == case.run("adaptive").0);
}

#[test]
fn a_policy_declares_hand_over_exactly_if_it_implements_it() {
    for name in Registry::default().names() {
        let spec = spec(name);
        let mut cache = Cache::new(&spec, CacheConfig::new(Bytes(1)));
        assert_eq!(spec.hands_over(), cache.hand_over().is_some(), "{name}");
    }
}
