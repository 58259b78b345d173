//! One cache: byte accounting, admission and replacement policies.
//!
//! A [`Cache`] knows which objects it holds and how many bytes they take. Its [`Policy`] sees each
//! request as an [`Access`] and each cached object as a [`Slot`], and decides which object to
//! evict. The [`Registry`] turns a name such as `gdsf:cost=packets` into a [`PolicySpec`], from
//! which any number of caches can be built.
//!
//! This program replays a generated trace through one cache. To simulate several peers, use
//! [`experiment`](crate::experiment).
//!
//! ```
//! use coopcache::cache::{Cache, CacheConfig, Registry, Requests};
//! use coopcache::trace::{GeneratorSettings, generate};
//!
//! let mut settings = GeneratorSettings::default();
//! settings.requests = 5_000;
//! let trace = generate(&settings, 1)?.trace;
//! let requests = Requests::new(&trace);
//!
//! let policy = Registry::default().policy("gdsf:cost=packets")?;
//! let mut cache = Cache::new(&policy, CacheConfig::new("4MiB".parse()?));
//! let mut hits = 0;
//! for position in 0..trace.len() {
//!     let access = requests.at(position);
//!     if cache.hit(&access) {
//!         hits += 1;
//!     } else {
//!         cache.store(&access, |_victim| {});
//!     }
//! }
//! cache.audit()?;
//! assert!(hits > 0 && cache.used() <= "4MiB".parse()?);
//! # Ok::<(), coopcache::Error>(())
//! ```
//!
//! # Adding a policy
//!
//! From outside the crate, implement [`Policy`] and call [`Registry::register`] with a function
//! that reads the policy's [`Options`] and returns a [`Builder`]. `examples/lru_k.rs` does this.
//!
//! Inside the crate, a policy is one file with such a `configure` function in the folder of its
//! family, one line in `catalog/builtin.rs`, and its rows in `docs/policies.md`. The conformance
//! tests then cover it. A policy that evicts the lowest value of a formula only needs a `Rank`
//! (see `order/`), which also gives it a form that uses a classifier.
//!
//! # Files
//!
//! Each row uses only the rows above it.
//!
//! | Files | Purpose |
//! |---|---|
//! | `access`, `slot`, `policy`, `index`, `config` | What a policy sees and implements, and the index from objects to slots |
//! | `entries`, `admission` | The cached objects with the eviction loop, and the checks that come before the policy |
//! | `hand_over/`, `hooks` | Optional parts of built-in policies: giving objects to other peers, and prefetch hints |
//! | `rule`, `options`, `builder` | Reading a policy's parameters, and building the policy |
//! | `structures/`, `order/`, `learned/` | Parts that policies share: containers, priority queues, and ways to use a classifier |
//! | `classic/`, `greedy/`, `modern/`, `offline/`, `adaptive/` | The policies, by family |
//! | `catalog/` | The registry, and the grammar of policy names |
//! | `store`, `prefetch` | [`Cache`] itself, and prefetching for the many caches of a ring |

mod access;
mod adaptive;
mod admission;
mod builder;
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
mod options;
mod order;
mod policy;
mod prefetch;
mod rule;
mod slot;
mod store;
mod structures;

pub use crate::deprecated::cache::*;
pub use access::{Access, Requests};
pub use builder::Builder;
pub use catalog::{PolicySpec, Registry};
pub use config::CacheConfig;
pub(crate) use entries::CacheCounters;
pub use entries::Stored;
pub(crate) use hand_over::{Acquisition, HandOverCache, ObjectRecord, Quote, Released};
pub(crate) use index::SharedIndex;
pub use options::Options;
pub(crate) use options::Parameter;
pub use policy::Policy;
pub(crate) use prefetch::Prefetcher;
pub use slot::{Slot, SlotTable};
pub use store::Cache;

#[cfg(test)]
mod tests;
