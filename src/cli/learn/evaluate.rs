//! `coopcache learn evaluate`, which trains and tests classifiers, or tests a saved model.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::checks::{check_output_path, refuse_ineffective};
use super::csv::evaluations_csv;
use super::messages::{MessageLog, print_json};
use super::options::{ClassifierOption, FormatOption, SplitOptions, TrainingOptions, distinct};
use super::source::{DataSource, load_test_table};
use super::tables::evaluation_tables;
use crate::Result;
use crate::base::text::{pluralize, printable};
use crate::cli::output::{self, OutputFormat};
use crate::learn::Settings;
use crate::learn::evaluate::{
    Comparison, Evaluation, compare_all, test_model, train_and_test, training_notices,
};
use crate::learn::files::write_file;
use crate::learn::model_file::ModelFile;
use crate::learn::search::SearchMethod;
use crate::learn::select::TrainingTime;
use crate::learn::split::{SplitDataset, SplitKind};
use crate::learn::table::Schema;
use crate::learn::weighted_sum::is_weighted_sum;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    classifiers: ClassifierOption,
    /// Choose features on each fold's training rows: none, forward, backward, both, pso
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "none",
        visible_alias = "search"
    )]
    select: Vec<SearchMethod>,
    /// How rows are divided: time, time-folds, random, folds, none [default: time]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    split: Vec<SplitKind>,
    #[command(flatten)]
    split_options: SplitOptions,
    /// Test on this table, and train on all rows of the --train table
    #[arg(long, value_name = "FILE", conflicts_with_all = ["split", "train_share", "folds"])]
    test: Option<PathBuf>,
    /// Test a saved model on all the rows, instead of training
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with_all = ["classifier", "select", "split", "train_share", "folds", "test"]
    )]
    model: Option<PathBuf>,
    /// Write each test row's label, probability and class to a CSV file
    #[arg(long, value_name = "FILE")]
    predictions: Option<PathBuf>,
    /// Put the times of training and selection in the results, not on standard error
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    output: FormatOption,
    #[command(flatten)]
    source: DataSource,
    #[command(flatten)]
    training: TrainingOptions,
}

/// One split of the rows, with the evaluation of each classifier on it.
struct EvaluatedSplit<'a> {
    split: SplitDataset<'a>,
    /// The split in words, for the heading of its tables.
    description: String,
    evaluations: Vec<Evaluation>,
}

pub(super) fn execute(arguments: &Arguments) -> Result<()> {
    if let Some(path) = &arguments.predictions {
        let inputs = arguments.source.input_paths();
        check_output_path(path, inputs.chain(&arguments.test).chain(&arguments.model))?;
    }
    let settings = arguments.training.settings()?;
    match &arguments.model {
        Some(path) => evaluate_saved_model(arguments, path, settings),
        None => evaluate_learners(arguments, &settings),
    }
}

fn evaluate_saved_model(arguments: &Arguments, path: &Path, mut settings: Settings) -> Result<()> {
    let training = &arguments.training;
    refuse_ineffective(
        training.has_training_only_flag(),
        "a flag for training",
        "with --model",
    )?;
    let mut file = ModelFile::load(path)?;
    settings.threshold = training.threshold.unwrap_or(file.model.threshold);
    file.model.threshold = settings.threshold;
    let mut messages = MessageLog::default();
    let data = (arguments.source).load_for_model(&file, path, &settings, &mut messages)?;
    let split = SplitDataset::given(&data, 0);
    let evaluated = EvaluatedSplit {
        description: format!("none, the model of {} on all rows", path.display()),
        evaluations: vec![test_model(&split, &file.model)],
        split,
    };
    write_results(arguments, &data.table.schema, &[evaluated], &messages)
}

fn evaluate_learners(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let splits = arguments.split_options.splits(&arguments.split)?;
    refuse_ineffective(
        arguments.test.is_some() && arguments.source.table_path().is_none(),
        "--test",
        "without a table after --train",
    )?;
    let mut messages = MessageLog::default();
    let mut data = arguments.source.load(settings, &mut messages)?;
    // All splits are made before any training, so that an impossible split is refused at once.
    let mut described_splits = Vec::new();
    if let Some(path) = &arguments.test {
        let first_test_row = data.table.len() as u32;
        let test_table = load_test_table(path, &data.table.schema, &mut messages)?;
        data.table.append(test_table);
        let description = format!("given, tested on {}", path.display());
        described_splits.push((SplitDataset::given(&data, first_test_row), description));
    } else {
        for split in splits {
            let divided = split.divide(&data, arguments.training.seed)?;
            described_splits.push((divided, split.to_string()));
        }
    }
    let mut results = Vec::new();
    for (split, description) in described_splits {
        results.push(EvaluatedSplit {
            evaluations: evaluate_on_split(arguments, &split, settings, &mut messages)?,
            split,
            description,
        });
    }
    write_results(arguments, &data.table.schema, &results, &messages)
}

