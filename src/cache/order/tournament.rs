//! The priority queue for keys whose order changes with time: a kinetic tournament (Basch, Guibas
//! and Hershberger 1997).
//!
//! The slots are the leaves of a binary tree. Each node stores the lowest key in its subtree, and
//! the earliest time at which a comparison in that subtree might have another result. Only the
//! expired comparisons are repeated, so the victim is exact at an amortised cost of about log² n.

use std::cmp::Ordering;
use std::marker::PhantomData;

use super::key::RankKey;
use super::queue::RankQueue;
use crate::cache::slot::Slot;

/// An order in which `a` is lower than `b` while (rank(a) − rank(b)) × now < offset(a, b).
pub(in crate::cache) trait KineticOrder: Send + 'static {
    /// The right-hand side of that inequality. Swapping the keys must negate it.
    fn offset(a: RankKey, b: RankKey) -> i128;
}

#[derive(Clone, Copy)]
struct Subtree {
    lowest: RankKey,
    /// The time from which `lowest` must be computed again. It is 0 after a leaf has changed.
    expires_at: u64,
}

impl Subtree {
    const EMPTY: Self = Self {
        lowest: RankKey::ABSENT,
        expires_at: u64::MAX,
    };
}

pub(in crate::cache) struct KineticTournament<O> {
    /// The root is node 1, and the children of node `n` are `2n` and `2n + 1`. The second half of
    /// the array holds the leaves.
    nodes: Vec<Subtree>,
    order: PhantomData<O>,
}

impl<O> Default for KineticTournament<O> {
    fn default() -> Self {
        Self {
            nodes: Vec::new(),
            order: PhantomData,
        }
    }
}

impl<O: KineticOrder> KineticTournament<O> {
    fn leaves(&self) -> &[Subtree] {
        &self.nodes[self.nodes.len() / 2..]
    }

    #[cold]
    fn grow_to(&mut self, slot: Slot) {
        let width = (slot.index() + 1).next_power_of_two();
        let expired = Subtree {
            expires_at: 0,
            ..Subtree::EMPTY
        };
        let mut nodes = Vec::with_capacity(2 * width);
        nodes.resize(width, expired);
        nodes.extend_from_slice(self.leaves());
        nodes.resize(2 * width, Subtree::EMPTY);
        self.nodes = nodes;
    }

    /// Sets the key of a leaf, marks the leaf's ancestors as expired, and returns the old key.
    fn replace(&mut self, slot: Slot, key: RankKey) -> RankKey {
        let leaf = self.nodes.len() / 2 + slot.index();
        let mut node = leaf / 2;
        while node > 0 && self.nodes[node].expires_at > 0 {
            self.nodes[node].expires_at = 0;
            node /= 2;
        }
        std::mem::replace(&mut self.nodes[leaf].lowest, key)
    }

    /// Repeats the expired comparisons under `node`.
    fn refresh(&mut self, node: usize, now: u64) -> Subtree {
        if self.nodes[node].expires_at <= now {
            let left = self.refresh(2 * node, now);
            let right = self.refresh(2 * node + 1, now);
            let (lowest, expires_at) = Self::lower_of(left.lowest, right.lowest, now);
            self.nodes[node] = Subtree {
                lowest,
                expires_at: expires_at.min(left.expires_at).min(right.expires_at),
            };
        }
        self.nodes[node]
    }

    /// Returns the lower of two keys, and a later time before which that key stays the lower.
    #[inline]
    fn lower_of(a: RankKey, b: RankKey, now: u64) -> (RankKey, u64) {
        if a == RankKey::ABSENT || b == RankKey::ABSENT {
            return (a.min(b), u64::MAX);
        }
        let (low, high) = match Self::compare(a, b, now).then(a.stamp().cmp(&b.stamp())) {
            Ordering::Greater => (b, a),
            _ => (a, b),
        };
        if low.rank() <= high.rank() {
            return (low, u64::MAX);
        }
        let crossing = O::offset(low, high).unsigned_abs() / u128::from(low.rank() - high.rank());
        (low, crossing.try_into().unwrap_or(u64::MAX).max(now + 1))
    }
}

impl<O: KineticOrder> RankQueue for KineticTournament<O> {
    fn set(&mut self, key: RankKey) {
        if key.slot().index() >= self.leaves().len() {
            self.grow_to(key.slot());
        }
        self.replace(key.slot(), key);
    }

    fn remove(&mut self, slot: Slot) -> RankKey {
        self.replace(slot, RankKey::ABSENT)
    }

    fn lowest(&mut self, now: u64) -> Option<RankKey> {
        if self.nodes.is_empty() {
            return None;
        }
        Some(self.refresh(1, now).lowest).filter(|key| *key != RankKey::ABSENT)
    }

    fn count(&self) -> usize {
        let leaves = self.leaves().iter();
        leaves.filter(|leaf| leaf.lowest != RankKey::ABSENT).count()
    }

    #[inline]
    fn compare(a: RankKey, b: RankKey, now: u64) -> Ordering {
        let rank_difference = i128::from(a.rank()) - i128::from(b.rank());
        (rank_difference * i128::from(now)).cmp(&O::offset(a, b))
    }
}
