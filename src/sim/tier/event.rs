//! The events in a tier's queue, and the work that waits for a lookup or an uplink.
//!
//! `Step` and `Message` are the types that the tier's scheme defines.

use super::churn::ChurnTimer;
use super::request::{Action, ActiveRequest};
use crate::base::ids::PeerId;
use crate::chord::{self, Node};
use crate::sim::metrics::{MessageKind, ServedBy};
use crate::sim::network::UplinkEvent;

pub(super) enum Event<Step, Message> {
    /// A request continues with this action.
    Request(ActiveRequest, Action<Step>),
    /// A request is sent to the parent tier, and continues with this action after the reply.
    Forward(ActiveRequest, Action<Step>),
    /// A message of the scheme arrives; at this node, if it was routed over the ring.
    Message(Message, Option<Node>),
    /// A timer of the scheme expires.
    Timer(Message),
    Chord(chord::Message),
    Churn(ChurnTimer),
    Uplink(UplinkEvent),
}

impl<Step, Message> Event<Step, Message> {
    /// Whether this kind of event can recur for ever. Such events stop with the last request.
    pub(super) fn is_timer(&self) -> bool {
        match self {
            Self::Chord(message) => message.is_timer(),
            Self::Churn(_) | Self::Timer(_) => true,
            Self::Request(..) | Self::Forward(..) | Self::Message(..) | Self::Uplink(_) => false,
        }
    }
}

impl<Step, Message> From<chord::Message> for Event<Step, Message> {
    fn from(message: chord::Message) -> Self {
        Self::Chord(message)
    }
}

impl<Step, Message> From<ChurnTimer> for Event<Step, Message> {
    fn from(timer: ChurnTimer) -> Self {
        Self::Churn(timer)
    }
}

impl<Step, Message> From<UplinkEvent> for Event<Step, Message> {
    fn from(event: UplinkEvent) -> Self {
        Self::Uplink(event)
    }
}

/// The purpose of a lookup that the Chord protocol is carrying out.
pub(super) enum LookupContinuation<Step, Message> {
    /// A request continues with the step that the function makes from the key's owner.
    Request(ActiveRequest, fn(Node) -> Step),
    /// A message of the scheme is delivered to the key's owner.
    Message(Message, MessageKind),
}

/// The purpose of an object that a peer is sending.
pub(super) enum Transfer<Message> {
    /// The object serves a request.
    Reply(ActiveRequest, ServedBy),
    /// The object is handed over to this peer, and the scheme gets the message on arrival.
    HandOver(PeerId, Message),
}
