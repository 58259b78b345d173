//! The `coopcache` command.
//!
//! [`main`] is the whole program. [`main_with`] is the same command with policies of your own,
//! which scenarios and flags can then name:
//!
//! ```no_run
//! use coopcache::cache::Registry;
//!
//! fn main() -> std::process::ExitCode {
//!     let registry = Registry::default();
//!     // Add policies here with `Registry::register`.
//!     coopcache::cli::main_with(registry)
//! }
//! ```
//!
//! # Source files
//!
//! This module parses arguments, prints, and chooses the exit code. The library does the work.
//!
//! | Part | Job |
//! |---|---|
//! | `run`, `init`, `list`, `ring`, `slurm`, `trace/`, `learn/` | The command of that name |
//! | `results` | `report` and `merge`, and the output steps that they share with `run` |
//! | `scenario` | The flags that override a scenario |
//! | `slurm_scripts` | The text of the scripts that `slurm` writes |
//! | `context` | The policies and the global flags |
//! | `output`, `progress`, `interrupt` | The standard streams, the progress bar and Ctrl-C |
//!
//! A new command gets a file with its `Arguments` and an `execute` function, and a variant of
//! `Command` in this file. The doc comments on arguments are the text of `--help`.

mod context;
mod init;
mod interrupt;
mod learn;
mod list;
mod output;
mod progress;
mod results;
mod ring;
mod run;
mod scenario;
mod slurm;
mod slurm_scripts;
mod trace;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use tracing::Level;

use self::context::CommandContext;
use crate::cache::Registry;
use crate::experiment::MAX_THREADS;
use crate::{Error, ErrorKind, Result};

const EXAMPLES: &str = "\
Examples:
  coopcache run --out results         the built-in example, with a report
  coopcache trace stats access.log    what a log holds
  coopcache run --trace access.log --peers 8 --capacity 1% --cooperation none,directory
  coopcache init                      a scenario file to edit

Exit codes: 0 all done, 1 a run or a write failed, 2 bad input, 130 interrupted.";

/// Simulates cooperative web caches on a Chord ring, from real traces.
#[derive(Parser)]
#[command(name = "coopcache", version, after_help = EXAMPLES, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// The number of threads, which does not affect any result [default: all cores]
    #[arg(
        short,
        long,
        global = true,
        value_name = "N",
        help_heading = "Any command"
    )]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS as i64))]
    jobs: Option<u16>,
    /// Log the main steps; -vv adds set-up and churn, and -vvv adds every request
    #[arg(short, long, global = true, action = clap::ArgAction::Count, help_heading = "Any command")]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a scenario: every combination of its policies, capacities, peers and schemes
    Run(run::Arguments),
    /// Write a commented scenario to start from
    Init(init::Arguments),
    /// Show the policies, classifiers, schemes and trace formats
    List(list::Arguments),
    /// Describe, convert or generate a trace
    Trace(trace::Arguments),
    /// Export, evaluate, select features for and train classifiers
    Learn(learn::Arguments),
    /// Study the Chord ring alone: path length, mass failure, churn, load balance
    Ring(ring::Arguments),
    /// Print stored results and redraw their report
    Report(results::ReportArguments),
    /// Join the shards of a sweep, and print what `run` would have printed
    Merge(results::MergeArguments),
    /// Write a Slurm job array for a sweep, with a merge job that depends on it
    Slurm(slurm::Arguments),
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(coopcache completions bash)")]
    Completions {
        /// The shell for which to print completions
        shell: clap_complete::Shell,
    },
}

/// Runs the `coopcache` command on the process's arguments.
pub fn main() -> ExitCode {
    main_with(Registry::default())
}

/// Runs the `coopcache` command with the policies in `registry`.
pub fn main_with(registry: Registry) -> ExitCode {
    let Err(error) = dispatch(Arguments::parse(), registry) else {
        return ExitCode::SUCCESS;
    };
    output::print_error(&error);
    ExitCode::from(match error.kind() {
        ErrorKind::Input => 2,
        ErrorKind::Failed => 1,
        ErrorKind::Interrupted => 130,
    })
}

fn dispatch(arguments: Arguments, registry: Registry) -> Result<()> {
    let follows_request = matches!(&arguments.command, Command::Run(run) if run.follow.is_some());
    let log_level = match arguments.verbose {
        _ if follows_request => Some(Level::TRACE),
        0 => None,
        1 => Some(Level::INFO),
        2 => Some(Level::DEBUG),
        _ => Some(Level::TRACE),
    };
    if let Some(level) = log_level {
        start_log(level);
    }
    let context = CommandContext {
        registry,
        threads: arguments.jobs.map(usize::from),
        is_logging: log_level.is_some(),
    };
    if let Some(threads) = context.threads {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_global();
        pool.map_err(|error| {
            Error::failed(format!("{threads} threads cannot be started: {error}"))
                .remedy("lower --jobs")
        })?;
    }
    match arguments.command {
        Command::Run(arguments) => run::execute(&arguments, &context),
        Command::Init(arguments) => init::execute(&arguments),
        Command::List(arguments) => list::execute(&arguments, &context.registry),
        Command::Trace(arguments) => trace::execute(arguments),
        Command::Learn(arguments) => learn::execute(arguments),
        Command::Ring(arguments) => ring::execute(arguments),
        Command::Report(arguments) => results::report(&arguments),
        Command::Merge(arguments) => results::merge(&arguments),
        Command::Slurm(arguments) => slurm::execute(&arguments, &context),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "coopcache", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}

fn start_log(level: Level) {
    // A program that calls `main_with` may have installed its own subscriber, which then stays.
    let _ = tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .log_internal_errors(false)
        .with_max_level(level)
        .with_target(false)
        .without_time()
        .try_init();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_flags_clash() {
        Arguments::command().debug_assert();
    }
}
