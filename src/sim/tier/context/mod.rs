//! The [`Context`] through which a scheme sees a tier and acts on it.
//!
//! A scheme can call the methods that are marked `pub(in crate::sim)`. Those methods draw the
//! delays, schedule the events and do all the counting. The fields, which include the counters,
//! are visible only inside the `tier` module.
//!
//! | File | A scheme uses it to |
//! |---|---|
//! | `state.rs` | Read the time, the peers and their caches |
//! | `messages.rs` | Send a message, wait, or set a timer |
//! | `lookups.rs` | Look up a key on the ring, or route a message to its owner |
//! | `caches.rs` | Serve an object from a peer's cache, or store it there |
//! | `transfers.rs` | Ask a peer for an object, and transfer the object |
//! | `upstream.rs` | Ask the parent tier or the origin |

mod caches;
mod lookups;
mod messages;
mod state;
mod transfers;
mod upstream;

pub(in crate::sim) use state::Context;
pub(in crate::sim) use transfers::Referral;
