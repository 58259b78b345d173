//! Bars of what cooperation and the classifier each add to a base policy.

use super::facets::{Facet, divide, means_note};
use super::section::Section;
use crate::experiment::{Estimate, Gain, GainBreakdown, Metric, Results};
use crate::report::draw::{Axis, BarChart, BarSeries, Chart, Plot, Style};
use crate::report::unit::Unit;

/// Each row has five bars, so fewer rows fit than in other bar charts.
const MAX_GAIN_BAR_ROWS: usize = 8;

pub(super) fn section(results: &Results) -> Option<Section> {
    let gains: Vec<_> = results.gains.iter().collect();
    let facets = divide(results, &gains, None, MAX_GAIN_BAR_ROWS);
    let cases = facets.into_iter().map(|mut facet| {
        let charts = Metric::ALL.map(|metric| chart(&facet, metric));
        facet.heading.subtitle += &means_note(facet.items.iter().map(|gain| gain.seeds));
        facet.into_case(charts)
    });
    Section::new(
        "Where the gain comes from",
        "Gains are over the base policy with each peer alone. \"Both\" is \"cooperation alone\" \
         plus \"classifier on top of cooperation\". The central cache runs the base policy with \
         the same total capacity, and is no upper bound.",
        cases,
    )
}

fn chart(facet: &Facet<Gain>, metric: Metric) -> Chart {
    let (name, noun) = match metric {
        Metric::HitRatio => ("gain-hit-ratio", "hit ratio"),
        Metric::ByteHitRatio => ("gain-byte-hit-ratio", "byte hit ratio"),
    };
    let row_names = facet.items.iter().map(|gain| {
        let base = Unit::Percent.format(gain.breakdown(metric).base.mean);
        format!("{} (base {base})", facet.name(gain))
    });
    let series = |name, style, difference: fn(&GainBreakdown) -> Option<Estimate>| {
        let values = facet
            .items
            .iter()
            .map(|gain| difference(gain.breakdown(metric)));
        BarSeries::new(name, style, values)
    };
    let series = vec![
        series("classifier alone", Style::fill(0), |breakdown| {
            Some(breakdown.classifier_gain)
        }),
        series("cooperation alone", Style::fill(1), |breakdown| {
            Some(breakdown.cooperation_gain)
        }),
        series("both", Style::fill(2), |breakdown| {
            Some(breakdown.total_gain)
        }),
        series(
            "classifier on top of cooperation",
            Style::fill(4),
            |breakdown| Some(breakdown.classifier_gain_in_ring),
        ),
        series("one central cache", Style::MUTED, |breakdown| {
            breakdown.central_gain
        }),
    ];
    let axis = Axis::new(format!("Gain in {noun}"), Unit::Points);
    let bars = BarChart::grouped(axis, row_names.collect(), series);
    let title = format!("Gain in {noun} over the base policy alone");
    Chart::new(name, title, Plot::Bars(bars))
}
