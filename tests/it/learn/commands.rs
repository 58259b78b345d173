//! Tests of `learn dataset`, `learn evaluate` and `learn select` on traces.

use serde_json::{Value, json};

use super::logs::two_days;
use crate::support::{Sandbox, bu_folder_path, quoted, real_trace_path};

/// The value of `key` for each classifier in the output.
fn of_each_classifier(output: &Value, key: &str) -> Value {
    output["classifiers"]
        .as_array()
        .unwrap()
        .iter()
        .map(|classifier| classifier[key].clone())
        .collect()
}

#[test]
fn a_dataset_has_a_row_for_each_labelled_request() {
    let sandbox = Sandbox::new();
    let line = |(time, name): (u32, &str)| {
        format!(
            "{}.000 250 10.0.0.1 TCP_MISS/200 90 GET http://a.example/{name} - DIRECT/192.0.2.1 image/gif\n",
            1_000_000_000 + time
        )
    };
    sandbox.write(
        "a.log",
        [(0, "a"), (5, "b"), (60, "a"), (200, "a"), (300, "b")]
            .map(line)
            .concat(),
    );
    let (_, stderr) = sandbox.exits(0, "learn dataset a.log --window 1min --out a.csv");
    assert!(stderr.contains("left out the last 1 request"), "{stderr}");
    assert_eq!(
        sandbox.read("a.csv"),
        "recency,frequency,window_frequency,retrieval_time,size,type,revisit\n\
         60,1,1,0.25,90,image,1\n60,1,1,0.25,90,image,0\n60,2,2,0.25,90,image,0\n140,3,1,0.25,90,image,0\n"
    );
}

#[test]
fn exported_tables_give_the_same_results_as_their_trace() {
    let sandbox = two_days();
    let direct = sandbox.json("learn evaluate monday.log --features all");
    for extension in ["arff", "csv", "arff.gz"] {
        sandbox.ok(&format!(
            "learn dataset monday.log --features all --out a.{extension} --test-out b.{extension}"
        ));
        let exported = sandbox.json(&format!(
            "learn evaluate --train a.{extension} --test b.{extension}"
        ));
        for key in ["confusion", "auc", "leaves", "importance"] {
            assert_eq!(
                of_each_classifier(&exported, key),
                of_each_classifier(&direct, key),
                "{extension} {key}"
            );
        }
    }
}

#[test]
fn the_default_split_is_by_time_and_a_random_split_gets_a_warning() {
    let sandbox = two_days();
    let output = sandbox.json("learn evaluate monday.log --classifier C4.5");
    assert_eq!(
        (
            of_each_classifier(&output, "split"),
            of_each_classifier(&output, "name")
        ),
        (json!(["time"]), json!(["j48"]))
    );
    assert_eq!(output["warnings"], json!([]));
    for split in ["random", "folds"] {
        let (_, stderr) = sandbox.exits(0, &format!("learn evaluate monday.log --split {split}"));
        assert!(
            stderr.contains("warning:") && stderr.contains("rows of one object leak"),
            "{stderr}"
        );
    }
}

#[test]
fn figures_over_folds_agree_with_the_predictions_file() {
    let sandbox = two_days();
    let output = sandbox.json(
        "learn evaluate monday.log --split folds --folds 4 --window 5min --predictions p.csv",
    );
    let predictions = sandbox.read("p.csv");
    let accuracy = |name: &str, fold: u32| {
        let fold_lines = predictions
            .lines()
            .filter(|line| line.starts_with(&format!("{name},none,folds,{fold},")));
        let correct: Vec<bool> = fold_lines
            .map(|line| line.split(',').nth(5) == line.split(',').nth(7))
            .collect();
        correct.iter().filter(|correct| **correct).count() as f64 / correct.len() as f64
    };
    let spread = |all: [f64; 4]| {
        let mean = all.iter().sum::<f64>() / 4.0;
        [
            mean,
            (all.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 3.0).sqrt(),
        ]
    };
    let assert_close = |found: &Value, expected: f64| {
        assert!(
            (found.as_f64().unwrap() - expected).abs() < 1e-9,
            "{found} {expected}"
        )
    };
    let [mean, deviation] = spread([1, 2, 3, 4].map(|fold| accuracy("j48", fold)));
    assert_close(
        &output["classifiers"][1]["over_folds"]["accuracy"]["mean"],
        mean,
    );
    assert_close(
        &output["classifiers"][1]["over_folds"]["accuracy"]["deviation"],
        deviation,
    );
    let [mean, deviation] =
        spread([1, 2, 3, 4].map(|fold| accuracy("nb", fold) - accuracy("j48", fold)));
    assert_close(&output["comparisons"][0]["t"], mean / (deviation / 2.0));
}

#[test]
fn results_do_not_depend_on_jobs_and_include_times_only_on_request() {
    let sandbox = two_days();
    let command = "learn evaluate monday.log --classifier nb,j48,cart,mars,rf,treenet --split time-folds --folds 2 --set rf.trees=10,treenet.trees=10";
    let (first, stderr) = sandbox.exits(0, &format!("{command} --format json --jobs 1"));
    assert_eq!(
        first,
        sandbox.ok(&format!("{command} --format json --jobs 2"))
    );
    assert!(stderr.contains("training time") && !first.contains("seconds"));
    let timed =
        sandbox.json("learn evaluate monday.log --classifier nb --select none,forward --timings");
    assert!(timed["classifiers"][0]["training_seconds"].as_f64() > Some(0.0));
    assert!(timed["classifiers"][1]["selection_seconds"].as_f64() > Some(0.0));
    let csv = sandbox.ok("learn evaluate monday.log --split time,random --format csv");
    let starts: Vec<&str> = csv.lines().map(|line| &line[..12]).collect();
    assert_eq!(
        starts,
        [
            "name,search,",
            "nb,none,time",
            "j48,none,tim",
            "nb,none,rand",
            "j48,none,ran"
        ]
    );
}

