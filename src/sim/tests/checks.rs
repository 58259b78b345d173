//! Errors and notices before a run, and stopping one.

use std::sync::atomic::Ordering::Relaxed;

use super::support::{TestRun, random_rows};
use crate::ErrorKind;
use crate::sim::simulate;

fn test_run(peers: u32, settings: &str) -> TestRun {
    TestRun::new(
        &random_rows(1, 100, 1.0),
        "directory",
        peers,
        1000,
        settings,
    )
}

#[test]
fn bad_settings_are_refused_with_their_key() {
    let event = "[[churn.event]]\nat = '1s'\naction = 'crash'\n";
    for (settings, words) in [
        (
            "ring.successors = 0",
            "ring.successors: a node cannot have 0",
        ),
        (
            "ring.virtual_nodes = 2000000",
            "ring.virtual_nodes: the ring would have 8,000,000",
        ),
        (
            "directory.replicas = 21",
            "directory.replicas: 21 replicas need",
        ),
        (
            "directory.republish = '0s'",
            "directory.republish: 0s is too short",
        ),
        (
            "home.local_share = '100%'",
            "home.local_share: a local share of 100%",
        ),
        ("digest.hashes = 0", "digest.hashes: 0 is out of range"),
        (
            "network.sites = 0",
            "network.sites: a network cannot have 0 sites",
        ),
        (
            "network.origin = 'trace'",
            "network.origin: the trace has no retrieval times",
        ),
        (
            "network.matrix = 'no such.csv'",
            "no such.csv: cannot be read",
        ),
        (
            "churn.shape = nan",
            "churn.shape: lifetimes cannot have the shape NaN",
        ),
        ("churn.lifetime = '0s'", "churn.lifetime: 0s is too short"),
        ("[[churn.event]]", "churn.event: churn event 1 has no `at`"),
        (event, "churn.event: churn event 1 needs either"),
        (
            &format!("{event}peers = [4]"),
            "churn.event: churn event 1 names peer 4",
        ),
    ] {
        let message = test_run(4, settings).check().unwrap_err().to_string();
        assert!(
            message.starts_with(words) && message.contains("help:"),
            "{message}"
        );
    }
    assert!(
        test_run(0, "")
            .check()
            .unwrap_err()
            .to_string()
            .contains("0 peers")
    );
}

#[test]
fn settings_that_will_not_do_what_they_seem_to_get_a_notice() {
    assert_eq!(test_run(4, "network = {}").check(), Ok(Vec::new()));
    let event = "[[churn.event]]\naction = 'crash'\n";
    for (peers, settings, words) in [
        (20, "", "only 12 of 20 peers have a client"),
        (4, "churn = {}", "no peer ever departs"),
        (4, "churn.lifetime = '1h'", "never return"),
        (
            4,
            &format!("{event}at = '1d'\nshare = '50%'"),
            "never happens",
        ),
        (
            4,
            &format!("{event}at = '1s'\nshare = '1%'"),
            "rounds to none of 4 peers",
        ),
        (
            4,
            "churn = {}\ndirectory.ttl = '1h'",
            "entries expire while",
        ),
        (4, "network.far_delay = '1s'", "has no effect"),
        (
            9000,
            "churn = {}\ndirectory.republish = '1ms'",
            "million rounds",
        ),
    ] {
        let notices = test_run(peers, settings).check().unwrap();
        assert!(notices.iter().any(|it| it.contains(words)), "{notices:?}");
    }
}

#[test]
fn whole_seconds_get_a_notice_where_delays_matter() {
    let rows = [(1.0, 0, 0, 1), (2.0, 0, 0, 1), (2.0, 0, 1, 1)];
    let notices = |settings| TestRun::new(&rows, "none", 1, 9, settings).check().unwrap();
    assert!(notices("").is_empty());
    assert!(notices("network = {}")[0].contains("whole seconds"));
}

#[test]
fn a_run_reports_its_progress_and_stops_when_cancelled() {
    let test_run = test_run(4, "");
    test_run.run();
    assert_eq!(test_run.control.requests_done.load(Relaxed), 100);
    test_run.control.cancelled.store(true, Relaxed);
    let error = test_run
        .with_run(&[], |run| simulate(run, &test_run.control))
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
}
