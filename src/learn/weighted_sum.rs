//! The table of Sulaiman et al. (2011), which has a row for each URL.
//!
//! Each column is scaled to the range from 0 to 1, and a URL is in class 1 if a weighted sum of its
//! columns reaches a cutoff. The label is therefore a function of the features.

use super::features::round_to_microsecond;
use super::table::{Attribute, FeatureTable, Schema};
use crate::trace::Trace;

/// The columns, with their weights from equation 2 of the paper.
const WEIGHTS: [(&str, f64); 3] = [
    ("size", 0.266667),
    ("retrieval_time", 0.066667),
    ("hits", 0.2),
];
/// The name of the class column.
const LABEL: &str = "cache";

/// Builds the table for `trace`. The paper gives no cutoff, so the default is the mean of the sums.
pub(crate) fn table(trace: &Trace, cutoff: Option<f64>, notices: &mut Vec<String>) -> FeatureTable {
    let object_count = trace.sizes().len();
    let sizes = trace.sizes().iter().map(|size| size.0 as f64).collect();
    let hits = trace.request_counts().into_iter().map(f64::from).collect();
    let unscaled = [sizes, first_retrieval_times(trace), hits];
    let mut attributes = Vec::new();
    let mut columns = Vec::new();
    let mut sums = vec![0.0; object_count];
    for ((name, weight), mut column) in WEIGHTS.into_iter().zip(unscaled) {
        // `f64::min` and `f64::max` ignore NaN, so `min` is NaN only if every value is missing.
        let min = column.iter().copied().fold(f64::NAN, f64::min);
        let range = column.iter().copied().fold(f64::NAN, f64::max) - min;
        if min.is_nan() {
            notices.push(format!(
                "the feature `{name}` is left out: the trace has none"
            ));
            continue;
        }
        for (value, sum) in column.iter_mut().zip(&mut sums) {
            *value = (*value - min) / range.max(f64::MIN_POSITIVE);
            // A missing value adds nothing to the sum.
            *sum += weight * value.max(0.0);
        }
        attributes.push(Attribute::numeric(name));
        columns.push(column);
    }
    let cutoff = cutoff.unwrap_or_else(|| sums.iter().sum::<f64>() / object_count as f64);
    notices.push(format!(
        "a URL is labelled 1 if its weighted sum is at least {cutoff:.6} (--cutoff)"
    ));
    FeatureTable {
        schema: Schema::binary(attributes, LABEL),
        columns,
        labels: sums.iter().map(|sum| *sum >= cutoff).collect(),
    }
}

/// The duration of each object's first fetch, or NaN if the trace gives none. A logged time of 0 is
/// a hit in the browser's own cache, so a later time replaces it.
fn first_retrieval_times(trace: &Trace) -> Vec<f64> {
    let mut first_times = vec![f64::NAN; trace.sizes().len()];
    let retrievals = trace.retrieval_times().unwrap_or_default();
    for (object, seconds) in trace.objects().iter().zip(retrievals) {
        let first = &mut first_times[object.index()];
        if (first.is_nan() || *first == 0.0) && !seconds.is_nan() {
            *first = round_to_microsecond(*seconds);
        }
    }
    first_times
}

/// Whether `schema` is that of a weighted-sum table, which may have been read back from a file.
pub(crate) fn is_weighted_sum(schema: &Schema) -> bool {
    let is_summed = |attribute: &Attribute| WEIGHTS.iter().any(|(name, _)| *name == attribute.name);
    schema.label == LABEL && schema.attributes.iter().all(is_summed)
}

/// The warning to show if `schema` is that of a weighted-sum table.
pub(crate) fn warning(schema: &Schema) -> Option<String> {
    is_weighted_sum(schema).then(|| {
        "the weighted-sum label is a function of its own inputs, so a high accuracy says little: \
         it shows that a classifier can copy a formula, not that it predicts requests"
            .to_owned()
    })
}
