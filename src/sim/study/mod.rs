//! The ring alone, in the experiments of Stoica et al. (2003), section V: a lookup a second from a
//! random node for a random key, messages that take an exponential 50 ms, and a 500 ms timeout.

mod findings;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::clock::END;
use super::mapping::scaled;
use super::network::{self, Delays, Distribution, exponential};
use super::wire::{Event, Wire};
use crate::base::ids::PeerId;
use crate::base::random::{Random, stream};
use crate::base::text::{counted, grouped};
use crate::chord::{
    self, Id, Layout, LookupResult, MAX_NODES, Notification, Protocol, Ring, Transport,
};
use crate::{Error, Result, Share, Span, Time};
pub(crate) use findings::Findings;
use findings::{Balance, Lookups};

const SECOND: Span = Span::from_secs(1);
/// How long churn runs before the first lookup, so that tables are as stale as they get.
const RUN_IN: Span = Span::from_secs(1800);
const MANY_ROUNDS: f64 = 3e7;
const MAX_LOOKUPS: u64 = 100_000_000;
const MAX_KEYS: u64 = 1_000_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Study {
    pub peers: u32,
    pub ring: chord::Settings,
    pub lookups: u64,
    /// The share of peers that crash just before the first lookup.
    pub fail: Share,
    /// Joins a second, and as many voluntary leaves. Without any, nothing is repaired.
    pub churn: f64,
    /// How many keys to measure the balance with.
    pub keys: Option<u64>,
    pub seed: u64,
}

impl Study {
    pub(crate) fn check(&self) -> Result<()> {
        let refuse = |flag, cause: String, remedy: &str| {
            Err(Error::input(cause).at(flag).remedy(remedy.to_owned()))
        };
        for (flag, noun, count, most) in [
            (
                "--peers",
                "peer",
                self.peers.into(),
                super::MAX_PEERS.into(),
            ),
            ("--lookups", "lookup", self.lookups, MAX_LOOKUPS),
            ("--keys", "key", self.keys.unwrap_or(1), MAX_KEYS),
        ] {
            if !(1..=most).contains(&count) {
                let cause = format!("a study cannot have {}", counted(count, noun));
                return refuse(flag, cause, &format!("use 1 to {}", grouped(most)));
            }
        }
        let size = self.ring.check().and(self.ring.check_size(self.peers));
        size.map_err(|error| {
            let key = error.blamed_key().unwrap_or_default();
            let flag = key.replace("ring.", "--").replace('_', "-");
            error.at(flag)
        })?;
        if self.fail == Share::percent(100) {
            let cause = "no peer would be left to look a key up".into();
            return refuse("--fail", cause, "use less than 100%");
        }
        if self.churn.is_nan() || self.churn < 0.0 {
            let cause = format!("{} is not a rate", self.churn);
            return refuse("--churn", cause, "give joins a second, such as 0.2");
        }
        let joins = self.churn * (RUN_IN.as_secs_f64() + self.lookups as f64);
        if (joins + f64::from(self.peers)) * f64::from(self.ring.virtual_nodes) > MAX_NODES as f64 {
            let cause = format!("over {} nodes would take part", grouped(MAX_NODES));
            return refuse("--churn", cause, "use a lower rate or fewer lookups");
        }
        Ok(())
    }

    /// Warns of a study that will take long.
    pub(crate) fn notice(&self) -> Option<String> {
        let nodes = f64::from(self.peers) * f64::from(self.ring.virtual_nodes);
        let seconds = RUN_IN.as_secs_f64() + self.lookups as f64;
        let rounds = nodes * seconds / self.ring.stabilize.as_secs_f64();
        (self.churn > 0.0 && rounds > MANY_ROUNDS).then(|| {
            format!(
                "this takes up to {} million rounds of stabilisation, which is slow; fewer peers \
                 or lookups take fewer",
                grouped((rounds / 1e6) as u64)
            )
        })
    }

    /// The times of a Poisson process, from 0 until the last lookup is expected.
    fn poisson(&self, purpose: &str) -> Vec<Time> {
        let (mut random, end) = (
            stream(self.seed, purpose),
            RUN_IN + Span::from_secs(self.lookups),
        );
        let mean = Span::from_secs_f64(1.0 / self.churn);
        let next = |time: &Time| Some(*time + exponential(mean, &mut random));
        let times = std::iter::successors(Some(Time(0)), next).skip(1);
        times
            .take_while(|time| self.churn > 0.0 && time.0 < end.0)
            .collect()
    }

