//! Bad input is refused before any run starts, with its place, its cause and a remedy.

use super::{SMALL, ten_requests};
use crate::support::Sandbox;

#[test]
fn a_bad_scenario_is_refused_with_its_line() {
    let cases: &[(&str, &[&str])] = &[
        (
            "polcy = 'lru'",
            &["s.toml:2", "unknown key `polcy`", "did you mean `policy`"],
        ),
        (
            "policy = [\n'lru',\n'ic-nb-lur']",
            &["s.toml:4", "did you mean `ic-nb-lru`"],
        ),
        (
            "policy = 'gds:cots=1'",
            &["s.toml:2", "did you mean `cost`"],
        ),
        ("policy = []", &["s.toml:2", "list is empty"]),
        ("policy = { cost = 1 }", &["s.toml:2", "no name"]),
        ("capacity = '4MiBB'", &["s.toml:2", "did you mean `MiB`"]),
        ("capacity = '1,5MiB'", &["s.toml:2", "not a size"]),
        ("capacity = 4 MiB", &["s.toml:2", "in quotes"]),
        ("capacity = 0", &["s.toml:2", "0 bytes"]),
        (
            "capacity = 1\ntotal_capacity = 2",
            &["s.toml:3", "`capacity` is given as well"],
        ),
        ("peers = 0", &["s.toml:2", "0 peers", "use 1 to"]),
        ("peers = -1", &["s.toml:2", "whole number"]),
        ("peers = 1.5", &["s.toml:2", "whole number"]),
        ("peers = 99999999999", &["s.toml:2", "use 1 to"]),
        ("peers = 1\nPeers = 2", &["s.toml:3", "given twice"]),
        (
            "cooperation = 'directroy'",
            &["s.toml:2", "did you mean `directory`"],
        ),
        ("warmup = 30", &["s.toml:2", "30%"]),
        ("warmup = '100%'", &["s.toml:2", "no request to count"]),
        (
            "window = '1h'",
            &["s.toml:2", "did you mean `learn.window`"],
        ),
        (
            "[learn]\npeers = 2",
            &["s.toml:3", "above the file's first"],
        ),
        (
            "[learn]\nwindow = ['1h',\n'soon']",
            &["s.toml:4", "learn.window", "not a length of time"],
        ),
        ("[learn]\nthreshold = 2", &["s.toml:3", "below 1"]),
        ("learn = 3", &["s.toml:2", "one table of settings"]),
        ("policy = “lru”", &["s.toml:2", "typographic quotes"]),
        (
            "learn.model = \"C:\\models\\a\"",
            &["s.toml:2", "single quotes"],
        ),
        (
            "novelty = 1\nformat_version = 2",
            &["s.toml:3", "newer coopcache"],
        ),
        ("format_version = 0", &["s.toml:2", "no format version 0"]),
        (
            "seed = '1..1000'\npeers = '1..1000'",
            &["more than 100,000 runs"],
        ),
        (
            "peers = 2\n[[group]]\npeers = 3",
            &["s.toml:4", "3 peers", "raise `peers`"],
        ),
        (
            "[[group]]\npeers = 1\npolicy = 'lur'",
            &["s.toml:4", "did you mean `lru`"],
        ),
        ("[[group]]\npolicy = 'lru'", &["s.toml:2", "`peers`"]),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", ten_requests());
    for (lines, words) in cases {
        sandbox.write("s.toml", format!("trace = 't.csv'\n{lines}\n"));
        sandbox.refuses("run s.toml --out out", words);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn a_bad_flag_is_refused_with_its_name() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", SMALL);
    let cases: &[(&str, &[&str])] = &[
        ("--policy lur", &["--policy", "did you mean `lru`"]),
        ("--policy lru,", &["--policy", "stray comma"]),
        ("--peers 0", &["--peers", "0 peers"]),
        ("--peers -3", &["--peers", "whole number"]),
        ("--capacity 4M", &["--capacity", "`4MiB`"]),
        (
            "--peers 8 --total-capacity 7B",
            &["--total-capacity", "0 bytes"],
        ),
        ("--capacity 8000PiB", &["--capacity", "100%"]),
        (
            "--set learn.windw=1h",
            &["--set learn.windw", "did you mean `window`"],
        ),
        ("--set learn.window", &["--set", "KEY=VALUE"]),
        ("--set group.2.peers=1", &["numbered from 1"]),
        ("--keep-queries", &["--keep-queries", "no [trace] table"]),
        ("--shard 0/2", &["K from 1 to N"]),
        ("--jobs 0", &["--jobs"]),
    ];
    for (flags, words) in cases {
        sandbox.refuses(&format!("run s.toml {flags}"), words);
    }
}

#[test]
fn an_unusable_trace_is_refused() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t.csv", ten_requests())
        .write("empty.log", "");
    sandbox.write("posts.csv", "time,method,url,size\n1,POST,/a,5\n");
    sandbox.refuses("run --trace gone.log", &["gone.log", "help:"]);
    sandbox.refuses("run --trace empty.log", &["empty.log", "help:"]);
    sandbox.refuses("run --trace posts.csv", &["method", "help:"]);
    sandbox.refuses(
        "run --trace t.csv --capacity 1kB --policy lru,nb-lru --warmup 50%",
        &["--warmup", "too short to train on", "learn.window"],
    );
    sandbox.refuses("run t.csv", &["t.csv:1", "--trace"]);
    sandbox.refuses("run gone.toml", &["gone.toml", "check the path"]);
    sandbox
        .write("s.toml", "policy = 'lru'")
        .refuses("run s.toml", &["names no trace", "--trace"]);
    sandbox
        .write("s.toml", "trace = ['a', 'b']")
        .refuses("run s.toml", &["one trace or several"]);
}

#[test]
fn a_capacity_without_its_unit_gets_a_notice() {
    let sandbox = Sandbox::new();
    let (_, stderr) = sandbox
        .write("s.toml", SMALL)
        .exits(0, "run s.toml --capacity 1,2MiB --dry-run");
    assert!(stderr.contains("1B is very small"), "{stderr}");
}
