//! What caching and cooperation cost in time and in messages.

use indexmap::IndexSet;

use super::Section;
use super::cases::{Facet, MAX_ROWS, of_points};
use crate::experiment::{Latency, Point, Results, RunResult, Traffic};
use crate::report::draw::{Axis, Bars, Chart, Layer, Style};
use crate::report::tables::runs::{LATENCY, NO_CACHE_LATENCY};
use crate::report::unit::{Unit, share};

type Statistic = (&'static str, Style, fn(Latency) -> f64);

/// Whether any seed of the point has what `has` looks for.
fn any_run(results: &Results, point: &Point, has: fn(&RunResult) -> bool) -> bool {
    point.own_runs(&results.runs).any(has)
}

pub(super) fn latency(results: &Results) -> Option<Section> {
    let quantiles: [Statistic; 3] = [
        ("median", Style::fill(2), |it| it.p50_ms),
        ("95th percentile", Style::fill(1), |it| it.p95_ms),
        ("99th percentile", Style::fill(3), |it| it.p99_ms),
    ];
    let case = |facet: Facet<Point>| {
        let layer = |&(name, style, statistic): &Statistic| {
            let value = |run: &RunResult| run.measures.latency.map(statistic);
            let points = facet.items.iter();
            Layer::new(
                name,
                style,
                points.map(|it| it.estimate(&results.runs, value)),
            )
        };
        let axis = Axis::new("Latency", Unit::Milliseconds);
        let quantiles = quantiles.iter().map(layer).collect();
        let quantiles = Bars::grouped(axis.clone(), facet.names(), quantiles);
        let charts = [
            Chart::bars("latency-mean", "Mean latency", means(results, &facet, axis)),
            Chart::bars("latency-percentiles", "Percentiles of latency", quantiles),
        ];
        facet.of_means().with(charts)
    };
    let timed = |point: &Point| any_run(results, point, |run| run.measures.latency.is_some());
    Section::new(
        "Latency",
        "The time from a request to its last byte.",
        of_points(results, timed, MAX_ROWS / 2)
            .into_iter()
            .map(case),
    )
}

/// With the latency of having no cache: once where the runs agree on it, else beside each.
fn means(results: &Results, facet: &Facet<Point>, axis: Axis) -> Bars {
    let [mut means, without] = [LATENCY, NO_CACHE_LATENCY].map(|shown| {
        let points = facet.items.iter();
        points
            .map(|it| it.estimate(&results.runs, shown.value))
            .collect::<Vec<_>>()
    });
    let mut rows = facet.names();
    let layers = if without.iter().all(|it| *it == without[0]) {
        rows.push("no cache".into());
        means.push(without[0]);
        vec![Layer::new("", Style::fill(0), means)]
    } else {
        vec![
            Layer::new("mean", Style::fill(0), means),
            Layer::new("with no cache", Style::REST, without),
        ]
    };
    Bars::grouped(axis, rows, layers)
}

pub(super) fn messages(results: &Results) -> Option<Section> {
    let traffic = results.runs.iter().flat_map(|run| &run.measures.traffic);
    let kinds: IndexSet<&str> = traffic.map(|traffic| &*traffic.kind).collect();
    let case = |facet: Facet<Point>| {
        let chart = |name: &str, title: &str, amount: fn(&Traffic) -> u64| {
            let layer = |(index, kind): (usize, &&str)| {
                let rate = |run: &RunResult| {
                    let traffic = run.measures.traffic.iter().filter(|it| it.kind == *kind);
                    share(traffic.map(amount).sum(), run.measures.requests)
                };
                let rates = facet
                    .items
                    .iter()
                    .map(|it| it.estimate(&results.runs, rate));
                Layer::new(*kind, Style::fill(index), rates)
            };
            let layers = kinds.iter().enumerate().map(layer).collect();
            let bars = Bars::stacked(Axis::new(title, Unit::Plain), facet.names(), layers);
            Chart::bars(name, format!("{title}, by kind"), bars)
        };
        let charts = [
            chart("messages", "Messages per request", |it| it.messages),
            chart("message-bytes", "Control bytes per request", |it| it.bytes),
        ];
        facet.of_means().with(charts)
    };
    let talks = |point: &Point| any_run(results, point, |run| run.measures.messages > 0);
    Section::new(
        "Messages",
        "A question and its answer are two messages. The objects' own bytes are not counted.",
        of_points(results, talks, MAX_ROWS).into_iter().map(case),
    )
}
