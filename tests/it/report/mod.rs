//! Tests of the outputs of the `coopcache` command.

use std::collections::BTreeSet;

use coopcache::experiment::Results;
use coopcache::report;
use serde_json::{Value, json};

use crate::support::Sandbox;

/// Results in format version 1, which every later release must be able to open.
const VERSION_1: &str = include_str!("results-v1.json");

/// A log with two clients. After a warm-up of 2, client b's request for `x` can only be a peer
/// hit, `z` is new, and client a's second `x` is a local hit.
const LOG: &str = "time,client,url,size\n1,a,x,100\n2,b,y,100\n3,b,x,100\n4,b,z,600\n5,a,x,100\n";
const RUN: &str = "run --trace log.csv --policy lru --capacity 1kB --peers 2 --warmup 40% \
                   --cooperation none,directory";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", LOG);
    sandbox
}

#[test]
fn each_run_has_the_fixed_keys_and_its_ceiling() {
    let results = sandbox().json(RUN);
    assert_eq!(results["format_version"], 1);
    let expected = json!({
        "policy": "lru", "cooperation": "directory", "peers": 2, "capacity_bytes": 1000,
        "requests": 3, "bytes": 800, "hits": 2, "hit_bytes": 200, "local_hits": 1, "peer_hits": 1,
        "hit_ratio": 2.0 / 3.0, "byte_hit_ratio": 0.25,
        "ceiling_hit_ratio": 2.0 / 3.0, "ceiling_byte_hit_ratio": 0.25, "relative_hit_ratio": 1.0,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&results["runs"][1][key], value, "{key}");
    }
    assert!(results["runs"][1]["mean_hops"].is_number());
    assert_eq!(results["runs"][0]["relative_hit_ratio"], 0.5);
}

#[test]
fn the_table_and_the_csv_agree_with_the_log() {
    let sandbox = sandbox();
    let table = sandbox.ok(RUN);
    let table = table.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(table.contains("ceiling: HR 66.67%, BHR 25.00%"), "{table}");
    assert!(
        table.contains("lru none 33.33 12.50 33.33 0.00 700B"),
        "{table}"
    );
    let csv_text = sandbox.ok(&format!("{RUN} --format csv"));
    let mut reader = csv::Reader::from_reader(csv_text.as_bytes());
    let column = reader
        .headers()
        .unwrap()
        .iter()
        .position(|name| name == "origin_bytes");
    let cell = |row: csv::Result<csv::StringRecord>| row.unwrap()[column.unwrap()].to_owned();
    assert_eq!(
        reader.records().map(cell).collect::<Vec<_>>(),
        ["700", "600"]
    );
}

#[test]
fn the_report_links_each_chart_file_and_is_redrawn_the_same() {
    let sandbox = sandbox();
    let printed = sandbox.ok(&format!("{RUN} --out out --format json"));
    assert_eq!(printed, sandbox.read("out/results.json"));
    let page = sandbox.read("out/report.html");
    let links = page.split("<figcaption><a href=\"").skip(1);
    let links: BTreeSet<_> = links
        .map(|rest| rest.split('"').next().unwrap().replace("&#x2f;", "/"))
        .collect();
    let files = std::fs::read_dir(sandbox.path("out/charts")).unwrap();
    let files = files.map(|file| format!("charts/{}", file.unwrap().file_name().display()));
    assert_eq!(links, files.collect());
    assert!(links.contains("charts/ring.svg"), "{links:?}");
    std::fs::remove_file(sandbox.path("out/report.html")).unwrap();
    sandbox.ok("report out");
    assert_eq!(sandbox.read("out/report.html"), page);
}

/// Adds the path of every key to `found`, including the keys of objects inside arrays.
fn collect_keys(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    found.insert(path.to_owned());
    for (key, value) in value.as_object().into_iter().flatten() {
        collect_keys(value, &format!("{path}.{key}"), found);
    }
    for item in value.as_array().into_iter().flatten() {
        collect_keys(item, path, found);
    }
}

#[test]
fn results_of_version_1_open_and_lose_no_key() {
    let results = Results::from_json(VERSION_1).unwrap();
    let run = &results.runs[0];
    assert_eq!(
        (&*run.setup.policy, run.measures.bytes),
        ("nb-lru", 1_274_952)
    );
    assert!(report::table(&results).contains("Where the gain comes from"));
    let [old, new] = [VERSION_1, &report::json(&results)].map(|text| {
        let mut found = BTreeSet::new();
        collect_keys(&serde_json::from_str(text).unwrap(), "", &mut found);
        found
    });
    assert_eq!(old.difference(&new).next(), None);
}

#[test]
fn every_key_of_the_results_and_of_a_run_is_documented() {
    let manual = include_str!("../../../docs/report.md");
    let results = sandbox().json(RUN);
    for object in [&results, &results["runs"][0]] {
        for key in object.as_object().unwrap().keys() {
            assert!(manual.contains(&format!("`{key}`")), "{key}");
        }
    }
}
