//! The CSV output of the `learn` commands.

use crate::base::text::{csv, escape_formula, printable};
use crate::learn::evaluate::Evaluation;

/// CSV whose cells may hold a user's text, which neither a terminal nor a spreadsheet may
/// interpret.
pub(super) fn escaped_csv(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let escape = |cell: String| escape_formula(&printable(&cell)).into_owned();
    let rows = rows.into_iter().map(|row| row.into_iter().map(escape));
    csv(header, rows)
}

/// CSV with one row for each of `evaluations`, of which there must be at least one.
pub(super) fn evaluations_csv(evaluations: &[&Evaluation], with_times: bool) -> String {
    let named_cells = |evaluation: &Evaluation| named_cells(evaluation, with_times).into_iter();
    let header: Vec<&str> = named_cells(evaluations[0]).map(|(name, _)| name).collect();
    let row = |evaluation: &&Evaluation| named_cells(evaluation).map(|(_, cell)| cell);
    csv(&header, evaluations.iter().map(row))
}

/// The cells of one row, each with the name of its column. A figure that does not exist is empty.
fn named_cells(evaluation: &Evaluation, with_times: bool) -> Vec<(&'static str, String)> {
    fn optional(figure: Option<impl ToString>) -> String {
        figure.map_or_else(String::new, |figure| figure.to_string())
    }
    let quality = &evaluation.quality;
    let confusion = quality.confusion;
    let over_folds = evaluation.over_folds.as_ref();
    let accuracy_deviation = over_folds.and_then(|spreads| Some(spreads.accuracy?.deviation));
    let mut cells = vec![
        ("name", evaluation.learner.to_string()),
        ("search", evaluation.search.to_string()),
        ("split", evaluation.split.to_owned()),
        ("training_rows", evaluation.training_rows.to_string()),
        ("test_rows", quality.test_rows.to_string()),
        ("training_accuracy", optional(evaluation.training_accuracy)),
        ("accuracy", optional(quality.accuracy)),
        ("accuracy_deviation", optional(accuracy_deviation)),
        ("tpr", optional(quality.tpr)),
        ("tnr", optional(quality.tnr)),
        ("precision", optional(quality.precision)),
        ("auc", optional(quality.auc)),
        ("majority_baseline", optional(quality.majority_baseline)),
        ("true_positives", confusion.true_positives.to_string()),
        ("false_negatives", confusion.false_negatives.to_string()),
        ("false_positives", confusion.false_positives.to_string()),
        ("true_negatives", confusion.true_negatives.to_string()),
        ("leaves", optional(evaluation.leaves)),
        ("terms", optional(evaluation.terms)),
        ("out_of_bag_error", optional(evaluation.out_of_bag_error)),
    ];
    if with_times {
        let training_seconds = evaluation.time.map(|time| time.training_seconds);
        let selection_seconds = evaluation.time.and_then(|time| time.selection_seconds);
        cells.push(("training_seconds", optional(training_seconds)));
        cells.push(("selection_seconds", optional(selection_seconds)));
    }
    cells
}
