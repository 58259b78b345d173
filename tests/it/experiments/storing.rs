//! Results folders: resuming, and never losing or mixing results.

use std::fs;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Duration;

use super::{SMALL, assert_same_folders, contents, ten_requests};
use crate::support::{Sandbox, quoted};

/// A sweep of 120 runs, which is still in progress when its first runs have been stored.
const LONG: &str = "run s.toml --set generate.requests=8000 --seed 1..15 --format json";

fn stored_run_count(folder: &Path) -> usize {
    let files = fs::read_dir(folder.join("runs")).into_iter().flatten();
    files
        .filter(|entry| entry.as_ref().unwrap().path().extension().is_some())
        .count()
}

/// Starts the [`LONG`] sweep in the folder `cut`, and waits until two of its runs are stored.
fn start_long_sweep(sandbox: &Sandbox) -> Child {
    let mut command = sandbox.command(&format!("{LONG} --out cut --jobs 1"));
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    while stored_run_count(&sandbox.path("cut")) < 2 {
        assert!(
            child.try_wait().unwrap().is_none(),
            "the sweep ended before it stored a run"
        );
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn a_sweep_that_is_killed_resumes_and_gives_the_results_of_an_uninterrupted_one() {
    let sandbox = Sandbox::new();
    let mut child = start_long_sweep(sandbox.write("s.toml", SMALL));
    child.kill().unwrap();
    child.wait().unwrap();
    let done = stored_run_count(&sandbox.path("cut"));
    assert!(done < 120, "the sweep finished before it was killed");
    sandbox.write("cut/runs/.partial-x", "{\"format");

    let (resumed, stderr) = sandbox.exits(0, &format!("{LONG} --out cut"));
    assert!(
        stderr.contains(&format!("resuming: {done} of 120 runs")),
        "{stderr}"
    );
    assert!(stderr.contains(&format!("{} run", 120 - done)), "{stderr}");
    assert!(resumed == sandbox.ok(&format!("{LONG} --out whole")));
    assert_same_folders(&sandbox.path("cut"), &sandbox.path("whole"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_sweep_and_says_how_to_resume() {
    let sandbox = Sandbox::new();
    let child = start_long_sweep(sandbox.write("s.toml", SMALL));
    let signal = format!("kill -INT {}", child.id());
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(130), "{stderr}");
    let stored = stored_run_count(&sandbox.path("cut"));
    assert!(
        stderr.contains(&format!("{stored} runs stored; give the same command")),
        "{stderr}"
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
    let (printed, stderr) = sandbox.exits(1, "run s.toml --out full");
    assert!(
        printed.is_empty() && stderr.contains("No space left") && stderr.contains("to resume"),
        "{stderr}"
    );
    fs::remove_file(sandbox.path("full/timings.csv")).unwrap();
    sandbox.ok("run s.toml --out full");
    assert_same_folders(&sandbox.path("full"), &sandbox.path("whole"));
}

#[test]
fn a_damaged_run_gets_a_notice_and_is_run_again() {
    let sandbox = Sandbox::new();
    let whole = sandbox.write("s.toml", SMALL).ok("run s.toml --out out");
    let third = sandbox.read("out/runs/000003.json");
    sandbox
        .write("out/runs/000003.json", &third[..100])
        .write("out/runs/000004.json", &third);
    let (again, stderr) = sandbox.exits(0, "run s.toml --out out");
    assert!(
        stderr.contains("000003.json is not used: the file is damaged"),
        "{stderr}"
    );
    assert!(
        stderr.contains("000004.json is not used") && stderr.contains("6 of 8 runs"),
        "{stderr}"
    );
    assert_eq!(again, whole);
}

#[test]
fn the_results_of_another_sweep_are_kept_unless_overwrite_is_given() {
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
    let (_, stderr) = sandbox.exits(
        0,
        "run --trace b/t.csv --capacity 200B --target-hit-ratio 9% --out out",
    );
    assert!(stderr.contains("resuming: 4 of 4 runs"), "{stderr}");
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
    let (again, stderr) = sandbox.exits(0, "run out/resolved.toml --out out --format json");
    assert!(stderr.contains("resuming: 48 of 48 runs"), "{stderr}");
    assert!(again == first);
}

#[test]
fn report_rewrites_the_outputs_without_the_trace() {
    let sandbox = Sandbox::new();
    let run = "run --trace t.csv --capacity 100B,200B";
    let printed = sandbox.write("t.csv", ten_requests()).ok(run);
    let (stored, stderr) = sandbox.exits(0, &format!("{run} --out out"));
    assert_eq!(stored, printed);
    assert!(stderr.ends_with("report.html\n"), "{stderr}");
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
