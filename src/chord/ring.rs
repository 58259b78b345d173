//! Every node's tables, and the step of a lookup that one node can work out from its own.
//!
//! Of a node's 160 fingers only the longest few are stored. The others point into its successor
//! list, so routes are those of the full table.

use super::{Layout, Node, RingKey};
use crate::base::ids::PeerId;

const LANES: usize = 8;

/// Part of a node's far links: its last successor, then its fingers from the longest down. The
/// node itself stands in for a link that it lacks.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct Links([Node; LANES]);

/// What a node tells an asker about a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Advice {
    /// This one of my successors owns it.
    Owner(Node),
    /// Of the nodes that I know, this is the closest before it.
    Closer(Node),
}

/// The tables of all nodes, in flat arrays.
#[derive(Debug)]
pub(crate) struct Ring {
    layout: Layout,
    /// Fingers stored, and `Links`, a node.
    levels: usize,
    width: usize,
    links: Vec<Links>,
    starts: Vec<RingKey>,
    list_length: usize,
    successors: Vec<Node>,
    successor_counts: Vec<u8>,
    /// The node itself where it knows none.
    predecessors: Vec<Node>,
    members: Vec<bool>,
    member_count: usize,
    changes: u64,
}

impl Ring {
    /// A ring of the `present` peers' nodes, with every table right.
    pub(crate) fn new(layout: Layout, successors: u32, present: impl Fn(PeerId) -> bool) -> Self {
        let (count, list_length) = (layout.len(), successors as usize);
        let nodes = layout.nodes();
        // A list spans least when every node is present.
        let beyond_list = |node: Node| {
            layout.levels_beyond(node, Node(((node.index() + list_length) % count) as u32))
        };
        let levels = nodes.clone().filter(|_| count > list_length + 1);
        let levels = levels.map(beyond_list).max().unwrap_or(0);
        let width = (levels + 1).div_ceil(LANES);
        let starts = nodes.clone().flat_map(|node| {
            let (id, layout) = (layout.id(node), &layout);
            (0..levels).map(move |level| layout.key(id.finger_start(level)))
        });
        let unlinked = |node| std::iter::repeat_n(Links([node; LANES]), width);
        let members: Vec<_> = nodes.clone().map(|it| present(layout.peer(it))).collect();
        let mut ring = Self {
            levels,
            width,
            links: nodes.clone().flat_map(unlinked).collect(),
            starts: starts.collect(),
            list_length,
            successors: vec![Node(0); count * list_length],
            successor_counts: vec![0; count],
            predecessors: nodes.collect(),
            member_count: members.iter().filter(|member| **member).count(),
            members,
            changes: 0,
            layout,
        };
        let members: Vec<_> = ring.members().collect();
        for (place, &node) in members.iter().enumerate() {
            let (predecessor, successors) = ring.true_neighbours(&members, place);
            ring.set_predecessor(node, predecessor);
            ring.set_successors(node, successors);
            for level in 0..levels {
                ring.set_finger(node, level, ring.true_finger(node, level));
            }
        }
        ring
    }

    #[inline]
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Routes over a ring whose tables are right. Calls `contacted` with each node that is asked,
    /// last with the owner, and returns the owner.
    #[inline(always)]
    pub(crate) fn walk(&self, from: Node, key: RingKey, mut contacted: impl FnMut(Node)) -> Node {
        if self.owns(from, key) {
            return from;
        }
        let mut at = from;
        loop {
            match self.advice(at, key) {
                Advice::Closer(next) => {
                    contacted(next);
                    at = next;
                }
                Advice::Owner(owner) => {
                    contacted(owner);
                    return owner;
                }
            }
        }
    }

    /// Whether the node takes the key for its own.
    #[inline]
    pub(super) fn owns(&self, node: Node, key: RingKey) -> bool {
        match self.predecessor(node) {
            Some(predecessor) => key.is_in(predecessor, node),
            None => key == node.key() || self.successors(node).is_empty(),
        }
    }

    /// The advice of a node that has a successor and does not own the key.
    #[inline(always)]
    pub(super) fn advice(&self, node: Node, key: RingKey) -> Advice {
        let links = &self.links[node.index() * self.width..][..self.width];
        let reach = node.to(links[0].0[0].key());
        if node.to(key) <= reach {
            // A list that is as long as its reach skips no node, and need not be read.
            return Advice::Owner(
                match reach == u32::from(self.successor_counts[node.index()]) {
                    true => Node(key.0),
                    false => self.listed_owner(node, key),
                },
            );
        }
        // In 64 bits and as a tree, the search compiles to a short chain of conditional moves.
        let before = u64::from(key.0).wrapping_sub(1);
        let mut least = u64::MAX;
        for Links(links) in links {
            let [a, b, c, d, e, f, g, h] = links.map(|link| before.wrapping_sub(link.0.into()));
            least = least.min((a.min(b).min(c.min(d))).min(e.min(f).min(g.min(h))));
        }
        Advice::Closer(Node(before.wrapping_sub(least) as u32))
    }

    /// The first successor at or after a key that the node's list spans.
    fn listed_owner(&self, node: Node, key: RingKey) -> Node {
        let list = self.successors(node);
        list[list.partition_point(|other| node.to(other.key()) < node.to(key))]
    }

