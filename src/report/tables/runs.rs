//! The columns of measures, with one row for each setup and the means over its seeds.

use super::column::TableColumn;
use crate::experiment::{Estimate, Results, SweepPoint};
use crate::report::measures::{COSTS, DETAILS, Measure, OUTCOMES};
use crate::report::unit::Unit;

/// Builds the HTML report's table of all setups and all measures.
pub(in crate::report) fn columns(results: &Results) -> Vec<TableColumn> {
    let points: Vec<_> = results.points.iter().collect();
    let mut columns = TableColumn::of_setups(results, &points, &[]);
    columns.extend(seed_count_column(&points));
    for measures in [OUTCOMES, COSTS, DETAILS] {
        columns.extend(measure_columns(results, &points, measures));
    }
    columns
}

/// Builds the column of each point's number of seeds, unless all points have the same number.
pub(super) fn seed_count_column(points: &[&SweepPoint]) -> Option<TableColumn> {
    let seeds = points
        .iter()
        .map(|point| Some(Estimate::exact(point.seeds as f64)));
    TableColumn::of_numbers("seeds", Unit::Count, seeds).filter(|column| !column.is_constant())
}

/// Builds a column for each of the `measures` that applies to a point and is not hidden.
pub(super) fn measure_columns(
    results: &Results,
    points: &[&SweepPoint],
    measures: &[Measure],
) -> Vec<TableColumn> {
    let estimates = |value| {
        let points = points.iter();
        points.map(move |point| point.estimate(&results.runs, value))
    };
    let is_shown = |measure: &&Measure| match measure.required_nonzero {
        Some(value) => estimates(value)
            .flatten()
            .any(|estimate| estimate.mean != 0.0),
        None => true,
    };
    let column = |measure: &Measure| {
        let column =
            TableColumn::of_numbers(measure.heading, measure.unit, estimates(measure.value))?
                .described(measure.description);
        Some(if measure.has_interval {
            column
        } else {
            column.without_intervals()
        })
    };
    measures
        .iter()
        .filter(is_shown)
        .filter_map(column)
        .collect()
}
