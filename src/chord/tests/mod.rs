//! Tests of routing and stabilisation against the naive implementation in `textbook.rs`.

mod routing;
mod stabilization;
mod textbook;
