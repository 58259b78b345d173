//! The state of one iterative lookup, which decides the next node to query from the replies so far.
//!
//! The node that makes the lookup, the asker, sends every query itself. When a query times out, the
//! asker tries the next best entry of the last node that replied.
//!
//! One rule departs from Stoica et al. When a successor list names a node as the key's owner, that
//! node checks the key against its predecessor, and redirects the asker to the predecessor if the
//! key belongs there. The reason is that successor lists learn of a join much later than the new
//! node's successor does.

use smallvec::SmallVec;

use super::layout::{Node, RingKey};
use super::ring::{NextHop, Ring};

/// Whether a lookup continues after a reply or a timeout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LookupStatus {
    /// The asker must query [`Lookup::target`] next.
    InProgress,
    /// [`Lookup::target`] has accepted the key as its own.
    Found,
    /// The asker knows no other node to query.
    NoRoute,
}

#[derive(Debug)]
pub(super) struct Lookup {
    pub(super) asker: Node,
    pub(super) key: RingKey,
    /// The node to which the current query goes.
    pub(super) target: Node,
    /// The number of replies from nodes other than the asker.
    pub(super) hops: u32,
    pub(super) timeouts: u32,
    /// Whether `target` is expected to own the key, as opposed to being a step on the way.
    target_is_presumed_owner: bool,
    /// The presumed owner that redirected the asker to its predecessor. The asker returns to this
    /// node if the predecessor does not reply.
    redirected_by: Option<Node>,
    /// The nodes whose tables led to `target`. The last one is the closest to the key.
    path: SmallVec<[Node; 8]>,
    /// The nodes that must not be queried: those that timed out or were dead ends, and the asker if
    /// it is searching for its own successor.
    excluded: SmallVec<[Node; 4]>,
}

impl Lookup {
    /// A lookup whose first query goes to `first`. That is the asker itself, unless the asker is
    /// searching for its own successor through another node.
    pub(super) fn new(asker: Node, first: Node, key: RingKey) -> Self {
        Self {
            asker,
            key,
            target: first,
            hops: 0,
            timeouts: 0,
            target_is_presumed_owner: false,
            redirected_by: None,
            path: SmallVec::new(),
            excluded: (first != asker).then_some(asker).into_iter().collect(),
        }
    }

    /// Advances the lookup with the reply that the target gives from its tables.
    pub(super) fn handle_reply(&mut self, ring: &Ring) -> LookupStatus {
        let node = self.target;
        self.hops += u32::from(node != self.asker);
        if ring.owns(node, self.key) {
            return LookupStatus::Found;
        }
        if !self.target_is_presumed_owner {
            self.path.push(node);
            return self.choose_target(ring);
        }
        match ring.predecessor(node) {
            Some(predecessor) if !self.excluded.contains(&predecessor) => {
                self.redirected_by = Some(node);
                self.target = predecessor;
                LookupStatus::InProgress
            }
            _ => LookupStatus::Found,
        }
    }

    /// Advances the lookup after the target has failed to reply.
    pub(super) fn handle_timeout(&mut self, ring: &Ring) -> LookupStatus {
        self.timeouts += 1;
        self.excluded.push(self.target);
        match self.redirected_by.take() {
            Some(node) => {
                self.target = node;
                LookupStatus::InProgress
            }
            None => self.choose_target(ring),
        }
    }

    /// Takes the next target from the tables of the last node on the path. Backtracks if that node
    /// has no usable entry left.
    fn choose_target(&mut self, ring: &Ring) -> LookupStatus {
        while let Some(&node) = self.path.last() {
            if let Some(next_hop) = self.next_hop(ring, node) {
                (self.target, self.target_is_presumed_owner) = match next_hop {
                    NextHop::Owner(owner) => (owner, true),
                    NextHop::ClosestPreceding(preceding) => (preceding, false),
                };
                return LookupStatus::InProgress;
            }
            self.excluded.push(node);
            self.path.pop();
        }
        LookupStatus::NoRoute
    }

    /// The best next hop in the tables of `node` that is not excluded.
    fn next_hop(&self, ring: &Ring, node: Node) -> Option<NextHop> {
        let (key, successors) = (self.key, ring.successors(node));
        if self.excluded.is_empty() && !successors.is_empty() {
            return Some(ring.next_hop(node, key));
        }
        let is_usable = |other: Node| !self.excluded.contains(&other);
        let mut candidates = successors.iter().copied();
        if let Some(owner) = candidates.find(|&other| key.is_in(node, other) && is_usable(other)) {
            return Some(NextHop::Owner(owner));
        }
        // In a small ring the successor list holds every other node. If all the nodes from the key
        // onwards have failed, the key then belongs to `node` itself.
        let list_covers_ring = successors.last().copied() == ring.predecessor(node);
        if list_covers_ring && is_usable(node) {
            return Some(NextHop::Owner(node));
        }
        let known = successors.iter().copied().chain(ring.fingers(node));
        known
            .filter(|&other| !key.is_in(node, other) && is_usable(other))
            .min_by_key(|other| other.distance_to(key))
            .map(NextHop::ClosestPreceding)
    }
}
