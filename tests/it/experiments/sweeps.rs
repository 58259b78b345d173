//! How lists multiply into runs, and what the runs share.

use super::{SMALL, column, runs, ten_requests};
use crate::support::Sandbox;

/// The JSON of a dry run of `scenario`, which may use the trace `t.csv`.
fn planned(scenario: &str, flags: &str) -> serde_json::Value {
    let sandbox = Sandbox::new();
    sandbox
        .write("s.toml", scenario)
        .write("t.csv", ten_requests());
    sandbox.json(&format!("run s.toml --dry-run {flags}"))
}

#[test]
fn output_is_the_same_with_any_number_of_jobs_and_any_memory_budget() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", format!("seed = [1, 2]\n{SMALL}"));
    let flags = "--policy lru,random,nb-lru,rf-gds --set learn.max_rows=300 --format json";
    let one = sandbox.ok(&format!("run s.toml {flags} --jobs 1"));
    assert!(one == sandbox.ok(&format!("run s.toml {flags} --jobs 2")));
    // The second seed's trace does not fit, and is generated again.
    assert!(one == sandbox.ok(&format!("run s.toml {flags} --jobs 3 --memory 1kB")));
}

#[test]
fn a_run_in_a_sweep_equals_the_same_run_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", SMALL);
    let run = "run s.toml --policy j48-lru --capacity 256KiB";
    let sweep = sandbox.json(&format!(
        "{run} --peers 2,4 --warmup 30%,50% --set learn.window=10min,2h --set mapping=hash,random"
    ));
    assert_eq!(runs(&sweep).len(), 32);
    for swept in runs(&sweep) {
        let settings = swept["settings"].as_object().unwrap().iter();
        let sets: String = settings
            .map(|(key, value)| format!(" --set {key}={value}"))
            .collect();
        let (peers, cooperation) = (&swept["peers"], &swept["cooperation"]);
        let alone = sandbox.json(&format!(
            "{run} --peers {peers} --cooperation {cooperation}{sets}"
        ));
        for key in ["hits", "hit_bytes", "changed_evictions", "messages"] {
            assert_eq!(alone["runs"][0][key], swept[key], "{key} with{sets}");
        }
    }
}

#[test]
fn standalone_peers_learn_from_their_own_requests() {
    let sandbox = Sandbox::new();
    let results = sandbox.write("s.toml", SMALL).json("run s.toml");
    let [standalone, cooperative] = &results["classifiers"].as_array().unwrap()[..] else {
        panic!("there should be one classifier for each kind of history, at any capacity");
    };
    assert_eq!(standalone["history_peers"], 4);
    assert!(cooperative["history_peers"].is_null());
    assert_eq!(
        column(&results, "classifier_ids"),
        "[] [1] [] [2] [] [1] [] [2]"
    );
}

#[test]
fn an_ic_name_runs_once_with_the_directory_and_equals_its_plain_name() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", SMALL);
    let results = sandbox.json("run s.toml --policy IC-C4.5-GDS,j48-gds --capacity 1MiB");
    assert_eq!(column(&results, "policy"), "ic-j48-gds j48-gds j48-gds");
    assert_eq!(column(&results, "cooperation"), "directory none directory");
    assert_eq!(results["runs"][0]["hits"], results["runs"][2]["hits"]);
}

#[test]
fn breakdown_adds_only_the_runs_that_are_missing() {
    let plan = planned(
        SMALL,
        "--policy lru,ic-nb-lru --cooperation none --capacity 1MiB --breakdown",
    );
    assert_eq!(column(&plan, "policy"), "lru ic-nb-lru nb-lru lru lru");
    assert_eq!(
        column(&plan, "cooperation"),
        "none directory none directory central"
    );
}

#[test]
fn a_total_capacity_is_split_evenly_and_overrides_the_files_capacity() {
    let plan = planned(
        SMALL,
        "--policy lru --cooperation none --peers 1..3 --total-capacity 1000B",
    );
    assert_eq!(column(&plan, "capacity_bytes"), "1000 500 333");
}

