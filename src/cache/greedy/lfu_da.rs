//! LFU with dynamic ageing (Arlitt et al. 2000) ranks an object by L + requests × cost, counting
//! the requests since the object was stored.

use super::cost::{CostMetric, FrequencyTimesCost};
use super::greedy_dual::GreedyDual;
use crate::Result;
use crate::cache::builder::Builder;
use crate::cache::learned::ranked_builder;
use crate::cache::options::Options;
use crate::cache::order::ThresholdQueue;
use crate::cache::rule::ClassifierRule;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    let metric = CostMetric::read(options)?;
    let rule = options.read_rule(&[ClassifierRule::ClassFirst])?;
    ranked_builder::<ThresholdQueue, _>(options, rule, move || {
        GreedyDual::new(FrequencyTimesCost::new(metric))
    })
}
