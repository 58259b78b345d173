//! The state of the protocol beyond the routing tables, and the helpers that all handlers use.

use slab::Slab;

use super::message::{Message, MessageBody, NodeIncarnation};
use super::transport::Transport;
use crate::base::random::{SeededRng, seeded_rng};
use crate::chord::layout::Node;
use crate::chord::lookup::Lookup;
use crate::chord::ring::Ring;
use crate::{Span, Time};

/// A ring whose nodes join, leave and crash, and maintain their tables by messages.
#[derive(Debug)]
pub(crate) struct Protocol {
    pub(super) ring: Ring,
    pub(super) node_states: Vec<NodeState>,
    pub(super) pending_lookups: Slab<PendingLookup>,
    /// The mean time between a node's rounds of stabilisation.
    pub(super) period: Span,
    /// This is `Some` while the rounds are suspended because the ring is stable.
    pub(super) quiescence: Option<Quiescence>,
    pub(super) random: SeededRng,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NodeState {
    /// The number of the node's current [`NodeIncarnation`].
    pub(super) incarnation: u32,
    /// The id of the node's current stabilisation timer. A timer with another id is cancelled.
    pub(super) timer_id: u32,
    /// Whether the node has started to join and has not yet heard from its successor.
    pub(super) is_joining: bool,
    /// The number of further rounds in which the node also looks up its own successor, because it
    /// has lost its whole successor list.
    pub(super) recovery_rounds: u8,
}

/// A lookup whose query is in flight.
#[derive(Debug)]
pub(super) struct PendingLookup {
    pub(super) lookup: Lookup,
    pub(super) asker: NodeIncarnation,
    pub(super) purpose: LookupPurpose,
    /// The time at which the current query was sent.
    pub(super) sent_at: Time,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum LookupPurpose {
    /// The protocol's caller started the lookup.
    Caller {
        tag: usize,
        /// The request under which each hop is logged, if any.
        logged_request: Option<u32>,
    },
    /// A node refreshes one of its fingers.
    Finger { level: u8 },
    /// A node searches for its own successor, in order to join or to recover.
    Successor,
}

/// What is needed to count the rounds that are skipped while the ring is stable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quiescence {
    /// The rounds that were skipped before this time have been counted.
    pub(super) counted_until: Time,
    /// The ring's version when the rounds were suspended.
    pub(super) ring_version: u64,
    pub(super) member_count: usize,
    /// The length of each member's successor list.
    pub(super) successor_count: usize,
    /// The mean number of hops that one round spends on refreshing a finger.
    pub(super) mean_finger_hops: f64,
}

impl Protocol {
    /// Starts the protocol on a ring that is stable at `now`. `period` is the mean time between a
    /// node's rounds of stabilisation.
    pub(crate) fn new(ring: Ring, period: Span, seed: u64, now: Time) -> Self {
        let mut protocol = Self {
            node_states: vec![NodeState::default(); ring.layout().len()],
            ring,
            pending_lookups: Slab::new(),
            period,
            quiescence: None,
            random: seeded_rng(seed, "chord"),
        };
        protocol.suspend_rounds(now);
        protocol
    }

    #[inline]
    pub(crate) fn ring(&self) -> &Ring {
        &self.ring
    }

    /// The current incarnation of `node`.
    pub(super) fn incarnation(&self, node: Node) -> NodeIncarnation {
        let number = self.node_states[node.index()].incarnation;
        NodeIncarnation { node, number }
    }

    /// Whether the node has not departed since `incarnation` was current.
    pub(super) fn is_alive(&self, incarnation: NodeIncarnation) -> bool {
        self.node_states[incarnation.node.index()].incarnation == incarnation.number
    }

    /// Draws the delay of one message between two nodes.
    pub(super) fn draw_delay(&self, from: Node, to: Node, transport: &mut dyn Transport) -> Span {
        let layout = self.ring.layout();
        transport.delay(layout.peer(from), layout.peer(to))
    }

    /// Posts a message that arrives after the network's delay. The message is not counted here.
    pub(super) fn send(
        &self,
        from: Node,
        to: Node,
        payload: MessageBody,
        transport: &mut dyn Transport,
    ) {
        let delay = self.draw_delay(from, to, transport);
        transport.post(delay, Message(payload));
    }
}
