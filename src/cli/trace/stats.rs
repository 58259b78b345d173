//! The output of `coopcache trace stats`, as a table, JSON or CSV.

use serde::Serialize;
use serde_json::{Value, json};

use crate::base::text::{escape_formula, percent, table, with_commas};
use crate::cli::output::{self, OutputFormat};
use crate::trace::{Loaded, Profile, Reading};
use crate::{Bytes, Result};

#[derive(Serialize)]
struct Stats<'a> {
    format_version: u32,
    #[serde(flatten)]
    reading: &'a Reading,
    #[serde(flatten)]
    profile: &'a Profile,
}

pub(super) fn print(loaded: &Loaded, format: OutputFormat) -> Result<()> {
    let stats = Stats {
        format_version: 1,
        reading: &loaded.reading,
        profile: &Profile::of(&loaded.trace),
    };
    match format {
        OutputFormat::Table => output::print(&tables(stats.reading, stats.profile)),
        OutputFormat::Json => output::print_json(&stats),
        OutputFormat::Csv => output::print(&csv(&stats)),
    }
}

/// The figures of the JSON output with one in each row, and without the series for charts.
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
    flatten("", &json!(stats), &mut rows);
    crate::base::text::csv(["figure", "value"], rows)
}

fn tables(reading: &Reading, profile: &Profile) -> String {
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
    if !reading.columns.is_empty() {
        let rows = reading
            .columns
            .iter()
            .map(|(field, column)| vec![field.clone(), column.clone()]);
        text += "\n";
        text += &table(&["field", "read from"], 2, rows);
    }
    text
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
    let dropped = reading.dropped.iter();
    rows.extend(
        dropped.map(|(reason, count)| vec![format!("  dropped: {reason}"), with_commas(*count)]),
    );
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
    ];
    rows.extend(
        figures
            .into_iter()
            .filter_map(|(name, value)| Some(vec![name.into(), value?])),
    );
    rows
}
