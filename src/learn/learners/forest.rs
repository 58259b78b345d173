//! Random forest (Breiman 2001).
//!
//! Unpruned trees are grown on bootstrap samples, and each split is chosen from a few random
//! columns. The probability of a row is the share of the trees that vote for class 1.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::model::{FitResult, Model};
use super::training::TrainingData;
use super::tree::{ColumnSampler, GrowthLimits, PresortedTable, Tree, WeightedTarget};
use crate::Result;
use crate::base::random::{SeededRng, seeded_rng};
use crate::base::text::pluralize;
use crate::learn::bounds::{require_at_least, require_within};
use crate::learn::table::{Attribute, RowBatch, Schema};

/// The `[learn.rf]` table of a scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) trees: u32,
    /// The number of features that are drawn for each split. The default is the square root of the
    /// number of features.
    pub(crate) features_per_split: Option<u32>,
    /// The minimum number of distinct rows in a leaf.
    pub(crate) min_leaf: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            trees: 100,
            features_per_split: None,
            min_leaf: 1,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        require_within(1..=5000, "rf.trees", self.trees)?;
        if let Some(count) = self.features_per_split {
            require_at_least(1, "rf.features_per_split", count)?;
        }
        require_at_least(1, "rf.min_leaf", self.min_leaf)
    }
}

/// Trees in which the value of a node is its vote: 0 or 1 for a class, and 0.5 for a tie.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct RandomForest {
    trees: Vec<Tree>,
}

/// The votes for each class that a row gets from the trees that were not trained on it. They are
/// counted in halves, because a sum of integers does not depend on the order of the threads.
type OutOfBagVotes = [AtomicU32; 2];

pub(crate) fn fit(data: TrainingData, settings: &Settings, seed: u64) -> FitResult<RandomForest> {
    let table = data.table;
    let column_count = table.columns.len();
    let presorted = PresortedTable::new(table);
    let limits = GrowthLimits {
        min_split: 2,
        min_leaf: settings.min_leaf,
        max_leaves: None,
    };
    let columns_per_split = match settings.features_per_split {
        Some(count) => column_count.min(count as usize),
        None => column_count.isqrt(),
    };
    let votes: Vec<OutOfBagVotes> = (0..table.len()).map(|_| Default::default()).collect();
    let grow_tree = |number: u32| {
        let mut random = seeded_rng(seed, &format!("forest tree {number}"));
        let targets = bootstrap_sample(data, &mut random);
        let sampler = ColumnSampler {
            columns_per_split,
            random,
        };
        let mut tree = presorted.grow(&targets, limits, Some(sampler));
        let importance = tree.importance(column_count);
        for node in &mut tree.nodes {
            node.value = match node.value.total_cmp(&0.5) {
                Ordering::Less => 0.0,
                Ordering::Equal => 0.5,
                Ordering::Greater => 1.0,
            };
        }
        for row in (0..table.len()).filter(|row| targets[*row].weight == 0.0) {
            let half_votes = (2.0 * tree.nodes[tree.leaf(table, row)].value) as u32;
            votes[row][0].fetch_add(2 - half_votes, Relaxed);
            votes[row][1].fetch_add(half_votes, Relaxed);
        }
        (tree, importance)
    };
    let (trees, importance_by_tree): (Vec<_>, Vec<_>) =
        (0..settings.trees).into_par_iter().map(grow_tree).unzip();
    let total_importance = |column: usize| importance_by_tree.iter().map(|tree| tree[column]).sum();
    FitResult {
        model: RandomForest { trees },
        importance: (0..column_count).map(total_importance).collect(),
        out_of_bag_error: out_of_bag_error(votes, &table.labels),
    }
}

/// Draws as many rows as the table has, with replacement. Each draw adds to the row's weight.
fn bootstrap_sample(data: TrainingData, random: &mut SeededRng) -> Vec<WeightedTarget> {
    let labels = &data.table.labels;
    let mut targets: Vec<WeightedTarget> = labels
        .iter()
        .map(|label| WeightedTarget::of_label(*label, 0.0))
        .collect();
    for _ in 0..labels.len() {
        let row = random.random_range(0..labels.len() as u32) as usize;
        targets[row].weight += data.weight(labels[row]);
    }
    targets
}

/// The error rate on the rows that have out-of-bag votes, or `None` if no row has any.
fn out_of_bag_error(votes: Vec<OutOfBagVotes>, labels: &[bool]) -> Option<f64> {
    let (mut rows, mut errors) = (0_u32, 0_u32);
    for (row_votes, label) in votes.into_iter().zip(labels) {
        let [negative, positive] = row_votes.map(AtomicU32::into_inner);
        if negative + positive > 0 {
            rows += 1;
            errors += u32::from((positive > negative) != *label);
        }
    }
    (rows > 0).then(|| f64::from(errors) / f64::from(rows))
}

impl Model for RandomForest {
    fn predict(&self, batch: &RowBatch, probabilities: &mut [f64]) {
        for tree in &self.trees {
            tree.add_values(batch, probabilities);
        }
        for votes in probabilities {
            *votes /= self.trees.len() as f64;
        }
    }

    fn is_valid_for(&self, attributes: &[Attribute]) -> bool {
        !self.trees.is_empty() && self.trees.iter().all(|tree| tree.is_valid_for(attributes))
    }

    fn describe(&self, _: &Schema, _: f64) -> String {
        let leaves: usize = self.trees.iter().map(Tree::leaf_count).sum();
        format!(
            "The votes of {}, with {:.1} leaves on average.\n",
            pluralize(self.trees.len() as u64, "tree"),
            leaves as f64 / self.trees.len() as f64
        )
    }
}
