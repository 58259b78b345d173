//! The state of a tier, and the parts of it that a scheme may read.

use std::collections::VecDeque;

use slab::Slab;

use crate::base::ids::PeerId;
use crate::cache::Cache;
use crate::sim::metrics::{ChurnCounts, Counters, Measures};
use crate::sim::network::{Delays, Network, Uplinks};
use crate::sim::tier::churn::ChurnSchedule;
use crate::sim::tier::config::TierConfig;
use crate::sim::tier::event::{Event, LookupContinuation, Transfer};
use crate::sim::tier::interface::Upstream;
use crate::sim::tier::overlay::Overlay;
use crate::sim::tier::peers::{PeerReach, Peers};
use crate::sim::tier::request::{Action, ActiveRequest, Incarnation};
use crate::{Result, Share, Span, Time};

/// The state of a tier, apart from its router and its scheme. `Step` and `Message` are the types
/// that the scheme defines.
pub(in crate::sim) struct Context<'a, Step, Message> {
    pub(in crate::sim::tier) config: TierConfig<'a>,
    pub(in crate::sim::tier) peers: Peers<'a>,
    pub(in crate::sim::tier) network: Network<Event<Step, Message>>,
    pub(in crate::sim::tier) counters: Counters,
    pub(in crate::sim::tier) overlay: Option<Overlay>,
    pub(in crate::sim::tier) churn: Option<ChurnSchedule<'a>>,
    pub(in crate::sim::tier) upstream: Upstream<'a>,
    pub(in crate::sim::tier) uplinks: Option<Uplinks<Transfer<Message>>>,
    /// The lookups that the Chord protocol is carrying out, by the tag that it was given.
    pub(in crate::sim::tier) lookups: Slab<LookupContinuation<Step, Message>>,
    /// The requests that the parent tier is serving, by ticket.
    pub(super) forwarded: Slab<(ActiveRequest, Action<Step>)>,
    /// Requests that continue as soon as the current one has taken its step.
    pub(super) ready: VecDeque<(ActiveRequest, Action<Step>)>,
    /// The trace's retrieval time for each request, if it has them.
    pub(super) retrieval_times: Option<&'a [f32]>,
}

impl<'a, Step, Message> Context<'a, Step, Message> {
    /// The state at the time of the first request. The flags are the scheme's constants.
    pub(in crate::sim::tier) fn new(
        config: TierConfig<'a>,
        upstream: Upstream<'a>,
        cooperates: bool,
        finds_every_copy: bool,
    ) -> Result<Self> {
        let (timeline, peer_count) = (config.timeline, config.peer_count());
        let delays = match config.network {
            Some(settings) => {
                let matrix = config.workload.delay_matrix(settings)?;
                Some(Delays::new(settings, matrix, config.seed))
            }
            None => None,
        };
        let mut network = Network::new(timeline.start, delays);
        let has_delays = config.origin.is_some();

        let churn = config.churn.map(|settings| {
            let duration = timeline.end - timeline.start;
            ChurnSchedule::new(
                settings,
                peer_count,
                config.seed,
                duration,
                &mut network.events,
            )
        });
        let is_present = |peer| churn.as_ref().is_none_or(|churn| churn.is_present(peer));
        let can_miss_copies = !finds_every_copy
            || has_delays
            || churn.is_some()
            || config.private_share > Share::default();
        let reach = match (cooperates, can_miss_copies) {
            (false, _) => PeerReach::None,
            (true, false) => PeerReach::Complete,
            (true, true) => PeerReach::Partial,
        };
        let peers = Peers::new(&config, reach, is_present);
        let overlay = (config.ring).map(|settings| Overlay::new(&config, settings, is_present));

        let mut counters = Counters::new(timeline, peer_count, peers.present_count());
        counters.totals.ring = overlay
            .as_ref()
            .and_then(|overlay| overlay.snapshot(config.workload));
        counters.totals.turnover = config.churn.map(|_| ChurnCounts::default());
        if has_delays {
            counters.enable_latencies();
        }
        Ok(Self {
            peers,
            network,
            counters,
            overlay,
            churn,
            upstream,
            uplinks: config
                .network
                .map(|settings| Uplinks::new(settings, peer_count)),
            lookups: Slab::new(),
            forwarded: Slab::new(),
            ready: VecDeque::new(),
            retrieval_times: config.trace().retrieval_times(),
            config,
        })
    }

    /// The counters to increase on behalf of a request, or `None` if it belongs to the warm-up.
    #[inline]
    pub(super) fn totals_for(&mut self, request: &ActiveRequest) -> Option<&mut Measures> {
        request.is_measured().then_some(&mut self.counters.totals)
    }

    #[inline]
    pub(in crate::sim) fn now(&self) -> Time {
        self.network.events.now()
    }

    /// Whether a fetch can take time, in this tier or any other. If not, requests never overlap.
    #[inline]
    pub(in crate::sim) fn has_delays(&self) -> bool {
        self.config.origin.is_some()
    }

    #[inline]
    pub(in crate::sim) fn has_churn(&self) -> bool {
        self.churn.is_some()
    }

    /// How long peers that have no ring take to notice that a peer has crashed.
    pub(in crate::sim) fn crash_detection_time(&self) -> Span {
        self.config.churn.map_or(Span(0), |churn| churn.detection)
    }

    /// The number of distinct objects. Object ids are below this number.
    pub(in crate::sim) fn object_count(&self) -> usize {
        self.config.trace().sizes().len()
    }

    /// The number of peers, absent ones included.
    pub(in crate::sim) fn peer_count(&self) -> u32 {
        self.peers.count()
    }

    /// The number of peers that are present.
    pub(in crate::sim) fn present_peer_count(&self) -> u32 {
        self.peers.present_count()
    }

    /// All peers, absent ones included.
    pub(in crate::sim) fn all_peers(&self) -> impl Iterator<Item = PeerId> + use<Step, Message> {
        self.peers.all()
    }

    #[inline]
    pub(in crate::sim) fn is_present(&self, peer: PeerId) -> bool {
        self.incarnation(peer).is_present()
    }

    /// The current incarnation of a peer.
    #[inline]
    pub(in crate::sim) fn incarnation(&self, peer: PeerId) -> Incarnation {
        self.peers.incarnation(peer)
    }

    /// Whether the peer was present in this incarnation and has not departed since.
    #[inline]
    pub(in crate::sim) fn is_alive(&self, incarnation: Incarnation) -> bool {
        self.incarnation(incarnation.peer) == incarnation && incarnation.is_present()
    }

    /// The main partition of a peer's cache.
    #[inline]
    pub(in crate::sim) fn cache(&self, peer: PeerId) -> &Cache {
        self.peers.cache(peer)
    }
}
