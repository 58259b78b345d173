//! Bars of latency and of control messages.

use indexmap::IndexSet;

use super::facets::{Facet, MAX_BAR_ROWS, divide_points};
use super::section::Section;
use crate::base::statistics::ratio;
use crate::experiment::{Latency, Results, SweepPoint, Traffic};
use crate::report::dimension::all_equal;
use crate::report::draw::{Axis, BarChart, BarSeries, Chart, Plot, Style};
use crate::report::measures::{MEAN_LATENCY, NO_CACHE_LATENCY};
use crate::report::unit::Unit;

pub(super) fn latency_section(results: &Results) -> Option<Section> {
    let has_latency = |point: &SweepPoint| {
        let mut runs = point.own_runs(&results.runs);
        runs.any(|run| run.measures.latency.is_some())
    };
    // A row of percentiles has three bars, so fewer rows fit.
    let cases = divide_points(results, has_latency, MAX_BAR_ROWS / 2).map(|facet| {
        let charts = [mean_latency(&facet), latency_percentiles(&facet)];
        facet.with_means_note().into_case(charts)
    });
    Section::new(
        "Latency",
        "The time from a request to its last byte.",
        cases,
    )
}

/// Charts the mean latency beside the latency without a cache. The latter gets one row if it is the
/// same for all points, and otherwise a second bar in every row.
fn mean_latency(facet: &Facet<SweepPoint>) -> Chart {
    let mut row_names = facet.names();
    let mut means = facet.means(MEAN_LATENCY.value);
    let without_cache = facet.means(NO_CACHE_LATENCY.value);
    let series = if all_equal(&without_cache) {
        row_names.push("no cache".into());
        means.push(without_cache[0]);
        vec![BarSeries::new("", Style::fill(0), means)]
    } else {
        vec![
            BarSeries::new("mean", Style::fill(0), means),
            BarSeries::new("with no cache", Style::MUTED, without_cache),
        ]
    };
    let bars = BarChart::grouped(Axis::new("Latency", Unit::Milliseconds), row_names, series);
    Chart::new("latency-mean", "Mean latency", Plot::Bars(bars))
}

fn latency_percentiles(facet: &Facet<SweepPoint>) -> Chart {
    let series = |name, style, percentile: fn(Latency) -> f64| {
        let values = facet.means(|run| run.measures.latency.map(percentile));
        BarSeries::new(name, style, values)
    };
    let series = vec![
        series("median", Style::fill(2), |latency| latency.p50_ms),
        series("95th percentile", Style::fill(1), |latency| latency.p95_ms),
        series("99th percentile", Style::fill(3), |latency| latency.p99_ms),
    ];
    let axis = Axis::new("Latency", Unit::Milliseconds);
    let bars = BarChart::grouped(axis, facet.names(), series);
    Chart::new(
        "latency-percentiles",
        "Percentiles of latency",
        Plot::Bars(bars),
    )
}

pub(super) fn messages_section(results: &Results) -> Option<Section> {
    // The kinds come from the whole sweep, so that each has the same colour in every case.
    let traffic = results.runs.iter().flat_map(|run| &run.measures.traffic);
    let kinds: IndexSet<&str> = traffic.map(|traffic| &*traffic.kind).collect();
    let has_messages = |point: &SweepPoint| {
        let mut runs = point.own_runs(&results.runs);
        runs.any(|run| run.measures.messages > 0)
    };
    let cases = divide_points(results, has_messages, MAX_BAR_ROWS).map(|facet| {
        let chart = |name, title, amount| {
            let series = traffic_per_request(&facet, &kinds, amount);
            let bars = BarChart::stacked(Axis::new(title, Unit::Plain), facet.names(), series);
            Chart::new(name, format!("{title}, by kind"), Plot::Bars(bars))
        };
        let charts = [
            chart("messages", "Messages per request", |traffic| {
                traffic.messages
            }),
            chart("message-bytes", "Control bytes per request", |traffic| {
                traffic.bytes
            }),
        ];
        facet.with_means_note().into_case(charts)
    });
    Section::new(
        "Messages",
        "A question and its answer are two messages. The objects' own bytes are not counted.",
        cases,
    )
}

/// Returns a series for each kind of message, with its `amount` per request.
fn traffic_per_request(
    facet: &Facet<SweepPoint>,
    kinds: &IndexSet<&str>,
    amount: fn(&Traffic) -> u64,
) -> Vec<BarSeries> {
    let series = kinds.iter().enumerate().map(|(index, &kind)| {
        let rates = facet.means(|run| {
            let traffic = run.measures.traffic.iter();
            let total = traffic
                .filter(|traffic| traffic.kind == kind)
                .map(amount)
                .sum();
            ratio(total, run.measures.requests)
        });
        BarSeries::new(kind, Style::fill(index), rates)
    });
    series.collect()
}
