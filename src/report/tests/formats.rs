//! Tests of the JSON and CSV formats, and of escaping in every output.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{assert_contains, files, results_of};
use crate::experiment::{ChurnCounts, Latency, Results, RunResult};
use crate::report::{csv, json, table};

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(2016),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn results_survive_json_bit_for_bit(name in "(?s).{0,12}", ratio in 0.0..1.0f64, count: u64) {
        let mut run = RunResult::sample("lru", "none", 250).with_seed(count).with_setting(&name, &name);
        run.measures.hit_ratio = ratio;
        run.measures.control_bytes = count;
        run.measures.latency = Some(Latency { mean_ms: ratio / 3.0, ..Latency::default() });
        let results = results_of([run], &[ratio]);
        prop_assert_eq!(Results::from_json(&json(&results)), Ok(results));
    }
}

#[test]
fn every_number_of_a_run_in_json_is_a_column_in_csv() {
    let mut run = RunResult::sample("lru", "none", 250);
    run.measures.latency = Some(Latency::default());
    run.measures.turnover = Some(ChurnCounts::default());
    let run_json = serde_json::to_value(&run).unwrap();
    let csv_text = csv(&results_of([run], &[]));
    let mut lines = csv_text.lines().map(|line| line.split(','));
    let cells: Vec<_> = lines.next().unwrap().zip(lines.next().unwrap()).collect();
    for (key, value) in run_json.as_object().unwrap() {
        let flat = match value.as_object() {
            Some(parts) => parts
                .iter()
                .map(|(part, value)| (format!("{key}_{part}"), value))
                .collect(),
            None => vec![(key.clone(), value)],
        };
        for (key, value) in flat.into_iter().filter(|(_, value)| value.is_number()) {
            let cell = cells.iter().find(|(column, _)| *column == key);
            assert_eq!(
                cell.map(|(_, text)| text.parse().unwrap()),
                value.as_f64(),
                "{key}"
            );
        }
    }
}

#[test]
fn the_summary_has_each_mean_with_its_interval() {
    let runs = [250, 750].map(|hits| RunResult::sample("lru", "none", hits).with_seed(hits));
    let csv_text = &files(&results_of(runs, &[]))["summary.csv"];
    assert_contains(csv_text, ",seeds,hit_ratio,hit_ratio_ci95,");
    // The interval is half the distance between the two seeds, times Student's t for one degree of
    // freedom.
    assert_contains(csv_text, ",2,0.5,3.17655");
}

#[test]
fn users_text_stays_text() {
    let name = "=1+1 <script>\"'&\u{1b}[2J\u{202e}\u{ffff}";
    let runs = [1, 2].map(|size| {
        let mut run = RunResult::sample(name, "none", 250).with_mebibytes(size);
        run.setup.trace = name.into();
        run.with_setting(name, &format!("{name}{size}"))
    });
    let results = results_of(runs, &[0.1]);
    let mut outputs = files(&results);
    outputs.insert("terminal".into(), table(&results));
    for (path, text) in &outputs {
        assert!(!text.contains(['\u{1b}', '\u{202e}']), "{path}");
        assert!(
            path.chars()
                .all(|c| c.is_ascii_alphanumeric() || "-./".contains(c)),
            "{path}"
        );
        if path.ends_with(".svg") || path.ends_with(".html") {
            assert_contains(text, "=1+1 &lt;script&gt;");
            assert!(!text.contains("1 <script>"), "{path}");
        }
        assert!(
            !(path.ends_with(".svg") && text.contains('\u{ffff}')),
            "{path}"
        );
    }
    let mut reader = ::csv::Reader::from_reader(outputs["results.csv"].as_bytes());
    let row = reader.records().next().unwrap().unwrap();
    assert_eq!(
        row.iter()
            .filter(|cell| cell.starts_with("'=1+1 <"))
            .count(),
        5
    );
    assert!(!row.iter().any(|cell| cell.starts_with('=')));
}

#[test]
fn damaged_results_are_refused_with_the_place() {
    let text = json(&results_of([RunResult::sample("lru", "none", 250)], &[]));
    let error = Results::from_json(&text[..text.len() / 2]).unwrap_err();
    assert_contains(
        &error.to_string(),
        "these are not whole coopcache results: EOF",
    );
}
