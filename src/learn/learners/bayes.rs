//! Naive Bayes with Laplace's correction.
//!
//! Numeric columns are discretised by the minimum description length (MDL) rule of Fayyad and Irani
//! (1993). A missing value is ignored, both in training and in prediction.

use serde::{Deserialize, Serialize};

use super::entropy::Entropy;
use super::model::{FitResult, Model};
use super::numeric::{logistic, midpoint, round_for_display};
use super::training::{ClassCounts, TrainingData, minus, total};
use crate::base::text;
use crate::learn::table::{Attribute, RowBatch, Schema, SortedValue};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NaiveBayes {
    prior_log_odds: f64,
    columns: Vec<BinnedColumn>,
}

/// The bins of one column, and the evidence that each bin gives about the class.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct BinnedColumn {
    /// The upper bounds of all bins but the last. It is `None` for a nominal column, in which each
    /// value is a bin.
    cuts: Option<Vec<f64>>,
    /// For each bin, the log of its likelihood in the positive class over that in the negative one.
    log_ratios: Vec<f64>,
}

impl BinnedColumn {
    #[inline]
    fn bin(&self, value: f64) -> usize {
        match &self.cuts {
            Some(cuts) => cuts.partition_point(|cut| *cut < value),
            None => value as usize,
        }
    }
}

pub(crate) fn fit(data: TrainingData) -> FitResult<NaiveBayes> {
    let table = data.table;
    let entropy = Entropy::up_to(table.len());
    let (columns, importance) = (0..table.columns.len())
        .map(|column| fit_column(data, column, &entropy))
        .unzip();
    let [negative, positive] = data.class_counts(table.labels.iter().copied());
    let model = NaiveBayes {
        prior_log_odds: libm::log((positive + 1.0) / (negative + 1.0)),
        columns,
    };
    FitResult::new(model, importance)
}

/// Returns the bins of a column, and their information gain in bits.
fn fit_column(data: TrainingData, column: usize, entropy: &Entropy) -> (BinnedColumn, f64) {
    let table = data.table;
    let (bin_count, cuts) = match table.schema.attributes[column].arity() {
        Some(arity) => (arity, None),
        None => {
            let cuts = mdl_cuts(&table.sorted_column(column), data, entropy);
            (cuts.len() + 1, Some(cuts))
        }
    };
    let mut binned = BinnedColumn {
        cuts,
        log_ratios: Vec::new(),
    };
    let mut bins = vec![[0.0; 2]; bin_count];
    let mut known = [0.0; 2];
    for (&value, &label) in table.columns[column].iter().zip(&table.labels) {
        if !value.is_nan() {
            bins[binned.bin(value)][usize::from(label)] += data.weight(label);
            known[usize::from(label)] += data.weight(label);
        }
    }
    let likelihood =
        |bin: &ClassCounts, class: usize| (bin[class] + 1.0) / (known[class] + bin_count as f64);
    let log_ratio = |bin| libm::log(likelihood(bin, 1) / likelihood(bin, 0));
    binned.log_ratios = bins.iter().map(log_ratio).collect();
    let bits_after: f64 = bins.iter().map(|bin| entropy.bits(*bin)).sum();
    (binned, (entropy.bits(known) - bits_after).max(0.0))
}

/// Cuts a sorted column recursively until the MDL rule accepts no further cut.
fn mdl_cuts(sorted: &[SortedValue], data: TrainingData, entropy: &Entropy) -> Vec<f64> {
    let mut cuts = Vec::new();
    let mut pending = vec![sorted];
    while let Some(entries) = pending.pop() {
        if let Some(index) = accepted_cut(entries, data, entropy) {
            cuts.push(midpoint(entries[index - 1].value, entries[index].value));
            pending.extend([&entries[..index], &entries[index..]]);
        }
    }
    cuts.sort_by(f64::total_cmp);
    cuts
}

/// Finds the cut with the lowest entropy, and returns the index of the first entry above it.
/// Returns `None` unless the cut saves more bits than are needed to describe it.
fn accepted_cut(entries: &[SortedValue], data: TrainingData, entropy: &Entropy) -> Option<usize> {
    let all = data.class_counts(entries.iter().map(|entry| entry.label));
    let mut below = [0.0; 2];
    let (mut min_bits, mut best) = (entropy.bits(all), None);
    for (index, pair) in entries.windows(2).enumerate() {
        below[usize::from(pair[0].label)] += data.weight(pair[0].label);
        if pair[0].value < pair[1].value {
            let bits = entropy.bits(below) + entropy.bits(minus(all, below));
            if bits < min_bits {
                (min_bits, best) = (bits, Some((index + 1, below)));
            }
        }
    }
    let (index, below) = best?;
    let classes_present =
        |counts: ClassCounts| counts.iter().filter(|weight| **weight > 1e-6).count() as f64;
    let code_length =
        |counts: ClassCounts| classes_present(counts) * entropy.bits(counts) / total(counts);
    let delta = libm::log2(libm::pow(3.0, classes_present(all)) - 2.0)
        - (code_length(all) - code_length(below) - code_length(minus(all, below)));
    let cost = libm::log2((entries.len() - 1) as f64) + delta;
    (entropy.bits(all) - min_bits > cost).then_some(index)
}

impl Model for NaiveBayes {
    fn predict(&self, batch: &RowBatch, probabilities: &mut [f64]) {
        for (binned, column) in self.columns.iter().zip(batch.columns) {
            for (evidence, value) in probabilities.iter_mut().zip(column) {
                if !value.is_nan() {
                    *evidence += binned.log_ratios[binned.bin(*value)];
                }
            }
        }
        for evidence in probabilities {
            *evidence = logistic(self.prior_log_odds + *evidence);
        }
    }

    fn is_valid_for(&self, attributes: &[Attribute]) -> bool {
        let is_valid = |(binned, attribute): (&BinnedColumn, &Attribute)| {
            let bin_count = binned.log_ratios.len();
            match (&binned.cuts, attribute.arity()) {
                (Some(cuts), None) => cuts.is_sorted() && bin_count == cuts.len() + 1,
                (None, Some(arity)) => bin_count == arity,
                _ => false,
            }
        };
        self.columns.len() == attributes.len() && self.columns.iter().zip(attributes).all(is_valid)
    }

    fn describe(&self, schema: &Schema, _: f64) -> String {
        let row = |name: &str, bin: String, log_odds: f64| {
            vec![name.to_owned(), bin, format!("{log_odds:+.3}")]
        };
        let mut rows = vec![row("(prior)", String::new(), self.prior_log_odds)];
        for (binned, attribute) in self.columns.iter().zip(&schema.attributes) {
            let cuts = binned.cuts.as_deref().unwrap_or_default();
            for (bin, log_ratio) in binned.log_ratios.iter().enumerate() {
                let bin_name = match (&attribute.values, cuts.get(bin), cuts.last()) {
                    (Some(values), ..) => values[bin].clone(),
                    (None, Some(cut), _) => format!("<= {}", round_for_display(*cut)),
                    (None, None, Some(cut)) => format!("> {}", round_for_display(*cut)),
                    (None, None, None) => "any".to_owned(),
                };
                rows.push(row(&attribute.name, bin_name, *log_ratio));
            }
        }
        text::table(&["feature", "bin", "log odds"], 2, rows)
    }
}
