//! C4.5 release 8 (Quinlan 1993, 1996), with the defaults of Weka's J48.
//!
//! `grow.rs` grows a tree by gain ratio, and `prune.rs` prunes it by a pessimistic estimate of its
//! errors, with subtree raising. Both work on the recursive tree in `recursive.rs`, which is
//! flattened at the end. A row whose tested value is missing is divided among all branches.

mod grow;
mod prune;
mod recursive;

use serde::{Deserialize, Serialize};

use super::model::FitResult;
use super::training::TrainingData;
use super::tree::Tree;
use crate::Result;
use crate::learn::bounds::{require, require_at_least};
use recursive::WeightedRow;

/// The `[learn.j48]` table of a scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The confidence factor of the error estimate. A lower value prunes more.
    pub(crate) confidence: f64,
    /// At least two branches of a split must have this many rows.
    pub(crate) min_leaf: u32,
    pub(crate) prune: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            confidence: 0.25,
            min_leaf: 2,
            prune: true,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        let is_in_range = (1e-9..=0.5).contains(&self.confidence);
        let expected = "above 0 and at most 0.5";
        require(is_in_range, "j48.confidence", self.confidence, expected)?;
        require_at_least(1, "j48.min_leaf", self.min_leaf)
    }
}

pub(crate) fn fit(data: TrainingData, settings: &Settings) -> FitResult<Tree> {
    let table = data.table;
    let rows: Vec<WeightedRow> = (0..)
        .zip(&table.labels)
        .map(|(index, &label)| WeightedRow {
            index,
            label,
            weight: data.weight(label),
        })
        .collect();
    let mut root = grow::grow(table, rows.clone(), settings.min_leaf);
    if settings.prune {
        prune::Pruner::new(table, settings.confidence).prune(&mut root, &rows);
    }
    let tree = root.flatten();
    let importance = tree.importance(table.columns.len());
    FitResult::new(tree, importance)
}
