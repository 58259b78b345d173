//! An iterative lookup as its asker sees it: whom to ask next, given who has answered so far.
//!
//! The asker goes round a node that stays silent by the next best entry of the last node that
//! answered. Unlike in Stoica et al., the node that a list names as the owner checks the key
//! against its predecessor and passes the asker back to it, since lists lag far behind joins.

use smallvec::SmallVec;

use super::ring::Advice;
use super::{Node, Ring, RingKey};

/// What the asker does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    /// It asks [`Lookup::asked`].
    Ask,
    /// [`Lookup::asked`] has taken the key for its own.
    Found,
    /// It knows nobody else to ask.
    Lost,
}

#[derive(Debug)]
pub(super) struct Lookup {
    pub(super) asker: Node,
    pub(super) key: RingKey,
    pub(super) asked: Node,
    /// Other nodes that answered.
    pub(super) hops: u32,
    pub(super) timeouts: u32,
    asked_as_owner: bool,
    /// The node that passed the asker back to its predecessor.
    passed_by: Option<Node>,
    /// The nodes whose advice led here, the closest to the key last.
    guides: SmallVec<[Node; 8]>,
    useless: SmallVec<[Node; 4]>,
}

impl Lookup {
    /// A lookup that begins by asking `first`: the asker itself, if it is in the ring.
    pub(super) fn new(asker: Node, first: Node, key: RingKey) -> Self {
        Self {
            asker,
            key,
            asked: first,
            hops: 0,
            timeouts: 0,
            asked_as_owner: false,
            passed_by: None,
            guides: SmallVec::new(),
            useless: (first != asker).then_some(asker).into_iter().collect(),
        }
    }

    /// The node that was asked has answered from its tables.
    pub(super) fn answered(&mut self, ring: &Ring) -> Progress {
        let node = self.asked;
        self.hops += u32::from(node != self.asker);
        if ring.owns(node, self.key) {
            return Progress::Found;
        }
        if !self.asked_as_owner {
            self.guides.push(node);
            return self.choose(ring);
        }
        match ring.predecessor(node) {
            Some(predecessor) if !self.useless.contains(&predecessor) => {
                self.passed_by = Some(node);
                self.asked = predecessor;
                Progress::Ask
            }
            _ => Progress::Found,
        }
    }

    /// The node that was asked has not answered in time.
    pub(super) fn timed_out(&mut self, ring: &Ring) -> Progress {
        self.timeouts += 1;
        self.useless.push(self.asked);
        match self.passed_by.take() {
            Some(node) => {
                self.asked = node;
                Progress::Ask
            }
            None => self.choose(ring),
        }
    }

    fn choose(&mut self, ring: &Ring) -> Progress {
        while let Some(&guide) = self.guides.last() {
            if let Some(advice) = self.advice(ring, guide) {
                let (Advice::Owner(next) | Advice::Closer(next)) = advice;
                (self.asked, self.asked_as_owner) = (next, advice == Advice::Owner(next));
                return Progress::Ask;
            }
            self.useless.push(guide);
            self.guides.pop();
        }
        Progress::Lost
    }

    /// The guide's best advice that names no useless node.
    fn advice(&self, ring: &Ring, guide: Node) -> Option<Advice> {
        let (key, list) = (self.key, ring.successors(guide));
        if self.useless.is_empty() && !list.is_empty() {
            return Some(ring.advice(guide, key));
        }
        let useful = |node: &Node| !self.useless.contains(node);
        let mut beyond = list.iter().filter(|node| key.is_in(guide, **node));
        if let Some(owner) = beyond.find(|node| useful(node)) {
            return Some(Advice::Owner(*owner));
        }
        // In a small ring the list comes full circle, and the guide follows its last entry.
        let closed = list.last().copied() == ring.predecessor(guide);
        if closed && useful(&guide) {
            return Some(Advice::Owner(guide));
        }
        let known = list.iter().copied().chain(ring.fingers(guide));
        known
            .filter(|node| !key.is_in(guide, *node) && useful(node))
            .min_by_key(|node| node.to(key))
            .map(Advice::Closer)
    }
}
