//! Generated requests for the tests.

use rand::RngExt;

use crate::base::random::seeded_rng;

/// A request in the form that `Trace::of_rows` takes: seconds, client, object and size.
pub(super) type RequestRow = (f64, u32, u32, u64);

/// Requests that are about ten seconds apart. Half of them are for a few small, popular objects.
pub(super) fn requests(count: usize, seed: u64) -> Vec<RequestRow> {
    let mut random = seeded_rng(seed, "requests");
    let mut now = 0.0;
    let mut next_request = || {
        now += f64::from(random.random_range(0..20_u32));
        let object_count = if random.random_bool(0.5) { 30 } else { 3000 };
        let object = random.random_range(0..object_count);
        let client = random.random_range(0..5);
        (now, client, object, 100 + u64::from(object))
    };
    (0..count).map(|_| next_request()).collect()
}
