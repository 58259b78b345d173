//! The recursive form that a C4.5 tree has while it is grown and pruned.

use crate::learn::learners::training::{ClassCounts, total};
use crate::learn::learners::tree::{NodeSplit, SplitTest, Tree, TreeNode};
use crate::learn::table::FeatureTable;

/// Weights and gains that differ by less than this are treated as equal.
pub(super) const TOLERANCE: f64 = 1e-6;

/// A training row, or the fraction of it that has reached a node.
#[derive(Clone, Copy)]
pub(super) struct WeightedRow {
    pub(super) index: u32,
    pub(super) label: bool,
    pub(super) weight: f64,
}

pub(super) fn class_counts(rows: &[WeightedRow]) -> ClassCounts {
    // This multiplies by the label instead of branching on it, since labels are unpredictable.
    rows.iter().fold([0.0; 2], |[negative, positive], row| {
        let positive_weight = row.weight * f64::from(row.label);
        [
            negative + (row.weight - positive_weight),
            positive + positive_weight,
        ]
    })
}

/// The weight of the minority class, which a leaf misclassifies.
pub(super) fn training_errors(counts: ClassCounts) -> f64 {
    counts[0].min(counts[1])
}

pub(super) struct ColumnTest {
    pub(super) column: usize,
    pub(super) test: SplitTest,
}

impl ColumnTest {
    /// Returns the rows of each branch. A row with a missing value is divided among the branches in
    /// proportion to the weights of their other rows.
    pub(super) fn divide(
        &self,
        table: &FeatureTable,
        rows: &[WeightedRow],
    ) -> Vec<Vec<WeightedRow>> {
        let column = &table.columns[self.column];
        let mut branches = vec![Vec::new(); self.test.branch_count()];
        let mut missing = Vec::new();
        for row in rows {
            match column[row.index as usize] {
                value if value.is_nan() => missing.push(*row),
                value => branches[self.test.branch(value)].push(*row),
            }
        }
        if missing.is_empty() {
            return branches;
        }
        let branch_weights = Vec::from_iter(branches.iter().map(|rows| total(class_counts(rows))));
        let known_weight: f64 = branch_weights.iter().sum();
        let equal_share = 1.0 / branches.len() as f64;
        for (branch, weight) in branches.iter_mut().zip(branch_weights) {
            let share = if known_weight > TOLERANCE {
                weight / known_weight
            } else {
                equal_share
            };
            if share > TOLERANCE {
                branch.extend(missing.iter().map(|row| WeightedRow {
                    weight: row.weight * share,
                    ..*row
                }));
            }
        }
        branches
    }
}

/// A node with all its descendants.
pub(super) struct RecursiveTree {
    pub(super) counts: ClassCounts,
    /// After growing, these are the errors on the training rows. After pruning, they are the
    /// pessimistic estimate.
    pub(super) errors: f64,
    /// This is `None` for a leaf.
    pub(super) split: Option<ColumnTest>,
    pub(super) children: Vec<RecursiveTree>,
}

impl RecursiveTree {
    pub(super) fn leaf(counts: ClassCounts, errors: f64) -> Self {
        Self {
            counts,
            errors,
            split: None,
            children: Vec::new(),
        }
    }

    /// Converts this tree to the flat form that is saved and that predicts.
    pub(super) fn flatten(self) -> Tree {
        let mut nodes = vec![TreeNode::default()];
        let mut pending = vec![(0, self, 0.0)];
        while let Some((index, subtree, parent_value)) = pending.pop() {
            let weight = total(subtree.counts);
            // A branch that no training row took predicts the same as its parent.
            let value = if weight > 0.0 {
                (subtree.counts[1] / weight).min(1.0)
            } else {
                parent_value
            };
            let first_child = nodes.len();
            let split = subtree.split.map(|split| NodeSplit {
                column: split.column as u32,
                test: split.test,
                first_child: first_child as u32,
                missing_branch: None,
            });
            nodes[index] = TreeNode {
                weight,
                value,
                split,
            };
            for child in subtree.children {
                pending.push((nodes.len(), child, value));
                nodes.push(TreeNode::default());
            }
        }
        Tree { nodes }
    }
}
