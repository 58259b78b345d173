//! Scores subsets of columns, and remembers each score so that no subset is measured twice.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

/// For each column of a table, whether the subset includes it.
pub(super) type Subset = Vec<bool>;

/// Measures the accuracy of a subset that is not empty.
type AccuracyFn<'a> = dyn Fn(&Subset) -> f64 + Sync + 'a;

pub(super) struct SubsetScorer<'a> {
    accuracy_of: &'a AccuracyFn<'a>,
    penalty_per_column: f64,
    accuracies: BTreeMap<Subset, f64>,
}

impl<'a> SubsetScorer<'a> {
    pub(super) fn new(accuracy_of: &'a AccuracyFn<'a>, penalty_per_column: f64) -> Self {
        Self {
            accuracy_of,
            penalty_per_column,
            accuracies: BTreeMap::new(),
        }
    }

    /// Returns the merit of each subset. Subsets that are new are measured in parallel.
    pub(super) fn score(&mut self, subsets: &[Subset]) -> Vec<f64> {
        let new_subsets: BTreeSet<&Subset> = subsets
            .iter()
            .filter(|subset| size(subset) > 0 && !self.accuracies.contains_key(*subset))
            .collect();
        let measured: Vec<(Subset, f64)> = new_subsets
            .into_par_iter()
            .map(|subset| (subset.clone(), (self.accuracy_of)(subset)))
            .collect();
        self.accuracies.extend(measured);
        subsets.iter().map(|subset| self.merit(subset)).collect()
    }

    /// The accuracy of a subset that has been scored.
    pub(super) fn accuracy(&self, subset: &Subset) -> f64 {
        self.accuracies[subset]
    }

    /// The accuracy of a subset, less the penalty for its columns.
    fn merit(&self, subset: &Subset) -> f64 {
        match size(subset) {
            // A model needs at least one column.
            0 => f64::NEG_INFINITY,
            size => self.accuracy(subset) - self.penalty_per_column * size as f64,
        }
    }

    /// The scored subset with the highest merit. A tie goes to the smaller subset.
    pub(super) fn best(&self) -> &Subset {
        self.accuracies
            .keys()
            .max_by(|a, b| {
                let by_merit = self.merit(a).total_cmp(&self.merit(b));
                by_merit.then(size(b).cmp(&size(a)))
            })
            .expect("the set of all columns is always scored")
    }

    pub(super) fn subsets_scored(&self) -> u64 {
        self.accuracies.len() as u64
    }
}

fn size(subset: &Subset) -> usize {
    subset.iter().filter(|included| **included).count()
}
