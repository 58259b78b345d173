//! A decision tree stored as a flat list of nodes, and the ways to send rows through it.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use super::partition::stable_partition;
use crate::learn::table::{Attribute, FeatureTable, RowBatch};

/// No tree grows deeper than this, which bounds the recursion in growing and pruning.
pub(crate) const MAX_DEPTH: usize = 500;

/// The test by which a known value chooses a branch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SplitTest {
    /// A number up to this threshold takes the first branch, and a larger one takes the second.
    AtMost(f64),
    /// Each value of a nominal column has its own branch. The number is the column's arity.
    Each(u32),
    /// The nominal values marked `true` take the first branch, and the others take the second.
    Among(Box<[bool]>),
}

impl SplitTest {
    pub(crate) fn branch_count(&self) -> usize {
        match self {
            Self::Each(arity) => *arity as usize,
            Self::AtMost(_) | Self::Among(_) => 2,
        }
    }

    /// The branch that `value` takes. The value must not be missing.
    #[inline]
    pub(crate) fn branch(&self, value: f64) -> usize {
        match self {
            Self::AtMost(threshold) => usize::from(value > *threshold),
            Self::Each(_) => value as usize,
            Self::Among(goes_first) => usize::from(!goes_first[value as usize]),
        }
    }

    fn applies_to(&self, attribute: &Attribute) -> bool {
        match self {
            Self::AtMost(_) => attribute.arity().is_none(),
            Self::Each(arity) => attribute.arity() == Some(*arity as usize),
            Self::Among(goes_first) => attribute.arity() == Some(goes_first.len()),
        }
    }
}

/// How an inner node divides its rows among its children.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NodeSplit {
    pub(crate) column: u32,
    pub(crate) test: SplitTest,
    /// The index of the first child. The other children follow it directly.
    #[serde(rename = "child")]
    pub(crate) first_child: u32,
    /// The branch that a missing value takes. If this is `None`, the row is divided among all
    /// branches in proportion to their training weights, as in C4.5.
    #[serde(rename = "missing")]
    pub(crate) missing_branch: Option<u8>,
}

impl NodeSplit {
    /// The indices of the children, in the order of their branches.
    pub(crate) fn children(&self) -> Range<usize> {
        let first = self.first_child as usize;
        first..first + self.test.branch_count()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TreeNode {
    /// The total weight of the training rows that reached this node.
    pub(crate) weight: f64,
    /// The share of positives among those rows. In a forest it is a vote instead, and in a boosted
    /// tree it is a step in log odds.
    pub(crate) value: f64,
    /// This is `None` for a leaf.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) split: Option<NodeSplit>,
}

/// A decision tree. The root is the first node, and every child comes after its parent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Tree {
    pub(crate) nodes: Vec<TreeNode>,
}

impl Tree {
    pub(crate) fn leaf_count(&self) -> usize {
        let is_leaf = |node: &&TreeNode| node.split.is_none();
        self.nodes.iter().filter(is_leaf).count()
    }

    /// The nodes that a row visits, from the root to a leaf. Every split of the tree must have a
    /// `missing_branch`.
    #[inline]
    pub(crate) fn path(&self, table: &FeatureTable, row: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(0), move |index| {
            let split = self.nodes[*index].split.as_ref()?;
            let branch = match table.columns[split.column as usize][row] {
                value if value.is_nan() => split.missing_branch?.into(),
                value => split.test.branch(value),
            };
            Some(split.first_child as usize + branch)
        })
    }

    /// The leaf at which [`Self::path`] ends.
    #[inline]
    pub(crate) fn leaf(&self, table: &FeatureTable, row: usize) -> usize {
        self.path(table, row).last().unwrap_or(0)
    }

    /// A copy in which every node whose index satisfies `becomes_leaf` has lost its descendants.
    pub(crate) fn pruned(&self, becomes_leaf: impl Fn(usize) -> bool) -> Self {
        // For each node of the copy, this holds the index of the same node in the original.
        let mut original_indices = vec![0];
        let mut nodes = Vec::new();
        while let Some(&original) = original_indices.get(nodes.len()) {
            let mut node = self.nodes[original].clone();
            if becomes_leaf(original) {
                node.split = None;
            }
            if let Some(split) = &mut node.split {
                let children = split.children();
                split.first_child = original_indices.len() as u32;
                original_indices.extend(children);
            }
            nodes.push(node);
        }
        Self { nodes }
    }

