//! Times a request under each policy, in a full cache of about 10⁴ and 10⁶ objects. A policy that
//! scanned its cache would take a hundred times as long in the larger one.

use std::sync::OnceLock;

use coopcache::Bytes;
use coopcache::cache::{Cache, CacheConfig, Registry, Requests};
use coopcache::trace::{GeneratorSettings, Trace, generate};
use divan::Bencher;

const REQUESTS_PER_SAMPLE: usize = 100_000;
const SAMPLES: u32 = 10;
/// The mean size of the generated objects, which is 8 KiB × e^(1/2).
const MEAN_SIZE: u64 = 13_506;

fn policy_names() -> Vec<String> {
    Registry::default().names().map(str::to_owned).collect()
}

/// Generates a Zipf 0.8 trace over ten times as many objects as fit in the cache. The first
/// requests fill the cache and are not timed.
fn workload(entries: usize) -> Trace {
    let settings: GeneratorSettings = toml::from_str(&format!(
        "requests = {}\nobjects = {}\nclients = 0\nlocality = 0\none_timers = 0\n\
         sizes = 'log-normal'\nmedian_size = '8KiB'\nsize_sigma = 1.0",
        3 * entries + REQUESTS_PER_SAMPLE * SAMPLES as usize,
        10 * entries,
    ))
    .unwrap();
    generate(&settings, 1).unwrap().trace
}

#[divan::bench(consts = [10_000, 1_000_000], args = policy_names(), sample_count = SAMPLES, sample_size = 1)]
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
    bencher
        .counter(REQUESTS_PER_SAMPLE)
        .bench_local(|| serve(REQUESTS_PER_SAMPLE));
}
