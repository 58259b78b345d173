//! Line charts of the hit ratio and the number of live peers over time, for the first seed.

use super::facets::{Facet, MAX_LINES, divide_points, first_seed};
use super::section::{ChartCase, Section};
use super::styles::LineStyles;
use crate::experiment::{Interval, Results, SweepPoint, TraceDetail};
use crate::report::draw::{Axis, Chart, EventSeries, LineChart, LineSeries, Plot, Style};
use crate::report::unit::Unit;

/// Intervals are pooled until they have this many requests. The hit ratio of fewer is mostly noise.
const REQUESTS_PER_POOL: u64 = 1000;
/// A short trace uses smaller pools, so that its line still has about this many points.
const MIN_POOLS: u64 = 12;

/// The unit of an axis that shows the time since the first request.
#[derive(Clone, Copy)]
pub(super) struct TimeAxisUnit {
    name: &'static str,
    seconds: f64,
}

impl TimeAxisUnit {
    /// Returns the largest unit that fits at least three times into the duration.
    pub(super) fn for_duration(duration_seconds: f64) -> Self {
        let (name, seconds) = [("Days", 86_400.0), ("Hours", 3_600.0), ("Minutes", 60.0)]
            .into_iter()
            .find(|(_, seconds)| duration_seconds >= 3.0 * seconds)
            .unwrap_or(("Seconds", 1.0));
        Self { name, seconds }
    }

    pub(super) fn axis(self) -> Axis {
        Axis::new(
            format!("{} since the first request", self.name),
            Unit::Plain,
        )
    }

    /// Converts a time in seconds to this unit.
    pub(super) fn convert(self, seconds: f64) -> f64 {
        seconds / self.seconds
    }
}

pub(super) fn section(results: &Results, details: &[TraceDetail]) -> Option<Section> {
    let styles = LineStyles::new(results);
    let has_intervals =
        |point: &SweepPoint| first_seed(results, point).is_some_and(|run| run.series.len() > 1);
    Section::new(
        "Over time",
        "The hit ratio after the warm-up; intervals with few requests are joined. Marks above the \
         plot show churn, taller for more.",
        divide_points(results, has_intervals, MAX_LINES).map(|facet| case(facet, details, &styles)),
    )
}

fn case(mut facet: Facet<SweepPoint>, details: &[TraceDetail], styles: &LineStyles) -> ChartCase {
    let results = facet.results;
    let mut traces = results.traces.iter().zip(details);
    let trace = traces.find(|(trace, _)| trace.is_used_by(&facet.items[0].setup));
    if trace.is_some_and(|(_, detail)| detail.profile.span_seconds.is_none()) {
        facet.heading.subtitle += "; the trace has no times, so these are assumed";
    }

    let last_starts = (facet.items.iter())
        .filter_map(|point| first_seed(results, point)?.series.last())
        .map(|interval| interval.start_s);
    let unit = TimeAxisUnit::for_duration(last_starts.fold(0.0, f64::max));
    let lines = facet.first_seed_lines(styles, |run| {
        let ratios = pooled_hit_ratios(&run.series).into_iter();
        ratios
            .map(|(time, ratio)| (unit.convert(time), ratio))
            .collect()
    });
    let mut hit_ratios = LineChart::new(unit.axis(), Axis::new("Hit ratio", Unit::Percent), lines);
    hit_ratios.is_wide = true;

    // The runs of a case share their seed and churn settings, so any of them shows the churn of
    // all. The exception is a central cache, which has no churn.
    let run_with_churn = (facet.items.iter())
        .filter(|point| !point.setup.is_central())
        .filter_map(|point| first_seed(results, point))
        .find(|run| run.turnover.is_some());
    if let Some(run) = run_with_churn {
        hit_ratios.events = churn_events(&run.series, unit);
    }
    let plot = Plot::Lines(hit_ratios);
    let mut charts = vec![Chart::new(
        "hit-ratio-over-time",
        "Hit ratio over time",
        plot,
    )];
    charts.extend(run_with_churn.map(|run| live_peers(&run.series, unit)));
    facet.with_first_seed_note().into_case(charts)
}

/// Returns the length that all the intervals have, in seconds.
fn interval_seconds(intervals: &[Interval]) -> f64 {
    match intervals {
        [first, second, ..] => second.start_s - first.start_s,
        _ => 0.0,
    }
}

/// Returns each interval with the time of its midpoint.
fn with_midpoints(intervals: &[Interval]) -> impl Iterator<Item = (f64, &Interval)> {
    let half = interval_seconds(intervals) / 2.0;
    intervals
        .iter()
        .map(move |interval| (interval.start_s + half, interval))
}

/// Pools consecutive intervals, and returns the mean request time and the hit ratio of each pool.
fn pooled_hit_ratios(intervals: &[Interval]) -> Vec<(f64, f64)> {
    let mut remaining: u64 = intervals.iter().map(|interval| interval.requests).sum();
    let pool_size = (remaining / MIN_POOLS).clamp(1, REQUESTS_PER_POOL);
    let mut points = Vec::new();
    let (mut requests, mut hits, mut time_sum) = (0, 0, 0.0);
    for (midpoint, interval) in with_midpoints(intervals) {
        requests += interval.requests;
        hits += interval.hits;
        time_sum += midpoint * interval.requests as f64;
        remaining -= interval.requests;
        // A remainder that is too small for a pool of its own joins the last pool.
        if requests >= pool_size && (remaining >= pool_size || remaining == 0) {
            points.push((time_sum / requests as f64, hits as f64 / requests as f64));
            (requests, hits, time_sum) = (0, 0, 0.0);
        }
    }
    points
}

/// Returns a series for each kind of churn that occurred.
fn churn_events(intervals: &[Interval], unit: TimeAxisUnit) -> Vec<EventSeries> {
    let events = |name, style, count: fn(&Interval) -> u64| {
        let counts: Vec<_> = with_midpoints(intervals)
            .map(|(time, interval)| (unit.convert(time), count(interval)))
            .filter(|(_, count)| *count > 0)
            .collect();
        (!counts.is_empty()).then_some(EventSeries {
            name,
            style,
            counts,
        })
    };
    let kinds = [
        events("joins", Style::fill(2), |interval| interval.joins),
        events("leaves", Style::fill(1), |interval| interval.leaves),
        events("crashes", Style::fill(5), |interval| interval.crashes),
    ];
    kinds.into_iter().flatten().collect()
}

fn live_peers(intervals: &[Interval], unit: TimeAxisUnit) -> Chart {
    let points = intervals.iter().map(|interval| {
        let end = interval.start_s + interval_seconds(intervals);
        (unit.convert(end), interval.live_peers.into())
    });
    let lines = LineChart::new(
        unit.axis(),
        Axis::new("Live peers", Unit::Count).with_zero(),
        vec![LineSeries::exact("", Style::line(0), points)],
    );
    Chart::new("live-peers", "Live peers over time", Plot::Lines(lines))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_with_few_requests_are_pooled_and_no_request_is_left_out() {
        let counts = [
            (20_000, 5000),
            (250, 250),
            (0, 0),
            (750, 250),
            (1000, 0),
            (250, 250),
        ];
        let interval = |((requests, hits), number): ((u64, u64), u32)| Interval {
            start_s: f64::from(number) * 10.0,
            requests,
            hits,
            ..Interval::default()
        };
        let series: Vec<_> = counts.into_iter().zip(0..).map(interval).collect();
        assert_eq!(
            pooled_hit_ratios(&series),
            [(5.0, 0.25), (30.0, 0.5), (47.0, 0.2)]
        );
    }
}
