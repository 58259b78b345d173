//! Tests of the `learn` commands, and of classifiers inside a scenario.

mod commands;
mod logs;
mod models;
mod tables;
