//! Stochastic gradient boosting (Friedman 2001, 2002), the method behind TreeNet.
//!
//! Small trees are fitted one after another to the residuals of a logistic model. Each tree sees a
//! random sample of the rows.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::model::{FitResult, Model};
use super::numeric::logistic;
use super::training::TrainingData;
use super::tree::{GrowthLimits, PresortedTable, Tree, WeightedTarget};
use crate::base::random::seeded_rng;
use crate::base::text::pluralize;
use crate::learn::bounds::{require, require_at_least, require_within};
use crate::learn::table::{Attribute, RowBatch, Schema};
use crate::{Result, Share};

/// The largest step of a leaf, in log odds. A Newton step would otherwise be unbounded where the
/// model is confident and wrong.
const MAX_STEP: f64 = 10.0;

/// The `[learn.treenet]` table of a scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) trees: u32,
    /// The maximum number of leaves in a tree.
    pub(crate) leaves: u32,
    /// The learning rate, by which the step of each tree is multiplied.
    pub(crate) shrinkage: f64,
    /// The probability that a row is used for a tree.
    pub(crate) subsample: Share,
    /// The minimum number of rows in a leaf.
    pub(crate) min_leaf: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            trees: 200,
            leaves: 6,
            shrinkage: 0.1,
            subsample: Share::from_percent(50),
            min_leaf: 10,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        require_within(1..=100_000, "treenet.trees", self.trees)?;
        require_within(2..=1024, "treenet.leaves", self.leaves)?;
        require_within(0.0001..=1.0, "treenet.shrinkage", self.shrinkage)?;
        let is_positive = self.subsample.as_f64() > 0.0;
        require(is_positive, "treenet.subsample", self.subsample, "above 0%")?;
        require_at_least(1, "treenet.min_leaf", self.min_leaf)
    }
}

/// The log odds of a row are the prior plus the values of the leaves that the row reaches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BoostedTrees {
    prior_log_odds: f64,
    trees: Vec<Tree>,
}

pub(crate) fn fit(data: TrainingData, settings: &Settings, seed: u64) -> FitResult<BoostedTrees> {
    let table = data.table;
    let presorted = PresortedTable::new(table);
    let limits = GrowthLimits {
        min_split: 2,
        min_leaf: settings.min_leaf,
        max_leaves: Some(settings.leaves),
    };
    let [negative, positive] = data.class_counts(table.labels.iter().copied());
    // Adding half a row to each class keeps the odds finite if the table has only one class.
    let prior_log_odds = libm::log((positive + 0.5) / (negative + 0.5));
    let mut log_odds = vec![prior_log_odds; table.len()];
    let mut importance = vec![0.0; table.columns.len()];
    let mut random = seeded_rng(seed, "boosting");
    let mut trees = Vec::new();
    for _ in 0..settings.trees {
        let residual = |(&label, log_odds): (&bool, &f64)| {
            let is_sampled = random.random_bool(settings.subsample.as_f64());
            WeightedTarget {
                weight: data.weight(label) * f64::from(is_sampled),
                value: f64::from(label) - logistic(*log_odds),
            }
        };
        let residuals: Vec<_> = table.labels.iter().zip(&log_odds).map(residual).collect();
        let mut tree = presorted.grow(&residuals, limits, None);
        tree.add_importance(&mut importance);
        let leaf_of_row: Vec<usize> = (0..table.len()).map(|row| tree.leaf(table, row)).collect();
        set_newton_steps(&mut tree, &residuals, &leaf_of_row, settings.shrinkage);
        for (log_odds, leaf) in log_odds.iter_mut().zip(leaf_of_row) {
            *log_odds += tree.nodes[leaf].value;
        }
        trees.push(tree);
    }
    let model = BoostedTrees {
        prior_log_odds,
        trees,
    };
    FitResult::new(model, importance)
}

/// Replaces the mean residual in each leaf with a shrunken Newton step on the logistic loss.
fn set_newton_steps(
    tree: &mut Tree,
    residuals: &[WeightedTarget],
    leaf_of_row: &[usize],
    shrinkage: f64,
) {
    let mut curvatures = vec![0.0; tree.nodes.len()];
    for (residual, leaf) in residuals.iter().zip(leaf_of_row) {
        let error = residual.value.abs();
        curvatures[*leaf] += residual.weight * error * (1.0 - error);
    }
    for (node, curvature) in tree.nodes.iter_mut().zip(curvatures) {
        let step = if curvature > 0.0 {
            node.weight * node.value / curvature
        } else {
            0.0
        };
        node.value = shrinkage * step.clamp(-MAX_STEP, MAX_STEP);
    }
}

impl Model for BoostedTrees {
    fn predict(&self, batch: &RowBatch, probabilities: &mut [f64]) {
        for tree in &self.trees {
            tree.add_values(batch, probabilities);
        }
        for steps in probabilities {
            *steps = logistic(self.prior_log_odds + *steps);
        }
    }

    fn is_valid_for(&self, attributes: &[Attribute]) -> bool {
        let is_well_formed = |tree: &Tree| tree.is_well_formed(attributes);
        self.trees.iter().all(is_well_formed)
    }

    fn describe(&self, _: &Schema, _: f64) -> String {
        format!(
            "Log odds of {:+.3}, plus the steps of {} with up to {} leaves.\n",
            self.prior_log_odds,
            pluralize(self.trees.len() as u64, "tree"),
            self.trees.iter().map(Tree::leaf_count).max().unwrap_or(0)
        )
    }
}
