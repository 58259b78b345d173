//! The output of `coopcache trace stats`, as a table, JSON or CSV.

use serde::Serialize;
use serde_json::{Value, json};

use crate::base::text::{escape_formula, percent, table, with_commas};
use crate::cli::output::{self, OutputFormat};
use crate::trace::{FieldAccount, FirstRecords, Loaded, Profile, Reading, Usage};
use crate::{Bytes, Result};

/// The table lists at most this many peers. JSON and CSV list all.
const MAX_PEERS_SHOWN: usize = 20;
/// Longer values from the log are cut in the table, and are whole in JSON.
const MAX_CELL_WIDTH: usize = 60;

#[derive(Serialize)]
struct Stats<'a> {
    format_version: u32,
    #[serde(flatten)]
    reading: &'a Reading,
    #[serde(flatten)]
    profile: &'a Profile,
    fields: &'a FieldAccount,
    first_records: &'a FirstRecords,
}

pub(super) fn print(loaded: &Loaded, format: OutputFormat) -> Result<()> {
    let stats = Stats {
        format_version: 1,
        reading: &loaded.reading,
        profile: &Profile::of(&loaded.trace),
        fields: &loaded.account,
        first_records: &loaded.first_records,
    };
    match format {
        OutputFormat::Table => output::print(&tables(&stats)),
        OutputFormat::Json => output::print_json(&stats),
        OutputFormat::Csv => output::print(&csv(&stats)),
    }
}

/// The figures of the JSON output with one in each row, without the series for charts and the
/// excerpts of the log.
fn csv(stats: &Stats) -> String {
    /// Appends a row for each scalar in `value`. An array's items are keyed by their `name`.
    fn flatten(key: &str, value: &Value, rows: &mut Vec<[String; 2]>) {
        let child_key = |name: &str| format!("{key}.{name}").trim_start_matches('.').to_owned();
        match value {
            Value::Object(members) => {
                for (name, member) in members.iter().filter(|(name, _)| *name != "name") {
                    flatten(&child_key(name), member, rows);
                }
            }
            Value::Array(items) => {
                for item in items {
                    match item["name"].as_str() {
                        Some(name) => flatten(&child_key(name), item, rows),
                        None if key == "formats" => flatten(key, item, rows),
                        None => {}
                    }
                }
            }
            Value::Null => rows.push([key.into(), String::new()]),
            Value::String(text) => rows.push([key.into(), escape_formula(text).into()]),
            other => rows.push([key.into(), other.to_string()]),
        }
    }
    let mut rows = Vec::new();
    let mut figures = json!(stats);
    figures["fields"] = json!([]);
    flatten("", &figures, &mut rows);
    crate::base::text::csv(["figure", "value"], rows)
}

fn tables(stats: &Stats) -> String {
    let Stats {
        reading, profile, ..
    } = *stats;
    let mut text = table(
        &["format", &reading.formats.join(", ")],
        1,
        figures(reading, profile),
    );
    let sizes = &profile.size_quantiles;
    let quantiles = [
        sizes.min, sizes.p25, sizes.p50, sizes.p75, sizes.p90, sizes.p99, sizes.max,
    ];
    let mut row = vec!["object size".to_owned()];
    row.extend(quantiles.map(|size| Bytes(size).human_readable()));
    text += "\n";
    text += &table(
        &["quantile", "min", "25%", "50%", "75%", "90%", "99%", "max"],
        1,
        [row],
    );
    if !profile.types.is_empty() {
        let rows = profile.types.iter().map(|counts| {
            vec![
                counts.name.to_string(),
                percent(counts.objects as f64 / profile.objects as f64),
                percent(counts.requests as f64 / profile.requests as f64),
                percent(counts.bytes as f64 / profile.bytes as f64),
            ]
        });
        text += "\n";
        text += &table(&["type", "objects", "requests", "bytes"], 1, rows);
    }
    for (heading, counts) in [
        ("cache status", &profile.cache_statuses),
        ("peer", &profile.peers),
    ] {
        let rows = counts.iter().take(MAX_PEERS_SHOWN).map(|count| {
            let share = percent(count.requests as f64 / profile.requests as f64);
            vec![count.name.clone(), with_commas(count.requests), share]
        });
        if !counts.is_empty() {
            text += "\n";
            text += &table(&[heading, "requests", "share"], 1, rows);
        }
        if counts.len() > MAX_PEERS_SHOWN {
            text += &format!("and {} more\n", counts.len() - MAX_PEERS_SHOWN);
        }
    }
    if !stats.fields.entries.is_empty() {
        text += "\n";
        text += &account_table(stats.fields);
    } else if !reading.columns.is_empty() {
        let rows = reading
            .columns
            .iter()
            .map(|(field, column)| vec![field.clone(), column.clone()]);
        text += "\n";
        text += &table(&["field", "read from"], 2, rows);
    }
    text + "\nThe first records, as they were understood:\n" + &records_table(stats.first_records)
}

