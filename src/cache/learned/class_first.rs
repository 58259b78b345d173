//! Class-first eviction (Ibrahim et al. 2016, Fig. 3).
//!
//! Each request sets its object's class. The victim is the base policy's lowest object of class 0,
//! or its lowest object of class 1 if there is none of class 0.
//!
//! The paper's prose describes a weaker rule than its pseudo-code: the class only breaks ties
//! between equal ranks. The option `tie_break` selects that rule. The option `lapse` is our own
//! addition: an object returns to class 0 once the classifier's window has passed.

use std::cmp::Ordering;

use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::hooks::{NextVictims, PolicyHooks};
use crate::cache::options::Options;
use crate::cache::order::{Rank, RankKey, RankQueue, RankedPolicy};
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::rule::ClassifierRule;
use crate::cache::slot::{Slot, SlotTable};
use crate::cache::structures::SlotLists;
use crate::{Result, Span, Time};

/// Builds the policy that evicts by `rank`, or its class-first form if that is the chosen `rule`.
pub(in crate::cache) fn ranked_builder<Q: RankQueue, R: Rank>(
    options: &mut Options,
    rule: Option<ClassifierRule>,
    rank: impl Fn() -> R + Send + Sync + 'static,
) -> Result<Builder> {
    Ok(match rule {
        Some(ClassifierRule::ClassFirst) => ClassFirstOptions::read(options)?.builder::<Q, R>(rank),
        _ => Builder::with_hooks(move |_| RankedPolicy::<R, Q>::new(rank())),
    })
}

#[derive(Clone, Copy, Debug)]
pub(in crate::cache) struct ClassFirstOptions {
    tie_break: bool,
    pub(in crate::cache) lapse: bool,
}

impl ClassFirstOptions {
    pub(in crate::cache) fn read(options: &mut Options) -> Result<Self> {
        Ok(Self {
            tie_break: options.read_rule_flag("tie_break", "the class only settles equal ranks")?,
            lapse: options.read_rule_flag("lapse", "a class 1 ends when its window has passed")?,
        })
    }

    /// Builds the class-first form of the policy that evicts by `rank`.
    pub(in crate::cache) fn builder<Q: RankQueue, R: Rank>(
        self,
        rank: impl Fn() -> R + Send + Sync + 'static,
    ) -> Builder {
        Builder::with_hooks(move |config| ClassFirst::<R, Q> {
            rank: rank(),
            queues: Default::default(),
            classes: SlotTable::default(),
            clock: 0,
            tie_break: self.tie_break,
            lapses: self
                .lapse
                .then(|| Box::new(LapseQueue::new(config.window()))),
            changed_evictions: 0,
        })
    }
}

/// The objects of class 1, in the order in which their class lapses.
struct LapseQueue {
    window: Span,
    order: SlotLists,
    deadlines: SlotTable<Time>,
}

impl LapseQueue {
    fn new(window: Span) -> Self {
        Self {
            window,
            order: SlotLists::default(),
            deadlines: SlotTable::default(),
        }
    }

    fn push(&mut self, slot: Slot, now: Time) {
        self.deadlines[slot] = now + self.window;
        self.order.push(0, slot);
    }

    fn pop_lapsed(&mut self, now: Time) -> Option<Slot> {
        let slot = self
            .order
            .oldest(0)
            .filter(|slot| self.deadlines[*slot] < now)?;
        self.order.remove(slot);
        Some(slot)
    }
}

struct ClassFirst<R, Q> {
    rank: R,
    /// One queue for each class.
    queues: [Q; 2],
    classes: SlotTable<bool>,
    /// The number of inserts and hits so far.
    clock: u64,
    tie_break: bool,
    lapses: Option<Box<LapseQueue>>,
    changed_evictions: u64,
}

impl<R: Rank, Q: RankQueue> ClassFirst<R, Q> {
    #[inline]
    fn enqueue(&mut self, key: RankKey, access: &Access) {
        let class = access.class();
        self.classes[key.slot()] = class;
        self.queues[usize::from(class)].set(key);
        if let Some(lapses) = &mut self.lapses
            && class
        {
            lapses.push(key.slot(), access.time());
        }
    }

    #[inline]
    fn dequeue(&mut self, slot: Slot) -> RankKey {
        let class = self.classes[slot];
        if let Some(lapses) = &mut self.lapses
            && class
        {
            lapses.order.remove(slot);
        }
        self.queues[usize::from(class)].remove(slot)
    }

    /// Moves the objects whose window has passed to class 0.
    fn demote_lapsed(&mut self, access: &Access) {
        let Some(lapses) = &mut self.lapses else {
            return;
        };
        while let Some(slot) = lapses.pop_lapsed(access.time()) {
            self.classes[slot] = false;
            let key = self.queues[1].remove(slot);
            self.queues[0].set(key);
        }
    }
}

impl<R: Rank, Q: RankQueue> Policy for ClassFirst<R, Q> {
    #[inline]
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.clock += 1;
        let rank = self.rank.on_insert(slot, access);
        self.enqueue(RankKey::new(rank, self.clock, slot), access);
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.clock += 1;
        let old_key = self.dequeue(slot);
        let rank = self.rank.on_hit(slot, access);
        let key = rank.map_or(old_key, |rank| RankKey::new(rank, self.clock, slot));
        self.enqueue(key, access);
    }

    #[inline]
    fn evict(&mut self, access: &Access) -> Slot {
        self.demote_lapsed(access);
        let now = self.clock + 1;
        let victim = match (self.queues[0].lowest(now), self.queues[1].lowest(now)) {
            (Some(class_0), Some(class_1)) => {
                let by_rank = Q::compare(class_1, class_0, now);
                if self.tie_break && by_rank == Ordering::Less {
                    class_1
                } else {
                    let by_base_policy = by_rank.then(class_1.stamp().cmp(&class_0.stamp()));
                    self.changed_evictions += u64::from(by_base_policy == Ordering::Less);
                    class_0
                }
            }
            (class_0, class_1) => class_0.or(class_1).expect(NOT_EMPTY),
        };
        self.dequeue(victim.slot());
        self.rank.on_evict(victim.rank());
        victim.slot()
    }

    fn remove(&mut self, slot: Slot) {
        self.dequeue(slot);
    }

    fn inserts_first(&self) -> bool {
        self.rank.inserts_first()
    }

    fn changed_evictions(&self) -> u64 {
        self.changed_evictions
    }

    fn held(&self) -> Option<usize> {
        Some(self.queues.iter().map(Q::count).sum())
    }
}

impl<R: Rank, Q: RankQueue> PolicyHooks for ClassFirst<R, Q> {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.queues[0].prefetch_later_victim()
    }

    fn prefetch_slot(&self, slot: Slot) {
        self.classes.prefetch(slot);
        self.queues
            .iter()
            .for_each(|queue| queue.prefetch_slot(slot));
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        let [class_0, class_1] = self.queues.each_ref().map(Q::prefetch_next_victims);
        if class_0[0] == Slot::NONE {
            class_1
        } else {
            class_0
        }
    }
}
