//! The behaviour of each scheme, and the measures.

use super::support::{Row, TestRun, client_per_peer, objects_of, outcomes, random_rows, traffic};
use crate::sim::Measures;

#[test]
fn messages_are_counted_by_kind_with_their_bytes() {
    let objects: Vec<_> = objects_of(2, 3).take(2).collect();
    let rows = [
        (1.0, 0, objects[0], 9),
        (2.0, 1, objects[0], 9),
        (3.0, 0, objects[1], 9),
    ];
    let measures = client_per_peer(&rows, "directory", 3, 10, "").run();
    // A hop is a question of 40 + 20 bytes and an answer of 40 + 26.
    let kinds = measures.traffic.iter();
    let kinds: Vec<_> = kinds
        .map(|it| (&*it.kind, it.messages, it.bytes, it.hops))
        .collect();
    let expected = [
        ("lookup", 6, 3 * 126, 3),
        ("fetch", 1, 60, 0),
        ("publish", 4, 2 * 126, 2),
        ("unpublish", 2, 126, 1),
    ];
    assert_eq!(kinds, expected);
    assert_eq!((measures.messages, measures.control_bytes), (13, 816));
    assert_eq!(
        (measures.load.skew, measures.load.peers[0].peer),
        (Some(3.0), 0)
    );
    let queries = traffic(
        &client_per_peer(&rows, "broadcast", 3, 10, "").run(),
        "query",
    );
    assert_eq!(queries.messages, 3 * 2 * 2);
}

#[test]
fn a_local_share_keeps_copies_beside_the_home() {
    let object = objects_of(1, 2).next().unwrap();
    let rows = [1.0, 2.0, 3.0].map(|seconds| (seconds, 0, object, 30));
    let run = |settings| client_per_peer(&rows, "home", 2, 100, settings).run();
    assert_eq!(outcomes(&run("")), [0, 2, 0, 1]);
    assert_eq!(outcomes(&run("home.local_share = '29%'")), [0, 2, 0, 1]);
    let split = run("home.local_share = '30%'");
    assert_eq!(
        (outcomes(&split), split.duplicate_bytes),
        ([2, 0, 0, 1], 30)
    );
    // The home part is too small now, so the local copy is the only one.
    assert_eq!(run("home.local_share = '71%'").duplicate_bytes, 0);
}

#[test]
fn a_digest_lags_behind_its_cache_both_ways() {
    // Peer 0 sends its digest at 30 s, 120 s, and so on.
    let settings = "digest = { interval = '90s', bits_per_entry = 64 }";
    let run = |rows: &[Row]| {
        let measures = client_per_peer(rows, "digest", 3, 10, settings).run();
        (
            measures.peer_hits,
            measures.false_misses,
            measures.false_hits,
        )
    };
    assert_eq!(run(&[(1.0, 0, 7, 9), (29.0, 1, 7, 9)]), (0, 1, 0));
    assert_eq!(run(&[(1.0, 0, 7, 9), (31.0, 1, 7, 9)]), (1, 0, 0));
    assert_eq!(
        run(&[(1.0, 0, 7, 9), (31.0, 0, 8, 9), (32.0, 1, 7, 9)]),
        (0, 0, 1)
    );
    assert_eq!(
        run(&[(1.0, 0, 7, 9), (31.0, 0, 8, 9), (121.0, 1, 7, 9)]),
        (0, 0, 0)
    );
}

#[test]
fn false_hits_come_at_the_rate_that_bloom_filters_have() {
    let held = (0..2000).map(|object| (1.0, 0, object, 1));
    let others = (2000..22_000).map(|object| (2000.0, 1, object, 1));
    let rows: Vec<Row> = held.chain(others).collect();
    let measures = client_per_peer(&rows, "digest", 2, 2000, "").run();
    let expected = (1.0 - (-4.0f64 / 5.0).exp()).powi(4);
    let rate = measures.false_hits as f64 / 20_000.0;
    assert!((rate - expected).abs() < 0.012, "{rate} for {expected}");
    assert_eq!(traffic(&measures, "digest").bytes, 40 + 2000 * 5 / 8);
}

