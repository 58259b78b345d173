//! Each policy's time for a request in a full cache of about 10⁴ and 10⁶ objects. A policy that
//! scanned its cache would take a hundred times as long in the larger one.

use std::sync::OnceLock;

use coopcache::Bytes;
use coopcache::cache::{Cache, CacheConfig, Registry, Requests};
use coopcache::trace::{GeneratorSettings, Trace, generate};
use divan::Bencher;

/// Requests in a sample, and samples in a benchmark.
const BATCH: usize = 100_000;
const BATCHES: u32 = 10;
/// The mean of the sizes below: 8 KiB × e^(1/2).
const MEAN_SIZE: u64 = 13_506;

fn names() -> Vec<String> {
    Registry::default().names().map(str::to_owned).collect()
}

/// Zipf 0.8 over ten times the objects that fit. Its first requests fill the cache.
fn workload(entries: usize) -> Trace {
    let settings: GeneratorSettings = toml::from_str(&format!(
        "requests = {}\nobjects = {}\nclients = 0\nlocality = 0\none_timers = 0\n\
         sizes = 'log-normal'\nmedian_size = '8KiB'\nsize_sigma = 1.0",
        3 * entries + BATCH * BATCHES as usize,
        10 * entries,
    ))
    .unwrap();
    generate(&settings, 1).unwrap().trace
}

#[divan::bench(consts = [10_000, 1_000_000], args = names(), sample_count = BATCHES, sample_size = 1)]
fn entries<const ENTRIES: usize>(bencher: Bencher, policy: &str) {
    static TRACES: [OnceLock<Trace>; 2] = [OnceLock::new(), OnceLock::new()];
    let trace = TRACES[usize::from(ENTRIES > 10_000)].get_or_init(|| workload(ENTRIES));
    let spec = Registry::default().policy(policy).unwrap();
    let config = CacheConfig::new(Bytes(ENTRIES as u64 * MEAN_SIZE));
    let mut cache = Cache::dense(&spec, config, trace.sizes().len());
    let requests = Requests::new(trace);
    let mut positions = 0..trace.len();
    let mut serve = |count: usize| {
        for position in positions.by_ref().take(count) {
            let access = requests.at(position);
            if !cache.hit(&access) {
                cache.store(&access, drop);
            }
        }
        cache.used()
    };
    let used = serve(3 * ENTRIES);
    assert!(
        used.0 > config.capacity().0 / 100 * 99,
        "the cache is not full"
    );
    bencher.counter(BATCH).bench_local(|| serve(BATCH));
}
