//! Measures of how well predictions match labels: the confusion matrix, its rates and the ROC
//! curve.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::base::score::Score;

/// The number of rows with each combination of label and predicted class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ConfusionMatrix {
    pub(crate) true_positives: u64,
    pub(crate) false_negatives: u64,
    pub(crate) false_positives: u64,
    pub(crate) true_negatives: u64,
}

/// The measures of a classifier on some test rows. Each rate is between 0 and 1, and is `None` if
/// its denominator is zero.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Quality {
    pub(crate) test_rows: u64,
    pub(crate) accuracy: Option<f64>,
    /// The true positive rate, or recall.
    pub(crate) tpr: Option<f64>,
    /// The true negative rate, or specificity.
    pub(crate) tnr: Option<f64>,
    pub(crate) precision: Option<f64>,
    /// The area under the ROC curve.
    pub(crate) auc: Option<f64>,
    /// The accuracy of always predicting the class that is more common in the test rows.
    pub(crate) majority_baseline: Option<f64>,
    pub(crate) confusion: ConfusionMatrix,
    /// At most 101 points of the ROC curve, each a false positive rate and a true positive rate.
    pub(crate) roc: Vec<[f64; 2]>,
}

/// How many rows of a group have each label.
#[derive(Clone, Copy, Default, PartialEq)]
struct LabelCounts {
    negatives: u64,
    positives: u64,
}

impl AddAssign for LabelCounts {
    fn add_assign(&mut self, other: Self) {
        self.negatives += other.negatives;
        self.positives += other.positives;
    }
}

impl Quality {
    /// Measures rows of `(probability, label)`. A probability above `threshold` predicts class 1.
    pub(super) fn of_probabilities(
        rows: impl Iterator<Item = (f64, bool)>,
        threshold: f64,
    ) -> Self {
        let mut rows: Vec<_> = rows.collect();
        rows.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut by_class = [LabelCounts::default(); 2];
        let mut by_probability = Vec::new();
        for tied in rows.chunk_by(|a, b| a.0 == b.0) {
            let positives = tied.iter().filter(|(_, label)| *label).count() as u64;
            let counts = LabelCounts {
                negatives: tied.len() as u64 - positives,
                positives,
            };
            let (probability, _) = tied[0];
            by_class[usize::from(probability > threshold)] += counts;
            by_probability.push(counts);
        }
        Self::new(by_class, &by_probability)
    }

    /// Measures rows of `(score, label)`. A score holds its probability in 15 bits, so a histogram
    /// takes the place of sorting.
    pub(super) fn of_scores(rows: impl Iterator<Item = (Score, bool)>) -> Self {
        const BINS: usize = 1 << 15;
        let mut histogram = vec![[[0_u32; 2]; 2]; BINS + 1];
        for (score, label) in rows {
            let bin = (score.probability() * BINS as f64) as u32;
            histogram[bin as usize][usize::from(score.class())][usize::from(label)] += 1;
        }
        let mut by_class = [LabelCounts::default(); 2];
        let mut by_probability = vec![LabelCounts::default(); histogram.len()];
        for (bin, bin_counts) in histogram.into_iter().rev().zip(&mut by_probability) {
            for (class, [negatives, positives]) in bin.into_iter().enumerate() {
                let counts = LabelCounts {
                    negatives: negatives.into(),
                    positives: positives.into(),
                };
                by_class[class] += counts;
                *bin_counts += counts;
            }
        }
        Self::new(by_class, &by_probability)
    }

    /// `by_class` groups the rows by predicted class. `by_probability` groups the same rows by
    /// probability, from the highest down.
    fn new(by_class: [LabelCounts; 2], by_probability: &[LabelCounts]) -> Self {
        let (true_negatives, false_negatives) = (by_class[0].negatives, by_class[0].positives);
        let (false_positives, true_positives) = (by_class[1].negatives, by_class[1].positives);
        let negatives = true_negatives + false_positives;
        let positives = true_positives + false_negatives;
        let test_rows = negatives + positives;
        let rate = |part: u64, whole: u64| (whole > 0).then(|| part as f64 / whole as f64);
        let total = LabelCounts {
            negatives,
            positives,
        };
        let (auc, roc) = (negatives > 0 && positives > 0)
            .then(|| roc_curve(by_probability, total))
            .unzip();
        Self {
            test_rows,
            accuracy: rate(true_positives + true_negatives, test_rows),
            tpr: rate(true_positives, positives),
            tnr: rate(true_negatives, negatives),
            precision: rate(true_positives, true_positives + false_positives),
            auc,
            majority_baseline: rate(negatives.max(positives), test_rows),
            confusion: ConfusionMatrix {
                true_positives,
                false_negatives,
                false_positives,
                true_negatives,
            },
            roc: roc.unwrap_or_default(),
        }
    }
}

/// Returns the area under the ROC curve, in which a tie counts as half, and points along the curve.
fn roc_curve(by_probability: &[LabelCounts], total: LabelCounts) -> (f64, Vec<[f64; 2]>) {
    // Progress along the curve is the sum of the two rates, which rises from 0 to 2.
    const POINT_SPACING: f64 = 2.0 / 99.0;
    let mut points = vec![[0.0, 0.0]];
    let mut last_progress = 0.0;
    let mut above = LabelCounts::default();
    let mut twice_area = 0_u128;
    for &tied in by_probability {
        if tied == LabelCounts::default() {
            continue;
        }
        twice_area += u128::from(tied.negatives) * u128::from(2 * above.positives + tied.positives);
        above += tied;
        let fpr = above.negatives as f64 / total.negatives as f64;
        let tpr = above.positives as f64 / total.positives as f64;
        if fpr + tpr >= last_progress + POINT_SPACING || above == total {
            last_progress = fpr + tpr;
            points.push([fpr, tpr].map(|rate| (rate * 1e4).round() / 1e4));
        }
    }
    let area = twice_area as f64 / (2.0 * total.negatives as f64 * total.positives as f64);
    (area, points)
}