    #[inline]
    pub(super) fn predecessor(&self, node: Node) -> Option<Node> {
        Some(self.predecessors[node.index()]).filter(|other| *other != node)
    }

    /// The node's successor list, nearest first.
    #[inline]
    pub(crate) fn successors(&self, node: Node) -> &[Node] {
        let count = self.successor_counts[node.index()];
        &self.successors[node.index() * self.list_length..][..count.into()]
    }

    /// The number of fingers that each node stores.
    pub(super) fn levels(&self) -> usize {
        self.levels
    }

    pub(super) fn finger_start(&self, node: Node, level: usize) -> RingKey {
        self.starts[node.index() * self.levels + level]
    }

    /// The node's fingers by level; itself where it has none.
    pub(super) fn fingers(&self, node: Node) -> impl Iterator<Item = Node> + Clone {
        let links = &self.links[node.index() * self.width..][..self.width];
        let links = links.iter().flat_map(|links| links.0);
        links.skip(1).take(self.levels)
    }

    /// Whether the node's successor list tells who owns the key.
    pub(super) fn spans(&self, node: Node, key: RingKey) -> bool {
        let last = self.successors(node).last();
        last.is_some_and(|last| key.is_in(node, *last))
    }

    fn set_link(&mut self, node: Node, place: usize, to: Node) {
        let link = &mut self.links[node.index() * self.width + place / LANES].0[place % LANES];
        self.changes += u64::from(std::mem::replace(link, to) != to);
    }

    /// Sets a finger, unless the successor list tells better.
    pub(super) fn set_finger(&mut self, node: Node, level: usize, to: Node) {
        if !self.spans(node, self.finger_start(node, level)) {
            self.set_link(node, level + 1, to);
        }
    }

    pub(super) fn set_predecessor(&mut self, node: Node, to: Option<Node>) {
        let to = to.unwrap_or(node);
        self.changes += u64::from(self.predecessors[node.index()] != to);
        self.predecessors[node.index()] = to;
    }

    /// Takes `list` up to where it is full or comes round to the node, and the fingers that
    /// follow from it.
    pub(super) fn set_successors(&mut self, node: Node, list: impl IntoIterator<Item = Node>) {
        let cells = &mut self.successors[node.index() * self.list_length..][..self.list_length];
        let (mut count, mut last, mut changed) = (0, node, false);
        for (cell, next) in cells.iter_mut().zip(list) {
            if node.to(next.key()) <= node.to(last.key()) {
                break;
            }
            changed |= std::mem::replace(cell, next) != next;
            (count, last) = (count + 1, next);
        }
        changed |= std::mem::replace(&mut self.successor_counts[node.index()], count) != count;
        if !changed {
            return;
        }
        self.changes += 1;
        self.set_link(node, 0, last);
        for level in 0..self.levels {
            let start = self.finger_start(node, level);
            if self.spans(node, start) {
                self.set_link(node, level + 1, self.listed_owner(node, start));
            }
        }
    }

    /// Empties the node's tables.
    pub(super) fn clear(&mut self, node: Node) {
        self.set_predecessor(node, None);
        self.set_successors(node, []);
        self.links[node.index() * self.width..][..self.width].fill(Links([node; LANES]));
    }

    pub(super) fn set_member(&mut self, node: Node, member: bool) {
        let was = std::mem::replace(&mut self.members[node.index()], member);
        self.member_count = self.member_count + usize::from(member) - usize::from(was);
        self.changes += 1;
    }

    /// A count that grows whenever a table or the membership changes.
    pub(super) fn changes(&self) -> u64 {
        self.changes
    }
}

/// The truth, which no node knows: for delivering messages, setting up and measuring.
impl Ring {
    /// Whether the node is in the ring, and so answers.
    #[inline]
    pub(crate) fn is_member(&self, node: Node) -> bool {
        self.members[node.index()]
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = Node> {
        self.layout.nodes().filter(|node| self.is_member(*node))
    }

    pub(crate) fn member_count(&self) -> usize {
        self.member_count
    }

    /// The first member at or after the key.
    pub(crate) fn true_owner(&self, key: RingKey) -> Option<Node> {
        let clockwise = (key.0..self.layout.len() as u32).chain(0..key.0);
        clockwise.map(Node).find(|node| self.is_member(*node))
    }

    fn true_finger(&self, node: Node, level: usize) -> Node {
        self.true_owner(self.finger_start(node, level))
            .unwrap_or(node)
    }

    fn true_neighbours<'a>(
        &self,
        members: &'a [Node],
        place: usize,
    ) -> (Option<Node>, impl Iterator<Item = Node> + use<'a>) {
        let others = members[place + 1..].iter().chain(&members[..place]);
        let predecessor = others.clone().next_back().copied();
        (predecessor, others.take(self.list_length).copied())
    }

    /// Whether every member's tables are right.
    pub(crate) fn is_settled(&self) -> bool {
        let members: Vec<_> = self.members().collect();
        members.iter().enumerate().all(|(place, &node)| {
            let (predecessor, successors) = self.true_neighbours(&members, place);
            let fingers = (0..self.levels).map(|level| self.true_finger(node, level));
            self.predecessor(node) == predecessor
                && successors.eq(self.successors(node).iter().copied())
                && fingers.eq(self.fingers(node))
        })
    }
}
