//! Simulates a ring study.

use std::cmp::Reverse;

use rand::RngExt;
use rand::seq::SliceRandom;
use slab::Slab;

use super::results::{LoadBalance, LookupStatistics, StudyResults};
use super::settings::{RingStudy, WARMUP};
use crate::base::ids::PeerId;
use crate::base::random::{SeededRng, reduce_to_range, seeded_rng};
use crate::chord::{self, Id, Layout, LookupResult, Node, Notification, Protocol, Ring};
use crate::sim::events::END_OF_TIME;
use crate::sim::network::{self, Delays, Distribution, Network, draw_exponential};
use crate::{Share, Span, Time};

const MEAN_TIME_BETWEEN_LOOKUPS: Span = Span::from_secs(1);
const MEAN_DELAY: Span = Span(50_000_000);
const TIMEOUT: Span = Span(500_000_000);
const DEFAULT_KEYS_PER_PEER: u64 = 100;
const MAX_DEFAULT_KEYS: u64 = 10_000_000;

/// Runs a study that has passed [`RingStudy::check`].
pub(crate) fn run(study: &RingStudy) -> StudyResults {
    // Each peer that joins is a new one, with identifiers of its own.
    let joins = poisson_times(study, "joins").into_iter().zip(study.peers..);
    let mut changes: Vec<_> = joins
        .map(|(time, peer)| (time, Change::Join(PeerId(peer))))
        .collect();
    let all_peers = study.peers + changes.len() as u32;
    changes.extend(
        poisson_times(study, "leaves")
            .into_iter()
            .map(|time| (time, Change::Leave)),
    );
    changes.sort_unstable_by_key(|change| Reverse(*change));

    let layout = Layout::new(all_peers, study.ring.virtual_nodes, study.seed);
    let ring = Ring::new(layout, study.ring.successors, |peer| peer.0 < study.peers);
    let default_keys = (DEFAULT_KEYS_PER_PEER * u64::from(study.peers)).min(MAX_DEFAULT_KEYS);
    let balance = LoadBalance::measure(
        &ring,
        study.peers,
        study.keys.unwrap_or(default_keys),
        study.seed,
    );
    let network = network::Settings {
        delay: MEAN_DELAY,
        distribution: Distribution::Exponential,
        timeout: TIMEOUT,
        ..Default::default()
    };
    let mut simulation = Simulation {
        protocol: Protocol::new(ring, study.ring.stabilize, study.seed, Time(0)),
        network: Network::new(Time(0), Some(Delays::new(&network, None, study.seed))),
        present: (0..study.peers).map(PeerId).collect(),
        changes,
        stabilizes: study.churn > 0.0,
        random: seeded_rng(study.seed, "study"),
        pending: Slab::new(),
        statistics: LookupStatistics::new(),
    };
    simulation.run_until(Time(0) + WARMUP);
    simulation.crash(study.fail);
    for number in 0..study.lookups {
        let gap = draw_exponential(MEAN_TIME_BETWEEN_LOOKUPS, &mut simulation.random);
        simulation.run_until(simulation.network.events.now() + gap);
        simulation.start_lookup(Id::of(format!("{}/lookup/{number}", study.seed).as_bytes()));
    }
    simulation.stabilizes = false;
    simulation.deliver_messages(END_OF_TIME);
    (simulation.statistics).results(study, simulation.present.len(), balance)
}

/// The times of a Poisson process at the rate of churn, until the last lookup is expected.
fn poisson_times(study: &RingStudy, purpose: &str) -> Vec<Time> {
    let mut random = seeded_rng(study.seed, purpose);
    let end = Time(0) + WARMUP + Span::from_secs(study.lookups);
    let mean = Span::from_secs_f64(1.0 / study.churn);
    let next = |time: &Time| Some(*time + draw_exponential(mean, &mut random));
    std::iter::successors(Some(Time(0)), next)
        .skip(1)
        .take_while(|time| study.churn > 0.0 && *time < end)
        .collect()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    /// A random peer leaves voluntarily.
    Leave,
    Join(PeerId),
}

struct Simulation {
    protocol: Protocol,
    network: Network<chord::Message>,
    present: Vec<PeerId>,
    /// The joins and leaves that are still to come, latest first.
    changes: Vec<(Time, Change)>,
    stabilizes: bool,
    random: SeededRng,
    /// The start time and the starting peer of each lookup that is under way, by tag.
    pending: Slab<(Time, PeerId)>,
    statistics: LookupStatistics,
}

impl Simulation {
    /// Applies the changes and delivers the messages that are due by `limit`.
    fn run_until(&mut self, limit: Time) {
        while let Some((time, change)) = self.changes.pop_if(|(time, _)| *time <= limit) {
            self.deliver_messages(time);
            self.network.events.advance(time);
            match change {
                Change::Join(peer) => {
                    self.present.push(peer);
                    for node in self.nodes_of(peer) {
                        self.protocol.join(node, &mut self.network);
                    }
                }
                Change::Leave if self.present.len() > 1 => {
                    let index = self.random_index();
                    let peer = self.present.swap_remove(index);
                    for node in self.nodes_of(peer) {
                        self.protocol.leave(node, &mut self.network);
                    }
                }
                Change::Leave => {}
            }
        }
        self.deliver_messages(limit);
        self.network.events.advance(limit);
    }

    fn deliver_messages(&mut self, limit: Time) {
        while let Some(message) = self.network.events.pop(limit) {
            if (self.stabilizes || !message.is_timer())
                && let Some(Notification::LookupEnded(tag, result)) =
                    self.protocol.handle(message, &mut self.network)
            {
                self.end_lookup(tag, result);
            }
        }
    }

    fn nodes_of(&self, peer: PeerId) -> Vec<Node> {
        self.protocol.ring().layout().nodes_of(peer).to_vec()
    }

    /// The index of a random peer in `present`.
    fn random_index(&mut self) -> usize {
        reduce_to_range(self.random.random(), self.present.len() as u32) as usize
    }

    /// Crashes a random share of the peers at once.
    fn crash(&mut self, share: Share) {
        self.present.shuffle(&mut self.random);
        let survivors = self.present.len() - share.of(self.present.len() as u64) as usize;
        for peer in self.present.split_off(survivors) {
            for node in self.nodes_of(peer) {
                self.protocol.crash(node, &mut self.network);
            }
        }
    }

    /// Starts a lookup of `id` at a random peer.
    fn start_lookup(&mut self, id: Id) {
        let index = self.random_index();
        let (peer, layout) = (self.present[index], self.protocol.ring().layout());
        let (node, key) = (layout.first_node(peer), layout.key(id));
        let tag = self.pending.insert((self.network.events.now(), peer));
        if let Some(result) = self
            .protocol
            .look_up(node, key, tag, None, &mut self.network)
        {
            self.end_lookup(tag, result);
        }
    }

    /// Records a lookup. Its latency includes the owner's reply, or the last timeout if it failed.
    fn end_lookup(&mut self, tag: usize, result: LookupResult) {
        let (start, peer) = self.pending.remove(tag);
        let layout = self.protocol.ring().layout();
        let remaining = match result.owner {
            Some(owner) => self.network.draw_delay(layout.peer(owner), peer),
            None => result.wait,
        };
        let end = self.network.events.now() + remaining;
        self.statistics.record(&result, end - start);
    }
}
