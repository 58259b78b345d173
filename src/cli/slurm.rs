//! `coopcache slurm`, which checks a sweep and writes the scripts that run it on a cluster.

use std::fs;
use std::path::{Path, PathBuf};

use super::context::CommandContext;
use super::output;
use super::scenario::ScenarioOptions;
use super::slurm_scripts::{SCENARIO_FILE, SUBMIT_SCRIPT, SlurmScripts, shell_quote};
use crate::base::file::write_atomically;
use crate::base::text::pluralize;
use crate::experiment::{ResultsFolder, path_text};
use crate::{Error, Result};

/// The subfolder of `--out` for the scripts, the logs and the shards.
const WORK_FOLDER: &str = "slurm";

#[derive(clap::Args)]
#[command(after_help = "Example:
  coopcache slurm study.toml --shards 16 --out results --sbatch=--time=2:00:00
  sh results/slurm/submit.sh")]
pub(super) struct Arguments {
    #[command(flatten)]
    scenario: ScenarioOptions,
    /// The number of tasks in the job array
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Slurm")]
    shards: u32,
    /// Where the merged results go, on a file system that the nodes share; the scripts go to DIR/slurm
    #[arg(long, value_name = "DIR", help_heading = "Slurm")]
    out: PathBuf,
    /// An option for sbatch, such as --sbatch=--partition=long; may be repeated
    #[arg(
        long,
        value_name = "OPTION",
        allow_hyphen_values = true,
        help_heading = "Slurm"
    )]
    sbatch: Vec<String>,
    /// The coopcache that the nodes run [default: this one]
    #[arg(long, value_name = "PATH", help_heading = "Slurm")]
    program: Option<PathBuf>,
}

pub(super) fn execute(arguments: &Arguments, context: &CommandContext) -> Result<()> {
    let scenario = arguments.scenario.scenario()?;
    if scenario.reads_standard_input()? {
        return Err(Error::input("the nodes cannot read this standard input")
            .at("--trace")
            .remedy("save the trace to a file that they share"));
    }
    let mut runner = context.runner().on_notice(output::print_notice);
    runner.stores_results = true;
    let manifest = runner.prepare(&scenario)?.manifest;
    let runs = manifest.planned_runs;
    let shards = arguments.shards.min(runs as u32);
    let program = match &arguments.program {
        Some(program) => program.clone(),
        None => std::env::current_exe().map_err(|error| {
            Error::failed(format!("this program's path is unknown: {error}"))
                .remedy("give --program")
        })?,
    };
    let results_folder = absolute(&arguments.out)?;
    let work_folder = results_folder.join(WORK_FOLDER);
    let scripts = SlurmScripts {
        program: path_text(&absolute(&program)?)?,
        work_folder: path_text(&work_folder)?,
        results_folder: path_text(&results_folder)?,
        shards,
        cores_per_task: context.threads.unwrap_or(1),
        sbatch_options: &arguments.sbatch,
    }
    .render()?;

    // Writing the manifest now keeps the scripts and results of other sweeps out of the folder.
    let folder = ResultsFolder::create_or_resume(&arguments.out, manifest, false)
        .map_err(|error| error.remedy("name an empty folder that can be written with --out"))?;
    fs::create_dir_all(&work_folder).map_err(|error| Error::cannot_write(&work_folder, &error))?;
    let scenario_file = (SCENARIO_FILE, folder.manifest.scenario);
    for (name, text) in scripts.into_iter().chain([scenario_file]) {
        write_atomically(&work_folder.join(name), |out| {
            out.write_all(text.as_bytes())
        })?;
    }
    let submit = arguments.out.join(WORK_FOLDER).join(SUBMIT_SCRIPT);
    output::print_message(&format!(
        "{} in {}; submit them with: sh {}",
        pluralize(runs as u64, "run"),
        pluralize(shards.into(), "shard"),
        shell_quote(path_text(&submit)?)?
    ));
    Ok(())
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|error| Error::cannot_read(path, &error))
}
