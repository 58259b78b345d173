//! MRU evicts the most recently used object.

use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::learned::ranked_builder;
use crate::cache::options::Options;
use crate::cache::order::{Rank, ThresholdQueue};
use crate::cache::rule::ClassifierRule;
use crate::cache::slot::Slot;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let rule = options.read_rule(&[ClassifierRule::ClassFirst])?;
    ranked_builder::<ThresholdQueue, _>(options, rule, || Countdown(u64::MAX))
}

/// Gives each request a lower rank than all earlier requests.
struct Countdown(u64);

impl Rank for Countdown {
    fn on_insert(&mut self, _: Slot, _: &Access) -> u64 {
        self.0 -= 1;
        self.0
    }
}