#[test]
fn a_value_listed_twice_is_run_once() {
    let flags = "--policy lru,LRU --cooperation none --capacity 1MiB,1024KiB --seed 1,1";
    assert_eq!(
        planned(SMALL, &format!("{flags} --set learn.window=1h,60min"))["planned_runs"],
        1
    );
}

#[test]
fn a_policys_parameters_are_swept() {
    let scenario = r#"
        trace = "t.csv"
        capacity = "1kB"
        policy = ["lru", { cost = [1, "packets"], name = "gds" }, { name = "fifo", min_requests = "2..3" }]
    "#;
    assert_eq!(
        column(&planned(scenario, ""), "policy"),
        "lru gds:cost=1 gds:cost=packets fifo:min_requests=2 fifo:min_requests=3"
    );
}

#[test]
fn a_key_that_takes_a_list_is_swept_by_a_list_of_lists() {
    let one = "--policy nb-lru --cooperation none --capacity 1MiB";
    assert_eq!(
        planned(SMALL, &format!("{one} --set learn.features=size,recency"))["planned_runs"],
        1
    );
    let plan = planned(
        SMALL,
        &format!("{one} --set 'learn.features=[[\"size\"], [\"recency\"]]'"),
    );
    assert_eq!(column(&plan, "settings/learn.features"), "size recency");
}

#[test]
fn groups_take_the_first_peers_and_the_rest_share_what_is_left() {
    let scenario = r#"
        trace = "t.csv"
        policy = "lru"
        peers = 4
        total_capacity = "1000B"
        [[group]]
        peers = "25%"
        policy = "gds"
        capacity = ["100B", "500B"]
    "#;
    let plan = planned(scenario, "");
    assert_eq!(column(&plan, "policy"), "gds+lru gds+lru");
    // 100 + 3 × 300, and 500 + 3 × 166.
    assert_eq!(column(&plan, "total_capacity_bytes"), "1000 998");
    assert_eq!(
        planned(scenario, "--set group.1.capacity=400B")["planned_runs"],
        1
    );
}

#[test]
fn each_group_has_its_own_capacity() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", ten_requests()).write(
        "s.toml",
        "trace = 't.csv'\npolicy = 'lru'\nwarmup = 0\n\
         group = [{ peers = 1, capacity = 100 }, { peers = 1, capacity = 300 }]",
    );
    // Peer 0 has room for one object and hits twice on a a a d b. Peer 1 has room for three and
    // hits twice on b c b a c.
    let results = sandbox.json("run s.toml");
    assert_eq!(column(&results, "peers"), "2");
    assert_eq!(column(&results, "hits"), "4");
}

#[test]
fn several_traces_are_named_by_the_shortest_distinct_ends_of_their_paths() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a/t.csv", ten_requests())
        .write("b/t.csv", ten_requests());
    sandbox.write(
        "s.toml",
        "policy = 'lru'\ncapacity = '1kB'\n[[trace]]\npath = 'a/t.csv'\n[[trace]]\npath = 'b/t.csv'\n\
         [[trace]]\nname = 'both'\npath = ['a/t.csv', 'b/t.csv']",
    );
    let results = sandbox.json("run s.toml --warmup 0");
    assert_eq!(column(&results, "trace"), "a/t.csv b/t.csv both");
    assert_eq!(column(&results, "requests"), "10 10 20");
    let results = sandbox.json("run s.toml --warmup 0 --set trace.2.until=5s");
    assert_eq!(column(&results, "requests"), "10 5 20");
    assert_eq!(
        column(&sandbox.json("run s.toml --trace b/t.csv"), "trace"),
        "t.csv"
    );
}

#[test]
fn each_seed_generates_its_own_trace() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", SMALL);
    let one = "run s.toml --policy lru --cooperation none --capacity 1MiB";
    let results = sandbox.json(&format!("{one} --seed 1..3"));
    assert_ne!(results["runs"][0]["bytes"], results["runs"][1]["bytes"]);
    assert_eq!(
        results["runs"][2]["hits"],
        sandbox.json(&format!("{one} --seed 3"))["runs"][0]["hits"]
    );
    assert_eq!(results["points"][0]["seeds"], 3);
}
