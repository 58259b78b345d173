//! The parts against known answers, and the whole against optima and other policies.

use rand::RngExt;

use super::features::{Features, History, Stage};
use super::ghosts::Ghosts;
use super::hazard::{Hazard, Outcome};
use super::learner::Watched;
use super::reviews::Reviews;
use super::samples::Samples;
use super::shelves::Shelves;
use crate::base::random::stream;
use crate::cache::{Cache, CacheConfig, Registry, Requests, Slot};
use crate::trace::{GeneratorSettings, Trace, generate};
use crate::{Bytes, ObjectId};

fn features(value: f32) -> Features {
    Features::new(Stage::First, [1.0, value, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])
}

fn history(object: u32, last: u64) -> History {
    let mut history = History::default();
    (history.object, history.last, history.requests) = (ObjectId(object), last, 1);
    history.features = features(0.0);
    history
}

#[test]
fn the_model_finds_the_rates_of_two_kinds_of_object_from_censored_waits() {
    let (mut hazard, mut random) = (Hazard::default(), stream(1, "waits"));
    let kinds = [
        (features(-1.0), 1.0 / 4_000.0),
        (features(1.0), 1.0 / 500.0),
    ];
    for (features, rate) in kinds.iter().cycle().take(40_000) {
        let wait = (-(1.0 - random.random::<f64>()).ln() / rate) as u64 + 1;
        let watched = random.random_range(1..3_000);
        let (to, requested) = (wait.min(watched), wait <= watched);
        hazard.learn(
            features,
            Outcome {
                from: 0,
                to,
                requested,
            },
        );
    }
    for (features, rate) in kinds {
        let found = [100, 300, 700].map(|age| hazard.worth(&features, age));
        for worth in found.into_iter().chain([hazard.worth_over(&features, 500)]) {
            assert!(
                (f64::from(worth) - rate.log2()).abs() < 0.35,
                "{worth} for {rate}"
            );
        }
    }
}

#[test]
fn requests_that_still_wait_do_not_bias_the_sample() {
    // One object comes at each tick and returns at a rate of 1 in 3,000, so that at the end a
    // third of all are still waiting. The settled ones alone would give 1 in 2,000 or so.
    let (mut samples, mut random) = (Samples::new(1), stream(1, "returns"));
    let mut waiting = Vec::new();
    for now in 1..=9_000 {
        waiting.push((
            samples.open(&history(now, now.into()), now.into(), 0),
            ObjectId(now),
        ));
        let returning = (waiting.len() + random.random_range(0..3_000)) / 3_000;
        for _ in 0..returning {
            let (ticket, object) = waiting.swap_remove(random.random_range(0..waiting.len()));
            samples.close(ticket, object, now.into(), true);
        }
    }
    let outcomes: Vec<_> = (0..30_000)
        .map(|_| samples.draw(9_000).unwrap().1)
        .collect();
    let ticks: u64 = outcomes.iter().map(|it| it.to - it.from).sum();
    let mean = ticks / outcomes.iter().filter(|it| it.requested).count() as u64;
    assert!((2_850..3_150).contains(&mean), "{mean}");
}

#[test]
fn shelves_agree_with_a_sorted_list() {
    let (mut shelves, mut random) = (Shelves::new(1_000), stream(1, "shelves"));
    let mut naive: Vec<(u8, Slot, u64)> = Vec::new();
    for _ in 0..5_000 {
        let slot = Slot(random.random_range(0..40));
        if let Some(place) = naive.iter().position(|it| it.1 == slot) {
            shelves.take(slot, naive.remove(place).2);
        } else {
            let (level, size) = (random.random_range(0..6) * 51, random.random_range(0..25));
            shelves.put(slot, size, level);
            naive.push((level, slot, size));
            naive.sort_by_key(|it| it.0);
        }
        assert_eq!(shelves.cheapest(), naive.first().map(|it| (it.1, it.0)));
        let wanted = random.random_range(0..=1_000);
        let stays = |from: usize| naive[from..].iter().map(|it| it.2).sum::<u64>();
        let victims = (0..).find(|from| stays(*from) + wanted <= 1_000).unwrap();
        assert_eq!(
            shelves.price(wanted),
            naive[..victims].last().map_or(0, |it| it.0)
        );
    }
}

#[test]
fn a_review_comes_near_its_date_and_those_put_off_do_not_pile_up() {
    let (mut reviews, mut random) = (Reviews::default(), stream(1, "reviews"));
    let (mut planned, mut held) = ([None; 50], 0);
    for now in 1..20_000_u64 {
        for queue in reviews.turns(now - 1, now) {
            while let Some((slot, date)) = reviews.due(queue, now) {
                if reviews.stands(slot, date)
                    && let Some((since, wait)) = planned[slot.index()].take()
                {
                    assert!(now - since > wait / 2);
                    held += 1;
                }
            }
        }
        assert!(
            planned
                .iter()
                .flatten()
                .all(|(since, wait)| now < since + wait * 5 / 4)
        );
        let (slot, wait) = (random.random_range(0..50), 8 << random.random_range(0..20));
        reviews.tidy(50);
        reviews.plan(Slot(slot), now, wait);
        planned[slot as usize] = Some((now, wait));
        assert!(reviews.len() < 8 * 50);
    }
    assert!(held > 1_000);
}

