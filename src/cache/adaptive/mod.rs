//! `adaptive`: keeps the objects that are expected to earn most for the space and the time that
//! they take. docs/adaptive.md has the method, the designs that lost and the results.
//!
//! The expectation comes from a survival model ([`hazard`]) of a request's [`features`], which
//! the [`learner`] fits while it runs to a sample of past requests ([`samples`]). The [`keeper`]
//! values an object at each request and again whenever its age doubles, and files it by value
//! ([`shelves`]). The cheapest leaves first, and a newcomer is stored only if it is worth more
//! than all that it would push out. [`hand_over`] has what it does in a ring.

mod features;
mod ghosts;
mod groups;
mod hand_over;
mod hazard;
mod keeper;
mod learner;
mod math;
mod reviews;
mod samples;
mod shelves;

#[cfg(test)]
mod tests;

use super::hand_over::HandOver;
use super::hooks::PolicyHooks;
use super::{Access, Builder, CacheConfig, Options, Policy, Slot};
use crate::Result;
use crate::base::names::choice;
use keeper::Keeper;

choice! {
    /// The ratio that is to be raised.
    enum Objective: "objective" {
        Hits = "hits",
        Bytes = "bytes",
    }
}

pub(super) fn configure(options: &mut Options) -> Result<Builder> {
    let summary = "the ratio to raise: hits or bytes";
    let objective = options.get("objective", Objective::Hits, summary)?;
    Ok(configure_for(objective, options))
}

pub(super) fn configure_bytes(options: &mut Options) -> Result<Builder> {
    Ok(configure_for(Objective::Bytes, options))
}

fn configure_for(objective: Objective, options: &mut Options) -> Builder {
    options.declare_hand_over();
    options.declare_extra_memory(estimate_memory);
    Builder::with_hooks(move |config| LazyAdaptive {
        objective,
        config: *config,
        policy: None,
    })
}

/// Each cache that has seen a request has tables of its own, and tracks more objects than it holds.
/// A request involves at most two caches.
fn estimate_memory(caches: u64, entries: u64, requests: u64) -> u64 {
    const BYTES_PER_CACHE: u64 = 8_000;
    const TRACKED_PER_CACHE: u64 = 16_384;
    const TRACKED_PER_ENTRY: u64 = 4;
    const BYTES_PER_TRACKED: u64 = 128;
    let tracked = caches * TRACKED_PER_CACHE + entries * TRACKED_PER_ENTRY;
    caches.min(2 * requests) * BYTES_PER_CACHE + tracked.min(2 * requests) * BYTES_PER_TRACKED
}

/// Builds the policy when it is first used, because many peers of a large ring see no request.
#[derive(Debug)]
struct LazyAdaptive {
    objective: Objective,
    config: CacheConfig,
    policy: Option<Box<Keeper>>,
}

impl LazyAdaptive {
    #[inline]
    fn policy(&mut self) -> &mut Keeper {
        self.policy
            .get_or_insert_with(|| Keeper::new(self.objective, &self.config))
    }
}

impl Policy for LazyAdaptive {
    fn admit(&mut self, access: &Access) -> bool {
        self.policy().admit(access)
    }

    fn insert(&mut self, slot: Slot, access: &Access) {
        self.policy().insert(slot, access);
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.policy().hit(slot, access);
    }

    fn evict(&mut self, access: &Access) -> Slot {
        self.policy().evict(access)
    }

    fn remove(&mut self, slot: Slot) {
        self.policy().remove(slot);
    }

    fn held(&self) -> Option<usize> {
        Some(
            self.policy
                .as_ref()
                .map_or(0, |policy| policy.shelves.count()),
        )
    }
}

impl PolicyHooks for LazyAdaptive {
    fn as_hand_over(&mut self) -> Option<&mut dyn HandOver> {
        Some(self.policy())
    }
}
