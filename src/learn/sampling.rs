//! Seeded random choices of rows: shuffles, stratified folds and samples.

use rand::RngExt;

use crate::base::random::seeded_rng;
use crate::base::text::with_commas;

/// A random permutation of the numbers below `count`.
pub(super) fn permutation(count: u32, seed: u64) -> Vec<u32> {
    let mut random = seeded_rng(seed, "split");
    let mut numbers: Vec<u32> = (0..count).collect();
    for last in 1..count {
        numbers.swap(last as usize, random.random_range(0..=last) as usize);
    }
    numbers
}

/// Assigns each row to a random fold, so that each class is spread evenly over the folds.
pub(super) fn stratified_folds(labels: &[bool], fold_count: u32, seed: u64) -> Vec<u32> {
    let mut rows = permutation(labels.len() as u32, seed);
    rows.sort_by_key(|row| labels[*row as usize]);
    let mut fold_of_row = vec![0; labels.len()];
    for (row, fold) in rows.into_iter().zip((0..fold_count).cycle()) {
        fold_of_row[row as usize] = fold;
    }
    fold_of_row
}

/// Draws `max_rows` of the row numbers below `row_count`, or all of them if there are no more than
/// that. The result is in ascending order.
pub(crate) fn sample_rows(row_count: usize, max_rows: u32, seed: u64) -> Vec<u32> {
    let row_count = row_count as u32;
    if row_count <= max_rows {
        return (0..row_count).collect();
    }
    // This is Floyd's algorithm for sampling without replacement.
    let mut random = seeded_rng(seed, "training sample");
    let mut taken = vec![false; row_count as usize];
    for last in row_count - max_rows..row_count {
        let drawn = random.random_range(0..=last);
        let row = if taken[drawn as usize] { last } else { drawn };
        taken[row as usize] = true;
    }
    (0..row_count).filter(|row| taken[*row as usize]).collect()
}

/// The notice to show if [`sample_rows`] leaves training rows out.
pub(crate) fn sampling_notice(row_count: usize, max_rows: u32) -> Option<String> {
    (row_count > max_rows as usize).then(|| {
        format!(
            "training uses a seeded sample of {} of {} rows (learn.max_rows, --max-rows)",
            with_commas(max_rows.into()),
            with_commas(row_count as u64),
        )
    })
}
