//! The Chord distributed hash table (Stoica et al. 2003): identifiers, fingers, lookups and
//! stabilisation. This module knows nothing about caches.
//!
//! There are three main types, and each builds on the one before it:
//!
//! - A [`Layout`] places [`Node`]s and [`RingKey`]s on the identifier circle. A peer runs one node,
//!   or several virtual nodes.
//! - A [`Ring`] holds every node's routing tables: its predecessor, successor list and fingers. If
//!   no node ever joins or departs, the ring alone can route a lookup.
//! - A [`Protocol`] maintains those tables by messages while nodes join, leave and crash. Its caller
//!   supplies the clock and the network as a [`Transport`], and acts on the [`Notification`]s that
//!   it returns.
//!
//! | File | Holds |
//! |---|---|
//! | `id.rs` | 160-bit SHA-1 identifiers |
//! | `layout.rs` | The order of nodes and keys on the circle |
//! | `ring.rs` | The routing tables, and routing when they are correct |
//! | `lookup.rs` | The state of one iterative lookup, which routes around failed nodes |
//! | `protocol/` | Messages, timers and their handlers; a new kind of message goes here |
//! | `settings.rs` | The `[ring]` table of a scenario |
//!
//! A change to how the next hop is chosen goes in both `Ring::next_hop`, for correct tables, and
//! `Lookup::next_hop`, for tables that name failed nodes. The tests hold both against a textbook
//! implementation.

mod id;
mod layout;
mod lookup;
mod protocol;
mod ring;
mod settings;
#[cfg(test)]
mod tests;

pub(crate) use id::Id;
pub(crate) use layout::{Layout, Node, RingKey};
pub(crate) use protocol::{
    LookupFailure, LookupResult, MaintenanceTask, Message, MessageCost, Notification, Protocol,
    Transport,
};
pub(crate) use ring::Ring;
pub(crate) use settings::{MAX_NODES, Settings};
