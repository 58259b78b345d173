//! Rounds of stabilisation, which maintain the successor lists.
//!
//! In each round a node asks its successor for its neighbours and refreshes one finger. When the
//! reply arrives, the node copies the successor's list and notifies the successor.
//!
//! If the reply names a closer successor, the node adopts that one only after it has replied with
//! its own list. Adopting a node that has already failed could cut the ring.

use rand::RngExt;

use super::cost::{MaintenanceTask, MessageCost};
use super::message::{Message, MessageBody, NodeIncarnation, PredecessorCandidate};
use super::notification::Notification;
use super::state::Protocol;
use super::transport::{Transport, time_until_timeout};
use crate::chord::layout::Node;
use crate::{Span, Time};

/// The number of rounds in which a node that has lost its whole successor list also looks up its
/// own successor through a random member. Those lookups rejoin a ring that has split into parts.
const RECOVERY_ROUNDS: u8 = 16;

impl Protocol {
    /// Draws the time between two rounds, uniformly from 0.5 to 1.5 periods as in Stoica et al.
    pub(super) fn draw_round_interval(&mut self) -> Span {
        Span(self.period.0 / 2 + self.random.random_range(0..=self.period.0))
    }

    pub(super) fn schedule_next_round(&mut self, node: Node, transport: &mut dyn Transport) {
        let interval = self.draw_round_interval();
        self.set_timer(node, interval, transport);
    }

    /// Schedules a round of `node` after `delay`, and cancels its previous timer.
    pub(super) fn set_timer(&mut self, node: Node, delay: Span, transport: &mut dyn Transport) {
        let state = &mut self.node_states[node.index()];
        state.timer_id = state.timer_id.wrapping_add(1);
        let timer_id = state.timer_id;
        transport.post(
            delay,
            Message(MessageBody::StabilizeTimer { node, timer_id }),
        );
    }

    /// Runs one round of `node`, unless the timer was cancelled or the rounds are suspended.
    pub(super) fn run_round(&mut self, node: Node, timer_id: u32, transport: &mut dyn Transport) {
        if self.quiescence.is_some() || self.node_states[node.index()].timer_id != timer_id {
            return;
        }
        self.schedule_next_round(node, transport);
        let Some(&successor) = self.ring.successors(node).first() else {
            self.recover_from_known_nodes(node, transport);
            self.look_up_own_successor(node, transport);
            return;
        };
        self.request_neighbours(node, successor, transport);
        let recovery_rounds = &mut self.node_states[node.index()].recovery_rounds;
        if *recovery_rounds > 0 {
            *recovery_rounds -= 1;
            self.look_up_own_successor(node, transport);
        }
        self.fix_random_finger(node, successor, transport);
    }

    fn request_neighbours(&self, node: Node, to: Node, transport: &mut dyn Transport) {
        transport.count(MaintenanceTask::Stabilize, MessageCost::EMPTY_MESSAGE);
        let (from, sent_at) = (self.incarnation(node), transport.now());
        let request = MessageBody::GetNeighbours { from, to, sent_at };
        self.send(node, to, request, transport);
    }

    /// Sends the neighbours of `node` to `from`, or schedules the timeout if `node` has departed.
    pub(super) fn handle_get_neighbours(
        &self,
        from: NodeIncarnation,
        node: Node,
        sent_at: Time,
        transport: &mut dyn Transport,
    ) {
        if self.ring.is_member(node) {
            self.send_neighbours(node, from, MaintenanceTask::Stabilize, transport);
            return;
        }
        transport.count(MaintenanceTask::Stabilize, MessageCost::TIMEOUT);
        let timeout = MessageBody::GetNeighboursTimeout {
            to: from,
            failed: node,
        };
        transport.post(time_until_timeout(sent_at, transport), Message(timeout));
    }

    /// Sends the predecessor and the successor list of `node`, and counts the message under `task`.
    pub(super) fn send_neighbours(
        &self,
        node: Node,
        to: NodeIncarnation,
        task: MaintenanceTask,
        transport: &mut dyn Transport,
    ) {
        let successors: Box<[Node]> = self.ring.successors(node).into();
        let addresses = 1 + successors.len() as u64;
        transport.count(task, MessageCost::messages(1, 0, addresses));
        let neighbours = MessageBody::Neighbours {
            to,
            from: node,
            predecessor: self.ring.predecessor(node),
            successors,
        };
        self.send(node, to.node, neighbours, transport);
    }

    /// Handles the neighbours that `sender` has sent to `node`. Unless `node` knows a closer
    /// successor, it adopts `sender` and notifies it. For a joining node this completes the join.
    pub(super) fn handle_neighbours(
        &mut self,
        node: Node,
        sender: Node,
        senders_predecessor: Option<Node>,
        senders_successors: &[Node],
        transport: &mut dyn Transport,
    ) -> Option<Notification> {
        let successor = self.ring.successors(node).first();
        if successor.is_some_and(|successor| successor.is_between(node, sender)) {
            return None;
        }
        let list = std::iter::once(sender).chain(senders_successors.iter().copied());
        self.ring.set_successors(node, list);
        let closer_successor = senders_predecessor.filter(|other| other.is_between(node, sender));
        if let Some(closer_successor) = closer_successor {
            self.request_neighbours(node, closer_successor, transport);
        }
        let is_joining = self.node_states[node.index()].is_joining;
        self.notify(sender, PredecessorCandidate { node, is_joining }, transport);
        if !is_joining {
            return None;
        }
        self.complete_join(node);
        if closer_successor.is_none() {
            self.ring.set_predecessor(node, senders_predecessor);
        }
        self.fix_all_fingers(node, transport);
        Some(Notification::Joined(node))
    }

    /// Handles the timeout of a request for neighbours. If `failed` is still the first successor of
    /// `node`, then `node` removes it and tries the next one.
    pub(super) fn remove_failed_successor(
        &mut self,
        node: Node,
        failed: Node,
        transport: &mut dyn Transport,
    ) {
        let mut list = self.ring.successors(node).to_vec();
        if list.first() != Some(&failed) {
            return;
        }
        list.remove(0);
        self.ring.set_successors(node, list.iter().copied());
        self.remove_from_fingers(node, failed);
        if self.ring.predecessor(node) == Some(failed) {
            self.ring.set_predecessor(node, None);
        }
        match list.first() {
            Some(&next) => self.request_neighbours(node, next, transport),
            None => self.recover_from_known_nodes(node, transport),
        }
    }

    /// Gives a node without successors the nearest of its fingers and its predecessor as a
    /// successor, if it has any of those.
    fn recover_from_known_nodes(&mut self, node: Node, transport: &mut dyn Transport) {
        let known = self.ring.fingers(node).chain(self.ring.predecessor(node));
        let others = known.filter(|&other| other != node);
        if let Some(nearest) = others.min_by_key(|other| node.distance_to(other.key())) {
            self.start_recovery(node, nearest);
            self.request_neighbours(node, nearest, transport);
        }
    }

    /// Gives a node without successors a provisional one, which its next rounds will verify.
    pub(super) fn start_recovery(&mut self, node: Node, provisional_successor: Node) {
        self.node_states[node.index()].recovery_rounds = RECOVERY_ROUNDS;
        self.ring.set_successors(node, [provisional_successor]);
    }
}
