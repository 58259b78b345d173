//! GreedyDual-Size (Cao and Irani 1997) ranks an object by L + cost / size.
//!
//! The rule `accumulate` comes from Ali, Shamsuddin and Ismail (2012). It ranks by
//! L + W × cost / size, where W is the sum of the revisit probabilities of the object's requests
//! since it was stored.

use super::cost::{CostMetric, MissCost};
use super::greedy_dual::{GreedyDual, ObjectValue, PerByte};
use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::learned::{ranked_builder, revisit_probability, shadowed_builder};
use crate::cache::options::Options;
use crate::cache::order::{RankedPolicy, ThresholdQueue};
use crate::cache::rule::ClassifierRule;
use crate::cache::slot::{Slot, SlotTable};

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let metric = CostMetric::read(options)?;
    let plain = move || GreedyDual::new(PerByte(MissCost::new(metric)));
    let accumulating = move || {
        GreedyDual::new(PerByte(ProbabilitySumTimesCost {
            cost: MissCost::new(metric),
            sums: SlotTable::default(),
        }))
    };
    match options.read_rule(&[ClassifierRule::ClassFirst, ClassifierRule::Accumulate])? {
        Some(ClassifierRule::Accumulate) => Ok(shadowed_builder(
            move || RankedPolicy::<_>::new(accumulating()),
            move || RankedPolicy::<_>::new(plain()),
        )),
        rule => ranked_builder::<ThresholdQueue, _>(options, rule, plain),
    }
}

/// W × cost.
struct ProbabilitySumTimesCost {
    cost: MissCost,
    sums: SlotTable<f64>,
}

impl ObjectValue for ProbabilitySumTimesCost {
    #[inline]
    fn update(&mut self, slot: Slot, access: &Access, is_insert: bool) -> f64 {
        let sum = &mut self.sums[slot];
        *sum = revisit_probability(access) + if is_insert { 0.0 } else { *sum };
        *sum * self.cost.update(slot, access, is_insert)
    }
}
