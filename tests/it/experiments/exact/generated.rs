//! Checks exact counts on a generated trace, so that these checks need no outside data.
//!
//! The counts in `generated-0.1.0.csv` are the output of the release binary of coopcache 0.1.0.
//! Each of its rows is the name of a variant below, followed by some of the columns that
//! `coopcache run generated.toml FLAGS --format csv` printed for that variant's flags. They show
//! that a change has altered no result. A naive model shows independently that the counts of LRU
//! and FIFO are right.

use super::naive::{self, Policy, Scheme};
use super::{CsvRow, parse_csv};
use crate::support::Sandbox;

const SCENARIO: &str = include_str!("generated.toml");
const RELEASE_COUNTS: &str = include_str!("generated-0.1.0.csv");

/// The flash crowd makes requests for one object overlap, which gives delayed hits.
const GENERATE: &str = "trace generate --out generated.csv --requests 5000 --objects 1500 \
    --clients 30 --duration 1h --flash-crowd 60% --flash-objects 5";
const DELAYS: &str = "--set network.origin_delay=2s --set network.distribution=exponential";
const CHURN: &str = "--set churn.lifetime=30min --set churn.downtime=5min";

/// A sandbox that holds the scenario and its trace.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("generated.toml", SCENARIO).ok(GENERATE);
    sandbox
}

fn run_scenario(sandbox: &Sandbox, flags: &str) -> Vec<CsvRow> {
    parse_csv(&sandbox.ok(&format!("run generated.toml {flags} --format csv")))
}

/// Runs the scenario with `flags`, and compares every run with the release's row for `variant`.
#[track_caller]
fn assert_counts_equal_the_release(variant: &str, flags: &str) {
    let mut expected_runs = parse_csv(RELEASE_COUNTS);
    expected_runs.retain_mut(|row| row.remove("variant").unwrap() == variant);
    let runs = run_scenario(&sandbox(), flags);
    assert_eq!(runs.len(), expected_runs.len());
    let mut differences = Vec::new();
    for (run, expected_run) in runs.iter().zip(&expected_runs) {
        for (key, expected) in expected_run {
            if run[key] != *expected {
                differences.push(format!(
                    "{} with {}: {key} is {}, and was {expected} in 0.1.0",
                    expected_run["policy"], expected_run["cooperation"], run[key]
                ));
            }
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn counts_without_delays_or_churn_equal_the_release() {
    assert_counts_equal_the_release("plain", "");
}

#[test]
fn counts_with_delays_equal_the_release() {
    assert_counts_equal_the_release("delays", DELAYS);
}

#[test]
fn counts_with_churn_equal_the_release() {
    assert_counts_equal_the_release("churn", CHURN);
}

#[test]
fn counts_with_delays_and_churn_equal_the_release() {
    assert_counts_equal_the_release("delays+churn", &format!("{DELAYS} {CHURN}"));
}

#[test]
fn counts_with_replicas_copies_and_warm_restarts_equal_the_release() {
    let flags = format!(
        "{DELAYS} {CHURN} --policy lru,adaptive --cooperation directory,home,broadcast,digest \
         --set directory.replicas=2 --set ring.virtual_nodes=2 --set copy_on_peer_hit=true \
         --set home.local_share=25% --set churn.restart=warm --set network.uplink=queued"
    );
    assert_counts_equal_the_release("options", &flags);
}

#[test]
fn lru_and_fifo_equal_a_naive_model() {
    let sandbox = sandbox();
    let trace = parse_csv(&sandbox.read("generated.csv"));
    for (policy_name, policy) in [("lru", Policy::Lru), ("fifo", Policy::Fifo)] {
        for (scheme_name, scheme, peers, capacity) in [
            ("none", Scheme::None, 12, 512 << 10),
            ("directory", Scheme::Directory, 12, 512 << 10),
            ("central", Scheme::None, 1, 12 * (512 << 10)),
        ] {
            let flags = format!("--policy {policy_name} --cooperation {scheme_name}");
            let run = &run_scenario(&sandbox, &flags)[0];
            let count = |key: &str| run[key].parse().unwrap();
            let simulated = naive::Counts {
                requests: count("requests"),
                bytes: count("bytes"),
                local_hits: count("local_hits"),
                peer_hits: count("peer_hits"),
                hit_bytes: count("hit_bytes"),
                evictions: count("evictions"),
            };
            let warmup = trace.len() * 30 / 100;
            let expected = naive::replay(&trace, warmup, policy, scheme, peers, capacity);
            assert_eq!(simulated, expected, "{flags}");
        }
    }
}
