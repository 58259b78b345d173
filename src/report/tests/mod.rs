//! Tests of the outputs on made-up results that are simple enough to check by eye.

mod charts;
mod formats;
mod summary;

use std::collections::BTreeMap;

use crate::experiment::{Results, RunResult, TraceSummary, group_by_key};
use crate::trace::Reading;

/// Builds the results of a complete sweep of these runs, with a trace for each name that they use.
fn results_of(runs: impl IntoIterator<Item = RunResult>, target_hit_ratios: &[f64]) -> Results {
    let mut results = Results::sample(runs, target_hit_ratios);
    let summary = |runs: Vec<&RunResult>| TraceSummary {
        name: runs[0].setup.trace.clone(),
        settings: BTreeMap::new(),
        seed: None,
        reading: Reading::default(),
        clients: 9,
        objects: 200,
        distinct_bytes: 2000,
    };
    let traces = group_by_key(&results.runs, |run| run.setup.trace.clone());
    results.traces = traces.into_iter().map(summary).collect();
    results
}

/// Returns the content of each output file, by path.
fn files(results: &Results) -> BTreeMap<String, String> {
    let files = super::files(results, &[], "", &[]).unwrap();
    let count = files.len();
    let files = BTreeMap::from_iter(files);
    assert_eq!(files.len(), count, "two files have one path");
    files
}

/// Asserts that `text` contains `phrase`, treating any run of white space as one space.
#[track_caller]
fn assert_contains(text: &str, phrase: &str) {
    let words: Vec<_> = text.split_whitespace().collect();
    assert!(
        words.join(" ").contains(phrase),
        "no `{phrase}` in:\n{text}"
    );
}
