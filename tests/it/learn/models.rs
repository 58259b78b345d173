//! Tests of model files, and of classifiers inside a scenario.

use std::path::Path;

use serde_json::{Value, json};

use super::logs::{squid_log, two_days};
use crate::support::{Sandbox, quoted};

const LEARNERS: [&str; 6] = ["nb", "j48", "cart", "mars", "rf", "treenet"];

/// Writes `a.toml`, a scenario on `tuesday.log` with the given top-level keys and `[learn]` keys.
fn write_scenario(sandbox: &Sandbox, top: &str, learn: &str) {
    sandbox.write(
        "a.toml",
        format!("capacity = \"10KB\"\n{top}\n[trace]\npath = \"tuesday.log\"\n[learn]\n{learn}\n"),
    );
}

#[test]
fn a_saved_model_predicts_as_it_did_before_it_was_saved() {
    let sandbox = two_days();
    sandbox.ok("learn dataset monday.log --out a.arff");
    sandbox.ok("learn dataset tuesday.log --out b.arff");
    for name in LEARNERS {
        let flags = format!("--classifier {name} --set rf.trees=10,treenet.trees=10");
        sandbox.ok(&format!(
            "learn evaluate --train a.arff --test b.arff {flags} --predictions fresh.csv"
        ));
        sandbox.ok(&format!("learn train monday.log {flags} --out model.json"));
        sandbox.ok("learn evaluate tuesday.log --model model.json --predictions saved.csv");
        assert!(
            sandbox.read("fresh.csv") == sandbox.read("saved.csv"),
            "{name}"
        );
    }
}

#[test]
fn a_tree_prints_as_rules() {
    let sandbox = two_days();
    sandbox.ok("learn train monday.log --features type --out model.json.gz");
    let rules = sandbox.ok("learn show model.json.gz");
    assert!(
        rules.starts_with("type = html: revisit = 1 (p 0.9")
            && rules.contains("\ntype = image: revisit = 0 (p 0.0"),
        "{rules}"
    );
}

#[test]
fn model_files_of_version_1_still_open_and_predict_as_they_did() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/it/learn/version-1");
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "frequency,size,type,revisit\n3,520,html,1\n1,?,image,0\n",
    );
    let mut predictions = String::new();
    for name in LEARNERS {
        let model = quoted(&folder.join(format!("{name}.json")));
        sandbox.ok(&format!(
            "learn evaluate a.csv --model {model} --predictions p.csv"
        ));
        predictions.extend(sandbox.read("p.csv").split_inclusive('\n').skip(1));
    }
    assert_eq!(predictions, include_str!("version-1/predictions.csv"));
}

#[test]
fn a_newer_or_damaged_model_is_refused() {
    let model = include_str!("version-1/j48.json");
    let cases = [
        (
            model.replace("\"format_version\":1", "\"format_version\":2,\"new\":0"),
            "version 2",
        ),
        (
            model[..model.len() / 2].to_owned(),
            "not a whole model file",
        ),
        (model.replacen("\"child\":1", "\"child\":0", 1), "damaged"),
        (model.replacen("\"column\":", "\"column\":9", 1), "damaged"),
        (model.replace("\"j48\"", "\"nb\""), "damaged"),
        ("{}".to_owned(), "is not a model file"),
    ];
    for (content, cause) in cases {
        Sandbox::new()
            .write("m.json", content)
            .refuses("learn show m.json", &["m.json", cause]);
    }
}

#[test]
fn a_scenario_simulates_one_day_with_the_model_of_another_and_needs_no_warm_up() {
    let sandbox = two_days();
    sandbox.ok("learn train monday.log --out model.json");
    write_scenario(
        &sandbox,
        "policy = [\"lru\", \"j48-lru\"]\nwarmup = \"0%\"",
        "model = \"model.json\"",
    );
    let (stdout, stderr) = sandbox.exits(0, "run a.toml --format json");
    let output: Value = serde_json::from_str(&stdout).unwrap();
    let evaluation = sandbox.json("learn evaluate tuesday.log --model model.json");
    assert_eq!(
        output["classifiers"][0]["confusion"],
        evaluation["classifiers"][0]["confusion"]
    );
    assert!(output["runs"][1]["hits"].as_u64() > output["runs"][0]["hits"].as_u64());
    assert!(!stderr.contains("overlaps"), "{stderr}");
    let (_, stderr) = sandbox.exits(0, "run a.toml --trace monday.log");
    assert!(stderr.contains("overlaps the counted requests"), "{stderr}");
}

#[test]
fn a_model_that_does_not_fit_the_features_is_refused() {
    let sandbox = two_days();
    write_scenario(&sandbox, "policy = \"j48-lru\"", "model = \"model.json\"");
    let cases: [(&str, &[&str]); 3] = [
        ("--window 1h", &["its window is 1h", "learn.window"]),
        (
            "--features size,clients",
            &["needs `clients`", "learn.features"],
        ),
        (
            "--label weighted-sum --features size",
            &["predicts cache = 1"],
        ),
    ];
    for (flags, words) in cases {
        sandbox.ok(&format!("learn train monday.log {flags} --out model.json"));
        sandbox.refuses(
            "run a.toml",
            &[&["model.json", "does not fit"], words].concat(),
        );
    }
    for (column, cause) in [("type", "has other values"), ("colour", "is not a feature")] {
        sandbox.write("a.csv", format!("{column},revisit\nred,0\nblue,1\n"));
        sandbox.ok("learn train a.csv --out model.json");
        sandbox.refuses("run a.toml", &["does not fit", column, cause]);
    }
    sandbox.ok("learn train monday.log --out model.json");
    let common = "10.0.0.1 - - [01/Aug/1995:00:00:01 -0400] \"GET /a.html HTTP/1.0\" 200 100\n";
    sandbox.write("common.log", common.repeat(50));
    sandbox.refuses(
        "run a.toml --trace common.log",
        &["the trace has no retrieval times"],
    );
}

#[test]
fn a_policy_that_evicts_class_0_first_beats_lru_with_each_classifier() {
    let sandbox = two_days();
    let policies = "policy = [\"lru\", \"cart-lru\", \"mars-lru\", \"rf-lru\", \"ic-treenet-lru\", \"oracle-lru\"]";
    write_scenario(&sandbox, policies, "rf.trees = 10\ntreenet.trees = 30");
    let output = sandbox.json("run a.toml");
    let runs = output["runs"].as_array().unwrap();
    assert_eq!(runs.len(), 6);
    assert!(
        runs[1..]
            .iter()
            .all(|run| run["hits"].as_u64() > runs[0]["hits"].as_u64())
    );
}

#[test]
fn selection_in_a_scenario_sees_the_warm_up_only() {
    let sandbox = two_days();
    let learn = "features = [\"retrieval_time\", \"type\", \"timestamp\"]\nselect.search = \"pso\"";
    write_scenario(&sandbox, "policy = \"nb-lru\"\nwarmup = \"50%\"", learn);
    let selection = || sandbox.json("run a.toml")["classifiers"][0]["selection"].clone();
    let before = selection();
    assert_eq!(before["features"], json!(["type"]));
    sandbox.write(
        "tuesday.log",
        squid_log(1_000_086_400, 1500) + &squid_log(1_000_200_000, 1500),
    );
    assert_eq!(selection(), before);
    let (stdout, stderr) = sandbox.exits(0, "run a.toml");
    assert!(
        (stdout + &stderr).contains("the `pso` search chose for `nb`: type"),
        "{stderr}"
    );
}
