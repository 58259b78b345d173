//! `coopcache run`, which executes a sweep and can store and resume it.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::context::CommandContext;
use super::interrupt::cancel_on_ctrl_c;
use super::output::{self, OutputFormat};
use super::progress::ProgressDisplay;
use super::results;
use super::scenario::ScenarioOptions;
use crate::base::text::{pluralize, with_commas};
use crate::experiment::{CancelHandle, FORMAT_VERSION, ResultsFolder, RunOutcome, Shard, Sweep};
use crate::{Bytes, Error, ErrorKind, Result};

const EXAMPLES: &str = "\
Examples:
  coopcache run --out results
  coopcache run --trace access.log.gz --policy lru,gdsf --capacity 64MiB..4GiB
  coopcache run --trace logs/ --peers 32 --capacity 1% --policy ic-j48-gds --breakdown
  coopcache run study.toml --set learn.window=30min,1d --seed 1..5 --dry-run
  coopcache run study.toml --shard 2/8 --out shard-2";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    scenario: ScenarioOptions,
    /// Store each run and write a report here. Repeating the command resumes the sweep
    #[arg(long, value_name = "DIR", help_heading = "Running")]
    out: Option<PathBuf>,
    /// Replace the results in the --out folder, even those of another sweep
    #[arg(long, requires = "out", help_heading = "Running")]
    overwrite: bool,
    /// How to print the results: table, json or csv
    #[arg(long, default_value = "table", help_heading = "Running")]
    format: OutputFormat,
    /// Read the traces, check everything and count the runs, but start none
    #[arg(long, help_heading = "Running")]
    dry_run: bool,
    /// Run only the K-th of N parts of the sweep; `coopcache merge` joins them
    #[arg(long, value_name = "K/N", help_heading = "Running")]
    shard: Option<Shard>,
    /// Start fewer runs at a time to stay within this memory [default: 80% of what is free]
    #[arg(long, value_name = "SIZE", help_heading = "Running")]
    memory: Option<Bytes>,
    /// Log every step of the request at this position, counted from 0
    #[arg(long, value_name = "N", help_heading = "Running")]
    pub(super) follow: Option<usize>,
}

pub(super) fn execute(arguments: &Arguments, context: &CommandContext) -> Result<()> {
    let start = Instant::now();
    let scenario = arguments.scenario.scenario()?;
    let display = ProgressDisplay::new(context.is_logging);
    let cancel = CancelHandle::new();
    let mut runner = context
        .runner()
        .on_progress(|progress| display.update(progress))
        .on_notice(|notice| display.print_notice(notice))
        .cancel_handle(&cancel);
    runner.memory_budget = arguments.memory;
    runner.followed_request = arguments.follow;
    runner.stores_results = arguments.out.is_some();

    let mut sweep = runner.prepare(&scenario)?;
    check_follow(arguments.follow, &sweep)?;
    sweep.retain(|run| arguments.includes(run));
    if arguments.dry_run {
        display.clear();
        if let (Some(out), false) = (&arguments.out, arguments.overwrite) {
            ResultsFolder::check_no_conflict(out, &sweep.manifest)?;
        }
        return print_plan(&sweep, arguments.format);
    }

    let create =
        |out| ResultsFolder::create_or_resume(out, sweep.manifest.clone(), arguments.overwrite);
    let folder = arguments.out.as_deref().map(create).transpose()?;
    let mut outcomes = match &folder {
        Some(folder) => resume(folder, &mut sweep, arguments, &display)?,
        None => Vec::new(),
    };
    let new_runs = pluralize(sweep.runs().len() as u64, "run");

    // Up to here Ctrl-C ends the process, which is quicker while a trace is being read.
    cancel_on_ctrl_c(cancel);
    let executed = runner.execute(&mut sweep, |outcome, elapsed| {
        if let Some(folder) = &folder {
            folder.write_run(&outcome, arguments.shard)?;
            folder.append_timing(outcome.number(), elapsed)?;
        }
        outcomes.push(outcome);
        Ok(())
    });
    display.clear();
    executed.map_err(|error| explain_how_to_resume(error, arguments, outcomes.len()))?;

    let results = sweep.manifest.results(outcomes, arguments.shard);
    results::print(&results, arguments.format)?;
    let seconds = start.elapsed().as_secs_f64();
    output::print_message(&format!("{new_runs} in {seconds:.1} s"));
    if let Some(folder) = &folder {
        results::write_outputs(folder)?;
    }
    results::report_failed_runs(&results)
}

impl Arguments {
    /// Whether the run with this number is in the shard, if `--shard` was given.
    fn includes(&self, run: usize) -> bool {
        self.shard.is_none_or(|shard| shard.contains(run))
    }
}

fn check_follow(position: Option<usize>, sweep: &Sweep) -> Result<()> {
    let requests = sweep.longest_trace_len();
    match position {
        Some(position) if position >= requests => {
            Err(Error::input(format!("no trace has a request {position}"))
                .at("--follow")
                .remedy(format!("use 0 to {}", requests - 1)))
        }
        _ => Ok(()),
    }
}

/// Removes from `sweep` the runs that have already finished in `folder`, and returns their
/// outcomes. A run that failed stays in the sweep, so it is tried again.
fn resume(
    folder: &ResultsFolder,
    sweep: &mut Sweep,
    arguments: &Arguments,
    display: &ProgressDisplay,
) -> Result<Vec<RunOutcome>> {
    // With shards, a temporary file may belong to another process that is still writing it.
    if arguments.shard.is_none() {
        folder.remove_temporary_files()?;
    }
    let mut finished = folder.read_runs(&|notice| display.print_notice(notice))?;
    finished.retain(|number, run| arguments.includes(*number) && run.outcome.is_finished());
    if !finished.is_empty() {
        display.print_notice(&format!(
            "resuming: {} of {} stored already",
            with_commas(finished.len() as u64),
            pluralize(sweep.runs().len() as u64, "run")
        ));
    }
    sweep.retain(|number| !finished.contains_key(&number));
    Ok(finished.into_values().map(|run| run.outcome).collect())
}

/// Gives the error that ended a sweep early a remedy that says how to continue.
fn explain_how_to_resume(error: Error, arguments: &Arguments, stored_runs: usize) -> Error {
    if arguments.out.is_none() {
        return error.remedy("with --out DIR, finished runs are kept and the same command resumes");
    }
    let repair = match error.kind() {
        ErrorKind::Interrupted => "",
        _ => "check that the folder is writable and has free space; then ",
    };
    let exception = if arguments.overwrite {
        " without --overwrite"
    } else {
        ""
    };
    let stored = pluralize(stored_runs as u64, "run");
    error.remedy(format!(
        "{stored} stored; {repair}give the same command{exception} to resume"
    ))
}

/// Prints the output of `--dry-run`.
fn print_plan(sweep: &Sweep, format: OutputFormat) -> Result<()> {
    let count = sweep.runs().len();
    match format {
        OutputFormat::Table => {
            let runs = pluralize(count as u64, "run");
            output::print(&format!("{runs}, all checked; none started\n"))
        }
        OutputFormat::Csv => output::print(&format!(
            "format_version,planned_runs\n{FORMAT_VERSION},{count}\n"
        )),
        OutputFormat::Json => {
            let runs = sweep.runs().map(|(number, setup, seed)| {
                let mut run = json!(setup);
                run["run"] = number.into();
                run["seed"] = seed.into();
                run
            });
            output::print_json(&json!({
                "format_version": FORMAT_VERSION,
                "planned_runs": count,
                "runs": runs.collect::<Vec<_>>(),
            }))
        }
    }
}
