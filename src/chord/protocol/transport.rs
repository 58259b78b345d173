//! The clock and the network, which the protocol's caller provides.

use super::cost::{MaintenanceTask, MessageCost};
use super::message::Message;
use crate::base::ids::PeerId;
use crate::{Span, Time};

/// The clock and the network on which the protocol runs.
pub(crate) trait Transport {
    /// The current simulated time.
    fn now(&self) -> Time;

    /// The one-way delay of one message. Each call may draw a new random delay.
    fn delay(&mut self, from: PeerId, to: PeerId) -> Span;

    /// The time for which a node waits for a reply.
    fn timeout(&self) -> Span;

    /// Schedules `message` to be passed to `Protocol::handle` when `after` has elapsed.
    fn post(&mut self, after: Span, message: Message);

    /// Counts the protocol's maintenance traffic. The lookups that the caller starts are not
    /// reported here; the caller counts them from their results.
    fn count(&mut self, task: MaintenanceTask, cost: MessageCost);
}

/// The time that is left until a message that was sent at `sent_at` times out.
pub(super) fn time_until_timeout(sent_at: Time, transport: &dyn Transport) -> Span {
    sent_at + transport.timeout() - transport.now()
}
