//! Where requests and bytes were served from.

use super::Section;
use super::cases::{Facet, MAX_ROWS, of_points};
use crate::experiment::{Measures, Point, Results};
use crate::report::draw::{Axis, Bars, Chart, Layer, Style};
use crate::report::unit::{Unit, share};

/// The local, peer, delayed and origin parts of a whole.
type Parts = fn(&Measures) -> [u64; 4];

const REQUESTS: Parts = |it| {
    [
        it.local_hits,
        it.peer_hits,
        it.delayed_hits,
        it.origin_fetches,
    ]
};
const BYTES: Parts = |it| {
    [
        it.local_bytes,
        it.peer_bytes,
        it.delayed_bytes,
        it.origin_bytes,
    ]
};

pub(super) fn section(results: &Results) -> Option<Section> {
    let case = |facet: Facet<Point>| {
        let charts = [("requests", REQUESTS), ("bytes", BYTES)]
            .map(|(noun, parts)| chart(results, &facet, noun, parts));
        facet.of_means().with(charts)
    };
    Section::new(
        "Local, peer and origin",
        "Local and peer hits together are the hit ratio. A delayed hit waited for a transfer that \
         was under way.",
        of_points(results, |_| true, MAX_ROWS).into_iter().map(case),
    )
}

fn chart(results: &Results, facet: &Facet<Point>, noun: &str, parts: Parts) -> Chart {
    let sources = [
        ("local hit", Style::fill(0)),
        ("peer hit", Style::fill(1)),
        ("delayed hit", Style::fill(2)),
        ("origin", Style::REST),
    ];
    let layer = |(part, (name, style)): (usize, (&str, Style))| {
        let shares = facet.items.iter().map(|point| {
            point.estimate(&results.runs, |run| {
                let parts = parts(&run.measures);
                share(parts[part], parts.iter().sum())
            })
        });
        Layer::new(name, style, shares)
    };
    let bars = Bars::stacked(
        Axis::new(format!("Share of {noun}"), Unit::Percent),
        facet.names(),
        sources.into_iter().enumerate().map(layer).collect(),
    );
    Chart::bars(
        format!("split-{noun}"),
        format!("Where {noun} were served from"),
        bars,
    )
}
