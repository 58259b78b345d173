//! Doubly linked lists of slots in one array.

use crate::base::prefetch::prefetch;
use crate::cache::slot::Slot;

#[derive(Clone, Copy, Debug, Default)]
struct Links {
    older: u32,
    newer: u32,
}

/// `N` lists, each ordered from oldest to newest. A slot is in at most one of them.
///
/// Each list is circular and has a sentinel node, so that linking and unlinking need no branch.
/// The sentinels are nodes `0..N`, and slot `s` is node `N + s`.
#[derive(Debug)]
pub(in crate::cache) struct SlotLists<const N: usize = 1> {
    nodes: Vec<Links>,
}

impl<const N: usize> Default for SlotLists<N> {
    fn default() -> Self {
        let sentinels = (0..N as u32).map(|sentinel| Links {
            older: sentinel,
            newer: sentinel,
        });
        Self {
            nodes: sentinels.collect(),
        }
    }
}

impl<const N: usize> SlotLists<N> {
    /// Returns the slot of a node, or `None` for a sentinel.
    #[inline]
    fn slot_of(node: u32) -> Option<Slot> {
        node.checked_sub(N as u32).map(Slot)
    }

    /// Adds a slot as the newest of `list`. The slot must not be in any list.
    #[inline]
    pub(in crate::cache) fn push(&mut self, list: usize, slot: Slot) {
        self.link_before(list as u32, slot);
    }

    /// Adds a slot as the oldest of `list`. The slot must not be in any list.
    pub(in crate::cache) fn push_oldest(&mut self, list: usize, slot: Slot) {
        self.link_before(self.nodes[list].newer, slot);
    }

    #[inline]
    fn link_before(&mut self, newer: u32, slot: Slot) {
        let node = slot.index() + N;
        if node >= self.nodes.len() {
            self.grow_to(node);
        }
        let nodes = self.nodes.as_mut_slice();
        let older = std::mem::replace(&mut nodes[newer as usize].older, node as u32);
        nodes[older as usize].newer = node as u32;
        nodes[node] = Links { older, newer };
    }

    #[cold]
    fn grow_to(&mut self, node: usize) {
        self.nodes.resize(node + 1, Links::default());
    }

    /// Removes a slot from the list that it is in.
    #[inline]
    pub(in crate::cache) fn remove(&mut self, slot: Slot) {
        let Links { older, newer } = self.nodes[slot.index() + N];
        self.nodes[older as usize].newer = newer;
        self.nodes[newer as usize].older = older;
    }

    #[inline]
    pub(in crate::cache) fn oldest(&self, list: usize) -> Option<Slot> {
        Self::slot_of(self.nodes[list].newer)
    }

    #[inline]
    pub(in crate::cache) fn newest(&self, list: usize) -> Option<Slot> {
        Self::slot_of(self.nodes[list].older)
    }

    /// Prefetches the links of a slot that will be moved soon.
    #[inline]
    pub(in crate::cache) fn prefetch(&self, slot: Slot) {
        prefetch(&self.nodes[slot.index() + N]);
    }

    /// The slots of `list`, oldest first.
    pub(in crate::cache) fn iter(&self, list: usize) -> impl Iterator<Item = Slot> {
        std::iter::successors(self.oldest(list), |slot| {
            Self::slot_of(self.nodes[slot.index() + N].newer)
        })
    }

    /// Counts the slots of all lists by walking them.
    pub(in crate::cache) fn count(&self) -> usize {
        (0..N).flat_map(|list| self.iter(list)).count()
    }
}
