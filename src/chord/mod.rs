//! Chord (Stoica et al. 2003): identifiers, fingers, lookup and stabilisation. It knows nothing
//! of caches.
//!
//! A [`Layout`] places nodes and keys on the circle. A [`Ring`] holds each node's tables. The
//! [`Protocol`] keeps those tables up by messages, over a [`Transport`] that its user provides.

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
