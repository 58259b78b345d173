//! Tests of all policies. This file has the test cases and the driver that they share.
//!
//! `conformance` checks what must hold for every policy, `naive` compares policies with simple
//! models, `examples` has small worked cases, `names` covers names and parameters, and `hand_over`
//! covers the hand-over interface.

mod conformance;
mod examples;
mod hand_over;
mod naive;
mod names;

use proptest::prelude::*;

use super::{Access, Cache, CacheConfig, PolicySpec, Registry, Requests, Stored};
use crate::base::ids::PeerId;
use crate::base::random::splitmix64;
use crate::base::score::Score;
use crate::learn::classifier_names;
use crate::trace::{GeneratorSettings, Trace, generate};
use crate::{Bytes, ObjectId, Span};

const WINDOW: Span = Span::from_secs(10);

fn spec(text: &str) -> PolicySpec {
    let resolved = Registry::default().resolve(text, &classifier_names());
    resolved.unwrap_or_else(|error| panic!("{error}"))
}

/// Configures a property test to try the same cases in every run.
fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(2016),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// What happens at one position of the trace.
#[derive(Clone, Copy, Debug, PartialEq)]
enum StepKind {
    Request,
    /// The object is removed without an eviction.
    Remove,
    /// Another peer serves the request, and this cache never sees it.
    Elsewhere,
}

impl StepKind {
    fn apply(self, cache: &mut Cache, access: &Access) -> StepResult {
        match self {
            Self::Elsewhere => StepResult::Unseen,
            Self::Remove => StepResult::Removed(cache.remove(access.object())),
            Self::Request if cache.hit(access) => StepResult::Hit,
            Self::Request => {
                let mut victims = Vec::new();
                let stored = cache.store(access, |victim| victims.push(victim));
                StepResult::Miss(stored, victims)
            }
        }
    }
}

/// What a cache did at one step.
#[derive(Clone, Debug, PartialEq)]
enum StepResult {
    Hit,
    Miss(Stored, Vec<ObjectId>),
    Removed(bool),
    Unseen,
}

#[derive(Debug)]
struct TestCase {
    trace: Trace,
    steps: Vec<StepKind>,
    scores: Vec<Score>,
    warmup: usize,
    capacity: u64,
}

impl TestCase {
    /// One request for each `(object, size)`, a second apart and all of class 0.
    fn plain(capacity: u64, requests: impl IntoIterator<Item = (u32, u64)>) -> Self {
        let rows = requests.into_iter().zip(0..);
        let rows = rows.map(|((object, size), second)| (f64::from(second), 0, object, size));
        Self::of(Trace::of_rows(rows), capacity)
    }

    fn of(trace: Trace, capacity: u64) -> Self {
        Self {
            steps: vec![StepKind::Request; trace.len()],
            scores: vec![Score::default(); trace.len()],
            warmup: 0,
            capacity,
            trace,
        }
    }

    /// A workload with servers and retrieval times, random scores and a few removals.
    fn generated(requests: u64, capacity: u64, seed: u64) -> Self {
        let mut settings = GeneratorSettings::default();
        (settings.requests, settings.objects) = (requests, requests / 8);
        settings.duration = Span::from_secs(requests);
        let mut case = Self::of(generate(&settings, seed).unwrap().trace, capacity);
        case.warmup = case.trace.len() / 10;
        for position in case.warmup..case.trace.len() {
            let random = splitmix64(seed << 32 | position as u64);
            case.scores[position] = score((random % 11) as f64 / 10.0);
            if (random >> 32).is_multiple_of(40) {
                case.steps[position] = StepKind::Remove;
            }
        }
        case
    }

    fn requests(&self) -> Requests<'_> {
        Requests::new(&self.trace).with_scores(Some(&self.scores), self.warmup)
    }

    fn config(&self) -> CacheConfig {
        CacheConfig::for_peer(PeerId(0), Bytes(self.capacity), WINDOW, 1)
    }

    fn size(&self, object: ObjectId) -> u64 {
        self.trace.sizes()[object.index()].0
    }

    fn run(&self, policy: &str) -> (Vec<StepResult>, Cache) {
        self.run_in(Cache::new(&spec(policy), self.config()))
    }

    fn run_in(&self, mut cache: Cache) -> (Vec<StepResult>, Cache) {
        let requests = self.requests();
        let outcome = |(position, step): (usize, &StepKind)| {
            let access = requests.at(position);
            cache.prefetch(access.object());
            step.apply(&mut cache, &access)
        };
        let outcomes = self.steps.iter().enumerate().map(outcome).collect();
        cache.audit().unwrap();
        (outcomes, cache)
    }
}

fn score(probability: f64) -> Score {
    Score::new(probability > 0.5, probability)
}

/// Generates small cases with many ties: few sizes, few probabilities and repeated times.
fn cases(sizes: &'static [u64]) -> impl Strategy<Value = TestCase> {
    const OBJECTS: u32 = 40;
    let step = prop_oneof![
        30 => Just(StepKind::Request),
        1 => Just(StepKind::Remove),
        2 => Just(StepKind::Elsewhere),
    ];
    let row = (0..OBJECTS, 0..OBJECTS, 0..3_u32, 0..=4_u8, step);
    let rows = prop::collection::vec(row, 1..400);
    let sizes = prop::collection::vec(prop::sample::select(sizes), OBJECTS as usize);
    (rows, sizes, 1..25_u64, 0..40_usize).prop_map(|(rows, sizes, room, warmup)| {
        let mut second = 0;
        let trace = Trace::of_rows(rows.iter().map(|&(one, other, pause, ..)| {
            second += pause;
            let object = one.min(other);
            (f64::from(second), 0, object, sizes[object as usize])
        }));
        let quarters = |at: usize| if at < warmup { 0 } else { rows[at].3 };
        TestCase {
            trace,
            steps: rows.iter().map(|row| row.4).collect(),
            scores: (0..rows.len())
                .map(|at| score(f64::from(quarters(at)) / 4.0))
                .collect(),
            warmup,
            capacity: room * sizes.iter().sum::<u64>() / u64::from(OBJECTS),
        }
    })
}
