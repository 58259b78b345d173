//! The one engine: it merges the trace with the event queue and carries out what a scheme decides.
//!
//! Events that are due by a request's time come before it. Each step of a request either goes on
//! at once, if it takes no time, or is parked until its event is due. So without delays a request
//! is a chain of plain calls that never touches the queue, and with them it is the same chain.

mod arrivals;
mod delivery;
mod job;
mod overlay;
mod routing;
mod turnover;

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use slab::Slab;

use super::churn::Churn;
use super::clock::END;
use super::flights::Flights;
use super::network::{self, Delays, Uplinks};
use super::peers::Peers;
use super::schemes::Scheme;
use super::tally::Tally;
use super::traffic::{Kind, Ledger};
use super::wire::{Event, Wire};
use super::{Cooperation, Measures, Run, Watch};
use crate::base::ids::PeerId;
use crate::cache::Requests;
use crate::chord::Node;
use crate::{Bytes, Error, ObjectId, Result, Share, Span, Time};
pub(super) use job::{Job, Source, aside, follow};
use overlay::Overlay;

/// Work that waits for an event.
enum Parked<Step> {
    Step(Step),
    /// A request's lookup is under way.
    Locating(Job),
    /// Its last question is on the way to this node.
    Located(Job, Node),
    /// The same two for a scheme's message.
    Routing(Step, Kind),
    Routed(Step, Node),
    /// The object is leaving a peer's uplink.
    Sending(Job, Source),
    /// Its last byte is on the way to the asker.
    Arriving(Job, Source),
    /// An object that no request waits for is leaving an uplink, for this peer.
    Carrying(Step, PeerId),
}

pub(super) struct Engine<'a, S: Scheme> {
    pub(super) scheme: S,
    pub(super) run: Run<'a>,
    pub(super) peers: Peers<'a>,
    pub(super) wire: Wire,
    pub(super) tally: Tally<'a>,
    overlay: Option<Overlay>,
    churn: Option<Churn<'a>>,
    network: Option<&'a network::Settings>,
    uplinks: Option<Uplinks>,
    flights: Flights,
    parked: Slab<Parked<S::Step>>,
    victims: Vec<ObjectId>,
    sizes: &'a [Bytes],
    watch: &'a Watch,
    /// The positions of the requests to trace.
    traced: Range<usize>,
}

/// Runs the whole trace under one scheme.
pub(super) fn replay<S: Scheme>(run: &Run, watch: &Watch) -> Result<Measures> {
    let looks_ahead_alone = run.cooperation == Cooperation::None
        && run.peers() > 1
        && run.groups.iter().any(|group| group.policy.offline());
    let askers =
        looks_ahead_alone.then(|| run.workload.askers(run.settings, run.peers(), run.seed));
    let view = |scores| Requests::new(run.trace()).with_scores(scores, run.warmup);
    let views = run.groups.iter().map(|group| view(group.scores));
    let views: Vec<_> = views
        .map(|view| view.with_lookahead_per_peer(askers.as_deref()))
        .collect();
    Engine::<S>::new(*run, &views, watch)?.replay()
}

