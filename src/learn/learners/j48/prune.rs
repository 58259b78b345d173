//! The pessimistic pruning of C4.5.
//!
//! Pruning works from the leaves up. A subtree is replaced by a leaf, or by its largest branch
//! (subtree raising), unless the subtree is expected to make fewer errors than the replacement.

use statrs::distribution::{ContinuousCDF, Normal};

use super::recursive::{RecursiveTree, TOLERANCE, WeightedRow, class_counts, training_errors};
use crate::learn::learners::training::{ClassCounts, total};
use crate::learn::table::FeatureTable;

/// The simpler tree is preferred unless it is expected to make more than this many extra errors.
const MARGIN: f64 = 0.1 + TOLERANCE;

pub(super) struct Pruner<'a> {
    table: &'a FeatureTable,
    confidence: f64,
    /// The quantile of the standard normal distribution that corresponds to `confidence`.
    z: f64,
    has_missing_values: bool,
}

impl<'a> Pruner<'a> {
    pub(super) fn new(table: &'a FeatureTable, confidence: f64) -> Self {
        Self {
            table,
            confidence,
            z: Normal::standard().inverse_cdf(1.0 - confidence),
            has_missing_values: table.columns.iter().flatten().any(|value| value.is_nan()),
        }
    }

    /// Prunes `subtree`, which `rows` reach, and sets its class counts and estimated errors.
    pub(super) fn prune(&self, subtree: &mut RecursiveTree, rows: &[WeightedRow]) {
        subtree.counts = class_counts(rows);
        let errors_as_leaf = self.leaf_errors(subtree.counts);
        // The loop repeats after a branch has been raised, because that branch now has more rows.
        while let Some(split) = &subtree.split {
            let mut branches = split.divide(self.table, rows);
            let (mut largest, mut largest_weight) = (0, 0.0);
            for (branch, child) in subtree.children.iter_mut().enumerate() {
                self.prune(child, &branches[branch]);
                if total(child.counts) >= largest_weight - TOLERANCE {
                    (largest, largest_weight) = (branch, total(child.counts));
                }
            }
            let errors_as_is: f64 = subtree.children.iter().map(|child| child.errors).sum();
            let errors_if_raised = if self.has_missing_values {
                self.estimate_errors(&subtree.children[largest], rows, false)
            } else {
                // Without fractional rows, the largest branch's own rows keep their paths. Only the
                // rows of the other branches have to be sent down.
                branches.swap_remove(largest);
                self.estimate_errors(&subtree.children[largest], &branches.concat(), true)
            };
            if errors_as_leaf <= errors_as_is + MARGIN
                && errors_as_leaf <= errors_if_raised + MARGIN
            {
                break;
            }
            if errors_if_raised > errors_as_is + MARGIN {
                subtree.errors = errors_as_is;
                return;
            }
            let raised = subtree.children.swap_remove(largest);
            subtree.split = raised.split;
            subtree.children = raised.children;
        }
        *subtree = RecursiveTree::leaf(subtree.counts, errors_as_leaf);
    }

    /// The estimated errors of a pruned subtree on `rows`. With `keeps_own_rows`, those rows are in
    /// addition to the rows that the subtree has already.
    fn estimate_errors(
        &self,
        subtree: &RecursiveTree,
        rows: &[WeightedRow],
        keeps_own_rows: bool,
    ) -> f64 {
        let (own_counts, own_errors) = if keeps_own_rows {
            (subtree.counts, subtree.errors)
        } else {
            ([0.0; 2], 0.0)
        };
        if rows.is_empty() {
            return own_errors;
        }
        let Some(split) = &subtree.split else {
            let added = class_counts(rows);
            return self.leaf_errors([own_counts[0] + added[0], own_counts[1] + added[1]]);
        };
        let branches = subtree.children.iter().zip(split.divide(self.table, rows));
        branches
            .map(|(child, rows)| self.estimate_errors(child, &rows, keeps_own_rows))
            .sum()
    }

    fn leaf_errors(&self, counts: ClassCounts) -> f64 {
        match total(counts) {
            weight if weight < TOLERANCE => 0.0,
            weight => self.upper_limit(weight, training_errors(counts)),
        }
    }

    /// The upper confidence limit for the number of errors, given `errors` observed among `rows`.
    fn upper_limit(&self, rows: f64, errors: f64) -> f64 {
        if errors < 1.0 {
            // The limit for no errors is exact, and is interpolated linearly up to one error.
            let limit_at_zero = rows * (1.0 - libm::pow(self.confidence, 1.0 / rows));
            return limit_at_zero + errors * (self.upper_limit(rows, 1.0) - limit_at_zero);
        }
        if errors + 0.5 >= rows {
            return rows.max(errors);
        }
        // This is Wilson's score interval with a continuity correction.
        let (z, rate) = (self.z, (errors + 0.5) / rows);
        let spread = (rate * (1.0 - rate) / rows + z * z / (4.0 * rows * rows)).sqrt();
        rows * (rate + z * z / (2.0 * rows) + z * spread) / (1.0 + z * z / rows)
    }
}
