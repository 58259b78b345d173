//! Checks exact end-to-end counts: on the real traces against an independent model, on ten requests
//! against a worked example, and on a generated trace against release 0.1.0 and a naive model.

mod generated;
mod naive;

use std::collections::{BTreeMap, BTreeSet};

use super::{column, ten_requests};
use crate::support::{Sandbox, bu_folder_path, quoted, real_trace_path};

/// The cells of one row of a CSV file, by column name.
type CsvRow = BTreeMap<String, String>;

fn parse_csv(text: &str) -> Vec<CsvRow> {
    let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    rows.map(Result::unwrap).collect()
}

#[test]
#[ignore = "needs the real traces: set COOPCACHE_TRACES"]
fn counts_on_the_real_traces_equal_those_of_an_independent_model() {
    const SWEPT: [&str; 3] = ["policy", "cooperation", "capacity_bytes"];
    const COUNTS: [&str; 6] = [
        "requests",
        "bytes",
        "hits",
        "hit_bytes",
        "local_hits",
        "peer_hits",
    ];
    let rows = parse_csv(&std::fs::read_to_string(real_trace_path("expected.csv")).unwrap());
    assert!(!rows.is_empty());
    // Rows that differ only in policy, scheme and capacity are run as one sweep.
    let mut sweeps: BTreeMap<_, Vec<&CsvRow>> = BTreeMap::new();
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
        let [policies, schemes, capacities] = SWEPT.map(|key| {
            let values: BTreeSet<_> = rows.iter().map(|row| row[key].as_str()).collect();
            Vec::from_iter(values).join(",")
        });
        let runs = parse_csv(&Sandbox::new().ok(&format!(
            "run --trace {} --peers {peers} --warmup {warmup} --policy {policies} \
             --cooperation {schemes} --capacity {capacities} --format csv",
            quoted(&path),
        )));
        for row in rows {
            let matches_row = |run: &&CsvRow| SWEPT.iter().all(|&key| run[key] == row[key]);
            let run = runs.iter().find(matches_row).unwrap();
            assert_eq!(
                COUNTS.map(|key| &run[key]),
                COUNTS.map(|key| &row[key]),
                "{row:?}"
            );
        }
    }
}

#[test]
fn ten_requests_give_the_counts_of_a_worked_example() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", ten_requests());
    let results = sandbox.json(
        "run --trace t.csv --policy lru --peers 2 --capacity 200B --warmup 0% \
         --cooperation none,directory,central",
    );
    // Peer 0 requests a a a d b, and peer 1 requests b c b a c. Each has room for two objects.
    // Without cooperation, peer 0 hits a twice and peer 1 hits b once.
    // With the directory, peer 1 also gets a from peer 0 and keeps no copy, so it still holds c for
    // itself and b for peer 0. The central cache has room for four and misses each object once.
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
    // The warm-up is a b a. Of the other seven requests, only the first c and d miss.
    assert_eq!(column(&results, "requests"), "7");
    assert_eq!(column(&results, "hits"), "5");
    assert_eq!(column(&results, "capacity_bytes"), "400");
}
