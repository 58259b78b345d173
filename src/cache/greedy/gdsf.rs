//! GreedyDual-Size-Frequency (Cherkasova 1998) ranks an object by L + requests × cost / size,
//! counting the requests since the object was stored.
//!
//! `gdsf` evicts first and then inserts. `gdsf-admit` inserts first, so that the new object can be
//! the victim. Any objects that were evicted before the new one stay evicted.

use super::cost::{CostMetric, FrequencyTimesCost};
use super::greedy_dual::{GreedyDual, PerByte};
use crate::Result;
use crate::cache::builder::Builder;
use crate::cache::learned::ranked_builder;
use crate::cache::options::Options;
use crate::cache::order::ThresholdQueue;
use crate::cache::rule::ClassifierRule;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    configure_variant(options, false)
}

pub(in crate::cache) fn configure_admit(options: &mut Options) -> Result<Builder> {
    configure_variant(options, true)
}

fn configure_variant(options: &mut Options, inserts_first: bool) -> Result<Builder> {
    let metric = CostMetric::read(options)?;
    let rule = options.read_rule(&[ClassifierRule::ClassFirst])?;
    ranked_builder::<ThresholdQueue, _>(options, rule, move || {
        let mut rank = GreedyDual::new(PerByte(FrequencyTimesCost::new(metric)));
        rank.inserts_first = inserts_first;
        rank
    })
}
