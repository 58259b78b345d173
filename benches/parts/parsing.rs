//! The time to load a file of each format on one thread: reading, parsing, cleaning and interning.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use coopcache::trace::{Settings, load};
use divan::Bencher;
use divan::counter::ItemsCount;

const RECORD_COUNTS: [usize; 2] = [1_000_000, 10_000_000];
const COMBINED: &str = r#"$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent""#;
/// What a cache's log adds to the combined format.
const CACHE_VARIABLES: &str = r#"$request_time $upstream_cache_status $host "$sent_http_content_range" "$sent_http_cache_control""#;

/// Writes the default workload to `path`, with a tenth as many ranked objects as records.
fn generate(records: usize, format: &str, path: &Path) {
    let flags = format!(
        "trace generate --requests {records} --objects {} --to {format} --out",
        records / 10
    );
    let mut command = Command::new(env!("CARGO_BIN_EXE_coopcache"));
    let output = command.args(flags.split(' ')).arg(path).output().unwrap();
    assert!(output.status.success());
}

/// Benchmarks loading the file of `records` records that `write` creates.
fn measure(bencher: Bencher, records: usize, write: impl FnOnce(&Path)) {
    measure_declared(bencher, records, None, write);
}

/// Like [`measure`], for a file that is read by `log_format` if there is one.
fn measure_declared(
    bencher: Bencher,
    records: usize,
    log_format: Option<&str>,
    write: impl FnOnce(&Path),
) {
    let file = tempfile::NamedTempFile::new().unwrap();
    write(file.path());
    let settings = serde_json::json!({"path": [file.path()], "log_format": log_format});
    let settings: Settings = serde_json::from_value(settings).unwrap();
    assert_eq!(load(&settings).unwrap().trace.len(), records);
    bencher
        .counter(ItemsCount::new(records))
        .bench_local(|| load(&settings));
}

#[divan::bench(args = RECORD_COUNTS, sample_count = 5)]
fn squid(bencher: Bencher, records: usize) {
    measure(bencher, records, |path| generate(records, "squid", path));
}

#[divan::bench(args = ["binary", "oracle-general", "webcachesim", "csv"], sample_count = 5)]
fn written(bencher: Bencher, format: &str) {
    measure(bencher, RECORD_COUNTS[0], |path| {
        generate(RECORD_COUNTS[0], format, path)
    });
}

/// coopcache cannot write nginx's formats, so these logs are converted from a generated CSV file.
#[divan::bench(args = ["combined", "json", "declared", "declared-cache"], sample_count = 5)]
fn nginx(bencher: Bencher, format: &str) {
    let log_format = match format {
        "declared" => Some(COMBINED.to_owned()),
        "declared-cache" => Some(format!("{COMBINED} {CACHE_VARIABLES}")),
        _ => None,
    };
    measure_declared(bencher, RECORD_COUNTS[0], log_format.as_deref(), |path| {
        generate(RECORD_COUNTS[0], "csv", path);
        let table = std::fs::read_to_string(path).unwrap();
        let mut out = BufWriter::new(std::fs::File::create(path).unwrap());
        for (position, row) in table.lines().skip(1).enumerate() {
            let [_, url, size, client, ..] = row.split(',').collect::<Vec<_>>()[..] else {
                panic!("{row} is not a generated row");
            };
            let (minute, second) = (position / 60_000, position / 1_000 % 60);
            let time = format!("01/Jan/2024:00:{minute:02}:{second:02} +0000");
            let agent = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0";
            match format {
                "json" => writeln!(
                    out,
                    r#"{{"time_local":"{time}","remote_addr":"{client}","request":"GET {url} HTTP/1.1","status":200,"body_bytes_sent":{size},"http_user_agent":"{agent}"}}"#
                ),
                "declared-cache" => writeln!(
                    out,
                    r#"{client} - - [{time}] "GET {url} HTTP/1.1" 200 {size} "-" "{agent}" 0.033 MISS www.example.com "-" "public, max-age=86400""#
                ),
                _ => writeln!(out, r#"{client} - - [{time}] "GET {url} HTTP/1.1" 200 {size} "-" "{agent}""#),
            }
            .unwrap();
        }
    });
}
