//! Scenario files in the encodings and spellings that people use, and the files in `scenarios/`.

use std::path::Path;

use super::{column, runs, ten_requests};
use crate::support::{Sandbox, quoted};

const CLEAN: &str = r#"# Größe
policy = ["ic-nb-lru", "j48-gds"]
peers = [4]
capacity = ["64MB"]
breakdown = false
[generate]
requests = 3000
[learn]
features = ["size"]
window = "30min"
"#;

#[test]
fn other_encodings_and_spellings_give_the_same_results() {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{CLEAN}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let replaced = |from: &str, to: &str| {
        assert!(CLEAN.contains(from));
        CLEAN.replace(from, to).into_bytes()
    };
    let variants = [
        format!("\u{feff}{CLEAN}").into_bytes(),
        format!("{CLEAN}\u{1a}").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        CLEAN.chars().map(|latin| latin as u8).collect(),
        replaced("\n", "\r\n"),
        replaced("\n", "\r"),
        replaced(r#"["64MB"]"#, r#"" 64 mb ""#),
        replaced(r#"["64MB"]"#, "64_000_000"),
        replaced(r#"["ic-nb-lru", "j48-gds"]"#, r#""IC-NB-LRU, C4.5-GDS""#),
        replaced("peers = [4]", r#"Peers = "4""#),
        replaced("3000", "3e3"),
        replaced("false", r#""No""#),
        replaced(r#"["size"]"#, r#""Size""#),
        replaced("30min", "0.5 H"),
    ];
    let sandbox = Sandbox::new();
    let clean = sandbox
        .write("s.toml", CLEAN)
        .ok("run s.toml --format json");
    for (number, bytes) in variants.iter().enumerate() {
        let result = sandbox
            .write("s.toml", bytes)
            .ok("run s.toml --format json");
        assert!(result == clean, "variant {number}");
    }
}

#[test]
fn paths_are_relative_to_the_file_and_flags_to_the_current_folder() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "study/s.toml",
        "trace = 't.csv'\npolicy = 'lru'\ncapacity = '1kB'\nwarmup = 0",
    );
    sandbox
        .write("study/t.csv", ten_requests())
        .write("t.csv", "time,url,size\n1,/a,5\n");
    assert_eq!(column(&sandbox.json("run study/s.toml"), "requests"), "10");
    assert_eq!(
        column(&sandbox.json("run study/s.toml --trace t.csv"), "requests"),
        "1"
    );
}

#[test]
fn a_trace_without_a_scenario_runs_on_one_cache_without_delays() {
    let sandbox = Sandbox::new();
    let results = sandbox
        .write("a,b..c.csv", ten_requests())
        .json("run --trace a,b..c.csv");
    assert_eq!(runs(&results).len(), 12);
    for run in runs(&results) {
        assert!(run["peers"] == 1 && run["cooperation"] == "none" && run["latency"].is_null());
    }
}

#[test]
fn every_scenario_of_the_repository_passes_its_checks() {
    let sandbox = Sandbox::new();
    sandbox.ok("trace generate --requests 20000 --out t.csv");
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios");
    let files = walkdir::WalkDir::new(folder)
        .into_iter()
        .map(Result::unwrap);
    let files: Vec<_> = files.filter(|file| file.file_type().is_file()).collect();
    assert!(files.len() >= 7);
    for file in files {
        let text = std::fs::read_to_string(file.path()).unwrap();
        let trace = if text.contains("generate]") {
            ""
        } else {
            "--trace t.csv --trace-format csv"
        };
        let plan = sandbox.json(&format!("run {} {trace} --dry-run", quoted(file.path())));
        assert!(runs(&plan).len() > 1, "{}", file.path().display());
    }
}
