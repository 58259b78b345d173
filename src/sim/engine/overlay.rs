//! The ring under a run's peers, with each object's key on it.

use crate::base::ids::PeerId;
use crate::chord::{Layout, Node, Protocol, Ring, RingKey};
use crate::sim::{RingNode, RingSnapshot, Run};
use crate::{ObjectId, Time};

pub(super) struct Overlay {
    pub(super) protocol: Protocol,
    pub(super) keys: Vec<RingKey>,
}

impl Overlay {
    pub(super) fn new(run: &Run, is_present: impl Fn(PeerId) -> bool, now: Time) -> Self {
        let settings = &run.settings.ring;
        let layout = Layout::new(run.peers(), settings.virtual_nodes, run.seed);
        let keys = run.workload.keys(&layout);
        let ring = Ring::new(layout, settings.successors, is_present);
        tracing::debug!(nodes = ring.member_count(), "ring set up");
        let protocol = Protocol::new(ring, settings.stabilize, run.seed, now);
        Self { protocol, keys }
    }

    /// The ring as it stands, with the longest of the first node's lookups of a few objects.
    pub(super) fn picture(&self, run: &Run) -> Option<RingSnapshot> {
        const SAMPLE: usize = 16;
        let (ring, layout) = (self.protocol.ring(), self.protocol.ring().layout());
        let members: Vec<_> = ring.members().collect();
        let asker = *members.first()?;
        let path = |(object, key): (u32, &RingKey)| {
            let mut path = vec![asker];
            ring.walk(asker, *key, |node| path.push(node));
            (ObjectId(object), path)
        };
        let paths = (0..).zip(&self.keys).take(SAMPLE).map(path);
        let (object, path) = paths.max_by_key(|(_, path)| path.len())?;
        let place = |node: Node| RingNode {
            peer: layout.peer(node).0,
            position: layout.id(node).position(),
        };
        let shown = members.len().min(RingSnapshot::MAX_NODES);
        let nodes = (0..shown).map(|step| members[step * members.len() / shown]);
        Some(RingSnapshot {
            node_count: members.len() as u32,
            nodes: nodes.map(place).collect(),
            key: run.workload.id(object).position(),
            path: path.into_iter().map(place).collect(),
        })
    }
}
