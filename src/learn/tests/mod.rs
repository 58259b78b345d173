//! Tests that span several files of `learn`.

mod evaluation;
mod features;
mod learners;
mod prediction;
mod workload;
