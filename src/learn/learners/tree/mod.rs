//! The decision tree that all tree learners produce.
//!
//! - `nodes.rs` defines [`Tree`], and sends rows through it.
//! - `binary.rs` grows a binary tree for CART, the forest and boosting. J48 has its own grower.
//! - `rules.rs` prints a tree as rules.
//! - `partition.rs` has the stable partition that both growing and predicting use.

mod binary;
mod nodes;
mod partition;
mod rules;

pub(super) use binary::{ColumnSampler, GrowthLimits, PresortedTable, WeightedTarget};
pub(super) use nodes::{MAX_DEPTH, NodeSplit, TreeNode};
pub(crate) use nodes::{SplitTest, Tree};

use super::model::Model;
use crate::learn::table::{Attribute, RowBatch, Schema};

/// A tree is a model by itself if the value of each node is a probability.
impl Model for Tree {
    fn predict(&self, batch: &RowBatch, probabilities: &mut [f64]) {
        self.add_values(batch, probabilities);
    }

    fn is_valid_for(&self, attributes: &[Attribute]) -> bool {
        let holds_probability = |node: &TreeNode| (0.0..=1.0).contains(&node.value);
        self.is_well_formed(attributes) && self.nodes.iter().all(holds_probability)
    }

    fn describe(&self, schema: &Schema, threshold: f64) -> String {
        rules::format_rules(self, schema, threshold)
    }

    fn leaves(&self) -> Option<u64> {
        Some(self.leaf_count() as u64)
    }
}
