//! The table of the smallest capacity that reaches each target, for every policy, scheme and peer
//! count.

use super::column::TableColumn;
use crate::experiment::{Estimate, GoalResult, Results};
use crate::report::dimension::Dimension;
use crate::report::findings::format_goal;
use crate::report::unit::Unit;

pub(in crate::report) fn columns(results: &Results) -> Vec<TableColumn> {
    let answers: Vec<_> = results.targets.iter().collect();
    let rows = || results.targets.iter();
    let capacity = |heading, bytes: fn(&GoalResult) -> u64| {
        let value = |answer: &GoalResult| {
            answer
                .reached
                .then(|| Estimate::exact(bytes(answer) as f64))
        };
        TableColumn::of_numbers(heading, Unit::Bytes, rows().map(value))
    };
    let reached = |answer: &GoalResult| if answer.reached { "yes" } else { "no" }.to_owned();
    let ratios = TableColumn::of_numbers(
        "gets %",
        Unit::Percent,
        rows().map(|answer| Some(answer.value)),
    );

    let mut columns = vec![TableColumn::of_text("goal", rows().map(format_goal))];
    columns.extend(TableColumn::of_setups(
        results,
        &answers,
        &[Dimension::Capacity],
    ));
    columns.push(TableColumn::of_text("reached", rows().map(reached)));
    columns.extend(capacity("per peer", |answer| answer.setup.capacity_bytes));
    columns.extend(capacity("in total", |answer| {
        answer.setup.total_capacity_bytes
    }));
    columns.extend(
        ratios.map(|column| column.described("at that capacity, or else the most in the sweep")),
    );
    columns
}
