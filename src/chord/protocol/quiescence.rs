//! Skips the rounds of stabilisation that can change nothing.
//!
//! Once every table is correct, stabilisation only confirms it. The simulator then stops the nodes'
//! timers, counts the messages that the nodes would have sent at their mean rate, and restarts the
//! timers at the next change. This saves simulation time and gives no node any extra knowledge.

use rand::RngExt;

use super::cost::{MaintenanceTask, MessageCost};
use super::message::{Message, MessageBody};
use super::state::{Protocol, Quiescence};
use super::transport::Transport;
use crate::{Span, Time};

/// The maximum number of nodes that are sampled to estimate the mean cost of refreshing a finger.
const MAX_SAMPLED_NODES: usize = 1024;

impl Protocol {
    /// Suspends the rounds if the ring is stable and no node is joining. Otherwise schedules the
    /// next check.
    pub(super) fn suspend_rounds_if_stable(&mut self, transport: &mut dyn Transport) {
        if !self.node_states.iter().any(|state| state.is_joining) && self.ring.is_stable() {
            self.suspend_rounds(transport.now());
        } else {
            transport.post(self.period, Message(MessageBody::QuiescenceTimer));
        }
    }

    /// Suspends the rounds of a stable ring. Timers that are already posted will be ignored.
    pub(super) fn suspend_rounds(&mut self, now: Time) {
        let member_count = self.ring.member_count();
        let stride = member_count.div_ceil(MAX_SAMPLED_NODES).max(1);
        let sample = self.ring.members().step_by(stride);
        let hops: Vec<_> = sample.map(|node| self.mean_finger_hops(node)).collect();
        let any_member = self.ring.members().next();
        self.quiescence = Some(Quiescence {
            counted_until: now,
            ring_version: self.ring.version(),
            member_count,
            successor_count: any_member.map_or(0, |node| self.ring.successors(node).len()),
            mean_finger_hops: hops.iter().sum::<f64>() / hops.len().max(1) as f64,
        });
    }

    /// Counts the messages of the rounds that have been skipped and not yet counted. The protocol's
    /// caller must call this before it reads or resets its message counters.
    pub(crate) fn count_skipped_rounds(&mut self, transport: &mut dyn Transport) {
        let Some(quiescence) = &mut self.quiescence else {
            return;
        };
        if quiescence.member_count < 2 {
            return;
        }
        let elapsed = transport.now() - quiescence.counted_until;
        quiescence.counted_until = transport.now();
        let members = quiescence.member_count as f64;
        let rounds = (members * elapsed.0 as f64 / self.period.0 as f64).round();
        let finger_hops = (rounds * quiescence.mean_finger_hops).round() as u64;
        let rounds = rounds as u64;
        // A round is a request for neighbours, its reply, a notify and the lookup of a finger.
        let addresses = rounds * (1 + quiescence.successor_count as u64);
        let stabilize = MessageCost::messages(2 * rounds, 0, addresses);
        let notify = MessageCost::messages(rounds, 0, 0);
        let fix_finger = MessageCost::route(finger_hops, 0);
        transport.count(MaintenanceTask::Stabilize, stabilize);
        transport.count(MaintenanceTask::Notify, notify);
        transport.count(MaintenanceTask::FixFinger, fix_finger);
    }

    /// Resumes the rounds if a table has changed. A message that was in flight when the rounds were
    /// suspended can still put an outdated entry into a table.
    pub(super) fn resume_rounds_if_changed(&mut self, transport: &mut dyn Transport) {
        if let Some(quiescence) = &self.quiescence
            && quiescence.ring_version != self.ring.version()
        {
            self.resume_rounds(transport);
        }
    }

    /// Restarts every member's timer, if the rounds are suspended.
    pub(super) fn resume_rounds(&mut self, transport: &mut dyn Transport) {
        self.count_skipped_rounds(transport);
        if self.quiescence.take().is_none() {
            return;
        }
        for node in self.ring.layout().nodes() {
            if self.ring.is_member(node) {
                let delay = self.draw_residual_interval();
                self.set_timer(node, delay, transport);
            }
        }
        transport.post(self.period, Message(MessageBody::QuiescenceTimer));
    }

    /// Draws the time from a random moment to a node's next round, as if its timer had kept running.
    /// A random moment is more likely to fall into a long interval than into a short one, and
    /// rejection sampling reproduces that bias.
    fn draw_residual_interval(&mut self) -> Span {
        let max_interval = self.period.0 / 2 * 3;
        loop {
            let residual = Span(self.random.random_range(0..=max_interval));
            if residual <= self.draw_round_interval() {
                return residual;
            }
        }
    }
}
