//! Stores the directory's entries. Each node has its own, which say which peers hold an object.

use std::num::NonZeroU32;

use hashbrown::HashTable;
use smallvec::SmallVec;

use crate::base::ids::PeerId;
use crate::base::prefetch::prefetch;
use crate::chord::Node;
use crate::{ObjectId, Time};

/// A peer's statement that it holds an object. An unpublish message carries one too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) struct DirectoryEntry {
    pub(super) object: ObjectId,
    pub(super) holder: PeerId,
    /// When the holder sent the statement.
    pub(super) sent_at: Time,
}

impl DirectoryEntry {
    /// Whether unpublishing this entry removes `old`. Messages can overtake each other, so an
    /// unpublish message does not remove an entry that was sent after it.
    #[inline]
    fn cancels(self, old: Self) -> bool {
        old.holder == self.holder && old.sent_at <= self.sent_at
    }
}

/// Whether a message adds entries or removes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum Update {
    Publish,
    Unpublish,
}

/// Says where an object's entries are stored. Most objects have at most one entry, which is
/// stored in the cell itself. A cell is found by the object's id alone, so it can be prefetched,
/// unlike a row of a node's hash table.
#[derive(Clone, Copy, Debug)]
enum Cell {
    /// The object has this many entries, all in the nodes' tables.
    InTables(u32),
    /// The object has one entry. The fields are its node, its holder plus one, and its time. The
    /// holder is never zero, so the enum needs no tag and a cell takes 16 bytes.
    Inline(Node, NonZeroU32, Time),
}

/// The entries of all nodes. A node's entries are visible only to a message that has reached it.
#[derive(Debug)]
pub(super) struct EntryStore {
    /// Each node's table.
    tables: Vec<NodeTable>,
    /// Each object's cell. This is empty under churn, where whole tables are moved and lost.
    cells: Vec<Cell>,
}

impl Cell {
    const EMPTY: Self = Self::InTables(0);

    #[inline]
    fn entry(self, object: ObjectId) -> Option<(Node, DirectoryEntry)> {
        let Self::Inline(node, holder, sent_at) = self else {
            return None;
        };
        let entry = DirectoryEntry {
            object,
            holder: PeerId(holder.get() - 1),
            sent_at,
        };
        Some((node, entry))
    }
}

impl EntryStore {
    pub(super) fn new(nodes: usize, objects: usize, has_churn: bool) -> Self {
        Self {
            tables: vec![NodeTable::default(); nodes],
            cells: vec![Cell::EMPTY; if has_churn { 0 } else { objects }],
        }
    }

    /// Each node's table. The tables are complete only under churn, where there are no cells.
    pub(super) fn tables_mut(&mut self) -> &mut [NodeTable] {
        assert!(self.cells.is_empty(), "some entries are in cells");
        &mut self.tables
    }

    #[inline]
    pub(super) fn prefetch(&self, object: ObjectId) {
        if let Some(cell) = self.cells.get(object.index()) {
            prefetch(cell);
        }
    }

    /// The node's latest entry that names a peer other than `requester` and was sent at `since` or
    /// later.
    #[inline]
    pub(super) fn find(
        &self,
        node: Node,
        object: ObjectId,
        requester: PeerId,
        since: Time,
    ) -> Option<DirectoryEntry> {
        let usable = |entry: &DirectoryEntry| entry.holder != requester && entry.sent_at >= since;
        match self.cells.get(object.index()) {
            Some(Cell::InTables(0)) => None,
            Some(cell @ Cell::Inline(owner, ..)) if *owner == node => {
                Some(cell.entry(object)?.1).filter(usable)
            }
            _ => self.tables[node.index()]
                .row(object)
                .iter()
                .copied()
                .rfind(usable),
        }
    }

    #[inline(always)]
    pub(super) fn apply(&mut self, node: Node, update: Update, entries: &[DirectoryEntry]) {
        for entry in entries {
            match update {
                Update::Publish => self.add(node, *entry),
                Update::Unpublish => self.remove(node, *entry),
            }
        }
    }

    /// Adds an entry, or renews the holder's.
    #[inline]
    fn add(&mut self, node: Node, entry: DirectoryEntry) {
        match self.cells.get_mut(entry.object.index()) {
            Some(cell @ Cell::InTables(0)) => {
                *cell = Cell::Inline(
                    node,
                    NonZeroU32::MIN.saturating_add(entry.holder.0),
                    entry.sent_at,
                );
            }
            _ => self.add_to_table(node, entry),
        }
    }

    #[inline(never)]
    fn add_to_table(&mut self, node: Node, entry: DirectoryEntry) {
        let mut cell = self.cells.get_mut(entry.object.index());
        if let Some(cell) = &mut cell
            && let Some((owner, first)) = cell.entry(entry.object)
        {
            self.tables[owner.index()].add(first);
            **cell = Cell::InTables(1);
        }
        let is_new = self.tables[node.index()].add(entry);
        if let Some(Cell::InTables(count)) = cell {
            *count += u32::from(is_new);
        }
    }

