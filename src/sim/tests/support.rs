//! Small runs for the tests, and helpers to build traces and read results.

use std::sync::Arc;

use rand::RngExt;

use crate::base::ids::PeerId;
use crate::base::random::seeded_rng;
use crate::base::score::Score;
use crate::cache::Registry;
use crate::chord::{Id, Layout, Ring};
use crate::sim::{
    Cooperation, Measures, PeerGroup, Run, RunControl, Settings, TierSpec, Traffic, Workload,
    assign_peers, check, simulate,
};
use crate::trace::Trace;
use crate::{Bytes, Result, Span};

/// A request: its time in seconds, its client, its object and its size.
pub(super) type Row = (f64, u32, u32, u64);

/// Requests of twelve clients, skewed over sixty objects of up to 40 kB.
pub(super) fn random_rows(seed: u64, count: usize, mean_gap: f64) -> Vec<Row> {
    let (mut random, mut seconds) = (seeded_rng(seed, "rows"), 0.0);
    let row = |_| {
        seconds += 2.0 * mean_gap * random.random::<f64>();
        let object = (60.0 * random.random::<f64>().powi(2)) as u32;
        let size = 1000 * (1 + u64::from(object) * 7 % 40);
        (seconds, random.random_range(0..12), object, size)
    };
    (0..count).map(row).collect()
}

/// A run under test. It uses LRU and has no warm-up unless the test changes that.
pub(super) struct TestRun {
    pub(super) workload: Workload,
    pub(super) settings: Settings,
    pub(super) cooperation: Cooperation,
    /// The number of peers, the capacity and the policy of each group.
    pub(super) groups: Vec<(u32, u64, &'static str)>,
    pub(super) scores: Option<Vec<Score>>,
    pub(super) warmup: usize,
    pub(super) seed: u64,
    pub(super) control: RunControl,
}

impl TestRun {
    pub(super) fn new(
        rows: &[Row],
        scheme: &str,
        peers: u32,
        capacity: u64,
        settings: &str,
    ) -> Self {
        Self {
            workload: Workload::new(Arc::new(Trace::of_rows(rows.iter().copied()))),
            settings: toml::from_str(settings).unwrap(),
            cooperation: scheme.parse().unwrap(),
            groups: vec![(peers, capacity, "lru")],
            scores: None,
            warmup: 0,
            seed: 1,
            control: RunControl::default(),
        }
    }

    fn tier(&self) -> TierSpec<'_> {
        let group = |&(peers, capacity, policy)| PeerGroup {
            peers,
            capacity: Bytes(capacity),
            policy: Registry::default()
                .resolve(policy, &[("nb", "nb")])
                .unwrap(),
            scores: self.scores.as_deref(),
        };
        TierSpec {
            settings: &self.settings,
            cooperation: self.cooperation,
            groups: self.groups.iter().map(group).collect(),
        }
    }

    /// Calls `act` with the run. The peers and settings of `parents` make up its further tiers.
    pub(super) fn with_run<T>(&self, parents: &[&Self], act: impl FnOnce(&Run) -> T) -> T {
        let tiers: Vec<_> = [self]
            .iter()
            .chain(parents)
            .map(|test_run| test_run.tier())
            .collect();
        act(&Run {
            workload: &self.workload,
            tiers: &tiers,
            warmup: self.warmup,
            window: Span::from_secs(1800),
            seed: self.seed,
        })
    }

    pub(super) fn check(&self) -> Result<Vec<String>> {
        self.with_run(&[], check)
    }

    pub(super) fn run(&self) -> Measures {
        self.run_with_parents(&[]).remove(0)
    }

    pub(super) fn run_with_parents(&self, parents: &[&Self]) -> Vec<Measures> {
        self.with_run(parents, check).unwrap();
        self.with_run(parents, |run| simulate(run, &self.control))
            .unwrap()
    }

    /// The peer that each request goes to.
    pub(super) fn request_peers(&self) -> Vec<PeerId> {
        assign_peers(
            self.workload.trace(),
            self.settings.mapping,
            self.groups[0].0,
            self.seed,
        )
    }
}

/// Local hits, peer hits, delayed hits and origin fetches.
pub(super) fn outcomes(measures: &Measures) -> [u64; 4] {
    [
        measures.local_hits,
        measures.peer_hits,
        measures.delayed_hits,
        measures.origin_fetches,
    ]
}

pub(super) fn traffic(measures: &Measures, kind: &str) -> Traffic {
    let found = measures.traffic.iter().find(|it| it.kind == kind);
    found.cloned().unwrap_or_default()
}

/// The ring that a [`TestRun`] with this number of peers has.
pub(super) fn ring(peers: u32, successors: u32) -> Ring {
    Ring::new(Layout::new(peers, 1, 1), successors, |_| true)
}

/// The peer that owns the key of a row's object.
pub(super) fn owner(ring: &Ring, object: u32) -> u32 {
    let id = Id::of(format!("/{object}").as_bytes());
    let node = ring.true_owner(ring.layout().key(id)).unwrap();
    ring.layout().peer(node).0
}

/// The objects whose keys `peer` owns in a ring of `peers` peers.
pub(super) fn objects_of(peer: u32, peers: u32) -> impl Iterator<Item = u32> {
    let ring = ring(peers, 1);
    (0..).filter(move |object| owner(&ring, *object) == peer)
}

/// A run in which client k uses peer k. Clients are numbered by their first request, so a warm-up
/// with one request from each client is put before `rows`. Its objects fit in no cache.
pub(super) fn client_per_peer(
    rows: &[Row],
    scheme: &str,
    peers: u32,
    capacity: u64,
    settings: &str,
) -> TestRun {
    let first = (0..peers).map(|client| (0.0, client, u32::MAX - client, capacity + 1));
    let rows: Vec<_> = first.chain(rows.iter().copied()).collect();
    TestRun {
        warmup: peers as usize,
        ..TestRun::new(&rows, scheme, peers, capacity, settings)
    }
}
