//! The small commands, and how `run` behaves in a shell.

use std::process::Stdio;

use super::{SMALL, runs, ten_requests};
use crate::support::Sandbox;

#[test]
fn init_writes_the_built_in_example_and_keeps_a_file_that_exists() {
    let sandbox = Sandbox::new();
    sandbox.ok("init");
    let flags = "--set generate.requests=3000 --capacity 1MiB";
    assert_eq!(
        sandbox.ok(&format!("run scenario.toml {flags}")),
        sandbox.ok(&format!("run {flags}"))
    );
    sandbox
        .write("scenario.toml", "mine")
        .refuses("init", &["exists already", "--overwrite"]);
    assert_eq!(sandbox.read("scenario.toml"), "mine");
}

#[test]
fn every_listed_policy_runs_under_every_listed_scheme() {
    let sandbox = Sandbox::new();
    let list = sandbox.json("list");
    let names = |kind: &str| -> Vec<&str> {
        list[kind]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["name"].as_str().unwrap())
            .collect()
    };
    let schemes = names("schemes");
    let mut policies = names("policies").join(",");
    policies.extend(
        names("classifiers")
            .iter()
            .map(|name| format!(",{name}-lru")),
    );
    let results = sandbox.write("s.toml", SMALL).json(&format!(
        "run s.toml --policy {policies} --cooperation {} --capacity 256KiB --set learn.max_rows=200",
        schemes.join(",")
    ));
    assert_eq!(
        runs(&results).len(),
        policies.split(',').count() * schemes.len()
    );
    for run in runs(&results) {
        let ratio = |key: &str| run[key].as_f64().unwrap();
        assert!(
            ratio("hit_ratio") > 0.0 && ratio("hit_ratio") <= ratio("ceiling_hit_ratio"),
            "{run}"
        );
    }
    let table = sandbox.ok("list");
    assert!(
        names("formats")
            .iter()
            .chain(&schemes)
            .all(|name| table.contains(name))
    );
}

#[test]
fn a_closed_pipe_is_not_an_error_and_the_report_is_still_written() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", SMALL);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = sandbox.command("run s.toml --out out --format json -v");
    let status = command
        .stderr(Stdio::from(writer.try_clone().unwrap()))
        .stdout(writer)
        .status();
    assert_eq!(status.unwrap().code(), Some(0));
    assert!(sandbox.path("out/report.html").exists());
}

#[test]
fn the_log_follows_one_request_and_does_not_change_the_results() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", ten_requests());
    let run = "run --trace t.csv --policy lru --peers 2 --capacity 200B --cooperation directory";
    let (printed, log) = sandbox.exits(0, &format!("{run} --follow 7"));
    assert_eq!(printed, sandbox.ok(run));
    let steps: Vec<_> = log
        .lines()
        .filter(|line| line.contains("request="))
        .collect();
    assert!(
        steps.len() > 1 && steps.iter().all(|step| step.contains("request=7")),
        "{log}"
    );
    assert!(
        sandbox
            .exits(0, &format!("{run} -vvv"))
            .1
            .contains("request=9")
    );
    sandbox.refuses(&format!("{run} --follow 10"), &["--follow", "0 to 9"]);
}

#[test]
fn escape_codes_in_a_name_never_reach_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", format!("{SMALL}name = \"a\\u001b[2Jb\""));
    for flags in [
        "-v",
        "--format csv",
        "--format json",
        "--dry-run --format json",
        "--policy '\u{1b}[2J'",
    ] {
        let output = sandbox.run(&format!("run s.toml {flags}"));
        assert!(
            ![output.stdout, output.stderr].concat().contains(&0x1b),
            "{flags}"
        );
    }
}

#[test]
fn help_has_examples_and_obeys_no_color() {
    let sandbox = Sandbox::new();
    let help = |variables: &[(&str, &str)]| {
        let mut command = sandbox.command("run --help");
        command
            .env_clear()
            .env("CLICOLOR_FORCE", "1")
            .envs(variables.iter().copied());
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    };
    assert!(help(&[]).contains('\u{1b}'));
    let plain = help(&[("NO_COLOR", "1")]);
    assert!(!plain.contains('\u{1b}') && plain.contains("Examples:"));
}

#[test]
fn completions_include_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            Sandbox::new()
                .ok(&format!("completions {shell}"))
                .contains("total-capacity")
        );
    }
}
