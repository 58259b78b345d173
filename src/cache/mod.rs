//! One cache: byte accounting and replacement policies.
//!
//! A [`Cache`] knows which objects it holds and how many bytes they take. A [`Policy`] sees them
//! only as [`Slot`]s and decides which leaves next. The [`Registry`] turns a name such as
//! `j48-gds:cost=packets` into a [`PolicySpec`], from which each peer's cache is built.

mod access;
mod adaptive;
mod admission;
mod catalog;
mod classic;
mod config;
mod entries;
mod greedy;
mod hand_over;
mod hooks;
mod index;
mod learned;
mod modern;
mod offline;
mod order;
mod policy;
mod prefetch;
mod slot;
mod store;
mod structures;

pub use crate::deprecated::cache::*;
pub use access::{Access, Requests};
pub(crate) use catalog::Parameter;
pub use catalog::{Builder, Options, PolicySpec, Registry};
pub use config::CacheConfig;
pub(crate) use entries::CacheCounters;
pub use entries::Stored;
pub(crate) use hand_over::{Acquisition, HandOverCache, ObjectRecord, Quote, Released};
pub(crate) use index::SharedIndex;
pub use policy::Policy;
pub(crate) use prefetch::Prefetcher;
pub use slot::{Slot, SlotTable};
pub use store::Cache;

#[cfg(test)]
mod tests;
