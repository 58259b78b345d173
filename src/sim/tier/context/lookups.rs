//! Lookups and routed messages on the Chord ring.
//!
//! Without churn no routing table ever changes, so all hops of a route are taken at once and their
//! delays are added up. With churn, each hop is a message of the Chord protocol.

use std::task::Poll;

use super::state::Context;
use crate::base::ids::PeerId;
use crate::chord::{LookupResult, Node, Ring, RingKey};
use crate::sim::metrics::MessageKind;
use crate::sim::tier::event::{Event, LookupContinuation};
use crate::sim::tier::request::{Action, ActiveRequest, Next, log_step, run_cold};
use crate::{ObjectId, Span};

const NO_RING: &str = "only a scheme that is registered with a ring may use one";

impl<Step, Message> Context<'_, Step, Message> {
    #[inline]
    pub(in crate::sim) fn ring(&self) -> &Ring {
        self.overlay.as_ref().expect(NO_RING).protocol.ring()
    }

    /// The peer that runs a node.
    #[inline]
    pub(in crate::sim) fn peer_of(&self, node: Node) -> PeerId {
        self.ring().layout().peer(node)
    }

    #[inline]
    pub(in crate::sim) fn key(&self, object: ObjectId) -> RingKey {
        self.overlay.as_ref().expect(NO_RING).keys[object.index()]
    }

    /// Looks up the key of the request's object. The request continues with `step(owner)` when the
    /// lookup reaches the key's owner. If the lookup fails, the request goes upstream.
    #[inline(always)]
    pub(in crate::sim) fn look_up(
        &mut self,
        request: &ActiveRequest,
        step: fn(Node) -> Step,
    ) -> Next<Step> {
        let (from, key) = (request.peer(), self.key(request.object()));
        if self.has_churn() {
            let logged = request.logged_position();
            return match self.start_lookup(
                from,
                key,
                logged,
                LookupContinuation::Request(*request, step),
            ) {
                Some(result) => self.end_lookup(request, step, result),
                None => Next(Action::Wait),
            };
        }
        if request.is_logged {
            let (ring, request) = (self.ring(), *request);
            let log_hop = move |node| log_step!(request, peer = ring.layout().peer(node).0, "hop");
            run_cold(move || _ = ring.route(ring.layout().first_node(from), key, log_hop));
        }
        let (owner, hops, delay) = self.walk(from, key);
        self.record_lookup(request, &successful_lookup(owner, hops));
        self.resume_after(delay, request, step(owner))
    }

    /// Routes a message to the owner of `key`. If that takes time, the scheme receives `message()`
    /// later. Otherwise the owner is returned at once, or `None` if the lookup failed.
    #[inline(always)]
    pub(in crate::sim) fn route(
        &mut self,
        kind: MessageKind,
        from: PeerId,
        key: RingKey,
        message: impl FnOnce() -> Message,
    ) -> Poll<Option<Node>> {
        if self.has_churn() {
            return match self.start_lookup(
                from,
                key,
                None,
                LookupContinuation::Message(message(), kind),
            ) {
                Some(result) => Poll::Ready(self.end_route(kind, result)),
                None => Poll::Pending,
            };
        }
        let (owner, hops, delay) = self.walk(from, key);
        self.end_route(kind, successful_lookup(owner, hops));
        if delay == Span(0) {
            return Poll::Ready(Some(owner));
        }
        (self.network.events).schedule(delay, Event::Message(message(), Some(owner)));
        Poll::Pending
    }

    /// Routes a message from a peer that is leaving, and returns the owner that it reached. The
    /// peer stays until its messages are delivered, so the exchange is treated as instantaneous.
    pub(in crate::sim) fn route_before_leaving(
        &mut self,
        kind: MessageKind,
        from: PeerId,
        key: RingKey,
    ) -> Option<Node> {
        let protocol = &self.overlay.as_ref().expect(NO_RING).protocol;
        let result = protocol.look_up_at_once(protocol.ring().layout().first_node(from), key);
        self.end_route(kind, result)
    }

    /// Follows a route over a ring that cannot change. Returns the key's owner, the number of
    /// hops, and the time until the last message reaches the owner.
    #[inline(always)]
    fn walk(&mut self, from: PeerId, key: RingKey) -> (Node, u32, Span) {
        let ring = self.overlay.as_ref().expect(NO_RING).protocol.ring();
        let (layout, network) = (ring.layout(), &mut self.network);
        let (mut hops, mut delay, mut previous) = (0, Span(0), from);
        let owner = if network.has_delays() {
            // Lookups are iterative: the previous node replies, and then the next one is asked.
            ring.route(layout.first_node(from), key, |node| {
                let next = layout.peer(node);
                delay = delay + network.draw_delay(previous, from) + network.draw_delay(from, next);
                (hops, previous) = (hops + 1, next);
            })
        } else {
            ring.route(layout.first_node(from), key, |_| hops += 1)
        };
        (owner, hops, delay)
    }

    /// Starts a lookup by the Chord protocol. Returns its result if it ends at once, and otherwise
    /// keeps `purpose` until it ends.
    #[inline(never)]
    fn start_lookup(
        &mut self,
        from: PeerId,
        key: RingKey,
        logged_request: Option<u32>,
        purpose: LookupContinuation<Step, Message>,
    ) -> Option<LookupResult> {
        let protocol = &mut self.overlay.as_mut().expect(NO_RING).protocol;
        let node = protocol.ring().layout().first_node(from);
        let tag = self.lookups.vacant_key();
        let result = protocol.look_up(node, key, tag, logged_request, &mut self.network);
        if result.is_none() {
            self.lookups.insert(purpose);
        }
        result
    }

    /// Counts a request's lookup by the Chord protocol, and continues the request.
    pub(in crate::sim::tier) fn end_lookup(
        &mut self,
        request: &ActiveRequest,
        step: fn(Node) -> Step,
        result: LookupResult,
    ) -> Next<Step> {
        self.record_lookup(request, &result);
        match result.owner {
            Some(owner) => Next(Action::Resume(step(owner))),
            None => self.fetch_upstream(request, result.wait),
        }
    }

    /// Counts the messages of a route, and returns the owner that it reached.
    #[inline(always)]
    pub(in crate::sim::tier) fn end_route(
        &mut self,
        kind: MessageKind,
        result: LookupResult,
    ) -> Option<Node> {
        (self.network.traffic).record_chord_messages(kind, result.cost());
        result.owner
    }

    #[inline(always)]
    fn record_lookup(&mut self, request: &ActiveRequest, result: &LookupResult) {
        let LookupResult { hops, failure, .. } = *result;
        log_step!(
            request,
            hops,
            failure = failure.map(tracing::field::debug),
            "lookup ends"
        );
        self.end_route(MessageKind::Lookup, *result);
        if request.is_measured() {
            self.counters.record_lookup(result);
        }
    }
}

#[inline]
fn successful_lookup(owner: Node, hops: u32) -> LookupResult {
    LookupResult {
        owner: Some(owner),
        failure: None,
        hops,
        timeouts: 0,
        wait: Span(0),
    }
}
