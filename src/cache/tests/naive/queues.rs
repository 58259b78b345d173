//! The models of the policies that move objects between queues. Index 0 is always the oldest.

use super::model::{NaiveModel, NaiveRequest};
use crate::cache::tests::*;

/// A list of objects, each with a hit counter.
#[derive(Default)]
struct NaiveQueue(Vec<(NaiveRequest, u8)>);

impl NaiveQueue {
    fn find(&self, object: ObjectId) -> Option<usize> {
        self.0
            .iter()
            .position(|(queued, _)| queued.object == object)
    }

    fn take(&mut self, object: ObjectId) -> bool {
        self.find(object).map(|at| self.0.remove(at)).is_some()
    }

    fn bytes(&self) -> u64 {
        self.0.iter().map(|(queued, _)| queued.size).sum()
    }

    fn count_hit(&mut self, object: ObjectId, max: u8) -> bool {
        let count = self.find(object).map(|at| &mut self.0[at].1);
        count.map(|count| *count = max.min(*count + 1)).is_some()
    }
}

pub(super) struct NaiveMiddle {
    capacity: u64,
    stack: NaiveQueue,
    changed: u64,
}

impl NaiveMiddle {
    pub(super) fn new(capacity: u64) -> Self {
        Self {
            capacity,
            stack: NaiveQueue::default(),
            changed: 0,
        }
    }

    fn place(&mut self, request: NaiveRequest) {
        let height = match request.score {
            Some(score) if !score.class() => self.stack.0.len() / 2,
            _ => self.stack.0.len(),
        };
        self.stack.0.insert(height, (request, 0));
    }
}

impl NaiveModel for NaiveMiddle {
    fn hit(&mut self, request: NaiveRequest) -> bool {
        let held = self.stack.take(request.object);
        held.then(|| self.place(request)).is_some()
    }

    fn store(&mut self, request: NaiveRequest) -> (Stored, Vec<ObjectId>) {
        let mut victims = Vec::new();
        while self.stack.bytes() + request.size > self.capacity {
            let (victim, _) = self.stack.0.remove(0);
            let mut others = self.stack.0.iter();
            self.changed += u64::from(others.any(|(queued, _)| queued.position < victim.position));
            victims.push(victim.object);
        }
        self.place(request);
        (Stored::Kept, victims)
    }

    fn remove(&mut self, object: ObjectId) -> bool {
        self.stack.take(object)
    }

    fn changed_evictions(&self) -> u64 {
        self.changed
    }
}

pub(super) struct NaiveSieve {
    capacity: u64,
    queue: NaiveQueue,
    hand: usize,
}

impl NaiveSieve {
    pub(super) fn new(capacity: u64) -> Self {
        Self {
            capacity,
            queue: NaiveQueue::default(),
            hand: 0,
        }
    }
}

impl NaiveModel for NaiveSieve {
    fn hit(&mut self, request: NaiveRequest) -> bool {
        self.queue.count_hit(request.object, 1)
    }

    fn store(&mut self, request: NaiveRequest) -> (Stored, Vec<ObjectId>) {
        let mut victims = Vec::new();
        while self.queue.bytes() + request.size > self.capacity {
            while std::mem::take(&mut self.queue.0[self.hand].1) == 1 {
                self.hand = (self.hand + 1) % self.queue.0.len();
            }
            victims.push(self.queue.0[self.hand].0.object);
            self.remove(victims[victims.len() - 1]);
        }
        self.queue.0.push((request, 0));
        (Stored::Kept, victims)
    }

    fn remove(&mut self, object: ObjectId) -> bool {
        let Some(place) = self.queue.find(object) else {
            return false;
        };
        self.queue.0.remove(place);
        self.hand -= usize::from(place < self.hand);
        self.hand %= self.queue.0.len().max(1);
        true
    }
}

/// S3-FIFO with a small queue of 30% of the capacity.
pub(super) struct NaiveS3Fifo {
    capacity: u64,
    small: NaiveQueue,
    main: NaiveQueue,
    ghosts: NaiveQueue,
}

impl NaiveS3Fifo {
    pub(super) fn new(capacity: u64) -> Self {
        Self {
            capacity,
            small: NaiveQueue::default(),
            main: NaiveQueue::default(),
            ghosts: NaiveQueue::default(),
        }
    }

