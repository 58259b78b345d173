//! The names and sizes of objects that were evicted.

use std::collections::VecDeque;

use crate::ObjectId;
use crate::cache::index::ObjectIndex;
use crate::cache::{CacheConfig, Slot};

#[derive(Clone, Copy, Debug)]
struct Ghost {
    size: u64,
    object: ObjectId,
    /// False once it was taken out of the middle of its list.
    stands: bool,
}

#[derive(Debug, Default)]
struct List {
    ghosts: VecDeque<Ghost>,
    /// The number of the first of `ghosts`. Numbers wrap.
    first: u32,
    bytes: u64,
    struck: usize,
}

/// Two lists of evicted objects, each from oldest to newest.
#[derive(Debug)]
pub(in crate::cache) struct Ghosts {
    lists: [List; 2],
    /// A ghost's "slot" is twice its number, plus its list.
    index: ObjectIndex,
}

impl Ghosts {
    pub(in crate::cache) fn new(config: &CacheConfig) -> Self {
        Self {
            lists: Default::default(),
            index: config.new_index(),
        }
    }

    /// The bytes that the objects of `list` would take.
    #[inline]
    pub(in crate::cache) fn bytes(&self, list: usize) -> u64 {
        self.lists[list].bytes
    }

    /// Remembers an object that is in no list.
    #[inline]
    pub(in crate::cache) fn push(&mut self, list: usize, object: ObjectId, size: u64) {
        let List {
            ghosts,
            first,
            bytes,
            ..
        } = &mut self.lists[list];
        let number = first.wrapping_add(ghosts.len() as u32);
        self.index.insert(object, Slot(number << 1 | list as u32));
        *bytes += size;
        ghosts.push_back(Ghost {
            size,
            object,
            stands: true,
        });
    }

    /// Forgets the object, and tells in which list it was.
    #[inline]
    pub(in crate::cache) fn take(&mut self, object: ObjectId) -> Option<usize> {
        let slot = self.index.get(object)?;
        self.index.remove(object);
        let which = slot.index() % 2;
        let list = &mut self.lists[which];
        let ghost = &mut list.ghosts[(slot.0.wrapping_sub(list.first << 1) >> 1) as usize];
        ghost.stands = false;
        list.bytes -= ghost.size;
        list.struck += 1;
        if list.struck > list.ghosts.len() / 2 {
            self.compact(which);
        }
        Some(which)
    }

    /// Forgets the oldest of `list`, if there is one.
    #[inline]
    pub(in crate::cache) fn forget_oldest(&mut self, list: usize) -> bool {
        let list = &mut self.lists[list];
        while let Some(ghost) = list.ghosts.pop_front() {
            list.first = list.first.wrapping_add(1);
            if ghost.stands {
                list.bytes -= ghost.size;
                self.index.remove(ghost.object);
                return true;
            }
            list.struck -= 1;
        }
        false
    }

    /// Forgets the oldest of `list` until it is down to `bytes`.
    #[inline]
    pub(in crate::cache) fn trim(&mut self, list: usize, bytes: u64) {
        while self.bytes(list) > bytes && self.forget_oldest(list) {}
    }

    #[cold]
    fn compact(&mut self, list: usize) {
        let old = std::mem::take(&mut self.lists[list]).ghosts;
        for ghost in old.into_iter().filter(|ghost| ghost.stands) {
            self.push(list, ghost.object, ghost.size);
        }
    }
}
