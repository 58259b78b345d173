//! Control messages, delays and timers.

use super::state::Context;
use crate::Span;
use crate::base::ids::PeerId;
use crate::sim::metrics::{MessageKind, Payload};
use crate::sim::tier::event::Event;
use crate::sim::tier::request::{Action, ActiveRequest, Incarnation, Next};

impl<Step, Message> Context<'_, Step, Message> {
    /// Sends one message, and returns the time that it takes to arrive.
    #[inline]
    pub(in crate::sim) fn send(
        &mut self,
        kind: MessageKind,
        from: PeerId,
        to: PeerId,
        payload: Payload,
    ) -> Span {
        self.send_in_bulk(kind, 1, payload);
        self.draw_delay(from, to)
    }

    /// Sends `count` messages that each carry `payload`, without drawing their delays.
    #[inline]
    pub(in crate::sim) fn send_in_bulk(&mut self, kind: MessageKind, count: u64, payload: Payload) {
        self.network.traffic.record_messages(kind, count, payload);
    }

    /// Adds a payload to a message that is sent anyway, such as the last message of a lookup.
    #[inline]
    pub(in crate::sim) fn piggyback(&mut self, kind: MessageKind, payload: Payload) {
        self.network.traffic.record_payload(kind, payload);
    }

    /// Reports that `count` messages got no reply, and returns how long their sender waits.
    pub(in crate::sim) fn time_out(&mut self, count: u64) -> Span {
        self.network.traffic.record_timeouts(count);
        if count > 0 {
            self.network.timeout()
        } else {
            Span(0)
        }
    }

    /// Draws the delay of a message that was sent in bulk or as part of a lookup.
    #[inline]
    pub(in crate::sim) fn draw_delay(&mut self, from: PeerId, to: PeerId) -> Span {
        self.network.draw_delay(from, to)
    }

    /// The mean time for a message and its reply, which a peer would know from experience.
    pub(in crate::sim) fn mean_round_trip(&self, from: PeerId, to: PeerId) -> Span {
        self.network.mean_delay(from, to) + self.network.mean_delay(to, from)
    }

    /// Continues the request with `step` after `delay`.
    #[inline(always)]
    pub(in crate::sim) fn resume_after(
        &mut self,
        delay: Span,
        request: &ActiveRequest,
        step: Step,
    ) -> Next<Step> {
        self.continue_after(delay, request, Action::Resume(step))
    }

    #[inline(always)]
    pub(super) fn continue_after(
        &mut self,
        delay: Span,
        request: &ActiveRequest,
        action: Action<Step>,
    ) -> Next<Step> {
        if delay == Span(0) {
            return Next(action);
        }
        (self.network.events).schedule(delay, Event::Request(*request, action));
        Next(Action::Wait)
    }

    /// Continues a waiting request with `step`, as soon as the current request has taken its own.
    pub(in crate::sim) fn wake(&mut self, request: ActiveRequest, step: Step) {
        self.ready.push_back((request, Action::Resume(step)));
    }

    /// Schedules `message` to be received after `delay`.
    pub(in crate::sim) fn schedule(&mut self, delay: Span, message: Message) {
        (self.network.events).schedule(delay, Event::Message(message, None));
    }

    /// Schedules `message` to be received after `delay`. If `delay` is zero, schedules nothing and
    /// returns the message, which the caller must then handle itself.
    #[must_use]
    pub(in crate::sim) fn schedule_if_delayed(
        &mut self,
        delay: Span,
        message: Message,
    ) -> Option<Message> {
        if delay == Span(0) {
            return Some(message);
        }
        self.schedule(delay, message);
        None
    }

    /// Schedules `message` to be received after `delay`, unless the trace has ended by then.
    pub(in crate::sim) fn set_timer(&mut self, delay: Span, message: Message) {
        self.network.events.schedule(delay, Event::Timer(message));
    }

    /// Sets a first timer for each peer, at evenly spaced times within one `period`, so that
    /// periodic work is not done by all peers at once.
    pub(in crate::sim) fn set_staggered_timers(
        &mut self,
        period: Span,
        message: impl Fn(Incarnation) -> Message,
    ) {
        let spacing = period.0 / u64::from(self.peer_count());
        for peer in self.all_peers() {
            let delay = Span(spacing * (u64::from(peer.0) + 1));
            self.set_timer(delay, message(self.incarnation(peer)));
        }
    }
}