    fn evict(&mut self) -> ObjectId {
        let main_is_full = self.main.bytes() > self.capacity - self.capacity * 3 / 10;
        while !main_is_full && !self.small.0.is_empty() {
            let (oldest, hits) = self.small.0.remove(0);
            if hits <= 1 {
                self.ghosts.0.push((oldest, 0));
                while self.ghosts.bytes() > self.capacity * 9 / 10 {
                    self.ghosts.0.remove(0);
                }
                return oldest.object;
            }
            self.main.0.push((oldest, 0));
        }
        loop {
            match self.main.0.remove(0) {
                (oldest, 0) => return oldest.object,
                (oldest, hits) => self.main.0.push((oldest, hits - 1)),
            }
        }
    }
}

impl NaiveModel for NaiveS3Fifo {
    fn hit(&mut self, request: NaiveRequest) -> bool {
        self.small.count_hit(request.object, 3) || self.main.count_hit(request.object, 3)
    }

    fn store(&mut self, request: NaiveRequest) -> (Stored, Vec<ObjectId>) {
        let had_ghost = self.ghosts.take(request.object);
        let mut victims = Vec::new();
        while self.small.bytes() + self.main.bytes() + request.size > self.capacity {
            victims.push(self.evict());
        }
        let queue = if had_ghost {
            &mut self.main
        } else {
            &mut self.small
        };
        queue.0.push((request, 0));
        (Stored::Kept, victims)
    }

    fn remove(&mut self, object: ObjectId) -> bool {
        self.small.take(object) || self.main.take(object)
    }
}

/// Megiddo and Modha's four cases for objects of equal size, with the paper's variable names.
#[derive(Default)]
pub(super) struct NaiveArc {
    c: usize,
    p: f64,
    t1: Vec<ObjectId>,
    t2: Vec<ObjectId>,
    b1: Vec<ObjectId>,
    b2: Vec<ObjectId>,
}

impl NaiveArc {
    pub(super) fn new(c: usize) -> Self {
        Self {
            c,
            ..Self::default()
        }
    }

    fn replace(&mut self, x: ObjectId) -> ObjectId {
        let t1 = self.t1.len() as f64;
        let (from, to) = if t1 >= 1.0 && (t1 > self.p || (self.b2.contains(&x) && t1 == self.p)) {
            (&mut self.t1, &mut self.b1)
        } else {
            (&mut self.t2, &mut self.b2)
        };
        to.push(from[0]);
        from.remove(0)
    }

    fn promote(&mut self, x: ObjectId) {
        for list in [&mut self.t1, &mut self.t2, &mut self.b1, &mut self.b2] {
            list.retain(|page| *page != x);
        }
        self.t2.push(x);
    }
}

impl NaiveModel for NaiveArc {
    fn hit(&mut self, NaiveRequest { object: x, .. }: NaiveRequest) -> bool {
        let held = self.t1.contains(&x) || self.t2.contains(&x);
        held.then(|| self.promote(x)).is_some()
    }

    fn store(&mut self, NaiveRequest { object: x, .. }: NaiveRequest) -> (Stored, Vec<ObjectId>) {
        let (b1, b2) = (self.b1.len() as f64, self.b2.len() as f64);
        if self.b1.contains(&x) || self.b2.contains(&x) {
            self.p = if self.b1.contains(&x) {
                (self.p + (b2 / b1).max(1.0)).min(self.c as f64)
            } else {
                (self.p - (b1 / b2).max(1.0)).max(0.0)
            };
            let victim = self.replace(x);
            self.promote(x);
            return (Stored::Kept, vec![victim]);
        }
        let l1 = self.t1.len() + self.b1.len();
        let all = l1 + self.t2.len() + self.b2.len();
        let victim = if self.t1.len() == self.c {
            Some(self.t1.remove(0))
        } else if l1 == self.c {
            self.b1.remove(0);
            Some(self.replace(x))
        } else {
            if all == 2 * self.c {
                self.b2.remove(0);
            }
            (all >= self.c).then(|| self.replace(x))
        };
        self.t1.push(x);
        (Stored::Kept, victim.into_iter().collect())
    }

    fn remove(&mut self, _: ObjectId) -> bool {
        unreachable!("the paper has no removal")
    }
}