#[test]
fn fresh_digests_find_all_that_a_broadcast_finds_unless_tries_are_few() {
    let mut rows = random_rows(3, 500, 1.0);
    (rows.iter_mut().zip(0..)).for_each(|(row, second)| row.0 = second.into());
    let run = |scheme, settings| TestRun::new(&rows, scheme, 6, 80_000, settings).run();
    let fresh = run("digest", "digest.interval = '1s'");
    assert_eq!(outcomes(&fresh), outcomes(&run("broadcast", "")));
    assert_eq!(fresh.false_misses, 0);
    assert!(run("digest", "digest = { interval = '1s', tries = 1 }").false_misses > 0);
}

#[test]
fn groups_keep_their_own_policy() {
    // After a, b, a, c, LRU still has a and FIFO does not.
    let requests = |peer| [1, 2, 1, 3, 1].map(|object| (1.0, peer, object, 1));
    let mut test_run = client_per_peer(&[requests(0), requests(1)].concat(), "none", 2, 2, "");
    test_run.groups = vec![(1, 2, "fifo"), (1, 2, "lru")];
    let peers = test_run.run().load.peers;
    let ratios: Vec<_> = peers.iter().map(|it| (it.peer, it.hit_ratio)).collect();
    assert_eq!(ratios, [(1, Some(0.4)), (0, Some(0.2))]);
}

#[test]
fn mappings_spread_requests_as_they_say() {
    let rows = random_rows(1, 3000, 1.0);
    let requesters = |mapping: &str, seed| {
        let mut test_run = TestRun::new(&rows, "none", 5, 1, &format!("mapping = '{mapping}'"));
        test_run.seed = seed;
        let requesters = test_run.request_peers();
        let measured = test_run.run().load.peers;
        for load in measured {
            let asked = requesters.iter().filter(|peer| peer.0 == load.peer).count();
            assert_eq!(asked as u64, load.requests);
        }
        requesters.iter().map(|peer| peer.0).collect::<Vec<_>>()
    };
    assert_eq!(requesters("round-robin", 1)[..7], [0, 1, 2, 3, 4, 0, 1]);
    let mut pairs: Vec<_> = rows
        .iter()
        .map(|row| row.1)
        .zip(requesters("hash", 1))
        .collect();
    pairs.sort_unstable();
    pairs.dedup();
    assert_eq!(pairs.len(), 12);
    let random = requesters("random", 1);
    assert_ne!(random, requesters("random", 2));
    let share = |peer| random.iter().filter(|it| **it == peer).count();
    assert!((0..5).all(|peer| (520..680).contains(&share(peer))));
}

#[test]
fn results_stay_small_however_large_the_ring_and_long_the_trace() {
    let rows = random_rows(1, 5000, 1e5);
    let measures = TestRun::new(&rows, "directory", 3000, 50_000, "mapping = 'random'").run();
    assert_eq!(measures.series.len(), Measures::MAX_INTERVALS);
    let (load, ring) = (measures.load.peers, measures.ring.unwrap());
    assert_eq!((load.len(), load[0].rank, load[127].rank), (128, 0, 2999));
    assert_eq!((ring.node_count, ring.nodes.len()), (3000, 128));
    assert!(ring.nodes.is_sorted_by(|a, b| a.position < b.position));
    let behind = (ring.path.last().unwrap().position - ring.key).rem_euclid(1.0);
    assert!(ring.path.len() > 3 && behind < 0.005);
}

#[test]
fn reduced_latency_is_the_share_of_retrieval_time_that_fell_on_hits() {
    let settings = toml::from_str("requests = 300\nobjects = 50").unwrap();
    let trace = crate::trace::generate(&settings, 1).unwrap().trace;
    let (mut all, mut on_hits) = (0.0, 0.0);
    for (position, seconds) in trace
        .retrieval_times()
        .unwrap()
        .iter()
        .enumerate()
        .skip(100)
    {
        let is_hit = trace.objects()[..position].contains(&trace.objects()[position]);
        all += f64::from(*seconds);
        on_hits += f64::from(*seconds) * f64::from(is_hit);
    }
    let mut test_run = TestRun::new(&[], "directory", 4, 1 << 40, "");
    (test_run.workload, test_run.warmup) = (crate::sim::Workload::new(trace.into()), 100);
    assert_eq!(test_run.run().reduced_latency, Some(on_hits / all));
}
