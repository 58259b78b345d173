//! Interning: giving each distinct name a dense id, in order of first appearance.
//!
//! [`Interner`] takes byte strings and [`NumberInterner`] takes 64-bit numbers. Loading a trace
//! spends most of its time here, waiting for memory. Both therefore take names in batches and
//! prefetch the table entries of a whole batch, which no general-purpose hash map offers. Names are
//! always compared in full, so a hash collision never merges two objects.

mod numbers;
mod text;

pub(super) use numbers::NumberInterner;
pub(super) use text::{BATCH_SIZE, Interner};

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::base::random::splitmix64;

    #[test]
    fn ids_and_largest_sizes_equal_those_of_a_map() {
        // There are enough names that some have the same 32-bit hash, as is asserted below.
        let name = |rank: u64| {
            if rank.is_multiple_of(4) {
                rank * 11
            } else {
                splitmix64(rank)
            }
        };
        let request = |step| (name(splitmix64(step) % 400_000), splitmix64(step) as u32);
        let mut requests: Vec<_> = (0..500_000).map(request).collect();
        requests.extend([(0, 1), (u64::MAX, 0), (0, 2)]);
        let (mut numbers, mut texts) = (NumberInterner::default(), Interner::default());
        let mut map = HashMap::new();
        for batch in requests.chunks(BATCH_SIZE) {
            let (mut by_number, mut by_text) = (Vec::new(), [0; BATCH_SIZE]);
            numbers.intern_batch(batch, &mut by_number);
            let names = batch.iter().map(|request| request.0.to_le_bytes());
            texts.intern_batch(&names.collect(), &mut by_text);
            for (index, &(name, size)) in batch.iter().enumerate() {
                let next = map.len() as u32;
                let (id, largest) = map.entry(name).or_insert((next, size));
                *largest = size.max(*largest);
                assert_eq!([by_number[index].0, by_text[index]], [*id; 2]);
            }
        }
        let mut hashes: Vec<_> = texts.names.iter().map(text::hash).collect();
        hashes.sort_unstable();
        assert!(hashes.array_windows().any(|[a, b]| a == b));
        let (names, sizes) = numbers.finish();
        assert_eq!(names.len(), map.len());
        for (id, (name, size)) in names.iter().zip(sizes).enumerate() {
            assert_eq!(map[name], (id as u32, size.0 as u32));
        }
    }
}
