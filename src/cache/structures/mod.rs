//! Containers that several policies can use.
//!
//! | Type | Holds |
//! |---|---|
//! | [`SlotQueue`] | A FIFO queue of slots in an array, whose next victims can be prefetched |
//! | [`SlotLists`] | Several doubly linked lists of slots |
//! | [`Segments`] | The same, with each object's size and each list's total |
//! | [`RandomSet`] | Slots that can be drawn at random |
//! | [`GhostLists`] | The keys and sizes of evicted objects |
//! | [`CountMinSketch`] | Approximate request counts |
//!
//! The queues that order objects by rank are in `order/`.

mod ghosts;
mod lists;
mod queue;
mod random_set;
mod segments;
mod sketch;

pub(super) use ghosts::GhostLists;
pub(super) use lists::SlotLists;
pub(super) use queue::SlotQueue;
pub(super) use random_set::RandomSet;
pub(super) use segments::Segments;
pub(super) use sketch::CountMinSketch;
