//! Hand-over: a peer gives an object that it cannot keep to a peer whose space is cheaper.
//!
//! A policy takes part by implementing [`HandOver`] (`policy.rs`), which puts a [`Priority`] on an
//! object and on the cache's space. A cooperation scheme works with a [`HandOverCache`]
//! (`cache.rs`), which makes the decisions that are the same for all policies. The scheme only
//! carries [`ObjectRecord`]s (`record.rs`) and [`Quote`]s (`quote.rs`) between peers, and counts
//! the messages. A peer knows nothing else about the other peers.
//!
//! One hand-over takes these steps:
//!
//! 1. [`HandOverCache::store`] returns the records of the objects that it evicted or declined.
//! 2. [`HandOverCache::choose_receiver`] picks the cheapest peer among the quotes received.
//! 3. That peer decides with [`HandOverCache::accepts`], and answers with a new quote.
//! 4. When the object arrives, that peer stores it as an [`Acquisition::HandOver`].
//!
//! A policy can also share the history of objects. Its peers then keep a Lamport clock, so that an
//! age means the same at each of them, and the history of an object that no peer caches is kept
//! for the next peer that requests the object.

mod cache;
mod policy;
mod quote;
mod record;

pub(crate) use cache::{HandOverCache, Released};
pub(crate) use policy::Acquisition;
pub(super) use policy::{Admission, HandOver};
pub(crate) use quote::Quote;
pub(super) use quote::{PRIORITY_STEPS_PER_DOUBLING, Priority, QuoteTable, priority_from_log2};
pub(super) use record::ObjectHistory;
pub(crate) use record::ObjectRecord;
