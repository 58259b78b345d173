//! Class-first eviction (Ibrahim et al. 2016, Fig. 3).
//!
//! Each request sets its object's class. The victim is the base policy's lowest object of class 0
//! or, when there is none, its lowest of all. The paper's prose is weaker than its pseudo-code:
//! there the class only settles equal ranks, which is `tie_break`. With `lapse`, which is ours, a
//! class 1 ends once the window that it was predicted for has passed.

use std::cmp::Ordering;

use crate::cache::hooks::{NextVictims, PolicyHooks};
use crate::cache::order::{Key, NOT_EMPTY, Queue, Rank};
use crate::cache::structures::Lists;
use crate::cache::{Access, Builder, CacheConfig, Options, Policy, Slot, SlotTable};
use crate::{Result, Span, Time};

/// The parameters of the class-first rule.
#[derive(Clone, Copy, Debug)]
pub(in crate::cache) struct ClassRule {
    tie_break: bool,
    pub(in crate::cache) lapse: bool,
}

impl ClassRule {
    pub(in crate::cache) fn read(options: &mut Options) -> Result<Self> {
        Ok(Self {
            tie_break: options.rule_flag("tie_break", "the class only settles equal ranks")?,
            lapse: options.rule_flag("lapse", "a class 1 ends when its window has passed")?,
        })
    }

    /// The class-first form of the policy that evicts by `rank`.
    pub(in crate::cache) fn over<Q: Queue, R: Rank>(
        self,
        rank: impl Fn(&CacheConfig) -> R + Send + Sync + 'static,
    ) -> Builder {
        Builder::with_hooks(move |config| ClassFirst::<R, Q> {
            rank: rank(config),
            queues: Default::default(),
            classes: SlotTable::default(),
            clock: 0,
            tie_break: self.tie_break,
            terms: self.lapse.then(|| Box::new(Terms::new(config.window()))),
            changed: 0,
        })
    }
}

/// When each class 1 ends, soonest first.
struct Terms {
    window: Span,
    order: Lists,
    ends: SlotTable<Time>,
}

impl Terms {
    fn new(window: Span) -> Self {
        Self {
            window,
            order: Lists::default(),
            ends: SlotTable::default(),
        }
    }

    fn begin(&mut self, slot: Slot, now: Time) {
        self.ends[slot] = now + self.window;
        self.order.push(0, slot);
    }

    fn pop_ended(&mut self, now: Time) -> Option<Slot> {
        self.order.oldest(0).filter(|slot| self.ends[*slot] < now)?;
        self.order.pop(0)
    }
}

struct ClassFirst<R, Q> {
    rank: R,
    /// The objects of class 0, and those of class 1.
    queues: [Q; 2],
    classes: SlotTable<bool>,
    clock: u64,
    tie_break: bool,
    terms: Option<Box<Terms>>,
    changed: u64,
}

impl<R: Rank, Q: Queue> ClassFirst<R, Q> {
    #[inline]
    fn put(&mut self, key: Key, access: &Access) {
        let class = access.class();
        self.classes[key.slot()] = class;
        self.queues[usize::from(class)].set(key);
        if let Some(terms) = self.terms.as_mut().filter(|_| class) {
            terms.begin(key.slot(), access.time());
        }
    }

    #[inline]
    fn take(&mut self, slot: Slot) -> Key {
        let class = self.classes[slot];
        if let Some(terms) = self.terms.as_mut().filter(|_| class) {
            terms.order.unlink(slot);
        }
        self.queues[usize::from(class)].take(slot)
    }

    fn lapse(&mut self, access: &Access) {
        let Some(terms) = &mut self.terms else { return };
        while let Some(slot) = terms.pop_ended(access.time()) {
            self.classes[slot] = false;
            let key = self.queues[1].take(slot);
            self.queues[0].set(key);
        }
    }
}

impl<R: Rank, Q: Queue> Policy for ClassFirst<R, Q> {
    #[inline]
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.clock += 1;
        let rank = self.rank.inserted(slot, access);
        self.put(Key::new(rank, self.clock, slot), access);
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.clock += 1;
        let old = self.take(slot);
        let rank = self.rank.hit(slot, access);
        let key = rank.map_or(old, |rank| Key::new(rank, self.clock, slot));
        self.put(key, access);
    }

    #[inline]
    fn evict(&mut self, access: &Access) -> Slot {
        self.lapse(access);
        let now = self.clock + 1;
        let victim = match (self.queues[0].lowest(now), self.queues[1].lowest(now)) {
            (Some(unwanted), Some(wanted)) => {
                let by_rank = Q::compare(wanted, unwanted, now);
                if self.tie_break && by_rank == Ordering::Less {
                    wanted
                } else {
                    let by_base = by_rank.then(wanted.stamp().cmp(&unwanted.stamp()));
                    self.changed += u64::from(by_base == Ordering::Less);
                    unwanted
                }
            }
            (unwanted, wanted) => unwanted.or(wanted).expect(NOT_EMPTY),
        };
        self.take(victim.slot());
        self.rank.evicted(victim.rank());
        victim.slot()
    }

    fn remove(&mut self, slot: Slot) {
        self.take(slot);
    }

    fn inserts_first(&self) -> bool {
        self.rank.inserts_first()
    }

    fn changed_evictions(&self) -> u64 {
        self.changed
    }

    fn held(&self) -> Option<usize> {
        Some(self.queues.iter().map(Q::count).sum())
    }
}

impl<R: Rank, Q: Queue> PolicyHooks for ClassFirst<R, Q> {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.queues[0].prefetch_later_victim()
    }

    fn prefetch_slot(&self, slot: Slot) {
        self.classes.prefetch(slot);
        self.queues.iter().for_each(|queue| queue.prefetch(slot));
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        let [unwanted, wanted] = [0, 1].map(|class| self.queues[class].prefetch_next_victims());
        if unwanted[0] == Slot::NONE {
            wanted
        } else {
            unwanted
        }
    }
}
