//! Hand-over under the directory scheme, with `adaptive` as the policy.

use super::invariants::{audit, unstable_settings};
use super::support::{Row, TestRun, client_per_peer, objects_of, outcomes, random_rows, traffic};
use crate::sim::Cooperation;

const NO_HAND_OVER: &str = "directory.hand_over = false";

fn adaptive(mut test_run: TestRun) -> TestRun {
    test_run.groups[0].2 = "adaptive";
    test_run
}

/// Client 0 asks for each of `objects` in turn, a second apart, `rounds` times.
fn rounds(objects: &[u32], size: u64, rounds: usize) -> Vec<Row> {
    let turns = objects.iter().cycle().take(rounds * objects.len());
    let row = |(object, second): (&u32, u32)| (f64::from(second), 0, *object, size);
    turns.zip(1..).map(row).collect()
}

#[test]
fn what_a_busy_peer_cannot_keep_moves_to_an_idle_one_at_a_counted_cost() {
    let objects: Vec<_> = objects_of(1, 2).take(4).collect();
    let rows = rounds(&objects, 1_000, 10);
    let run = |settings| adaptive(client_per_peer(&rows, "directory", 2, 3_000, settings)).run();
    let (found, alone) = (run(""), run(NO_HAND_OVER));
    // Three objects fit, so the fourth sends one away, and each is fetched once.
    assert_eq!(outcomes(&found), [27, 9, 0, 4]);
    assert_eq!((found.handovers, found.handover_bytes), (1, 1_000));
    assert_eq!(found.transfer_bytes, found.peer_bytes + 1_000);
    assert_eq!((found.stored_bytes, found.duplicate_bytes), (4_000, 0));
    // An offer with a key, a clock and a history, and an answer with a quote.
    let handover = traffic(&found, "handover");
    assert_eq!(
        (handover.messages, handover.bytes),
        (2, 40 + 20 + 8 + 50 + 40 + 21)
    );
    assert!(alone.origin_fetches >= 13);
    assert_eq!(alone.handovers + traffic(&alone, "handover").messages, 0);
}

#[test]
fn an_object_too_large_for_its_requester_moves_to_a_larger_peer() {
    let objects: Vec<_> = objects_of(1, 2).take(1).collect();
    let rows = rounds(&objects, 5_000, 3);
    let mut test_run = client_per_peer(&rows, "directory", 2, 9_000, "");
    test_run.groups = vec![(1, 1_000, "adaptive"), (1, 9_000, "adaptive")];
    assert_eq!(outcomes(&test_run.run()), [0, 2, 0, 1]);
    for policy in ["lru", "adaptive-bytes"] {
        test_run.groups[1].2 = policy;
        assert_eq!(outcomes(&test_run.run()), [0, 0, 0, 3], "{policy}");
    }
}

#[test]
fn an_object_on_the_move_is_in_no_cache_until_its_last_byte_has_come() {
    let object = objects_of(1, 2).next().unwrap();
    let rows = [1.0, 5.0, 100.0].map(|seconds| (seconds, 0, object, 5_000));
    let run = |bandwidth| {
        let network = format!(
            "network = {{ delay = '1ms', distribution = 'constant', peer_bandwidth = '{bandwidth}' }}"
        );
        let mut test_run = client_per_peer(&rows, "directory", 2, 9_000, &network);
        test_run.groups = vec![(1, 1_000, "adaptive"), (1, 9_000, "adaptive")];
        outcomes(&test_run.run())
    };
    assert_eq!(run("1MB/s"), [0, 2, 0, 1]);
    assert_eq!(run("500B/s"), [0, 1, 0, 2]);
}

#[test]
fn only_an_object_that_was_requested_often_is_copied() {
    let run = |policy, requests: u32| {
        let row = |at: u32| (f64::from(1 + at), at.min(1), 7, 1_000);
        let rows: Vec<_> = (0..requests).map(row).collect();
        let mut test_run = client_per_peer(&rows, "directory", 2, 9_000, "copy_on_peer_hit = true");
        test_run.groups[0].2 = policy;
        test_run.run()
    };
    assert_eq!(run("lru", 4).duplicate_bytes, 1_000);
    assert_eq!(run("adaptive", 4).duplicate_bytes, 0);
    assert_eq!(outcomes(&run("adaptive", 10)), [5, 4, 0, 1]);
}

#[test]
fn histories_of_objects_that_leave_the_ring_go_to_the_owner_and_come_back_with_lookups() {
    let rows = random_rows(1, 2_000, 0.2);
    let run = |settings| adaptive(TestRun::new(&rows, "directory", 4, 60_000, settings)).run();
    let (found, alone) = (run(""), run(NO_HAND_OVER));
    assert!(traffic(&found, "history").messages > 100);
    assert_eq!(traffic(&alone, "history").messages, 0);
    let weight = |it| traffic(it, "lookup").bytes as f64 / it.lookups as f64;
    // Three lookups in four leave their peer, so clocks and quotes explain 22 bytes at most.
    assert!(weight(&found) - weight(&alone) > 29.0);
}

#[test]
fn under_any_scheme_delays_and_churn_no_peer_serves_what_it_lacks() {
    let (mut handovers, mut timeouts) = (0, 0);
    for seed in 0..30 {
        let (rows, settings) = (random_rows(seed, 400, 0.2), unstable_settings(seed));
        for scheme in Cooperation::ALL {
            let peers = 1 + seed as u32 % 9;
            let mut test_run = adaptive(TestRun::new(
                &rows,
                scheme.name(),
                peers,
                120_000,
                &settings,
            ));
            (test_run.warmup, test_run.seed) = (50, seed);
            let (found, entries) = test_run.log();
            assert_eq!(
                audit(&test_run, &entries),
                outcomes(&found),
                "{seed} {scheme}"
            );
            assert_eq!(found, test_run.run(), "{seed} {scheme}");
            assert!(found.transfer_bytes >= found.peer_bytes + found.handover_bytes);
            assert!(found.handovers == 0 || *scheme == Cooperation::Directory);
            handovers += found.handovers;
            timeouts += traffic(&found, "handover").messages % 2;
        }
    }
    assert!(
        handovers > 100 && timeouts > 0,
        "too few rare events: {handovers} {timeouts}"
    );
}

#[test]
fn later_requests_change_nothing_before_them() {
    let rows = random_rows(3, 900, 0.2);
    let log = |rows| {
        adaptive(TestRun::new(rows, "directory", 5, 100_000, ""))
            .log()
            .1
    };
    let (short, long) = (log(&rows[..600]), log(&rows));
    let events = |log: &[super::log::LogEntry]| {
        let events = log.iter().filter(|it| it.number("request").is_some());
        events.map(|it| format!("{it:?}")).collect::<Vec<_>>()
    };
    let short = events(&short);
    assert!(short.iter().any(|it| it.contains("offers to a peer")));
    assert!(events(&long).starts_with(&short));
}
