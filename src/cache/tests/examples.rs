//! Cases that are small enough to check by eye. Objects are numbered in order of first request.

use super::*;

fn victims(case: &TestCase, policy: &str) -> Vec<u32> {
    let victims = |outcome| match outcome {
        StepResult::Miss(_, victims) => victims,
        _ => Vec::new(),
    };
    let outcomes = case.run(policy).0.into_iter();
    outcomes.flat_map(victims).map(|object| object.0).collect()
}

/// A letter for each request: `h`it, `k`ept or `d`eclined.
fn outcome_letters(case: &TestCase, policy: &str) -> String {
    let letter = |outcome| match outcome {
        StepResult::Hit => 'h',
        StepResult::Miss(Stored::Kept, _) => 'k',
        _ => 'd',
    };
    case.run(policy).0.into_iter().map(letter).collect()
}

fn hit_ratio(case: &TestCase, policy: &str) -> f64 {
    outcome_letters(case, policy).matches('h').count() as f64 / case.trace.len() as f64
}

fn of_size(size: u64, objects: impl IntoIterator<Item = u32>) -> impl Iterator<Item = (u32, u64)> {
    objects.into_iter().map(move |object| (object, size))
}

#[test]
fn an_object_of_class_0_leaves_before_an_older_one_of_class_1() {
    let mut case = TestCase::plain(2, of_size(1, [0, 1, 2]));
    case.scores[0] = score(0.9);
    for base in ["lru", "fifo", "lfu", "gds"] {
        assert_eq!(victims(&case, base), [0]);
        assert_eq!(victims(&case, &format!("nb-{base}")), [1]);
        assert_eq!(
            case.run(&format!("nb-{base}"))
                .1
                .counters()
                .changed_evictions,
            1
        );
    }
    // The two objects have equal ranks under LFU, but not under LRU.
    assert_eq!(victims(&case, "nb-lfu:tie_break"), [1]);
    assert_eq!(victims(&case, "nb-lru:tie_break"), [0]);
}

#[test]
fn a_class_1_lapses_only_after_its_window() {
    for (second, victim) in [(10.0, 1), (10.5, 0)] {
        let rows = [(0.0, 0, 0, 1), (1.0, 0, 1, 1), (second, 0, 2, 1)];
        let mut case = TestCase::of(Trace::of_rows(rows), 2);
        case.scores[0] = score(0.9);
        assert_eq!(victims(&case, "nb-lru:lapse"), [victim]);
    }
}

#[test]
fn gdsf_admit_can_decline_the_new_object_and_gdsf_cannot() {
    let case = TestCase::plain(10, [(0, 2), (1, 3), (2, 9)]);
    assert_eq!(
        (outcome_letters(&case, "gdsf"), victims(&case, "gdsf")),
        ("kkk".into(), vec![1, 0])
    );
    assert_eq!(outcome_letters(&case, "gdsf-admit"), "kkd");
    assert!(victims(&case, "gdsf-admit").is_empty());
}

#[test]
fn a_discount_changes_the_rank_and_not_the_bytes() {
    let mut case = TestCase::plain(100, [(0, 60), (1, 30), (2, 20)]);
    case.scores[0] = score(0.75);
    assert_eq!(victims(&case, "size"), [0]);
    assert_eq!(victims(&case, "nb-size"), [1]);
    assert_eq!(case.run("nb-size").1.used(), Bytes(80));
}

#[test]
fn the_admission_filter_declines_by_size_by_count_and_by_class() {
    let mut case = TestCase::plain(100, [(0, 5), (1, 6), (0, 5), (1, 6), (0, 5), (2, 1)]);
    case.warmup = 1;
    case.scores[3] = score(0.6);
    assert_eq!(outcome_letters(&case, "sieve:max_size=5"), "kdhdhk");
    assert_eq!(outcome_letters(&case, "sieve:min_requests=2"), "ddkkhd");
    assert_eq!(outcome_letters(&case, "nb-sieve:rule=admit"), "kdhkhd");
}

#[test]
fn s3_fifo_declines_what_is_larger_than_its_small_queue() {
    let case = TestCase::plain(100, [(0, 10), (1, 11)]);
    assert_eq!(outcome_letters(&case, "s3-fifo"), "kd");
    assert_eq!(outcome_letters(&case, "s3-fifo:admit_large"), "kk");
}

#[test]
fn s3_fifo_fills_its_main_queue_until_the_first_eviction() {
    let case = TestCase::plain(100, of_size(5, 0..24));
    assert_eq!(victims(&case, "s3-fifo"), [0, 1, 20, 21]);
    assert_eq!(victims(&case, "s3-fifo:fill_main=false"), [0, 1, 2, 3]);
}

