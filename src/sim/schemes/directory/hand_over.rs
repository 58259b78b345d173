//! Hand-over: an object that a peer cannot keep moves to a peer whose space is cheaper.
//!
//! The peers' policies make every decision, through `cache::HandOver`. This file only carries
//! their messages.
//!
//! 1. The reply to each lookup carries the owner's quote, which is the price of its space.
//! 2. A peer that evicts or declines an object offers it to a peer whose quote it knows. The
//!    receiver replies with its decision and a new quote.
//! 3. An accepted object takes its turn on the sender's uplink. It is in no cache meanwhile, and
//!    its move is not a hit.
//!
//! A policy may also share its history of each object. The history travels with the object, and
//! goes to the key's owner if no peer takes the object, to be returned with the next lookup. Such
//! policies keep a common logical clock, which travels on the same messages.

use std::task::Poll;

use super::messages::{Context, HandOverMessage, Offer};
use super::publishing::Directory;
use crate::base::ids::PeerId;
use crate::cache::{Acquisition, ObjectRecord, Quote, Released};
use crate::chord::Node;
use crate::sim::metrics::{MessageKind, Payload, ServedBy};
use crate::sim::tier::{ActiveRequest, Incarnation, log_step};
use crate::{Bytes, Span};

const CLOCK: Payload = Payload::bytes(Quote::CLOCK_BYTES);
const QUOTE: Payload = Payload::bytes(Quote::MESSAGE_BYTES);

fn payload_of(record: &ObjectRecord) -> Payload {
    Payload::bytes(record.message_bytes())
}

/// The protocol has no state of its own. This struct only saves passing two arguments around.
pub(super) struct HandOverProtocol<'a, 'b> {
    pub(super) cx: &'a mut Context<'b>,
    pub(super) directory: &'a mut Directory,
}

impl HandOverProtocol<'_, '_> {
    /// Adds the requester's clock to a lookup that has reached `owner`, and the owner's quote and
    /// history to the reply. Returns the clock that the requester is to pass on to the holder.
    #[inline(never)]
    pub(super) fn add_to_lookup(
        &mut self,
        request: &ActiveRequest,
        owner: PeerId,
        has_holder: bool,
        reply_delay: Span,
    ) -> Option<u64> {
        let requester = request.requester();
        let policy = self.cx.hand_over_policy_if_alive(requester)?;
        let (clock, shares_history) = (policy.clock(), policy.shares_history());

        let mut policy = self
            .cx
            .hand_over_policy_if_alive(self.cx.incarnation(owner))?;
        policy.advance_clock(clock.max(policy.clock()) + 1);
        // If the object has a holder, that peer has a newer history, so the owner's is dropped.
        let history = policy.take_history(request.object(), !has_holder);
        let history = history.filter(|_| !has_holder);
        let quote = policy.quote(Bytes(0));

        if owner != requester.peer {
            let payload = CLOCK + QUOTE + history.as_ref().map_or(Payload::EMPTY, payload_of);
            self.cx.piggyback(MessageKind::Lookup, payload);
        }
        let reply = HandOverMessage::LookupReply {
            requester,
            owner,
            quote,
            history,
        };
        self.receive_after(reply_delay, reply);
        shares_history.then_some(quote.clock)
    }

    /// Adds the requester's clock to its request for the object, which arrives after `delay`.
    #[inline(never)]
    pub(super) fn add_clock_to_fetch(&mut self, holder: PeerId, clock: u64, delay: Span) {
        self.cx.piggyback(MessageKind::Fetch, CLOCK);
        let holder = self.cx.incarnation(holder);
        self.receive_after(delay, HandOverMessage::Clock { holder, clock });
    }

    /// Stores an object that has reached its requester, and offers what it displaces to other peers.
    #[inline(never)]
    pub(super) fn store_and_offer(&mut self, request: &ActiveRequest, served_by: ServedBy) {
        let holders_record = match served_by {
            ServedBy::Peer(holder) => (self.cx.hand_over_policy(holder))
                .and_then(|policy| policy.record_of(request.object())),
            _ => None,
        };
        let acquisition = match &holders_record {
            None => Acquisition::Miss,
            Some(record) => {
                // The holder's record comes with the object, and the requester decides by it.
                self.cx.piggyback(MessageKind::Fetch, payload_of(record));
                let policy = self.cx.hand_over_policy_if_alive(request.requester());
                if !policy.is_some_and(|policy| policy.wants_copy(record)) {
                    return;
                }
                Acquisition::Copy(record)
            }
        };
        let mut released = Released::new();
        self.store(request.peer(), request, acquisition, &mut released);
        for record in &released {
            self.offer(request, record);
        }
    }

    /// Stores an object at `peer`, updates the directory, and collects what the peer cannot keep.
    fn store(
        &mut self,
        peer: PeerId,
        cause: &ActiveRequest,
        acquisition: Acquisition,
        released: &mut Released,
    ) {
        let victims = &mut self.directory.victims;
        let stored = (self.cx).store_and_release(
            peer,
            cause,
            acquisition,
            |victim| victims.push(victim),
            released,
        );
        self.directory.publish_changes(self.cx, peer, stored);
    }

