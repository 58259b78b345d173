//! `trace convert`, `trace generate`, and the binary formats.

use super::{counts, refuses, requests, stats};
use crate::support::Sandbox;

const VERSION_1: &[u8] = include_bytes!("version-1.cct");

fn oracle(records: &[(u32, u64, u32, i64)]) -> Vec<u8> {
    let bytes = |&(time, id, size, next): &(u32, u64, u32, i64)| {
        [
            &time.to_le_bytes()[..],
            &id.to_le_bytes(),
            &size.to_le_bytes(),
            &next.to_le_bytes(),
        ]
        .concat()
    };
    records.iter().flat_map(bytes).collect()
}

#[test]
fn oracle_general_is_read_and_written_in_its_documented_layout() {
    let bytes = oracle(&[(0, u64::MAX, 70, 3), (0, 5, 9, -1), (4, u64::MAX, 70, -1)]);
    let text = "0 18446744073709551615 70\n0 5 9\n4 18446744073709551615 70\n";
    let sandbox = Sandbox::new();
    sandbox.write("a", &bytes).write("b", text);
    assert_eq!(sandbox.ok("trace convert a --to webcachesim --out -"), text);
    assert_eq!(
        sandbox
            .run("trace convert b --to oracle-general --out -")
            .stdout,
        bytes
    );
    refuses(&bytes[..60], "", &["inside a 24-byte record"]);
}

#[test]
fn oracle_general_records_are_cleaned_and_sorted_like_any_others() {
    let bytes = oracle(&[
        (9, 1 << 40, 70, -1),
        (2, 5, 9, -1),
        (3, 5, 0, -1),
        (4, 1 << 40, 60, -1),
    ]);
    assert_eq!(counts(&stats(&bytes, "")), [3, 0, 2, 149, 79]);
    assert_eq!(
        counts(&stats(&bytes, "--keep-zero-size --until 5s")),
        [3, 0, 2, 78, 69]
    );
    assert_eq!(requests(&bytes, "")[0], "2,5,9");
}

#[test]
fn a_size_that_oracle_general_cannot_hold_is_refused_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "1 7 4294967296\n");
    sandbox.refuses("trace convert a --out b.oracleGeneral", &["below 4GiB"]);
    assert!(!sandbox.path("b.oracleGeneral").exists());
}

#[test]
fn a_binary_trace_of_version_1_still_opens() {
    let expected = [
        "1710000000.250,http://x.test/a.png,410,10.1.0.1,image,",
        "1710000001.000,http://x.test/b,70000,fd00::2,video,0.08",
        "1710000002.500,http://x.test/a.png,410,fd00::2,image,1.5",
    ];
    assert_eq!(requests(VERSION_1, ""), expected);
    assert_eq!(
        requests(VERSION_1, "--from 500ms --until 2024-03-09T16:00:02Z"),
        ["1710000001,http://x.test/b,70000,fd00::2,video,0.08"]
    );
}

#[test]
fn a_newer_truncated_or_altered_binary_trace_is_refused() {
    let with_byte =
        |place: usize, byte: u8| [&VERSION_1[..place], &[byte], &VERSION_1[place + 1..]].concat();
    refuses(with_byte(8, 3), "", &["version 3", "newer coopcache"]);
    refuses(with_byte(VERSION_1.len() - 6, b'!'), "", &["checksum"]);
    refuses(&VERSION_1[..100], "", &["cut short"]);
    refuses(VERSION_1.repeat(2), "", &["more follows"]);
}

#[test]
#[cfg(feature = "compression")]
fn a_generated_workload_is_the_same_in_every_format() {
    let sandbox = Sandbox::new();
    let generate = |name: &str| {
        sandbox.ok(&format!(
            "trace generate --requests 3000 --communities 4 --seed 9 --out {name}"
        ));
        sandbox.json(&format!("trace stats {name}"))
    };
    let binary = generate("a.cct");
    assert_eq!(binary["kept"], 3000);
    for (name, format) in [("a.csv.xz", "csv"), ("a.log", "squid")] {
        assert_eq!(generate(name)["formats"][0], format);
        let [a, b] =
            ["a.cct", name].map(|name| sandbox.ok(&format!("trace convert {name} --out -")));
        // A Squid log cannot be written without cache statuses.
        let b = b.replace(",cache_status\n", "\n").replace(",miss\n", "\n");
        assert!(a == b, "{name}");
    }
    for (name, format) in [
        ("a.oracleGeneral.zst", "oracle-general"),
        ("a.tr", "webcachesim"),
    ] {
        let found = generate(name);
        assert_eq!(found["formats"][0], format);
        assert_eq!(counts(&found)[2..], counts(&binary)[2..]);
    }
}

#[test]
fn a_run_on_a_converted_trace_equals_the_run_on_its_source() {
    let sandbox = Sandbox::new();
    sandbox.ok("trace generate --requests 4000 --duration 12h --out a.log");
    sandbox.ok("trace convert a.log --out a.cct");
    let runs = |name: &str| {
        let results = sandbox.json(&format!(
            "run --trace {name} --peers 4 --capacity 1% --policy ic-j48-gds"
        ));
        ["hits", "hit_bytes", "peer_hits", "mean_hops"]
            .map(|key| results["runs"][0][key].as_f64().unwrap())
    };
    assert_eq!(runs("a.cct"), runs("a.log"));
}

#[test]
fn a_name_that_looks_like_a_formula_is_written_as_text() {
    assert_eq!(requests("key,size\n=1+1,5\n", ""), ["'=1+1,5"]);
}

#[test]
fn bad_output_paths_and_options_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "key,size\na,5\n");
    sandbox.refuses("trace convert a.csv --out ./a.csv", &["being read"]);
    sandbox.refuses(
        "trace convert a.csv --out no/b.csv",
        &["folder does not exist"],
    );
    sandbox.refuses(
        "trace convert a.csv --out b --to orcale-general",
        &["oracle-general"],
    );
    sandbox.refuses(
        "trace generate --requests 5000000000 --out b",
        &["--requests", "4,000,000,000"],
    );
    sandbox.refuses("trace stats a.csv --from 1h", &["no times"]);
    sandbox.refuses("trace stats a.csv --sample 0%", &["--sample"]);
}

#[test]
fn stats_print_the_same_figures_as_a_table_and_as_csv() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t",
        "time,url,size\n1,/a.gif,1500\n2,/a.gif,1500\n3,/b?,1\n5,/c,1000\n",
    );
    let table = sandbox.ok("trace stats t");
    let table = table.split_whitespace().collect::<Vec<_>>().join(" ");
    for row in [
        "dropped: query 1",
        "bytes 4,000",
        "hit ratio 33.33%",
        "image 50.00% 66.67% 75.00%",
    ] {
        assert!(table.contains(row), "{row}: {table}");
    }
    let csv = sandbox.ok("trace stats t --format csv");
    for row in [
        "dropped.query,1",
        "bytes,4000",
        "infinite_byte_hit_ratio,0.375",
        "types.image.requests,2",
    ] {
        assert!(csv.lines().any(|line| line == row), "{row}: {csv}");
    }
}