#[test]
fn arc_does_not_depend_on_the_unit_of_size() {
    let objects = TestCase::generated(3_000, 0, 5).trace.objects().to_vec();
    let case = |size| {
        TestCase::plain(
            60 * size,
            of_size(size, objects.iter().map(|object| object.0)),
        )
    };
    assert_eq!(victims(&case(1), "arc"), victims(&case(4_096), "arc"));
    assert_ne!(
        victims(&case(1), "arc"),
        victims(&case(4_096), "arc:step=byte")
    );
}

#[test]
fn w_tinylfu_admits_a_candidate_that_matches_the_sum_of_its_victims() {
    // Objects 0 and 1 are requested once and twice, so object 2 needs three requests.
    let case = TestCase::plain(20, of_size(10, [0, 1, 1]).chain(of_size(20, [2; 5])));
    assert_eq!(outcome_letters(&case, "w-tinylfu"), "kkhddkhh");
    assert_eq!(victims(&case, "w-tinylfu"), [0, 1]);
}

#[test]
fn w_tinylfu_keeps_its_hot_objects_through_a_scan() {
    let hot = || (0..4).flat_map(|_| 0..50);
    let case = TestCase::plain(100, of_size(1, hot().chain(50..450).chain(0..50)));
    let last_hits = |policy| outcome_letters(&case, policy)[600..].matches('h').count();
    assert_eq!((last_hits("lru"), last_hits("w-tinylfu")), (0, 50));
}

#[test]
fn lhd_learns_to_keep_part_of_a_loop_that_lru_never_hits() {
    let case = TestCase::plain(100, of_size(1, (0..30_000).map(|at| at % 150)));
    assert_eq!(hit_ratio(&case, "lru"), 0.0);
    assert!(hit_ratio(&case, "lhd") > 0.8 * hit_ratio(&case, "belady"));
}

#[test]
fn random_evicts_each_object_equally_often_and_follows_the_seed() {
    let case = TestCase::plain(10, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 1)]);
    let (policy, mut counts) = (spec("random"), [0; 4]);
    for seed in 0..2_000 {
        let config = CacheConfig::for_peer(PeerId(0), Bytes(10), WINDOW, seed);
        let (_, cache) = case.run_in(Cache::new(&policy, config));
        for (count, object) in counts.iter_mut().zip(0..) {
            *count += u32::from(!cache.contains(ObjectId(object)));
        }
    }
    // The tolerance is four standard deviations.
    assert!(
        counts.iter().all(|count| count.abs_diff(500) < 78),
        "{counts:?}"
    );
}

#[test]
fn belady_has_the_nine_misses_of_the_textbook_example() {
    let pages = [7, 0, 1, 2, 0, 3, 0, 4, 2, 3, 0, 3, 2, 1, 2, 0, 1, 7, 0, 1];
    let case = TestCase::plain(3, of_size(1, pages));
    let misses = |policy| outcome_letters(&case, policy).matches('k').count();
    assert_eq!(
        ["belady", "belady-size", "lru", "fifo"].map(misses),
        [9, 9, 12, 15]
    );
}

#[test]
fn belady_size_evicts_an_object_that_is_never_requested_again_first() {
    let case = TestCase::plain((1 << 40) + 1, [(0, 1), (1, 1 << 40), (2, 1), (1, 1 << 40)]);
    assert_eq!(victims(&case, "belady-size"), [0]);
}

#[test]
fn belady_at_a_standalone_peer_looks_only_at_that_peers_requests() {
    let case = TestCase::plain(2, of_size(1, [0, 1, 2, 0, 1, 0]));
    let peers = [0, 0, 0, 1, 0, 0].map(PeerId);
    for (request_peers, expected) in [(None, 1), (Some(&peers[..]), 0)] {
        let requests = case.requests().with_lookahead_per_peer(request_peers);
        let mut cache = Cache::new(&spec("belady"), case.config());
        let mut victims = Vec::new();
        for position in 0..3 {
            cache.store(&requests.at(position), |victim| victims.push(victim.0));
        }
        assert_eq!(victims, [expected]);
    }
}

#[test]
fn an_access_can_have_its_own_key_and_size_and_keeps_the_requests_other_properties() {
    let case = TestCase::generated(200, 10, 1);
    let requests = case.requests();
    let key = ObjectId(case.trace.sizes().len() as u32);
    let properties = |access: Access| {
        (
            access.host(),
            access.folder(),
            access.client(),
            access.probability(),
        )
    };
    let whole = requests.at(150);
    let part = requests.access(150, key, Bytes(7), whole.time());
    assert!(whole.host().is_some());
    assert_eq!(properties(part), properties(whole));

    let mut cache = Cache::new(&spec("lru"), case.config());
    assert_eq!(cache.store(&part, drop), Stored::Kept);
    assert!(cache.contains(key) && !cache.contains(whole.object()));
    assert_eq!(cache.used(), Bytes(7));
}
