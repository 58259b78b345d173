//! What a run measured. Counts cover the requests after the warm-up, and every part has a
//! bounded size, whatever the trace and the ring.

use serde::{Deserialize, Serialize};

/// The outcome of one run.
///
/// Every request is served in exactly one way:
/// `requests = local_hits + peer_hits + delayed_hits + origin_fetches`, and the same in bytes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// Requests counted.
    pub requests: u64,
    /// Their bytes.
    pub bytes: u64,
    /// Local and peer hits. Delayed hits are not among them.
    pub hits: u64,
    /// The bytes of local and peer hits.
    pub hit_bytes: u64,
    /// Requests served by the cache of the peer that was asked.
    pub local_hits: u64,
    /// Requests served by another peer's cache.
    pub peer_hits: u64,
    /// Requests that waited for a transfer of their object that was under way.
    pub delayed_hits: u64,
    /// Requests that went to the origin.
    pub origin_fetches: u64,
    /// The bytes of local hits.
    pub local_bytes: u64,
    /// The bytes of peer hits.
    pub peer_bytes: u64,
    /// The bytes of delayed hits.
    pub delayed_bytes: u64,
    /// The bytes fetched from the origin.
    pub origin_bytes: u64,
    /// `hits / requests`.
    pub hit_ratio: f64,
    /// `hit_bytes / bytes`.
    pub byte_hit_ratio: f64,
    /// The share of the trace's retrieval time that fell on hits (Kumar and Reddy 2014), where
    /// the trace has retrieval times.
    pub reduced_latency: Option<f64>,

    /// Requests whose key was looked up in the ring.
    pub lookups: u64,
    /// Nodes contacted per lookup, the key's owner included; 0 without lookups.
    pub mean_hops: f64,
    /// Messages of any kind that got no answer because their peer had gone.
    pub timeouts: u64,
    /// Lookups that did not end at the key's true owner.
    pub failed_lookups: FailedLookups,
    /// Directory entries that named a peer which had gone or no longer held the object.
    pub stale_entries: u64,
    /// Peers asked in vain because their digest, or their answer to a broadcast, named the object.
    pub false_hits: u64,
    /// Origin fetches of an object that a live peer held, unknown to the scheme.
    pub false_misses: u64,

    /// Control messages of all kinds.
    pub messages: u64,
    /// Their bytes.
    pub control_bytes: u64,
    /// The kinds of message that were sent, in a fixed order.
    pub traffic: Vec<Traffic>,
    /// Bytes of objects sent from peer to peer, for any reason.
    pub transfer_bytes: u64,
    /// Objects that a peer could not keep and sent to another, as `adaptive` peers do.
    #[serde(default)]
    pub handovers: u64,
    /// Their bytes, which are a part of `transfer_bytes`.
    #[serde(default)]
    pub handover_bytes: u64,

    /// Objects that a cache did not take: too large, or not admitted.
    pub refused: u64,
    /// Objects evicted.
    pub evictions: u64,
    /// Evictions whose victim the classifier changed.
    pub changed_evictions: u64,
    /// Bytes held by live peers at the end.
    pub stored_bytes: u64,
    /// The part of `stored_bytes` that is a second or later copy.
    pub duplicate_bytes: u64,

    /// Time from request to last byte, where the network has delays.
    pub latency: Option<Latency>,
    /// Arrivals and departures over the whole run, where there is churn.
    pub turnover: Option<ChurnCounts>,
    /// How work is spread over the peers.
    pub load: Load,
    /// Hits over time, in at most [`Measures::MAX_INTERVALS`] equal intervals.
    pub series: Vec<Interval>,
    /// The ring at the start, for schemes that use one.
    pub ring: Option<RingSnapshot>,
}

impl Measures {
    /// The longest that [`Measures::series`] gets.
    pub const MAX_INTERVALS: usize = 100;
}

/// Failed lookups by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FailedLookups {
    /// It ended at a live node that is not the owner, since tables lagged behind a join.
    pub wrong_owner: u64,
    /// Every node that it knew of had gone.
    pub no_route: u64,
    /// The peer that asked went away meanwhile.
    pub asker_gone: u64,
}

impl FailedLookups {
    /// The failures of all causes.
    pub fn total(self) -> u64 {
        self.wrong_owner + self.no_route + self.asker_gone
    }
}

/// The messages of one kind. A question and its answer are two messages.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    /// Such as `lookup`, `publish` or `stabilize`.
    pub kind: String,
    /// How many were sent.
    pub messages: u64,
    /// Their bytes, without those of any object.
    pub bytes: u64,
    /// The hops of those that were routed over the ring.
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

/// How often peers came and went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChurnCounts {
    /// Peers that joined or returned.
    pub joins: u64,
    /// Peers that left in good order.
    pub leaves: u64,
    /// Peers that crashed.
    pub crashes: u64,
}

/// How work is spread over the peers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Load {
    /// The most requests that one peer served, over the mean; 1 is even. None without hits.
    pub skew: Option<f64>,
    /// The same for bytes served.
    pub byte_skew: Option<f64>,
    /// Peers by falling `served`: all of them up to [`Load::MAX_PEERS`], else that many at even
    /// steps of rank, from the busiest to the idlest.
    pub peers: Vec<PeerLoad>,
}

impl Load {
    /// The longest that [`Load::peers`] gets.
    pub const MAX_PEERS: usize = 128;
}

/// One peer's work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeerLoad {
    /// The peer's number, from 0.
    pub peer: u32,
    /// Its place by `served`, from 0 for the busiest.
    pub rank: u32,
    /// Requests of its own clients.
    pub requests: u64,
    /// The share of those that were local or peer hits. None without requests.
    pub hit_ratio: Option<f64>,
    /// Hits served from its cache, to its own clients and to other peers.
    pub served: u64,
    /// Their bytes.
    pub served_bytes: u64,
}

/// The requests that arrived in one interval, and the churn in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    /// Its start, in seconds after the trace's first request.
    pub start_s: f64,
    /// Requests that arrived.
    pub requests: u64,
    /// Local and peer hits among them.
    pub hits: u64,
    /// Peers that joined.
    pub joins: u64,
    /// Peers that left in good order.
    pub leaves: u64,
    /// Peers that crashed.
    pub crashes: u64,
    /// Peers present at its end.
    pub live_peers: u32,
}

/// Enough of a ring to draw it. Positions are shares of a full turn, from 0 to 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RingSnapshot {
    /// The nodes of the ring, virtual ones included.
    pub node_count: u32,
    /// Nodes by position: all of them up to [`RingSnapshot::MAX_NODES`], else that many at even
    /// steps. A node owns the keys after its predecessor, up to its own position.
    pub nodes: Vec<RingNode>,
    /// The position of the sample lookup's key.
    pub key: f64,
    /// The sample lookup: the asker, each node contacted, and last the owner.
    pub path: Vec<RingNode>,
}

impl RingSnapshot {
    /// The longest that [`RingSnapshot::nodes`] gets.
    pub const MAX_NODES: usize = 128;
}

/// A place on the ring.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RingNode {
    /// The peer that runs the node.
    pub peer: u32,
    /// Its position.
    pub position: f64,
}
