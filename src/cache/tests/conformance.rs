//! Properties that hold for every policy in the registry, in each of its forms.

use std::collections::BTreeSet;

use super::*;
use crate::cache::{Builder, Policy, Prefetcher, SharedIndex, Slot};

/// Names every policy on its own, with `min_requests`, and under each of its classifier rules.
fn every_form() -> Vec<String> {
    let mut forms = Vec::new();
    for info in Registry::default().list() {
        let name = &info.name;
        forms.extend([name.clone(), format!("{name}:min_requests=2")]);
        let learned = |rule| format!("nb-{name}:rule={rule}");
        forms.extend(info.rules.iter().map(learned));
        if info.rules.contains(&"class-first") {
            forms.push(learned(&"class-first:tie_break:lapse"));
        }
    }
    forms
}

/// Runs the case, tracks the cache's contents independently, and checks that the two agree.
fn check_accounting(case: &TestCase, policy: &str) -> Vec<StepResult> {
    let (outcomes, cache) = case.run(policy);
    let (mut held, mut used) = (BTreeSet::new(), 0);
    let (mut evictions, mut refused, mut declined) = (0, 0, 0);
    for (outcome, &object) in outcomes.iter().zip(case.trace.objects()) {
        let size = case.size(object);
        match outcome {
            StepResult::Unseen => {}
            StepResult::Hit => assert!(held.contains(&object), "{policy}: a false hit"),
            StepResult::Removed(was_held) => {
                assert_eq!(held.remove(&object), *was_held, "{policy}");
                used -= if *was_held { size } else { 0 };
            }
            StepResult::Miss(stored, victims) => {
                assert!(!held.contains(&object), "{policy}: a false miss");
                assert_eq!(
                    *stored == Stored::TooLarge,
                    size > case.capacity,
                    "{policy}"
                );
                for victim in victims {
                    let needed = size <= case.capacity && used + size > case.capacity;
                    assert!(needed, "{policy}: an eviction that was not needed");
                    assert!(held.remove(victim), "{policy}: a victim that was not held");
                    used -= case.size(*victim);
                    evictions += 1;
                }
                match stored {
                    Stored::Kept => used += u64::from(held.insert(object)) * size,
                    Stored::TooLarge => refused += 1,
                    _ => declined += 1,
                }
                assert!(used <= case.capacity, "{policy}: over its capacity");
            }
        }
    }
    assert_eq!(cache.used(), Bytes(used), "{policy}");
    assert_eq!(cache.objects().collect::<BTreeSet<_>>(), held, "{policy}");
    let counts = cache.counters();
    let counted = (counts.evictions, counts.too_large, counts.declined);
    assert_eq!(counted, (evictions, refused, declined), "{policy}");
    outcomes
}

fn hits(outcomes: &[StepResult]) -> usize {
    outcomes
        .iter()
        .filter(|outcome| **outcome == StepResult::Hit)
        .count()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn bytes_are_accounted_for_through_evictions_and_removals(
        case in cases(&[0, 1, 1, 2, 3, 5, 8, 40, 300]),
    ) {
        every_form().iter().for_each(|policy| _ = check_accounting(&case, policy));
    }

    #[test]
    fn sizes_above_four_gibibytes_do_not_wrap(
        case in cases(&[1, 1 << 32, (1 << 32) + 1, 5 << 30, 1 << 36, 1 << 52]),
    ) {
        every_form().iter().for_each(|policy| _ = check_accounting(&case, policy));
    }
}

#[test]
fn an_object_larger_than_the_cache_is_refused_and_evicts_nothing() {
    let case = TestCase::plain(100, [(0, 5), (0, 5), (1, 101), (1, 101), (0, 5)]);
    for policy in every_form() {
        let outcomes = check_accounting(&case, &policy);
        assert_eq!(
            outcomes[3],
            StepResult::Miss(Stored::TooLarge, vec![]),
            "{policy}"
        );
        assert_eq!(
            outcomes[4] == StepResult::Hit,
            !policy.ends_with("=admit"),
            "{policy}"
        );
    }
}

#[test]
fn a_cache_of_one_byte_holds_one_object_of_one_byte() {
    let requests =
        [0, 0, 0, 1, 1, 1, 2, 2, 0, 3, 3, 3].map(|object| (object, 1 + u64::from(object == 2)));
    let mut case = TestCase::plain(1, requests);
    case.scores.fill(score(1.0));
    for policy in every_form() {
        let outcomes = check_accounting(&case, &policy);
        // S3-FIFO declines objects larger than its small queue, whose capacity is 0 here.
        assert_eq!(
            outcomes[2] == StepResult::Hit,
            !policy.contains("s3-fifo"),
            "{policy}"
        );
    }
    assert_eq!(hits(&check_accounting(&case, "s3-fifo:admit_large")), 6);
}

