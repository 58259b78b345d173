//! The order of nodes and keys on the identifier circle.
//!
//! Routing depends only on the order in which a key and some nodes lie. Every node that can take
//! part in a run is known when the run starts, so each identifier is replaced by its rank among the
//! nodes' identifiers. A rank takes four bytes and preserves the order that all 160 bits give.

use super::id::Id;
use crate::base::ids::PeerId;

/// A node, represented by the rank of its identifier. The node need not be in the ring at present.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node(pub(super) u32);

/// A key, represented by the rank of the first node at or after it, clockwise. That node owns the
/// key whenever the node is in the ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RingKey(pub(super) u32);

impl Node {
    /// The node's index in a table that has an entry for each node.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// The node's own identifier as a key.
    #[inline]
    pub(crate) fn key(self) -> RingKey {
        RingKey(self.0)
    }

    /// The clockwise distance from this node to `key`. It wraps at 2³² and not at the number of
    /// nodes, so it is good only for comparing with other distances.
    #[inline]
    pub(super) fn distance_to(self, key: RingKey) -> u32 {
        key.0.wrapping_sub(self.0)
    }

    /// Whether this node lies in the open interval `(after, before)`, clockwise.
    pub(super) fn is_between(self, after: Self, before: Self) -> bool {
        self != before && self.key().is_in(after, before)
    }
}

impl RingKey {
    /// Whether this key lies in the interval `(after, up_to]`, clockwise. The interval from a node
    /// to itself is the whole circle.
    #[inline]
    pub(crate) fn is_in(self, after: Node, up_to: Node) -> bool {
        after.distance_to(self).wrapping_sub(1) <= after.distance_to(up_to.key()).wrapping_sub(1)
    }

    /// Whether this key lies in the closed interval `[first, up_to]`, clockwise.
    pub(crate) fn is_in_closed(self, first: Self, up_to: Node) -> bool {
        self.0.wrapping_sub(first.0) <= up_to.0.wrapping_sub(first.0)
    }
}

/// The nodes of all peers, in the order of their identifiers.
#[derive(Debug)]
pub(crate) struct Layout {
    /// The identifier of each node.
    ids: Vec<Id>,
    /// The prefix of each of `ids`, stored separately so that a search reads less memory.
    prefixes: Vec<u64>,
    /// The peer that runs each node.
    peers: Vec<PeerId>,
    /// The nodes of peer 0, then those of peer 1, and so on.
    nodes_by_peer: Vec<Node>,
    virtual_nodes: usize,
}

impl Layout {
    /// Places `virtual_nodes` nodes for each peer. Node `v` of peer `p` has the identifier
    /// SHA-1(`seed/p/v`).
    pub(crate) fn new(peers: u32, virtual_nodes: u32, seed: u64) -> Self {
        // Before sorting, node `v` of peer `p` has the number `p * virtual_nodes + v`.
        let id_and_number = |number: u32| {
            let (peer, virtual_node) = (number / virtual_nodes, number % virtual_nodes);
            let name = format!("{seed}/{peer}/{virtual_node}");
            (Id::of(name.as_bytes()), number)
        };
        let mut sorted: Vec<_> = (0..peers * virtual_nodes).map(id_and_number).collect();
        sorted.sort_unstable();
        let mut nodes_by_peer = vec![Node(0); sorted.len()];
        for ((_, number), rank) in sorted.iter().zip(0..) {
            nodes_by_peer[*number as usize] = Node(rank);
        }
        let peers = sorted.iter().map(|(_, number)| number / virtual_nodes);
        Self {
            ids: sorted.iter().map(|(id, _)| *id).collect(),
            prefixes: sorted.iter().map(|(id, _)| id.prefix()).collect(),
            peers: peers.map(PeerId).collect(),
            nodes_by_peer,
            virtual_nodes: virtual_nodes as usize,
        }
    }

    /// The number of nodes.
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

    /// The peer that runs `node`.
    #[inline]
    pub(crate) fn peer(&self, node: Node) -> PeerId {
        self.peers[node.index()]
    }

    /// The nodes that `peer` runs.
    pub(crate) fn nodes_of(&self, peer: PeerId) -> &[Node] {
        &self.nodes_by_peer[peer.index() * self.virtual_nodes..][..self.virtual_nodes]
    }

    /// The node at which a peer's lookups start.
    #[inline]
    pub(crate) fn first_node(&self, peer: PeerId) -> Node {
        self.nodes_by_peer[peer.index() * self.virtual_nodes]
    }

    /// The key that represents `id`.
    pub(crate) fn key(&self, id: Id) -> RingKey {
        self.key_by_prefix(id.prefix(), || id)
    }

    /// The key that represents an identifier with this `prefix`. `whole_id` is called only in the
    /// rare case that a node's identifier has the same prefix.
    #[inline]
    pub(crate) fn key_by_prefix(&self, prefix: u64, whole_id: impl FnOnce() -> Id) -> RingKey {
        let mut rank = self.prefixes.partition_point(|other| *other < prefix);
        if self.prefixes.get(rank) == Some(&prefix) {
            let id = whole_id();
            rank = self.ids.partition_point(|other| *other < id);
        }
        self.key_at_rank(rank)
    }

    /// The key just after a node's identifier. Its owner is the node's successor.
    pub(super) fn key_after(&self, node: Node) -> RingKey {
        self.key_at_rank(node.index() + 1)
    }

    /// The key of `rank`, which wraps to 0 after the last node.
    fn key_at_rank(&self, rank: usize) -> RingKey {
        RingKey(if rank == self.len() { 0 } else { rank as u32 })
    }

    /// The number of fingers of `node` that start beyond `other`.
    pub(super) fn fingers_beyond(&self, node: Node, other: Node) -> usize {
        let gap = self.prefixes[other.index()].wrapping_sub(self.prefixes[node.index()]);
        // One is subtracted because the bits after the prefix may make the true gap shorter.
        gap.saturating_sub(1).leading_zeros() as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_of_160_bits_decides_which_node_owns_a_key() {
        let layout = Layout::new(8, 1, 0);
        let mut id = layout.id(Node(3));
        assert_eq!(layout.key(id), Node(3).key());
        id.suffix[2] += 1;
        assert_eq!(layout.key(id), Node(4).key());
    }
}
