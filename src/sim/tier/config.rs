//! The inputs from which a tier is built.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use super::churn;
use super::router::Mapping;
use crate::base::ids::PeerId;
use crate::base::score::Score;
use crate::cache::PolicySpec;
use crate::sim::metrics::Timeline;
use crate::sim::network;
use crate::sim::workload::Workload;
use crate::trace::Trace;
use crate::{Bytes, Share, Span, chord};

/// The maximum number of peers in a tier.
pub(crate) const MAX_PEERS: u32 = 1_000_000;

/// Peers that have the same capacity and policy.
#[derive(Clone, Debug)]
pub(crate) struct PeerGroup<'a> {
    pub peers: u32,
    /// The capacity of each peer.
    pub capacity: Bytes,
    pub policy: PolicySpec,
    /// The classifier's score for each request of the trace, if the policy has a classifier.
    pub scores: Option<&'a [Score]>,
}

/// Everything about a tier that stays the same during a run, except its scheme and its upstream.
#[derive(Clone, Debug)]
pub(in crate::sim) struct TierConfig<'a> {
    pub workload: &'a Workload,
    pub timeline: Timeline,
    /// The peers are numbered through the groups in order.
    pub groups: Vec<PeerGroup<'a>>,
    /// The share of each peer's capacity that is set aside for the peer's own clients.
    pub private_share: Share,
    pub mapping: Mapping,
    /// Whether a peer stores an object that it gets from another peer.
    pub copy_on_peer_hit: bool,
    /// The Chord settings, if the scheme uses a ring.
    pub ring: Option<&'a chord::Settings>,
    pub network: Option<&'a network::Settings>,
    /// The settings that say how long the origin takes. All tiers of a run have the same, and they
    /// are `None` only if no tier has a network.
    pub origin: Option<&'a network::Settings>,
    pub churn: Option<&'a churn::Settings>,
    /// The peer of each request, if offline policies are to see only their own peer's future.
    pub request_peers: Option<&'a [PeerId]>,
    /// How far ahead the classifier predicts.
    pub window: Span,
    pub seed: u64,
    /// The positions of the requests whose steps are logged.
    pub logged_requests: Range<usize>,
    /// The caller sets this flag to stop the run.
    pub cancelled: &'a AtomicBool,
}

impl<'a> TierConfig<'a> {
    pub(super) fn trace(&self) -> &'a Trace {
        self.workload.trace()
    }

    pub(super) fn peer_count(&self) -> u32 {
        total_peers(&self.groups)
    }
}

/// The number of peers in all groups.
pub(in crate::sim) fn total_peers(groups: &[PeerGroup]) -> u32 {
    (groups.iter().map(|group| group.peers)).fold(0, u32::saturating_add)
}

/// The sum of the capacities of all peers.
pub(in crate::sim) fn total_capacity(groups: &[PeerGroup]) -> Bytes {
    let capacity = |group: &PeerGroup| group.capacity.0.saturating_mul(group.peers.into());
    Bytes(groups.iter().map(capacity).fold(0, u64::saturating_add))
}
