//! The checks that an object must pass before the policy sees it.
//!
//! Any policy can be given a size limit, a minimum number of requests, or admission by class. The
//! last is the "cache or not" decision of Sulaiman et al. (2011), who train the classifier but do
//! not connect it to a cache. Here class 0 means "do not store". Requests in the warm-up have no
//! class, so they are all admitted and fill the cache as they would under any other policy.

use hashbrown::HashMap;

use super::access::Access;
use super::entries::{EntryTable, Stored};
use crate::{Bytes, ObjectId};

/// The admission parameters that every policy takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct AdmissionRules {
    pub(super) max_size: Option<Bytes>,
    pub(super) min_requests: u32,
    pub(super) by_class: bool,
}

/// One cache's admission rules, with the state that they need.
#[derive(Debug)]
pub(super) struct AdmissionFilter {
    rules: AdmissionRules,
    /// How often each object was offered to the cache. It stays empty if `min_requests` is 1.
    misses: HashMap<ObjectId, u32>,
}

impl AdmissionFilter {
    /// Returns `None` if the rules admit every object.
    pub(super) fn new(rules: AdmissionRules) -> Option<Box<Self>> {
        let can_decline = rules.max_size.is_some() || rules.min_requests > 1 || rules.by_class;
        can_decline.then(|| {
            let misses = HashMap::new();
            Box::new(Self { rules, misses })
        })
    }

    #[inline(never)]
    fn admit(&mut self, access: &Access) -> bool {
        if self.rules.max_size.is_some_and(|max| access.size() > max) {
            return false;
        }
        if self.rules.min_requests > 1 {
            let misses = self.misses.entry(access.object()).or_default();
            *misses = misses.saturating_add(1);
            if *misses < self.rules.min_requests {
                return false;
            }
        }
        !self.rules.by_class || access.class() || !access.is_scored()
    }
}

/// Makes the checks that come before the policy's own. If the object fails one, this counts the
/// failure and returns the result of the store. It returns `None` if the policy is to decide.
#[inline(always)]
pub(super) fn reject_before_policy(
    entries: &mut EntryTable,
    filter: Option<&mut AdmissionFilter>,
    access: &Access,
) -> Option<Stored> {
    if access.size().0 > entries.capacity {
        entries.counters.too_large += 1;
        Some(Stored::TooLarge)
    } else if entries.index.get(access.object()).is_some() {
        Some(Stored::AlreadyHeld)
    } else if filter.is_some_and(|filter| !filter.admit(access)) {
        Some(entries.decline())
    } else {
        None
    }
}
