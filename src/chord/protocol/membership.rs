//! Joins, voluntary leaves and crashes.

use rand::RngExt;

use super::cost::{MaintenanceTask, MessageCost};
use super::state::{LookupPurpose, Protocol};
use super::transport::Transport;
use crate::chord::layout::{Node, RingKey};
use crate::chord::lookup::Lookup;

impl Protocol {
    /// Starts the join of a node with empty tables. Returns true if the ring was empty, so that the
    /// node is a member at once. Otherwise `Notification::Joined` reports the end of the join.
    pub(crate) fn join(&mut self, node: Node, transport: &mut dyn Transport) -> bool {
        self.resume_rounds(transport);
        self.ring.clear_tables(node);
        self.node_states[node.index()].is_joining = true;
        self.schedule_next_round(node, transport);
        self.look_up_own_successor(node, transport);
        self.ring.is_member(node)
    }

    /// Looks up the node's successor through a random other member, which a real node would reach
    /// by a well-known address. If the ring is empty, the node becomes its first member.
    pub(super) fn look_up_own_successor(&mut self, node: Node, transport: &mut dyn Transport) {
        let layout = self.ring.layout();
        let random_key = RingKey(self.random.random_range(0..layout.len() as u32));
        let mut bootstrap = self.ring.true_owner(random_key);
        if bootstrap == Some(node) {
            bootstrap = self.ring.true_owner(layout.key_after(node));
        }
        match bootstrap {
            None => self.complete_join(node),
            // The node is the only member, so it has no successor to find.
            Some(bootstrap) if bootstrap == node => {}
            Some(bootstrap) => {
                let lookup = Lookup::new(node, bootstrap, layout.key_after(node));
                self.start_maintenance_lookup(lookup, LookupPurpose::Successor, transport);
            }
        }
    }

    pub(super) fn complete_join(&mut self, node: Node) {
        self.node_states[node.index()].is_joining = false;
        self.ring.set_member(node, true);
    }

    /// Removes a node that leaves voluntarily, and introduces its predecessor and its successor to
    /// each other. Returns the first of its successors that replies, which takes over its keys.
    ///
    /// A real node would stay until its messages were acknowledged. The whole exchange is therefore
    /// simulated as one instant, at the time when the node has gone.
    pub(crate) fn leave(&mut self, node: Node, transport: &mut dyn Transport) -> Option<Node> {
        let was_member = self.ring.is_member(node);
        self.crash(node, transport);
        if !was_member {
            return None;
        }
        let predecessor = self.ring.predecessor(node);

        // The node sends its predecessor's address to each successor in turn, until one replies.
        // `successors` is the part of the list that starts with that one.
        let list = self.ring.successors(node).iter().copied();
        let successors: Vec<_> = list
            .skip_while(|&successor| !self.announce_leave(successor, 1, transport))
            .collect();
        let successor = successors.first().copied();
        if let Some(successor) = successor
            && self.ring.predecessor(successor) == Some(node)
        {
            self.ring.set_predecessor(successor, predecessor);
        }

        // The predecessor replaces the part of its own list from `node` onwards with `successors`.
        if let Some(predecessor) = predecessor
            && self.announce_leave(predecessor, successors.len(), transport)
        {
            let old_list = self.ring.successors(predecessor).iter().copied();
            let before_node = old_list.take_while(|other| other.is_between(predecessor, node));
            let new_list: Vec<_> = before_node.chain(successors).collect();
            self.ring.set_successors(predecessor, new_list);
            self.remove_from_fingers(predecessor, node);
        }
        successor
    }

    /// Counts a leaving node's message to `to`, which carries `addresses` addresses, and the reply
    /// or the timeout. Returns whether `to` replies.
    fn announce_leave(&self, to: Node, addresses: usize, transport: &mut dyn Transport) -> bool {
        let replies = self.ring.is_member(to);
        let cost = MessageCost {
            timeouts: u64::from(!replies),
            ..MessageCost::messages(1 + u64::from(replies), 0, addresses as u64)
        };
        transport.count(MaintenanceTask::Leave, cost);
        replies
    }

    /// Removes a node without telling any other node. Its timer is cancelled, and replies that are
    /// on their way to it will be dropped.
    pub(crate) fn crash(&mut self, node: Node, transport: &mut dyn Transport) {
        self.resume_rounds(transport);
        self.ring.set_member(node, false);
        let state = &mut self.node_states[node.index()];
        state.incarnation += 1;
        state.timer_id = state.timer_id.wrapping_add(1);
        state.is_joining = false;
        state.recovery_rounds = 0;
    }
}
