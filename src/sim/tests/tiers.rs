//! Chains of tiers, in which each tier's misses are the requests of the next.

use super::invariants::unstable_settings;
use super::support::{Row, TestRun, client_per_peer, outcomes, random_rows};
use crate::sim::{Cooperation, check};

/// The requests that miss in standalone LRU caches, where request i goes to cache i mod `peers`.
fn misses(rows: &[Row], peers: usize, capacity: u64) -> Vec<Row> {
    let mut caches: Vec<Vec<Row>> = vec![Vec::new(); peers];
    let mut misses = Vec::new();
    for (position, row) in rows.iter().enumerate() {
        let cache = &mut caches[position % peers];
        match cache.iter().position(|held| held.2 == row.2) {
            Some(index) => _ = cache.remove(index),
            None => misses.push(*row),
        }
        cache.push(*row);
        while cache.iter().map(|held| held.3).sum::<u64>() > capacity {
            cache.remove(0);
        }
    }
    misses
}

#[test]
fn each_tier_receives_the_misses_of_the_tier_before_it() {
    for seed in 0..10 {
        let rows = random_rows(seed, 600, 1.0);
        let edge = TestRun::new(&rows, "none", 3, 60_000, "mapping = 'round-robin'");
        let shield = TestRun::new(&[], "none", 1, 250_000, "");
        let last = TestRun::new(&[], "none", 1, 700_000, "");
        let tiers = edge.run_with_parents(&[&shield, &last]);

        let mut requests = rows;
        for (tier, (peers, capacity)) in tiers.iter().zip([(3, 60_000), (1, 250_000), (1, 700_000)])
        {
            assert_eq!(tier.requests, requests.len() as u64);
            requests = misses(&requests, peers, capacity);
            assert_eq!(tier.origin_fetches, requests.len() as u64);
            assert_eq!(
                tier.origin_bytes,
                requests.iter().map(|row| row.3).sum::<u64>()
            );
            assert!(tier.hits > 0);
        }
        assert_eq!(tiers.len(), 3);
    }
}

#[test]
fn concurrent_misses_collapse_at_each_tier() {
    // The origin takes 200 ms. The second request waits at its peer, and the third at the parent.
    let rows = [
        (10.0, 0, 7, 9),
        (10.05, 0, 7, 9),
        (10.1, 1, 7, 9),
        (11.0, 2, 7, 9),
    ];
    let edge = client_per_peer(&rows, "none", 3, 10, "");
    let network = "network = { origin_delay = '200ms', origin_bandwidth = 'unlimited' }";
    let tiers = edge.run_with_parents(&[&TestRun::new(&[], "none", 1, 10, network)]);
    assert_eq!(outcomes(&tiers[0]), [0, 0, 1, 3]);
    assert_eq!(outcomes(&tiers[1]), [1, 0, 1, 1]);
    let mean_ms = (200.0 + 150.0 + 100.0 + 0.0) / 4.0;
    let latency = tiers[0].latency.unwrap();
    assert_eq!(
        (latency.mean_ms, latency.no_cache_mean_ms),
        (mean_ms, 200.0)
    );
}

#[test]
fn the_origin_takes_its_time_behind_a_parent_that_has_no_network() {
    let network = "network = { origin_delay = '200ms', origin_bandwidth = 'unlimited' }";
    let edge = TestRun::new(&[(1.0, 0, 7, 9)], "none", 1, 10, network);
    let tiers = edge.run_with_parents(&[&TestRun::new(&[], "none", 1, 10, "")]);
    let latency = tiers[0].latency.unwrap();
    assert_eq!((latency.mean_ms, latency.saved), (200.0, Some(0.0)));
}

#[test]
fn a_parent_takes_its_own_requests_in_turn() {
    // Every second request hits at the edge, so only even positions of the trace reach the parent.
    let rows: Vec<Row> = (0..40)
        .map(|second| (second.into(), 0, second / 2, 9))
        .collect();
    let parent = TestRun::new(&[], "none", 2, 10, "mapping = 'round-robin'");
    let tiers = TestRun::new(&rows, "none", 1, 10, "").run_with_parents(&[&parent]);
    let received: Vec<_> = tiers[1]
        .load
        .peers
        .iter()
        .map(|peer| peer.requests)
        .collect();
    assert_eq!(received, [10, 10]);
}

#[test]
fn an_offline_policy_is_refused_in_a_parent() {
    let mut parent = TestRun::new(&[], "none", 1, 10, "");
    parent.groups[0].2 = "belady";
    let edge = TestRun::new(&[(1.0, 0, 7, 9)], "none", 1, 10, "");
    let message = edge.with_run(&[&parent], check).unwrap_err().to_string();
    assert!(
        message.contains("`belady` cannot run in a parent tier"),
        "{message}"
    );
}

#[test]
fn every_request_and_byte_is_accounted_for_under_any_schemes_delays_and_churn() {
    for seed in 0..10 {
        let rows = random_rows(seed, 300, 0.2);
        for child_scheme in Cooperation::ALL {
            for parent_scheme in Cooperation::ALL {
                let mut child = TestRun::new(
                    &rows,
                    child_scheme.name(),
                    4,
                    80_000,
                    &unstable_settings(seed),
                );
                (child.warmup, child.seed) = (50, seed);
                let parent = TestRun::new(
                    &[],
                    parent_scheme.name(),
                    3,
                    200_000,
                    &unstable_settings(seed + 2),
                );
                let tiers = child.run_with_parents(&[&parent]);
                let context = format!("seed {seed}, {child_scheme} before {parent_scheme}");
                assert_eq!(tiers[0].requests, 250, "{context}");
                // A home that departs during its fetch makes the requester fetch a second time.
                if *child_scheme == Cooperation::Home && child.settings.churn.is_some() {
                    assert!(tiers[1].requests >= tiers[0].origin_fetches, "{context}");
                } else {
                    assert_eq!(tiers[1].requests, tiers[0].origin_fetches, "{context}");
                    assert_eq!(tiers[1].bytes, tiers[0].origin_bytes, "{context}");
                }
            }
        }
    }
}