/// Evaluates every combination of a learner and a search on one split.
fn evaluate_on_split(
    arguments: &Arguments,
    split: &SplitDataset,
    settings: &Settings,
    messages: &mut MessageLog,
) -> Result<Vec<Evaluation>> {
    let searches = distinct(&arguments.select);
    let selects_features = searches.iter().any(|search| *search != SearchMethod::None);
    messages.add_warning(split.leak_warning());
    messages.add_notices(training_notices(split, settings, selects_features));
    let seed = arguments.training.seed;
    let mut evaluations = Vec::new();
    for learner in arguments.classifiers.learners() {
        for &search in &searches {
            let mut evaluation = train_and_test(split, learner, search, settings, seed)?;
            // Times differ between runs, so by default they are kept out of the results.
            if !arguments.timings
                && let Some(time) = evaluation.time.take()
            {
                print_training_time(&evaluation, time);
            }
            evaluations.push(evaluation);
        }
    }
    Ok(evaluations)
}

fn print_training_time(evaluation: &Evaluation, time: TrainingTime) {
    let mut line = format!(
        "{} (split {}, {}): training time {:.3} s",
        evaluation.title(),
        evaluation.split,
        pluralize(evaluation.training_rows, "row"),
        time.training_seconds,
    );
    if let Some(seconds) = time.selection_seconds {
        line += &format!(", selection time {seconds:.3} s");
    }
    output::print_message(&line);
}

/// Writes the predictions file, if the user asked for one, and prints the results.
fn write_results(
    arguments: &Arguments,
    schema: &Schema,
    results: &[EvaluatedSplit],
    messages: &MessageLog,
) -> Result<()> {
    if let Some(path) = &arguments.predictions {
        write_file(path, |out| {
            writeln!(out, "name,search,split,fold,row,label,probability,class")?;
            (results.iter()).try_for_each(|evaluated| evaluated.write_predictions(out))
        })?;
    }
    let evaluations = Vec::from_iter(results.iter().flat_map(|evaluated| &evaluated.evaluations));
    match arguments.output.format {
        OutputFormat::Json => {
            let comparisons = Vec::from_iter(results.iter().flat_map(EvaluatedSplit::comparisons));
            let output = json!({
                "label": schema.label,
                "positive_class": schema.classes[1],
                "classifiers": evaluations,
                "comparisons": comparisons,
            });
            print_json(output, messages)
        }
        OutputFormat::Csv => output::print(&evaluations_csv(&evaluations, arguments.timings)),
        OutputFormat::Table => {
            let mut heading = format!("Positive class: {} = {}", schema.label, schema.classes[1]);
            if is_weighted_sum(schema) {
                heading += ", a function of the features";
            }
            let tables: String = results.iter().map(EvaluatedSplit::tables).collect();
            output::print(&format!("{}\n{tables}", printable(&heading)))
        }
    }
}

impl EvaluatedSplit<'_> {
    fn comparisons(&self) -> Vec<Comparison> {
        compare_all(&self.split, &self.evaluations)
    }

    fn tables(&self) -> String {
        let see_warning = match self.split.leak_warning() {
            Some(_) => " (see the warning)",
            None => "",
        };
        let features = self.split.data.table.schema.names();
        format!(
            "\nSplit: {}{see_warning}\n{}",
            printable(&self.description),
            evaluation_tables(&self.evaluations, &self.comparisons(), &features)
        )
    }

    fn write_predictions(&self, out: &mut dyn Write) -> io::Result<()> {
        let (folds, labels) = (&self.split.folds, &self.split.data.table.labels);
        // Rows are numbered from 1 within their own file. The rows of a `--test` file come after
        // the training rows in the dataset.
        let row_offset = match self.split.kind {
            None => folds[0].train.len() as u32,
            Some(_) => 0,
        };
        for evaluation in &self.evaluations {
            let (learner, search, split) =
                (evaluation.learner, evaluation.search, evaluation.split);
            for ((fold_number, fold), result) in (1..).zip(folds).zip(&evaluation.folds) {
                for (row, probability) in fold.test.iter().zip(&result.probabilities) {
                    let row_number = row - row_offset + 1;
                    let label = u8::from(labels[*row as usize]);
                    let class = u8::from(*probability > evaluation.threshold);
                    writeln!(
                        out,
                        "{learner},{search},{split},{fold_number},{row_number},\
                         {label},{probability},{class}"
                    )?;
                }
            }
        }
        Ok(())
    }
}
