//! Interning of byte strings.

use std::hash::{BuildHasher, Hasher};

use crate::base::prefetch::prefetch;
use crate::trace::names::StringArena;

/// The number of names that are collected before they are looked up together.
pub(in crate::trace) const BATCH_SIZE: usize = 256;

/// Used to guess where a name starts, so that prefetching needs only the offset of its end.
const TYPICAL_URL_LENGTH: usize = 48;

/// The hash of a name. It may differ between platforms, so no result may depend on it.
#[inline]
pub(super) fn hash(name: &[u8]) -> u32 {
    let mut hasher = foldhash::quality::FixedState::default().build_hasher();
    hasher.write(name);
    hasher.finish() as u32
}

#[derive(Clone, Copy)]
struct Bucket {
    hash: u32,
    id: u32,
}

const FREE: Bucket = Bucket {
    hash: 0,
    id: u32::MAX,
};

/// A hash table from names to ids, with linear probing. The table is at most half full.
#[derive(Default)]
pub(in crate::trace) struct Interner {
    slots: Vec<Bucket>,
    /// The distinct names, indexed by id.
    pub names: StringArena,
}

impl Interner {
    /// Returns the id of `name`, which gets the next free id if it is new.
    pub fn intern(&mut self, name: &[u8]) -> u32 {
        self.reserve(1);
        self.find_or_insert(hash(name), name)
    }

    /// Interns at most [`BATCH_SIZE`] names, and returns the part of `ids` that holds their ids.
    pub fn intern_batch<'a>(
        &mut self,
        batch: &StringArena,
        ids: &'a mut [u32; BATCH_SIZE],
    ) -> &'a [u32] {
        let ids = &mut ids[..batch.len()];
        self.reserve(ids.len());
        let mask = self.slots.len() - 1;
        let mut hashes = [0; BATCH_SIZE];
        for (name, hashed) in batch.iter().zip(&mut hashes) {
            *hashed = hash(name);
            prefetch(&self.slots[*hashed as usize & mask]);
        }
        // Most names are in their home slot or the next one, so each id is guessed without a
        // branch.
        for (id, &hash) in ids.iter_mut().zip(&hashes) {
            let home = hash as usize & mask;
            *id = self.slots[(home + usize::from(self.slots[home].hash != hash)) & mask].id;
        }
        // The guessed names are prefetched for the comparison that follows.
        for &id in ids.iter() {
            let end = self.names.ends.get(id as usize);
            if let Some(last) = end.and_then(|end| end.checked_sub(1)) {
                prefetch(&self.names.bytes[last]);
                prefetch(&self.names.bytes[last.saturating_sub(TYPICAL_URL_LENGTH)]);
            }
        }
        for (index, (id, &hash)) in ids.iter_mut().zip(&hashes).enumerate() {
            let name = batch.get(index);
            if *id == FREE.id || self.names.get(*id as usize) != name {
                *id = self.find_or_insert(hash, name);
            }
        }
        ids
    }

    #[inline]
    fn find_or_insert(&mut self, hash: u32, name: &[u8]) -> u32 {
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            let slot = &mut self.slots[index];
            if slot.id == FREE.id {
                let id = self.names.len() as u32;
                *slot = Bucket { hash, id };
                self.names.push(name);
                return id;
            }
            if slot.hash == hash && self.names.get(slot.id as usize) == name {
                return slot.id;
            }
            index = (index + 1) & mask;
        }
    }

    #[inline]
    fn reserve(&mut self, additional: usize) {
        let needed = (self.names.len() + additional).max(1) * 2;
        if needed > self.slots.len() {
            self.grow(needed.next_power_of_two());
        }
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        let old = std::mem::replace(&mut self.slots, vec![FREE; length]);
        for slot in old.into_iter().filter(|slot| slot.id != FREE.id) {
            let mut index = slot.hash as usize & (length - 1);
            while self.slots[index].id != FREE.id {
                index = (index + 1) & (length - 1);
            }
            self.slots[index] = slot;
        }
    }

    /// The memory that the table uses, in bytes, not counting the names.
    pub fn footprint(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
