//! Times whole runs of one million requests under each cooperation scheme. Every time includes
//! generating the trace, so compare each benchmark with `one_cache`.

use coopcache::cache::Registry;
use coopcache::experiment::{Scenario, run};
use divan::Bencher;

const REQUESTS: usize = 1_000_000;

/// Times an LRU run. `extra_tables` is TOML that is added to the scenario.
fn replay(bencher: Bencher, cooperation: &str, peers: u32, extra_tables: &str) {
    let scenario = Scenario::parse(&format!(
        "policy = 'lru'\ncooperation = '{cooperation}'\npeers = {peers}\n\
         total_capacity = '1GiB'\n{extra_tables}\n\
         [generate]\nrequests = {REQUESTS}\nobjects = 300_000\nclients = 0\nlocality = 0\n\
         one_timers = 0\nsizes = 'log-normal'\nduration = '6h'",
    ))
    .unwrap();
    let registry = Registry::default();
    bencher.counter(REQUESTS).bench_local(|| {
        let results = run(&scenario, &registry).unwrap();
        assert!(results.failed.is_empty());
        results
    });
}

#[divan::bench(sample_count = 3, sample_size = 1)]
fn one_cache(bencher: Bencher) {
    replay(bencher, "none", 1, "");
}

#[divan::bench(args = [32, 1000, 100_000], sample_count = 3, sample_size = 1)]
fn directory(bencher: Bencher, peers: u32) {
    replay(bencher, "directory", peers, "");
}

#[divan::bench(args = ["none", "directory", "home", "broadcast", "digest"], sample_count = 3, sample_size = 1)]
fn a_hundred_peers_with_delays(bencher: Bencher, cooperation: &str) {
    replay(bencher, cooperation, 100, "[network]");
}

#[divan::bench(sample_count = 3, sample_size = 1)]
fn a_thousand_peers_with_delays_and_churn(bencher: Bencher) {
    let tables = "[network]\n[churn]\nlifetime = '6h'\ndowntime = '10min'";
    replay(bencher, "directory", 1000, tables);
}
