//! The path of a request through a tier, from its arrival to its completion.

use std::collections::VecDeque;

use crate::base::ids::PeerId;
use crate::cache::Prefetcher;
use crate::sim::metrics::{IntervalId, ServedBy};
use crate::sim::tier::context::Context;
use crate::sim::tier::in_flight::InFlightFetches;
use crate::sim::tier::peers::Partition;
use crate::sim::tier::request::{Action, ActiveRequest, Incarnation, Next, Ticket, log_step};
use crate::sim::tier::router::Router;
use crate::sim::tier::scheme::Scheme;
use crate::sim::workload::Request;
use crate::{ObjectId, Span};

/// One tier under the scheme `S`.
pub(super) struct Engine<'a, S: Scheme> {
    pub(super) router: Router<'a>,
    pub(super) scheme: S,
    pub(super) cx: Context<'a, S::Step, S::Message>,
    /// The objects that peers are fetching for their own clients.
    pub(super) in_flight: InFlightFetches,
    /// The number of requests that the child tier has submitted.
    pub(super) submitted: u32,
    /// The child tier's requests that have been served, until the child takes them.
    pub(super) completed: VecDeque<Ticket>,
    /// Set once the last request has arrived.
    pub(super) timers_stopped: bool,
}

impl<S: Scheme> Engine<'_, S> {
    /// Handles a request that the router has sent to `peer`.
    #[inline(always)]
    pub(super) fn arrive(
        &mut self,
        request: Request,
        peer: PeerId,
        interval: Option<IntervalId>,
        ticket: Option<Ticket>,
    ) {
        let request = ActiveRequest {
            request,
            requester: self.cx.incarnation(peer),
            interval,
            ticket,
            is_logged: false,
        };
        let position = request.request.position as usize;
        let is_logged = self.cx.config.logged_requests.contains(&position);
        if is_logged || !request.requester.is_present() {
            return self.arrive_on_slow_path(ActiveRequest {
                is_logged,
                ..request
            });
        }
        self.serve(request);
    }

    /// Handles a request that is logged or whose peer is absent. These cases have their own copy of
    /// [`Self::serve`], so that the usual one is compiled without them.
    #[inline(never)]
    fn arrive_on_slow_path(&mut self, mut request: ActiveRequest) {
        if !request.requester.is_present() {
            match self.fail_over(request) {
                Some(replacement) => request.requester = replacement,
                None => return self.bypass(request),
            }
        }
        self.serve(request);
    }

    /// Serves a request from its peer's cache, or else passes it to the scheme.
    #[inline(always)]
    fn serve(&mut self, request: ActiveRequest) {
        let (object, peer) = (request.object(), request.peer());
        log_step!(request, object = object.0, peer = peer.0, "arrives");
        if self.hit_locally(&request) {
            return self.complete(&request, ServedBy::Local);
        }
        if self.cx.has_delays()
            && (self.in_flight)
                .wait_or_start::<S::Step>(request.requester, request)
                .is_some()
        {
            return;
        }
        let next = self.scheme.miss(&mut self.cx, &request);
        self.take_steps(&request, next);
        self.continue_ready_requests();
    }

    /// The peer that takes a request whose own peer is absent, unless all peers are absent.
    fn fail_over(&self, request: ActiveRequest) -> Option<Incarnation> {
        log_step!(request, peer = request.peer().0, "its peer is absent");
        let churn = self.cx.churn.as_ref()?;
        let is_present = |peer| churn.is_present(peer);
        let peer = (self.router).fail_over(
            &request.request,
            self.cx.peer_count(),
            churn.present_peers(),
            is_present,
        )?;
        Some(self.cx.incarnation(peer))
    }

    /// With no peer present, the request goes straight upstream.
    fn bypass(&mut self, request: ActiveRequest) {
        log_step!(request, "finds no peer");
        let next = self.cx.fetch_upstream(&request, Span(0));
        self.continue_request(&request, next);
        self.continue_ready_requests();
    }

    /// Whether the requester holds the object. If so, its policy sees a hit.
    #[inline(always)]
    fn hit_locally(&mut self, request: &ActiveRequest) -> bool {
        let (cx, peer) = (&mut self.cx, request.peer());
        cx.hit(peer, Partition::Main, request)
            || (S::COOPERATES
                && cx.peers.has_private_partitions()
                && cx.hit(peer, Partition::Private, request))
    }

    /// Takes the request's steps until it is complete or has to wait.
    #[inline(always)]
    fn take_steps(&mut self, request: &ActiveRequest, mut next: Next<S::Step>) {
        loop {
            match next.0 {
                Action::Resume(step) => next = self.scheme.resume(&mut self.cx, request, step),
                Action::Wait => return,
                Action::Deliver(served_by) => return self.deliver(request, served_by),
            }
        }
    }

    /// As [`Self::take_steps`], for the less frequent callers, which share one copy of the code.
    #[inline(never)]
    pub(super) fn continue_request(&mut self, request: &ActiveRequest, next: Next<S::Step>) {
        self.take_steps(request, next);
    }

    /// Continues the requests that the scheme has woken or the parent tier has served.
    #[inline(always)]
    pub(super) fn continue_ready_requests(&mut self) {
        while let Some((request, next)) = self.cx.take_ready() {
            self.continue_request(&request, next);
        }
    }

    /// The object has reached the requester.
    #[inline(always)]
    fn deliver(&mut self, request: &ActiveRequest, served_by: ServedBy) {
        if self.cx.is_alive(request.requester) {
            self.scheme.delivered(&mut self.cx, request, served_by);
        }
        self.complete(request, served_by);
        if self.cx.has_delays() {
            self.complete_waiters(request.requester, request.object());
        }
    }

    /// Completes the requests that waited for the peer's fetch of the object, as delayed hits.
    #[inline(never)]
    fn complete_waiters(&mut self, peer: Incarnation, object: ObjectId) {
        for waiter in self.in_flight.complete(peer, object) {
            if self.cx.is_alive(peer) {
                self.hit_locally(&waiter);
            }
            self.complete(&waiter, ServedBy::Delayed);
        }
    }

    /// Counts a served request. Every request ends here, exactly once.
    #[inline(always)]
    fn complete(&mut self, request: &ActiveRequest, served_by: ServedBy) {
        if let Some(interval) = request.interval {
            let retrieval = self.cx.retrieval_seconds(request);
            (self.cx.counters).record_served(
                interval,
                request.peer(),
                served_by,
                request.size(),
                retrieval,
            );
        }
        if self.cx.has_delays() || request.is_logged {
            self.record_latency(*request, served_by);
        }
        if let Some(ticket) = request.ticket {
            self.completed.push_back(ticket);
        }
    }

    #[inline(never)]
    fn record_latency(&mut self, request: ActiveRequest, served_by: ServedBy) {
        let latency = self.cx.now() - request.request.time;
        log_step!(request, ?served_by, ms = latency.0 as f64 / 1e6, "served");
        if request.is_measured() {
            let without_cache = self.cx.origin_time(&request);
            self.cx.counters.record_latency(latency, without_cache);
        }
    }

    /// Prefetches the memory that a coming request to `peer` will touch. This changes no result.
    #[inline(always)]
    pub(super) fn prefetch(&self, request: &Request, peer: PeerId, prefetcher: &mut Prefetcher) {
        let prefetch_object = |object| {
            self.cx.prefetch(object);
            self.scheme.prefetch(object);
        };
        if S::COOPERATES {
            prefetch_object(request.object);
        }
        match self.cx.peers.shared_index() {
            Some(index) if S::COOPERATES => {
                let cache_of = |peer| self.cx.cache(peer);
                prefetcher.push(
                    peer,
                    request.object,
                    request.size,
                    index,
                    cache_of,
                    prefetch_object,
                );
            }
            _ => self.cx.cache(peer).prefetch(request.object),
        }
    }
}