    /// Adds the tree's value for each row of `batch` to that row's entry in `sums`.
    ///
    /// All rows descend together and are partitioned at each node. That avoids the unpredictable
    /// branch that each row would otherwise cause at each node.
    pub(crate) fn add_values(&self, batch: &RowBatch, sums: &mut [f64]) {
        let mut rows: Vec<u32> = (0..sums.len() as u32).collect();
        let mut scratch = rows.clone();
        let mut pending = vec![(0, 0..rows.len())];
        while let Some((index, mut range)) = pending.pop() {
            let node = &self.nodes[index];
            let Some(split) = &node.split else {
                for row in &rows[range] {
                    sums[*row as usize] += node.value;
                }
                continue;
            };
            let column = &batch.columns[split.column as usize][..];
            let value = |row: u32| column[row as usize];
            if batch.has_missing[split.column as usize] {
                let rows = &mut rows[range.clone()];
                let known = stable_partition(rows, &mut scratch, |row| !value(row).is_nan());
                for row in rows[known..].iter().map(|row| *row as usize) {
                    sums[row] += self.subtree_value(index, batch, row);
                }
                range.end = range.start + known;
            }
            for (branch, child) in split.children().enumerate() {
                let rows = &mut rows[range.clone()];
                let taken = match &split.test {
                    test if branch + 1 == test.branch_count() => rows.len(),
                    SplitTest::AtMost(threshold) => {
                        stable_partition(rows, &mut scratch, |row| value(row) <= *threshold)
                    }
                    test => {
                        let takes_branch = |row| test.branch(value(row)) == branch;
                        stable_partition(rows, &mut scratch, takes_branch)
                    }
                };
                if taken > 0 {
                    pending.push((child, range.start..range.start + taken));
                    range.start += taken;
                }
            }
        }
    }

    /// The value of the subtree at node `root` for a single row, which may have missing values.
    fn subtree_value(&self, root: usize, batch: &RowBatch, row: usize) -> f64 {
        let mut sum = 0.0;
        // Each entry is a node, and the fraction of the row that has reached it.
        let mut pending: SmallVec<[_; 8]> = smallvec![(root, 1.0)];
        'pending: while let Some((mut index, fraction)) = pending.pop() {
            while let Some(split) = &self.nodes[index].split {
                let value = batch.columns[split.column as usize][row];
                let branch = match split.missing_branch {
                    _ if !value.is_nan() => split.test.branch(value),
                    Some(branch) => branch.into(),
                    None => {
                        for child in split.children() {
                            let share = self.nodes[child].weight / self.nodes[index].weight;
                            if share > 0.0 {
                                pending.push((child, fraction * share));
                            }
                        }
                        continue 'pending;
                    }
                };
                index = split.first_child as usize + branch;
            }
            sum += fraction * self.nodes[index].value;
        }
        sum
    }

    /// For each column, the squared error that the splits on that column remove. If the values are
    /// shares of positives, that is half the decrease in Gini impurity.
    pub(crate) fn importance(&self, column_count: usize) -> Vec<f64> {
        let mut importance = vec![0.0; column_count];
        self.add_importance(&mut importance);
        importance
    }

    /// Adds [`Self::importance`] to a running total.
    pub(crate) fn add_importance(&self, importance: &mut [f64]) {
        for node in &self.nodes {
            let Some(split) = &node.split else { continue };
            for child in &self.nodes[split.children()] {
                let shift = child.value - node.value;
                importance[split.column as usize] += child.weight * shift * shift;
            }
        }
    }

    /// Whether the nodes form a tree whose tests apply to `attributes`. They may not in a damaged
    /// model file.
    pub(crate) fn is_well_formed(&self, attributes: &[Attribute]) -> bool {
        let mut parent_counts = vec![0; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            let Some(split) = &node.split else { continue };
            let attribute = attributes.get(split.column as usize);
            let children = split.children();
            let is_branch = |branch: u8| usize::from(branch) < children.len();
            let is_valid = attribute.is_some_and(|attribute| split.test.applies_to(attribute))
                && node.weight > 0.0
                && children.start > index
                && children.end <= self.nodes.len()
                && split.missing_branch.is_none_or(is_branch);
            if !is_valid {
                return false;
            }
            for count in &mut parent_counts[children] {
                *count += 1;
            }
        }
        !self.nodes.is_empty() && parent_counts[1..].iter().all(|count| *count == 1)
    }
}
