//! The requests that a run replays.
//!
//! A [`Request`] is a small value. The engine reads requests in blocks from a [`RequestSource`],
//! which lends them as slices, so they can lie in memory or in a mapped file. A [`Workload`] is a trace together with the
//! derived data that all runs on that trace share.

mod shared;
mod source;

pub(crate) use shared::Workload;
pub(super) use source::{Request, RequestBlock, RequestSource, TraceSource};
