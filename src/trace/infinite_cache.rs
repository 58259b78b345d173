//! The hits of a cache that never evicts, which are an upper bound for every policy.

use serde::{Deserialize, Serialize};

use super::requests::Trace;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct InfiniteCacheCounts {
    pub requests: u64,
    pub bytes: u64,
    pub hits: u64,
    pub hit_bytes: u64,
}

/// The counts of an infinite cache over the requests that follow the first `warmup` requests.
pub(crate) fn infinite_cache_counts(trace: &Trace, warmup: usize) -> InfiniteCacheCounts {
    let (warmup_requests, counted) = trace.objects.split_at(warmup.min(trace.len()));
    // Objects are numbered in order of first request, so the objects that the warm-up did not
    // request have the highest ids. Each of them misses exactly once.
    let seen = warmup_requests
        .iter()
        .map(|object| object.0 + 1)
        .max()
        .unwrap_or(0);
    let missed = &trace.sizes[seen as usize..];
    let bytes = trace.total_bytes() - trace.bytes_of(warmup_requests);
    InfiniteCacheCounts {
        requests: counted.len() as u64,
        bytes,
        hits: (counted.len() - missed.len()) as u64,
        hit_bytes: bytes - missed.iter().map(|size| size.0).sum::<u64>(),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::trace::property_tests::seeded(64))]

        #[test]
        fn the_counts_equal_those_of_a_cache_that_never_evicts(
            objects in prop::collection::vec(0..20u32, 0..60),
            warmup in 0..70usize,
        ) {
            let size = |object: u32| u64::from(object) * 7 + 1;
            let trace = Trace::of_rows(objects.iter().map(|&object| (0.0, 0, object, size(object))));
            let (mut cached, mut expected) = (HashSet::new(), InfiniteCacheCounts::default());
            for (position, &object) in objects.iter().enumerate() {
                let hit = u64::from(!cached.insert(object));
                if position >= warmup {
                    expected.requests += 1;
                    expected.bytes += size(object);
                    expected.hits += hit;
                    expected.hit_bytes += hit * size(object);
                }
            }
            prop_assert_eq!(infinite_cache_counts(&trace, warmup), expected);
        }
    }
}
