//! Counting what becomes of requests, and turning the counts into [`Measures`].

use std::cmp::Reverse;
use std::ops::Range;

use super::churn::Action;
use super::engine::{Job, Source};
use super::latencies::Latencies;
use super::{ChurnCounts, Interval, Load, Measures, PeerLoad, Run};
use crate::chord::{LookupFailure, LookupResult};
use crate::{Bytes, Span, Time};

/// Some requests and their bytes.
#[derive(Clone, Copy, Debug, Default)]
struct Amount {
    requests: u64,
    bytes: u64,
}

impl Amount {
    #[inline]
    fn add(&mut self, Bytes(size): Bytes) {
        self.requests += 1;
        self.bytes += size;
    }

    fn plus(self, other: Self) -> Self {
        Self {
            requests: self.requests + other.requests,
            bytes: self.bytes + other.bytes,
        }
    }
}

/// What became of the requests of one peer's clients, and what it `gave` to other peers.
#[derive(Clone, Copy, Debug, Default)]
struct Work {
    local: Amount,
    origin: Amount,
    peer: Amount,
    gave: Amount,
    delayed: Amount,
}

impl Work {
    fn served(&self) -> Amount {
        self.local.plus(self.gave)
    }
}

#[derive(Debug)]
pub(super) struct Tally<'a> {
    /// The counts that need no more work at the end.
    pub(super) measures: Measures,
    pub(super) latencies: Option<Latencies>,
    work: Vec<Work>,
    hops: u64,
    retrievals: Option<&'a [f32]>,
    retrieval_time: f64,
    retrieval_time_of_hits: f64,
    times: &'a [Time],
    /// When the first interval starts, and how long each is.
    start: Time,
    step: Span,
}

impl<'a> Tally<'a> {
    /// `present` peers are there at the start.
    pub(super) fn new(run: &Run<'a>, present: u32) -> Self {
        let times = run.trace().times();
        let (start, last) = (times[run.warmup], times[times.len() - 1]);
        let most = Measures::MAX_INTERVALS.min(times.len() - run.warmup) as u64;
        let step = Span(((last - start).0 / most).saturating_add(1));
        let interval = |number: u64| Interval {
            start_s: (start + Span(number * step.0) - times[0]).as_secs_f64(),
            live_peers: present,
            ..Interval::default()
        };
        Self {
            measures: Measures {
                series: (0..=(last - start).0 / step.0).map(interval).collect(),
                turnover: run.settings.churn.as_ref().map(|_| ChurnCounts::default()),
                ..Measures::default()
            },
            latencies: run.settings.network.as_ref().map(|_| Latencies::new()),
            work: vec![Work::default(); run.peers() as usize],
            hops: 0,
            retrievals: run.trace().retrievals(),
            retrieval_time: 0.0,
            retrieval_time_of_hits: 0.0,
            times,
            start,
            step,
        }
    }

    fn interval_at(&self, time: Time) -> usize {
        let number = ((time - self.start).0 / self.step.0) as usize;
        number.min(self.measures.series.len() - 1)
    }

    /// Opens the interval of the counted request at `first`. Returns its number and requests.
    pub(super) fn open_interval(&mut self, first: usize) -> (u8, Range<usize>) {
        let number = self.interval_at(self.times[first]);
        let count = self.times[first..].partition_point(|it| self.interval_at(*it) == number);
        self.measures.series[number].requests = count as u64;
        (number as u8, first..first + count)
    }

    /// A request is complete.
    #[inline(always)]
    pub(super) fn served(&mut self, job: Job, source: Source, size: Bytes) {
        let Some(interval) = job.interval() else {
            return;
        };
        let asker = &mut self.work[job.peer().index()];
        match source {
            Source::Local => asker.local.add(size),
            Source::Origin => asker.origin.add(size),
            Source::Delayed => asker.delayed.add(size),
            Source::Peer(holder) => {
                asker.peer.add(size);
                self.work[holder.index()].gave.add(size);
            }
        }
        let is_hit = matches!(source, Source::Local | Source::Peer(_));
        if is_hit {
            self.measures.series[interval].hits += 1;
        }
        if let Some(retrievals) = self.retrievals {
            // `max` turns an unknown time into none.
            let seconds = f64::from(retrievals[job.position() as usize].max(0.0));
            self.retrieval_time += seconds;
            self.retrieval_time_of_hits += if is_hit { seconds } else { 0.0 };
        }
    }

