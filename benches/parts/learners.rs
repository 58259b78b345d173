//! Benchmarks of training and scoring, each of which runs a whole command on one thread.
//!
//! Every figure includes the time to read the trace. The `lru` row shows what a run costs without a
//! classifier.

use std::process::Command;

use divan::Bencher;
use tempfile::TempDir;

fn run_coopcache(folder: &TempDir, arguments: &str) {
    let output = Command::new(env!("CARGO_BIN_EXE_coopcache"))
        .args(arguments.split(' '))
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

/// Generates the trace `a.cct` in a new folder, with ten times as many requests as objects.
fn generate_trace(requests: usize, flags: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let size = format!("--requests {requests} --objects {}", requests / 10);
    run_coopcache(
        &folder,
        &format!("trace generate {size} {flags} --out a.cct"),
    );
    folder
}

#[divan::bench(args = ["nb", "j48", "cart", "mars", "rf", "treenet"], sample_count = 3, sample_size = 1)]
fn training(bencher: Bencher, learner: &str) {
    const ROWS: usize = 100_000;
    let folder = generate_trace(ROWS, "--zipf 0.8");
    let command = format!("learn train a.cct --classifier {learner} --jobs 1");
    bencher
        .counter(ROWS)
        .bench_local(|| run_coopcache(&folder, &command));
}

#[divan::bench(args = ["lru", "oracle-lru", "nb-lru", "j48-lru"], sample_count = 3, sample_size = 1)]
fn scoring(bencher: Bencher, policy: &str) {
    const REQUESTS: usize = 10_000_000;
    let folder = generate_trace(REQUESTS, "--zipf 0.8 --plain --clients 0");
    let command = format!("run --trace a.cct --policy {policy} --capacity 1GiB --jobs 1");
    bencher
        .counter(REQUESTS)
        .bench_local(|| run_coopcache(&folder, &command));
}
