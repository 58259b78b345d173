//! One run: its description, the checks before it starts, and the replay.
//!
//! A [`Run`] is a workload and a list of tiers. [`check`] finds what would stop it and what the
//! user should be warned of. [`simulate`] builds the tiers, from the one nearest to the origin to
//! the one that clients use, and drives the trace through them.

mod checks;
mod memory;
mod replay;
mod settings;
mod spec;

pub(crate) use checks::check;
pub(crate) use memory::estimate_memory;
pub(crate) use replay::{RunControl, simulate};
pub(crate) use settings::Settings;
pub(crate) use spec::{Run, TierSpec};
