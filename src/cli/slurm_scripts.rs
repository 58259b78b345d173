//! The shell scripts that run a sweep as a Slurm job array, with a merge job that depends on it.
//!
//! Text from the user goes only into quoted shell words. It never goes into `#SBATCH` lines,
//! because they have no quoting.

use crate::{Error, Result};

/// The file name of the resolved scenario, which the job array runs.
pub(super) const SCENARIO_FILE: &str = "scenario.toml";
/// The file name of the script that submits both jobs.
pub(super) const SUBMIT_SCRIPT: &str = "submit.sh";

/// The values that go into the scripts. All paths are absolute.
pub(super) struct SlurmScripts<'a> {
    /// The `coopcache` program that the nodes run.
    pub(super) program: &'a str,
    /// The folder for the scripts, the scenario, the logs and the shards.
    pub(super) work_folder: &'a str,
    /// The folder for the merged results.
    pub(super) results_folder: &'a str,
    pub(super) shards: u32,
    pub(super) cores_per_task: usize,
    /// Further options for both jobs, such as `--time=1:00:00`.
    pub(super) sbatch_options: &'a [String],
}

/// Quotes `text` as one word of a shell command.
pub(super) fn shell_quote(text: &str) -> Result<String> {
    shlex::try_quote(text).map(String::from).map_err(|_| {
        Error::input(format!("`{text}` cannot be a word of a shell script"))
            .remedy("remove the NUL character")
    })
}

impl SlurmScripts<'_> {
    /// The file name and the text of each script.
    pub(super) fn render(&self) -> Result<[(&'static str, String); 3]> {
        let program = shell_quote(self.program)?;
        let work = shell_quote(self.work_folder)?;
        let out = shell_quote(self.results_folder)?;
        let mut options = String::new();
        for option in self.sbatch_options {
            options += &format!(" {}", shell_quote(option)?);
        }
        // Slurm reads a log's whole path as a pattern, in which `%` can be escaped and `\` cannot.
        if self.work_folder.contains('\\') {
            return Err(
                Error::input("Slurm cannot keep logs under a path with a backslash")
                    .at(self.results_folder)
                    .remedy("name another folder with --out"),
            );
        }
        let logs = shell_quote(&self.work_folder.replace('%', "%%"))?;
        let shards = self.shards;
        let cores = self.cores_per_task;
        let array = format!(
            r#"#!/bin/sh
#SBATCH --job-name=coopcache
#SBATCH --array=1-{shards}
#SBATCH --cpus-per-task={cores}
set -eu
cd {work}
exec {program} run {SCENARIO_FILE} --jobs {cores} \
    --shard "$SLURM_ARRAY_TASK_ID/{shards}" --out "shard-$SLURM_ARRAY_TASK_ID"
"#
        );
        let merge = format!(
            r#"#!/bin/sh
#SBATCH --job-name=coopcache-merge
set -eu
cd {work}
exec {program} merge shard-*/ --out {out}
"#
        );
        let submit = format!(
            r#"#!/bin/sh
# Submits the sweep; further sbatch options may follow. Run it again to resume.
set -eu
cd {work}
array=$(sbatch --parsable --output={logs}/shard-%a.log{options} "$@" array.sh)
# The merge runs however the array ends, so that it can name the shards that did not finish.
merge=$(sbatch --parsable --output={logs}/merge.log{options} "$@" --dependency="afterany:${{array%%;*}}" merge.sh)
echo "array job ${{array%%;*}}, merge job ${{merge%%;*}}"
"#
        );
        Ok([
            ("array.sh", array),
            ("merge.sh", merge),
            (SUBMIT_SCRIPT, submit),
        ])
    }
}
