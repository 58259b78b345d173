//! The network that carries a tier's messages.

use super::delays::Delays;
use crate::base::ids::PeerId;
use crate::chord::{self, MaintenanceTask, MessageCost};
use crate::sim::events::EventQueue;
use crate::sim::metrics::TrafficCounters;
use crate::{Span, Time};

/// An event queue with events of type `E`, the delays between peers, and the message counters.
#[derive(Debug)]
pub(crate) struct Network<E> {
    pub events: EventQueue<E>,
    pub(in crate::sim) traffic: TrafficCounters,
    delays: Option<Delays>,
}

impl<E> Network<E> {
    /// Without `delays`, messages and timeouts take no time.
    pub(crate) fn new(now: Time, delays: Option<Delays>) -> Self {
        Self {
            events: EventQueue::new(now),
            traffic: TrafficCounters::default(),
            delays,
        }
    }

    #[inline]
    pub(crate) fn has_delays(&self) -> bool {
        self.delays.is_some()
    }

    /// Draws the delay of one message.
    #[inline]
    pub(crate) fn draw_delay(&mut self, from: PeerId, to: PeerId) -> Span {
        (self.delays.as_mut()).map_or(Span(0), |delays| delays.draw(from, to))
    }

    pub(crate) fn mean_delay(&self, from: PeerId, to: PeerId) -> Span {
        (self.delays.as_ref()).map_or(Span(0), |delays| delays.mean(from, to))
    }

    /// How long a peer waits for a reply before it gives up.
    pub(crate) fn timeout(&self) -> Span {
        self.delays
            .as_ref()
            .map_or(Span(0), |delays| delays.timeout)
    }
}

impl<E: From<chord::Message>> chord::Transport for Network<E> {
    fn now(&self) -> Time {
        self.events.now()
    }

    fn delay(&mut self, from: PeerId, to: PeerId) -> Span {
        self.draw_delay(from, to)
    }

    fn timeout(&self) -> Span {
        Network::timeout(self)
    }

    fn post(&mut self, delay: Span, message: chord::Message) {
        self.events.schedule(delay, message);
    }

    fn count(&mut self, task: MaintenanceTask, cost: MessageCost) {
        self.traffic.record_chord_messages(task.into(), cost);
    }
}
