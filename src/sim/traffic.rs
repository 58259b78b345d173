//! Control messages by kind, and what they weigh.

use super::Traffic;
use crate::chord::{MaintenanceTask, MessageCost};

/// IPv4 and UDP headers (28 bytes), and 12 for the kind, a sequence number and the like.
const HEADER: u64 = 40;
/// A SHA-1 names an object, in every scheme.
const KEY: u64 = 20;
/// An identifier, an IPv4 address and a port.
const ADDRESS: u64 = 26;

macro_rules! kinds {
    ($($kind:ident = $name:literal),+ $(,)?) => {
        /// What a control message is for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kind { $($kind),+ }

        const NAMES: &[&str] = &[$($name),+];
    };
}

kinds! {
    Lookup = "lookup",
    Query = "query",
    Fetch = "fetch",
    Publish = "publish",
    Unpublish = "unpublish",
    Republish = "republish",
    Replicate = "replicate",
    MoveKeys = "move-keys",
    Handover = "handover",
    History = "history",
    Digest = "digest",
    Stabilize = "stabilize",
    Notify = "notify",
    FixFinger = "fix-finger",
    Join = "join",
    Leave = "leave",
}

impl From<MaintenanceTask> for Kind {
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

#[derive(Clone, Copy, Debug, Default)]
struct Row {
    messages: u64,
    bytes: u64,
    hops: u64,
}

#[derive(Debug, Default)]
pub(super) struct Ledger {
    rows: [Row; NAMES.len()],
    pub(super) timeouts: u64,
}

impl Ledger {
    #[inline]
    pub(super) fn count(&mut self, kind: Kind, cost: MessageCost) {
        let row = &mut self.rows[kind as usize];
        row.messages += cost.messages;
        row.bytes += cost.messages * HEADER + cost.keys * KEY + cost.addresses * ADDRESS;
        row.hops += cost.hops;
        self.timeouts += cost.timeouts;
    }

    /// Counts messages that each carry `payload` bytes.
    pub(super) fn count_bulk(&mut self, kind: Kind, messages: u64, payload: u64) {
        self.count(kind, MessageCost::messages(messages, 0, 0));
        self.rows[kind as usize].bytes += messages * payload;
    }

    /// Counts bytes that ride on messages which are counted already.
    pub(super) fn add_payload(&mut self, kind: Kind, bytes: u64) {
        self.rows[kind as usize].bytes += bytes;
    }

    /// The kinds that were sent.
    pub(super) fn traffic(&self) -> Vec<Traffic> {
        let sent = NAMES.iter().zip(self.rows).filter(|it| it.1.messages > 0);
        sent.map(|(name, row)| Traffic {
            kind: (*name).to_owned(),
            messages: row.messages,
            bytes: row.bytes,
            hops: row.hops,
        })
        .collect()
    }
}
