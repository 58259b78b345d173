//! Churn: which peers join, leave and crash, and when.
//!
//! [`Settings`] is the `[churn]` table, and [`ChurnSchedule`] draws the changes from it. The tier
//! applies them in `membership.rs`.

mod schedule;
mod settings;

pub(super) use schedule::{ChurnSchedule, ChurnTimer};
pub(in crate::sim) use settings::{ChurnAction, Restart, ScriptedEvent, Settings};
