//! How each peer's requests were served, and how the load is spread over the peers.

use std::cmp::Reverse;
use std::iter::Sum;
use std::ops::Add;

use super::measures::{Load, PeerLoad};
use crate::Bytes;
use crate::base::ids::PeerId;

/// Where the object of a request came from. Every request is served in exactly one of these ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum ServedBy {
    /// The cache of the peer that received the request.
    Local,
    /// The cache of another peer of the tier.
    Peer(PeerId),
    /// A transfer that an earlier request had started: a delayed hit.
    Delayed,
    /// The parent tier or the origin.
    Upstream,
}

impl ServedBy {
    /// Whether the request counts towards the hit ratio.
    #[inline]
    pub(super) fn is_hit(self) -> bool {
        matches!(self, Self::Local | Self::Peer(_))
    }
}

/// A number of requests and the sum of their sizes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Volume {
    pub requests: u64,
    pub bytes: u64,
}

impl Volume {
    #[inline]
    fn record(&mut self, size: Bytes) {
        self.requests += 1;
        self.bytes += size.0;
    }
}

impl Add for Volume {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            requests: self.requests + other.requests,
            bytes: self.bytes + other.bytes,
        }
    }
}

impl Sum for Volume {
    fn sum<I: Iterator<Item = Self>>(volumes: I) -> Self {
        volumes.fold(Self::default(), Add::add)
    }
}

/// The requests that one peer received, by outcome, and the hits that it served to other peers.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PeerCounters {
    pub local_hits: Volume,
    pub upstream_fetches: Volume,
    pub peer_hits: Volume,
    served_to_peers: Volume,
    pub delayed_hits: Volume,
}

impl PeerCounters {
    /// All hits that were served from this peer's cache.
    fn served(&self) -> Volume {
        self.local_hits + self.served_to_peers
    }
}

/// The counters of all peers of a tier.
#[derive(Debug)]
pub(super) struct LoadCounters(Vec<PeerCounters>);

impl LoadCounters {
    pub(super) fn new(peers: u32) -> Self {
        Self(vec![PeerCounters::default(); peers as usize])
    }

    /// Records a request that `peer` received.
    #[inline(always)]
    pub(super) fn record(&mut self, peer: PeerId, served_by: ServedBy, size: Bytes) {
        let counters = &mut self.0[peer.index()];
        match served_by {
            ServedBy::Local => counters.local_hits.record(size),
            ServedBy::Upstream => counters.upstream_fetches.record(size),
            ServedBy::Delayed => counters.delayed_hits.record(size),
            ServedBy::Peer(holder) => {
                counters.peer_hits.record(size);
                self.0[holder.index()].served_to_peers.record(size);
            }
        }
    }

    /// The requests and the bytes of one outcome, summed over all peers.
    pub(super) fn total(&self, outcome: fn(&PeerCounters) -> Volume) -> (u64, u64) {
        let total: Volume = self.0.iter().map(outcome).sum();
        (total.requests, total.bytes)
    }

    pub(super) fn summary(&self) -> Load {
        let peers = &self.0;
        let mut busiest_first: Vec<usize> = (0..peers.len()).collect();
        busiest_first.sort_by_key(|peer| Reverse(peers[*peer].served().requests));
        let listed = peers.len().min(Load::MAX_PEERS);
        let ranks = (0..listed).map(|step| step * (peers.len() - 1) / (listed - 1).max(1));
        Load {
            skew: self.skew(|peer| peer.served().requests),
            byte_skew: self.skew(|peer| peer.served().bytes),
            peers: ranks
                .map(|rank| self.peer_load(busiest_first[rank], rank))
                .collect(),
        }
    }

    /// The largest amount at one peer divided by the mean, or `None` if all amounts are zero.
    fn skew(&self, amount: fn(&PeerCounters) -> u64) -> Option<f64> {
        let max = self.0.iter().map(amount).max()?;
        let sum: u64 = self.0.iter().map(amount).sum();
        (sum > 0).then(|| max as f64 * self.0.len() as f64 / sum as f64)
    }

    fn peer_load(&self, peer: usize, rank: usize) -> PeerLoad {
        let counters = self.0[peer];
        let hits = counters.local_hits.requests + counters.peer_hits.requests;
        let requests = hits + counters.delayed_hits.requests + counters.upstream_fetches.requests;
        PeerLoad {
            peer: peer as u32,
            rank: rank as u32,
            requests,
            hit_ratio: (requests > 0).then(|| hits as f64 / requests as f64),
            served: counters.served().requests,
            served_bytes: counters.served().bytes,
        }
    }
}
