//! The peers of single runs: their load, their hits and churn over time, and their ring.

use super::cases::{Facet, MAX_LINES, of_points};
use super::profile::time_axis;
use super::series::Looks;
use super::{Case, Heading, Section};
use crate::experiment::{Interval, Measures, PeerLoad, Point, Results, TraceDetail};
use crate::report::dimension::{Dimension, describe, varying_and_fixed};
use crate::report::draw::{Axis, Body, Chart, Events, Lines, Series, Style};
use crate::report::unit::Unit;

/// The hit ratio of fewer requests is mostly noise.
const POOLED_REQUESTS: u64 = 1000;
/// A short trace still gets about this many points.
const MIN_POOLS: u64 = 12;

fn first_run<'a>(results: &'a Results, point: &Point) -> Option<&'a Measures> {
    Some(&point.own_runs(&results.runs).next()?.measures)
}

/// A line for each point, through what `line` finds in its first run.
fn series(
    results: &Results,
    facet: &Facet<Point>,
    looks: &Looks,
    line: impl Fn(&Measures) -> Vec<(f64, f64)>,
) -> Vec<Series> {
    let series = |point: &&Point| {
        let points = line(first_run(results, point)?);
        Some(Series::exact(
            &facet.name(point),
            looks.of(&point.setup),
            points,
        ))
    };
    facet.items.iter().filter_map(series).collect()
}

pub(super) fn load(results: &Results) -> Option<Section> {
    let looks = Looks::new(results);
    let case = |facet: Facet<Point>| {
        let served = |run: &Measures| {
            let point = |peer: &PeerLoad| (f64::from(peer.rank) + 1.0, peer.served as f64);
            run.load.peers.iter().map(point).collect()
        };
        let lines = Lines::new(
            Axis::new("Peer, from busiest to idlest", Unit::Count),
            Axis::new("Hits served", Unit::Count).with_zero(),
            series(results, &facet, &looks, served),
        );
        let chart = Chart::lines("load", "Load per peer", lines);
        facet.of_first_seed().with([chart])
    };
    let several = |it: &Point| first_run(results, it).is_some_and(|run| run.load.peers.len() > 1);
    Section::new(
        "Load per peer",
        "The hits that each peer served from its cache, to its own clients and to other peers. \
         A level line is an even load.",
        of_points(results, several, MAX_LINES).into_iter().map(case),
    )
}

pub(super) fn over_time(results: &Results, details: &[TraceDetail]) -> Option<Section> {
    let looks = Looks::new(results);
    let case = |mut facet: Facet<Point>| {
        let mut traces = results.traces.iter().zip(details);
        let own = traces.find(|(trace, _)| trace.is_of(&facet.items[0].setup));
        if own.is_some_and(|(_, detail)| detail.profile.span_seconds.is_none()) {
            facet.heading.subtitle += "; the trace has no times, so these are assumed";
        }
        let runs = || facet.items.iter().filter_map(|it| first_run(results, it));
        let last = runs().filter_map(|run| run.series.last());
        let (x, seconds) = time_axis(last.map(|it| it.start_s).fold(0.0, f64::max));
        let hits = |run: &Measures| {
            let points = pooled_hit_ratios(&run.series).into_iter();
            points.map(|(at, ratio)| (at / seconds, ratio)).collect()
        };
        let y = Axis::new("Hit ratio", Unit::Percent);
        let mut lines = Lines::new(x.clone(), y, series(results, &facet, &looks, hits));
        lines.wide = true;
        // The runs of a case have one seed and one churn setting, and so the same churn, which
        // only a central cache is spared.
        let peers = facet.items.iter().filter(|it| !it.setup.is_central());
        let churned = peers
            .filter_map(|it| first_run(results, it))
            .find(|run| run.turnover.is_some());
        lines.events = churned.map_or_else(Vec::new, |run| churn(run, seconds));
        let mut charts = vec![Chart::lines(
            "hit-ratio-over-time",
            "Hit ratio over time",
            lines,
        )];
        charts.extend(churned.map(|run| live_peers(run, x, seconds)));
        facet.of_first_seed().with(charts)
    };
    let long = |it: &Point| first_run(results, it).is_some_and(|run| run.series.len() > 1);
    Section::new(
        "Over time",
        "The hit ratio after the warm-up; intervals with few requests are joined. Marks above the \
         plot show churn, taller for more.",
        of_points(results, long, MAX_LINES).into_iter().map(case),
    )
}

