//! Cache statuses, peers, ranges, lifetimes and operations, and what `trace stats` says about how a
//! log was read.

use serde_json::{Value, json};

use super::{common_line, counts, notices, refuses, requests, stats};
use crate::support::Sandbox;

const EDGE_LOG: &str = "\
time,url,status,size,retrieval_s,cache_status,pop,range,cache_control
1700000000,/a,200,100,0.8,MISS,ams,,\"public, max-age=60, s-maxage=5\"
1700000001,/a,200,100,0,STALE,fra,bytes=0-9,max-age=60
1700000002,/a,200,100,0.02,REVALIDATED,ams,,
1700000003,/b,200,7,0.3,-,ams,,private
1700000004,/a,206,10,0,HIT,fra,bytes 10-19/100,
1700000005,/c,404,55,0.1,MISS,fra,,
";

/// The `requests` of each entry of a list in the statistics, by its name.
fn by_name(list: &Value) -> Value {
    let pair = |entry: &Value| {
        (
            entry["name"].as_str().unwrap().to_owned(),
            entry["requests"].clone(),
        )
    };
    list.as_array().unwrap().iter().map(pair).collect()
}

#[test]
fn the_logged_hit_ratio_is_over_the_kept_requests() {
    let found = stats(EDGE_LOG, "");
    assert_eq!(found["logged_hit_ratio"], 0.5);
    assert_eq!(
        by_name(&found["cache_statuses"]),
        json!({"stale": 1, "revalidated": 1, "miss": 1})
    );
    assert_eq!(
        stats(EDGE_LOG, "--known-size-statuses 206")["logged_hit_ratio"],
        0.6
    );
    assert!(
        stats(common_line(0, "/a"), "")
            .get("logged_hit_ratio")
            .is_none()
    );
}

#[test]
fn a_hit_is_no_fetch_and_only_a_206_has_a_range() {
    assert_eq!(
        requests(
            EDGE_LOG,
            "--known-size-statuses 206 --trace-peer pop --column range=range"
        ),
        [
            "1700000000,/a,100,other,0.8,miss,ams,,,max-age=5",
            "1700000001,/a,100,other,0.8,stale,fra,,,max-age=60",
            "1700000002,/a,100,other,0.8,revalidated,ams,,,",
            "1700000003,/b,7,other,0.3,,ams,,,no-store",
            "1700000004,/a,100,other,0.8,hit,fra,bytes=10-19,100,",
        ]
    );
}

#[test]
fn a_value_that_is_not_understood_is_counted_in_a_notice() {
    let found = stats(EDGE_LOG.replace("STALE", "lukewarm"), "");
    assert_eq!(found["logged_hit_ratio"], 0.25);
    assert!(notices(&found).contains("`cache_status` is left empty in 1 kept record"));
    assert!(notices(&found).contains("`lukewarm`"));
}

#[test]
fn a_file_without_cache_statuses_among_others_gets_a_notice() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a", EDGE_LOG)
        .write("b", "time,url,size\n1700000009,/a,100\n");
    assert!(notices(&sandbox.json("trace stats a b")).contains("b: it has no cache statuses"));
}

#[test]
fn only_a_trace_with_the_optional_columns_is_written_in_version_2() {
    let sandbox = Sandbox::new();
    sandbox
        .write("new", EDGE_LOG)
        .write("old", common_line(0, "/a"));
    for (name, version) in [("old", 1), ("new", 2)] {
        sandbox.ok(&format!("trace convert {name} --out t.cct"));
        assert_eq!(std::fs::read(sandbox.path("t.cct")).unwrap()[8], version);
        let csv = |path: &str| sandbox.ok(&format!("trace convert {path} --out -"));
        assert_eq!(csv("t.cct"), csv(name));
    }
}

#[test]
fn a_record_counts_as_often_as_its_count_says_and_writes_are_not_reads() {
    let trace = "time,key,op,op_count,size\n1,a,GET,3,10\n2,a,SET,2,10\n3,a,GET_LEASE,2,10\n4,b,DELETE,1,0\n";
    let found = stats(trace, "");
    assert_eq!(counts(&found), [5, 0, 1, 50, 10]);
    assert_eq!(
        [
            &found["records"],
            &found["dropped"]["method"],
            &found["dropped_bytes"]["method"]
        ],
        [8, 3, 20]
    );
    assert!(notices(&found).contains("2 writes and 1 delete are not reads"));

    let with_writes = stats(trace, "--methods get,set");
    assert_eq!(with_writes["kept"], 7);
    assert!(notices(&with_writes).contains("keeps 2 write or delete requests"));
    assert_eq!(requests(trace, "--methods get,set")[3], "2,a,10,set");
    assert_eq!(
        stats(trace.replace("GET,3", "GET,x"), "--column count=op_count")["dropped"]["malformed"],
        1
    );
}

#[test]
fn rotated_files_are_one_peer_and_numbered_servers_are_several() {
    let sandbox = Sandbox::new();
    let names = [
        "a/edge-1.log",
        "a/edge-1.log.1",
        "a/edge-1.log-20240101",
        "a/edge-2.log",
        "b/edge-1.log",
    ];
    for (second, name) in (0..).zip(names) {
        sandbox.write(name, common_line(second, "/a"));
    }
    let peers = |flags: &str| by_name(&sandbox.json(&format!("trace stats {flags}"))["peers"]);
    assert_eq!(
        peers("a b --trace-peer file"),
        json!({"a/edge-1.log": 3, "a/edge-2.log": 1, "b/edge-1.log": 1})
    );
    assert_eq!(peers("a b --trace-peer folder"), json!({"a": 4, "b": 1}));
    assert_eq!(peers("a b --trace-peer folder --from 4s"), json!({"b": 1}));
}

