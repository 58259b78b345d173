//! The results of a run, as they are stored and reported.
//!
//! Counts cover the requests after the warm-up. Every part has a bounded size, however long the
//! trace and however large the ring.

use serde::{Deserialize, Serialize};

use crate::chord::LookupFailure;

/// The measurements of one run.
///
/// Every request is served in exactly one way:
/// `requests = local_hits + peer_hits + delayed_hits + origin_fetches`, and the same in bytes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// The number of requests after the warm-up.
    pub requests: u64,
    /// The bytes of those requests.
    pub bytes: u64,
    /// Local and peer hits. Delayed hits are not among them.
    pub hits: u64,
    /// The bytes of local and peer hits.
    pub hit_bytes: u64,
    /// Requests served by the cache of the peer that received them.
    pub local_hits: u64,
    /// Requests served by another peer's cache.
    pub peer_hits: u64,
    /// Requests that waited for a transfer of their object that was already under way.
    pub delayed_hits: u64,
    /// Requests that went upstream: to the origin, or to the parent tier if there is one.
    pub origin_fetches: u64,
    /// The bytes of local hits.
    pub local_bytes: u64,
    /// The bytes of peer hits.
    pub peer_bytes: u64,
    /// The bytes of delayed hits.
    pub delayed_bytes: u64,
    /// The bytes of the requests that went upstream.
    pub origin_bytes: u64,
    /// `hits / requests`.
    pub hit_ratio: f64,
    /// `hit_bytes / bytes`.
    pub byte_hit_ratio: f64,
    /// The logged retrieval time of the hits, as a share of the logged retrieval time of all
    /// requests (Kumar and Reddy 2014). `None` if the trace has no retrieval times.
    pub reduced_latency: Option<f64>,

    /// Requests whose key was looked up in the ring.
    pub lookups: u64,
    /// Nodes contacted per lookup, the key's owner included; 0 without lookups.
    pub mean_hops: f64,
    /// Messages of any kind that got no answer because their recipient had departed.
    pub timeouts: u64,
    /// Lookups that did not end at the key's true owner.
    pub failed_lookups: FailedLookups,
    /// Directory entries that named a peer which had departed or no longer held the object.
    pub stale_entries: u64,
    /// Peers that were asked for an object because of their digest or their answer to a
    /// broadcast, and did not serve it.
    pub false_hits: u64,
    /// Origin fetches of an object that a live peer held but that the scheme did not find.
    pub false_misses: u64,

    /// Control messages of all kinds.
    pub messages: u64,
    /// The bytes of all control messages.
    pub control_bytes: u64,
    /// The kinds of message that were sent, in a fixed order.
    pub traffic: Vec<Traffic>,
    /// Bytes of objects sent from peer to peer, for any reason.
    pub transfer_bytes: u64,
    /// Objects that a peer could not keep and handed to another peer.
    #[serde(default)]
    pub handovers: u64,
    /// The bytes of those objects. They are included in `transfer_bytes`.
    #[serde(default)]
    pub handover_bytes: u64,

    /// Objects that a cache did not store because they were too large or were not admitted.
    pub refused: u64,
    /// Objects evicted.
    pub evictions: u64,
    /// Evictions whose victim the classifier changed.
    pub changed_evictions: u64,
    /// Bytes held by live peers at the end.
    pub stored_bytes: u64,
    /// The part of `stored_bytes` that is a second or later copy.
    pub duplicate_bytes: u64,

    /// The time from a request to its last byte. `None` without a network model.
    pub latency: Option<Latency>,
    /// Joins and departures over the whole run, warm-up included. `None` without churn.
    pub turnover: Option<ChurnCounts>,
    /// How work is spread over the peers.
    pub load: Load,
    /// Hits over time, in at most [`Measures::MAX_INTERVALS`] equal intervals.
    pub series: Vec<Interval>,
    /// The ring at the start, for schemes that use one.
    pub ring: Option<RingSnapshot>,
}

impl Measures {
    /// The maximum length of [`Measures::series`].
    pub const MAX_INTERVALS: usize = 100;
}

/// Failed lookups by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FailedLookups {
    /// The lookup ended at a live node that is not the owner, because routing tables lagged
    /// behind a join.
    pub wrong_owner: u64,
    /// Every node that the lookup could have asked next had departed.
    pub no_route: u64,
    /// The peer that started the lookup departed before it ended.
    pub asker_gone: u64,
}