#[test]
fn the_largest_capacity_evicts_nothing() {
    let case = TestCase::plain(u64::MAX, (0..200).map(|at| (at % 50, 1 << 50)));
    for policy in Registry::default().names() {
        assert_eq!(hits(&check_accounting(&case, policy)), 150, "{policy}");
    }
}

#[test]
fn a_run_gives_the_same_result_twice_and_with_either_index() {
    let case = TestCase::generated(3_000, 2 << 20, 1);
    for policy in every_form() {
        let first = check_accounting(&case, &policy);
        let dense = Cache::dense(&spec(&policy), case.config(), case.trace.sizes().len());
        assert!(case.run_in(dense).0 == first, "{policy}");
        assert!(hits(&first) > 50, "{policy}");
    }
}

#[test]
fn a_shared_index_and_prefetching_change_no_decision() {
    let case = TestCase::generated(2_000, 256 << 10, 6);
    let (requests, sizes) = (case.requests(), case.trace.sizes());
    let peer_of = |position: usize| PeerId((splitmix64(position as u64) % 3) as u32);
    for policy in every_form() {
        let (spec, index) = (spec(&policy), SharedIndex::new(sizes.len()));
        let pair = |peer| {
            let sharing = Cache::with_shared_index(&spec, case.config(), &index, peer);
            [sharing, Cache::new(&spec, case.config())]
        };
        let mut caches = [0, 1, 2].map(PeerId).map(pair);
        let mut prefetcher = Prefetcher::default();
        for position in 0..case.trace.len() - Prefetcher::LOOKAHEAD {
            let coming = position + Prefetcher::LOOKAHEAD;
            let upcoming = requests.at(coming);
            prefetcher.push(
                peer_of(coming),
                upcoming.object(),
                upcoming.size(),
                &index,
                |peer| &caches[peer.index()][0],
                drop,
            );
            let (peer, access) = (peer_of(position), requests.at(position));
            if position % 700 == 0 {
                caches[peer.index()] = pair(peer);
            }
            let step = case.steps[position];
            let [one, other] = caches[peer.index()]
                .each_mut()
                .map(|cache| step.apply(cache, &access));
            assert_eq!(one, other, "{policy} at {position}");
        }
        caches
            .iter()
            .for_each(|[shared, _]| shared.audit().unwrap());
    }
}

#[test]
fn only_the_offline_references_depend_on_later_requests() {
    let past = TestCase::generated(2_000, 0, 2);
    let request = |object: &ObjectId| (object.0, past.size(*object));
    let (early, late) = past.trace.objects().split_at(1_200);
    let one = TestCase::plain(1 << 20, early.iter().chain(late).map(request));
    let other = TestCase::plain(1 << 20, early.iter().chain(late.iter().rev()).map(request));
    for info in Registry::default().list() {
        let same = one.run(&info.name).0[..1_200] == other.run(&info.name).0[..1_200];
        assert_eq!(same, !info.offline, "{}", info.name);
    }
}

#[test]
fn every_learned_form_equals_its_base_during_the_warm_up() {
    let mut case = TestCase::generated(1_500, 1 << 20, 3);
    case.scores.fill(Score::default());
    case.warmup = case.trace.len();
    // `accumulate` is left out, because its sum of probabilities counts requests as GDSF does.
    let forms = every_form()
        .into_iter()
        .filter(|form| !form.ends_with("accumulate"));
    for policy in forms.filter(|form| form.starts_with("nb-")) {
        let (outcomes, cache) = case.run(&policy);
        assert!(
            outcomes == case.run(spec(&policy).base_label()).0,
            "{policy}"
        );
        assert_eq!(cache.counters().changed_evictions, 0, "{policy}");
    }
}

#[test]
fn storing_an_object_that_is_held_changes_nothing() {
    let case = TestCase::plain(10, [(0, 6)]);
    let (_, mut cache) = case.run("lru");
    let stored = cache.store(&case.requests().at(0), |_| panic!("an eviction"));
    assert_eq!((stored, cache.used()), (Stored::AlreadyHeld, Bytes(6)));
}

#[test]
fn the_audit_finds_a_policy_that_loses_count() {
    struct Forgetful;
    impl Policy for Forgetful {
        fn insert(&mut self, _: Slot, _: &Access) {}
        fn hit(&mut self, _: Slot, _: &Access) {}
        fn evict(&mut self, _: &Access) -> Slot {
            Slot::default()
        }
        fn remove(&mut self, _: Slot) {}
        fn held(&self) -> Option<usize> {
            Some(0)
        }
    }
    let mut registry = Registry::default();
    let configure = |_: &mut _| Ok(Builder::new(|_| Forgetful));
    registry.register("forgetful", "", configure).unwrap();
    let case = TestCase::plain(10, [(0, 1)]);
    let mut cache = Cache::new(&registry.policy("forgetful").unwrap(), case.config());
    cache.store(&case.requests().at(0), drop);
    let message = cache.audit().unwrap_err().to_string();
    assert!(
        message
            .contains("`forgetful` is inconsistent: it holds 1 objects, but its policy counts 0")
    );
}
