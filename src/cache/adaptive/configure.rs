//! The parameters of `adaptive`, and the wrapper that builds the policy at its first use.

use super::policy::{Adaptive, Objective};
use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::config::CacheConfig;
use crate::cache::hand_over::HandOver;
use crate::cache::hooks::PolicyHooks;
use crate::cache::options::Options;
use crate::cache::policy::Policy;
use crate::cache::slot::Slot;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let summary = "the ratio to raise: hits or bytes";
    let objective = options.get("objective", Objective::Hits, summary)?;
    Ok(configure_for(objective, options))
}

pub(in crate::cache) fn configure_bytes(options: &mut Options) -> Result<Builder> {
    Ok(configure_for(Objective::Bytes, options))
}

fn configure_for(objective: Objective, options: &mut Options) -> Builder {
    options.properties.hands_over = true;
    options.properties.extra_memory = Some(estimate_memory);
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
    policy: Option<Box<Adaptive>>,
}

impl LazyAdaptive {
    #[inline]
    fn policy(&mut self) -> &mut Adaptive {
        self.policy
            .get_or_insert_with(|| Adaptive::new(self.objective, &self.config))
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
        self.policy.as_deref().map_or(Some(0), Adaptive::held)
    }
}

impl PolicyHooks for LazyAdaptive {
    fn as_hand_over(&mut self) -> Option<&mut dyn HandOver> {
        Some(self.policy())
    }
}