fn length(series: &[Interval]) -> f64 {
    match series {
        [first, second, ..] => second.start_s - first.start_s,
        _ => 0.0,
    }
}

/// Each interval with the time of its middle.
fn middles(series: &[Interval]) -> impl Iterator<Item = (f64, &Interval)> {
    series
        .iter()
        .map(|it| (it.start_s + length(series) / 2.0, it))
}

/// The mean time and the hit ratio of each stretch of intervals that has enough requests.
fn pooled_hit_ratios(series: &[Interval]) -> Vec<(f64, f64)> {
    let mut left: u64 = series.iter().map(|it| it.requests).sum();
    let enough = (left / MIN_POOLS).clamp(1, POOLED_REQUESTS);
    let mut points = Vec::new();
    let (mut requests, mut hits, mut times) = (0, 0, 0.0);
    for (middle, interval) in middles(series) {
        requests += interval.requests;
        hits += interval.hits;
        times += middle * interval.requests as f64;
        left -= interval.requests;
        // What is too little for a stretch of its own joins the last.
        if requests >= enough && (left >= enough || left == 0) {
            points.push((times / requests as f64, hits as f64 / requests as f64));
            (requests, hits, times) = (0, 0, 0.0);
        }
    }
    points
}

/// `seconds` is the unit of the time axis.
fn churn(run: &Measures, seconds: f64) -> Vec<Events> {
    let kind = |name, fill, count: fn(&Interval) -> u64| {
        let counts = middles(&run.series).map(|(at, it)| (at / seconds, count(it)));
        Events {
            name,
            style: Style::fill(fill),
            counts: counts.filter(|(_, count)| *count > 0).collect(),
        }
    };
    let mut kinds = vec![
        kind("joins", 2, |it| it.joins),
        kind("leaves", 1, |it| it.leaves),
        kind("crashes", 5, |it| it.crashes),
    ];
    kinds.retain(|kind| !kind.counts.is_empty());
    kinds
}

fn live_peers(run: &Measures, x: Axis, seconds: f64) -> Chart {
    let end = |it: &Interval| (it.start_s + length(&run.series)) / seconds;
    let points = run.series.iter().map(|it| (end(it), it.live_peers.into()));
    let y = Axis::new("Live peers", Unit::Count).with_zero();
    let lines = Lines::new(x, y, vec![Series::exact("", Style::line(0), points)]);
    Chart::lines("live-peers", "Live peers over time", lines)
}

pub(super) fn ring(results: &Results) -> Option<Section> {
    let picture = |point: &Point| first_run(results, point)?.ring.as_ref();
    // Most of a sweep shares a few rings.
    let mut distinct: Vec<&Point> = Vec::new();
    for point in results.points.iter().filter(|it| picture(it).is_some()) {
        let same = |other: &&Point| picture(other) == picture(point);
        if point.setup.peers > 1 && !distinct.iter().any(same) {
            distinct.push(point);
        }
    }
    let named = Dimension::all_but(results, &[Dimension::Policy, Dimension::Capacity]);
    let (telling, _) = varying_and_fixed(&named, &distinct);
    let cases = distinct.iter().filter_map(|point| {
        let ring = Body::Ring(picture(point)?.clone());
        let heading = Heading {
            label: describe(&point.setup, &telling),
            subtitle: describe(&point.setup, &named),
            interest: point.setup.peers.into(),
        };
        let charts = vec![Chart::new("ring", "The ring and a sample lookup", ring)];
        Some(Case { heading, charts })
    });
    Section::new(
        "The ring",
        "The ring at the start. A node owns the keys from its predecessor up to its own \
         position, where its peer's number stands.",
        cases,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thin_intervals_are_joined_and_no_request_is_left_out() {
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
