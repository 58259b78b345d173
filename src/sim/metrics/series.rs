//! The time series: the measured part of a run, divided into equal intervals.

use super::measures::{ChurnCounts, Interval, Measures};
use crate::{Span, Time};

/// The number of an interval of the time series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) struct IntervalId(u8);

const _: () = assert!(Measures::MAX_INTERVALS <= u8::MAX as usize);

/// When a trace starts and ends, when its warm-up ends, and where the intervals lie.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct Timeline {
    /// The time of the first request.
    pub start: Time,
    /// The time of the last request.
    pub end: Time,
    /// The number of requests in the warm-up.
    pub warmup: usize,
    /// The time of the first measured request, at which the first interval starts.
    measuring_from: Time,
    interval_length: Span,
}

impl Timeline {
    /// `times` has the time of each request, and at least one request follows the warm-up.
    pub(in crate::sim) fn new(times: &[Time], warmup: usize) -> Self {
        let (measuring_from, end) = (times[warmup], times[times.len() - 1]);
        let max_intervals = Measures::MAX_INTERVALS.min(times.len() - warmup) as u64;
        Self {
            start: times[0],
            end,
            warmup,
            measuring_from,
            interval_length: Span(((end - measuring_from).0 / max_intervals).saturating_add(1)),
        }
    }

    /// Takes the times of consecutive requests that start at `position`. Returns the interval of
    /// the first, which is `None` in the warm-up, and how many of them belong to it.
    pub(in crate::sim) fn first_interval(
        &self,
        position: usize,
        times: &[Time],
    ) -> (Option<IntervalId>, usize) {
        if position < self.warmup {
            return (None, times.len().min(self.warmup - position));
        }
        let index = self.index_at(times[0]);
        let count = times.partition_point(|time| self.index_at(*time) == index);
        (Some(IntervalId(index as u8)), count)
    }

    /// A time in the warm-up gives the first interval, and a time after the trace gives the last.
    fn index_at(&self, time: Time) -> usize {
        ((time.min(self.end) - self.measuring_from).0 / self.interval_length.0) as usize
    }
}

/// Requests, hits and churn in each interval.
#[derive(Debug)]
pub(super) struct TimeSeries {
    timeline: Timeline,
    pub(super) intervals: Vec<Interval>,
}

impl TimeSeries {
    pub(super) fn new(timeline: Timeline, live_peers: u32) -> Self {
        let interval = |index: usize| {
            let start = timeline.measuring_from + Span(index as u64 * timeline.interval_length.0);
            Interval {
                start_s: (start - timeline.start).as_secs_f64(),
                live_peers,
                ..Interval::default()
            }
        };
        let intervals = (0..=timeline.index_at(timeline.end)).map(interval);
        Self {
            timeline,
            intervals: intervals.collect(),
        }
    }

    #[inline]
    pub(super) fn interval_mut(&mut self, id: IntervalId) -> &mut Interval {
        &mut self.intervals[usize::from(id.0)]
    }

    /// Records peers that joined or departed at `now`, after which `live_peers` are present.
    pub(super) fn record_churn(&mut self, now: Time, change: ChurnCounts, live_peers: u32) {
        let remaining = &mut self.intervals[self.timeline.index_at(now)..];
        if now >= self.timeline.measuring_from {
            remaining[0].joins += change.joins;
            remaining[0].leaves += change.leaves;
            remaining[0].crashes += change.crashes;
        }
        for interval in remaining {
            interval.live_peers = live_peers;
        }
    }
}
