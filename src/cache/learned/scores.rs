//! Quantities that policies derive from a classifier's score.

use crate::cache::access::Access;

/// The probability that the object is requested again. The warm-up has no scores, so each of its
/// requests counts as one half.
#[inline]
pub(in crate::cache) fn revisit_probability(access: &Access) -> f64 {
    if access.is_scored() {
        access.probability()
    } else {
        0.5
    }
}

/// The size by which Kumar and Reddy (2014) rank an object. They "decrease the size of object by
/// the probability" if its class is 1. We read that as size × (1 − probability), computed from the
/// true size at each request. The object always takes its true size in the cache.
pub(in crate::cache) fn discounted_size(access: &Access) -> f64 {
    /// This is less than the resolution of a score. It keeps objects whose probability is 1 in the
    /// order of their sizes.
    const MIN_FACTOR: f64 = 1.0 / 65_536.0;
    let size = access.size().0.max(1) as f64;
    if access.class() {
        size * (1.0 - access.probability()).max(MIN_FACTOR)
    } else {
        size
    }
}