    /// A request's lookup has ended.
    #[inline]
    pub(super) fn looked_up(&mut self, job: Job, outcome: &LookupResult) {
        if job.is_counted() {
            self.measures.lookups += 1;
            self.hops += u64::from(outcome.hops);
            if let Some(failure) = outcome.failure {
                self.measures.failed_lookups.add(failure);
            }
        }
    }

    /// A peer has come or gone, which leaves `present` peers.
    pub(super) fn moved(&mut self, now: Time, action: Action, present: u32) {
        let [joins, leaves, crashes] =
            [Action::Join, Action::Leave, Action::Crash].map(|it| u64::from(it == action));
        let turnover = self.measures.turnover.get_or_insert_default();
        turnover.joins += joins;
        turnover.leaves += leaves;
        turnover.crashes += crashes;
        let number = self.interval_at(now);
        let series = &mut self.measures.series[number..];
        if now >= self.start {
            series[0].joins += joins;
            series[0].leaves += leaves;
            series[0].crashes += crashes;
        }
        series.iter_mut().for_each(|it| it.live_peers = present);
    }

    pub(super) fn finish(self) -> Measures {
        let ratio = |part: u64, whole: u64| part as f64 / whole.max(1) as f64;
        let total = |part: fn(&Work) -> Amount| {
            let parts = self.work.iter().map(part);
            let sum = parts.fold(Amount::default(), Amount::plus);
            (sum.requests, sum.bytes)
        };
        let mut all = self.measures;
        (all.local_hits, all.local_bytes) = total(|work| work.local);
        (all.peer_hits, all.peer_bytes) = total(|work| work.peer);
        (all.delayed_hits, all.delayed_bytes) = total(|work| work.delayed);
        (all.origin_fetches, all.origin_bytes) = total(|work| work.origin);
        all.hits = all.local_hits + all.peer_hits;
        all.hit_bytes = all.local_bytes + all.peer_bytes;
        all.requests = all.hits + all.delayed_hits + all.origin_fetches;
        all.bytes = all.hit_bytes + all.delayed_bytes + all.origin_bytes;
        all.hit_ratio = ratio(all.hits, all.requests);
        all.byte_hit_ratio = ratio(all.hit_bytes, all.bytes);
        all.mean_hops = ratio(self.hops, all.lookups);
        all.reduced_latency =
            (self.retrieval_time > 0.0).then(|| self.retrieval_time_of_hits / self.retrieval_time);
        all.latency = self.latencies.as_ref().map(Latencies::summary);
        all.load = load(&self.work);
        all
    }
}

impl super::FailedLookups {
    pub(super) fn add(&mut self, failure: LookupFailure) {
        match failure {
            LookupFailure::WrongOwner => self.wrong_owner += 1,
            LookupFailure::NoRoute => self.no_route += 1,
            LookupFailure::AskerGone => self.asker_gone += 1,
        }
    }
}

fn load(work: &[Work]) -> Load {
    let skew = |amount: fn(&Work) -> u64| {
        let (most, sum) = (
            work.iter().map(amount).max()?,
            work.iter().map(amount).sum::<u64>(),
        );
        (sum > 0).then(|| most as f64 * work.len() as f64 / sum as f64)
    };
    let mut ranked: Vec<_> = (0..work.len()).collect();
    ranked.sort_by_key(|peer| Reverse(work[*peer].served().requests));
    let shown = work.len().min(Load::MAX_PEERS);
    let peer = |step: usize| {
        let rank = step * (work.len() - 1) / (shown - 1).max(1);
        let work = work[ranked[rank]];
        let hits = work.local.requests + work.peer.requests;
        let requests = hits + work.delayed.requests + work.origin.requests;
        PeerLoad {
            peer: ranked[rank] as u32,
            rank: rank as u32,
            requests,
            hit_ratio: (requests > 0).then(|| hits as f64 / requests as f64),
            served: work.served().requests,
            served_bytes: work.served().bytes,
        }
    };
    Load {
        skew: skew(|work| work.served().requests),
        byte_skew: skew(|work| work.served().bytes),
        peers: (0..shown).map(peer).collect(),
    }
}
