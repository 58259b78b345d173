use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;

use super::Textbook;
use crate::base::ids::PeerId;
use crate::base::random::{Random, stream};
use crate::chord::{
    Layout, MaintenanceTask, Message, MessageCost, Node, Protocol, Ring, Transport,
};
use crate::{Span, Time};

const PERIOD: Span = Span::from_secs(30);

/// Messages take up to 200 ms, and so overtake each other.
struct Post {
    now: Time,
    queue: BTreeMap<(Time, u64), Message>,
    posted: u64,
    counted: u64,
    random: Random,
}

impl Transport for Post {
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
        self.counted += cost.messages;
    }
}

struct World {
    protocol: Protocol,
    post: Post,
    present: BTreeSet<u32>,
    successors: usize,
    seed: u64,
}

impl World {
    fn new(peers: u32, present: u32, successors: u32, seed: u64) -> Self {
        let ring = Ring::new(Layout::new(peers, 1, seed), successors, |it| it.0 < present);
        Self {
            protocol: Protocol::new(ring, PERIOD, seed, Time(0)),
            post: Post {
                now: Time(0),
                queue: BTreeMap::new(),
                posted: 0,
                counted: 0,
                random: stream(seed, "test delays"),
            },
            present: (0..present).collect(),
            successors: successors as usize,
            seed,
        }
    }

    fn node(&self, peer: u32) -> Node {
        self.protocol.ring().layout().first_node(PeerId(peer))
    }

    fn pass(&mut self, span: Span) {
        let end = self.post.now + span;
        while let Some(first) = self.post.queue.first_entry().filter(|it| it.key().0 <= end) {
            let ((now, _), message) = first.remove_entry();
            self.post.now = now;
            self.protocol.handle(message, &mut self.post);
        }
        self.post.now = end;
    }

    fn flip(&mut self, peer: u32, crashes: bool) {
        let node = self.node(peer);
        if self.present.insert(peer) {
            self.protocol.join(node, &mut self.post);
            return;
        }
        self.present.remove(&peer);
        match crashes {
            true => self.protocol.crash(node, &mut self.post),
            false => _ = self.protocol.leave(node, &mut self.post),
        }
    }

    /// Lets three hours pass, and compares every table with the textbook's.
    #[track_caller]
    fn assert_heals(&mut self) {
        self.pass(Span::from_secs(3 * 3600));
        let (ring, seed) = (self.protocol.ring(), self.seed);
        let textbook = Textbook::new(self.present.iter().copied(), seed);
        let peer = |node: Node| ring.layout().peer(node).0;
        for (place, (_, own)) in textbook.0.iter().enumerate() {
            let node = self.node(*own);
            let list: Vec<_> = ring.successors(node).iter().copied().map(peer).collect();
            let expected = textbook.peers(textbook.list(place, self.successors));
            assert_eq!(list, expected, "seed {seed}");
            let before = textbook.peers(textbook.list(place, usize::MAX)).pop();
            assert_eq!(ring.predecessor(node).map(peer), before, "seed {seed}");
            let stored: Vec<_> = ring.fingers(node).map(peer).collect();
            let all = textbook.peers(textbook.fingers(place));
            assert_eq!(stored, all[..stored.len()], "seed {seed}");
            let is_known = |finger: &u32| list.contains(finger) || finger == own;
            assert!(all[stored.len()..].iter().all(is_known), "seed {seed}");
        }
        assert!(self.post.queue.is_empty(), "seed {seed}: it does not rest");
    }
}

#[test]
fn once_churn_stops_every_successor_and_finger_comes_right() {
    for seed in 0..300 {
        let mut random = stream(seed, "schedule");
        let (peers, successors) = (random.random_range(2..40), random.random_range(2..6));
        let mut world = World::new(peers, random.random_range(0..=peers), successors, seed);
        for _ in 0..3 {
            let mut crashes_left = successors - 1;
            for _ in 0..random.random_range(1..40) {
                let peer = random.random_range(0..peers);
                let crashes = world.present.contains(&peer) && crashes_left > 0 && random.random();
                crashes_left -= u32::from(crashes);
                world.flip(peer, crashes);
                // From the same instant to a few rounds later.
                let longest = 10u64.pow(random.random_range(6..12));
                world.pass(Span(
                    random.random_range(0..longest) * random.random_range(0..2),
                ));
            }
            world.assert_heals();
        }
    }
}

#[test]
fn the_ring_heals_when_more_neighbours_go_at_once_than_a_list_holds() {
    for (seed, crashes) in (0..20).zip([true, false].into_iter().cycle()) {
        let mut world = World::new(60, 60, 3, seed);
        for (_, peer) in &Textbook::new(0..60, seed).0[10..25] {
            world.flip(*peer, crashes);
        }
        world.assert_heals();
    }
}

#[test]
fn the_survivors_of_nine_in_ten_find_each_other() {
    for seed in 0..20 {
        let mut world = World::new(200, 200, 4, seed);
        (20..200).for_each(|peer| world.flip(peer, true));
        world.assert_heals();
    }
}

#[test]
fn a_hundred_peers_can_join_one_at_the_same_instant() {
    for seed in 0..5 {
        let mut world = World::new(101, 1, 4, seed);
        (1..101).for_each(|peer| world.flip(peer, false));
        world.assert_heals();
    }
}

#[test]
fn a_resting_ring_is_charged_what_a_working_one_sends() {
    let messages = |keep_awake: bool| {
        let mut world = World::new(101, 100, 4, 1);
        let stranger = world.node(100);
        for _ in 0..600 {
            if keep_awake {
                // The crash of a node that is not in the ring changes no table.
                world.protocol.crash(stranger, &mut world.post);
            }
            world.pass(Span::from_secs(10));
        }
        world.protocol.count_skipped_rounds(&mut world.post);
        (world.post.counted as f64, world.post.posted)
    };
    let ((resting, resting_events), (working, events)) = (messages(false), messages(true));
    assert_eq!(resting_events, 0);
    assert!(events > 50_000);
    assert!(
        (resting / working - 1.0).abs() < 0.02,
        "{resting} {working}"
    );
}
