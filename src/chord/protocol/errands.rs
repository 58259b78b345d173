//! Lookups under way: one message a hop, and a timeout for each node that has gone.

use super::{
    Body, Caller, MaintenanceTask, Message, MessageCost, Notification, Protocol, Transport,
    patience,
};
use crate::chord::lookup::{Lookup, Progress};
use crate::chord::{Node, RingKey};
use crate::{Span, Time};

/// Why a lookup did not end at the key's true owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LookupFailure {
    WrongOwner,
    NoRoute,
    AskerGone,
}

/// How a lookup ended. It ends when its last question reaches the owner, before the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LookupResult {
    /// The node that took the key for its own.
    pub owner: Option<Node>,
    /// For measuring only: the asker cannot tell a wrong owner from the right one.
    pub failure: Option<LookupFailure>,
    pub hops: u32,
    pub timeouts: u32,
    /// Without an owner, how much longer the asker waits before it gives up.
    pub wait: Span,
}

impl LookupResult {
    pub(crate) fn cost(&self) -> MessageCost {
        MessageCost::route(self.hops.into(), self.timeouts.into())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Purpose {
    /// The user's, with its tag and the request to trace it under.
    User(usize, Option<u32>),
    Finger(u8),
    Successor,
}

#[derive(Debug)]
pub(super) struct Errand {
    lookup: Lookup,
    asker: Caller,
    purpose: Purpose,
    sent: Time,
}

impl Protocol {
    /// Starts a lookup. Unless it ends at once, [`Notification::LookupEnded`] will bring `tag` back.
    pub(crate) fn look_up(
        &mut self,
        from: Node,
        key: RingKey,
        tag: usize,
        traced: Option<u32>,
        link: &mut dyn Transport,
    ) -> Option<LookupResult> {
        let lookup = Lookup::new(from, from, key);
        if !self.ring.is_member(from) {
            return Some(self.outcome(&lookup, Progress::Lost, Span(0)));
        }
        self.start(lookup, Purpose::User(tag, traced), link)
    }

    /// A lookup that takes no time, by a node that is about to leave.
    pub(crate) fn look_up_at_once(&self, from: Node, key: RingKey) -> LookupResult {
        let mut lookup = Lookup::new(from, from, key);
        let mut progress = match self.ring.is_member(from) {
            true => Progress::Ask,
            false => Progress::Lost,
        };
        while progress == Progress::Ask {
            progress = match self.ring.is_member(lookup.asked) {
                true => lookup.answered(&self.ring),
                false => lookup.timed_out(&self.ring),
            };
        }
        self.outcome(&lookup, progress, Span(0))
    }

    /// Starts a lookup of the protocol's own.
    pub(super) fn run_errand(
        &mut self,
        lookup: Lookup,
        purpose: Purpose,
        link: &mut dyn Transport,
    ) {
        let asker = self.caller(lookup.asker);
        if let Some(outcome) = self.start(lookup, purpose, link) {
            self.conclude(asker, purpose, outcome, link);
        }
    }

    fn start(
        &mut self,
        lookup: Lookup,
        purpose: Purpose,
        link: &mut dyn Transport,
    ) -> Option<LookupResult> {
        let delay = self.delay(lookup.asker, lookup.asked, link);
        let errand = self.errands.insert(Errand {
            asker: self.caller(lookup.asker),
            lookup,
            purpose,
            sent: link.now(),
        });
        if delay > Span(0) {
            link.post(delay, Message(Body::Hop(errand)));
            return None;
        }
        let outcome = self.arrive(errand, link)?;
        self.errands.remove(errand);
        Some(outcome)
    }

    pub(super) fn hop(&mut self, errand: usize, link: &mut dyn Transport) -> Option<Notification> {
        let outcome = self.arrive(errand, link)?;
        let Errand { asker, purpose, .. } = self.errands.remove(errand);
        self.conclude(asker, purpose, outcome, link)
    }

    /// A question arrives. Goes on until the lookup ends or has to wait.
    fn arrive(&mut self, number: usize, link: &mut dyn Transport) -> Option<LookupResult> {
        let errand = &self.errands[number];
        if !self.is_current(errand.asker) {
            return Some(LookupResult {
                failure: Some(LookupFailure::AskerGone),
                ..self.outcome(&errand.lookup, Progress::Lost, Span(0))
            });
        }
        let (ring, layout) = (&self.ring, self.ring.layout());
        let errand = &mut self.errands[number];
        let asker = layout.peer(errand.asker.node);
        let (progress, wait) = loop {
            let peer = layout.peer(errand.lookup.asked);
            let answers = ring.is_member(errand.lookup.asked);
            if let Purpose::User(_, Some(request)) = errand.purpose
                && errand.lookup.asked != errand.asker.node
            {
                tracing::trace!(request, peer = peer.0, answers, "hop");
            }
            let progress = match answers {
                true => errand.lookup.answered(ring),
                false => errand.lookup.timed_out(ring),
            };
            let wait = match progress {
                Progress::Found => Span(0),
                _ if answers => link.delay(peer, asker),
                _ => patience(errand.sent, link),
            };
            if progress != Progress::Ask {
                break (progress, wait);
            }
            errand.sent = link.now() + wait;
            let delay = wait + link.delay(asker, layout.peer(errand.lookup.asked));
            if delay > Span(0) {
                link.post(delay, Message(Body::Hop(number)));
                return None;
            }
        };
        Some(self.outcome(&self.errands[number].lookup, progress, wait))
    }

    fn outcome(&self, lookup: &Lookup, progress: Progress, wait: Span) -> LookupResult {
        let owner = (progress == Progress::Found).then_some(lookup.asked);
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

    fn conclude(
        &mut self,
        asker: Caller,
        purpose: Purpose,
        outcome: LookupResult,
        link: &mut dyn Transport,
    ) -> Option<Notification> {
        match purpose {
            Purpose::User(tag, _) => return Some(Notification::LookupEnded(tag, outcome)),
            Purpose::Finger(level) => {
                link.count(MaintenanceTask::FixFinger, outcome.cost());
                let (to, finger) = (asker, outcome.owner?);
                self.send(finger, to.node, Body::Finger { to, level, finger }, link);
            }
            Purpose::Successor => {
                link.count(MaintenanceTask::Join, outcome.cost());
                self.tell_neighbours(outcome.owner?, asker, MaintenanceTask::Join, link);
            }
        }
        None
    }
}
