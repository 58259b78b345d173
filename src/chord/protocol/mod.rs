//! The Chord protocol as messages and timers, for a ring whose nodes join, leave and crash.
//!
//! A node reads and writes only its own tables, and only when a message or a timer reaches it. A
//! node that is not in the ring does not reply, so the sender times out.
//!
//! The caller creates a [`Protocol`] and reports joins, leaves, crashes and lookups to it. The
//! protocol posts each [`Message`] to the caller's [`Transport`], and the caller passes the message
//! to [`Protocol::handle`] when it is due. `handle` returns a [`Notification`] if there is something
//! that the caller must act on.
//!
//! | File | Holds |
//! |---|---|
//! | `cost.rs`, `message.rs`, `transport.rs`, `notification.rs` | What passes between the protocol and its caller |
//! | `state.rs` | The `Protocol` struct. The files below add its methods. |
//! | `lookups.rs` | Lookups, one message at a time |
//! | `membership.rs` | Joins, leaves and crashes |
//! | `stabilize.rs` | The paper's `stabilize`, which maintains successor lists |
//! | `notify.rs` | The paper's `notify` and `check_predecessor`, which maintain predecessors |
//! | `fingers.rs` | The paper's `fix_fingers` |
//! | `quiescence.rs` | Skipping stabilisation while the ring is stable |
//!
//! A new kind of message needs a variant of `MessageBody` in `message.rs`, a handler in the file for
//! its topic, and an arm in [`Protocol::handle`] below.

mod cost;
mod fingers;
mod lookups;
mod membership;
mod message;
mod notification;
mod notify;
mod quiescence;
mod stabilize;
mod state;
mod transport;

pub(crate) use cost::{MaintenanceTask, MessageCost};
pub(crate) use message::Message;
use message::MessageBody;
pub(crate) use notification::{LookupFailure, LookupResult, Notification};
pub(crate) use state::Protocol;
pub(crate) use transport::Transport;

impl Protocol {
    /// Delivers a message that was posted to the transport and is now due.
    pub(crate) fn handle(
        &mut self,
        Message(payload): Message,
        transport: &mut dyn Transport,
    ) -> Option<Notification> {
        let mut notification = None;
        match payload {
            MessageBody::StabilizeTimer { node, timer_id } => {
                self.run_round(node, timer_id, transport)
            }
            MessageBody::QuiescenceTimer => self.suspend_rounds_if_stable(transport),
            MessageBody::LookupQuery(index) => notification = self.handle_query(index, transport),
            MessageBody::GetNeighbours { from, to, sent_at } => {
                self.handle_get_neighbours(from, to, sent_at, transport);
            }
            MessageBody::Notify { to, candidate } => {
                notification = self.handle_notify(to, candidate, transport);
            }
            MessageBody::Ping {
                from,
                to,
                sent_at,
                candidate,
            } => self.handle_ping(from, to, sent_at, candidate, transport),
            // A reply or a timeout is dropped if the node that was waiting for it has departed.
            MessageBody::Neighbours { to, .. }
            | MessageBody::GetNeighboursTimeout { to, .. }
            | MessageBody::PingTimeout { to, .. }
            | MessageBody::FingerReply { to, .. }
                if !self.is_alive(to) => {}
            MessageBody::Neighbours {
                to,
                from,
                predecessor,
                successors,
            } => {
                notification =
                    self.handle_neighbours(to.node, from, predecessor, &successors, transport);
            }
            MessageBody::GetNeighboursTimeout { to, failed } => {
                self.remove_failed_successor(to.node, failed, transport);
            }
            MessageBody::PingTimeout {
                to,
                failed,
                candidate,
            } => notification = self.replace_failed_predecessor(to.node, failed, candidate),
            MessageBody::FingerReply { to, level, finger } => {
                self.ring.set_finger(to.node, level.into(), finger);
            }
        }
        self.resume_rounds_if_changed(transport);
        notification
    }
}
