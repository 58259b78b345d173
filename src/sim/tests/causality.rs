//! No decision uses the future.

use super::invariants::unstable_settings;
use super::log::LogEntry;
use super::support::{Row, TestRun, random_rows};
use crate::learn;
use crate::sim::Cooperation;

const FORK: usize = 500;

/// Two traces that differ from position [`FORK`] on. An object has the same size in both.
fn traces(seed: u64, gap: f64) -> [Vec<Row>; 2] {
    let first = random_rows(seed, 700, gap);
    let later = |row: Row| {
        (
            row.0 + first[FORK].0,
            row.1,
            row.2 + 40 * (row.1 % 2),
            row.3,
        )
    };
    let ending = random_rows(seed + 1000, 350, 3.0 * gap)
        .into_iter()
        .map(later);
    let second = first[..FORK].iter().copied().chain(ending).collect();
    [first, second]
}

/// Splits the log after the arrival of the last request that the traces share.
fn split_at_fork(test_run: &TestRun) -> (Vec<LogEntry>, Vec<LogEntry>) {
    let (_, mut before) = test_run.log();
    let is_later = |it: &LogEntry| it.number("request").is_some_and(|request| request >= FORK);
    let end = before.iter().position(is_later).unwrap();
    let last = before[..end]
        .iter()
        .rposition(|it| it.number("request") == Some(FORK - 1));
    let arrival = before
        .iter()
        .position(|it| it.number("request") == Some(FORK - 1));
    // Without delays the last shared request is over before anything else happens.
    let cut = if test_run.settings.network.is_some() {
        arrival
    } else {
        last
    };
    let after = before.split_off(cut.unwrap() + 1);
    (before, after)
}

#[track_caller]
fn assert_same_past([first, second]: [TestRun; 2]) {
    let (first, second) = (split_at_fork(&first), split_at_fork(&second));
    assert!(first.0.iter().any(|it| it.text("message") == "evicts"));
    assert!(first.0 == second.0, "the past differs");
    assert!(first.1 != second.1);
}

#[test]
fn later_requests_change_no_earlier_decision_of_a_scheme() {
    for seed in 0..5 {
        for scheme in Cooperation::ALL {
            let settings = unstable_settings(seed);
            let test_run =
                |rows: Vec<Row>| TestRun::new(&rows, scheme.name(), 5, 100_000, &settings);
            assert_same_past(traces(seed, 0.2).map(test_run));
        }
    }
}

#[test]
fn later_requests_change_no_earlier_decision_of_a_learned_policy() {
    const WARMUP: usize = 300;
    for (classifier, policy) in [("nb", "nb-lru"), ("j48", "nb-gds"), ("j48", "nb-lfu")] {
        for scheme in ["none", "directory"] {
            let test_run = |rows: Vec<Row>| {
                let mut test_run = TestRun::new(&rows, scheme, 3, 150_000, "");
                let requesters = test_run.request_peers();
                let history = (scheme == "none").then_some(&*requesters);
                let (trace, settings) = (test_run.workload.trace(), learn::Settings::default());
                let prediction = learn::predict(trace, &settings, classifier, history, WARMUP, 1);
                test_run.scores = Some(prediction.unwrap().scores);
                (test_run.groups[0].2, test_run.warmup) = (policy, WARMUP);
                assert!(test_run.run().changed_evictions > 0, "{policy} {scheme}");
                test_run
            };
            assert_same_past(traces(1, if scheme == "none" { 15.0 } else { 45.0 }).map(test_run));
        }
    }
}

#[test]
#[should_panic = "the past differs"]
fn an_offline_reference_is_caught_by_the_same_comparison() {
    assert_same_past(traces(1, 1.0).map(|rows| {
        let mut test_run = TestRun::new(&rows, "none", 5, 300_000, "");
        test_run.groups[0].2 = "belady";
        test_run
    }));
}
