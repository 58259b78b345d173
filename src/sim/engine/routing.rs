//! Routing lookups and messages over the ring.
//!
//! Without churn no table ever changes, so all hops of a route are taken at once and their delays
//! summed. With churn each hop is a message of the protocol.

use std::task::Poll;

use super::overlay::Overlay;
use super::{Engine, Job, Parked, aside, follow};
use crate::base::ids::PeerId;
use crate::chord::{LookupResult, Message, Node, Notification, Ring, RingKey, Transport};
use crate::sim::schemes::Scheme;
use crate::sim::traffic::Kind;
use crate::{ObjectId, Span};

const NO_RING: &str = "only schemes with a ring route";

impl<S: Scheme> Engine<'_, S> {
    #[inline]
    fn overlay(&self) -> &Overlay {
        self.overlay.as_ref().expect(NO_RING)
    }

    #[inline]
    pub(in crate::sim) fn ring(&self) -> &Ring {
        self.overlay().protocol.ring()
    }

    /// Each object's key.
    #[inline]
    pub(in crate::sim) fn keys(&self) -> &[RingKey] {
        &self.overlay().keys
    }

    #[inline]
    pub(in crate::sim) fn key(&self, object: ObjectId) -> RingKey {
        self.keys()[object.index()]
    }

    /// Routes over a ring that cannot change. Returns the time until the owner is asked, too.
    #[inline(always)]
    fn walk(&mut self, from: PeerId, key: RingKey) -> (LookupResult, Node, Span) {
        let ring = self.overlay.as_ref().expect(NO_RING).protocol.ring();
        let (layout, wire) = (ring.layout(), &mut self.wire);
        let (mut hops, mut delay, mut last) = (0, Span(0), from);
        let owner = if wire.takes_time() {
            ring.walk(layout.first_node(from), key, |node| {
                let peer = layout.peer(node);
                delay = delay + wire.delay(last, from) + wire.delay(from, peer);
                (hops, last) = (hops + 1, peer);
            })
        } else {
            ring.walk(layout.first_node(from), key, |_| hops += 1)
        };
        let outcome = LookupResult {
            owner: Some(owner),
            failure: None,
            hops,
            timeouts: 0,
            wait: Span(0),
        };
        (outcome, owner, delay)
    }

    /// Starts a lookup by messages. Unless it ends at once, `work` is parked until it does.
    #[inline(never)]
    fn look_up(
        &mut self,
        from: PeerId,
        key: RingKey,
        traced: Option<u32>,
        work: Parked<S::Step>,
    ) -> Option<LookupResult> {
        let protocol = &mut self.overlay.as_mut().expect(NO_RING).protocol;
        let (node, ticket) = (
            protocol.ring().layout().first_node(from),
            self.parked.vacant_key(),
        );
        let outcome = protocol.look_up(node, key, ticket, traced, &mut self.wire);
        if outcome.is_none() {
            self.parked.insert(work);
        }
        outcome
    }

    /// Looks the job's key up. [`Scheme::located`] goes on when the question reaches the owner;
    /// a lookup that finds none ends at the origin.
    #[inline(always)]
    pub(in crate::sim) fn locate(&mut self, job: Job) {
        let (from, key) = (job.peer(), self.key(job.object()));
        if self.churn.is_some() {
            let traced = job.traced().then_some(job.position());
            if let Some(outcome) = self.look_up(from, key, traced, Parked::Locating(job)) {
                self.end_lookup(job, outcome);
            }
            return;
        }
        if job.traced() {
            let ring = self.ring();
            let hop = move |node| follow!(job, peer = ring.layout().peer(node).0, "hop");
            aside(move || _ = ring.walk(ring.layout().first_node(from), key, hop));
        }
        let (outcome, owner, delay) = self.walk(from, key);
        self.count_lookup(job, outcome);
        match delay {
            Span(0) => S::located(self, job, owner),
            _ => self.park(delay, Parked::Located(job, owner)),
        }
    }

    #[inline(always)]
    fn count_lookup(&mut self, job: Job, outcome: LookupResult) {
        let LookupResult { hops, failure, .. } = outcome;
        follow!(
            job,
            hops,
            failure = failure.map(tracing::field::debug),
            "lookup ends"
        );
        self.wire.ledger.count(Kind::Lookup, outcome.cost());
        self.tally.looked_up(job, &outcome);
    }

    #[inline(never)]
    fn end_lookup(&mut self, job: Job, outcome: LookupResult) {
        self.count_lookup(job, outcome);
        match outcome.owner {
            Some(owner) => S::located(self, job, owner),
            None => self.fetch_from_origin(job, outcome.wait),
        }
    }

    /// Routes a message to the owner of a key. If that takes time, [`Scheme::routed`] gets `step`
    /// and the node that was reached, if any; otherwise that node is returned.
    #[inline(always)]
    pub(in crate::sim) fn route(
        &mut self,
        from: PeerId,
        key: RingKey,
        kind: Kind,
        step: impl FnOnce() -> S::Step,
    ) -> Poll<Option<Node>> {
        if self.churn.is_some() {
            let Some(outcome) = self.look_up(from, key, None, Parked::Routing(step(), kind)) else {
                return Poll::Pending;
            };
            self.wire.ledger.count(kind, outcome.cost());
            return Poll::Ready(outcome.owner);
        }
        let (outcome, owner, delay) = self.walk(from, key);
        self.wire.ledger.count(kind, outcome.cost());
        if delay == Span(0) {
            return Poll::Ready(Some(owner));
        }
        self.park(delay, Parked::Routed(step(), owner));
        Poll::Pending
    }

    /// Routes a message of a peer that is leaving, and stays until it has been heard.
    pub(in crate::sim) fn route_at_once(
        &mut self,
        from: PeerId,
        key: RingKey,
        kind: Kind,
    ) -> Option<Node> {
        let node = self.ring().layout().first_node(from);
        let outcome = self.overlay().protocol.look_up_at_once(node, key);
        self.wire.ledger.count(kind, outcome.cost());
        outcome.owner
    }

    pub(super) fn deliver_to_ring(&mut self, message: Message) {
        let protocol = &mut self.overlay.as_mut().expect(NO_RING).protocol;
        match protocol.handle(message, &mut self.wire) {
            None => {}
            Some(Notification::Joined(node)) => S::entered_ring(self, node),
            Some(Notification::NewPredecessor { from, to }) => {
                S::gained_predecessor(self, from, to)
            }
            Some(Notification::LookupEnded(ticket, outcome)) => match self.parked.remove(ticket) {
                Parked::Locating(job) => self.end_lookup(job, outcome),
                Parked::Routing(step, kind) => {
                    self.wire.ledger.count(kind, outcome.cost());
                    S::routed(self, step, outcome.owner);
                }
                _ => unreachable!("a lookup is parked under its own ticket"),
            },
        }
    }

    /// Books the stabilisation that was skipped up to now. Without churn there is none.
    pub(super) fn count_skipped_rounds(&mut self) {
        if let Some(overlay) = self.overlay.as_mut().filter(|_| self.churn.is_some()) {
            overlay.protocol.count_skipped_rounds(&mut self.wire);
        }
    }
}
