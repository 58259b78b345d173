//! `coopcache learn train`, which trains and saves a model, and `coopcache learn show`, which loads
//! one. Both describe the model in the same way.

use std::path::PathBuf;

use serde_json::json;

use super::checks::check_output_path;
use super::csv::escaped_csv;
use super::messages::{MessageLog, print_json};
use super::options::{ClassifierOption, FormatOption, TrainingOptions};
use super::source::DataSource;
use crate::Result;
use crate::base::text::{percent, pluralize, printable, table};
use crate::cli::output::{self, OutputFormat};
use crate::learn::model_file::ModelFile;
use crate::learn::search::SearchMethod;
use crate::learn::select::select_and_train;

const FORMAT_HELP: &str = "table, json, or csv for the importance of the features";

#[derive(clap::Args)]
#[command(
    mut_arg("classifier", ClassifierOption::take_one),
    mut_arg("format", |arg| arg.help(FORMAT_HELP))
)]
pub(super) struct Arguments {
    #[command(flatten)]
    classifier: ClassifierOption,
    /// Choose features first: none, forward, backward, both or pso
    #[arg(
        long,
        value_name = "SEARCH",
        default_value = "none",
        visible_alias = "search"
    )]
    select: SearchMethod,
    /// The model file to write: JSON, compressed if its name ends in .gz
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    output: FormatOption,
    #[command(flatten)]
    source: DataSource,
    #[command(flatten)]
    training: TrainingOptions,
}

#[derive(clap::Args)]
#[command(mut_arg("format", |arg| arg.help(FORMAT_HELP)))]
pub(super) struct ShowArguments {
    /// A file from `coopcache learn train`
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    #[command(flatten)]
    output: FormatOption,
}

pub(super) fn execute(arguments: &Arguments) -> Result<()> {
    if let Some(out) = &arguments.out {
        check_output_path(out, arguments.source.input_paths())?;
    }
    let (learner, seed) = (arguments.classifier.learners()[0], arguments.training.seed);
    let mut settings = arguments.training.settings()?;
    settings.select.search = arguments.select;
    let mut messages = MessageLog::default();
    let data = (arguments.source).load_for_training(&settings, seed, &mut messages)?;
    let (trained, _) = select_and_train(&data, learner, &settings, seed)?;
    let accuracy = trained.accuracy(&data.table);
    let file = ModelFile::new(trained, &data);
    match &arguments.out {
        Some(out) => {
            file.save(out)?;
            output::print_message(&format!("wrote {}", out.display()));
        }
        None => output::print_notice("the model is not saved; --out FILE saves it"),
    }
    print_model(&file, Some(accuracy), arguments.output.format, &messages)
}

pub(super) fn show(arguments: &ShowArguments) -> Result<()> {
    let file = ModelFile::load(&arguments.model)?;
    print_model(&file, None, arguments.output.format, &MessageLog::default())
}

fn print_model(
    file: &ModelFile,
    training_accuracy: Option<f64>,
    format: OutputFormat,
    messages: &MessageLog,
) -> Result<()> {
    let trained = &file.model;
    let importance_rows = |format_share: fn(f64) -> String| {
        let entries = trained.importance().into_iter();
        entries.map(move |entry| vec![entry.feature, format_share(entry.share)])
    };
    match format {
        OutputFormat::Json => {
            let results = json!({
                "name": trained.learner,
                "label": trained.schema.label,
                "positive_class": trained.schema.classes[1],
                "window": file.window,
                "features": trained.schema.names(),
                "selection": trained.selection,
                "training_rows": trained.training_rows,
                "training_accuracy": training_accuracy,
                "threshold": trained.threshold,
                "leaves": trained.model().leaves(),
                "terms": trained.model().terms(),
                "out_of_bag_error": trained.out_of_bag_error(),
                "importance": trained.importance(),
                "description": trained.describe(),
            });
            print_json(results, messages)
        }
        OutputFormat::Csv => {
            let rows = importance_rows(|share| share.to_string());
            output::print(&escaped_csv(&["feature", "share"], rows))
        }
        OutputFormat::Table => output::print(&format!(
            "{}\n{}\n\n{}",
            trained.describe(),
            printable(&summary_line(file, training_accuracy)),
            table(&["feature", "importance"], 1, importance_rows(percent))
        )),
    }
}

fn summary_line(file: &ModelFile, training_accuracy: Option<f64>) -> String {
    let trained = &file.model;
    let (learner, schema) = (trained.learner, &trained.schema);
    let (leaves, out_of_bag_error) = (trained.model().leaves(), trained.out_of_bag_error());
    let facts = [
        Some(format!(
            "{learner} for {} = {}",
            schema.label, schema.classes[1]
        )),
        file.window.map(|window| format!("window {window}")),
        Some(pluralize(trained.training_rows, "training row")),
        leaves.map(|leaves| format!("leaves: {leaves}")),
        training_accuracy.map(|accuracy| format!("training accuracy {}", percent(accuracy))),
        out_of_bag_error.map(|error| format!("out-of-bag error {}", percent(error))),
    ];
    Vec::from_iter(facts.into_iter().flatten()).join(", ")
}
