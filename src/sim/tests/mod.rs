//! Tests of the simulation against naive models, worked examples and its own invariants.

mod causality;
mod checks;
mod churn;
mod hand_over;
mod invariants;
mod latency;
mod log;
mod naive;
mod schemes;
mod support;
mod tiers;
