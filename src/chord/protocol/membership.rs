//! Joining, leaving and crashing.

use rand::RngExt;

use super::errands::Purpose;
use super::{MaintenanceTask, MessageCost, Protocol, Transport};
use crate::chord::lookup::Lookup;
use crate::chord::{Node, RingKey};

impl Protocol {
    /// Starts a node with empty tables. Returns whether it is in the ring at once, as its founder;
    /// otherwise [`Notification::Joined`](super::Notification::Joined) will tell.
    pub(crate) fn join(&mut self, node: Node, link: &mut dyn Transport) -> bool {
        self.wake(link);
        self.ring.clear(node);
        self.states[node.index()].joining = true;
        let interval = self.interval();
        self.set_timer(node, interval, link);
        self.seek_successor(node, link);
        self.ring.is_member(node)
    }

    /// Looks the node's successor up through some other member, which a real node would find by
    /// a well-known name. With no other member, the node is the ring.
    pub(super) fn seek_successor(&mut self, node: Node, link: &mut dyn Transport) {
        let layout = self.ring.layout();
        let somewhere = RingKey(self.random.random_range(0..layout.len() as u32));
        let mut contact = self.ring.true_owner(somewhere);
        if contact == Some(node) {
            contact = self.ring.true_owner(layout.key_after(node));
        }
        match contact {
            None => self.admit(node),
            Some(contact) if contact == node => {}
            Some(contact) => {
                let lookup = Lookup::new(node, contact, layout.key_after(node));
                self.run_errand(lookup, Purpose::Successor, link);
            }
        }
    }

    pub(super) fn admit(&mut self, node: Node) {
        self.states[node.index()].joining = false;
        self.ring.set_member(node, true);
    }

    /// The node introduces its neighbours to each other and goes. Returns the heir to its keys:
    /// the first of its successors that answers.
    ///
    /// A leaving node stays until it has been heard, so the whole exchange is dated to its end.
    pub(crate) fn leave(&mut self, node: Node, link: &mut dyn Transport) -> Option<Node> {
        let was_member = self.ring.is_member(node);
        self.crash(node, link);
        if !was_member {
            return None;
        }
        let mut goodbye = |ring: &super::Ring, to: Node, addresses: usize| {
            let answers = ring.is_member(to);
            let cost = MessageCost {
                timeouts: u64::from(!answers),
                ..MessageCost::messages(1 + u64::from(answers), 0, addresses as u64)
            };
            link.count(MaintenanceTask::Leave, cost);
            answers
        };
        let list = self.ring.successors(node).iter().copied();
        let list: Vec<_> = list.skip_while(|to| !goodbye(&self.ring, *to, 1)).collect();
        let (predecessor, heir) = (self.ring.predecessor(node), list.first().copied());
        if let Some(heir) = heir.filter(|heir| self.ring.predecessor(*heir) == Some(node)) {
            self.ring.set_predecessor(heir, predecessor);
        }
        if let Some(before) = predecessor.filter(|to| goodbye(&self.ring, *to, list.len())) {
            let own = self.ring.successors(before).iter().copied();
            let nearer = own.take_while(|other| other.is_between(before, node));
            let spliced: Vec<_> = nearer.chain(list).collect();
            self.ring.set_successors(before, spliced);
            self.drop_finger(before, node);
        }
        heir
    }

    /// The node falls silent.
    pub(crate) fn crash(&mut self, node: Node, link: &mut dyn Transport) {
        self.wake(link);
        self.ring.set_member(node, false);
        let state = &mut self.states[node.index()];
        state.stay += 1;
        state.timer = state.timer.wrapping_add(1);
        (state.joining, state.doubts) = (false, 0);
    }
}
