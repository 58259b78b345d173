//! What cooperation and the classifier each add to a base policy.

use super::Section;
use super::cases::{Facet, divide, means_note};
use crate::experiment::{Estimate, Gain, Metric, Results, Steps};
use crate::report::draw::{Axis, Bars, Chart, Layer, Style};
use crate::report::unit::Unit;

/// Each has five bars, so fewer fit than in other charts.
const MAX_ROWS: usize = 8;

type Difference = fn(&Steps) -> Option<Estimate>;

const DIFFERENCES: [(&str, Difference); 5] = [
    ("classifier alone", |it| Some(it.classifier_gain)),
    ("cooperation alone", |it| Some(it.cooperation_gain)),
    ("both", |it| Some(it.total_gain)),
    ("classifier on top of cooperation", |it| {
        Some(it.classifier_gain_in_ring)
    }),
    ("one central cache", |it| it.central_gain),
];

pub(super) fn section(results: &Results) -> Option<Section> {
    let case = |mut facet: Facet<Gain>| {
        let charts = Metric::ALL.map(|metric| chart(&facet, metric));
        facet.heading.subtitle += &means_note(facet.items.iter().map(|gain| gain.seeds));
        facet.with(charts)
    };
    let gains: Vec<_> = results.gains.iter().collect();
    Section::new(
        "Where the gain comes from",
        "Gains are over the base policy with each peer alone. \"Both\" is \"cooperation alone\" \
         plus \"classifier on top of cooperation\". The central cache runs the base policy with \
         the same total capacity, and is no upper bound.",
        divide(results, &gains, None, MAX_ROWS)
            .into_iter()
            .map(case),
    )
}

fn chart(facet: &Facet<Gain>, metric: Metric) -> Chart {
    let (name, noun) = match metric {
        Metric::HitRatio => ("gain-hit-ratio", "hit ratio"),
        Metric::ByteHitRatio => ("gain-byte-hit-ratio", "byte hit ratio"),
    };
    let row = |gain: &&Gain| {
        let base = Unit::Percent.show(gain.steps(metric).base.mean);
        format!("{} (base {base})", facet.name(gain))
    };
    let styles = [0, 1, 2, 4]
        .map(Style::fill)
        .into_iter()
        .chain([Style::REST]);
    let layer = |((name, difference), style): ((&str, Difference), Style)| {
        let gains = facet.items.iter();
        Layer::new(
            name,
            style,
            gains.map(|gain| difference(gain.steps(metric))),
        )
    };
    let bars = Bars::grouped(
        Axis::new(format!("Gain in {noun}"), Unit::Points),
        facet.items.iter().map(row).collect(),
        DIFFERENCES.into_iter().zip(styles).map(layer).collect(),
    );
    Chart::bars(
        name,
        format!("Gain in {noun} over the base policy alone"),
        bars,
    )
}
