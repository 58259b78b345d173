//! The conclusions of a sweep, in sentences.
//!
//! A [`Finding`] is a title with sentences under it. `leader` names the best policy, `gain` divides
//! a gain between cooperation and the classifier, `target` gives the smallest capacity that reaches
//! a target, and `caveats` reports missing runs and explains symbols. A new finding gets a file
//! here, and a line in `html::page` and in `terminal::table`.

mod caveats;
mod finding;
mod gain;
mod leader;
mod target;

pub(super) use self::caveats::{missing_runs, symbol_notes};
pub(super) use self::finding::{Finding, Verbosity};
pub(super) use self::gain::gain;
pub(super) use self::leader::leader;
pub(super) use self::target::{format_goal, targets};
