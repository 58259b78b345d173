//! Latencies against sums worked out here. A message takes 10 ms. An object of 1,000 bytes takes
//! 100 ms on an uplink, and 200 + 50 ms from the origin.

use super::support::{Row, TestRun, client_per_peer, objects_of, outcomes};

const NETWORK: &str = "[network]\ndelay = '10ms'\npeer_bandwidth = '10kB/s'\n\
                       origin_delay = '200ms'\norigin_bandwidth = '20kB/s'\n";
const ORIGIN: f64 = 250.0;

/// Four peers, of which peer 3 owns the key of every object. Rows are seconds, peer and object.
fn test_run(scheme: &str, rows: &[(f64, u32, usize)], more: &str) -> TestRun {
    let objects: Vec<_> = objects_of(3, 4).take(3).collect();
    let row = |&(seconds, peer, object): &(f64, u32, usize)| (seconds, peer, objects[object], 1000);
    let rows: Vec<Row> = rows.iter().map(row).collect();
    client_per_peer(&rows, scheme, 4, 2000, &format!("{NETWORK}{more}"))
}

#[test]
fn a_directory_adds_a_lookup_to_every_miss() {
    let rows = [(10.0, 0, 0), (11.0, 1, 0), (12.0, 0, 0), (13.0, 3, 0)];
    let test_run = test_run("directory", &rows, "");
    let (lookup, fetch) = (20.0, 10.0 + 100.0 + 10.0);
    let expected = [lookup + ORIGIN, lookup + fetch, 0.0, fetch];
    assert_eq!(test_run.latencies(), expected);
    let measures = test_run.run();
    assert_eq!(outcomes(&measures), [1, 2, 0, 1]);
    assert_eq!(measures.transfer_bytes, 2000);
    let latency = measures.latency.unwrap();
    assert_eq!((latency.mean_ms, latency.no_cache_mean_ms), (132.5, ORIGIN));
    assert_eq!(latency.saved, Some(1.0 - 132.5 / ORIGIN));
    assert!((latency.p50_ms - 120.0).abs() < 0.12 && (latency.p99_ms - 270.0).abs() < 0.27);
}

#[test]
fn a_request_for_an_object_in_flight_waits_for_it() {
    let rows = [(10.0, 0, 0), (10.1, 0, 0), (10.2, 1, 0), (10.25, 0, 0)];
    let test_run = test_run("none", &rows, "");
    assert_eq!(test_run.latencies(), [ORIGIN, ORIGIN - 100.0, ORIGIN, 0.0]);
    let measures = test_run.run();
    assert_eq!(outcomes(&measures), [1, 0, 1, 2]);
    assert_eq!((measures.hit_ratio, measures.origin_bytes), (0.25, 2000));
}

#[test]
fn no_peer_serves_an_object_before_it_has_arrived_and_been_published() {
    // It reaches peer 0 at 10.27 s and is listed at 10.28 s. A lookup takes 10 ms to get there.
    let measures = |seconds| test_run("directory", &[(10.0, 0, 0), (seconds, 1, 0)], "").run();
    let at = |seconds| (measures(seconds).peer_hits, measures(seconds).false_misses);
    assert_eq!(
        [at(10.25), at(10.265), at(10.275)],
        [(0, 0), (0, 1), (1, 0)]
    );
}

#[test]
fn a_hot_holder_slows_down_whether_its_uplink_is_shared_or_queued() {
    let rows = [(10.0, 0, 0), (20.0, 1, 0), (20.04, 2, 0)];
    // The first has 40 ms alone and needs 60 more, at half the rate if it shares.
    let shared = test_run("directory", &rows, "").latencies();
    assert_eq!(shared[1..], [40.0 + 40.0 + 120.0, 40.0 + 120.0 + 40.0]);
    let queued = test_run("directory", &rows, "uplink = 'queued'").latencies();
    assert_eq!(queued[1..], [40.0 + 100.0, 40.0 + 60.0 + 100.0]);
}

