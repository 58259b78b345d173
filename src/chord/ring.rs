//! The routing tables of all nodes, and the next hop that one node can compute from its own tables.
//!
//! Of a node's 160 fingers only the longest few are stored. The others would point into the node's
//! successor list, so the routes are the same as with a full finger table.

use super::layout::{Layout, Node, RingKey};
use crate::base::ids::PeerId;

const LINKS_PER_BLOCK: usize = 8;

/// A part of a node's links, which are all that the search for the closest preceding node reads.
///
/// Link 0 is the node's last successor, and link `level + 1` is its finger at `level`. A missing
/// link holds the node itself. The alignment keeps a block within one processor cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct LinkBlock([Node; LINKS_PER_BLOCK]);

/// A node's reply to a query for a key that it does not own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NextHop {
    /// The entry of the successor list that owns the key.
    Owner(Node),
    /// The known node that most closely precedes the key (`closest_preceding_node` in the paper).
    ClosestPreceding(Node),
}

/// The routing tables of all nodes, in flat arrays that are indexed by node.
#[derive(Debug)]
pub(crate) struct Ring {
    layout: Layout,
    fingers_per_node: usize,
    blocks_per_node: usize,
    link_blocks: Vec<LinkBlock>,
    /// The key at which each stored finger starts, `fingers_per_node` for each node.
    finger_starts: Vec<RingKey>,
    /// The length of a full successor list.
    max_successors: usize,
    /// `max_successors` entries for each node, of which `successor_counts` are in use.
    successors: Vec<Node>,
    successor_counts: Vec<u8>,
    /// A node that knows no predecessor has itself as its entry.
    predecessors: Vec<Node>,
    is_member: Vec<bool>,
    member_count: usize,
    version: u64,
}

impl Ring {
    /// A stable ring of the nodes of the `present` peers, with lists of `successors` entries.
    pub(crate) fn new(layout: Layout, successors: u32, present: impl Fn(PeerId) -> bool) -> Self {
        let max_successors = successors as usize;
        let fingers_per_node = fingers_to_store(&layout, max_successors);
        let blocks_per_node = (fingers_per_node + 1).div_ceil(LINKS_PER_BLOCK);
        let finger_starts = layout.nodes().flat_map(|node| {
            let (id, layout) = (layout.id(node), &layout);
            (0..fingers_per_node).map(move |level| layout.key(id.finger_start(level)))
        });
        let empty_links =
            |node| std::iter::repeat_n(LinkBlock([node; LINKS_PER_BLOCK]), blocks_per_node);
        let is_present = |node| present(layout.peer(node));
        let is_member: Vec<_> = layout.nodes().map(is_present).collect();
        let mut ring = Self {
            fingers_per_node,
            blocks_per_node,
            link_blocks: layout.nodes().flat_map(empty_links).collect(),
            finger_starts: finger_starts.collect(),
            max_successors,
            successors: vec![Node(0); layout.len() * max_successors],
            successor_counts: vec![0; layout.len()],
            predecessors: layout.nodes().collect(),
            member_count: is_member.iter().filter(|member| **member).count(),
            is_member,
            version: 0,
            layout,
        };
        let members: Vec<_> = ring.members().collect();
        for (index, &node) in members.iter().enumerate() {
            let (predecessor, successors) = ring.true_neighbours(&members, index);
            ring.set_predecessor(node, predecessor);
            ring.set_successors(node, successors);
            for level in 0..fingers_per_node {
                ring.set_finger(node, level, ring.true_finger(node, level));
            }
        }
        ring
    }

    #[inline]
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Routes a lookup over a stable ring, and returns the key's owner. Calls `on_hop` with each
    /// node that is queried. The last of those is the owner, unless `from` owns the key.
    #[inline(always)]
    pub(crate) fn route(&self, from: Node, key: RingKey, mut on_hop: impl FnMut(Node)) -> Node {
        if self.owns(from, key) {
            return from;
        }
        let mut current = from;
        loop {
            match self.next_hop(current, key) {
                NextHop::ClosestPreceding(next) => {
                    on_hop(next);
                    current = next;
                }
                NextHop::Owner(owner) => {
                    on_hop(owner);
                    return owner;
                }
            }
        }
    }

