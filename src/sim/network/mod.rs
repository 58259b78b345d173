//! Delays, bandwidth and the transport of messages between the peers of a tier.
//!
//! [`Network`] joins a tier's event queue, its [`Delays`] and its message counters, and carries
//! the messages of the Chord protocol too. [`Uplinks`] models the time that objects take to leave
//! a peer. [`Settings`] is the `[network]` table; without that table nothing takes time.

mod bandwidth;
mod delays;
mod matrix;
mod settings;
mod transport;
mod uplink;

pub(crate) use delays::{Delays, draw_exponential};
pub(super) use matrix::DelayMatrix;
pub(crate) use settings::{Distribution, Settings};
pub(crate) use transport::Network;
pub(super) use uplink::{UplinkEvent, Uplinks};
