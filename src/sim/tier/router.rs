//! The router, which chooses the peer of a tier that receives each request.
//!
//! To add a router, give it a name in [`Mapping`] and a variant in [`Router`]. The compiler then
//! points to the `match` expressions that need a new arm.

use crate::ClientId;
use crate::base::ids::PeerId;
use crate::base::names::choice;
use crate::base::random::{reduce_to_range, splitmix64};
use crate::chord::Id;
use crate::sim::workload::{Request, RequestBlock, RequestSource, TraceSource};
use crate::trace::Trace;

choice! {
    /// How requests are spread over the peers: the scenario key `mapping`.
    #[derive(Default)]
    pub(crate) enum Mapping: "mapping" {
        /// Client k uses peer k mod N.
        #[default]
        Modulo = "modulo" | "mod",
        /// The SHA-1 of a client's name chooses its peer.
        Hash = "hash",
        /// Each request goes to a random peer.
        Random = "random",
        /// The tier's i-th request goes to peer i mod N.
        RoundRobin = "round-robin",
    }
}

/// A [`Mapping`] applied to one trace and a number of peers.
#[derive(Debug)]
pub(in crate::sim) enum Router<'a> {
    /// The tier has a single peer.
    Single,
    /// Each client always uses the same peer.
    ByClient {
        /// The client of each request.
        clients: &'a [ClientId],
        /// The peer of each client.
        peers: Vec<PeerId>,
    },
    Random {
        peers: u32,
        salt: u64,
    },
    RoundRobin {
        peers: u32,
    },
}

impl<'a> Router<'a> {
    /// A mapping by client falls back to [`Router::Random`] if the trace has no clients.
    pub(in crate::sim) fn new(trace: &'a Trace, mapping: Mapping, peers: u32, seed: u64) -> Self {
        let by_client = |peer_of: &dyn Fn(ClientId) -> u32| {
            let client_ids = (0..trace.client_count() as u32).map(ClientId);
            Some(Self::ByClient {
                clients: trace.clients()?,
                peers: client_ids.map(|client| PeerId(peer_of(client))).collect(),
            })
        };
        let hash = |client| reduce_to_range(Id::of(trace.client_name(client)).prefix(), peers);
        let salt = splitmix64(splitmix64(seed));
        let random = Self::Random { peers, salt };
        match mapping {
            _ if peers == 1 => Self::Single,
            Mapping::Modulo => by_client(&|client| client.0 % peers).unwrap_or(random),
            Mapping::Hash => by_client(&hash).unwrap_or(random),
            Mapping::Random => random,
            Mapping::RoundRobin => Self::RoundRobin { peers },
        }
    }

    /// The peer that receives the request if that peer is present. `arrival` is the number of
    /// requests that reached the tier before this one.
    #[inline]
    pub(super) fn choose_peer(&self, request: &Request, arrival: u32) -> PeerId {
        match *self {
            Self::Single => PeerId(0),
            Self::ByClient { clients, ref peers } => {
                peers[clients[request.position as usize].index()]
            }
            Self::Random { peers, salt } => {
                let hash = splitmix64(salt.wrapping_add(arrival.into()));
                PeerId(reduce_to_range(hash, peers))
            }
            Self::RoundRobin { peers } => PeerId(arrival % peers),
        }
    }

    /// The result of [`Self::choose_peer`] for each request of a block that reaches the first tier.
    pub(super) fn choose_peers(&self, block: &RequestBlock) -> Vec<PeerId> {
        match self {
            Self::Single => vec![PeerId(0); block.len()],
            _ => block
                .requests()
                .map(|request| self.choose_peer(&request, request.position))
                .collect(),
        }
    }

    /// Chooses another peer for a request whose own peer is absent, or `None` if all are absent.
    /// A client keeps to the same replacement for as long as that peer is present.
    pub(super) fn fail_over(
        &self,
        request: &Request,
        peers: u32,
        present: &[PeerId],
        is_present: impl Fn(PeerId) -> bool,
    ) -> Option<PeerId> {
        const MAX_PROBES: u64 = 64;
        let key = match self {
            Self::ByClient { clients, .. } => clients[request.position as usize].0,
            Self::Single | Self::Random { .. } | Self::RoundRobin { .. } => request.position,
        };
        let hash = splitmix64(key.into());
        let any_present = *present.get(reduce_to_range(hash, present.len() as u32) as usize)?;
        let probe = |number| {
            PeerId(reduce_to_range(
                splitmix64(hash.wrapping_add(number)),
                peers,
            ))
        };
        let found = (0..MAX_PROBES).map(probe).find(|peer| is_present(*peer));
        Some(found.unwrap_or(any_present))
    }
}

/// The peer that each request of the trace goes to when all peers are present.
pub(crate) fn assign_peers(trace: &Trace, mapping: Mapping, peers: u32, seed: u64) -> Vec<PeerId> {
    let router = Router::new(trace, mapping, peers, seed);
    let mut source = TraceSource::new(trace);
    let mut routed = Vec::with_capacity(trace.len());
    while let Some(block) = source.next_block() {
        routed.extend(router.choose_peers(&block));
    }
    routed
}
