//! Paired t-tests between the accuracies of classifiers that were tested on the same rows.

use serde::Serialize;

use super::results::{Evaluation, with_labels};
use crate::base::statistics::PairedTest;
use crate::learn::split::SplitDataset;

/// A single test set is cut into this many consecutive parts, which give the t-test its pairs.
const PARTS: usize = 10;

/// What the pairs of a t-test are measured on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Pairing {
    Folds,
    /// Consecutive parts of a single test set.
    Parts,
}

/// A paired t-test of the accuracy of `first` minus the accuracy of `second`.
#[derive(Debug, Serialize)]
pub(crate) struct Comparison {
    pub(crate) split: &'static str,
    pub(crate) first: String,
    pub(crate) second: String,
    pub(crate) paired_by: Pairing,
    #[serde(flatten)]
    pub(crate) test: PairedTest,
}

/// Compares every pair of `evaluations`, all of which were made on `split`.
pub(crate) fn compare_all(split: &SplitDataset, evaluations: &[Evaluation]) -> Vec<Comparison> {
    let mut comparisons = Vec::new();
    for (index, first) in evaluations.iter().enumerate() {
        for second in &evaluations[index + 1..] {
            comparisons.extend(compare(split, first, second));
        }
    }
    comparisons
}

/// Returns `None` if there are fewer than two pairs.
fn compare(split: &SplitDataset, first: &Evaluation, second: &Evaluation) -> Option<Comparison> {
    let (paired_by, test_to_training_ratio) = if split.folds.len() > 1 {
        let test_rows: usize = split.folds.iter().map(|fold| fold.test.len()).sum();
        let training_rows: usize = split.folds.iter().map(|fold| fold.train.len()).sum();
        let ratio = test_rows as f64 / training_rows as f64;
        (Pairing::Folds, Some(ratio))
    } else {
        (Pairing::Parts, None)
    };
    let accuracies = |evaluation: &Evaluation| match paired_by {
        Pairing::Folds => Vec::from_iter(evaluation.folds.iter().filter_map(|fold| fold.accuracy)),
        Pairing::Parts => accuracies_of_parts(split, evaluation),
    };
    let pairs = accuracies(first).into_iter().zip(accuracies(second));
    let differences: Vec<f64> = pairs.map(|(first, second)| first - second).collect();
    Some(Comparison {
        split: split.name(),
        first: first.title(),
        second: second.title(),
        paired_by,
        test: PairedTest::of(&differences, test_to_training_ratio)?,
    })
}

/// The accuracy on each part of the test rows of a split that has one fold.
fn accuracies_of_parts(split: &SplitDataset, evaluation: &Evaluation) -> Vec<f64> {
    let probabilities = &evaluation.folds[0].probabilities;
    let is_correct: Vec<bool> = with_labels(probabilities, &split.data.table, &split.folds[0].test)
        .map(|(probability, label)| (probability > evaluation.threshold) == label)
        .collect();
    let parts = PARTS.min(is_correct.len());
    let start = |part: usize| is_correct.len() * part / parts;
    let accuracy = |part: usize| {
        let rows = &is_correct[start(part)..start(part + 1)];
        rows.iter().filter(|correct| **correct).count() as f64 / rows.len() as f64
    };
    (0..parts).map(accuracy).collect()
}
