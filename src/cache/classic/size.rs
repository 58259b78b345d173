//! SIZE (Williams et al. 1996) evicts the largest object. With a classifier it is Kumar and
//! Reddy's NB-SIZE, which ranks by the [`discounted_size`].

use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::learned::{discounted_size, ranked_builder, shadowed_builder};
use crate::cache::options::Options;
use crate::cache::order::{Rank, RankedPolicy, ThresholdQueue};
use crate::cache::rule::ClassifierRule;
use crate::cache::slot::Slot;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    match options.read_rule(&[ClassifierRule::Discount, ClassifierRule::ClassFirst])? {
        Some(ClassifierRule::Discount) => Ok(shadowed_builder(
            || RankedPolicy::<_>::new(LargestDiscountedFirst),
            || RankedPolicy::<_>::new(LargestFirst),
        )),
        rule => ranked_builder::<ThresholdQueue, _>(options, rule, || LargestFirst),
    }
}

/// Inverts the bits of the size, so that the largest object has the lowest rank.
struct LargestFirst;

impl Rank for LargestFirst {
    fn on_insert(&mut self, _: Slot, access: &Access) -> u64 {
        !access.size().0
    }
}

struct LargestDiscountedFirst;

impl Rank for LargestDiscountedFirst {
    fn on_insert(&mut self, _: Slot, access: &Access) -> u64 {
        !discounted_size(access).to_bits()
    }
}