    /// Runs a study that has passed [`check`](Self::check).
    pub(crate) fn run(&self) -> Findings {
        // A peer that joins is a new one, with identifiers of its own.
        let joins = self.poisson("joins").into_iter().zip(self.peers..);
        let mut moves: Vec<_> = joins.map(|(at, peer)| (at, Some(PeerId(peer)))).collect();
        let everybody = self.peers + moves.len() as u32;
        moves.extend(self.poisson("leaves").into_iter().map(|at| (at, None)));
        moves.sort_unstable_by_key(|step| std::cmp::Reverse(*step));

        let layout = Layout::new(everybody, self.ring.virtual_nodes, self.seed);
        let ring = Ring::new(layout, self.ring.successors, |peer| peer.0 < self.peers);
        let keys = self
            .keys
            .unwrap_or((100 * u64::from(self.peers)).min(10_000_000));
        let balance = Balance::of(&ring, self.peers, keys, self.seed);
        let network = network::Settings {
            delay: Span(50_000_000),
            distribution: Distribution::Exponential,
            timeout: Span(500_000_000),
            ..Default::default()
        };
        let mut bench = Bench {
            protocol: Protocol::new(ring, self.ring.stabilize, self.seed, Time(0)),
            wire: Wire::new(Time(0), Some(Delays::new(&network, None, self.seed))),
            present: (0..self.peers).map(PeerId).collect(),
            moves,
            repairs: self.churn > 0.0,
            random: stream(self.seed, "study"),
            started: slab::Slab::new(),
            lookups: Lookups::new(),
        };
        bench.run_to(Time(0) + RUN_IN);
        bench.crash(self.fail);
        for number in 0..self.lookups {
            let time = bench.wire.now() + exponential(SECOND, &mut bench.random);
            bench.run_to(time);
            bench.look_up(Id::of(format!("{}/lookup/{number}", self.seed).as_bytes()));
        }
        bench.repairs = false;
        bench.deliver(END);
        bench.lookups.findings(self, bench.present.len(), balance)
    }
}

struct Bench {
    protocol: Protocol,
    wire: Wire,
    present: Vec<PeerId>,
    /// Joins (of the peer named) and leaves, the next one last.
    moves: Vec<(Time, Option<PeerId>)>,
    repairs: bool,
    random: Random,
    /// The start and the asker of each lookup under way.
    started: slab::Slab<(Time, PeerId)>,
    lookups: Lookups,
}

impl Bench {
    fn run_to(&mut self, time: Time) {
        while let Some((at, newcomer)) = self.moves.pop_if(|(at, _)| *at <= time) {
            self.deliver(at);
            self.wire.clock.advance(at);
            match newcomer {
                Some(peer) => {
                    self.present.push(peer);
                    self.each_node(peer, |protocol, node, link| _ = protocol.join(node, link));
                }
                None if self.present.len() > 1 => {
                    let place = self.any_place();
                    let peer = self.present.swap_remove(place);
                    self.each_node(peer, |protocol, node, link| _ = protocol.leave(node, link));
                }
                None => {}
            }
        }
        self.deliver(time);
        self.wire.clock.advance(time);
    }

    fn deliver(&mut self, until: Time) {
        while let Some(event) = self.wire.clock.pop(until) {
            if let Event::Ring(message) = event
                && (self.repairs || !message.is_timer())
                && let Some(Notification::LookupEnded(tag, outcome)) =
                    self.protocol.handle(message, &mut self.wire)
            {
                self.end(tag, outcome);
            }
        }
    }

    fn each_node(
        &mut self,
        peer: PeerId,
        act: impl Fn(&mut Protocol, chord::Node, &mut dyn Transport),
    ) {
        let nodes = self.protocol.ring().layout().nodes_of(peer).to_vec();
        for node in nodes {
            act(&mut self.protocol, node, &mut self.wire);
        }
    }

    fn any_place(&mut self) -> usize {
        scaled(self.random.random(), self.present.len() as u32).index()
    }

    fn crash(&mut self, share: Share) {
        self.present.shuffle(&mut self.random);
        let survivors = self.present.len() - share.of(self.present.len() as u64) as usize;
        for peer in self.present.split_off(survivors) {
            self.each_node(peer, Protocol::crash);
        }
    }

    fn look_up(&mut self, id: Id) {
        let place = self.any_place();
        let (asker, layout) = (self.present[place], self.protocol.ring().layout());
        let (node, key) = (layout.first_node(asker), layout.key(id));
        let tag = self.started.insert((self.wire.now(), asker));
        if let Some(outcome) = self.protocol.look_up(node, key, tag, None, &mut self.wire) {
            self.end(tag, outcome);
        }
    }

    fn end(&mut self, tag: usize, outcome: LookupResult) {
        let (start, asker) = self.started.remove(tag);
        let layout = self.protocol.ring().layout();
        let answer = outcome
            .owner
            .map(|it| self.wire.delay(layout.peer(it), asker));
        let end = self.wire.now() + answer.unwrap_or(outcome.wait);
        self.lookups.add(&outcome, end - start);
    }
}
