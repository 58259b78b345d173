//! Benchmarks of the simulator's parts, one module for each. Run them with `cargo bench -- FILTER`.
//!
//! `benches/speed.py` times whole runs against libCacheSim and against a release.

#![allow(clippy::unwrap_used, reason = "a failed unwrap is a failed benchmark")]

#[cfg(target_os = "linux")]
#[path = "../../src/allocator.rs"]
mod allocator;
mod learners;
mod parsing;
mod policies;
mod ring;

fn main() {
    divan::main();
}