#[test]
fn a_home_fetches_once_for_all_and_passes_the_object_on() {
    let rows = [(10.0, 0, 0), (10.1, 1, 0), (11.0, 2, 0), (12.0, 3, 0)];
    let test_run = test_run("home", &rows, "");
    let shared = 10.0 + ORIGIN + 2.0 * 100.0 + 10.0;
    assert_eq!(test_run.latencies(), [shared, shared - 100.0, 120.0, 0.0]);
    assert_eq!(outcomes(&test_run.run()), [1, 1, 1, 1]);
}

#[test]
fn a_broadcast_waits_for_the_farthest_no_or_the_nearest_yes() {
    let rows = [(10.0, 0, 0), (11.0, 2, 0), (12.0, 1, 0)];
    let test_run = test_run("broadcast", &rows, "sites = 2\nfar_delay = '30ms'");
    let expected = [60.0 + ORIGIN, 20.0 + 20.0 + 100.0, 60.0 + 60.0 + 100.0];
    assert_eq!(test_run.latencies(), expected);
}

#[test]
fn a_stale_entry_costs_a_timeout_and_is_then_removed() {
    let crash = "[[churn.event]]\nat = '15s'\naction = 'crash'\npeers = [0]";
    let test_run = test_run("directory", &[(10.0, 0, 0), (15.001, 1, 0)], crash);
    assert_eq!(test_run.latencies()[1], 20.0 + 500.0 + ORIGIN);
    let measures = test_run.run();
    assert_eq!((measures.stale_entries, measures.timeouts), (1, 1));
    assert_eq!(super::support::traffic(&measures, "unpublish").messages, 1);
}

#[test]
fn a_crash_breaks_off_a_transfer_and_a_leave_does_not() {
    let ending = |action: &str| {
        let event = format!("[[churn.event]]\nat = '20050ms'\naction = '{action}'\npeers = [0]");
        let test_run = test_run(
            "directory",
            &[(10.0, 0, 0), (20.0, 1, 0), (30.0, 3, 1)],
            &event,
        );
        (test_run.latencies()[1], test_run.run().peer_hits)
    };
    assert_eq!(ending("crash"), (50.0 + 500.0 + ORIGIN, 0));
    assert_eq!(ending("leave"), (140.0, 1));
}

#[test]
fn a_matrix_gives_each_direction_its_delay() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "0,1,0,2\n4,0,0,8\n0,0,0,0\n16,32,0,0").unwrap();
    let mut test_run = test_run("directory", &[(10.0, 0, 0), (11.0, 1, 0)], "");
    test_run.settings.network.as_mut().unwrap().matrix = Some(file.path().into());
    let expected = [2.0 + 16.0 + ORIGIN, 8.0 + 32.0 + 4.0 + 100.0 + 1.0];
    assert_eq!(test_run.latencies(), expected);
}

#[test]
fn exponential_delays_keep_their_mean_and_have_a_tail() {
    let objects = objects_of(1, 2).take(4000).zip(1..);
    let rows: Vec<Row> = objects
        .map(|(it, second)| (second.into(), 0, it, 1000))
        .collect();
    let settings = format!("{NETWORK}distribution = 'exponential'");
    let latency = client_per_peer(&rows, "directory", 2, 1, &settings)
        .run()
        .latency
        .unwrap();
    assert!((latency.mean_ms - ORIGIN - 20.0).abs() < 0.7, "{latency:?}");
    // The 95th percentile of the sum of two exponentials is 4.74 times the mean of one.
    assert!((latency.p95_ms - ORIGIN - 47.4).abs() < 2.5, "{latency:?}");
}

#[test]
fn the_origin_can_take_the_time_that_the_trace_logged() {
    let settings = toml::from_str("requests = 300\nobjects = 50").unwrap();
    let trace = crate::trace::generate(&settings, 1).unwrap().trace;
    let logged = trace
        .retrieval_times()
        .unwrap()
        .iter()
        .map(|it| f64::from(*it));
    let mean_ms = logged.sum::<f64>() / 300.0 * 1e3;
    let mut test_run = TestRun::new(&[], "none", 1, 1, "network.origin = 'trace'");
    test_run.workload = crate::sim::Workload::new(trace.into());
    let latency = test_run.run().latency.unwrap();
    assert!(
        (latency.no_cache_mean_ms - mean_ms).abs() < 1e-3,
        "{latency:?}"
    );
}
