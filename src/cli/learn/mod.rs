//! `coopcache learn`, which studies classifiers without simulating a cache.
//!
//! Each subcommand has a file: `dataset.rs`, `evaluate.rs`, `select.rs` and `train.rs`, which also
//! has `learn show`. A new subcommand is a new file and a variant of [`LearnCommand`]. The
//! subcommands share the other files:
//!
//! - `source.rs` has the flags that name a trace or a table, and loads the rows.
//! - `options.rs` has the other shared flags, and `checks.rs` refuses flags that cannot work.
//! - `messages.rs` collects notices and warnings, and prints JSON.
//! - `tables.rs` and `csv.rs` format results for a terminal and as CSV.

mod checks;
mod csv;
mod dataset;
mod evaluate;
mod messages;
mod options;
mod select;
mod source;
mod tables;
mod train;

use crate::Result;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    command: LearnCommand,
}

#[derive(clap::Subcommand)]
enum LearnCommand {
    /// Write a trace's features and labels as an ARFF or CSV table
    Dataset(dataset::Arguments),
    /// Train and test classifiers on a trace or a table, and compare them
    Evaluate(evaluate::Arguments),
    /// Search for the features on which a classifier does best
    Select(select::Arguments),
    /// Train a classifier and save a model file that a scenario can load
    Train(train::Arguments),
    /// Describe the model in a model file; a tree is printed as rules
    Show(train::ShowArguments),
}

pub(super) fn execute(arguments: Arguments) -> Result<()> {
    match arguments.command {
        LearnCommand::Dataset(arguments) => dataset::execute(&arguments),
        LearnCommand::Evaluate(arguments) => evaluate::execute(&arguments),
        LearnCommand::Select(arguments) => select::execute(&arguments),
        LearnCommand::Train(arguments) => train::execute(&arguments),
        LearnCommand::Show(arguments) => train::show(&arguments),
    }
}
