//! End-to-end tests, which use the `coopcache` command and the public library as a user would.
//!
//! All modules form one test binary, because each binary has to link the whole library. Tests that
//! need the real traces are ignored by default. To run them too, set `COOPCACHE_TRACES` to the
//! folder of the traces and use `cargo test -- --include-ignored`.

#![allow(clippy::unwrap_used, reason = "a failed unwrap is a failed test")]

mod architecture;
mod experiments;
mod learn;
mod policies;
mod report;
mod ring;
mod support;
mod traces;
