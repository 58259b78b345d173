//! What a reader must know before relying on the numbers.

use super::finding::{Finding, Verbosity};
use crate::base::text::{pluralize, with_commas};
use crate::experiment::{FailedRun, Results};

/// Reports the runs that failed or have not been run, if there are any.
pub(in crate::report) fn missing_runs(results: &Results, verbosity: Verbosity) -> Option<Finding> {
    let mut sentences: Vec<_> = results.failed.iter().map(describe_failure).collect();
    verbosity.truncate(&mut sentences);
    if results.runs.len() + results.failed.len() < results.planned_runs {
        let cause = match results.shard {
            Some((shard, shard_count)) => format!("This is shard {shard} of {shard_count}"),
            None => "The sweep is unfinished".into(),
        };
        sentences.push(format!(
            "{cause}: means, gains and least capacities cover only the runs that are here."
        ));
    }
    let title = format!(
        "Partial results: {} of {}",
        with_commas(results.runs.len() as u64),
        pluralize(results.planned_runs as u64, "planned run"),
    );
    (!sentences.is_empty()).then_some(Finding { title, sentences })
}

fn describe_failure(failed: &FailedRun) -> String {
    let lines: Vec<_> = failed.error.lines().map(str::trim).collect();
    let error = lines.join("; ");
    format!("Run {} ({}) failed: {error}", failed.run, failed.label)
}

/// Explains `±` and `(offline)`, if they occur in the results.
pub(in crate::report) fn symbol_notes(results: &Results) -> Vec<String> {
    let mut notes = Vec::new();
    let max_seeds = results.points.iter().map(|point| point.seeds).max();
    if max_seeds > Some(1) {
        notes.push("±: 95% interval of the mean over seeds; none where all seeds agree.".into());
    }
    if let Some(2 | 3) = max_seeds {
        notes.push("So few seeds give wide intervals; five or more narrow them much.".into());
    }
    if results.points.iter().any(|point| point.setup.offline) {
        notes.push(
            "(offline): reads the future, so no real cache can run it; a reference, and with sizes no optimum.".into(),
        );
    }
    notes
}
