//! Chord by messages. A node reads and writes its own tables only, when a message or a timer
//! reaches it; a node that is not in the ring stays silent, and its caller times out.

mod errands;
mod membership;
mod rest;
mod stabilize;

use slab::Slab;

use super::{Node, Ring};
use crate::base::ids::PeerId;
use crate::base::random::{Random, stream};
use crate::{Span, Time};
use errands::Errand;
pub(crate) use errands::{LookupFailure, LookupResult};
use rest::Rest;

/// The network and the clock, as the protocol sees them.
pub(crate) trait Transport {
    fn now(&self) -> Time;
    /// How long one message takes.
    fn delay(&mut self, from: PeerId, to: PeerId) -> Span;
    /// How long a node waits for an answer.
    fn timeout(&self) -> Span;
    /// Has `message` given to [`Protocol::handle`] after so long.
    fn post(&mut self, after: Span, message: Message);
    /// Books the protocol's own traffic. The lookups of its user are the user's to book.
    fn count(&mut self, task: MaintenanceTask, cost: MessageCost);
}

/// What the protocol sends messages for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MaintenanceTask {
    Stabilize,
    Notify,
    FixFinger,
    Join,
    Leave,
}

/// Some messages, and what they carry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct MessageCost {
    pub messages: u64,
    pub keys: u64,
    pub addresses: u64,
    pub hops: u64,
    pub timeouts: u64,
}

impl MessageCost {
    pub(crate) const fn messages(messages: u64, keys: u64, addresses: u64) -> Self {
        Self {
            messages,
            keys,
            addresses,
            hops: 0,
            timeouts: 0,
        }
    }

    /// A question with the key for each hop and timeout, and an answer with a node for each hop.
    #[inline]
    pub(crate) const fn route(hops: u64, timeouts: u64) -> Self {
        Self {
            hops,
            timeouts,
            ..Self::messages(2 * hops + timeouts, hops + timeouts, hops)
        }
    }

    /// The silence after a message that was counted when it was sent.
    pub(crate) const TIMEOUT: Self = Self {
        timeouts: 1,
        ..Self::messages(0, 0, 0)
    };
}

/// A node during one stay in the ring, so that no answer reaches a later stay.
#[derive(Clone, Copy, Debug)]
struct Caller {
    node: Node,
    stay: u32,
}

/// A message on its way, or a timer.
#[derive(Debug)]
pub(crate) struct Message(Body);

#[derive(Debug)]
enum Body {
    /// A node's timer for stabilisation.
    Round {
        node: Node,
        timer: u32,
    },
    /// The simulator's timer, to see whether the ring can rest.
    Audit,
    /// A lookup's question arrives.
    Hop(usize),
    /// "Who are your neighbours?"
    Probe {
        from: Caller,
        to: Node,
        sent: Time,
    },
    Neighbours {
        to: Caller,
        from: Node,
        predecessor: Option<Node>,
        successors: Box<[Node]>,
    },
    /// A probe has timed out.
    Silence {
        to: Caller,
        of: Node,
    },
    Notify {
        to: Node,
        claim: Claim,
    },
    /// "Are you still there?", to a predecessor whose place another claims.
    Ping {
        from: Caller,
        to: Node,
        sent: Time,
        claim: Claim,
    },
    /// A ping has timed out.
    Vacancy {
        to: Caller,
        of: Node,
        claim: Claim,
    },
    /// The answer to the lookup of a finger.
    Finger {
        to: Caller,
        level: u8,
        finger: Node,
    },
}

/// "I may be your predecessor."
#[derive(Clone, Copy, Debug)]
struct Claim {
    node: Node,
    newcomer: bool,
}

impl Message {
    /// Whether it is a timer. Without these, the protocol's messages come to an end.
    pub(crate) fn is_timer(&self) -> bool {
        matches!(self.0, Body::Round { .. } | Body::Audit)
    }
}

/// What the protocol's user must act on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Notification {
    /// The lookup with this tag has ended.
    LookupEnded(usize, LookupResult),
    /// The node is in the ring now.
    Joined(Node),
    /// `from` has a new predecessor, to which the keys outside their gap belong.
    NewPredecessor { from: Node, to: Node },
}

#[derive(Clone, Copy, Debug, Default)]
struct State {
    stay: u32,
    /// Only the round that bears this number is valid.
    timer: u32,
    joining: bool,
    /// Rounds in which it will look its own successor up, having lost its whole list.
    doubts: u8,
}

/// A ring whose nodes come and go.
#[derive(Debug)]
pub(crate) struct Protocol {
    ring: Ring,
    states: Vec<State>,
    errands: Slab<Errand>,
    period: Span,
    rest: Option<Rest>,
    random: Random,
}

impl Protocol {
    /// Takes over a ring whose tables are right at `now`.
    pub(crate) fn new(ring: Ring, period: Span, seed: u64, now: Time) -> Self {
        let mut protocol = Self {
            states: vec![State::default(); ring.layout().len()],
            ring,
            errands: Slab::new(),
            period,
            rest: None,
            random: stream(seed, "chord"),
        };
        protocol.fall_asleep(now);
        protocol
    }

    #[inline]
    pub(crate) fn ring(&self) -> &Ring {
        &self.ring
    }

    /// Delivers a message that was posted.
    pub(crate) fn handle(
        &mut self,
        Message(body): Message,
        link: &mut dyn Transport,
    ) -> Option<Notification> {
        let mut news = None;
        match body {
            Body::Round { node, timer } => self.round(node, timer, link),
            Body::Audit => self.audit(link),
            Body::Hop(errand) => news = self.hop(errand, link),
            Body::Probe { from, to, sent } => self.probed(from, to, sent, link),
            Body::Notify { to, claim } => news = self.notified(to, claim, link),
            Body::Ping {
                from,
                to,
                sent,
                claim,
            } => self.pinged(from, to, sent, claim, link),
            Body::Neighbours { to, .. }
            | Body::Silence { to, .. }
            | Body::Vacancy { to, .. }
            | Body::Finger { to, .. }
                if !self.is_current(to) => {}
            Body::Neighbours {
                to,
                from,
                predecessor,
                successors,
            } => news = self.learn(to.node, from, predecessor, &successors, link),
            Body::Silence { to, of } => self.give_up_on(to.node, of, link),
            Body::Vacancy { to, of, claim } => news = self.fill_vacancy(to.node, of, claim),
            Body::Finger { to, level, finger } => {
                self.ring.set_finger(to.node, level.into(), finger);
            }
        }
        self.wake_if_changed(link);
        news
    }

    fn caller(&self, node: Node) -> Caller {
        let stay = self.states[node.index()].stay;
        Caller { node, stay }
    }

    fn is_current(&self, caller: Caller) -> bool {
        self.states[caller.node.index()].stay == caller.stay
    }

    fn delay(&self, from: Node, to: Node, link: &mut dyn Transport) -> Span {
        let layout = self.ring.layout();
        link.delay(layout.peer(from), layout.peer(to))
    }

    fn send(&self, from: Node, to: Node, body: Body, link: &mut dyn Transport) {
        let delay = self.delay(from, to, link);
        link.post(delay, Message(body));
    }
}

/// How much longer the sender of an unanswered message waits.
fn patience(sent: Time, link: &dyn Transport) -> Span {
    sent + link.timeout() - link.now()
}