impl FailedLookups {
    /// The failures of all causes.
    pub fn total(self) -> u64 {
        self.wrong_owner + self.no_route + self.asker_gone
    }

    pub(crate) fn record(&mut self, failure: LookupFailure) {
        match failure {
            LookupFailure::WrongOwner => self.wrong_owner += 1,
            LookupFailure::NoRoute => self.no_route += 1,
            LookupFailure::AskerGone => self.asker_gone += 1,
        }
    }
}

/// The messages of one kind. A request and its reply are two messages.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    /// The name of the kind, such as `lookup`, `publish` or `stabilize`.
    pub kind: String,
    /// The number of messages sent.
    pub messages: u64,
    /// The bytes of the messages, not counting the objects that they lead to.
    pub bytes: u64,
    /// The total hops of the messages that were routed over the ring.
    pub hops: u64,
}

/// Latency in milliseconds. Quantiles are exact to three digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Latency {
    /// The mean.
    pub mean_ms: f64,
    /// The median.
    pub p50_ms: f64,
    /// The 95th percentile.
    pub p95_ms: f64,
    /// The 99th percentile.
    pub p99_ms: f64,
    /// The mean if every request went straight to the origin.
    pub no_cache_mean_ms: f64,
    /// `1 − mean / no_cache_mean`, negative where caching costs more than it saves. None where
    /// the origin takes no time.
    pub saved: Option<f64>,
}

/// How many peers joined, left and crashed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChurnCounts {
    /// Peers that joined or returned.
    pub joins: u64,
    /// Peers that left voluntarily.
    pub leaves: u64,
    /// Peers that crashed.
    pub crashes: u64,
}

/// How work is spread over the peers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Load {
    /// The hits that the busiest peer served, divided by the mean; 1 is an even load. `None`
    /// without hits.
    pub skew: Option<f64>,
    /// The same ratio for the bytes served.
    pub byte_skew: Option<f64>,
    /// The peers from the busiest to the least busy, by `served`. If there are more than
    /// [`Load::MAX_PEERS`], that many are listed, at evenly spaced ranks.
    pub peers: Vec<PeerLoad>,
}

impl Load {
    /// The maximum length of [`Load::peers`].
    pub const MAX_PEERS: usize = 128;
}

/// The load on one peer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeerLoad {
    /// The peer's number, from 0.
    pub peer: u32,
    /// The peer's rank by `served`, from 0 for the busiest.
    pub rank: u32,
    /// Requests that the peer received from its own clients.
    pub requests: u64,
    /// The share of those requests that were local or peer hits. `None` without requests.
    pub hit_ratio: Option<f64>,
    /// Hits served from the peer's cache, to its own clients and to other peers.
    pub served: u64,
    /// The bytes of those hits.
    pub served_bytes: u64,
}

/// The requests that arrived in one interval, and the churn in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    /// The start of the interval, in seconds after the trace's first request.
    pub start_s: f64,
    /// Requests that arrived.
    pub requests: u64,
    /// Local and peer hits among them.
    pub hits: u64,
    /// Peers that joined.
    pub joins: u64,
    /// Peers that left voluntarily.
    pub leaves: u64,
    /// Peers that crashed.
    pub crashes: u64,
    /// Peers present at the end of the interval.
    pub live_peers: u32,
}

/// The ring at the start of a run, for drawing. Positions are fractions of a full turn, from 0 to 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RingSnapshot {
    /// The number of nodes in the ring, virtual ones included.
    pub node_count: u32,
    /// The nodes in order of position. If there are more than [`RingSnapshot::MAX_NODES`], that
    /// many are listed, at even steps. A node owns the keys after its predecessor, up to its own position.
    pub nodes: Vec<RingNode>,
    /// The position of the sample lookup's key.
    pub key: f64,
    /// The path of a sample lookup: the node that starts it, each node contacted, and the owner.
    pub path: Vec<RingNode>,
}

impl RingSnapshot {
    /// The maximum length of [`RingSnapshot::nodes`].
    pub const MAX_NODES: usize = 128;
}

/// A node of a [`RingSnapshot`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RingNode {
    /// The peer that runs the node.
    pub peer: u32,
    /// The node's position.
    pub position: f64,
}