#[test]
fn ghosts_are_bounded_by_the_objects_held_and_never_mistaken() {
    for (held, most) in [(0, 8_192), (10_000, 32_768)] {
        let mut ghosts = Ghosts::default();
        for object in 0..100_000 {
            ghosts.add(Watched::from(history(object, object.into())), held);
            assert!(ghosts.places() <= most.min(8 * (object as usize + 1)));
        }
        assert_eq!(ghosts.places(), most);
        let mut found = |object| Some(ghosts.take(ObjectId(object))?.history.last);
        assert_eq!(found(99_999 - most as u32), None);
        assert_eq!([found(99_999), found(99_999)], [Some(99_999), None]);
    }
}

fn trace_of(requests: impl IntoIterator<Item = (u32, u64)>) -> Trace {
    Trace::of_rows(
        requests
            .into_iter()
            .map(|(object, size)| (0.0, 0, object, size)),
    )
}

/// The hit ratio and the byte hit ratio in percent, after a warm-up of 30%.
fn ratios(trace: &Trace, policy: &str, capacity: u64) -> [f64; 2] {
    let policy = Registry::default().policy(policy).unwrap();
    let mut cache = Cache::dense(
        &policy,
        CacheConfig::new(Bytes(capacity)),
        trace.sizes().len(),
    );
    let (requests, mut hits, mut all) = (Requests::new(trace), [0.0; 2], [0.0; 2]);
    for position in 0..trace.len() {
        let access = requests.at(position);
        let is_hit = cache.hit(&access);
        if !is_hit {
            cache.store(&access, drop);
        }
        if position >= trace.len() * 3 / 10 {
            for (kind, weight) in [1.0, access.size().0 as f64].into_iter().enumerate() {
                all[kind] += weight;
                hits[kind] += if is_hit { weight } else { 0.0 };
            }
        }
    }
    cache.audit().unwrap();
    [0, 1].map(|kind| 100.0 * hits[kind] / all[kind])
}

#[test]
fn each_objective_comes_near_its_own_optimum_for_independent_requests() {
    // The cache holds either 50 objects of 10 bytes or 500 of one byte. With a quarter of the
    // requests, the large ones bring fewer hits than the small ones, but more bytes.
    let workload = |large_share| {
        let mut random = stream(1, "independent");
        trace_of(
            (0..30_000).map(|_| match random.random::<f64>() < large_share {
                true => (random.random_range(0..50), 10),
                false => (random.random_range(50..550), 1),
            }),
        )
    };
    let [hits, _] = ratios(&workload(0.75), "adaptive", 500);
    assert!(hits > 70.0, "{hits} of 75");
    let [hits, _] = ratios(&workload(0.25), "adaptive", 500);
    assert!(hits > 70.0, "{hits} of 75");
    let [_, bytes] = ratios(&workload(0.25), "adaptive-bytes", 500);
    assert!(bytes > 72.0, "{bytes} of 76.9");
}

#[test]
fn a_loop_that_defeats_lru_is_kept_in_part() {
    let trace = trace_of((0..30_000).map(|at| (at % 400, 1)));
    assert_eq!(ratios(&trace, "lru", 200)[0], 0.0);
    let [hits, _] = ratios(&trace, "adaptive", 200);
    assert!(hits > 40.0, "{hits} of 50");
}

#[test]
fn a_large_newcomer_that_would_cost_more_than_it_earns_evicts_nothing() {
    let hot = (0..2_000).map(|at| (at % 20, 5));
    let trace = trace_of(hot.clone().chain([(99, 90)]).chain(hot));
    for policy in ["adaptive", "adaptive-bytes"] {
        assert_eq!(
            ratios(&trace, policy, 100)[0],
            100.0 * 2_800.0 / 2_801.0,
            "{policy}"
        );
    }
}

#[test]
fn through_drift_and_a_flash_crowd_it_keeps_up_with_the_best_other_policy() {
    let settings = "requests = 30000\nobjects = 4000\ndrift = '1d'\nflash_crowd = '40%'";
    let settings: GeneratorSettings = toml::from_str(settings).unwrap();
    let trace = generate(&settings, 1).unwrap().trace;
    for capacity in [2 << 20, 16 << 20] {
        let others = ["lru", "gdsf-admit", "arc", "sieve"].map(|it| ratios(&trace, it, capacity));
        for (kind, policy) in ["adaptive", "adaptive-bytes"].into_iter().enumerate() {
            let best = others.iter().map(|it| it[kind]).fold(0.0, f64::max);
            let found = ratios(&trace, policy, capacity)[kind];
            assert!(
                found > best - 0.5,
                "{policy} in {capacity}: {found} against {best}"
            );
        }
    }
}

#[test]
fn the_objective_is_its_only_parameter() {
    let trace = trace_of((0..3_000_u32).map(|at| (at * at % 211, 1 + u64::from(at * at % 211))));
    let run = |policy| ratios(&trace, policy, 3_000);
    assert_eq!(run("adaptive:objective=bytes"), run("adaptive-bytes"));
    assert_ne!(run("adaptive"), run("adaptive-bytes"));
    let error = Registry::default()
        .policy("adaptive:objective=time")
        .unwrap_err();
    assert!(
        error.to_string().contains("`objective` cannot be `time`"),
        "{error}"
    );
}
