//! The `notify` message, which maintains the predecessors.
//!
//! A node accepts a candidate that is closer than its predecessor at once. It accepts a more
//! distant candidate only after the predecessor has failed to answer a ping, so that a failure
//! cannot cut the ring. That ping replaces the periodic `check_predecessor` of Stoica et al.

use super::cost::{MaintenanceTask, MessageCost};
use super::message::{Message, MessageBody, NodeIncarnation, PredecessorCandidate};
use super::notification::Notification;
use super::state::Protocol;
use super::transport::{Transport, time_until_timeout};
use crate::Time;
use crate::chord::layout::Node;

impl Protocol {
    /// Tells `to` that `candidate` may be its predecessor.
    pub(super) fn notify(
        &self,
        to: Node,
        candidate: PredecessorCandidate,
        transport: &mut dyn Transport,
    ) {
        transport.count(MaintenanceTask::Notify, MessageCost::EMPTY_MESSAGE);
        let message = MessageBody::Notify { to, candidate };
        self.send(candidate.node, to, message, transport);
    }

    pub(super) fn handle_notify(
        &mut self,
        node: Node,
        candidate: PredecessorCandidate,
        transport: &mut dyn Transport,
    ) -> Option<Notification> {
        if !self.ring.is_member(node) {
            return None;
        }
        if self.ring.successors(node).is_empty() {
            self.start_recovery(node, candidate.node);
        }
        match self.ring.predecessor(node) {
            Some(predecessor) if candidate.node.is_between(predecessor, node) => {
                // A closer predecessor always takes over some of the node's keys.
                let transfers_keys = true;
                self.accept_predecessor(node, candidate.node, transfers_keys)
            }
            Some(predecessor) if predecessor != candidate.node => {
                transport.count(MaintenanceTask::Notify, MessageCost::EMPTY_MESSAGE);
                let ping = MessageBody::Ping {
                    from: self.incarnation(node),
                    to: predecessor,
                    sent_at: transport.now(),
                    candidate,
                };
                self.send(node, predecessor, ping, transport);
                None
            }
            _ => self.accept_predecessor(node, candidate.node, candidate.is_joining),
        }
    }

    /// Handles a ping that reaches `node`, or schedules the timeout if `node` has departed.
    pub(super) fn handle_ping(
        &self,
        from: NodeIncarnation,
        node: Node,
        sent_at: Time,
        candidate: PredecessorCandidate,
        transport: &mut dyn Transport,
    ) {
        if self.ring.is_member(node) {
            // The reply changes nothing, so it is counted but not posted.
            transport.count(MaintenanceTask::Notify, MessageCost::EMPTY_MESSAGE);
            return;
        }
        transport.count(MaintenanceTask::Notify, MessageCost::TIMEOUT);
        let timeout = MessageBody::PingTimeout {
            to: from,
            failed: node,
            candidate,
        };
        transport.post(time_until_timeout(sent_at, transport), Message(timeout));
    }

    /// Handles the timeout of a ping. `node` accepts the candidate, unless it has found another
    /// predecessor in the meantime.
    pub(super) fn replace_failed_predecessor(
        &mut self,
        node: Node,
        failed: Node,
        candidate: PredecessorCandidate,
    ) -> Option<Notification> {
        let predecessor = self.ring.predecessor(node);
        if predecessor.is_some_and(|predecessor| predecessor != failed) {
            return None;
        }
        self.accept_predecessor(node, candidate.node, candidate.is_joining)
    }

    /// Sets the predecessor of `node`. If `transfers_keys` is true, returns the notification that
    /// tells the protocol's caller to transfer keys to the predecessor.
    fn accept_predecessor(
        &mut self,
        node: Node,
        predecessor: Node,
        transfers_keys: bool,
    ) -> Option<Notification> {
        self.ring.set_predecessor(node, Some(predecessor));
        transfers_keys.then_some(Notification::NewPredecessor { node, predecessor })
    }
}
