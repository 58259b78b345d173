//! Keeping tables right. In each round a node asks its successor for its neighbours, notifies
//! it, and looks one finger up.
//!
//! Two rules keep a failure from cutting the ring: a closer successor is adopted only once it has
//! answered, with its list; and a predecessor is replaced by a more distant one only once it has
//! failed to answer, which also stands in for a periodic check of it.

use rand::RngExt;

use super::errands::Purpose;
use super::{
    Body, Caller, Claim, MaintenanceTask, Message, MessageCost, Notification, Protocol, Transport,
    patience,
};
use crate::chord::Node;
use crate::chord::lookup::Lookup;
use crate::{Span, Time};

/// For how many rounds a node that lost its whole list checks its place with another member.
const DOUBTS: u8 = 16;

const BARE: MessageCost = MessageCost::messages(1, 0, 0);

impl Protocol {
    /// From half the period to one and a half, as in Stoica et al.
    pub(super) fn interval(&mut self) -> Span {
        Span(self.period.0 / 2 + self.random.random_range(0..=self.period.0))
    }

    pub(super) fn set_timer(&mut self, node: Node, after: Span, link: &mut dyn Transport) {
        let timer = &mut self.states[node.index()].timer;
        *timer = timer.wrapping_add(1);
        let timer = *timer;
        link.post(after, Message(Body::Round { node, timer }));
    }

    pub(super) fn round(&mut self, node: Node, timer: u32, link: &mut dyn Transport) {
        if self.rest.is_some() || self.states[node.index()].timer != timer {
            return;
        }
        let interval = self.interval();
        self.set_timer(node, interval, link);
        let Some(&successor) = self.ring.successors(node).first() else {
            self.fall_back(node, link);
            return self.seek_successor(node, link);
        };
        self.probe(node, successor, link);
        let doubts = &mut self.states[node.index()].doubts;
        if *doubts > 0 {
            *doubts -= 1;
            self.seek_successor(node, link);
        }
        // Any finger beyond the successor is as likely as another.
        let choices = self.ring.layout().levels_beyond(node, successor);
        if choices > 0 {
            let level = self.random.random_range(0..choices as u32);
            self.fix_finger(node, level as usize, link);
        }
    }

    /// Whether the finger takes a lookup, since the successor list does not tell it.
    pub(super) fn is_far(&self, node: Node, level: usize) -> bool {
        level < self.ring.levels() && !self.ring.spans(node, self.ring.finger_start(node, level))
    }

    fn fix_finger(&mut self, node: Node, level: usize, link: &mut dyn Transport) {
        if self.is_far(node, level) {
            let lookup = Lookup::new(node, node, self.ring.finger_start(node, level));
            self.run_errand(lookup, Purpose::Finger(level as u8), link);
        }
    }

    pub(super) fn drop_finger(&mut self, node: Node, gone: Node) {
        for level in 0..self.ring.levels() {
            if self.ring.fingers(node).nth(level) == Some(gone) {
                self.ring.set_finger(node, level, node);
            }
        }
    }

    fn probe(&mut self, node: Node, to: Node, link: &mut dyn Transport) {
        link.count(MaintenanceTask::Stabilize, BARE);
        let (from, sent) = (self.caller(node), link.now());
        self.send(node, to, Body::Probe { from, to, sent }, link);
    }

    pub(super) fn probed(
        &mut self,
        from: Caller,
        node: Node,
        sent: Time,
        link: &mut dyn Transport,
    ) {
        if self.ring.is_member(node) {
            return self.tell_neighbours(node, from, MaintenanceTask::Stabilize, link);
        }
        link.count(MaintenanceTask::Stabilize, MessageCost::TIMEOUT);
        let silence = Body::Silence { to: from, of: node };
        link.post(patience(sent, link), Message(silence));
    }

    pub(super) fn tell_neighbours(
        &self,
        node: Node,
        to: Caller,
        why: MaintenanceTask,
        link: &mut dyn Transport,
    ) {
        let successors: Box<[Node]> = self.ring.successors(node).into();
        link.count(
            why,
            MessageCost::messages(1, 0, 1 + successors.len() as u64),
        );
        let neighbours = Body::Neighbours {
            to,
            from: node,
            predecessor: self.ring.predecessor(node),
            successors,
        };
        self.send(node, to.node, neighbours, link);
    }

