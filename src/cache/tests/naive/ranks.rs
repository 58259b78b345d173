//! The model of every policy that evicts the object with the lowest value of a formula.

use std::collections::BTreeMap;

use super::model::{NaiveModel, NaiveRequest};
use crate::HostId;
use crate::cache::tests::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Formula {
    Lru,
    Fifo,
    Lfu,
    Mru,
    Size,
    Gds,
    GdsPackets,
    GdsLatency,
    Gdsf,
    GdsfAdmit,
    LfuDa,
    Awrp,
    Hybrid,
    Belady,
    BeladySize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum NaiveRule {
    None,
    ClassFirst {
        tie_break: bool,
        lapse: bool,
    },
    /// The probability enters the formula, as in the base policy's paper.
    Weighted,
}

#[derive(Clone, Copy)]
struct CachedItem {
    first: NaiveRequest,
    last: NaiveRequest,
    requests: f64,
    /// The clock at the object's last request.
    last_used: f64,
    probability_sum: f64,
    /// L at the object's last request, for the plain and the weighted formula.
    inflations: [f64; 2],
}

/// Smoothed connect time and time per byte.
type Speed = [Option<f64>; 2];

pub(super) struct ScanModel<'a> {
    case: &'a TestCase,
    base: Formula,
    rule: NaiveRule,
    items: Vec<CachedItem>,
    clock: f64,
    inflations: [f64; 2],
    changed: u64,
    /// `None` stands for all servers together.
    speeds: BTreeMap<Option<HostId>, Speed>,
    delays: BTreeMap<HostId, f64>,
}

impl<'a> ScanModel<'a> {
    pub(super) fn new(case: &'a TestCase, base: Formula, rule: NaiveRule) -> Self {
        Self {
            case,
            base,
            rule,
            items: Vec::new(),
            clock: 0.0,
            inflations: [0.0; 2],
            changed: 0,
            speeds: BTreeMap::new(),
            delays: BTreeMap::new(),
        }
    }

    fn seconds(&self, request: NaiveRequest) -> f64 {
        self.case.trace.times()[request.position].0 as f64 / 1e9
    }

    fn retrieval(&self, request: NaiveRequest) -> f64 {
        let seconds = self.case.trace.retrieval_times().unwrap()[request.position];
        (f64::from(seconds) * 1e9).round() / 1e9
    }

    fn host(&self, request: NaiveRequest) -> HostId {
        self.case.trace.hosts().unwrap()[request.object.index()]
    }

    fn measure_server(&mut self, request: NaiveRequest) {
        let (host, seconds) = (self.host(request), self.retrieval(request));
        let overall = *self.speeds.entry(None).or_default();
        for server in [Some(host), None] {
            let speed = self.speeds.entry(server).or_default();
            let connect = speed[0].or(overall[0]).unwrap_or(0.0);
            let (which, sample) = match request.size {
                ..=2048 => (0, seconds),
                size => (1, (seconds - connect).max(0.0) / size as f64),
            };
            speed[which] = Some(speed[which].map_or(sample, |old| old + (sample - old) / 8.0));
        }
        let known = |which: usize| self.speeds[&Some(host)][which].or(self.speeds[&None][which]);
        let delay = known(0).unwrap_or(0.0) + 8192.0 * known(1).unwrap_or(0.0);
        self.delays.insert(host, delay.max(1e-6));
    }

    /// The object with the lowest value is evicted.
    fn value(&self, item: &CachedItem, now: NaiveRequest, weighted: bool) -> f64 {
        let (size, inflation) = (
            item.last.size as f64,
            item.inflations[usize::from(weighted)],
        );
        let discounted = match item.last.score {
            Some(score) if weighted && score.class() => {
                size * (1.0 - score.probability()).max(0.5_f64.powi(16))
            }
            _ => size,
        };
        let distance = || {
            let mut future = self.case.trace.objects()[now.position..].iter();
            future
                .position(|object| *object == item.last.object)
                .unwrap() as f64
        };
        let age = self.clock + 1.0 - item.last_used;
        match self.base {
            Formula::Lru => self.seconds(item.last),
            Formula::Fifo => self.seconds(item.first),
            Formula::Lfu => item.requests,
            Formula::Mru => -item.last_used,
            Formula::Size => -discounted,
            Formula::Gds if weighted => inflation + item.probability_sum / size,
            Formula::Gds => inflation + 1.0 / size,
            Formula::GdsPackets => inflation + (2.0 + size / 536.0) / size,
            Formula::GdsLatency => inflation + self.retrieval(item.first) / size,
            Formula::Gdsf | Formula::GdsfAdmit => inflation + item.requests / size,
            Formula::LfuDa => inflation + item.requests,
            // In whole numbers, so that equal weights are equal floats.
            Formula::Awrp if weighted => {
                item.requests * (probability(item.last) * 65_534.0).round() / age
            }
            Formula::Awrp => item.requests / age,
            Formula::Hybrid => {
                self.delays[&self.host(item.last)] * (libm::pow(item.requests, 0.9) / discounted)
            }
            Formula::Belady => -distance(),
            Formula::BeladySize => -distance() * size,
        }
    }

