//! Counts control messages and their bytes, by kind.

use super::measures::Traffic;
use crate::base::names::choice;
use crate::chord::{MaintenanceTask, MessageCost};

/// The IPv4 and UDP headers (28 bytes), and 12 bytes for the kind, a sequence number and the like.
const HEADER_BYTES: u64 = 40;
/// Every scheme names an object by a SHA-1 digest.
const KEY_BYTES: u64 = 20;
/// A node's address is its identifier, an IPv4 address and a port.
const ADDRESS_BYTES: u64 = 26;

choice! {
    /// The purpose of a control message. Results list the kinds in this order.
    pub(in crate::sim) enum MessageKind: "kind of message" {
        Lookup = "lookup",
        Query = "query",
        Fetch = "fetch",
        Publish = "publish",
        Unpublish = "unpublish",
        Republish = "republish",
        Replicate = "replicate",
        MoveKeys = "move-keys",
        HandOver = "handover",
        History = "history",
        Digest = "digest",
        Stabilize = "stabilize",
        Notify = "notify",
        FixFinger = "fix-finger",
        Join = "join",
        Leave = "leave",
    }
}

impl From<MaintenanceTask> for MessageKind {
    fn from(task: MaintenanceTask) -> Self {
        match task {
            MaintenanceTask::Stabilize => Self::Stabilize,
            MaintenanceTask::Notify => Self::Notify,
            MaintenanceTask::FixFinger => Self::FixFinger,
            MaintenanceTask::Join => Self::Join,
            MaintenanceTask::Leave => Self::Leave,
        }
    }
}

/// What a control message carries after its header. Payloads can be added.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct Payload {
    bytes: u64,
}

impl Payload {
    pub(in crate::sim) const EMPTY: Self = Self::bytes(0);

    /// The keys of `count` objects.
    pub(in crate::sim) const fn keys(count: u64) -> Self {
        Self::bytes(count * KEY_BYTES)
    }

    /// The addresses of `count` nodes.
    pub(in crate::sim) const fn addresses(count: u64) -> Self {
        Self::bytes(count * ADDRESS_BYTES)
    }

    /// Any other data.
    pub(in crate::sim) const fn bytes(bytes: u64) -> Self {
        Self { bytes }
    }
}

impl std::ops::Add for Payload {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::bytes(self.bytes + other.bytes)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct KindCounters {
    messages: u64,
    bytes: u64,
    hops: u64,
}

/// The control messages of one tier.
#[derive(Debug, Default)]
pub(in crate::sim) struct TrafficCounters {
    kinds: [KindCounters; MessageKind::ALL.len()],
    timeouts: u64,
}

impl TrafficCounters {
    /// Records `count` messages that each carry `payload`.
    #[inline]
    pub(in crate::sim) fn record_messages(
        &mut self,
        kind: MessageKind,
        count: u64,
        payload: Payload,
    ) {
        let counters = &mut self.kinds[kind as usize];
        counters.messages += count;
        counters.bytes += count * (HEADER_BYTES + payload.bytes);
    }

    /// Records a payload that is added to a message which is counted separately.
    #[inline]
    pub(in crate::sim) fn record_payload(&mut self, kind: MessageKind, payload: Payload) {
        self.kinds[kind as usize].bytes += payload.bytes;
    }

    /// Records `count` messages, already counted, that got no answer.
    #[inline]
    pub(in crate::sim) fn record_timeouts(&mut self, count: u64) {
        self.timeouts += count;
    }

    /// Records messages of the Chord protocol.
    #[inline]
    pub(in crate::sim) fn record_chord_messages(&mut self, kind: MessageKind, cost: MessageCost) {
        self.record_messages(kind, cost.messages, Payload::EMPTY);
        self.record_payload(
            kind,
            Payload::keys(cost.keys) + Payload::addresses(cost.addresses),
        );
        self.record_timeouts(cost.timeouts);
        self.kinds[kind as usize].hops += cost.hops;
    }

    pub(super) fn timeouts(&self) -> u64 {
        self.timeouts
    }

    /// The totals of each kind of which at least one message was sent.
    pub(super) fn by_kind(&self) -> Vec<Traffic> {
        (MessageKind::ALL.iter().zip(self.kinds))
            .filter(|(_, counters)| counters.messages > 0)
            .map(|(kind, counters)| Traffic {
                kind: kind.name().to_owned(),
                messages: counters.messages,
                bytes: counters.bytes,
                hops: counters.hops,
            })
            .collect()
    }
}
