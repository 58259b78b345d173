//! The engine, which runs one tier under one scheme.
//!
//! The engine merges arriving requests with the tier's event queue; events that are due by a
//! request's time come before that request. A step of a request that takes no time is taken at
//! once, so without delays a request never touches the queue.
//!
//! | File | Holds |
//! |---|---|
//! | `requests.rs` | The path of a request, from its arrival to its completion |
//! | `dispatch.rs` | What each event does |
//! | `lifecycle.rs` | Building a tier, and the [`Tier`](super::Tier) methods that drive it |

mod dispatch;
mod lifecycle;
mod requests;

pub(in crate::sim) use lifecycle::build_tier;
