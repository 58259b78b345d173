//! The index from an object to its slot, in three memory layouts that give the same answers.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::HashMap;

use super::slot::Slot;
use crate::ObjectId;
use crate::base::ids::PeerId;
use crate::base::prefetch::prefetch_at;

/// A map from objects to slots.
#[derive(Debug)]
pub(super) enum ObjectIndex {
    /// An array with a cell for every object of the trace, and a bitmap of the cells in use. The
    /// bitmap is small enough to stay in the processor's cache, so a miss or an eviction does not
    /// wait for memory.
    Dense {
        present: Box<[u64]>,
        slots: Box<[u32]>,
    },
    /// A hash table of the cached objects, for runs with too many peers to give each an array.
    Hashed(HashIndex),
    /// One peer's part of a [`SharedIndex`].
    Shared(SharedIndexPart),
}

impl ObjectIndex {
    pub(super) fn dense(objects: usize) -> Self {
        Self::Dense {
            present: vec![0; objects.div_ceil(64)].into(),
            slots: vec![0; objects].into(),
        }
    }

    pub(super) fn hashed() -> Self {
        Self::Hashed(HashIndex::default())
    }

    pub(super) fn shared(shared: &SharedIndex, peer: PeerId) -> Self {
        Self::Shared(SharedIndexPart {
            shared: shared.clone(),
            peer,
            len: 0,
            overflow: None,
        })
    }

    #[inline(always)]
    pub(super) fn get(&self, object: ObjectId) -> Option<Slot> {
        match self {
            Self::Dense { present, slots } => {
                let (word, mask) = word_and_mask(object);
                (present[word] & mask != 0).then(|| Slot(slots[object.index()]))
            }
            Self::Hashed(map) => map.get(object),
            Self::Shared(part) => part.get(object),
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, object: ObjectId, slot: Slot) {
        match self {
            Self::Dense { present, slots } => {
                let (word, mask) = word_and_mask(object);
                present[word] |= mask;
                slots[object.index()] = slot.0;
            }
            Self::Hashed(map) => map.insert(object, slot),
            Self::Shared(part) => part.insert(object, slot),
        }
    }

    /// Removes an object, which must be in the index.
    #[inline]
    pub(super) fn remove(&mut self, object: ObjectId) {
        match self {
            Self::Dense { present, .. } => {
                let (word, mask) = word_and_mask(object);
                present[word] &= !mask;
            }
            Self::Hashed(map) => map.remove(object),
            Self::Shared(part) => part.remove(object),
        }
    }

    #[inline]
    pub(super) fn prefetch(&self, object: ObjectId) {
        if let Self::Dense { present, slots } = self {
            let (word, _) = word_and_mask(object);
            prefetch_at(present, word);
            prefetch_at(slots, object.index());
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Dense { present, .. } => {
                present.iter().map(|word| word.count_ones() as usize).sum()
            }
            Self::Hashed(map) => map.0.len(),
            Self::Shared(part) => part.len as usize,
        }
    }
}

/// Locates the object's bit in a bitmap.
#[inline]
fn word_and_mask(object: ObjectId) -> (usize, u64) {
    (object.index() / 64, 1 << (object.index() % 64))
}

/// A hash table whose methods are never inlined. The loop that stores an object is compiled once
/// for each policy, and would otherwise contain a copy of them each time.
#[derive(Debug, Default)]
pub(super) struct HashIndex(HashMap<ObjectId, Slot>);

impl HashIndex {
    #[inline(never)]
    fn get(&self, object: ObjectId) -> Option<Slot> {
        self.0.get(&object).copied()
    }

    #[inline(never)]
    fn insert(&mut self, object: ObjectId, slot: Slot) {
        self.0.insert(object, slot);
    }

    #[inline(never)]
    fn remove(&mut self, object: ObjectId) {
        self.0.remove(&object);
    }
}

/// One array that holds the indexes of all caches of a ring. Each object has one cell, which
/// belongs to the first cache that stores the object.
///
/// This is only a memory layout and not a directory, because each cache still answers only for
/// its own objects. Unlike a hash table for each peer, it can be prefetched from the object alone.
#[derive(Clone, Debug)]
pub(crate) struct SharedIndex {
    /// A cell is 0 if it is free. Otherwise its high half is the peer plus one, and its low half
    /// is the slot. The cells are atomic only so that a cache can be sent to another thread.
    cells: Arc<[AtomicU64]>,
}

impl SharedIndex {
    /// Creates an empty index for the objects numbered below `objects`.
    pub(crate) fn new(objects: usize) -> Self {
        let cells = (0..objects).map(|_| AtomicU64::new(0)).collect();
        Self { cells }
    }

    /// Returns the peer that owns the object's cell, and the object's slot at that peer.
    #[inline]
    pub(super) fn get(&self, object: ObjectId) -> Option<(PeerId, Slot)> {
        let cell = self.cells[object.index()].load(Relaxed);
        let peer = ((cell >> 32) as u32).checked_sub(1)?;
        Some((PeerId(peer), Slot(cell as u32)))
    }

    #[inline]
    fn set(&self, object: ObjectId, peer: PeerId, slot: Slot) {
        let cell = u64::from(peer.0 + 1) << 32 | u64::from(slot.0);
        self.cells[object.index()].store(cell, Relaxed);
    }

    #[inline]
    fn clear(&self, object: ObjectId) {
        self.cells[object.index()].store(0, Relaxed);
    }

    #[inline]
    pub(super) fn prefetch(&self, object: ObjectId) {
        prefetch_at(&self.cells, object.index());
    }
}

/// One cache's part of a [`SharedIndex`].
#[derive(Debug)]
pub(super) struct SharedIndexPart {
    shared: SharedIndex,
    peer: PeerId,
    len: u32,
    /// The objects whose cell belonged to another peer when this cache stored them.
    overflow: Option<Box<HashIndex>>,
}

impl SharedIndexPart {
    #[inline(always)]
    fn get(&self, object: ObjectId) -> Option<Slot> {
        match self.shared.get(object) {
            Some((peer, slot)) if peer == self.peer => Some(slot),
            _ => self.overflow.as_ref()?.get(object),
        }
    }

    #[inline(never)]
    fn insert(&mut self, object: ObjectId, slot: Slot) {
        self.len += 1;
        match self.shared.get(object) {
            None => self.shared.set(object, self.peer, slot),
            Some(_) => self.overflow.get_or_insert_default().insert(object, slot),
        }
    }

    #[inline(never)]
    fn remove(&mut self, object: ObjectId) {
        self.len -= 1;
        let overflowed = self.overflow.as_mut().and_then(|map| map.0.remove(&object));
        if overflowed.is_none() {
            self.shared.clear(object);
        }
    }
}
