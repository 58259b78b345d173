//! Runs lookups over the transport, with one event for each query.
//!
//! A query is handled when it reaches its target. The delay of the reply, or the wait for the
//! timeout, is added to the delay of the next query. A query without any delay is handled at once
//! and needs no event.

use super::cost::MaintenanceTask;
use super::message::{Message, MessageBody, NodeIncarnation};
use super::notification::{LookupFailure, LookupResult, Notification};
use super::state::{LookupPurpose, PendingLookup, Protocol};
use super::transport::{Transport, time_until_timeout};
use crate::Span;
use crate::chord::layout::{Node, RingKey};
use crate::chord::lookup::{Lookup, LookupStatus};

impl Protocol {
    /// Starts a lookup, and returns its result if it takes no time. Otherwise the result comes
    /// later, in a [`Notification::LookupEnded`] with `tag`. If `logged_request` is given, each hop
    /// is logged under that request's number.
    pub(crate) fn look_up(
        &mut self,
        from: Node,
        key: RingKey,
        tag: usize,
        logged_request: Option<u32>,
        transport: &mut dyn Transport,
    ) -> Option<LookupResult> {
        let lookup = Lookup::new(from, from, key);
        if !self.ring.is_member(from) {
            return Some(self.result_of(&lookup, LookupStatus::NoRoute, Span(0)));
        }
        let purpose = LookupPurpose::Caller {
            tag,
            logged_request,
        };
        self.start_lookup(lookup, purpose, transport)
    }

    /// Runs a whole lookup in no simulated time. This is for a node that is about to leave.
    pub(crate) fn look_up_at_once(&self, from: Node, key: RingKey) -> LookupResult {
        let mut lookup = Lookup::new(from, from, key);
        let mut status = if self.ring.is_member(from) {
            LookupStatus::InProgress
        } else {
            LookupStatus::NoRoute
        };
        while status == LookupStatus::InProgress {
            status = if self.ring.is_member(lookup.target) {
                lookup.handle_reply(&self.ring)
            } else {
                lookup.handle_timeout(&self.ring)
            };
        }
        self.result_of(&lookup, status, Span(0))
    }

    /// Starts a lookup for a finger or a successor.
    pub(super) fn start_maintenance_lookup(
        &mut self,
        lookup: Lookup,
        purpose: LookupPurpose,
        transport: &mut dyn Transport,
    ) {
        let asker = self.incarnation(lookup.asker);
        if let Some(result) = self.start_lookup(lookup, purpose, transport) {
            self.finish_lookup(asker, purpose, result, transport);
        }
    }

    /// Sends the first query. Returns the result if the whole lookup takes no time.
    fn start_lookup(
        &mut self,
        lookup: Lookup,
        purpose: LookupPurpose,
        transport: &mut dyn Transport,
    ) -> Option<LookupResult> {
        let delay = self.draw_delay(lookup.asker, lookup.target, transport);
        let index = self.pending_lookups.insert(PendingLookup {
            asker: self.incarnation(lookup.asker),
            lookup,
            purpose,
            sent_at: transport.now(),
        });
        if delay > Span(0) {
            transport.post(delay, Message(MessageBody::LookupQuery(index)));
            return None;
        }
        let result = self.advance_lookup(index, transport)?;
        self.pending_lookups.remove(index);
        Some(result)
    }

    /// Handles the arrival of a query of the pending lookup at `index`.
    pub(super) fn handle_query(
        &mut self,
        index: usize,
        transport: &mut dyn Transport,
    ) -> Option<Notification> {
        let result = self.advance_lookup(index, transport)?;
        let PendingLookup { asker, purpose, .. } = self.pending_lookups.remove(index);
        self.finish_lookup(asker, purpose, result, transport)
    }

    /// Advances a lookup whose query has just arrived. Returns the result if the lookup ends, and
    /// `None` if its next query has been posted.
    fn advance_lookup(
        &mut self,
        index: usize,
        transport: &mut dyn Transport,
    ) -> Option<LookupResult> {
        let pending = &self.pending_lookups[index];
        if !self.is_alive(pending.asker) {
            return Some(LookupResult {
                failure: Some(LookupFailure::AskerGone),
                ..self.result_of(&pending.lookup, LookupStatus::NoRoute, Span(0))
            });
        }
        let (ring, layout) = (&self.ring, self.ring.layout());
        let pending = &mut self.pending_lookups[index];
        let asker_peer = layout.peer(pending.asker.node);
        let (status, wait) = loop {
            let target_peer = layout.peer(pending.lookup.target);
            let answers = ring.is_member(pending.lookup.target);
            if let LookupPurpose::Caller { logged_request, .. } = pending.purpose
                && let Some(request) = logged_request
                && pending.lookup.target != pending.asker.node
            {
                tracing::trace!(request, peer = target_peer.0, answers, "hop");
            }
            let status = if answers {
                pending.lookup.handle_reply(ring)
            } else {
                pending.lookup.handle_timeout(ring)
            };
            // `wait` is the time until the asker learns what became of this query.
            let wait = match status {
                LookupStatus::Found => Span(0),
                _ if answers => transport.delay(target_peer, asker_peer),
                _ => time_until_timeout(pending.sent_at, transport),
            };
            if status != LookupStatus::InProgress {
                break (status, wait);
            }
            pending.sent_at = transport.now() + wait;
            let delay = wait + transport.delay(asker_peer, layout.peer(pending.lookup.target));
            if delay > Span(0) {
                transport.post(delay, Message(MessageBody::LookupQuery(index)));
                return None;
            }
        };
        Some(self.result_of(&self.pending_lookups[index].lookup, status, wait))
    }

    /// The result of a lookup that has ended with `status`, checked against the true owner.
    fn result_of(&self, lookup: &Lookup, status: LookupStatus, wait: Span) -> LookupResult {
        let owner = (status == LookupStatus::Found).then_some(lookup.target);
        let failure = match owner {
            None => Some(LookupFailure::NoRoute),
            _ if owner != self.ring.true_owner(lookup.key) => Some(LookupFailure::WrongOwner),
            _ => None,
        };
        LookupResult {
            owner,
            failure,
            hops: lookup.hops,
            timeouts: lookup.timeouts,
            wait,
        }
    }

    /// Reports the result of the caller's lookup. For a maintenance lookup, counts its messages and
    /// sends the owner's reply.
    fn finish_lookup(
        &mut self,
        asker: NodeIncarnation,
        purpose: LookupPurpose,
        result: LookupResult,
        transport: &mut dyn Transport,
    ) -> Option<Notification> {
        match purpose {
            LookupPurpose::Caller { tag, .. } => {
                return Some(Notification::LookupEnded(tag, result));
            }
            LookupPurpose::Finger { level } => {
                transport.count(MaintenanceTask::FixFinger, result.cost());
                let (to, finger) = (asker, result.owner?);
                let reply = MessageBody::FingerReply { to, level, finger };
                self.send(finger, asker.node, reply, transport);
            }
            LookupPurpose::Successor => {
                transport.count(MaintenanceTask::Join, result.cost());
                self.send_neighbours(result.owner?, asker, MaintenanceTask::Join, transport);
            }
        }
        None
    }
}
