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

use scorer::{Subset, SubsetScorer};
pub(crate) use settings::{SearchMethod, Settings};

/// The outcome of feature selection, as results and model files store it. Its accuracies are
/// optimistic, because they were measured on the rows that chose the features.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub(crate) search: SearchMethod,
    pub(crate) features: Vec<String>,
    /// The number of rows that the search used.
    pub(crate) rows: u64,
    /// The cross-validated accuracy with the selected features.
    pub(crate) accuracy: f64,
    /// The cross-validated accuracy with all features.
    pub(crate) accuracy_with_all: f64,
    pub(crate) subsets_scored: u64,
}

/// Runs the search that `settings` choose over the columns `names` of a table with `rows` rows. The
/// set of all columns is always a candidate.
pub(super) fn find_best_subset(
    names: &[String],
    rows: usize,
    settings: &Settings,
    seed: u64,
    accuracy_of: impl Fn(&[String]) -> f64 + Sync,
) -> Selection {
    let names_in = |subset: &Subset| -> Vec<String> {
        let included = names.iter().zip(subset).filter(|(_, included)| **included);
        included.map(|(name, _)| name.clone()).collect()
    };
    let accuracy_of = |subset: &Subset| accuracy_of(&names_in(subset));
    let mut scorer = SubsetScorer::new(&accuracy_of, settings.penalty.as_f64());
    let column_count = names.len();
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
    Selection {
        search: settings.search,
        features: names_in(best),
        rows: rows as u64,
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
        let accuracy_of = |subset: &[String]| {
            calls.fetch_add(1, Relaxed);
            f64::from(subset.iter().any(|name| name == "b"))
        };
        let settings = Settings {
            search: SearchMethod::Swarm,
            ..Settings::default()
        };
        let names = ["a", "b", "c"].map(String::from);
        let best = find_best_subset(&names, 100, &settings, 1, accuracy_of);
        assert_eq!(best.features, ["b"]);
        // Three columns have seven subsets that are not empty.
        assert_eq!(calls.into_inner(), 7);
    }
}
