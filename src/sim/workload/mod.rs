//! The requests that a run replays.
//!
//! A [`Request`] is a small value. The engine reads requests in blocks from a [`RequestSource`],
//! so it does not depend on how a trace is stored. A [`Workload`] is a trace together with the
//! derived data that all runs on that trace share.

mod shared;
mod source;

pub(crate) use shared::Workload;
pub(super) use source::{Request, RequestBlock, RequestSource, TraceSource};
