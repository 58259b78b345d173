//! Counts that an independent model worked out, and counts that can be checked by eye.

use std::collections::{BTreeMap, BTreeSet};

use super::{column, runs, ten_requests};
use crate::support::{Sandbox, bu_folder_path, quoted, real_trace_path};

type Row = BTreeMap<String, String>;

const COUNTS: [&str; 6] = [
    "requests",
    "bytes",
    "hits",
    "hit_bytes",
    "local_hits",
    "peer_hits",
];

#[test]
#[ignore = "needs the real traces: set COOPCACHE_TRACES"]
fn every_expected_row_of_the_real_traces_comes_out_exactly() {
    let expected = real_trace_path("expected.csv");
    let rows = csv::Reader::from_path(expected).unwrap().into_deserialize();
    let rows: Vec<Row> = rows.map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    // One sweep for all the rows that differ in policy, scheme and capacity alone.
    let mut sweeps: BTreeMap<_, Vec<&Row>> = BTreeMap::new();
    for row in &rows {
        sweeps
            .entry((&row["trace"], &row["peers"], &row["warmup"]))
            .or_default()
            .push(row);
    }
    for ((trace, peers, warmup), rows) in sweeps {
        let path = match trace.as_str() {
            "bu-1995" => bu_folder_path(),
            name => real_trace_path(&format!("{name}.log.gz")),
        };
        let all = |key: &str| {
            let values: BTreeSet<_> = rows.iter().map(|row| row[key].as_str()).collect();
            values.into_iter().collect::<Vec<_>>().join(",")
        };
        let results = Sandbox::new().json(&format!(
            "run --trace {} --peers {peers} --warmup {warmup} --policy {} --cooperation {} --capacity {}",
            quoted(&path),
            all("policy"),
            all("cooperation"),
            all("capacity_bytes"),
        ));
        for row in rows {
            let agrees = |run: &serde_json::Value, key: &str| {
                run[key].to_string().trim_matches('"') == row[key]
            };
            let is_row = |run: &&_| {
                ["policy", "cooperation", "capacity_bytes"]
                    .iter()
                    .all(|key| agrees(run, key))
            };
            let run = runs(&results).iter().find(is_row).unwrap();
            let listed = COUNTS.map(|key| row[key].parse::<u64>().unwrap());
            assert_eq!(
                COUNTS.map(|key| run[key].as_u64().unwrap()),
                listed,
                "{row:?}"
            );
        }
    }
}

#[test]
fn ten_requests_give_the_counts_worked_out_by_hand() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", ten_requests());
    let results = sandbox.json(
        "run --trace t.csv --policy lru --peers 2 --capacity 200B --warmup 0% \
         --cooperation none,directory,central",
    );
    // Peer 0 asks a a a d b, and peer 1 asks b c b a c; each has room for two.
    // Alone: peer 0 hits a twice, peer 1 hits b once.
    // Together: peer 1 also gets a from peer 0 and keeps no copy, so it still holds c for itself
    // and b for peer 0. One cache of four misses each object once.
    assert_eq!(column(&results, "local_hits"), "3 4 6");
    assert_eq!(column(&results, "peer_hits"), "0 2 0");
    assert_eq!(column(&results, "hit_bytes"), "300 600 600");
    assert_eq!(column(&results, "hit_ratio"), "0.3 0.6 0.6");
    assert_eq!(column(&results, "ceiling_hit_ratio"), "0.6 0.6 0.6");
}

#[test]
fn the_warm_up_is_rounded_down_and_not_counted() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", ten_requests());
    let results = sandbox.json("run --trace t.csv --policy lru --capacity 100% --warmup 39%");
    // After a b a, the first c and d miss.
    assert_eq!(column(&results, "requests"), "7");
    assert_eq!(column(&results, "hits"), "5");
    assert_eq!(column(&results, "capacity_bytes"), "400");
}
