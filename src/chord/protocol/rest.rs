//! Skipping the rounds that can change nothing.
//!
//! Once every table is right, stabilisation only confirms it. The simulator then stops the
//! nodes' timers, books the messages that they would have sent at their mean rate, and starts the
//! timers again at the next change. No node learns anything by this.

use rand::RngExt;

use super::{Body, MaintenanceTask, Message, MessageCost, Protocol, Transport};
use crate::chord::Node;
use crate::{Span, Time};

/// The most nodes whose fingers are looked up to find the mean cost of a round.
const SAMPLE: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rest {
    booked_until: Time,
    changes: u64,
    nodes: usize,
    successors: usize,
    finger_hops: f64,
}

impl Protocol {
    pub(super) fn audit(&mut self, link: &mut dyn Transport) {
        if !self.states.iter().any(|state| state.joining) && self.ring.is_settled() {
            self.fall_asleep(link.now());
        } else {
            link.post(self.period, Message(Body::Audit));
        }
    }

    pub(super) fn fall_asleep(&mut self, now: Time) {
        let nodes = self.ring.member_count();
        let sample = self.ring.members().step_by(nodes.div_ceil(SAMPLE).max(1));
        let hops: Vec<_> = sample.map(|node| self.mean_finger_hops(node)).collect();
        let first = self.ring.members().next();
        self.rest = Some(Rest {
            booked_until: now,
            changes: self.ring.changes(),
            nodes,
            successors: first.map_or(0, |node| self.ring.successors(node).len()),
            finger_hops: hops.iter().sum::<f64>() / hops.len().max(1) as f64,
        });
    }

    fn mean_finger_hops(&self, node: Node) -> f64 {
        let successor = self.ring.successors(node).first();
        let choices = successor.map_or(0, |next| self.ring.layout().levels_beyond(node, *next));
        let mut hops = 0u32;
        for level in (0..choices).filter(|level| self.is_far(node, *level)) {
            let start = self.ring.finger_start(node, level);
            self.ring.walk(node, start, |_| hops += 1);
        }
        f64::from(hops) / choices.max(1) as f64
    }

    /// Books the rounds that were skipped up to now.
    pub(crate) fn count_skipped_rounds(&mut self, link: &mut dyn Transport) {
        let Some(rest) = self.rest.as_mut().filter(|rest| rest.nodes > 1) else {
            return;
        };
        let idle = link.now() - std::mem::replace(&mut rest.booked_until, link.now());
        let rounds = (rest.nodes as f64 * idle.0 as f64 / self.period.0 as f64).round();
        let hops = (rounds * rest.finger_hops).round() as u64;
        let (rounds, neighbours) = (rounds as u64, 1 + rest.successors as u64);
        let probes = MessageCost::messages(2 * rounds, 0, rounds * neighbours);
        link.count(MaintenanceTask::Stabilize, probes);
        link.count(MaintenanceTask::Notify, MessageCost::messages(rounds, 0, 0));
        link.count(MaintenanceTask::FixFinger, MessageCost::route(hops, 0));
    }

    /// A message that was under way when the ring fell asleep can still spoil a table.
    pub(super) fn wake_if_changed(&mut self, link: &mut dyn Transport) {
        if (self.rest).is_some_and(|rest| rest.changes != self.ring.changes()) {
            self.wake(link);
        }
    }

    pub(super) fn wake(&mut self, link: &mut dyn Transport) {
        self.count_skipped_rounds(link);
        if self.rest.take().is_none() {
            return;
        }
        for node in self.ring.layout().nodes() {
            if self.ring.is_member(node) {
                let remainder = self.remainder();
                self.set_timer(node, remainder, link);
            }
        }
        link.post(self.period, Message(Body::Audit));
    }

    /// What is left of an interval at a random moment; a long one is likelier to be caught.
    fn remainder(&mut self) -> Span {
        loop {
            let left = Span(self.random.random_range(0..=self.period.0 / 2 * 3));
            if left <= self.interval() {
                return left;
            }
        }
    }
}
