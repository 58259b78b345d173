//! LRU: the least recently used object leaves.

use super::fifo::Fifo;
use crate::Result;
use crate::cache::learned::{ClassRule, Middle, Rule, beside};
use crate::cache::order::{Line, Rank, Shortlist};
use crate::cache::{Access, Builder, Options, Slot};

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    Ok(match options.rule(&[Rule::ClassFirst, Rule::Middle])? {
        None => Builder::with_hooks(|_| Lru::default()),
        Some(Rule::Middle) => beside(Middle::default, Lru::default),
        Some(_) => match ClassRule::read(options)? {
            // A lapsed object joins class 0 with an old key, which a line cannot take.
            rule if rule.lapse => rule.over::<Shortlist, _>(|_| Recency),
            rule => rule.over::<Line, _>(|_| Recency),
        },
    })
}

type Lru = Fifo<true>;

/// LRU as a rank: the time of the last request, so that two objects tie when the log gives
/// their requests the same time.
struct Recency;

impl Rank for Recency {
    fn inserted(&mut self, _: Slot, access: &Access) -> u64 {
        access.time().0
    }
}
