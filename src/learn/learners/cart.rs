//! CART (Breiman, Friedman, Olshen and Stone 1984).
//!
//! A binary tree is grown by Gini impurity and then cut back by cost-complexity pruning. The cost
//! of a tree is its errors plus `alpha` times its leaves, and cross-validation chooses `alpha`.
//!
//! Unlike the original, this has no surrogate splits. At each split, missing values take the one
//! branch that was chosen for them in training.

use std::collections::BinaryHeap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::model::FitResult;
use super::training::TrainingData;
use super::tree::{GrowthLimits, PresortedTable, Tree, TreeNode, WeightedTarget};
use crate::Result;
use crate::learn::bounds::{require_at_least, require_within};
use crate::learn::sampling::stratified_folds;

/// An `alpha` is an integer in millionths of a row, so that equal values compare as equal.
const UNITS_PER_ROW: f64 = 1e6;

/// The `[learn.cart]` table of a scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The minimum number of rows in a node that is split.
    pub(crate) min_split: u32,
    /// The minimum number of rows in a leaf.
    pub(crate) min_leaf: u32,
    /// The number of folds in the cross-validation that chooses the size of the tree.
    pub(crate) folds: u32,
    /// Pruning chooses the smallest tree that is within this many standard errors of the best one.
    pub(crate) standard_errors: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            min_split: 10,
            min_leaf: 3,
            folds: 10,
            standard_errors: 1.0,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        require_at_least(2, "cart.min_split", self.min_split)?;
        require_at_least(1, "cart.min_leaf", self.min_leaf)?;
        require_within(2..=100, "cart.folds", self.folds)?;
        require_within(0.0..=10.0, "cart.standard_errors", self.standard_errors)
    }
}

pub(crate) fn fit(data: TrainingData, settings: &Settings, seed: u64) -> FitResult<Tree> {
    let table = data.table;
    let presorted = PresortedTable::new(table);
    let limits = GrowthLimits {
        min_split: settings.min_split,
        min_leaf: settings.min_leaf,
        max_leaves: None,
    };
    let fold_of_row = stratified_folds(&table.labels, settings.folds, seed);
    let grow_without = |held_out_fold: Option<u32>| {
        let target = |(&label, &fold): (&bool, &u32)| {
            let is_held_out = held_out_fold == Some(fold);
            WeightedTarget::of_label(label, if is_held_out { 0.0 } else { data.weight(label) })
        };
        let targets: Vec<_> = table.labels.iter().zip(&fold_of_row).map(target).collect();
        presorted.grow(&targets, limits, None)
    };

    let tree = grow_without(None);
    let total_weight = tree.nodes[0].weight;
    let node_alphas = critical_alphas(&tree);
    let mut candidates = node_alphas.clone();
    candidates.sort_unstable();
    candidates.dedup();

    // Each pruned tree is the best for a range of alphas, which its geometric midpoint represents.
    let midpoints: Vec<f64> = candidates
        .windows(2)
        .map(|pair| (pair[0] as f64 * pair[1] as f64).sqrt())
        .chain([f64::INFINITY])
        .collect();
    let held_out_errors = |fold: u32| {
        let fold_tree = grow_without(Some(fold));
        let scale = fold_tree.nodes[0].weight / total_weight;
        // If the fold leaves no training rows, `max` turns the NaN of infinity times 0 into 0.
        let scaled = midpoints.iter().map(|alpha| (alpha * scale).max(0.0));
        let held_out = (0..table.len()).filter(|row| fold_of_row[*row] == fold);
        errors_by_alpha(&fold_tree, &Vec::from_iter(scaled), data, held_out)
    };
    let folds = (0..settings.folds).into_par_iter();
    let errors_by_fold: Vec<Vec<f64>> = folds.map(held_out_errors).collect();
    let errors: Vec<f64> = (0..candidates.len())
        .map(|candidate| errors_by_fold.iter().map(|errors| errors[candidate]).sum())
        .collect();

    let alpha = candidates[choose_candidate(&errors, total_weight, settings.standard_errors)];
    let pruned = tree.pruned(|node| node_alphas[node] <= alpha);
    let importance = pruned.importance(table.columns.len());
    FitResult::new(pruned, importance)
}

/// The index of the last candidate, and so of the smallest tree, whose cross-validated `errors` are
/// within `standard_errors` of the minimum.
fn choose_candidate(errors: &[f64], total_weight: f64, standard_errors: f64) -> usize {
    let min_errors = errors.iter().copied().fold(f64::INFINITY, f64::min);
    let variance = min_errors * (1.0 - min_errors / total_weight);
    let allowed = min_errors + standard_errors * variance.max(0.0).sqrt() + 1.0 / UNITS_PER_ROW;
    let last_allowed = errors.iter().rposition(|errors| *errors <= allowed);
    last_allowed.unwrap_or(0)
}

/// The weight of the training rows that a node would misclassify as a leaf.
fn leaf_errors(node: &TreeNode) -> f64 {
    node.weight * node.value.min(1.0 - node.value)
}

