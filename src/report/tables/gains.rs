//! The table that breaks each gain down into the parts of cooperation and the classifier.

use super::column::TableColumn;
use crate::experiment::{Estimate, GainBreakdown, Metric, Results};
use crate::report::unit::Unit;

/// A column's heading and description, and the function that reads its value.
type GainColumn = (
    &'static str,
    &'static str,
    fn(&GainBreakdown) -> Option<Estimate>,
);

const RATIOS: [GainColumn; 5] = [
    ("base %", "the base policy, each peer alone", |breakdown| {
        Some(breakdown.base)
    }),
    (
        "+classifier %",
        "the learned policy, each peer alone",
        |breakdown| Some(breakdown.with_classifier),
    ),
    (
        "+cooperation %",
        "the base policy under the scheme",
        |breakdown| Some(breakdown.with_cooperation),
    ),
    (
        "both %",
        "the learned policy under the scheme",
        |breakdown| Some(breakdown.with_both),
    ),
    (
        "central %",
        "the base policy in one cache of the same total",
        |breakdown| breakdown.central,
    ),
];

const DIFFERENCES: [GainColumn; 2] = [
    ("cooperation adds", "points over the base", |breakdown| {
        Some(breakdown.cooperation_gain)
    }),
    (
        "classifier adds",
        "points on top of cooperation",
        |breakdown| Some(breakdown.classifier_gain_in_ring),
    ),
];

/// Builds the table with one row for each gain. Only the differences show their intervals. They are
/// paired by seed, so their intervals are narrower than those of the ratios.
pub(in crate::report) fn columns(results: &Results, metric: Metric) -> Vec<TableColumn> {
    let gains: Vec<_> = results.gains.iter().collect();
    let column = |(heading, description, value): GainColumn, unit| {
        let values = gains.iter().map(|gain| value(gain.breakdown(metric)));
        Some(TableColumn::of_numbers(heading, unit, values)?.described(description))
    };
    let mut columns = TableColumn::of_setups(results, &gains, &[]);
    for ratio in RATIOS {
        columns.extend(column(ratio, Unit::Percent).map(TableColumn::without_intervals));
    }
    for difference in DIFFERENCES {
        columns.extend(column(difference, Unit::Points));
    }
    columns
}
