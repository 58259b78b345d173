//! The part of `adaptive` that works with other peers. An object's statistics go wherever the
//! object goes, so a peer that releases an object keeps no ghost of it.

use bytemuck::{Pod, Zeroable};

use super::features::{HazardFeatures, ReuseStats, Stratum};
use super::policy::{Adaptive, Objective};
use super::reservoir::TrackedObject;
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

impl HandOver for Adaptive {
    fn priority_unit(&self) -> &'static str {
        match self.objective {
            Objective::Hits => "hits per byte and tick",
            Objective::Bytes => "hits per tick",
        }
    }

    fn record(&self, slot: Slot) -> ObjectRecord {
        encode(&self.objects[slot].stats)
    }

    fn priority(&self, record: &ObjectRecord) -> Priority {
        decode(record).map_or(0, |stats| self.priority_of(&stats))
    }

    fn price(&self, size: Bytes) -> Priority {
        self.buckets.price(size.0)
    }

    fn admit_or_release(&mut self, access: &Access, acquisition: Acquisition) -> Admission {
        let received = match acquisition {
            Acquisition::Miss => None,
            Acquisition::HandOver(record) => decode(record),
            Acquisition::Copy(record) => decode(record).map(|stats| ReuseStats {
                is_copy: true,
                ..stats
            }),
        };
        let object = match received {
            Some(stats) => self.adopt(stats),
            None => self.record_miss(access),
        };
        if self.try_admit(object, received.is_none()) {
            Admission::Admitted
        } else {
            Admission::Declined(self.release(&object))
        }
    }

    fn evict_and_release(&mut self, _: &Access) -> (Slot, Option<ObjectRecord>) {
        let slot = self.choose_victim();
        let object = self.take(slot);
        (slot, self.release(&object))
    }

    fn release_too_large(&mut self, access: &Access) -> Option<ObjectRecord> {
        let object = self.record_miss(access);
        self.release(&object)
    }

    fn wants_copy(&self, record: &ObjectRecord) -> bool {
        // Without readable statistics, the object goes through admission as any miss does.
        decode(record).is_none_or(|stats| {
            stats.features.stratum() == Stratum::Many
                && self.priority_of(&stats) >= self.price(record.size).saturating_add(COPY_MARGIN)
        })
    }

    fn shares_history(&self) -> bool {
        true
    }

    fn clock(&self) -> u64 {
        self.trainer.now
    }

    fn advance_clock(&mut self, clock: u64) {
        self.advance_to(clock);
    }

    fn keep_history(&mut self, record: &ObjectRecord) {
        if let Some(stats) = self.supersede_ghost(record) {
            let object = self.trainer.track(stats);
            self.insert_ghost(object);
        }
    }

    /// This opens no observation, because the next request for the object has already happened.
    fn keep_history_during_fetch(&mut self, record: &ObjectRecord) {
        if let Some(stats) = self.supersede_ghost(record) {
            self.insert_ghost(TrackedObject::unsampled(stats));
        }
    }

    fn take_history(&mut self, object: ObjectId, was_requested: bool) -> Option<ObjectRecord> {
        let ghost = self.trainer.ghosts.remove(object)?;
        self.trainer.close_observation(&ghost, was_requested);
        Some(encode(&ghost.stats))
    }
}

impl Adaptive {
    /// Begins to track an object that arrives from another peer, in place of any ghost of it.
    fn adopt(&mut self, stats: ReuseStats) -> TrackedObject {
        self.advance_to(stats.last_tick);
        self.drop_ghost(stats.object);
        self.trainer.track(stats)
    }

    fn drop_ghost(&mut self, object: ObjectId) {
        if let Some(ghost) = self.trainer.ghosts.remove(object) {
            self.trainer.close_observation(&ghost, false);
        }
    }

    /// Stops tracking an object that leaves this peer. A copy has no record, because the peer
    /// with the original keeps the statistics.
    fn release(&mut self, object: &TrackedObject) -> Option<ObjectRecord> {
        self.trainer.close_observation(object, false);
        (!object.stats.is_copy).then(|| encode(&object.stats))
    }

    /// Decodes a record, drops the older ghost of its object, and advances the clock to it.
    fn supersede_ghost(&mut self, record: &ObjectRecord) -> Option<ReuseStats> {
        let stats = decode(record)?;
        self.drop_ghost(record.object);
        self.advance_to(stats.last_tick);
        Some(stats)
    }
}

/// The statistics of an object as a message carries them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct EncodedStats {
    last_tick: u64,
    client_mask: u64,
    requests: u32,
    total_gap: f32,
    recent_gap: f32,
    last_client: u32,
    features: [u8; HazardFeatures::ENCODED_BYTES],
}

fn encode(stats: &ReuseStats) -> ObjectRecord {
    ObjectRecord {
        object: stats.object,
        size: Bytes(stats.size),
        position: stats.position,
        history: ObjectHistory::encode(&EncodedStats {
            last_tick: stats.last_tick,
            client_mask: stats.client_mask,
            requests: stats.requests,
            total_gap: stats.total_gap,
            recent_gap: stats.recent_gap,
            last_client: stats.last_client,
            features: stats.features.to_bytes(),
        }),
    }
}

/// Returns `None` for a record that another policy wrote.
fn decode(record: &ObjectRecord) -> Option<ReuseStats> {
    let encoded: EncodedStats = record.history.decode()?;
    Some(ReuseStats {
        object: record.object,
        size: record.size.0,
        position: record.position,
        is_copy: false,
        last_tick: encoded.last_tick,
        client_mask: encoded.client_mask,
        requests: encoded.requests,
        total_gap: encoded.total_gap,
        recent_gap: encoded.recent_gap,
        last_client: encoded.last_client,
        features: HazardFeatures::from_bytes(encoded.features),
    })
}
