//! The output of a learner: a fitted model, and what was measured while fitting it.

use serde::{Deserialize, Serialize};

use crate::learn::table::{Attribute, RowBatch, Schema};

/// A fitted model of the probability that a row is in class 1.
pub(crate) trait Model: Sync {
    /// Writes the probability of each row of `batch` to `probabilities`, which starts as zeros.
    fn predict(&self, batch: &RowBatch, probabilities: &mut [f64]);

    /// Whether the model is well formed and can predict from columns with these `attributes`.
    /// A model is read from a file only if this holds, so `predict` and `describe` may rely on it.
    fn is_valid_for(&self, attributes: &[Attribute]) -> bool;

    /// The model as text for a reader. A probability above `threshold` predicts class 1.
    fn describe(&self, schema: &Schema, threshold: f64) -> String;

    /// The number of leaves, if the model is a single tree.
    fn leaves(&self) -> Option<u64> {
        None
    }

    /// The number of terms, if the model is a sum of basis functions.
    fn terms(&self) -> Option<u64> {
        None
    }
}

/// A model, with the measures that only its training can provide.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FitResult<M> {
    #[serde(rename = "fitted")]
    pub(crate) model: M,
    /// The importance of each column, on a scale that the learner chooses.
    pub(crate) importance: Vec<f64>,
    /// Only a learner that trains on bootstrap samples has an out-of-bag error.
    pub(crate) out_of_bag_error: Option<f64>,
}

impl<M> FitResult<M> {
    pub(super) fn new(model: M, importance: Vec<f64>) -> Self {
        Self {
            model,
            importance,
            out_of_bag_error: None,
        }
    }

    /// Converts the model, and keeps the measures.
    pub(crate) fn map<N>(self, convert: impl FnOnce(M) -> N) -> FitResult<N> {
        FitResult {
            model: convert(self.model),
            importance: self.importance,
            out_of_bag_error: self.out_of_bag_error,
        }
    }
}