    /// Removes the holder's entry, unless that was sent after `entry`.
    #[inline]
    fn remove(&mut self, node: Node, entry: DirectoryEntry) {
        match self.cells.get_mut(entry.object.index()) {
            None => _ = self.tables[node.index()].remove(entry),
            Some(Cell::InTables(count)) => {
                *count -= u32::from(self.tables[node.index()].remove(entry));
            }
            Some(cell) => {
                let inline = cell.entry(entry.object);
                if inline.is_some_and(|(owner, old)| owner == node && entry.cancels(old)) {
                    *cell = Cell::EMPTY;
                }
            }
        }
    }
}

/// The entries of one object, in order of arrival. A row is never empty.
type ObjectEntries = SmallVec<[DirectoryEntry; 1]>;

/// The entries at one node.
#[derive(Clone, Debug, Default)]
pub(super) struct NodeTable(HashTable<ObjectEntries>);

/// The objects at one node have unrelated ids, so a multiplication spreads them well enough.
#[inline]
fn hash(object: ObjectId) -> u64 {
    u64::from(object.0).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl NodeTable {
    #[inline(never)]
    fn row(&self, object: ObjectId) -> &[DirectoryEntry] {
        let row = self.0.find(hash(object), |row| row[0].object == object);
        row.map_or(&[], |row| row)
    }

    /// Returns whether the entry is new.
    fn add(&mut self, entry: DirectoryEntry) -> bool {
        let (object, rehash) = (entry.object, |row: &ObjectEntries| hash(row[0].object));
        let Some(row) = self.0.find_mut(hash(object), |row| row[0].object == object) else {
            self.0
                .insert_unique(hash(object), ObjectEntries::from([entry]), rehash);
            return true;
        };
        if let Some(old) = row.iter_mut().find(|old| old.holder == entry.holder) {
            old.sent_at = old.sent_at.max(entry.sent_at);
            return false;
        }
        row.push(entry);
        true
    }

    /// Returns whether an entry was removed.
    #[inline(never)]
    fn remove(&mut self, entry: DirectoryEntry) -> bool {
        let object = entry.object;
        let Ok(mut row) = self
            .0
            .find_entry(hash(object), |row| row[0].object == object)
        else {
            return false;
        };
        match row.get().iter().position(|old| entry.cancels(*old)) {
            Some(_) if row.get().len() == 1 => _ = row.remove(),
            Some(index) => _ = row.get_mut().remove(index),
            None => return false,
        }
        true
    }

    /// All entries. Those of one object are in order of arrival, and the objects in no fixed order.
    pub(super) fn iter(&self) -> impl Iterator<Item = DirectoryEntry> {
        self.0.iter().flatten().copied()
    }

    pub(super) fn retain(&mut self, keep: impl Fn(&DirectoryEntry) -> bool) {
        self.0.retain(|row| {
            row.retain(|entry| keep(entry));
            !row.is_empty()
        });
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::seeded_rng;
    use crate::chord::Layout;

    #[test]
    fn a_node_sees_its_own_entries_only_wherever_they_are_kept() {
        let nodes: Vec<_> = Layout::new(2, 1, 0).nodes().collect();
        let mut random = seeded_rng(1, "updates");
        let mut both = [false, true].map(|has_churn| EntryStore::new(2, 3, has_churn));
        let mut naive: Vec<(Node, DirectoryEntry)> = Vec::new();
        for _ in 0..20_000 {
            let mut any = |count| random.random_range(0..count);
            let (node, object) = (nodes[any(2) as usize], ObjectId(any(3)));
            let (holder, sent_at) = (PeerId(any(3)), Time(any(4).into()));
            let entry = DirectoryEntry {
                object,
                holder,
                sent_at,
            };
            let same = |it: &(Node, DirectoryEntry)| {
                (it.0, it.1.object, it.1.holder) == (node, object, holder)
            };
            if any(5) > 0 {
                both.iter_mut().for_each(|it| it.remove(node, entry));
                naive.retain(|it| !same(it) || it.1.sent_at > sent_at);
            } else {
                both.iter_mut().for_each(|it| it.add(node, entry));
                match naive.iter_mut().find(|it| same(it)) {
                    Some((_, old)) => old.sent_at = old.sent_at.max(sent_at),
                    None => naive.push((node, entry)),
                }
            }
            let (node, requester) = (nodes[any(2) as usize], PeerId(any(3)));
            let mut seen = naive.iter().filter(|it| it.0 == node).map(|it| it.1);
            let expected = seen
                .rfind(|it| it.object == object && it.holder != requester && it.sent_at >= sent_at);
            assert!(
                both.iter()
                    .all(|it| it.find(node, object, requester, sent_at) == expected)
            );
        }
    }
}
