//! The GreedyDual family, in which an object's rank is the inflation value L plus the object's own
//! value.
//!
//! `greedy_dual.rs` has the shared algorithm, and `cost.rs` the cost of a miss. Each other file is
//! one policy. A new member of the family implements `ObjectValue`.

mod cost;
pub(super) mod gds;
pub(super) mod gdsf;
mod greedy_dual;
pub(super) mod lfu_da;
