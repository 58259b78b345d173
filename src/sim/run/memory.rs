//! Estimates a run's memory, so that a sweep starts no more runs at once than fit.

use super::spec::{Run, TierSpec};
use crate::sim::tier::{PeerGroup, total_capacity};
use crate::trace::Trace;

const BYTES_PER_PEER: u64 = 600;
const BYTES_PER_NODE: u64 = 300;
const BYTES_PER_SUCCESSOR: u64 = 4;
const BYTES_PER_CACHE_ENTRY: u64 = 160;
const BYTES_PER_OBJECT: u64 = 40;

/// A rough estimate of the bytes that the run will take, not counting its trace.
pub(crate) fn estimate_memory(run: &Run) -> u64 {
    (run.tiers.iter().map(|tier| tier_memory(run.trace(), tier))).sum()
}

fn tier_memory(trace: &Trace, tier: &TierSpec) -> u64 {
    let (requests, objects) = (trace.len() as u64, trace.sizes().len() as u64);
    let peers = u64::from(tier.peer_count());
    // The median size is used rather than the mean, since many policies prefer small objects.
    let entries_that_fit = total_capacity(&tier.groups).0 / median_size(trace);
    let entries = entries_that_fit.min(requests).min(objects * peers);
    let nodes = peers * u64::from(tier.nodes_per_peer());
    let successors = u64::from(tier.settings.ring.successors);
    let policy_memory =
        |group: &PeerGroup| (group.policy).extra_memory(group.peers.into(), entries, requests);
    peers * BYTES_PER_PEER
        + nodes * (BYTES_PER_NODE + successors * BYTES_PER_SUCCESSOR)
        + entries * BYTES_PER_CACHE_ENTRY
        + objects * BYTES_PER_OBJECT
        + tier.groups.iter().map(policy_memory).sum::<u64>()
}

/// The median size of a sample of the objects, and at least one byte.
fn median_size(trace: &Trace) -> u64 {
    const SAMPLE: usize = 1000;
    let step = trace.sizes().len() / SAMPLE + 1;
    let mut sizes: Vec<_> = trace.sizes().iter().step_by(step).collect();
    sizes.sort_unstable();
    sizes.get(sizes.len() / 2).map_or(1, |size| size.0.max(1))
}
