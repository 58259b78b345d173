//! Results folders: resuming, and never losing or mixing results.

use std::fs;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Duration;

use super::{SMALL, assert_same_folders, contents, ten_requests};
use crate::support::{Sandbox, quoted};

/// Long enough that it is still going when its first run is seen: 120 runs.
const LONG: &str = "run s.toml --set generate.requests=8000 --seed 1..15 --format json";

fn stored_runs(folder: &Path) -> usize {
    let files = fs::read_dir(folder.join("runs")).into_iter().flatten();
    files
        .filter(|it| it.as_ref().unwrap().path().extension().is_some())
        .count()
}

fn started(sandbox: &Sandbox) -> Child {
    let mut command = sandbox.command(&format!("{LONG} --out cut --jobs 1"));
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    while stored_runs(&sandbox.path("cut")) < 2 {
        assert!(
            child.try_wait().unwrap().is_none(),
            "it ended before it stored a run"
        );
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn a_sweep_that_is_killed_resumes_to_the_unbroken_results() {
    let sandbox = Sandbox::new();
    let mut child = started(sandbox.write("s.toml", SMALL));
    child.kill().unwrap();
    child.wait().unwrap();
    let done = stored_runs(&sandbox.path("cut"));
    assert!(done < 120, "it was not killed midway");
    sandbox.write("cut/runs/.partial-x", "{\"format");

    let (resumed, said) = sandbox.exits(0, &format!("{LONG} --out cut"));
    assert!(
        said.contains(&format!("resuming: {done} of 120 runs")),
        "{said}"
    );
    assert!(said.contains(&format!("{} run", 120 - done)), "{said}");
    assert!(resumed == sandbox.ok(&format!("{LONG} --out whole")));
    assert_same_folders(&sandbox.path("cut"), &sandbox.path("whole"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_sweep_and_says_how_to_resume() {
    let sandbox = Sandbox::new();
    let child = started(sandbox.write("s.toml", SMALL));
    let signal = format!("kill -INT {}", child.id());
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    let output = child.wait_with_output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(130), "{said}");
    let stored = stored_runs(&sandbox.path("cut"));
    assert!(
        said.contains(&format!("{stored} runs stored; give the same command")),
        "{said}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_stops_a_sweep_which_then_resumes() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", SMALL).ok("run s.toml --out whole");
    sandbox.ok("run s.toml --out full --shard 1/8");
    fs::remove_file(sandbox.path("full/runs/000001.json")).unwrap();
    fs::remove_file(sandbox.path("full/timings.csv")).unwrap();
    std::os::unix::fs::symlink("/dev/full", sandbox.path("full/timings.csv")).unwrap();
    let (printed, said) = sandbox.exits(1, "run s.toml --out full");
    assert!(
        printed.is_empty() && said.contains("No space left") && said.contains("to resume"),
        "{said}"
    );
    fs::remove_file(sandbox.path("full/timings.csv")).unwrap();
    sandbox.ok("run s.toml --out full");
    assert_same_folders(&sandbox.path("full"), &sandbox.path("whole"));
}

#[test]
fn a_damaged_run_is_named_and_run_again() {
    let sandbox = Sandbox::new();
    let whole = sandbox.write("s.toml", SMALL).ok("run s.toml --out out");
    let third = sandbox.read("out/runs/000003.json");
    sandbox
        .write("out/runs/000003.json", &third[..100])
        .write("out/runs/000004.json", &third);
    let (again, said) = sandbox.exits(0, "run s.toml --out out");
    assert!(
        said.contains("000003.json is not used: the file is damaged"),
        "{said}"
    );
    assert!(
        said.contains("000004.json is not used") && said.contains("6 of 8 runs"),
        "{said}"
    );
    assert_eq!(again, whole);
}

#[test]
fn the_results_of_another_sweep_are_kept_unless_told_otherwise() {
    let sandbox = Sandbox::new();
    let run = "run --trace t.csv --capacity 200B --out out";
    sandbox
        .write("t.csv", ten_requests())
        .write("out/notes.txt", "mine")
        .ok(run);
    let before = contents(&sandbox.path("out"));
    sandbox.refuses(
        &format!("{run} --policy lru"),
        &["another scenario", "--overwrite"],
    );
    sandbox.refuses(&format!("{run} --warmup 10%"), &["another scenario"]);
    sandbox.refuses(
        &format!("{run} --warmup 10% --dry-run"),
        &["another scenario"],
    );
    sandbox.write("t.csv", ten_requests().replace("/d,100", "/d,101"));
    sandbox.refuses(run, &["another trace", "--overwrite"]);
    assert!(contents(&sandbox.path("out")) == before);

    sandbox.ok(&format!("{run} --policy lru --overwrite"));
    sandbox
        .write("fresh/notes.txt", "mine")
        .ok("run --trace t.csv --capacity 200B --policy lru --out fresh");
    assert_same_folders(&sandbox.path("out"), &sandbox.path("fresh"));

    sandbox.write("other/results.csv", "mine");
    sandbox.refuses(
        "run --trace t.csv --capacity 1kB --out other",
        &["results.csv", "--overwrite"],
    );
}

#[test]
fn a_sweep_resumes_when_its_trace_has_moved_or_its_target_has_changed() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a/t.csv", ten_requests())
        .write("b/t.csv", ten_requests());
    sandbox.ok("run --trace a/t.csv --capacity 200B --out out");
    let (_, said) = sandbox.exits(
        0,
        "run --trace b/t.csv --capacity 200B --target-hit-ratio 9% --out out",
    );
    assert!(said.contains("resuming: 4 of 4 runs"), "{said}");
}

#[test]
fn the_resolved_scenario_is_the_same_sweep() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", ten_requests()).write(
        "s.toml",
        r#"
        warmup = ["10%", "20%"]
        policy = "lru"
        total_capacity = "50%..100% by 50%"
        peers = 2
        seed = 18446744073709551615
        cooperation = "directory"
        copy_on_peer_hit = [true, false]
        group = [{ peers = 1, policy = ["gds", "fifo"] }]
        trace = { path = "t.csv", until = ["none", "8s"] }
        generate = { requests = 100, name = "tiny" }
        [network]
        "#,
    );
    let first = sandbox.ok("run s.toml --out out --format json");
    let (again, said) = sandbox.exits(0, "run out/resolved.toml --out out --format json");
    assert!(said.contains("resuming: 48 of 48 runs"), "{said}");
    assert!(again == first);
}

#[test]
fn report_redraws_what_run_wrote_without_the_trace() {
    let sandbox = Sandbox::new();
    let run = "run --trace t.csv --capacity 100B,200B";
    let printed = sandbox.write("t.csv", ten_requests()).ok(run);
    let (stored, said) = sandbox.exits(0, &format!("{run} --out out"));
    assert_eq!(stored, printed);
    assert!(said.ends_with("report.html\n"), "{said}");
    let before = contents(&sandbox.path("out"));
    fs::remove_file(sandbox.path("t.csv")).unwrap();
    fs::remove_file(sandbox.path("out/report.html")).unwrap();
    assert_eq!(sandbox.ok("report out"), printed);
    assert!(contents(&sandbox.path("out")) == before);
    sandbox.refuses("report .", &["holds no results"]);
    sandbox.write("out/manifest.json", r#"{"format_version": 2}"#);
    sandbox.refuses("report out", &["manifest.json", "newer coopcache"]);
}

#[test]
fn a_folder_and_a_scenario_of_version_1_open_whole() {
    let sandbox = Sandbox::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/folder-v1");
    for (name, content) in contents(&fixture) {
        sandbox.write(&format!("old/{name}"), content);
    }
    let stored = sandbox.json("report old");
    let rerun = sandbox.json(&format!("run {}", quoted(&fixture.join("resolved.toml"))));
    assert_eq!(stored["partial"], false);
    assert_eq!(super::column(&stored, "policy"), "lru nb-lru");
    assert_eq!(stored["classifiers"][0]["name"], "nb");
    assert_eq!(
        super::column(&stored, "hits"),
        super::column(&rerun, "hits")
    );
}
