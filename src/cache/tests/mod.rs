//! The workloads and the driver that the tests of all policies share.

mod conformance;
mod examples;
mod naive;
mod names;

use proptest::prelude::*;

use super::{Access, Cache, CacheConfig, PolicySpec, Registry, Requests, Stored};
use crate::base::ids::PeerId;
use crate::base::random::mix;
use crate::base::score::Score;
use crate::learn::classifier_names;
use crate::trace::{GeneratorSettings, Trace, generate};
use crate::{Bytes, ObjectId, Span};

const WINDOW: Span = Span::from_secs(10);

fn spec(text: &str) -> PolicySpec {
    let resolved = Registry::default().resolve(text, &classifier_names());
    resolved.unwrap_or_else(|error| panic!("{error}"))
}

/// Property tests that try the same cases every time.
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
enum Step {
    Request,
    /// The object is taken out from outside.
    Remove,
    /// Another peer serves the request, and this cache never sees it.
    Elsewhere,
}

impl Step {
    fn take(self, cache: &mut Cache, access: &Access) -> Outcome {
        match self {
            Self::Elsewhere => Outcome::Unseen,
            Self::Remove => Outcome::Removed(cache.remove(access.object())),
            Self::Request if cache.hit(access) => Outcome::Hit,
            Self::Request => {
                let mut victims = Vec::new();
                let stored = cache.store(access, |victim| victims.push(victim));
                Outcome::Miss(stored, victims)
            }
        }
    }
}

/// What a cache did at one step.
#[derive(Clone, Debug, PartialEq)]
enum Outcome {
    Hit,
    Miss(Stored, Vec<ObjectId>),
    Removed(bool),
    Unseen,
}

#[derive(Debug)]
struct Case {
    trace: Trace,
    steps: Vec<Step>,
    scores: Vec<Score>,
    warmup: usize,
    capacity: u64,
}

impl Case {
    /// Requests a second apart for `(object, size)`, all of class 0.
    fn plain(capacity: u64, requests: impl IntoIterator<Item = (u32, u64)>) -> Self {
        let rows = requests.into_iter().zip(0..);
        let rows = rows.map(|((object, size), second)| (f64::from(second), 0, object, size));
        Self::of(Trace::of_rows(rows), capacity)
    }

    fn of(trace: Trace, capacity: u64) -> Self {
        Self {
            steps: vec![Step::Request; trace.len()],
            scores: vec![Score::default(); trace.len()],
            warmup: 0,
            capacity,
            trace,
        }
    }

    /// A workload with servers and retrieval times, arbitrary verdicts and a few removals.
    fn generated(requests: u64, capacity: u64, seed: u64) -> Self {
        let mut settings = GeneratorSettings::default();
        (settings.requests, settings.objects) = (requests, requests / 8);
        settings.duration = Span::from_secs(requests);
        let mut case = Self::of(generate(&settings, seed).unwrap().trace, capacity);
        case.warmup = case.trace.len() / 10;
        for position in case.warmup..case.trace.len() {
            let dice = mix(seed << 32 | position as u64);
            case.scores[position] = score((dice % 11) as f64 / 10.0);
            if (dice >> 32).is_multiple_of(40) {
                case.steps[position] = Step::Remove;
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

    fn run(&self, policy: &str) -> (Vec<Outcome>, Cache) {
        self.run_in(Cache::new(&spec(policy), self.config()))
    }

    fn run_in(&self, mut cache: Cache) -> (Vec<Outcome>, Cache) {
        let requests = self.requests();
        let outcome = |(position, step): (usize, &Step)| {
            let access = requests.at(position);
            cache.prefetch(access.object());
            step.take(&mut cache, &access)
        };
        let outcomes = self.steps.iter().enumerate().map(outcome).collect();
        cache.audit().unwrap();
        (outcomes, cache)
    }
}

fn score(probability: f64) -> Score {
    Score::new(probability > 0.5, probability)
}

/// Small cases that are full of ties: few sizes, few probabilities, and times that repeat.
fn cases(sizes: &'static [u64]) -> impl Strategy<Value = Case> {
    const OBJECTS: u32 = 40;
    let step = prop_oneof![
        30 => Just(Step::Request),
        1 => Just(Step::Remove),
        2 => Just(Step::Elsewhere),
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
        let verdict = |at: usize| if at < warmup { 0 } else { rows[at].3 };
        Case {
            trace,
            steps: rows.iter().map(|row| row.4).collect(),
            scores: (0..rows.len())
                .map(|at| score(f64::from(verdict(at)) / 4.0))
                .collect(),
            warmup,
            capacity: room * sizes.iter().sum::<u64>() / u64::from(OBJECTS),
        }
    })
}
