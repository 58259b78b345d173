//! Reading, converting and generating traces, through the command line.

#[cfg(feature = "compression")]
mod archives;
mod commands;
mod declared;
mod declared_random;
mod fields;
mod json;
mod layouts;
mod logs;
#[cfg(not(feature = "compression"))]
mod no_compression;
mod parquet;
mod random_layouts;
mod real;
mod research;
mod table_columns;
mod table_layouts;
mod tables;

use serde_json::Value;

use crate::support::Sandbox;

/// The figures `kept`, `clients`, `objects`, `bytes` and `distinct_bytes`.
fn counts(stats: &Value) -> [u64; 5] {
    ["kept", "clients", "objects", "bytes", "distinct_bytes"]
        .map(|key| stats[key].as_u64().unwrap())
}

/// The output of `trace stats` for a file with this content, whose name gives no hint of its
/// format.
#[track_caller]
fn stats(content: impl AsRef<[u8]>, flags: &str) -> Value {
    Sandbox::new()
        .write("t", content)
        .json(&format!("trace stats t {flags}"))
}

/// The requests of one file, as `trace convert` writes them, without the header.
#[track_caller]
fn requests(content: impl AsRef<[u8]>, flags: &str) -> Vec<String> {
    let csv = Sandbox::new()
        .write("t", content)
        .ok(&format!("trace convert t --out - {flags}"));
    csv.lines().skip(1).map(String::from).collect()
}

/// Asserts that `trace stats` refuses a file with this content, with all of `words` in its error.
#[track_caller]
fn refuses(content: impl AsRef<[u8]>, flags: &str, words: &[&str]) {
    Sandbox::new()
        .write("t", content)
        .refuses(&format!("trace stats t {flags}"), words);
}

fn notices(stats: &Value) -> String {
    stats["notices"].to_string()
}

/// A line of Common Log Format for a request that comes `second` seconds after midnight.
fn common_line(second: u32, url: &str) -> String {
    let (minute, second) = (second / 60, second % 60);
    format!(
        "10.0.0.1 - - [02/Mar/2024:00:{minute:02}:{second:02} +0000] \"GET {url} HTTP/1.1\" 200 10\n"
    )
}
