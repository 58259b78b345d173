//! `coopcache report` and `coopcache merge`, and the output steps that `run` shares with them.

use std::path::PathBuf;

use super::output::{self, OutputFormat};
use crate::base::text::pluralize;
use crate::experiment::{self, Results, ResultsFolder};
use crate::{Error, Result, report};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  coopcache report results --format csv")]
pub(super) struct ReportArguments {
    /// A folder that `run --out` or `merge --out` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// How to print the results: table, json or csv
    #[arg(long, default_value = "table")]
    format: OutputFormat,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  coopcache merge shard-* --out results")]
pub(super) struct MergeArguments {
    /// The folders that `run --shard K/N --out` wrote
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Store the whole sweep and write its report here
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace the results in the --out folder, even those of another sweep
    #[arg(long, requires = "out")]
    overwrite: bool,
    /// How to print the results: table, json or csv
    #[arg(long, default_value = "table")]
    format: OutputFormat,
}

pub(super) fn report(arguments: &ReportArguments) -> Result<()> {
    let results = write_outputs(&ResultsFolder::open(&arguments.folder)?)?;
    print(&results, arguments.format)?;
    report_failed_runs(&results)
}

pub(super) fn merge(arguments: &MergeArguments) -> Result<()> {
    let (manifest, outcomes) = experiment::merge(&arguments.folders, &output::print_notice)?;
    let create = |out| ResultsFolder::create_or_resume(out, manifest.clone(), arguments.overwrite);
    let folder = arguments.out.as_deref().map(create).transpose()?;
    if let Some(folder) = &folder {
        for outcome in &outcomes {
            folder.write_run(outcome, None)?;
        }
    }
    for notice in &manifest.notices {
        output::print_notice(notice);
    }
    let results = manifest.results(outcomes, None);
    print(&results, arguments.format)?;
    if let Some(folder) = &folder {
        write_outputs(folder)?;
    }
    report_failed_runs(&results)
}

/// Prints the notices from training, and then the results.
pub(super) fn print(results: &Results, format: OutputFormat) -> Result<()> {
    for notice in results.training_notices() {
        output::print_notice(notice);
    }
    output::print(&match format {
        OutputFormat::Table => report::table(results),
        OutputFormat::Json => report::json(results),
        OutputFormat::Csv => report::csv(results),
    })
}

/// Writes the report and the other outputs for all runs in the folder, prints the report's path,
/// and returns the results of those runs.
pub(super) fn write_outputs(folder: &ResultsFolder) -> Result<Results> {
    // If shards share the folder, the lock ensures that the last one to write has seen all runs.
    let _lock = folder.lock();
    let runs = folder.read_runs(&output::print_notice)?;
    // The results are labelled with a shard only if that shard executed every run.
    let mut shards = runs.values().map(|run| run.shard);
    let first_shard = shards.next().flatten();
    let shard = first_shard.filter(|_| shards.all(|shard| shard == first_shard));

    let manifest = &folder.manifest;
    let results = manifest.results(runs.into_values().map(|run| run.outcome), shard);
    folder.replace_outputs(&report::files(
        &results,
        &manifest.trace_details,
        &manifest.scenario,
        &manifest.notices,
    )?)?;
    let report_path = folder.path.join("report.html");
    output::print_message(&format!("report: {}", report_path.display()));
    Ok(results)
}

/// Prints each run that failed, and returns an error if there is any.
pub(super) fn report_failed_runs(results: &Results) -> Result<()> {
    if results.failed.is_empty() {
        return Ok(());
    }
    for failed in &results.failed {
        output::print_message(&format!(
            "run {} failed ({}): {}",
            failed.run, failed.label, failed.error
        ));
    }
    let runs = pluralize(results.failed.len() as u64, "run");
    Err(Error::failed(format!("{runs} failed; the others are kept")))
}
