//! The table of how well the classifiers predicted, with means over their seeds.

use super::column::TableColumn;
use crate::base::text::pluralize;
use crate::experiment::{ClassifierResult, Estimate, Results, group_by_key};
use crate::learn::ClassifierReport;
use crate::report::dimension::{all_equal, setting_keys, with_offline_mark};
use crate::report::unit::Unit;

/// Reads one value, such as the accuracy, from a classifier's report.
pub(in crate::report) type ClassifierValue = fn(&ClassifierReport) -> Option<f64>;

/// One or more classifiers that differ only in their seed, in the order of the seeds.
pub(in crate::report) struct ClassifierGroup<'a>(Vec<&'a ClassifierResult>);

impl<'a> ClassifierGroup<'a> {
    pub fn all(results: &'a Results) -> Vec<Self> {
        let groups = group_by_key(&results.classifiers, |&classifier| {
            (
                &classifier.trace,
                &classifier.settings,
                classifier.history_peers,
                &classifier.report.name,
            )
        });
        let one_per_seed = |mut classifiers: Vec<&'a ClassifierResult>| {
            classifiers.sort_by_key(|classifier| classifier.seed);
            classifiers.dedup_by_key(|classifier| classifier.seed);
            Self(classifiers)
        };
        groups.into_iter().map(one_per_seed).collect()
    }

    pub fn first(&self) -> &'a ClassifierResult {
        self.0[0]
    }

    pub fn seed_count(&self) -> usize {
        self.0.len()
    }

    pub fn reports(&self) -> impl Iterator<Item = &'a ClassifierReport> {
        self.0.iter().map(|classifier| &classifier.report)
    }

    pub fn name(&self) -> String {
        with_offline_mark(&self.first().report.name, self.first().report.offline)
    }

    /// Says whose requests the features and labels were computed from.
    pub fn history(&self) -> String {
        match self.first().history_peers {
            Some(peers) => format!("own, of {}", pluralize(peers.into(), "peer")),
            None => "all requests".into(),
        }
    }

    /// Lists the features if feature selection or a model file chose them.
    fn chosen_features(&self) -> String {
        let first = &self.first().report;
        if first.selection.is_none() && !first.loaded {
            String::new()
        } else if all_equal(self.reports().map(|report| &report.features)) {
            first.features.join(", ")
        } else {
            "differ by seed".into()
        }
    }

    /// Returns the mean of `value` over the seeds that have one.
    pub fn estimate(&self, value: impl Fn(&ClassifierReport) -> Option<f64>) -> Option<Estimate> {
        Estimate::of(self.reports().filter_map(value))
    }
}

/// The heading and description of the one column here that gets a footnote in the terminal.
pub(in crate::report) const MAJORITY_BASELINE: (&str, &str) = (
    "majority %",
    "the accuracy of always naming the commoner class",
);

/// The heading and description, the unit and the value of each column of scores.
const SCORES: [((&str, &str), Unit, ClassifierValue); 5] = [
    (
        (
            "accuracy %",
            "counted requests whose class was predicted rightly",
        ),
        Unit::Percent,
        |report| report.quality.accuracy,
    ),
    (MAJORITY_BASELINE, Unit::Percent, |report| {
        report.quality.majority_baseline
    }),
    (
        ("TPR %", "revisits that were foreseen"),
        Unit::Percent,
        |report| report.quality.tpr,
    ),
    (
        (
            "TNR %",
            "requests without a revisit that were foreseen as such",
        ),
        Unit::Percent,
        |report| report.quality.tnr,
    ),
    (
        ("AUC", "area under the ROC curve"),
        Unit::Fraction,
        |report| report.quality.auc,
    ),
];

/// Builds the table with one row for each [`ClassifierGroup`]. It has no columns if the sweep has
/// no classifiers.
pub(in crate::report) fn columns(results: &Results) -> Vec<TableColumn> {
    let rows = ClassifierGroup::all(results);
    if rows.is_empty() {
        return Vec::new();
    }
    let mut columns = vec![TableColumn::of_text(
        "classifier",
        rows.iter().map(ClassifierGroup::name),
    )];
    let traces = TableColumn::of_text("trace", rows.iter().map(|row| row.first().trace.clone()));
    if !traces.is_constant() {
        columns.push(traces);
    }
    for key in setting_keys(rows.iter().map(|row| &row.first().settings)) {
        let values = rows
            .iter()
            .map(|row| row.first().settings.get(key).cloned());
        columns.push(TableColumn::of_text(
            key,
            values.map(Option::unwrap_or_default),
        ));
    }
    let history = TableColumn::of_text("history", rows.iter().map(ClassifierGroup::history));
    columns.push(history.described("the requests that a peer knows of"));
    let features = TableColumn::of_text(
        "features",
        rows.iter().map(ClassifierGroup::chosen_features),
    );
    if features.cells.iter().any(|cell| !cell.text.is_empty()) {
        columns.push(features);
    }

    let numbers = |heading, unit, value: ClassifierValue| {
        TableColumn::of_numbers(heading, unit, rows.iter().map(|row| row.estimate(value)))
    };
    for ((heading, description), unit, value) in SCORES {
        columns.extend(numbers(heading, unit, value).map(|column| column.described(description)));
    }
    let leaves = numbers("leaves", Unit::Count, |report| Some(report.leaves? as f64));
    columns.extend(leaves.map(TableColumn::without_intervals));
    columns
}
