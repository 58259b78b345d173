//! `coopcache learn select`, which searches for the best features of each classifier.

use serde::Serialize;

use super::csv::escaped_csv;
use super::messages::{MessageLog, print_json};
use super::options::{ClassifierOption, FormatOption, TrainingOptions, distinct};
use super::source::DataSource;
use crate::base::text::{percent, table, with_commas};
use crate::cli::output::{self, OutputFormat};
use crate::learn::Learner;
use crate::learn::search::{SearchMethod, Selection};
use crate::learn::select::select_features;
use crate::{Error, Result};

const CSV_HEADER: [&str; 7] = [
    "name",
    "search",
    "features",
    "accuracy",
    "accuracy_with_all",
    "subsets_scored",
    "rows",
];
const TABLE_HEADER: [&str; 7] = [
    "classifier",
    "search",
    "features",
    "accuracy",
    "with all",
    "subsets scored",
    "rows",
];

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    classifiers: ClassifierOption,
    /// The searches: forward, backward or both (best-first), or pso (particle swarm)
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "forward",
        visible_alias = "select"
    )]
    search: Vec<SearchMethod>,
    #[command(flatten)]
    output: FormatOption,
    #[command(flatten)]
    source: DataSource,
    #[command(flatten)]
    training: TrainingOptions,
}

/// The features that one search selected for one learner.
#[derive(Serialize)]
struct LearnerSelection {
    #[serde(rename = "name")]
    learner: Learner,
    #[serde(flatten)]
    selection: Selection,
}

impl LearnerSelection {
    fn cells(
        &self,
        format_ratio: fn(f64) -> String,
        format_count: fn(u64) -> String,
    ) -> Vec<String> {
        let selection = &self.selection;
        vec![
            self.learner.to_string(),
            selection.search.to_string(),
            selection.features.join(","),
            format_ratio(selection.accuracy),
            format_ratio(selection.accuracy_with_all),
            format_count(selection.subsets_scored),
            format_count(selection.rows),
        ]
    }
}

pub(super) fn execute(arguments: &Arguments) -> Result<()> {
    if arguments.search.contains(&SearchMethod::None) {
        return Err(Error::input("`none` is not a search")
            .at("--search")
            .remedy("choose from: forward, backward, both, pso"));
    }
    let seed = arguments.training.seed;
    let mut settings = arguments.training.settings()?;
    // Loading gives its notice about the search's sample only if a search is set.
    settings.select.search = arguments.search[0];
    let mut messages = MessageLog::default();
    let data = (arguments.source).load_for_training(&settings, seed, &mut messages)?;
    let split_kind = settings.select.split_kind();
    messages.add_warning(split_kind.leak_warning(&data.table.schema));
    messages.add_notices([
        "these accuracies come from the rows that chose the features, and flatter them; \
         `learn evaluate --select` tests on other rows"
            .to_owned(),
    ]);
    let mut results = Vec::new();
    for learner in arguments.classifiers.learners() {
        for search in distinct(&arguments.search) {
            settings.select.search = search;
            if let Some(selection) = select_features(&data, learner, &settings, seed)? {
                results.push(LearnerSelection { learner, selection });
            }
        }
    }
    match arguments.output.format {
        OutputFormat::Json => print_json(serde_json::json!({ "classifiers": results }), &messages),
        OutputFormat::Csv => {
            let cells = |result: &LearnerSelection| {
                result.cells(|ratio| ratio.to_string(), |count| count.to_string())
            };
            output::print(&escaped_csv(&CSV_HEADER, results.iter().map(cells)))
        }
        OutputFormat::Table => {
            let rows = results
                .iter()
                .map(|result| result.cells(percent, with_commas));
            output::print(&table(&TABLE_HEADER, 3, rows))
        }
    }
}