    /// `node` hears of the neighbours of `other`, which it hopes is its successor.
    pub(super) fn learn(
        &mut self,
        node: Node,
        other: Node,
        predecessor: Option<Node>,
        successors: &[Node],
        link: &mut dyn Transport,
    ) -> Option<Notification> {
        let known = self.ring.successors(node).first();
        if known.is_some_and(|known| known.is_between(node, other)) {
            return None;
        }
        let list = std::iter::once(other).chain(successors.iter().copied());
        self.ring.set_successors(node, list);
        let newcomer = self.states[node.index()].joining;
        let closer = predecessor.filter(|it| it.is_between(node, other));
        if let Some(closer) = closer {
            self.probe(node, closer, link);
        }
        link.count(MaintenanceTask::Notify, BARE);
        let claim = Claim { node, newcomer };
        self.send(node, other, Body::Notify { to: other, claim }, link);
        if !newcomer {
            return None;
        }
        self.admit(node);
        if closer.is_none() {
            self.ring.set_predecessor(node, predecessor);
        }
        for level in 0..self.ring.levels() {
            self.fix_finger(node, level, link);
        }
        Some(Notification::Joined(node))
    }

    /// `gone` has not answered a probe.
    pub(super) fn give_up_on(&mut self, node: Node, gone: Node, link: &mut dyn Transport) {
        let mut list = self.ring.successors(node).to_vec();
        if list.first() != Some(&gone) {
            return;
        }
        list.remove(0);
        self.ring.set_successors(node, list.iter().copied());
        self.drop_finger(node, gone);
        if self.ring.predecessor(node) == Some(gone) {
            self.ring.set_predecessor(node, None);
        }
        match list.first() {
            Some(next) => self.probe(node, *next, link),
            None => self.fall_back(node, link),
        }
    }

    /// With no successor left, the node tries the nearest that it knows of.
    fn fall_back(&mut self, node: Node, link: &mut dyn Transport) {
        let known = self.ring.fingers(node).chain(self.ring.predecessor(node));
        let others = known.filter(|other| *other != node);
        if let Some(nearest) = others.min_by_key(|other| node.to(other.key())) {
            self.states[node.index()].doubts = DOUBTS;
            self.ring.set_successors(node, [nearest]);
            self.probe(node, nearest, link);
        }
    }

    pub(super) fn notified(
        &mut self,
        node: Node,
        claim: Claim,
        link: &mut dyn Transport,
    ) -> Option<Notification> {
        if !self.ring.is_member(node) {
            return None;
        }
        if self.ring.successors(node).is_empty() {
            self.states[node.index()].doubts = DOUBTS;
            self.ring.set_successors(node, [claim.node]);
        }
        match self.ring.predecessor(node) {
            Some(known) if claim.node.is_between(known, node) => self.accept(node, claim, true),
            Some(known) if known != claim.node => {
                link.count(MaintenanceTask::Notify, BARE);
                let ping = Body::Ping {
                    from: self.caller(node),
                    to: known,
                    sent: link.now(),
                    claim,
                };
                self.send(node, known, ping, link);
                None
            }
            _ => self.accept(node, claim, claim.newcomer),
        }
    }

    pub(super) fn pinged(
        &mut self,
        from: Caller,
        node: Node,
        sent: Time,
        claim: Claim,
        link: &mut dyn Transport,
    ) {
        if self.ring.is_member(node) {
            return link.count(MaintenanceTask::Notify, BARE);
        }
        link.count(MaintenanceTask::Notify, MessageCost::TIMEOUT);
        let (to, of) = (from, node);
        link.post(
            patience(sent, link),
            Message(Body::Vacancy { to, of, claim }),
        );
    }

    pub(super) fn fill_vacancy(
        &mut self,
        node: Node,
        gone: Node,
        claim: Claim,
    ) -> Option<Notification> {
        if self.ring.predecessor(node).is_some_and(|it| it != gone) {
            return None;
        }
        self.accept(node, claim, claim.newcomer)
    }

    fn accept(&mut self, node: Node, claim: Claim, hand_over: bool) -> Option<Notification> {
        self.ring.set_predecessor(node, Some(claim.node));
        hand_over.then_some(Notification::NewPredecessor {
            from: node,
            to: claim.node,
        })
    }
}