    /// The requester of `cause` offers an object to the peer that its policy chooses, if any.
    fn offer(&mut self, cause: &ActiveRequest, record: &ObjectRecord) {
        let sender = cause.requester();
        let Some(policy) = self.cx.hand_over_policy_if_alive(sender) else {
            return;
        };
        let clock = policy.clock();
        let Some(receiver) = policy.choose_receiver(record) else {
            return self.send_history(sender, record);
        };
        log_step!(
            cause,
            object = record.object.0,
            peer = receiver.0,
            "offers to a peer"
        );
        let payload = Payload::keys(1) + CLOCK + payload_of(record);
        let delay = self
            .cx
            .send(MessageKind::HandOver, sender.peer, receiver, payload);
        let offer = Offer {
            cause: *cause,
            record: *record,
            sender,
            receiver: self.cx.incarnation(receiver),
        };
        self.receive_after(delay, HandOverMessage::Offer { offer, clock });
    }

    /// Routes the history of an object that no peer took to the owner of the object's key.
    fn send_history(&mut self, sender: Incarnation, record: &ObjectRecord) {
        let policy = self.cx.hand_over_policy_if_alive(sender);
        if !policy.is_some_and(|policy| policy.shares_history()) {
            return;
        }
        self.cx.piggyback(MessageKind::History, payload_of(record));
        let key = self.cx.key(record.object);
        let message = || HandOverMessage::History(*record).into();
        if let Poll::Ready(owner) = self
            .cx
            .route(MessageKind::History, sender.peer, key, message)
        {
            self.keep_history(record, owner);
        }
    }

    fn receive_after(&mut self, delay: Span, message: HandOverMessage) {
        if delay == Span(0) {
            self.receive(message, None);
        } else {
            self.cx.schedule(delay, message.into());
        }
    }

    /// A message arrives. `key_owner` is the node that it reached, if it was routed.
    pub(super) fn receive(&mut self, message: HandOverMessage, key_owner: Option<Node>) {
        let cx = &mut *self.cx;
        match message {
            HandOverMessage::LookupReply {
                requester,
                owner,
                quote,
                history,
            } => {
                let Some(mut policy) = cx.hand_over_policy_if_alive(requester) else {
                    return;
                };
                if owner != requester.peer {
                    policy.receive_quote(owner, quote);
                }
                if let Some(history) = history {
                    policy.keep_history_during_fetch(&history);
                }
            }
            HandOverMessage::Clock { holder, clock } => {
                if let Some(mut policy) = cx.hand_over_policy_if_alive(holder) {
                    policy.advance_clock(clock);
                }
            }
            HandOverMessage::Offer { offer, clock } => self.answer_offer(offer, clock),
            HandOverMessage::OfferReply {
                offer,
                is_accepted,
                quote,
            } => self.send_if_accepted(offer, is_accepted, quote),
            HandOverMessage::Object(offer) => self.take_object(&offer),
            HandOverMessage::History(record) => self.keep_history(&record, key_owner),
        }
    }

    /// A history has reached the owner of its object's key, unless the lookup failed.
    fn keep_history(&mut self, record: &ObjectRecord, owner: Option<Node>) {
        let cx = &mut *self.cx;
        let owner = owner.map(|node| cx.incarnation(cx.peer_of(node)));
        if let Some(mut policy) = owner.and_then(|owner| cx.hand_over_policy_if_alive(owner)) {
            policy.keep_history(record);
        }
    }

    fn answer_offer(&mut self, offer: Offer, clock: u64) {
        let Offer {
            sender,
            receiver,
            record,
            ..
        } = offer;
        let (is_accepted, quote, delay) = match self.cx.hand_over_policy_if_alive(receiver) {
            None => (false, None, self.cx.time_out(1)),
            Some(mut policy) => {
                policy.advance_clock(clock);
                let is_accepted = policy.accepts(&record);
                let quote = policy.quote(if is_accepted { record.size } else { Bytes(0) });
                let delay = self
                    .cx
                    .send(MessageKind::HandOver, receiver.peer, sender.peer, QUOTE);
                (is_accepted, Some(quote), delay)
            }
        };
        self.receive_after(
            delay,
            HandOverMessage::OfferReply {
                offer,
                is_accepted,
                quote,
            },
        );
    }

    fn send_if_accepted(&mut self, offer: Offer, is_accepted: bool, quote: Option<Quote>) {
        let Offer {
            sender,
            receiver,
            record,
            cause,
        } = offer;
        let Some(mut policy) = self.cx.hand_over_policy_if_alive(sender) else {
            return;
        };
        match quote {
            Some(quote) => policy.receive_quote(receiver.peer, quote),
            None => policy.forget_quote(receiver.peer),
        }
        if !is_accepted {
            return self.send_history(sender, &record);
        }
        let message = HandOverMessage::Object(offer).into();
        let has_arrived = (self.cx)
            .hand_over(&cause, sender.peer, receiver.peer, record.size, message)
            .is_some();
        if has_arrived {
            self.take_object(&offer);
        }
    }

    /// Stores a handed-over object. What that displaces is not offered in turn, so that hand-overs
    /// cannot form a chain.
    fn take_object(&mut self, offer: &Offer) {
        if self.cx.is_alive(offer.receiver) {
            let acquisition = Acquisition::HandOver(&offer.record);
            let mut released = Released::new();
            self.store(
                offer.receiver.peer,
                &offer.cause,
                acquisition,
                &mut released,
            );
            for record in &released {
                self.send_history(offer.receiver, record);
            }
        }
    }
}
