//! The rules by which a classifier's verdicts enter a policy.

mod beside;
mod class_first;
mod middle;

pub(super) use beside::beside;
pub(super) use class_first::ClassRule;
pub(super) use middle::Middle;

use super::order::{Queue, Rank, Ranked};
use super::{Access, Builder, CacheConfig, Options};
use crate::Result;
use crate::base::names::choice;

choice! {
    /// What a policy does with a classifier's verdict.
    pub(super) enum Rule: "rule" {
        ClassFirst = "class-first",
        Admit = "admit",
        Middle = "middle",
        Accumulate = "accumulate",
        Discount = "discount",
        Probability = "probability",
    }
}

/// The probability of a revisit. The warm-up has no verdicts, and counts each request as even.
#[inline]
pub(super) fn chance(access: &Access) -> f64 {
    if access.is_scored() {
        access.probability()
    } else {
        0.5
    }
}

/// The size by which Kumar and Reddy (2014) rank an object. They "decrease the size of object by
/// the probability" if its class is 1, which is read as size × (1 − probability), from the true
/// size at each request. The bytes that it takes never change.
pub(super) fn discounted(access: &Access) -> f64 {
    /// Below the step of a score. It keeps certain revisits in the order of their sizes.
    const MIN_FACTOR: f64 = 1.0 / 65_536.0;
    let size = access.size().0.max(1) as f64;
    if access.class() {
        size * (1.0 - access.probability()).max(MIN_FACTOR)
    } else {
        size
    }
}

/// The policy that evicts by `rank`, or its class-first form if that is the `rule`.
pub(super) fn ranked<Q: Queue, R: Rank>(
    options: &mut Options,
    rule: Option<Rule>,
    rank: impl Fn(&CacheConfig) -> R + Send + Sync + 'static,
) -> Result<Builder> {
    Ok(match rule {
        Some(Rule::ClassFirst) => ClassRule::read(options)?.over::<Q, R>(rank),
        _ => Builder::with_hooks(move |config| Ranked::<R, Q>::new(rank(config))),
    })
}
