//! The results of an evaluation, in the form in which they are printed as JSON.

use serde::Serialize;

use crate::base::statistics::Spread;
use crate::learn::quality::Quality;
use crate::learn::registry::Learner;
use crate::learn::search::{SearchMethod, Selection};
use crate::learn::select::TrainingTime;
use crate::learn::split::SplitDataset;
use crate::learn::table::FeatureTable;
use crate::learn::trained::{Importance, TrainedModel};

/// The mean of a measure over `items`, or `None` if any item lacks the measure.
pub(super) fn mean<T>(items: &[T], measure: impl Fn(&T) -> Option<f64>) -> Option<f64> {
    Some(items.iter().map(measure).sum::<Option<f64>>()? / items.len() as f64)
}

/// The results of one model on the test rows of its fold.
#[derive(Debug, Serialize)]
pub(crate) struct FoldResult {
    training_rows: u64,
    test_rows: u64,
    training_accuracy: Option<f64>,
    pub(super) accuracy: Option<f64>,
    tpr: Option<f64>,
    tnr: Option<f64>,
    precision: Option<f64>,
    auc: Option<f64>,
    leaves: Option<u64>,
    terms: Option<u64>,
    out_of_bag_error: Option<f64>,
    pub(crate) selection: Option<Selection>,
    #[serde(skip)]
    importance: Vec<Importance>,
    /// The probability of class 1 for each test row.
    #[serde(skip)]
    pub(crate) probabilities: Vec<f64>,
}

impl FoldResult {
    /// Tests `trained` on the `test_rows` of `table`.
    pub(super) fn new(
        trained: &TrainedModel,
        table: &FeatureTable,
        test_rows: &[u32],
        training_accuracy: Option<f64>,
    ) -> Self {
        let probabilities = trained.probabilities(table, test_rows);
        let predictions = with_labels(&probabilities, table, test_rows);
        let quality = Quality::of_probabilities(predictions, trained.threshold);
        Self {
            training_rows: trained.training_rows,
            test_rows: quality.test_rows,
            training_accuracy,
            accuracy: quality.accuracy,
            tpr: quality.tpr,
            tnr: quality.tnr,
            precision: quality.precision,
            auc: quality.auc,
            leaves: trained.model().leaves(),
            terms: trained.model().terms(),
            out_of_bag_error: trained.out_of_bag_error(),
            selection: trained.selection.clone(),
            importance: trained.importance(),
            probabilities,
        }
    }
}

/// Pairs the probability of each of `rows` with the label of that row.
pub(super) fn with_labels(
    probabilities: &[f64],
    table: &FeatureTable,
    rows: &[u32],
) -> impl Iterator<Item = (f64, bool)> {
    probabilities
        .iter()
        .zip(rows)
        .map(|(probability, row)| (*probability, table.labels[*row as usize]))
}

/// The mean and standard deviation of each measure, over the folds that have the measure.
#[derive(Debug, Serialize)]
pub(crate) struct FoldSpreads {
    pub(crate) training_accuracy: Option<Spread>,
    pub(crate) accuracy: Option<Spread>,
    pub(crate) tpr: Option<Spread>,
    pub(crate) tnr: Option<Spread>,
    pub(crate) precision: Option<Spread>,
    pub(crate) auc: Option<Spread>,
}

impl FoldSpreads {
    fn of(folds: &[FoldResult]) -> Self {
        let spread = |measure: fn(&FoldResult) -> Option<f64>| {
            Spread::of(&Vec::from_iter(folds.iter().filter_map(measure)))
        };
        Self {
            training_accuracy: spread(|fold| fold.training_accuracy),
            accuracy: spread(|fold| fold.accuracy),
            tpr: spread(|fold| fold.tpr),
            tnr: spread(|fold| fold.tnr),
            precision: spread(|fold| fold.precision),
            auc: spread(|fold| fold.auc),
        }
    }
}

/// The results of one classifier under one split. `quality` pools the test rows of all folds, and
/// the figures that describe a model are means over the folds.
#[derive(Debug, Serialize)]
pub(crate) struct Evaluation {
    #[serde(rename = "name")]
    pub(crate) learner: Learner,
    pub(crate) search: SearchMethod,
    pub(crate) split: &'static str,
    /// The columns on which at least one of the models was trained.
    pub(crate) features: Vec<String>,
    pub(crate) training_rows: u64,
    pub(crate) training_accuracy: Option<f64>,
    pub(crate) threshold: f64,
    #[serde(flatten)]
    pub(crate) quality: Quality,
    pub(crate) leaves: Option<u64>,
    pub(crate) terms: Option<u64>,
    pub(crate) out_of_bag_error: Option<f64>,
    pub(crate) importance: Vec<Importance>,
    /// This is `None` if there is only one fold.
    pub(crate) over_folds: Option<FoldSpreads>,
    pub(crate) folds: Vec<FoldResult>,
    #[serde(flatten)]
    pub(crate) time: Option<TrainingTime>,
}

impl Evaluation {
    /// Combines the results of the folds of `split`.
    pub(super) fn new(
        split: &SplitDataset,
        learner: Learner,
        search: SearchMethod,
        folds: Vec<FoldResult>,
        threshold: f64,
    ) -> Self {
        let table = &split.data.table;
        let pooled_predictions = folds
            .iter()
            .zip(&split.folds)
            .flat_map(|(result, fold)| with_labels(&result.probabilities, table, &fold.test));
        let mean_count = |count: fn(&FoldResult) -> Option<u64>| {
            mean(&folds, |fold| Some(count(fold)? as f64)).map(|mean| mean.round() as u64)
        };
        let importance: Vec<Importance> = (table.schema.names().into_iter())
            .filter_map(|feature| mean_importance(&folds, feature))
            .collect();
        Self {
            learner,
            search,
            split: split.name(),
            features: Vec::from_iter(importance.iter().map(|entry| entry.feature.clone())),
            training_rows: mean_count(|fold| Some(fold.training_rows)).unwrap_or(0),
            training_accuracy: mean(&folds, |fold| fold.training_accuracy),
            threshold,
            quality: Quality::of_probabilities(pooled_predictions, threshold),
            leaves: mean_count(|fold| fold.leaves),
            terms: mean_count(|fold| fold.terms),
            out_of_bag_error: mean(&folds, |fold| fold.out_of_bag_error),
            importance,
            over_folds: (folds.len() > 1).then(|| FoldSpreads::of(&folds)),
            folds,
            time: None,
        }
    }

    /// The name of the learner together with its search, such as `j48` or `j48+forward`.
    pub(crate) fn title(&self) -> String {
        match self.search {
            SearchMethod::None => self.learner.to_string(),
            search => format!("{}+{search}", self.learner),
        }
    }
}

/// The mean importance of `feature`, in which a fold that did not select it counts as 0. Returns
/// `None` if no fold selected it.
fn mean_importance(folds: &[FoldResult], feature: String) -> Option<Importance> {
    let total = folds
        .iter()
        .flat_map(|fold| &fold.importance)
        .filter(|entry| entry.feature == feature)
        .map(|entry| entry.share)
        .reduce(|total, share| total + share)?;
    Some(Importance {
        feature,
        share: total / folds.len() as f64,
    })
}