#[test]
fn peers_of_numbered_traces_survive_conversion_and_selection() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.txt", "1 7 10\n3 7 10\n")
        .write("b.txt", "2 8 10\n");
    for name in ["a", "b"] {
        sandbox.ok(&format!(
            "trace convert {name}.txt --to oracle-general --out {name}"
        ));
    }
    sandbox.ok("trace convert a b --trace-peer file --out t.cct");
    assert_eq!(
        sandbox.ok("trace convert t.cct --from 1s --out -"),
        "time_s,key,size,peer\n2,8,10,b\n3,7,10,a\n"
    );
}

#[test]
fn a_peer_column_without_values_is_refused_and_the_remedy_works() {
    let table = "time,url,size,node\n1,/a,5,-\n";
    refuses(
        table,
        "--trace-peer node",
        &["no request has a peer in `node`", "--trace-peer file"],
    );
    assert_eq!(
        by_name(&stats(table, "--trace-peer file")["peers"]),
        json!({"t": 1})
    );
}

#[test]
fn each_rule_gives_the_logged_bytes_that_it_dropped() {
    let table = "time,url,status,size\n1,/a,200,100\n2,/a?b,200,20\n3,/a,404,3\n4,/v,206,4000\n9,/a,206,50\n9,/a,200,99\n";
    let found = stats(table, "--known-size-statuses 206 --until 5s");
    assert_eq!(
        found["dropped_bytes"],
        json!({"query": 20, "status": 3, "time_range": 149, "unknown_size": 4000})
    );
}

#[test]
fn a_sample_warns_of_its_error() {
    let keys: String = (0..100).map(|key| format!("k{key}\n")).collect();
    let found = stats(&keys, "--sample 50%");
    assert!(notices(&found).contains("off by several points"));
    assert_eq!(found["dropped_bytes"]["sample"], found["dropped"]["sample"]);
    assert!(!notices(&stats(&keys, "")).contains("sample"));
}

#[test]
fn stray_files_in_a_folder_are_left_out_and_a_log_named_like_a_script_is_read() {
    let sandbox = Sandbox::new();
    let strays = [
        ("a-list", "edge1\nedge2\n"),
        ("fetch", "#!/bin/sh\nurl,size\nrsync -a edge1:/var/log .\n"),
        ("plot.py", "import os, sys\nurl, size = sys.argv[1:]\n"),
        ("README", "key,size\nsee,below\n"),
        ("servers.csv", "name,ip\nedge1,10.0.0.1\n"),
        ("z-list", "edge3\n"),
    ];
    for (name, content) in strays {
        sandbox.write(&format!("logs/{name}"), content);
    }
    sandbox.write("logs/example.pl", common_line(0, "/a"));
    let found = sandbox.json("trace stats logs");
    assert_eq!([&found["files"], &found["records"]], [1, 1]);
    assert_eq!(found["formats"], json!(["common"]));
    assert_eq!(found["notices"].as_array().unwrap().len(), 1);
    assert!(notices(&found).contains("left out 6 files (not a log)"));
}

#[test]
fn a_notice_counts_a_file_once_however_often_its_fields_change() {
    let log = "#Fields: date time cs-uri-stem\n2024-03-02 00:00:01 /a\n\
               #Fields: date time cs-uri-stem sc-status\n2024-03-02 00:00:02 /a 200\n";
    assert!(notices(&stats(log, "")).contains("t: there are no sizes"));
}

#[test]
fn stats_show_the_first_records_and_what_became_of_each_column() {
    let table = "time,url,status,size,shard\n1700000000,/a,200,5,x7\n1700000001,/b,404,9,x7\n";
    let found = stats(table, "");
    let second = &found["first_records"][1];
    assert_eq!(
        [&second["object"], &second["dropped_for"]],
        ["/b", "status"]
    );
    assert_eq!(
        found["fields"][4],
        json!({"name": "shard", "usage": "unused", "used_for": [], "sample": "x7"})
    );

    let text = Sandbox::new().write("t", table).ok("trace stats t");
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for row in [
        "shard (unused) x7",
        "/b 404 9 status",
        "dropped: status 1 (9",
    ] {
        assert!(text.contains(row), "{row}: {text}");
    }
}

#[test]
fn a_delimiter_that_no_file_uses_gets_a_notice() {
    assert!(notices(&stats(common_line(0, "/a"), "--delimiter ^")).contains("no effect"));
    assert!(!notices(&stats("key^size\na^5\n", "--delimiter ^")).contains("no effect"));
}

#[test]
fn a_log_format_is_one_text_as_a_flag_and_in_a_scenario() {
    let format = r#"[$msec],$request_uri,$body_bytes_sent"#;
    let sandbox = Sandbox::new();
    sandbox
        .write("t", "[1700000000.000],/a,5\n[1700000001.000],/a,5\n")
        .write(
            "s.toml",
            format!("[trace]\npath = 't'\nlog_format = '{format}'"),
        )
        .write(
            "list.toml",
            "[trace]\npath = 't'\nlog_format = ['$a', '$b']",
        );
    for source in [
        "s.toml".to_owned(),
        format!("--trace t --log-format '{format}'"),
        format!("--trace t --set 'trace.log_format={format}'"),
    ] {
        let results = sandbox.json(&format!(
            "run {source} --policy lru --capacity 1KiB --warmup 0% --peers 1"
        ));
        assert_eq!(results["runs"].as_array().unwrap().len(), 1);
        assert_eq!(results["runs"][0]["hits"], 1);
    }
    sandbox.refuses("run list.toml", &["list.toml:3", "cannot be a list"]);
    sandbox.refuses(
        "trace stats t --delimiter ab",
        &["`ab` cannot be a delimiter"],
    );
}
