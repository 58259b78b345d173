//! The ways in which a policy uses a classifier's scores.
//!
//! - `class_first.rs` has the class-first rule, which works with any ranked policy.
//! - `middle.rs` has middle insertion for LRU.
//! - `scores.rs` has the quantities that other rules put into a policy's own formula.
//! - `shadow.rs` runs the plain policy beside such a rule, to count the changed evictions.
//!
//! The rule `admit` is in `admission.rs`. A new rule gets a name in `rule.rs`, and a branch in the
//! `configure` function of each policy that supports it.

mod class_first;
mod middle;
mod scores;
mod shadow;

pub(super) use class_first::{ClassFirstOptions, ranked_builder};
pub(super) use middle::MiddleInsertion;
pub(super) use scores::{discounted_size, revisit_probability};
pub(super) use shadow::shadowed_builder;
