//! Stacked bars of where requests and bytes were served from.

use super::facets::{Facet, MAX_BAR_ROWS, divide_points};
use super::section::Section;
use crate::base::statistics::ratio;
use crate::experiment::{Measures, Results, SweepPoint};
use crate::report::draw::{Axis, BarChart, BarSeries, Chart, Plot, Style};
use crate::report::unit::Unit;

pub(super) fn section(results: &Results) -> Option<Section> {
    let cases = divide_points(results, |_| true, MAX_BAR_ROWS).map(|facet| {
        let requests = chart(&facet, "requests", |run| {
            [
                run.local_hits,
                run.peer_hits,
                run.delayed_hits,
                run.origin_fetches,
            ]
        });
        let bytes = chart(&facet, "bytes", |run| {
            [
                run.local_bytes,
                run.peer_bytes,
                run.delayed_bytes,
                run.origin_bytes,
            ]
        });
        facet.with_means_note().into_case([requests, bytes])
    });
    Section::new(
        "Local, peer and origin",
        "Local and peer hits together are the hit ratio. A delayed hit waited for a transfer that \
         was under way.",
        cases,
    )
}

/// `amounts` returns a run's local, peer, delayed and origin amounts, in that order.
fn chart(facet: &Facet<SweepPoint>, noun: &str, amounts: fn(&Measures) -> [u64; 4]) -> Chart {
    let sources = [
        ("local hit", Style::fill(0)),
        ("peer hit", Style::fill(1)),
        ("delayed hit", Style::fill(2)),
        ("origin", Style::MUTED),
    ];
    let series = sources
        .into_iter()
        .enumerate()
        .map(|(index, (name, style))| {
            let shares = facet.means(|run| {
                let amounts = amounts(&run.measures);
                ratio(amounts[index], amounts.iter().sum())
            });
            BarSeries::new(name, style, shares)
        });
    let axis = Axis::new(format!("Share of {noun}"), Unit::Percent);
    let bars = BarChart::stacked(axis, facet.names(), series.collect());
    let title = format!("Where {noun} were served from");
    Chart::new(format!("split-{noun}"), title, Plot::Bars(bars))
}
