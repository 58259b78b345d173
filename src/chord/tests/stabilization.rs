//! Stabilisation after joins, leaves and crashes.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;

use super::textbook::TextbookRing;
use crate::base::ids::PeerId;
use crate::base::random::{SeededRng, seeded_rng};
use crate::chord::layout::{Layout, Node};
use crate::chord::protocol::{MaintenanceTask, Message, MessageCost, Protocol, Transport};
use crate::chord::ring::Ring;
use crate::{Span, Time};

const PERIOD: Span = Span::from_secs(30);

/// A transport whose messages take up to 200 ms at random, and so can overtake each other.
struct TestTransport {
    now: Time,
    /// The posted messages, by their due time and then by the order of posting.
    queue: BTreeMap<(Time, u64), Message>,
    posted: u64,
    counted_messages: u64,
    random: SeededRng,
}

impl Transport for TestTransport {
    fn now(&self) -> Time {
        self.now
    }

    fn delay(&mut self, from: PeerId, to: PeerId) -> Span {
        Span(self.random.random_range(0..200_000_000) * u64::from(from != to))
    }

    fn timeout(&self) -> Span {
        Span(500_000_000)
    }

    fn post(&mut self, after: Span, message: Message) {
        self.posted += 1;
        self.queue.insert((self.now + after, self.posted), message);
    }

    fn count(&mut self, _: MaintenanceTask, cost: MessageCost) {
        self.counted_messages += cost.messages;
    }
}

/// A protocol with its transport, in which each peer runs one node.
struct TestRing {
    protocol: Protocol,
    transport: TestTransport,
    present: BTreeSet<u32>,
    list_length: usize,
    seed: u64,
}

impl TestRing {
    /// A stable ring of the first `present` of `peers` peers.
    fn new(peers: u32, present: u32, successors: u32, seed: u64) -> Self {
        let ring = Ring::new(Layout::new(peers, 1, seed), successors, |peer| {
            peer.0 < present
        });
        Self {
            protocol: Protocol::new(ring, PERIOD, seed, Time(0)),
            transport: TestTransport {
                now: Time(0),
                queue: BTreeMap::new(),
                posted: 0,
                counted_messages: 0,
                random: seeded_rng(seed, "test delays"),
            },
            present: (0..present).collect(),
            list_length: successors as usize,
            seed,
        }
    }

    fn node(&self, peer: u32) -> Node {
        self.protocol.ring().layout().first_node(PeerId(peer))
    }

    fn run_for(&mut self, span: Span) {
        let end = self.transport.now + span;
        while let Some(first) = self.transport.queue.first_entry()
            && first.key().0 <= end
        {
            let ((now, _), message) = first.remove_entry();
            self.transport.now = now;
            self.protocol.handle(message, &mut self.transport);
        }
        self.transport.now = end;
    }

    fn join(&mut self, peer: u32) {
        self.present.insert(peer);
        self.protocol.join(self.node(peer), &mut self.transport);
    }

    fn leave(&mut self, peer: u32) {
        self.present.remove(&peer);
        self.protocol.leave(self.node(peer), &mut self.transport);
    }

    fn crash(&mut self, peer: u32) {
        self.present.remove(&peer);
        self.protocol.crash(self.node(peer), &mut self.transport);
    }

