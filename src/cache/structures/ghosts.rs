//! Ghost lists, which remember the keys and sizes of evicted objects.

use std::collections::VecDeque;

use crate::ObjectId;
use crate::cache::config::CacheConfig;
use crate::cache::index::ObjectIndex;
use crate::cache::slot::Slot;

#[derive(Clone, Copy, Debug)]
struct Ghost {
    size: u64,
    object: ObjectId,
    /// A ghost that is removed from the middle of its list stays there as a tombstone.
    is_tombstone: bool,
}

#[derive(Debug, Default)]
struct GhostList {
    ghosts: VecDeque<Ghost>,
    /// The sequence number of the first element of `ghosts`. Sequence numbers wrap around.
    first_sequence: u32,
    bytes: u64,
    tombstones: usize,
}

/// Two lists of evicted objects, numbered 0 and 1, each ordered from oldest to newest.
#[derive(Debug)]
pub(in crate::cache) struct GhostLists {
    lists: [GhostList; 2],
    /// In place of a slot, the index holds twice the ghost's sequence number plus its list.
    index: ObjectIndex,
}

impl GhostLists {
    pub(in crate::cache) fn new(config: &CacheConfig) -> Self {
        Self {
            lists: Default::default(),
            index: config.new_index(),
        }
    }

    /// The total size of the objects in `list`.
    #[inline]
    pub(in crate::cache) fn bytes(&self, list: usize) -> u64 {
        self.lists[list].bytes
    }

    /// Adds an object as the newest of `list`. The object must not be in either list.
    #[inline]
    pub(in crate::cache) fn push(&mut self, list: usize, object: ObjectId, size: u64) {
        let target = &mut self.lists[list];
        let sequence = target
            .first_sequence
            .wrapping_add(target.ghosts.len() as u32);
        self.index.insert(object, Slot(sequence << 1 | list as u32));
        target.bytes += size;
        target.ghosts.push_back(Ghost {
            size,
            object,
            is_tombstone: false,
        });
    }

    /// Removes the object's ghost, if it has one, and returns the list that it was in.
    #[inline]
    pub(in crate::cache) fn remove(&mut self, object: ObjectId) -> Option<usize> {
        let Slot(location) = self.index.get(object)?;
        self.index.remove(object);
        let list = location as usize % 2;
        let source = &mut self.lists[list];
        let offset = location.wrapping_sub(source.first_sequence << 1) >> 1;
        let ghost = &mut source.ghosts[offset as usize];
        ghost.is_tombstone = true;
        source.bytes -= ghost.size;
        source.tombstones += 1;
        if source.tombstones > source.ghosts.len() / 2 {
            self.compact(list);
        }
        Some(list)
    }

    /// Removes the oldest ghost of `list`. Returns false if the list is empty.
    #[inline]
    pub(in crate::cache) fn remove_oldest(&mut self, list: usize) -> bool {
        let list = &mut self.lists[list];
        while let Some(ghost) = list.ghosts.pop_front() {
            list.first_sequence = list.first_sequence.wrapping_add(1);
            if !ghost.is_tombstone {
                list.bytes -= ghost.size;
                self.index.remove(ghost.object);
                return true;
            }
            list.tombstones -= 1;
        }
        false
    }

    /// Removes the oldest ghosts of `list` until its total size is at most `max_bytes`.
    #[inline]
    pub(in crate::cache) fn trim(&mut self, list: usize, max_bytes: u64) {
        while self.bytes(list) > max_bytes && self.remove_oldest(list) {}
    }

    #[cold]
    fn compact(&mut self, list: usize) {
        let old = std::mem::take(&mut self.lists[list]).ghosts;
        for ghost in old.into_iter().filter(|ghost| !ghost.is_tombstone) {
            self.push(list, ghost.object, ghost.size);
        }
    }
}
