//! A trained classifier: a fitted model with its columns and its threshold.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::learners::{FitResult, Model};
use super::registry::{AnyModel, Learner};
use super::search::Selection;
use super::settings::Settings;
use super::table::{FeatureTable, RowBatch, Schema, gather};

/// How much a model relies on one feature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Importance {
    pub(crate) feature: String,
    /// The shares of a model's features add up to 1, unless the model uses no feature.
    pub(crate) share: f64,
}

/// A fitted model, with all that is needed to apply it to new rows and to describe it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TrainedModel {
    pub(crate) learner: Learner,
    /// The columns that the model was trained on.
    pub(crate) schema: Schema,
    /// A probability above this threshold predicts class 1.
    pub(crate) threshold: f64,
    pub(crate) training_rows: u64,
    /// The feature selection that chose the columns, if there was one.
    pub(crate) selection: Option<Selection>,
    pub(super) fit: FitResult<AnyModel>,
}

impl TrainedModel {
    /// Trains on all rows and columns of `table`, which must have at least one row.
    pub(super) fn train(
        learner: Learner,
        table: &FeatureTable,
        settings: &Settings,
        seed: u64,
    ) -> Self {
        Self {
            learner,
            schema: table.schema.clone(),
            threshold: settings.threshold,
            training_rows: table.len() as u64,
            selection: None,
            fit: learner.fit(table, settings, seed),
        }
    }

    pub(crate) fn model(&self) -> &dyn Model {
        self.fit.model.as_dyn()
    }

    /// The probability of class 1 for some `rows` of a table that includes the model's columns.
    pub(super) fn probabilities(&self, table: &FeatureTable, rows: &[u32]) -> Vec<f64> {
        let column_indices = table.schema.column_indices(&self.schema.names());
        let mut probabilities = vec![0.0; rows.len()];
        probabilities
            .par_chunks_mut(RowBatch::MAX_ROWS)
            .zip(rows.par_chunks(RowBatch::MAX_ROWS))
            .for_each(|(probabilities, rows)| {
                let columns: Vec<Vec<f64>> = column_indices
                    .iter()
                    .map(|column| gather(&table.columns[*column], rows))
                    .collect();
                self.model()
                    .predict(&RowBatch::new(&columns), probabilities);
            });
        probabilities
    }

    /// Counts the `rows` whose predicted class equals their label.
    pub(super) fn count_correct(&self, table: &FeatureTable, rows: &[u32]) -> usize {
        let is_correct = |(probability, row): &(f64, &u32)| {
            (*probability > self.threshold) == table.labels[**row as usize]
        };
        let predictions = self.probabilities(table, rows).into_iter().zip(rows);
        predictions.filter(is_correct).count()
    }

    /// The accuracy on all rows of `table`.
    pub(crate) fn accuracy(&self, table: &FeatureTable) -> f64 {
        let rows: Vec<u32> = (0..table.len() as u32).collect();
        self.count_correct(table, &rows) as f64 / table.len() as f64
    }

    /// Whether the learner, the schema and the model agree. They may not in a damaged model file.
    pub(super) fn is_consistent(&self) -> bool {
        let attributes = &self.schema.attributes;
        let distinct_names = BTreeSet::from_iter(self.schema.names());
        self.learner.produces(&self.fit.model)
            && !attributes.is_empty()
            && distinct_names.len() == attributes.len()
            && self.fit.importance.len() == attributes.len()
            && self.model().is_valid_for(attributes)
    }

    pub(crate) fn out_of_bag_error(&self) -> Option<f64> {
        self.fit.out_of_bag_error
    }

    /// The importance of each feature, in the order of the columns.
    pub(crate) fn importance(&self) -> Vec<Importance> {
        let total: f64 = self.fit.importance.iter().sum();
        let features = self.schema.names().into_iter().zip(&self.fit.importance);
        features
            .map(|(feature, importance)| Importance {
                feature,
                share: if total > 0.0 { importance / total } else { 0.0 },
            })
            .collect()
    }

    /// The model as text for a reader, such as the rules of a tree.
    pub(crate) fn describe(&self) -> String {
        self.model().describe(&self.schema, self.threshold)
    }
}
