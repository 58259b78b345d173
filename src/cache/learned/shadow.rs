//! Counts the evictions that a classifier changed, for rules that alter a policy's own order.

use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::order::PeekVictim;
use crate::cache::policy::Policy;
use crate::cache::slot::Slot;

/// Builds the `learned` policy together with a `shadow`: the same policy without the classifier.
/// The shadow orders the same objects but decides nothing. It only shows whether the plain policy
/// would have chosen the same victim.
pub(in crate::cache) fn shadowed_builder<P: Policy + 'static, S: PeekVictim + 'static>(
    learned: impl Fn() -> P + Send + Sync + 'static,
    shadow: impl Fn() -> S + Send + Sync + 'static,
) -> Builder {
    Builder::new(move |_| Shadowed {
        learned: learned(),
        shadow: shadow(),
        changed_evictions: 0,
    })
}

struct Shadowed<P, S> {
    learned: P,
    shadow: S,
    changed_evictions: u64,
}

impl<P: Policy, S: PeekVictim> Policy for Shadowed<P, S> {
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.learned.insert(slot, access);
        self.shadow.insert(slot, access);
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.learned.hit(slot, access);
        self.shadow.hit(slot, access);
    }

    fn evict(&mut self, access: &Access) -> Slot {
        let victim = self.learned.evict(access);
        if self.shadow.peek_victim() == victim {
            self.shadow.evict(access);
        } else {
            self.changed_evictions += 1;
            self.shadow.remove(victim);
        }
        victim
    }

    fn remove(&mut self, slot: Slot) {
        self.learned.remove(slot);
        self.shadow.remove(slot);
    }

    fn changed_evictions(&self) -> u64 {
        self.changed_evictions
    }

    fn held(&self) -> Option<usize> {
        self.learned.held()
    }
}
