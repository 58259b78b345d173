//! Where nodes and keys lie on the circle.
//!
//! Routing only ever asks in which order a key and some nodes lie. Every node that can take part
//! in a run is known at its start, so each identifier is replaced by its rank among theirs. That
//! keeps the order of all 160 bits in four bytes.

use super::Id;
use crate::base::ids::PeerId;

/// A node, present or not, by the rank of its identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node(pub(super) u32);

/// A key, by the number of node identifiers below it (0 beyond the last).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RingKey(pub(super) u32);

impl Node {
    /// The node as an index into a table.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// The node's own identifier as a key.
    #[inline]
    pub(crate) fn key(self) -> RingKey {
        RingKey(self.0)
    }

    /// How far on `key` lies, clockwise. Only the order of such distances has a meaning.
    #[inline]
    pub(super) fn to(self, key: RingKey) -> u32 {
        key.0.wrapping_sub(self.0)
    }

    /// Whether it lies strictly between the two, clockwise.
    pub(super) fn is_between(self, after: Self, before: Self) -> bool {
        self != before && self.key().is_in(after, before)
    }
}

impl RingKey {
    /// Whether it lies after one node and no further than another, clockwise. From a node to
    /// itself is the whole circle.
    #[inline]
    pub(crate) fn is_in(self, after: Node, up_to: Node) -> bool {
        after.to(self).wrapping_sub(1) <= after.to(up_to.key()).wrapping_sub(1)
    }

    /// Whether it lies at or after `first` and no further than `up_to`, clockwise.
    pub(crate) fn is_from(self, first: Self, up_to: Node) -> bool {
        self.0.wrapping_sub(first.0) <= up_to.0.wrapping_sub(first.0)
    }
}

/// The nodes of all peers, in order of identifier.
#[derive(Debug)]
pub(crate) struct Layout {
    ids: Vec<Id>,
    prefixes: Vec<u64>,
    peers: Vec<PeerId>,
    by_peer: Vec<Node>,
    virtual_nodes: usize,
}

impl Layout {
    /// Node `v` of peer `p` has the identifier SHA-1(`seed/p/v`).
    pub(crate) fn new(peers: u32, virtual_nodes: u32, seed: u64) -> Self {
        let named = |number: u32| {
            let (peer, copy) = (number / virtual_nodes, number % virtual_nodes);
            (Id::of(format!("{seed}/{peer}/{copy}").as_bytes()), number)
        };
        let mut nodes: Vec<_> = (0..peers * virtual_nodes).map(named).collect();
        nodes.sort_unstable();
        let mut by_peer = vec![Node(0); nodes.len()];
        for ((_, number), rank) in nodes.iter().zip(0..) {
            by_peer[*number as usize] = Node(rank);
        }
        let peers = nodes.iter().map(|(_, number)| number / virtual_nodes);
        Self {
            ids: nodes.iter().map(|(id, _)| *id).collect(),
            prefixes: nodes.iter().map(|(id, _)| id.prefix()).collect(),
            peers: peers.map(PeerId).collect(),
            by_peer,
            virtual_nodes: virtual_nodes as usize,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    /// All nodes, clockwise from 0.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> + Clone + use<> {
        (0..self.len() as u32).map(Node)
    }

    pub(crate) fn id(&self, node: Node) -> Id {
        self.ids[node.index()]
    }

    #[inline]
    pub(crate) fn peer(&self, node: Node) -> PeerId {
        self.peers[node.index()]
    }

    /// The nodes that a peer runs.
    pub(crate) fn nodes_of(&self, peer: PeerId) -> &[Node] {
        &self.by_peer[peer.index() * self.virtual_nodes..][..self.virtual_nodes]
    }

    /// The node at which a peer's lookups start.
    #[inline]
    pub(crate) fn first_node(&self, peer: PeerId) -> Node {
        self.by_peer[peer.index() * self.virtual_nodes]
    }

    pub(crate) fn key(&self, id: Id) -> RingKey {
        self.key_by_prefix(id.prefix(), || id)
    }

    /// The key of an identifier whose `whole` is asked for only if `prefix` equals a node's.
    #[inline]
    pub(crate) fn key_by_prefix(&self, prefix: u64, whole: impl FnOnce() -> Id) -> RingKey {
        let mut below = self.prefixes.partition_point(|other| *other < prefix);
        if self.prefixes.get(below) == Some(&prefix) {
            let id = whole();
            below = self.ids.partition_point(|other| *other < id);
        }
        self.wrapped(below)
    }

    /// The key just after a node's identifier.
    pub(super) fn key_after(&self, node: Node) -> RingKey {
        self.wrapped(node.index() + 1)
    }

    fn wrapped(&self, below: usize) -> RingKey {
        RingKey(if below == self.len() { 0 } else { below as u32 })
    }

    /// How many of a node's fingers start beyond `other`.
    pub(super) fn levels_beyond(&self, node: Node, other: Node) -> usize {
        let gap = self.prefixes[other.index()].wrapping_sub(self.prefixes[node.index()]);
        // Less one, since the bits after the prefix may shorten the gap.
        gap.saturating_sub(1).leading_zeros() as usize
    }
}
