//! The effect of joins, leaves and crashes.

use super::support::{Row, TestRun, client_per_peer, objects_of, outcomes, random_rows, traffic};

fn event(seconds: u32, action: &str, peer: u32) -> String {
    format!("\n[[churn.event]]\nat = '{seconds}s'\naction = '{action}'\npeers = [{peer}]")
}

/// There are four peers, and peer 3 owns the key of an object. Peer 0 fetches that object at 1 s,
/// and peer 1 asks for it at `seconds`.
fn asked_at(seconds: f64, settings: &str) -> crate::sim::Measures {
    let object = objects_of(3, 4).next().unwrap();
    let rows = [(1.0, 0, object, 9), (seconds, 1, object, 9)];
    client_per_peer(&rows, "directory", 4, 10, settings).run()
}

#[test]
fn a_leaving_node_hands_its_entries_over_and_a_crashing_one_loses_them() {
    let left = asked_at(11.0, &event(10, "leave", 3));
    assert_eq!(
        (left.peer_hits, traffic(&left, "move-keys").messages),
        (1, 1)
    );
    let crashed = asked_at(11.0, &event(10, "crash", 3));
    assert_eq!((crashed.peer_hits, crashed.false_misses), (0, 1));
}

#[test]
fn a_replica_or_the_next_republication_makes_up_for_a_crash() {
    let crash = event(10, "crash", 3);
    assert_eq!(
        asked_at(11.0, &format!("directory.replicas = 1{crash}")).peer_hits,
        1
    );
    // Peer 0 republishes first, after a quarter of the hour.
    assert_eq!(asked_at(899.0, &crash).peer_hits, 0);
    assert_eq!(asked_at(901.0, &crash).peer_hits, 1);
}

#[test]
fn a_joining_node_takes_over_its_entries() {
    let measures = asked_at(
        21.0,
        &format!("churn.absent = '25%'{}", event(20, "join", 3)),
    );
    assert_eq!(
        (measures.peer_hits, measures.failed_lookups.total()),
        (1, 0)
    );
    assert_eq!(traffic(&measures, "move-keys").messages, 1);
}

#[test]
fn a_crashed_holders_entry_is_stale_until_it_expires_and_a_live_ones_is_renewed() {
    let crash = event(10, "crash", 0);
    assert_eq!(asked_at(7200.0, &crash).stale_entries, 1);
    assert_eq!(asked_at(7202.0, &crash).stale_entries, 0);
    assert_eq!(asked_at(11.0, &event(10, "leave", 0)).stale_entries, 0);
    assert_eq!(asked_at(1e6, "churn = {}").peer_hits, 1);
    assert_eq!(
        asked_at(800.0, "churn = {}\ndirectory.ttl = '10min'").peer_hits,
        0
    );
}

#[test]
fn a_returning_peer_is_cold_or_warm_in_every_scheme() {
    let object = objects_of(0, 4).next().unwrap();
    let rows = [(1.0, 0, object, 9), (30.0, 1, object, 9)];
    let away = event(10, "leave", 0) + &event(20, "join", 0);
    for scheme in ["directory", "home", "broadcast", "digest"] {
        let hits = |restart: &str| {
            let settings = format!("churn.restart = '{restart}'{away}");
            client_per_peer(&rows, scheme, 4, 10, &settings)
                .run()
                .peer_hits
        };
        assert_eq!((hits("cold"), hits("warm")), (0, 1), "{scheme}");
    }
}

#[test]
fn clients_of_an_absent_peer_keep_to_a_live_one_or_go_to_the_origin() {
    let rows = [11.0, 12.0, 13.0].map(|seconds| (seconds, 0, 7, 9));
    let measures = client_per_peer(&rows, "none", 4, 10, &event(10, "crash", 0)).run();
    assert_eq!(outcomes(&measures), [2, 0, 0, 1]);
    assert_ne!(measures.load.peers[0].peer, 0);
    let all = "[[churn.event]]\nat = '10s'\naction = 'crash'\nshare = '100%'";
    assert_eq!(
        outcomes(&client_per_peer(&rows, "directory", 4, 10, all).run()),
        [0, 0, 0, 3]
    );
    assert_eq!(
        outcomes(&client_per_peer(&rows, "central", 4, 10, all).run()),
        [2, 0, 0, 1]
    );
}

#[test]
fn peers_without_a_ring_time_out_on_a_crashed_one_until_they_notice() {
    for scheme in ["broadcast", "digest"] {
        let timeouts = |seconds| {
            let rows = [(1.0, 0, 7, 9), (seconds, 1, 7, 9)];
            client_per_peer(&rows, scheme, 4, 10, &event(1000, "crash", 0))
                .run()
                .timeouts
        };
        assert_eq!((timeouts(1009.0), timeouts(1011.0)), (1, 0), "{scheme}");
    }
}

#[test]
fn a_scripted_crash_shows_in_the_series() {
    let rows: Vec<Row> = (0..1000).map(|it| (it.into(), 0, it, 1)).collect();
    let crash = "[[churn.event]]\nat = '50.5%'\naction = 'crash'\nshare = '30%'";
    let series = TestRun::new(&rows, "directory", 32, 10, crash).run().series;
    let seen = |number: usize| (series[number].crashes, series[number].live_peers);
    assert_eq!([seen(49), seen(50), seen(99)], [(0, 32), (10, 22), (0, 22)]);
}

#[test]
fn random_churn_has_the_rates_that_are_set() {
    let rows = [(0.0, 0, 0, 1), (100_000.0, 0, 0, 1)];
    let turnover = |settings: &str| {
        let test_run = TestRun::new(&rows, "none", 200, 1, &format!("[churn]\n{settings}"));
        let found = test_run.run().turnover.unwrap();
        [found.joins, found.leaves, found.crashes].map(|count| count as f64)
    };
    let assert_near = |found: [f64; 3], expected: [f64; 3]| {
        let near =
            |(found, expected): (&f64, f64)| (found - expected).abs() <= 4.0 * expected.sqrt();
        assert!(found.iter().zip(expected).all(near), "{found:?}");
    };
    let poisson = "leave_every = '50s'\njoin_every = '50s'\nabsent = '50%'\ncrash_share = '25%'";
    assert_near(turnover(poisson), [2000.0, 1500.0, 500.0]);
    for shape in [0.8, 1.0, 3.0] {
        let lifetimes = format!("lifetime = '3000s'\ndowntime = '1000s'\nshape = {shape}");
        assert_near(turnover(&lifetimes), [5000.0, 2500.0, 2500.0]);
    }
    // Within its mean, a lifetime ends with probability 1 − exp(−Γ(1 + 1/shape)^shape).
    let once = |shape: f64| turnover(&format!("lifetime = '100000s'\nshape = {shape}"));
    let departed = |shape| (once(shape)[1] + once(shape)[2]) / 200.0;
    assert!((departed(0.25) - 0.891).abs() < 0.08 && (departed(3.0) - 0.509).abs() < 0.12);
}

#[test]
fn every_scheme_meets_the_same_churn() {
    let rows = random_rows(1, 300, 10.0);
    let settings = "network = {}\nchurn = { lifetime = '10min', downtime = '3min' }";
    let churn = |scheme| {
        let series = TestRun::new(&rows, scheme, 8, 90_000, settings)
            .run()
            .series;
        let moves = series.iter().map(|it| (it.joins, it.leaves, it.crashes));
        moves.collect::<Vec<_>>()
    };
    for scheme in ["directory", "home", "broadcast", "digest"] {
        assert_eq!(churn(scheme), churn("none"), "{scheme}");
    }
}