/// Splits that are all pruned at the same alpha. Groups are ordered by that alpha.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct SplitGroup {
    alpha: u64,
    errors_saved: u64,
    splits: u64,
}

/// For each node, the smallest alpha at which the tree of least cost does not split that node.
fn critical_alphas(tree: &Tree) -> Vec<u64> {
    let mut alphas = vec![0; tree.nodes.len()];
    let mut groups_by_subtree = vec![BinaryHeap::<SplitGroup>::new(); tree.nodes.len()];
    for (index, node) in tree.nodes.iter().enumerate().rev() {
        let Some(split) = &node.split else { continue };
        let errors_after: f64 = tree.nodes[split.children()].iter().map(leaf_errors).sum();
        let mut errors_saved = ((leaf_errors(node) - errors_after) * UNITS_PER_ROW).round() as u64;
        let mut splits = 1;
        let mut groups = BinaryHeap::new();
        for child in split.children() {
            groups.append(&mut std::mem::take(&mut groups_by_subtree[child]));
        }
        // A split cannot survive its ancestor, so a group with a higher alpha joins this split.
        while let Some(group) = groups.peek()
            && group.alpha > errors_saved / splits
        {
            errors_saved += group.errors_saved;
            splits += group.splits;
            groups.pop();
        }
        alphas[index] = errors_saved / splits;
        groups.push(SplitGroup {
            alpha: alphas[index],
            errors_saved,
            splits,
        });
        groups_by_subtree[index] = groups;
    }
    for (index, node) in tree.nodes.iter().enumerate() {
        for child in node.split.iter().flat_map(|split| split.children()) {
            alphas[child] = alphas[child].min(alphas[index]);
        }
    }
    alphas
}

/// For each of the ascending `alphas`, the weight of the `rows` that `tree` misclassifies when it
/// is pruned at that alpha.
fn errors_by_alpha(
    tree: &Tree,
    alphas: &[f64],
    data: TrainingData,
    rows: impl Iterator<Item = usize>,
) -> Vec<f64> {
    let mut errors_as_leaf = vec![0.0; tree.nodes.len()];
    for row in rows {
        let label = data.table.labels[row];
        for node in tree.path(data.table, row) {
            if (tree.nodes[node].value > 0.5) != label {
                errors_as_leaf[node] += data.weight(label);
            }
        }
    }
    // The change in errors that a split causes is filed under the first alpha that prunes it.
    let mut changes = vec![0.0; alphas.len() + 1];
    for (node, critical_alpha) in critical_alphas(tree).into_iter().enumerate() {
        if let Some(split) = &tree.nodes[node].split {
            let pruned_at = alphas.partition_point(|alpha| *alpha < critical_alpha as f64);
            let errors_after: f64 = errors_as_leaf[split.children()].iter().sum();
            changes[pruned_at] += errors_after - errors_as_leaf[node];
        }
    }
    // Start from the root alone, and restore the splits as alpha falls.
    let mut errors = vec![0.0; alphas.len()];
    let mut running_errors = errors_as_leaf[0];
    for index in (0..alphas.len()).rev() {
        running_errors += changes[index + 1];
        errors[index] = running_errors;
    }
    errors
}

#[cfg(test)]
mod tests {
    use super::super::training::ClassWeight;
    use super::*;
    use crate::learn::table::FeatureTable;

    /// The least cost of any pruning of a subtree, found by trying both choices at every node.
    fn least_cost(tree: &Tree, index: usize, alpha: f64) -> f64 {
        let node = &tree.nodes[index];
        let as_leaf = node.weight * node.value.min(1.0 - node.value) + alpha;
        let Some(split) = &node.split else {
            return as_leaf;
        };
        let children = split.children();
        as_leaf.min(children.map(|child| least_cost(tree, child, alpha)).sum())
    }

    #[test]
    fn pruning_at_an_alpha_leaves_the_subtree_of_least_cost() {
        let table = FeatureTable::noisy(600, 1);
        let target = |label: &bool| WeightedTarget::of_label(*label, 1.0);
        let targets: Vec<WeightedTarget> = table.labels.iter().map(target).collect();
        let limits = GrowthLimits {
            min_split: 2,
            min_leaf: 1,
            max_leaves: None,
        };
        let tree = PresortedTable::new(&table).grow(&targets, limits, None);
        let node_alphas = critical_alphas(&tree);
        let data = TrainingData::new(&table, ClassWeight::Ratio(1.0));
        for alpha in [0.0, 0.45, 0.7, 1.1, 2.3, 30.0, 1000.0] {
            let pruned = tree.pruned(|node| node_alphas[node] as f64 <= alpha * UNITS_PER_ROW);
            let errors = errors_by_alpha(&tree, &[alpha * UNITS_PER_ROW], data, 0..600)[0];
            let cost = errors + alpha * pruned.leaf_count() as f64;
            assert!((cost - least_cost(&tree, 0, alpha)).abs() < 1e-6, "{alpha}");
        }
    }
}
