//! Searches for the best subset of a table's columns, given a function that measures the accuracy
//! of a subset. The searches know nothing about learners; `select.rs` connects the two.
//!
//! - `settings.rs` is the `[learn.select]` table, which chooses the [`SearchMethod`].
//! - `scorer.rs` measures each subset once, and remembers the results.
//! - `best_first.rs` and `swarm.rs` decide which subsets to try.
//!
//! A new search is a file here, a variant of [`SearchMethod`] and an arm in [`find_best_subset`].

mod best_first;
mod scorer;
mod settings;
mod swarm;

use serde::{Deserialize, Serialize};

pub(super) use scorer::Subset;
use scorer::{AccuracyFn, SubsetScorer};
pub(crate) use settings::{SearchMethod, Settings};

/// The outcome of feature selection, as results and model files store it. Its accuracies are
/// optimistic, because they were measured on the rows that chose the features.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub(crate) search: SearchMethod,
    /// The names of the selected features.
    pub(crate) features: Vec<String>,
    /// The number of rows that the search used.
    pub(crate) rows: u64,
    /// The cross-validated accuracy with the selected features.
    pub(crate) accuracy: f64,
    /// The cross-validated accuracy with all features.
    pub(crate) accuracy_with_all: f64,
    pub(crate) subsets_scored: u64,
}

/// The best subset that a search has found.
pub(super) struct BestSubset {
    pub(super) subset: Subset,
    pub(super) accuracy: f64,
    pub(super) accuracy_with_all: f64,
    pub(super) subsets_scored: u64,
}

/// Runs the search that `settings` choose. The set of all columns is always a candidate.
pub(super) fn find_best_subset(
    column_count: usize,
    settings: &Settings,
    seed: u64,
    accuracy_of: &AccuracyFn,
) -> BestSubset {
    let mut scorer = SubsetScorer::new(accuracy_of, settings.penalty.as_f64());
    let all_columns = vec![true; column_count];
    scorer.score(std::slice::from_ref(&all_columns));
    match settings.search {
        SearchMethod::None => {}
        SearchMethod::Forward | SearchMethod::Backward | SearchMethod::Both => {
            best_first::search(column_count, settings, &mut scorer);
        }
        SearchMethod::Swarm => swarm::search(column_count, settings, seed, &mut scorer),
    }
    let best = scorer.best();
    BestSubset {
        subset: best.clone(),
        accuracy: scorer.accuracy(best),
        accuracy_with_all: scorer.accuracy(&all_columns),
        subsets_scored: scorer.subsets_scored(),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    use super::*;

    #[test]
    fn a_subset_is_scored_once_however_often_the_swarm_visits_it() {
        let calls = AtomicU32::new(0);
        let accuracy_of = |subset: &Subset| {
            calls.fetch_add(1, Relaxed);
            f64::from(subset[1])
        };
        let settings = Settings {
            search: SearchMethod::Swarm,
            ..Settings::default()
        };
        let best = find_best_subset(3, &settings, 1, &accuracy_of);
        assert_eq!(best.subset, [false, true, false]);
        // Three columns have seven subsets that are not empty.
        assert_eq!(calls.into_inner(), 7);
    }
}