    fn lowest(&self, now: NaiveRequest, rule: NaiveRule) -> usize {
        let key = |item: &CachedItem| {
            let value = self.value(item, now, rule == NaiveRule::Weighted);
            let tie = match self.base {
                Formula::Fifo => item.first.position as f64,
                Formula::BeladySize => -(item.last.size as f64),
                _ => item.last_used,
            };
            let NaiveRule::ClassFirst { tie_break, lapse } = rule else {
                return (value, 0.0, tie);
            };
            let lapsed =
                lapse && self.seconds(now) - self.seconds(item.last) > WINDOW.as_secs_f64();
            let class = f64::from(item.last.score.is_some_and(Score::class) && !lapsed);
            if tie_break {
                (value, class, tie)
            } else {
                (class, value, tie)
            }
        };
        let keys = self.items.iter().map(key).zip(0..);
        keys.min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap().1
    }

    fn evict(&mut self, now: NaiveRequest) -> ObjectId {
        let place = self.lowest(now, self.rule);
        let changed = place != self.lowest(now, NaiveRule::None);
        self.changed += u64::from(changed);
        let victim = self.items.remove(place);
        if self.rule == NaiveRule::Weighted {
            self.inflations[1] = self.value(&victim, now, true);
        }
        // The shadow of a weighted form raises its L only for victims that it would have chosen.
        if self.rule != NaiveRule::Weighted || !changed {
            self.inflations[0] = self.inflations[0].max(self.value(&victim, now, false));
        }
        victim.last.object
    }

    fn insert(&mut self, request: NaiveRequest) {
        if self.base == Formula::Hybrid {
            self.measure_server(request);
        }
        self.items.push(CachedItem {
            first: request,
            last: request,
            requests: 0.0,
            last_used: 0.0,
            probability_sum: 0.0,
            inflations: [0.0; 2],
        });
        self.hit(request);
    }

    fn used(&self) -> u64 {
        self.items.iter().map(|item| item.last.size).sum()
    }
}

fn probability(request: NaiveRequest) -> f64 {
    request.score.map_or(0.5, Score::probability)
}

impl NaiveModel for ScanModel<'_> {
    fn hit(&mut self, request: NaiveRequest) -> bool {
        let mut items = self.items.iter_mut();
        let Some(item) = items.find(|item| item.last.object == request.object) else {
            return false;
        };
        self.clock += 1.0;
        item.requests += 1.0;
        item.probability_sum += probability(request);
        (item.last, item.last_used, item.inflations) = (request, self.clock, self.inflations);
        true
    }

    fn store(&mut self, request: NaiveRequest) -> (Stored, Vec<ObjectId>) {
        let mut victims = Vec::new();
        if self.base == Formula::GdsfAdmit {
            self.insert(request);
            while self.used() > self.case.capacity {
                match self.evict(request) {
                    victim if victim == request.object => return (Stored::Declined, victims),
                    victim => victims.push(victim),
                }
            }
        } else {
            while self.used() + request.size > self.case.capacity {
                victims.push(self.evict(request));
            }
            self.insert(request);
        }
        (Stored::Kept, victims)
    }

    fn remove(&mut self, object: ObjectId) -> bool {
        let before = self.items.len();
        self.items.retain(|item| item.last.object != object);
        self.items.len() < before
    }

    fn changed_evictions(&self) -> u64 {
        self.changed
    }
}
