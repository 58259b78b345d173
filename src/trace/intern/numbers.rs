//! Interning of 64-bit object numbers.
//!
//! Each object's largest size is stored beside its id, so a request touches only one cache line.

use super::text::BATCH_SIZE;
use crate::base::prefetch::prefetch;
use crate::base::random::splitmix64;
use crate::{Bytes, ObjectId};

/// Numbers below this limit index an array directly. Many traces number their objects from 0 or 1,
/// and the array needs no hashing and a quarter of the memory.
const DIRECT_LIMIT: usize = 1 << 22;
const BUCKET_SLOTS: usize = 4;
/// How many requests ahead a table entry is prefetched.
const PREFETCH_DISTANCE: usize = 32;
/// The id in an unused slot.
const FREE: u32 = u32::MAX;

/// One cache line of the hash table. A bucket fills from the front, and overflows into the next.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bucket {
    numbers: [u64; BUCKET_SLOTS],
    ids: [u32; BUCKET_SLOTS],
    sizes: [u32; BUCKET_SLOTS],
}

const EMPTY: Bucket = Bucket {
    numbers: [0; BUCKET_SLOTS],
    ids: [FREE; BUCKET_SLOTS],
    sizes: [0; BUCKET_SLOTS],
};

#[derive(Default)]
pub(in crate::trace) struct NumberInterner {
    /// For each number below [`DIRECT_LIMIT`], its id plus 1 (0 if it is unseen) and its largest
    /// size.
    direct: Vec<[u32; 2]>,
    /// The hash table for all other numbers, which is at most five eighths full.
    buckets: Vec<Bucket>,
    in_buckets: usize,
    count: usize,
    /// Whether any number has appeared with two different sizes.
    pub sizes_vary: bool,
}

impl NumberInterner {
    pub fn len(&self) -> usize {
        self.count
    }

    /// Interns at most [`BATCH_SIZE`] pairs of a number and a size, and appends their ids to `ids`.
    pub fn intern_batch(&mut self, batch: &[(u64, u32)], ids: &mut Vec<ObjectId>) {
        if self.direct.is_empty() {
            // Zeroed pages cost nothing until they are used.
            self.direct = vec![[0; 2]; DIRECT_LIMIT];
        }
        if (self.in_buckets + batch.len()) * 8 > self.buckets.len() * BUCKET_SLOTS * 5 {
            self.grow();
        }
        for &(number, _) in batch.iter().take(PREFETCH_DISTANCE) {
            self.prefetch_entry(number);
        }
        for (index, &(number, size)) in batch.iter().enumerate() {
            if let Some(&(upcoming, _)) = batch.get(index + PREFETCH_DISTANCE) {
                self.prefetch_entry(upcoming);
            }
            // An unused slot reads as the greatest id. The minimum of the stored id and the next
            // free id is therefore right for both known and new numbers, without a branch.
            let next = self.count as u32;
            let (id, largest) = if number < DIRECT_LIMIT as u64 {
                let [id_plus_one, largest] = &mut self.direct[number as usize];
                *id_plus_one = id_plus_one.wrapping_sub(1).min(next) + 1;
                (*id_plus_one - 1, largest)
            } else {
                let (index, slot) = self.find(number);
                let bucket = &mut self.buckets[index];
                let id = bucket.ids[slot].min(next);
                (bucket.numbers[slot], bucket.ids[slot]) = (number, id);
                self.in_buckets += usize::from(id == next);
                (id, &mut bucket.sizes[slot])
            };
            self.sizes_vary |= (id != next) & (*largest != size);
            *largest = size.max(*largest);
            self.count += usize::from(id == next);
            ids.push(ObjectId(id));
        }
    }

    #[inline]
    fn prefetch_entry(&self, number: u64) {
        match number < DIRECT_LIMIT as u64 {
            true => prefetch(&self.direct[number as usize]),
            false => prefetch(&self.buckets[self.home(number)]),
        }
    }

    /// The first bucket to try. It depends on the high bits of the hash, so that growing the table
    /// passes through the old and the new buckets in order.
    #[inline]
    fn home(&self, number: u64) -> usize {
        (((splitmix64(number) >> 32) * self.buckets.len() as u64) >> 32) as usize
    }

    /// The bucket and slot that hold `number`, or else those of the first free slot.
    #[inline]
    fn find(&self, number: u64) -> (usize, usize) {
        let mut index = self.home(number);
        loop {
            let bucket = &self.buckets[index];
            let matches =
                |slot: usize| (bucket.numbers[slot] == number) | (bucket.ids[slot] == FREE);
            let matching = (0..BUCKET_SLOTS).fold(0, |matching, slot| {
                matching | u32::from(matches(slot)) << slot
            });
            if matching != 0 {
                return (index, matching.trailing_zeros() as usize % BUCKET_SLOTS);
            }
            index = (index + 1) & (self.buckets.len() - 1);
        }
    }

    #[cold]
    fn grow(&mut self) {
        let length = (self.buckets.len() * 2).max(BATCH_SIZE);
        let old = std::mem::replace(&mut self.buckets, vec![EMPTY; length]);
        for (number, id, size) in entries(&old) {
            let (index, slot) = self.find(number);
            let bucket = &mut self.buckets[index];
            bucket.numbers[slot] = number;
            bucket.ids[slot] = id;
            bucket.sizes[slot] = size;
        }
    }

    /// Returns the numbers and their largest sizes, indexed by id.
    pub fn finish(self) -> (Vec<u64>, Vec<Bytes>) {
        let (mut numbers, mut sizes) = (vec![0; self.count], vec![Bytes(0); self.count]);
        let direct = (0..)
            .zip(&self.direct)
            .filter(|(_, [id_plus_one, _])| *id_plus_one != 0);
        let direct = direct.map(|(number, &[id_plus_one, size])| (number, id_plus_one - 1, size));
        for (number, id, size) in direct
            .take(self.count - self.in_buckets)
            .chain(entries(&self.buckets))
        {
            (numbers[id as usize], sizes[id as usize]) = (number, Bytes(size.into()));
        }
        (numbers, sizes)
    }

    /// The memory in use, in bytes.
    pub fn footprint(&self) -> usize {
        size_of_val(&self.buckets[..])
    }
}

/// The number, id and largest size in each used slot.
fn entries(buckets: &[Bucket]) -> impl Iterator<Item = (u64, u32, u32)> {
    buckets.iter().flat_map(|bucket| {
        let filled = bucket.ids.iter().filter(|id| **id != FREE).count();
        (0..filled).map(|slot| (bucket.numbers[slot], bucket.ids[slot], bucket.sizes[slot]))
    })
}
