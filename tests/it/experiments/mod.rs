//! Tests of scenarios, sweeps and stored results, through the command and the library.
//!
//! This file holds the inputs and the helpers that the tests share.

mod bad_input;
mod commands;
mod exact;
mod in_memory;
mod library;
mod manual;
mod runner;
mod scenarios;
mod shards;
mod storing;
mod sweeps;

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

/// A quick scenario of 8 runs, with one plain and one learned policy.
const SMALL: &str = r#"
policy = ["lru", "j48-gds"]
peers = 4
cooperation = ["none", "directory"]
capacity = ["64KiB", "1MiB"]

[generate]
requests = 3000
objects = 500
clients = 12
duration = "1d"
"#;

/// A CSV trace of ten requests of 100 bytes, one second apart: a b a c a b d a b c. Two clients
/// take turns.
fn ten_requests() -> String {
    let rows = "abacabdabc".chars().zip(0..);
    let rows = rows.map(|(object, n)| format!("{},c{},/{object},100\n", 1_700_000_000 + n, n % 2));
    format!("time,client,url,size\n{}", rows.collect::<String>())
}

fn runs(results: &Value) -> &[Value] {
    results["runs"].as_array().unwrap()
}

/// The value at the JSON `pointer` in each run, separated by spaces.
fn column(results: &Value, pointer: &str) -> String {
    let text = |run: &Value| match run.pointer(&format!("/{pointer}")).unwrap() {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    runs(results).iter().map(text).collect::<Vec<_>>().join(" ")
}

/// The content of every file in a results folder except the timings, by relative path.
fn contents(folder: &Path) -> BTreeMap<String, String> {
    let entries = walkdir::WalkDir::new(folder)
        .into_iter()
        .map(Result::unwrap);
    let files =
        entries.filter(|entry| entry.file_type().is_file() && entry.file_name() != "timings.csv");
    let read = |file: walkdir::DirEntry| {
        let name = file
            .path()
            .strip_prefix(folder)
            .unwrap()
            .display()
            .to_string();
        (name, std::fs::read_to_string(file.path()).unwrap())
    };
    files.map(read).collect()
}

#[track_caller]
fn assert_same_folders(one: &Path, other: &Path) {
    let (one, other) = (contents(one), contents(other));
    assert_eq!(
        one.keys().collect::<Vec<_>>(),
        other.keys().collect::<Vec<_>>()
    );
    assert!(one.contains_key("report.html"));
    for (name, content) in one {
        assert!(other[&name] == content, "{name} differs");
    }
}
