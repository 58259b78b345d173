//! Policies as the command line runs them. The tests in src/cache compare them with naive models.

use coopcache::cache::Registry;
use serde_json::Value;

use crate::support::Sandbox;

const LEARNED_POLICIES: &str = "nb-awrp-da,j48-awrp-da,nb-size,j48-hybrid,nb-lru:rule=middle,\
                       cart-gds:rule=accumulate,nb-sieve:rule=admit,oracle-lru";

/// Runs a scenario with these `keys` on a small generated workload, and returns its runs.
fn runs(keys: &str, flags: &str) -> Vec<Value> {
    let sandbox = Sandbox::new();
    let workload = "[generate]\nrequests = 4000\nobjects = 500\nduration = '12h'";
    sandbox.write("a.toml", format!("capacity = '256KiB'\n{keys}\n{workload}"));
    let results = sandbox.json(&format!("run a.toml {flags}"));
    results["runs"].as_array().unwrap().clone()
}

fn all_policies() -> String {
    Registry::default().names().collect::<Vec<_>>().join(",") + "," + LEARNED_POLICIES
}

fn hits(run: &Value) -> u64 {
    run["hits"].as_u64().unwrap()
}

#[test]
fn every_policy_gains_from_every_scheme_with_and_without_delays() {
    let schemes = [
        "none",
        "directory",
        "central",
        "home",
        "broadcast",
        "digest",
    ];
    let policies = all_policies();
    let flags = format!("--policy {policies} --cooperation {}", schemes.join(","));
    for network in ["", "[network]"] {
        let runs = runs(&format!("peers = 8\n{network}"), &flags);
        assert_eq!(runs.len(), policies.split(',').count() * schemes.len());
        for alone in runs.iter().filter(|run| run["cooperation"] == "none") {
            let others = runs.iter().filter(|run| run["policy"] == alone["policy"]);
            for run in others.filter(|run| *run != alone) {
                let (policy, scheme) = (&run["policy"], &run["cooperation"]);
                assert!(hits(run) > hits(alone), "{policy} under {scheme} {network}");
            }
        }
    }
}

#[test]
fn a_scenario_sweeps_a_policys_parameters() {
    let runs = runs(
        "policy = [{ name = 'gdsf', cost = [1, 'packets', 'latency'] }]",
        "",
    );
    let labels: Vec<_> = runs.iter().map(|run| &run["policy"]).collect();
    assert_eq!(
        labels,
        ["gdsf:cost=1", "gdsf:cost=packets", "gdsf:cost=latency"]
    );
    assert!(hits(&runs[0]) > hits(&runs[1]) && hits(&runs[0]) != hits(&runs[2]));
}

#[test]
fn only_policies_that_read_the_future_are_marked_offline() {
    for run in runs("", &format!("--policy {}", all_policies())) {
        let policy = run["policy"].as_str().unwrap();
        let offline = policy.starts_with("belady") || policy.starts_with("oracle");
        assert_eq!(run["offline"], offline, "{policy}");
    }
}

#[test]
fn the_list_shows_every_policy() {
    let list = Sandbox::new().ok("list");
    for name in Registry::default().names() {
        assert!(list.split_whitespace().any(|word| word == name), "{name}");
    }
}

#[test]
fn a_latency_cost_without_retrieval_times_is_refused_before_any_run() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "time,url,size\n1,/a,10\n2,/a,10\n");
    let command = "run --trace a.csv --capacity 1KiB --policy lru,gds:cost=latency";
    sandbox.refuses(
        command,
        &["`gds:cost=latency` needs retrieval times", "Squid"],
    );
}
