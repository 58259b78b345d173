//! The part of `adaptive` that works with other peers. An object's statistics go wherever the
//! object goes, so a peer that releases an object keeps no ghost of it.

use bytemuck::{Pod, Zeroable};

use super::Objective;
use super::features::{Features, History, Stage};
use super::keeper::Keeper;
use super::learner::Watched;
use crate::cache::access::Access;
use crate::cache::hand_over::{
    Acquisition, Admission, HandOver, ObjectHistory, ObjectRecord, PRIORITY_STEPS_PER_DOUBLING,
    Priority,
};
use crate::cache::slot::Slot;
use crate::{Bytes, ObjectId};

/// A copy serves only some of its object's requests, so the object must be worth 16 times the
/// price of the space.
const COPY_MARGIN: Priority = 4 * PRIORITY_STEPS_PER_DOUBLING;

impl HandOver for Keeper {
    fn priority_unit(&self) -> &'static str {
        match self.objective {
            Objective::Hits => "hits per byte and tick",
            Objective::Bytes => "hits per tick",
        }
    }

    fn record(&self, slot: Slot) -> ObjectRecord {
        encode(&self.history(slot))
    }

    fn priority(&self, record: &ObjectRecord) -> Priority {
        decode(record).map_or(0, |stats| self.level(&stats))
    }

    fn price(&self, size: Bytes) -> Priority {
        self.shelves.price(size.0)
    }

    fn admit_or_release(&mut self, access: &Access, acquisition: Acquisition) -> Admission {
        let received = match acquisition {
            Acquisition::Miss => None,
            Acquisition::HandOver(record) => decode(record),
            Acquisition::Copy(record) => decode(record).map(|stats| History {
                is_copy: true,
                ..stats
            }),
        };
        let object = match received {
            Some(stats) => self.adopt(stats),
            None => self.miss(access),
        };
        if self.try_admit(object, received.is_none()) {
            Admission::Admitted
        } else {
            Admission::Declined(self.release(&object))
        }
    }

    fn evict_and_release(&mut self, _: &Access) -> (Slot, Option<ObjectRecord>) {
        let slot = self.victim();
        let object = self.take(slot);
        (slot, self.release(&object))
    }

    fn release_too_large(&mut self, access: &Access) -> Option<ObjectRecord> {
        let object = self.miss(access);
        self.release(&object)
    }

    fn wants_copy(&self, record: &ObjectRecord) -> bool {
        // Without readable statistics, the object goes through admission as any miss does.
        decode(record).is_none_or(|stats| {
            stats.features.stage() == Stage::Many
                && self.level(&stats) >= self.price(record.size).saturating_add(COPY_MARGIN)
        })
    }

    fn shares_history(&self) -> bool {
        true
    }

    fn clock(&self) -> u64 {
        self.learner.now
    }

    fn advance_clock(&mut self, clock: u64) {
        self.advance(clock);
    }

    fn keep_history(&mut self, record: &ObjectRecord) {
        if let Some(stats) = self.supersede_ghost(record) {
            let object = self.learner.watch(stats);
            self.bury(object);
        }
    }

    /// The next request has already happened, so there is nothing to learn from waiting for it.
    fn keep_history_during_fetch(&mut self, record: &ObjectRecord) {
        if let Some(stats) = self.supersede_ghost(record) {
            self.bury(stats.into());
        }
    }

    fn take_history(&mut self, object: ObjectId, was_requested: bool) -> Option<ObjectRecord> {
        let ghost = self.learner.unearth(object)?;
        self.learner.release(&ghost, was_requested);
        Some(encode(&ghost.history))
    }
}

impl Keeper {
    /// Stops tracking an object that leaves this peer. A copy has no record, because the peer
    /// with the original keeps the statistics.
    fn release(&mut self, object: &Watched) -> Option<ObjectRecord> {
        self.learner.release(object, false);
        (!object.history.is_copy).then(|| encode(&object.history))
    }

    /// Decodes a record, drops the older ghost of its object, and advances the clock to it.
    fn supersede_ghost(&mut self, record: &ObjectRecord) -> Option<History> {
        let stats = decode(record)?;
        self.take_history(record.object, false);
        self.advance(stats.last);
        Some(stats)
    }
}

/// The statistics of an object as a message carries them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct EncodedStats {
    last: u64,
    clients: u64,
    requests: u32,
    span: f32,
    mean_gap: f32,
    client: u32,
    features: [u8; Features::ENCODED_BYTES],
}

fn encode(stats: &History) -> ObjectRecord {
    ObjectRecord {
        object: stats.object,
        size: Bytes(stats.size),
        position: stats.position,
        history: ObjectHistory::encode(&EncodedStats {
            last: stats.last,
            clients: stats.clients,
            requests: stats.requests,
            span: stats.span,
            mean_gap: stats.mean_gap,
            client: stats.client,
            features: stats.features.to_bytes(),
        }),
    }
}

/// Returns `None` for a record that another policy wrote.
fn decode(record: &ObjectRecord) -> Option<History> {
    let encoded: EncodedStats = record.history.decode()?;
    Some(History {
        object: record.object,
        size: record.size.0,
        position: record.position,
        is_copy: false,
        last: encoded.last,
        clients: encoded.clients,
        requests: encoded.requests,
        span: encoded.span,
        mean_gap: encoded.mean_gap,
        client: encoded.client,
        features: Features::from_bytes(encoded.features),
    })
}
