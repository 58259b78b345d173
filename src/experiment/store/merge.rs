//! Joins the results folders of a sweep's shards.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::path::PathBuf;

use super::folder::{ResultsFolder, StoredRun};
use super::manifest::Manifest;
use super::shard::Shard;
use crate::base::text::{pluralize, with_commas};
use crate::experiment::records::RunOutcome;
use crate::{Error, Result};

/// Returns the manifest that the folders share and the outcome of every run. `paths` must not be
/// empty. A folder of another sweep is an error, and so is a run that no folder has.
pub(crate) fn merge(
    paths: &[PathBuf],
    on_notice: &dyn Fn(&str),
) -> Result<(Manifest, Vec<RunOutcome>)> {
    let first_path = paths.iter().find(|path| path.exists()).unwrap_or(&paths[0]);
    let manifest = ResultsFolder::open(first_path)?.manifest;
    let mut runs = BTreeMap::new();
    for path in paths {
        // A shard that never started has no folder. `check_complete` names that shard.
        if !path.exists() {
            on_notice(&format!("{} does not exist", path.display()));
            continue;
        }
        let folder = ResultsFolder::open(path)?;
        if let Some(other) = manifest
            .identity
            .describe_difference(&folder.manifest.identity)
        {
            return Err(Error::input(format!(
                "is not a shard of the sweep in {}: it holds the results of {other}",
                first_path.display()
            ))
            .at(path.display())
            .remedy("leave it out, or run it again with the same scenario, flags and trace"));
        }
        for (number, run) in folder.read_runs(on_notice)? {
            // A run that failed on one machine may have finished on another.
            if run.outcome.is_finished() || !runs.contains_key(&number) {
                runs.insert(number, run);
            }
        }
    }
    check_complete(&manifest, &runs)?;
    let outcomes = runs.into_values().map(|run| run.outcome).collect();
    Ok((manifest, outcomes))
}

fn check_complete(manifest: &Manifest, runs: &BTreeMap<usize, StoredRun>) -> Result<()> {
    let missing: Vec<_> = (1..=manifest.planned_runs)
        .filter(|number| !runs.contains_key(number))
        .collect();
    if missing.is_empty() {
        return Ok(());
    }
    let mut cause = format!(
        "{} of {} missing (number {})",
        with_commas(missing.len() as u64),
        pluralize(manifest.planned_runs as u64, "run"),
        abbreviated_list(&missing)
    );
    // The missing shards can be named only if all stored runs agree on the number of shards.
    let shard_counts: BTreeSet<u32> = runs
        .values()
        .filter_map(|run| Some(run.shard?.count))
        .collect();
    if let [count] = Vec::from_iter(shard_counts)[..] {
        let shards: BTreeSet<_> = missing
            .iter()
            .map(|run| Shard::of_run(*run, count))
            .collect();
        let shards = abbreviated_list(&Vec::from_iter(shards));
        cause = format!("missing or unfinished: shard {shards}; {cause}");
    }
    Err(Error::input(cause)
        .remedy("run what is missing with --shard, and name every shard's folder"))
}

fn abbreviated_list(items: &[impl Display]) -> String {
    const MAX_SHOWN: usize = 20;
    let shown: Vec<_> = items
        .iter()
        .take(MAX_SHOWN)
        .map(ToString::to_string)
        .collect();
    match items.len() - shown.len() {
        0 => shown.join(", "),
        hidden => format!("{} and {hidden} more", shown.join(", ")),
    }
}
