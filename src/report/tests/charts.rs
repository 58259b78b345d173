//! Tests of which charts are drawn, and of the points in them.

use super::{assert_contains, files, results_of};
use crate::experiment::{Results, RunResult};

fn chart_names(results: &Results) -> Vec<String> {
    let name = |path: String| {
        Some(
            path.strip_prefix("charts/")?
                .strip_suffix(".svg")?
                .to_owned(),
        )
    };
    files(results).into_keys().filter_map(name).collect()
}

/// A point as the report's script reads it: its pixel coordinates and its formatted values.
#[derive(serde::Deserialize)]
struct DrawnPoint {
    left: f64,
    top: f64,
    x: String,
    y: String,
}

/// Returns the points of each line with this name, in the order of the page.
fn lines(results: &Results, name: &str) -> Vec<Vec<DrawnPoint>> {
    let page = &files(results)["report.html"];
    let line = |line: &str| {
        let rest = line.strip_prefix("<g data-points=\"")?;
        let json = rest.strip_suffix(&format!("\" data-series=\"{name}\">"))?;
        let (_, _, points): (String, String, _) =
            serde_json::from_str(&json.replace("&quot;", "\"")).unwrap();
        Some(points)
    };
    page.lines().filter_map(line).collect()
}

fn values(line: &[DrawnPoint]) -> Vec<(&str, &str)> {
    line.iter().map(|point| (&*point.x, &*point.y)).collect()
}

#[test]
fn only_what_the_sweep_has_data_for_is_drawn() {
    let results = results_of([RunResult::sample("lru", "none", 250)], &[]);
    assert_eq!(chart_names(&results), ["split-bytes", "split-requests"]);
}

#[test]
fn capacity_is_on_a_log_axis_under_the_ceiling() {
    let curve = [(16, 600), (1, 200), (4, 400)];
    let runs =
        curve.map(|(size, hits)| RunResult::sample("lru", "none", hits).with_mebibytes(size));
    let results = results_of(runs, &[]);
    let (lru, ceiling) = (
        &lines(&results, "lru")[0],
        &lines(&results, "infinite cache")[0],
    );
    assert_eq!(
        values(lru),
        [("1MiB", "20.00%"), ("4MiB", "40.00%"), ("16MiB", "60.00%")]
    );
    assert_eq!(ceiling[0].y, "80.00%");
    let (across, up) = (lru[1].left - lru[0].left, lru[0].top - lru[1].top);
    assert!(across > 100.0 && (lru[2].left - lru[1].left - across).abs() <= 1.0);
    assert!(up > 50.0 && (lru[2].top - ceiling[2].top - up).abs() <= 1.0);
}

#[test]
fn a_line_never_joins_runs_that_differ_in_a_setting() {
    let runs = [("hash", 100), ("random", 300)].map(|(mapping, hits)| {
        [1, 2].map(|size| {
            let run = RunResult::sample("lru", "none", hits + size).with_mebibytes(size);
            run.with_setting("mapping", mapping)
        })
    });
    let results = results_of(runs.into_iter().flatten(), &[]);
    let drawn = lines(&results, "lru");
    assert_eq!(values(&drawn[0]), [("1MiB", "10.10%"), ("2MiB", "10.20%")]);
    assert_eq!(values(&drawn[2]), [("1MiB", "30.10%"), ("2MiB", "30.20%")]);
    let names = chart_names(&results).join(" ");
    assert_contains(
        &names,
        "hit-ratio-by-capacity--mapping-hash hit-ratio-by-capacity--mapping-random",
    );
}

#[test]
fn a_swept_setting_is_an_axis_in_the_order_of_the_sweep() {
    let runs = [("1h", 300), ("1d", 340)].map(|(window, hits)| {
        RunResult::sample("nb-lru", "none", hits).with_setting("learn.window", window)
    });
    let line = &lines(&results_of(runs, &[]), "nb-lru")[0];
    assert_eq!(values(line), [("1h", "30.00%"), ("1d", "34.00%")]);
}

#[test]
fn cases_whose_names_differ_only_in_punctuation_get_files_of_their_own() {
    let runs = ["a b", "a/b", "A_B"]
        .map(|value| RunResult::sample("lru", "none", 1).with_setting("k", value));
    let names = chart_names(&results_of(runs, &[])).join(" ");
    assert_contains(
        &names,
        "split-bytes--k-a-b--2 split-bytes--k-a-b--3 split-bytes--k-a-b ",
    );
}

#[test]
fn cases_that_are_not_drawn_are_counted() {
    let runs = (1..=65).map(|size| RunResult::sample("lru", "none", 1).with_mebibytes(size));
    assert_contains(
        &files(&results_of(runs, &[]))["report.html"],
        "the other 5 are in the result files",
    );
}
