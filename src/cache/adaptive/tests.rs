//! Tests of the parts against known answers, and of the policy against optima and other policies.

use rand::RngExt;

use super::buckets::PriorityBuckets;
use super::features::{HazardFeatures, ReuseStats, Stratum};
use super::ghosts::GhostTable;
use super::hazard::{HazardModel, SurvivalObservation};
use super::reservoir::Reservoir;
use super::reservoir::TrackedObject;
use super::schedule::RescoreSchedule;
use crate::base::random::seeded_rng;
use crate::cache::{Cache, CacheConfig, Registry, Requests, Slot};
use crate::trace::{GeneratorSettings, Trace, generate};
use crate::{Bytes, ObjectId};

fn features(value: f32) -> HazardFeatures {
    HazardFeatures::new(Stratum::First, [1.0, value, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])
}

fn stats(object: u32, last: u64) -> ReuseStats {
    let mut stats = ReuseStats::default();
    (stats.object, stats.last_tick, stats.requests) = (ObjectId(object), last, 1);
    stats.features = features(0.0);
    stats
}

#[test]
fn the_model_finds_the_rates_of_two_kinds_of_object_from_censored_waits() {
    let (mut hazard, mut random) = (HazardModel::default(), seeded_rng(1, "waits"));
    let kinds = [
        (features(-1.0), 1.0 / 4_000.0),
        (features(1.0), 1.0 / 500.0),
    ];
    for (features, rate) in kinds.iter().cycle().take(40_000) {
        let wait = (-(1.0 - random.random::<f64>()).ln() / rate) as u64 + 1;
        let observed = random.random_range(1..3_000);
        let (end_age, was_requested) = (wait.min(observed), wait <= observed);
        hazard.train(
            features,
            SurvivalObservation {
                start_age: 0,
                end_age,
                was_requested,
            },
        );
    }
    for (features, rate) in kinds {
        let found = [100, 300, 700].map(|age| hazard.log_hit_rate(&features, age));
        for log_rate in found
            .into_iter()
            .chain([hazard.log_mean_hit_rate(&features, 500)])
        {
            assert!(
                (f64::from(log_rate) - rate.log2()).abs() < 0.35,
                "{log_rate} for {rate}"
            );
        }
    }
}

#[test]
fn open_observations_do_not_bias_the_sample() {
    // One new object is requested at each tick, and returns at a rate of 1 in 3,000. At the end, a
    // third of the observations are still open. The closed ones alone would give about 1 in 2,000.
    let (mut reservoir, mut random) = (Reservoir::new(1), seeded_rng(1, "returns"));
    let mut waiting = Vec::new();
    for now in 1..=9_000 {
        waiting.push((
            reservoir.open(&stats(now, now.into()), now.into(), 0),
            ObjectId(now),
        ));
        let returning = (waiting.len() + random.random_range(0..3_000)) / 3_000;
        for _ in 0..returning {
            let (sample, object) = waiting.swap_remove(random.random_range(0..waiting.len()));
            reservoir.close(sample, object, now.into(), true);
        }
    }
    let observations: Vec<_> = (0..30_000)
        .map(|_| reservoir.draw(9_000).unwrap().1)
        .collect();
    let ticks: u64 = observations
        .iter()
        .map(|seen| seen.end_age - seen.start_age)
        .sum();
    let mean = ticks
        / observations
            .iter()
            .filter(|seen| seen.was_requested)
            .count() as u64;
    assert!((2_850..3_150).contains(&mean), "{mean}");
}