    /// Whether `node` owns `key` according to its own tables.
    #[inline]
    pub(super) fn owns(&self, node: Node, key: RingKey) -> bool {
        match self.predecessor(node) {
            Some(predecessor) => key.is_in(predecessor, node),
            None => key == node.key() || self.successors(node).is_empty(),
        }
    }

    /// The next hop from `node`, which must have a successor and must not own `key`.
    #[inline(always)]
    pub(super) fn next_hop(&self, node: Node, key: RingKey) -> NextHop {
        let blocks = self.link_blocks(node);
        let last_successor = blocks[0].0[0];
        let list_span = node.distance_to(last_successor.key());
        if node.distance_to(key) <= list_span {
            // A list that has as many entries as it spans ranks skips no node. The owner is then
            // the node with the key's rank, and the list need not be read.
            let skips_no_node = list_span == u32::from(self.successor_counts[node.index()]);
            return NextHop::Owner(if skips_no_node {
                Node(key.0)
            } else {
                self.owner_in_list(node, key)
            });
        }
        // Find the link with the least clockwise distance to the rank before the key. Written in 64
        // bits and as a tree of minima, this compiles to a short chain of conditional moves.
        let before_key = u64::from(key.0).wrapping_sub(1);
        let mut least = u64::MAX;
        for LinkBlock(links) in blocks {
            let [a, b, c, d, e, f, g, h] = links.map(|link| before_key.wrapping_sub(link.0.into()));
            least = least.min((a.min(b).min(c.min(d))).min(e.min(f).min(g.min(h))));
        }
        NextHop::ClosestPreceding(Node(before_key.wrapping_sub(least) as u32))
    }

    /// The first successor of `node` at or after `key`. The successor list must cover the key.
    fn owner_in_list(&self, node: Node, key: RingKey) -> Node {
        let list = self.successors(node);
        list[list.partition_point(|other| node.distance_to(other.key()) < node.distance_to(key))]
    }

    /// Whether `key` lies between `node` and its last successor, so that its successor list names
    /// the key's owner.
    pub(super) fn list_covers(&self, node: Node, key: RingKey) -> bool {
        let last = self.successors(node).last();
        last.is_some_and(|last| key.is_in(node, *last))
    }

    #[inline]
    pub(super) fn predecessor(&self, node: Node) -> Option<Node> {
        Some(self.predecessors[node.index()]).filter(|other| *other != node)
    }

    /// The node's successor list, nearest first.
    #[inline]
    pub(crate) fn successors(&self, node: Node) -> &[Node] {
        let count = self.successor_counts[node.index()];
        &self.successors[node.index() * self.max_successors..][..count.into()]
    }

    /// The number of fingers that each node stores.
    pub(super) fn fingers_per_node(&self) -> usize {
        self.fingers_per_node
    }

    pub(super) fn finger_start(&self, node: Node, level: usize) -> RingKey {
        self.finger_starts[node.index() * self.fingers_per_node + level]
    }

    /// The node's stored fingers, longest first. A missing finger is given as the node itself.
    pub(super) fn fingers(&self, node: Node) -> impl Iterator<Item = Node> + Clone {
        let links = self.link_blocks(node).iter().flat_map(|block| block.0);
        links.skip(1).take(self.fingers_per_node)
    }

    #[inline(always)]
    fn link_blocks(&self, node: Node) -> &[LinkBlock] {
        &self.link_blocks[node.index() * self.blocks_per_node..][..self.blocks_per_node]
    }

    /// A number that grows whenever a table or the membership changes.
    pub(super) fn version(&self) -> u64 {
        self.version
    }
}

/// Changes to the tables and the membership.
impl Ring {
    fn set_link(&mut self, node: Node, index: usize, target: Node) {
        let block = node.index() * self.blocks_per_node + index / LINKS_PER_BLOCK;
        let link = &mut self.link_blocks[block].0[index % LINKS_PER_BLOCK];
        self.version += u64::from(*link != target);
        *link = target;
    }

    /// Sets a finger. Does nothing if the successor list covers the finger's start, because such a
    /// finger is always taken from the list.
    pub(super) fn set_finger(&mut self, node: Node, level: usize, finger: Node) {
        if !self.list_covers(node, self.finger_start(node, level)) {
            self.set_link(node, level + 1, finger);
        }
    }

    pub(super) fn set_predecessor(&mut self, node: Node, predecessor: Option<Node>) {
        let entry = predecessor.unwrap_or(node);
        self.version += u64::from(self.predecessors[node.index()] != entry);
        self.predecessors[node.index()] = entry;
    }

