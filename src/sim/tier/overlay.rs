//! The Chord ring of a tier's peers, and each object's key on that ring.

use super::config::TierConfig;
use crate::ObjectId;
use crate::base::ids::PeerId;
use crate::chord::{self, Layout, Node, Protocol, Ring, RingKey};
use crate::sim::metrics::{RingNode, RingSnapshot};
use crate::sim::workload::Workload;

pub(super) struct Overlay {
    pub(super) protocol: Protocol,
    /// The key of each object.
    pub(super) keys: Vec<RingKey>,
}

impl Overlay {
    /// A ring of the present peers, with correct routing tables.
    pub(super) fn new(
        config: &TierConfig,
        settings: &chord::Settings,
        is_present: impl Fn(PeerId) -> bool,
    ) -> Self {
        let layout = Layout::new(config.peer_count(), settings.virtual_nodes, config.seed);
        let keys = config.workload.ring_keys(&layout);
        let ring = Ring::new(layout, settings.successors, is_present);
        tracing::debug!(nodes = ring.member_count(), "ring set up");
        let protocol = Protocol::new(ring, settings.stabilize, config.seed, config.timeline.start);
        Self { protocol, keys }
    }

    /// The ring as it is now, or `None` if it is empty. The sample lookup is the longest of the
    /// first node's lookups of the first few objects.
    pub(super) fn snapshot(&self, workload: &Workload) -> Option<RingSnapshot> {
        const SAMPLED_OBJECTS: usize = 16;
        let ring = self.protocol.ring();
        let members: Vec<_> = ring.members().collect();
        let first = *members.first()?;
        let lookup_path = |(object, key): (u32, &RingKey)| {
            let mut path = vec![first];
            ring.route(first, *key, |node| path.push(node));
            (ObjectId(object), path)
        };
        let paths = (0..).zip(&self.keys).take(SAMPLED_OBJECTS).map(lookup_path);
        let (object, path) = paths.max_by_key(|(_, path)| path.len())?;
        let describe = |node: Node| RingNode {
            peer: ring.layout().peer(node).0,
            position: ring.layout().id(node).position(),
        };
        let listed = members.len().min(RingSnapshot::MAX_NODES);
        let nodes = (0..listed).map(|step| members[step * members.len() / listed]);
        Some(RingSnapshot {
            node_count: members.len() as u32,
            nodes: nodes.map(describe).collect(),
            key: workload.chord_id(object).position(),
            path: path.into_iter().map(describe).collect(),
        })
    }
}