#[test]
fn a_lower_threshold_trades_true_negatives_for_true_positives() {
    let sandbox = two_days();
    let rates = |threshold| {
        let output = sandbox.json(&format!(
            "learn evaluate monday.log --window 2min --classifier nb --threshold {threshold}"
        ));
        ["tpr", "tnr"].map(|key| output["classifiers"][0][key].as_f64().unwrap())
    };
    let (low, high) = (rates(0.05), rates(0.9));
    assert!(low[0] > high[0] && low[1] < high[1], "{low:?} {high:?}");
}

#[test]
fn selection_drops_uninformative_features() {
    let output = two_days().json("learn select monday.log --features retrieval_time,type,timestamp --classifier nb --search forward,pso");
    assert_eq!(
        of_each_classifier(&output, "features"),
        json!([["type"], ["type"]])
    );
}

#[test]
fn the_weighted_sum_label_gets_its_warning_even_when_read_from_a_file() {
    let sandbox = two_days();
    sandbox.ok("learn dataset monday.log --label weighted-sum --out urls.csv");
    assert!(
        sandbox
            .read("urls.csv")
            .starts_with("size,retrieval_time,hits,cache\n")
    );
    for source in ["monday.log --label weighted-sum", "urls.csv"] {
        let warnings = &sandbox.json(&format!("learn evaluate {source} --split folds"))["warnings"];
        assert!(
            warnings[0]
                .as_str()
                .unwrap()
                .contains("a function of its own inputs")
        );
        assert_eq!(warnings[1], Value::Null);
    }
}

#[test]
fn a_bad_flag_is_named_with_its_remedy() {
    let sandbox = two_days();
    let cases: [(&str, &[&str]); 14] = [
        ("evaluate", &["nothing to learn from"]),
        (
            "evaluate monday.log --classifier j84",
            &["did you mean `j48`"],
        ),
        (
            "evaluate monday.log --features recensy",
            &["--features", "did you mean `recency`"],
        ),
        (
            "evaluate monday.log --threshold 1.5",
            &["--threshold", "below 1"],
        ),
        (
            "evaluate monday.log --set rf.tres=5",
            &["did you mean `rf.trees`"],
        ),
        (
            "evaluate monday.log --set rf.trees=0",
            &["--set rf.trees", "from 1 to 5000"],
        ),
        (
            "evaluate monday.log --folds 5",
            &["--folds", "--split folds"],
        ),
        (
            "evaluate monday.log --window 2d",
            &["no request has a label"],
        ),
        (
            "evaluate monday.log --train-share 1%",
            &["leaves none to train on"],
        ),
        (
            "train monday.log --classifier nb,j48",
            &["unknown classifier `nb,j48`"],
        ),
        (
            "train monday.log --classifier nb --classifier j48",
            &["--classifier", "multiple times"],
        ),
        ("dataset monday.log --out a.txt", &[".arff or .csv"]),
        (
            "dataset monday.log --out nowhere/a.csv",
            &["folder does not exist"],
        ),
        (
            "train monday.log --out monday.log",
            &["would be overwritten"],
        ),
    ];
    for (command, words) in cases {
        sandbox.refuses(&format!("learn {command}"), words);
    }
}

/// The expected figures are those of Weka 3.6.14 on the exported tables, as
/// `tests/external/check_weka.py` finds them.
#[test]
#[ignore = "needs the real traces: set COOPCACHE_TRACES"]
fn j48_and_naive_bayes_match_weka_on_the_bu_trace() {
    let trace = real_trace_path("bu-1995.tar.xz");
    let output = Sandbox::new().json(&format!("learn evaluate {}", quoted(&trace)));
    let correct = |index: usize| {
        let confusion = &output["classifiers"][index]["confusion"];
        confusion["true_positives"].as_u64().unwrap()
            + confusion["true_negatives"].as_u64().unwrap()
    };
    assert_eq!([correct(0), correct(1)], [167_924, 167_758]);
    assert_eq!(output["classifiers"][1]["leaves"], 381);
}

/// Figure 5 of Sulaiman et al. (2011) gives the scaled hits and the labels of the first rows.
#[test]
#[ignore = "needs the real traces: set COOPCACHE_TRACES"]
fn the_table_of_urls_has_the_published_rows() {
    let folder = bu_folder_path();
    let sandbox = Sandbox::new();
    let room = quoted(&folder.join("condensed/272"));
    sandbox.ok(&format!(
        "learn dataset {room} --keep-zero-size --keep-queries --label weighted-sum --out a.csv"
    ));
    let table = sandbox.read("a.csv");
    let hits_and_label = |line: &str| {
        Vec::from_iter(
            line.split(',')
                .skip(2)
                .map(|cell| format!("{:.6}", cell.parse::<f64>().unwrap())),
        )
    };
    let rows: Vec<Vec<String>> = table.lines().skip(1).take(3).map(hits_and_label).collect();
    assert_eq!(
        rows,
        [
            ["0.275924", "1.000000"],
            ["1.000000", "1.000000"],
            ["1.000000", "1.000000"]
        ]
    );
}