fn account_table(account: &FieldAccount) -> String {
    let rows = account.entries.iter().map(|entry| {
        let fields: Vec<_> = entry.used_for.iter().map(|field| field.name()).collect();
        let usage = match entry.usage {
            Usage::Used => fields.join(", "),
            Usage::Irrelevant => "(irrelevant)".into(),
            Usage::Unused => "(unused)".into(),
        };
        vec![entry.name.clone(), usage, shortened(&entry.sample)]
    });
    table(&["in the log", "read as", "sample"], 3, rows)
}

/// A table with a column for each field that any of the records has.
fn records_table(FirstRecords { records }: &FirstRecords) -> String {
    let keys = records.iter().take(1).flat_map(|record| record.keys());
    let keys: Vec<&str> = (keys.map(String::as_str))
        .filter(|key| records.iter().any(|record| !record[*key].is_null()))
        .collect();
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => shortened(text),
        number => number.to_string(),
    };
    let rows = (records.iter()).map(|record| keys.iter().map(|key| cell(&record[*key])).collect());
    table(&keys, keys.len(), rows)
}

/// Cuts the middle from a long value, since both the host and the query of a URL matter.
fn shortened(text: &str) -> String {
    let length = text.chars().count();
    if length <= MAX_CELL_WIDTH {
        return text.to_owned();
    }
    let start = text.chars().take(MAX_CELL_WIDTH / 2);
    let end = text.chars().skip(length + 1 - MAX_CELL_WIDTH / 2);
    start.chain(['…']).chain(end).collect()
}

/// The rows of the first table. A figure that the trace does not have is left out.
fn figures(reading: &Reading, profile: &Profile) -> Vec<Vec<String>> {
    let bytes = |count| format!("{} ({})", with_commas(count), Bytes(count).human_readable());
    let span = |seconds: f64| {
        let units = [("days", 86_400.0), ("h", 3_600.0), ("min", 60.0)];
        let (unit, length) = units
            .into_iter()
            .find(|(_, length)| seconds >= 2.0 * length)
            .unwrap_or(("s", 1.0));
        format!("{:.1} {unit}", seconds / length)
    };
    let sharing = profile.sharing.as_ref();
    let read = [("files", reading.files), ("records", reading.records)];
    let mut rows: Vec<_> = read
        .map(|(name, count)| vec![name.into(), with_commas(count)])
        .into();
    rows.extend(reading.dropped.iter().map(|(reason, count)| {
        let size = |&bytes| format!(" ({})", Bytes(bytes).human_readable());
        let size = reading.dropped_bytes.get(reason).map(size);
        vec![
            format!("  dropped: {reason}"),
            with_commas(*count) + &size.unwrap_or_default(),
        ]
    }));
    let figures = [
        ("kept", Some(with_commas(reading.kept))),
        (
            "clients",
            (profile.clients > 0).then(|| with_commas(profile.clients)),
        ),
        ("objects", Some(with_commas(profile.objects))),
        ("bytes", Some(bytes(profile.bytes))),
        ("distinct bytes", Some(bytes(profile.distinct_bytes))),
        ("start", profile.start.clone()),
        ("span", profile.span_seconds.map(span)),
        (
            "requests a second",
            profile.requests_per_second.map(|rate| format!("{rate:.3}")),
        ),
        (
            "objects requested once",
            Some(percent(profile.one_timer_share)),
        ),
        (
            "Zipf exponent",
            (profile.zipf.as_ref())
                .map(|fit| format!("{:.2} (R² {:.3})", fit.exponent, fit.r_squared)),
        ),
        (
            "objects that clients share",
            sharing.map(|sharing| percent(sharing.shared_object_share)),
        ),
        (
            "requests for those",
            sharing.map(|sharing| percent(sharing.shared_request_share)),
        ),
        (
            "infinite-cache hit ratio",
            Some(percent(profile.infinite_hit_ratio)),
        ),
        (
            "infinite-cache byte hit ratio",
            Some(percent(profile.infinite_byte_hit_ratio)),
        ),
        ("logged hit ratio", profile.logged_hit_ratio.map(percent)),
    ];
    rows.extend(
        figures
            .into_iter()
            .filter_map(|(name, value)| Some(vec![name.into(), value?])),
    );
    rows
}