#[test]
fn the_buckets_agree_with_a_sorted_list() {
    let (mut buckets, mut random) = (PriorityBuckets::new(1_000), seeded_rng(1, "buckets"));
    let mut naive: Vec<(u8, Slot, u64)> = Vec::new();
    for _ in 0..5_000 {
        let slot = Slot(random.random_range(0..40));
        if let Some(place) = naive.iter().position(|&(_, other, _)| other == slot) {
            buckets.remove(slot, naive.remove(place).2);
        } else {
            let (priority, size) = (random.random_range(0..6) * 51, random.random_range(0..25));
            buckets.insert(slot, size, priority);
            naive.push((priority, slot, size));
            naive.sort_by_key(|&(priority, ..)| priority);
        }
        assert_eq!(
            buckets.lowest(),
            naive.first().map(|&(priority, slot, _)| (slot, priority))
        );
        let wanted = random.random_range(0..=1_000);
        let remaining_bytes =
            |from: usize| naive[from..].iter().map(|&(.., size)| size).sum::<u64>();
        let victims = (0..)
            .find(|from| remaining_bytes(*from) + wanted <= 1_000)
            .unwrap();
        assert_eq!(
            buckets.price(wanted),
            naive[..victims]
                .last()
                .map_or(0, |&(priority, ..)| priority)
        );
    }
}

#[test]
fn rescoring_happens_near_the_due_tick_and_stale_entries_do_not_pile_up() {
    let (mut schedule, mut random) = (RescoreSchedule::default(), seeded_rng(1, "schedule"));
    let (mut scheduled, mut rescored) = ([None; 50], 0);
    for now in 1..20_000_u64 {
        for queue in schedule.queues_to_check(now - 1, now) {
            while let Some((slot, due)) = schedule.pop_due(queue, now) {
                if schedule.is_current(slot, due)
                    && let Some((since, wait)) = scheduled[slot.index()].take()
                {
                    assert!(now - since > wait / 2);
                    rescored += 1;
                }
            }
        }
        assert!(
            scheduled
                .iter()
                .flatten()
                .all(|(since, wait)| now < since + wait * 5 / 4)
        );
        let (slot, wait) = (random.random_range(0..50), 8 << random.random_range(0..20));
        schedule.purge_if_needed(50);
        schedule.set(Slot(slot), now, wait);
        scheduled[slot as usize] = Some((now, wait));
        assert!(schedule.count() < 8 * 50);
    }
    assert!(rescored > 1_000);
}

#[test]
fn the_ghost_table_is_bounded_and_never_returns_another_object() {
    for (cached, max_cells) in [(0, 8_192), (10_000, 32_768)] {
        let mut ghosts = GhostTable::default();
        for object in 0..100_000 {
            ghosts.insert(
                TrackedObject::unsampled(stats(object, object.into())),
                cached,
            );
            assert!(ghosts.cell_count() <= max_cells.min(8 * (object as usize + 1)));
        }
        assert_eq!(ghosts.cell_count(), max_cells);
        let mut found = |object| Some(ghosts.remove(ObjectId(object))?.stats.last_tick);
        assert_eq!(found(99_999 - max_cells as u32), None);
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
        let mut random = seeded_rng(1, "independent");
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
fn a_large_new_object_that_is_not_worth_its_space_evicts_nothing() {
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
fn adaptive_matches_the_best_other_policy_under_drift_and_a_flash_crowd() {
    let settings = "requests = 30000\nobjects = 4000\ndrift = '1d'\nflash_crowd = '40%'";
    let settings: GeneratorSettings = toml::from_str(settings).unwrap();
    let trace = generate(&settings, 1).unwrap().trace;
    for capacity in [2 << 20, 16 << 20] {
        let others =
            ["lru", "gdsf-admit", "arc", "sieve"].map(|rival| ratios(&trace, rival, capacity));
        for (kind, policy) in ["adaptive", "adaptive-bytes"].into_iter().enumerate() {
            let best = others.iter().map(|ratios| ratios[kind]).fold(0.0, f64::max);
            let found = ratios(&trace, policy, capacity)[kind];
            assert!(
                found > best - 0.5,
                "{policy} in {capacity}: {found} against {best}"
            );
        }
    }
}

#[test]
fn the_objective_parameter_selects_hits_or_bytes() {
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
