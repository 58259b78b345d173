//! What carries every message: the clock, the delays and the ledger.

use super::churn::Cue;
use super::clock::Clock;
use super::network::Delays;
use super::traffic::Ledger;
use crate::base::ids::PeerId;
use crate::chord::{MaintenanceTask, Message, MessageCost, Transport};
use crate::{Span, Time};

#[derive(Debug)]
pub(super) enum Event {
    Ring(Message),
    Churn(Cue),
    /// Work that the engine has parked under this number goes on.
    Resume(usize),
    /// The same, for a scheme's periodic work.
    Timer(usize),
    /// A peer's uplink has sent an object's last byte, unless its plan has changed since.
    Sent {
        peer: PeerId,
        plan: u64,
    },
}

impl Event {
    /// Whether it is of a kind that recurs for ever. These stop with the last request.
    pub(super) fn recurs(&self) -> bool {
        match self {
            Self::Ring(message) => message.is_timer(),
            Self::Churn(_) | Self::Timer(_) => true,
            Self::Resume(_) | Self::Sent { .. } => false,
        }
    }
}

#[derive(Debug)]
pub(super) struct Wire {
    pub(super) clock: Clock<Event>,
    pub(super) ledger: Ledger,
    delays: Option<Delays>,
}

impl Wire {
    pub(super) fn new(now: Time, delays: Option<Delays>) -> Self {
        Self {
            clock: Clock::new(now),
            ledger: Ledger::default(),
            delays,
        }
    }

    #[inline]
    pub(super) fn takes_time(&self) -> bool {
        self.delays.is_some()
    }

    /// How long a question and its answer take.
    #[inline]
    pub(super) fn round_trip(&mut self, from: PeerId, to: PeerId) -> Span {
        self.delay(from, to) + self.delay(to, from)
    }

    /// The same on average, as a peer would know it from experience.
    pub(super) fn mean_round_trip(&self, from: PeerId, to: PeerId) -> Span {
        let delays = self.delays.as_ref();
        delays.map_or(Span(0), |it| it.mean(from, to) + it.mean(to, from))
    }
}

impl Transport for Wire {
    #[inline]
    fn now(&self) -> Time {
        self.clock.now()
    }

    #[inline]
    fn delay(&mut self, from: PeerId, to: PeerId) -> Span {
        self.delays.as_mut().map_or(Span(0), |it| it.draw(from, to))
    }

    fn timeout(&self) -> Span {
        self.delays.as_ref().map_or(Span(0), |it| it.timeout)
    }

    fn post(&mut self, after: Span, message: Message) {
        self.clock.schedule(after, Event::Ring(message));
    }

    fn count(&mut self, task: MaintenanceTask, cost: MessageCost) {
        self.ledger.count(task.into(), cost);
    }
}
