//! LRU evicts the least recently used object.

use super::fifo::Fifo;
use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::learned::{ClassFirstOptions, MiddleInsertion, shadowed_builder};
use crate::cache::options::Options;
use crate::cache::order::{MonotoneQueue, Rank, ThresholdQueue};
use crate::cache::rule::ClassifierRule;
use crate::cache::slot::Slot;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    Ok(
        match options.read_rule(&[ClassifierRule::ClassFirst, ClassifierRule::Middle])? {
            None => Builder::with_hooks(|_| Lru::default()),
            Some(ClassifierRule::Middle) => {
                shadowed_builder(MiddleInsertion::default, Lru::default)
            }
            Some(_) => match ClassFirstOptions::read(options)? {
                // A lapsed object joins class 0 with an old key, so the keys are not monotone.
                class_first if class_first.lapse => {
                    class_first.builder::<ThresholdQueue, _>(|| Recency)
                }
                class_first => class_first.builder::<MonotoneQueue, _>(|| Recency),
            },
        },
    )
}

type Lru = Fifo<true>;

/// The rank for the class-first form of LRU: the time of the last request. Two objects tie when
/// the log gives their requests the same time.
struct Recency;

impl Rank for Recency {
    fn on_insert(&mut self, _: Slot, access: &Access) -> u64 {
        access.time().0
    }
}
