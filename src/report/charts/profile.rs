//! Charts of each trace's profile: popularity, request rate, object sizes and object types.

use super::section::{CaseHeading, ChartCase, Section};
use super::timeline::TimeAxisUnit;
use crate::Bytes;
use crate::base::statistics::ratio;
use crate::experiment::{Estimate, Results, TraceDetail, with_settings};
use crate::report::draw::{Axis, BarChart, BarSeries, Chart, LineChart, LineSeries, Plot, Style};
use crate::report::tables::traces::{name_with_seed, seed_groups};
use crate::report::unit::Unit;
use crate::trace::Profile;

/// Returns a section with a case for each trace. A generated trace is shown for its first seed.
pub(super) fn section(results: &Results, details: &[TraceDetail]) -> Option<Section> {
    let traces = seed_groups(results);
    let cases = traces.iter().filter_map(|indices| {
        let trace = &results.traces[indices[0]];
        let profile = &details.get(indices[0])?.profile;
        let label = if traces.len() > 1 {
            with_settings(&trace.name, &trace.settings)
        } else {
            String::new()
        };
        Some(ChartCase {
            heading: CaseHeading {
                label,
                subtitle: format!("{}; warm-up included", name_with_seed(trace)),
                priority: 0,
            },
            charts: vec![
                popularity(profile),
                request_rate(profile),
                object_sizes(profile),
                object_types(profile),
            ],
        })
    });
    Section::new(
        "The trace",
        "The requests that were kept. Popularity that follows Zipf's law is a straight line.",
        cases,
    )
}

fn popularity(profile: &Profile) -> Chart {
    let points = profile.popularity.iter();
    let points = points.map(|&(rank, requests)| (rank as f64, requests as f64));
    let lines = LineChart::new(
        Axis::new("Object's rank", Unit::Count).logarithmic(),
        Axis::new("Requests", Unit::Count).logarithmic().with_zero(),
        vec![LineSeries::exact("", Style::line(0), points)],
    );
    Chart::new("trace-popularity", "Popularity", Plot::Lines(lines))
}

fn request_rate(profile: &Profile) -> Chart {
    let bins = &profile.requests_over_time;
    let unit = TimeAxisUnit::for_duration(profile.span_seconds.unwrap_or(0.0));
    let mut series = Vec::new();
    if let [(first_start, _), (second_start, _), ..] = bins[..]
        && second_start > first_start
    {
        let bin_seconds = second_start - first_start;
        let points = bins.iter().map(|&(start, requests)| {
            let midpoint = start + bin_seconds / 2.0;
            (unit.convert(midpoint), requests as f64 / bin_seconds)
        });
        series.push(LineSeries::exact("", Style::line(0), points));
    }
    let y_axis = Axis::new("Requests per second", Unit::Fraction).with_zero();
    let lines = LineChart::new(unit.axis(), y_axis, series);
    Chart::new("trace-requests", "Requests over time", Plot::Lines(lines))
}

fn object_sizes(profile: &Profile) -> Chart {
    let bins = || profile.size_histogram.iter().copied();
    let names = bins().map(|(min_size, _)| format!("from {}", Bytes(min_size).human_readable()));
    let counts = bins().map(|(_, objects)| Some(Estimate::exact(objects as f64)));
    let bars = BarChart::grouped(
        Axis::new("Objects", Unit::Count),
        names.collect(),
        vec![BarSeries::new("", Style::fill(0), counts)],
    );
    Chart::new("trace-sizes", "Object sizes", Plot::Bars(bars))
}

fn object_types(profile: &Profile) -> Chart {
    let rows = || profile.types.iter();
    let shares = |name, colour, counts: Vec<u64>| {
        let total = counts.iter().sum();
        let share = |count| ratio(count, total).map(Estimate::exact);
        BarSeries::new(name, Style::fill(colour), counts.into_iter().map(share))
    };
    let bars = BarChart::grouped(
        Axis::new("Share", Unit::Percent),
        rows().map(|row| row.name.to_string()).collect(),
        vec![
            shares("objects", 0, rows().map(|row| row.objects).collect()),
            shares("requests", 1, rows().map(|row| row.requests).collect()),
            shares("bytes", 2, rows().map(|row| row.bytes).collect()),
        ],
    );
    Chart::new("trace-types", "Types of object", Plot::Bars(bars))
}