impl<'a, S: Scheme> Engine<'a, S> {
    fn new(run: Run<'a>, views: &'a [Requests<'a>], watch: &'a Watch) -> Result<Self> {
        let (settings, count, start) = (run.settings, run.peers(), run.trace().times()[0]);
        let network = settings.network.as_ref();
        let matrix = network.and_then(|network| network.matrix.as_deref());
        let matrix = matrix.map(|path| run.workload.matrix(path)).transpose()?;
        let mut wire = Wire::new(start, network.map(|it| Delays::new(it, matrix, run.seed)));
        let churn = (settings.churn.as_ref())
            .map(|it| Churn::new(it, count, run.seed, run.duration(), &mut wire.clock));
        let is_present = |peer| churn.as_ref().is_none_or(|churn| churn.is_present(peer));
        let scheme = S::new(&run);
        let private_share = scheme.private_share();
        // Otherwise a scheme knows of every copy, and no miss can be false.
        let may_overlook = network.is_some() || churn.is_some() || private_share > Share::default();
        let counts_copies = S::COOPERATES && (may_overlook || !S::KNOWS_ALL_COPIES);
        let peers = Peers::new(
            run,
            views,
            private_share,
            S::COOPERATES,
            counts_copies,
            is_present,
        );
        let overlay = (run.cooperation.has_ring()).then(|| Overlay::new(&run, is_present, start));
        let mut tally = Tally::new(&run, peers.present());
        tally.measures.ring = overlay.as_ref().and_then(|overlay| overlay.picture(&run));
        tracing::debug!(cooperation = %run.cooperation, peers = count, "peers set up");
        Ok(Self {
            scheme,
            run,
            peers,
            wire,
            tally,
            overlay,
            churn,
            network,
            uplinks: network.map(|network| Uplinks::new(count, network.uplink)),
            flights: Flights::default(),
            parked: Slab::new(),
            victims: Vec::new(),
            sizes: run.trace().sizes(),
            watch,
            traced: match watch.follow {
                _ if !tracing::enabled!(tracing::Level::TRACE) => 0..0,
                Some(position) => position..position.saturating_add(1),
                None => 0..usize::MAX,
            },
        })
    }

    fn replay(mut self) -> Result<Measures> {
        let (trace, warmup) = (self.run.trace(), self.run.warmup);
        let askers = self.run.askers();
        S::start(&mut self);
        self.feed(&askers, 0..warmup, Job::WARM_UP)?;

        self.run_until(trace.times()[warmup])?;
        self.wire.clock.advance(trace.times()[warmup]);
        self.count_skipped_rounds();
        self.wire.ledger = Ledger::default();
        let before = self.peers.counts();
        tracing::debug!(requests = warmup, "warm-up over");
        let mut first = warmup;
        while first < trace.len() {
            let (interval, positions) = self.tally.open_interval(first);
            first = positions.end;
            self.feed(&askers, positions, interval)?;
        }

        self.count_skipped_rounds();
        while let Some(event) = self.wire.clock.pop(END) {
            if !event.recurs() {
                self.dispatch(event);
            }
        }
        let mut measures = self.tally.finish();
        self.peers.measure(before, &mut measures)?;
        measures.traffic = self.wire.ledger.traffic();
        measures.timeouts = self.wire.ledger.timeouts;
        measures.messages = measures.traffic.iter().map(|it| it.messages).sum();
        measures.control_bytes = measures.traffic.iter().map(|it| it.bytes).sum();
        let (served, arrived) = (measures.requests, (trace.len() - warmup) as u64);
        if served != arrived {
            return Err(
                Error::failed(format!("{served} of {arrived} requests were served"))
                    .remedy("this is a bug in the simulator; please report it"),
            );
        }
        Ok(measures)
    }

    fn obey_stop(&self) -> Result<()> {
        match self.watch.stop.load(Relaxed) {
            true => Err(Error::interrupted()),
            false => Ok(()),
        }
    }

    /// Handles every event that is due by `limit`.
    #[inline(never)]
    fn run_until(&mut self, limit: Time) -> Result<()> {
        while let Some(event) = self.wire.clock.pop(limit) {
            // What would recur beyond the end of time has saturated there.
            if self.now() < END || !event.recurs() {
                self.dispatch(event);
            }
            self.obey_stop()?;
        }
        Ok(())
    }

    #[inline(never)]
    fn dispatch(&mut self, event: Event) {
        match event {
            Event::Ring(message) => self.deliver_to_ring(message),
            Event::Churn(cue) => self.turn_over(cue),
            Event::Sent { peer, plan } => self.sent(peer, plan),
            Event::Resume(ticket) | Event::Timer(ticket) => match self.parked.remove(ticket) {
                Parked::Step(step) => S::resume(self, step),
                Parked::Located(job, node) => S::located(self, job, node),
                Parked::Routed(step, node) => S::routed(self, step, Some(node)),
                Parked::Arriving(job, source) => self.deliver(job, source),
                Parked::Locating(_)
                | Parked::Routing(..)
                | Parked::Sending(..)
                | Parked::Carrying(..) => {
                    unreachable!("lookups and uplinks wake their own work")
                }
            },
        }
    }

    #[inline]
    pub(super) fn now(&self) -> Time {
        self.wire.clock.now()
    }

    #[inline(never)]
    fn park(&mut self, delay: Span, work: Parked<S::Step>) {
        let ticket = self.parked.insert(work);
        self.wire.clock.schedule(delay, Event::Resume(ticket));
    }

    /// Has [`Scheme::resume`] take `step` after `delay`. Returns false if that is no time, and
    /// the caller is to take it itself.
    #[inline(always)]
    pub(super) fn waits(&mut self, delay: Span, step: impl FnOnce() -> S::Step) -> bool {
        if delay > Span(0) {
            self.park(delay, Parked::Step(step()));
        }
        delay > Span(0)
    }

    /// Has [`Scheme::resume`] take `step` after `delay`, unless the trace has ended by then.
    pub(super) fn set_timer(&mut self, delay: Span, step: S::Step) {
        let ticket = self.parked.insert(Parked::Step(step));
        self.wire.clock.schedule(delay, Event::Timer(ticket));
    }
}
