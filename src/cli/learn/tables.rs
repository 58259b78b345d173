//! The tables that `learn evaluate` prints to a terminal.

use std::iter::once;

use crate::base::statistics::Spread;
use crate::base::text::{percent, table, with_commas};
use crate::learn::evaluate::{Comparison, Evaluation, FoldSpreads, Pairing};

/// The cell for a figure that does not exist, such as the precision of a model that never predicts
/// class 1.
const ABSENT: &str = "-";

/// The cells of one evaluation's row, each with the heading of its column.
type HeadedCells = Vec<(&'static str, Option<String>)>;

/// All tables for the evaluations of one split. `features` names every column of the dataset.
pub(super) fn evaluation_tables(
    evaluations: &[Evaluation],
    comparisons: &[Comparison],
    features: &[String],
) -> String {
    let folds = evaluations.first().map_or(0, |first| first.folds.len());
    let spread_title = format!("Mean and standard deviation over {folds} folds, in percent\n");
    [
        classifier_table("", evaluations, quality_cells),
        classifier_table(&spread_title, evaluations, spread_cells),
        classifier_table("Confusion matrix\n", evaluations, confusion_cells),
        classifier_table("Models\n", evaluations, model_cells),
        importance_table(evaluations, features),
        t_test_table(comparisons),
    ]
    .concat()
}

/// A table with one row for each evaluation. A column without any figure is left out, and so is a
/// table without any column.
fn classifier_table(
    title: &str,
    evaluations: &[Evaluation],
    cells_of: fn(&Evaluation) -> HeadedCells,
) -> String {
    let rows: Vec<HeadedCells> = evaluations.iter().map(cells_of).collect();
    let columns: Vec<usize> = (0..rows.first().map_or(0, Vec::len))
        .filter(|column| rows.iter().any(|row| row[*column].1.is_some()))
        .collect();
    if columns.is_empty() {
        return String::new();
    }
    let headings = columns.iter().map(|column| rows[0][*column].0);
    let header: Vec<&str> = once("classifier").chain(headings).collect();
    let lines = evaluations.iter().zip(&rows).map(|(evaluation, row)| {
        let cell = |column: &usize| row[*column].1.clone().unwrap_or(ABSENT.into());
        let cells = columns.iter().map(cell);
        once(evaluation.title()).chain(cells).collect()
    });
    format!("\n{title}{}", table(&header, 1, lines))
}

fn quality_cells(evaluation: &Evaluation) -> HeadedCells {
    let quality = &evaluation.quality;
    vec![
        ("test rows", Some(with_commas(quality.test_rows))),
        ("accuracy", quality.accuracy.map(percent)),
        ("TPR", quality.tpr.map(percent)),
        ("TNR", quality.tnr.map(percent)),
        ("precision", quality.precision.map(percent)),
        ("AUC", quality.auc.map(|auc| format!("{auc:.4}"))),
        ("majority baseline", quality.majority_baseline.map(percent)),
    ]
}

fn spread_cells(evaluation: &Evaluation) -> HeadedCells {
    let cell = |measure: fn(&FoldSpreads) -> Option<Spread>| {
        let Spread { mean, deviation } = measure(evaluation.over_folds.as_ref()?)?;
        Some(format!("{:.2} ± {:.2}", 100.0 * mean, 100.0 * deviation))
    };
    vec![
        ("accuracy", cell(|spreads| spreads.accuracy)),
        ("TPR", cell(|spreads| spreads.tpr)),
        ("TNR", cell(|spreads| spreads.tnr)),
        ("precision", cell(|spreads| spreads.precision)),
        ("AUC", cell(|spreads| spreads.auc)),
    ]
}

fn confusion_cells(evaluation: &Evaluation) -> HeadedCells {
    let confusion = evaluation.quality.confusion;
    vec![
        ("true positive", Some(with_commas(confusion.true_positives))),
        (
            "false negative",
            Some(with_commas(confusion.false_negatives)),
        ),
        (
            "false positive",
            Some(with_commas(confusion.false_positives)),
        ),
        ("true negative", Some(with_commas(confusion.true_negatives))),
    ]
}

fn model_cells(evaluation: &Evaluation) -> HeadedCells {
    let format_seconds = |seconds: f64| format!("{seconds:.3} s");
    let training_accuracy = evaluation.training_accuracy;
    let training_seconds = evaluation.time.map(|time| time.training_seconds);
    let selection_seconds = evaluation.time.and_then(|time| time.selection_seconds);
    vec![
        ("training rows", Some(with_commas(evaluation.training_rows))),
        ("training accuracy", training_accuracy.map(percent)),
        ("leaves", evaluation.leaves.map(with_commas)),
        ("terms", evaluation.terms.map(with_commas)),
        ("out-of-bag error", evaluation.out_of_bag_error.map(percent)),
        ("training time", training_seconds.map(format_seconds)),
        ("selection time", selection_seconds.map(format_seconds)),
    ]
}

/// A table with one row for each feature and one column for each evaluation.
fn importance_table(evaluations: &[Evaluation], features: &[String]) -> String {
    let titles: Vec<String> = evaluations.iter().map(Evaluation::title).collect();
    let header = Vec::from_iter(once("feature").chain(titles.iter().map(String::as_str)));
    let row = |feature: &String| {
        let cells = evaluations.iter().map(|evaluation| {
            let mut entries = evaluation.importance.iter();
            let entry = entries.find(|entry| entry.feature == *feature);
            entry.map_or(ABSENT.into(), |entry| percent(entry.share))
        });
        once(feature.clone()).chain(cells).collect()
    };
    let has_selection = evaluations
        .iter()
        .flat_map(|evaluation| &evaluation.folds)
        .any(|fold| fold.selection.is_some());
    let legend = if has_selection {
        " (-: not selected)"
    } else {
        ""
    };
    let table = table(&header, 1, features.iter().map(row));
    format!("\nImportance{legend}\n{table}")
}

fn t_test_table(comparisons: &[Comparison]) -> String {
    let Some(first) = comparisons.first() else {
        return String::new();
    };
    let mut header = vec!["first", "second", "difference", "deviation", "t", "p"];
    if first.paired_by == Pairing::Folds {
        header.push("corrected p");
    }
    let row = |comparison: &Comparison| {
        let test = &comparison.test;
        let figures = [
            Some(100.0 * test.difference.mean),
            Some(100.0 * test.difference.deviation),
            test.t,
            test.p,
            test.corrected_p,
        ];
        let cells =
            figures.map(|figure| figure.map_or(ABSENT.into(), |figure| format!("{figure:.3}")));
        let titles = [comparison.first.clone(), comparison.second.clone()];
        titles.into_iter().chain(cells).take(header.len()).collect()
    };
    let pair_count = first.test.degrees_of_freedom + 1;
    let pairs = match first.paired_by {
        Pairing::Folds => "folds",
        Pairing::Parts => "consecutive parts of the test rows",
    };
    let table = table(&header, 2, comparisons.iter().map(row));
    format!("\nPaired t-test of accuracy, in points, over {pair_count} {pairs}\n{table}")
}