    /// Runs for three hours. Then checks that every table equals the textbook's, and that the
    /// rounds have been suspended.
    #[track_caller]
    fn assert_stabilizes(&mut self) {
        self.run_for(Span::from_secs(3 * 3600));
        let (ring, seed) = (self.protocol.ring(), self.seed);
        let textbook = TextbookRing::new(self.present.iter().copied(), seed);
        let peer_of = |node: Node| ring.layout().peer(node).0;
        for &peer in &self.present {
            let node = self.node(peer);
            let successors: Vec<_> = ring.successors(node).iter().copied().map(peer_of).collect();
            let expected_successors = textbook.successors(peer, self.list_length);
            assert_eq!(successors, expected_successors, "seed {seed}");

            let predecessor = ring.predecessor(node).map(peer_of);
            assert_eq!(predecessor, textbook.predecessor(peer), "seed {seed}");

            let fingers: Vec<_> = ring.fingers(node).map(peer_of).collect();
            let expected_fingers = textbook.fingers(peer);
            let (stored, omitted) = expected_fingers.split_at(fingers.len());
            assert_eq!(fingers, stored, "seed {seed}");
            let is_redundant = |finger: &u32| successors.contains(finger) || *finger == peer;
            assert!(omitted.iter().all(is_redundant), "seed {seed}");
        }
        let is_quiescent = self.transport.queue.is_empty();
        assert!(is_quiescent, "seed {seed}: the rounds were not suspended");
    }
}

#[test]
fn every_table_becomes_correct_once_churn_stops() {
    for seed in 0..300 {
        let mut random = seeded_rng(seed, "schedule");
        let (peers, successors) = (random.random_range(2..40), random.random_range(2..6));
        let mut ring = TestRing::new(peers, random.random_range(0..=peers), successors, seed);
        for _ in 0..3 {
            // Chord is sure to recover only if fewer nodes crash than a successor list holds.
            let mut crashes_left = successors - 1;
            for _ in 0..random.random_range(1..40) {
                let peer = random.random_range(0..peers);
                if !ring.present.contains(&peer) {
                    ring.join(peer);
                } else if crashes_left > 0 && random.random() {
                    crashes_left -= 1;
                    ring.crash(peer);
                } else {
                    ring.leave(peer);
                }
                // Half of the changes are followed by the next one at the same instant. After the
                // others there is a pause of up to a few rounds.
                let max_pause = 10u64.pow(random.random_range(6..12));
                let pause = random.random_range(0..max_pause) * random.random_range(0..2);
                ring.run_for(Span(pause));
            }
            ring.assert_stabilizes();
        }
    }
}

#[test]
fn the_ring_recovers_when_more_neighbours_depart_at_once_than_a_successor_list_holds() {
    for (seed, crashes) in (0..20).zip([true, false].into_iter().cycle()) {
        let mut ring = TestRing::new(60, 60, 3, seed);
        for &peer in &TextbookRing::new(0..60, seed).peers()[10..25] {
            if crashes {
                ring.crash(peer);
            } else {
                ring.leave(peer);
            }
        }
        ring.assert_stabilizes();
    }
}

#[test]
fn the_ring_recovers_when_nine_nodes_in_ten_crash() {
    for seed in 0..20 {
        let mut ring = TestRing::new(200, 200, 4, seed);
        (20..200).for_each(|peer| ring.crash(peer));
        ring.assert_stabilizes();
    }
}

#[test]
fn a_hundred_nodes_can_join_a_ring_of_one_at_the_same_instant() {
    for seed in 0..5 {
        let mut ring = TestRing::new(101, 1, 4, seed);
        (1..101).for_each(|peer| ring.join(peer));
        ring.assert_stabilizes();
    }
}

#[test]
fn skipped_rounds_count_as_many_messages_as_real_rounds_send() {
    let messages = |prevent_quiescence: bool| {
        let mut ring = TestRing::new(101, 100, 4, 1);
        let absent_node = ring.node(100);
        for _ in 0..600 {
            if prevent_quiescence {
                // The crash of an absent node changes no table, but it resumes the rounds.
                ring.protocol.crash(absent_node, &mut ring.transport);
            }
            ring.run_for(Span::from_secs(10));
        }
        ring.protocol.count_skipped_rounds(&mut ring.transport);
        (
            ring.transport.counted_messages as f64,
            ring.transport.posted,
        )
    };
    let ((quiescent, quiescent_events), (active, active_events)) =
        (messages(false), messages(true));
    assert_eq!(quiescent_events, 0);
    assert!(active_events > 50_000);
    assert!(
        (quiescent / active - 1.0).abs() < 0.02,
        "{quiescent} {active}"
    );
}
