//! Invariants that hold under any delays and churn.

use rand::RngExt;

use super::log::LogEntry;
use super::support::{TestRun, outcomes, random_rows};
use crate::base::random::seeded_rng;
use crate::sim::Cooperation;

/// Slow links and fast churn, so that peers depart during lookups and transfers.
pub(super) fn unstable_settings(seed: u64) -> String {
    let mut random = seeded_rng(seed, "settings");
    let mut any = |choices: &[&'static str]| choices[random.random_range(0..choices.len())];
    let network = format!(
        "network = {{ delay = '{}', distribution = '{}', uplink = '{}', peer_bandwidth = '{}' }}",
        any(&["0s", "5ms", "300ms"]),
        any(&["constant", "exponential"]),
        any(&["shared", "queued"]),
        any(&["unlimited", "30kB/s"]),
    );
    let churn = format!(
        "churn = {{ lifetime = '{}', downtime = '{}', restart = '{}' }}",
        any(&["5s", "40s"]),
        any(&["100ms", "20s"]),
        any(&["cold", "warm"]),
    );
    format!(
        "copy_on_peer_hit = {}\nhome.local_share = '{}'\ndigest.interval = '5s'\n\
         ring = {{ successors = {}, virtual_nodes = {}, stabilize = '2s' }}\n\
         directory = {{ replicas = {}, republish = '10s', ttl = '25s' }}\n{}\n{}",
        any(&["true", "false"]),
        any(&["0%", "40%"]),
        any(&["2", "5"]),
        any(&["1", "3"]),
        any(&["0", "2"]),
        if seed.is_multiple_of(5) { "" } else { &network },
        if seed % 5 == 1 { "" } else { &churn },
    )
}

/// Checks the log against plain lists of the objects that each peer holds, and returns the number
/// of requests with each outcome.
pub(super) fn audit(test_run: &TestRun, entries: &[LogEntry]) -> [u64; 4] {
    let objects = test_run.workload.trace().objects();
    let cold = toml::to_string(&test_run.settings)
        .unwrap()
        .contains("\"cold\"");
    let peers = test_run.groups[0].0 as usize;
    let (mut held, mut present) = (vec![Vec::new(); peers], vec![true; peers]);
    let (mut requesters, mut served) = (vec![0; objects.len()], vec![0; objects.len()]);
    let mut outcomes = [0; 4];
    for entry in entries {
        let peer = entry.number("peer").unwrap_or_default();
        let request = entry.number("request").unwrap_or_default();
        let (object, source) = (objects[request].index(), entry.text("served_by"));
        let has = |peer: usize| present[peer] && held[peer].contains(&object);
        match entry.text("message") {
            "arrives" => requesters[request] = peer,
            "sends the object" if source.starts_with("Peer") => {
                assert!(has(peer) && peer != requesters[request], "{entry:?}");
            }
            "served" => {
                assert!(source != "Local" || has(requesters[request]), "{entry:?}");
                let kinds = ["Local", "Peer", "Delayed", "Upstream"];
                let kind = kinds.iter().position(|it| source.starts_with(it)).unwrap();
                outcomes[kind] += u64::from(request >= test_run.warmup);
                served[request] += 1;
            }
            "offered to the cache" if entry.text("outcome") == "Kept" => {
                assert!(present[peer], "{entry:?}");
                held[peer].push(object);
            }
            "evicts" => {
                let place = held[peer]
                    .iter()
                    .position(|it| Some(*it) == entry.number("victim"));
                held[peer].remove(place.unwrap());
            }
            "churn" => {
                present[peer] = entry.text("action") == "join";
                held[peer].retain(|_| !cold);
            }
            _ => {}
        }
    }
    assert!(served.iter().all(|times| *times == 1));
    outcomes
}

#[test]
fn each_request_completes_once_and_no_peer_serves_what_it_lacks() {
    let mut seen = [0; 7];
    for seed in 0..60 {
        let (rows, settings) = (random_rows(seed, 400, 0.2), unstable_settings(seed));
        for scheme in Cooperation::ALL {
            let test_run = TestRun {
                warmup: 50,
                seed,
                ..TestRun::new(
                    &rows,
                    scheme.name(),
                    1 + seed as u32 % 9,
                    120_000,
                    &settings,
                )
            };
            let (found, entries) = test_run.log();
            assert_eq!(
                audit(&test_run, &entries),
                outcomes(&found),
                "{seed} {scheme}"
            );
            assert_eq!(found, test_run.run(), "{seed} {scheme}");
            assert_eq!(found.bytes, rows[50..].iter().map(|row| row.3).sum::<u64>());
            assert_eq!(found.series.iter().map(|it| it.requests).sum::<u64>(), 350);
            assert_eq!(
                found.series.iter().map(|it| it.hits).sum::<u64>(),
                found.hits
            );
            assert_eq!(
                found.load.peers.iter().map(|it| it.served).sum::<u64>(),
                found.hits
            );
            assert!(found.transfer_bytes >= found.peer_bytes);
            let failed = found.failed_lookups;
            let rare = [
                found.delayed_hits,
                found.stale_entries,
                found.false_hits,
                found.false_misses,
                failed.wrong_owner,
                failed.no_route,
                failed.asker_gone,
            ];
            seen.iter_mut()
                .zip(rare)
                .for_each(|(sum, count)| *sum += count);
        }
    }
    assert!(
        seen.iter().all(|count| *count > 10),
        "too few rare events: {seen:?}"
    );
}
