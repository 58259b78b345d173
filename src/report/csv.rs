//! The three CSV files: one row for each run, for each setup, and for each classifier.
//!
//! Each file has fixed columns, followed by one column for each setting that the sweep varies.

use std::fmt::Display;

use super::dimension::setting_keys;
use super::measures::CSV_COLUMNS;
use crate::base::text::{self, escape_formula, printable};
use crate::experiment::{Results, RunSetup, SweepPoint, SweptSettings};

/// Formats the results as `coopcache run --format csv` prints them: one row for each finished run,
/// with every scalar measure.
pub fn csv(results: &Results) -> String {
    let mut table = CsvBuilder::new(results, &results.runs);
    table.add("run", |run| run.run);
    table.add_setup(|run| &run.setup);
    table.add("seed", |run| run.seed);
    table.add("classifier_ids", |run| {
        let ids: Vec<_> = run.classifier_ids.iter().map(usize::to_string).collect();
        ids.join(" ")
    });
    for (name, value) in CSV_COLUMNS {
        table.add_optional(name, value);
    }
    table.finish(|run| &run.setup.settings)
}

/// Formats one row for each setup, with each measure's mean over the seeds and its interval.
pub(super) fn summary(results: &Results) -> String {
    let mut table = CsvBuilder::new(results, &results.points);
    table.add_setup(|point| &point.setup);
    table.add("seeds", |point| point.seeds);
    for (name, value) in CSV_COLUMNS {
        let estimate =
            |point: &SweepPoint| point.estimate(&results.runs, |run| Some(value(run)?.as_f64()));
        table.add_optional(name, |point| Some(estimate(point)?.mean));
        table.add_optional(&format!("{name}_ci95"), |point| estimate(point)?.ci95);
    }
    table.finish(|point| &point.setup.settings)
}

/// Formats one row for each trained classifier.
pub(super) fn classifiers(results: &Results) -> String {
    let mut table = CsvBuilder::new(results, &results.classifiers);
    table.add("id", |row| row.id);
    table.add("trace", |row| escape(&row.trace));
    table.add("name", |row| escape(&row.report.name));
    table.add("offline", |row| row.report.offline);
    table.add_optional("history_peers", |row| row.history_peers);
    table.add("seed", |row| row.seed);
    table.add("features", |row| escape(&row.report.features.join(" ")));
    table.add_optional("search", |row| Some(row.report.selection.as_ref()?.search));
    table.add("loaded", |row| row.report.loaded);
    table.add("training_rows", |row| row.report.training_rows);
    table.add("test_rows", |row| row.report.quality.test_rows);
    table.add("unlabelled_rows", |row| row.report.unlabelled_rows);
    table.add_optional("accuracy", |row| row.report.quality.accuracy);
    table.add_optional("majority_baseline", |row| {
        row.report.quality.majority_baseline
    });
    table.add_optional("tpr", |row| row.report.quality.tpr);
    table.add_optional("tnr", |row| row.report.quality.tnr);
    table.add_optional("precision", |row| row.report.quality.precision);
    table.add_optional("auc", |row| row.report.quality.auc);
    table.add("true_positives", |row| {
        row.report.quality.confusion.true_positives
    });
    table.add("false_negatives", |row| {
        row.report.quality.confusion.false_negatives
    });
    table.add("false_positives", |row| {
        row.report.quality.confusion.false_positives
    });
    table.add("true_negatives", |row| {
        row.report.quality.confusion.true_negatives
    });
    table.add_optional("leaves", |row| row.report.leaves);
    table.add_optional("out_of_bag_error", |row| row.report.out_of_bag_error);
    table.finish(|row| &row.settings)
}

/// Escapes users' text so that neither a spreadsheet nor a terminal acts on it.
fn escape(text: &str) -> String {
    escape_formula(&printable(text)).into_owned()
}

/// Builds a CSV file column by column, with one row for each of `items`.
struct CsvBuilder<'a, T> {
    items: &'a [T],
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl<'a, T> CsvBuilder<'a, T> {
    fn new(results: &Results, items: &'a [T]) -> Self {
        let mut table = Self {
            items,
            header: Vec::new(),
            rows: vec![Vec::new(); items.len()],
        };
        table.add("format_version", |_| results.format_version);
        table
    }

    fn add<V: Display>(&mut self, name: &str, value: impl Fn(&T) -> V) {
        self.add_optional(name, |item| Some(value(item)));
    }

    /// Adds a column whose cell is empty where `value` returns `None`.
    fn add_optional<V: Display>(&mut self, name: &str, value: impl Fn(&T) -> Option<V>) {
        self.header.push(name.into());
        for (row, item) in self.rows.iter_mut().zip(self.items) {
            row.push(value(item).map_or_else(String::new, |value| value.to_string()));
        }
    }

    fn add_setup(&mut self, setup: fn(&T) -> &RunSetup) {
        self.add("trace", |row| escape(&setup(row).trace));
        self.add("policy", |row| escape(&setup(row).policy));
        self.add("base_policy", |row| escape(&setup(row).base_policy));
        self.add("standalone_policy", |row| {
            escape(&setup(row).standalone_policy)
        });
        self.add("offline", |row| setup(row).offline);
        self.add("cooperation", |row| escape(&setup(row).cooperation));
        self.add("peers", |row| setup(row).peers);
        self.add("capacity", |row| escape(&setup(row).capacity));
        self.add("capacity_is_total", |row| setup(row).capacity_is_total);
        self.add("capacity_bytes", |row| setup(row).capacity_bytes);
        self.add("total_capacity_bytes", |row| {
            setup(row).total_capacity_bytes
        });
    }

    /// Adds a column for each varied setting and returns the text of the file.
    fn finish(mut self, settings: fn(&T) -> &SweptSettings) -> String {
        for key in setting_keys(self.items.iter().map(settings)) {
            self.add_optional(&escape(&format!("setting.{key}")), |row| {
                settings(row).get(key).map(|value| escape(value))
            });
        }
        text::csv(self.header, self.rows)
    }
}