    /// Replaces the node's successor list, and updates the fingers that the new list covers. `list`
    /// is cut off where the table is full, or where the list has gone round the circle to `node`.
    pub(super) fn set_successors(&mut self, node: Node, list: impl IntoIterator<Item = Node>) {
        let entries =
            &mut self.successors[node.index() * self.max_successors..][..self.max_successors];
        let (mut count, mut last, mut changed) = (0, node, false);
        for (entry, next) in entries.iter_mut().zip(list) {
            if node.distance_to(next.key()) <= node.distance_to(last.key()) {
                break;
            }
            changed |= *entry != next;
            *entry = next;
            count += 1;
            last = next;
        }
        if !changed && self.successor_counts[node.index()] == count {
            return;
        }
        self.successor_counts[node.index()] = count;
        self.version += 1;
        self.set_link(node, 0, last);
        for level in 0..self.fingers_per_node {
            let start = self.finger_start(node, level);
            if self.list_covers(node, start) {
                self.set_link(node, level + 1, self.owner_in_list(node, start));
            }
        }
    }

    /// Empties the node's tables.
    pub(super) fn clear_tables(&mut self, node: Node) {
        self.set_predecessor(node, None);
        self.set_successors(node, []);
        self.link_blocks[node.index() * self.blocks_per_node..][..self.blocks_per_node]
            .fill(LinkBlock([node; LINKS_PER_BLOCK]));
    }

    pub(super) fn set_member(&mut self, node: Node, is_member: bool) {
        let was_member = std::mem::replace(&mut self.is_member[node.index()], is_member);
        self.member_count = self.member_count + usize::from(is_member) - usize::from(was_member);
        self.version += 1;
    }
}

/// Global knowledge, which no node has. The simulator uses it to set up the ring, to deliver
/// messages and to measure.
impl Ring {
    /// Whether the node is in the ring, and therefore replies to messages.
    #[inline]
    pub(crate) fn is_member(&self, node: Node) -> bool {
        self.is_member[node.index()]
    }

    /// The nodes that are in the ring, clockwise from 0.
    pub(crate) fn members(&self) -> impl Iterator<Item = Node> {
        self.layout.nodes().filter(|node| self.is_member(*node))
    }

    pub(crate) fn member_count(&self) -> usize {
        self.member_count
    }

    /// The first member at or after `key`, or `None` if the ring is empty.
    pub(crate) fn true_owner(&self, key: RingKey) -> Option<Node> {
        let clockwise = (key.0..self.layout.len() as u32).chain(0..key.0);
        clockwise.map(Node).find(|node| self.is_member(*node))
    }

    fn true_finger(&self, node: Node, level: usize) -> Node {
        self.true_owner(self.finger_start(node, level))
            .unwrap_or(node)
    }

    /// The correct predecessor and successor list of `members[index]`.
    fn true_neighbours<'a>(
        &self,
        members: &'a [Node],
        index: usize,
    ) -> (Option<Node>, impl Iterator<Item = Node> + use<'a>) {
        let others = members[index + 1..].iter().chain(&members[..index]);
        let predecessor = others.clone().next_back().copied();
        (predecessor, others.take(self.max_successors).copied())
    }

    /// Whether the ring is stable, which means that every member's tables are correct.
    pub(super) fn is_stable(&self) -> bool {
        let members: Vec<_> = self.members().collect();
        members.iter().enumerate().all(|(index, &node)| {
            let (predecessor, successors) = self.true_neighbours(&members, index);
            let fingers = (0..self.fingers_per_node).map(|level| self.true_finger(node, level));
            self.predecessor(node) == predecessor
                && successors.eq(self.successors(node).iter().copied())
                && fingers.eq(self.fingers(node))
        })
    }
}

/// The largest number of fingers that start beyond the successor list of any node. A list covers
/// the least of the circle when every node is present, so that case decides.
fn fingers_to_store(layout: &Layout, max_successors: usize) -> usize {
    if layout.len() <= max_successors + 1 {
        return 0;
    }
    let fingers_beyond_list = |node: Node| {
        let last_successor = Node(((node.index() + max_successors) % layout.len()) as u32);
        layout.fingers_beyond(node, last_successor)
    };
    layout.nodes().map(fingers_beyond_list).max().unwrap_or(0)
}
