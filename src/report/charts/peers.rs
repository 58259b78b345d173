//! The load on each peer, and the picture of the Chord ring. Both show the first seed.

use super::facets::{MAX_LINES, divide_points, first_seed};
use super::section::{CaseHeading, ChartCase, Section};
use super::styles::LineStyles;
use crate::experiment::{PeerLoad, Results, SweepPoint};
use crate::report::dimension::{Dimension, describe, varying};
use crate::report::draw::{Axis, Chart, LineChart, Plot};
use crate::report::unit::Unit;

pub(super) fn load_section(results: &Results) -> Option<Section> {
    let styles = LineStyles::new(results);
    let has_several_peers =
        |point: &SweepPoint| first_seed(results, point).is_some_and(|run| run.load.peers.len() > 1);
    let coordinates = |peer: &PeerLoad| (f64::from(peer.rank) + 1.0, peer.served as f64);
    let cases = divide_points(results, has_several_peers, MAX_LINES).map(|facet| {
        let lines = LineChart::new(
            Axis::new("Peer, from busiest to idlest", Unit::Count),
            Axis::new("Hits served", Unit::Count).with_zero(),
            facet.first_seed_lines(&styles, |run| {
                run.load.peers.iter().map(coordinates).collect()
            }),
        );
        let chart = Chart::new("load", "Load per peer", Plot::Lines(lines));
        facet.with_first_seed_note().into_case([chart])
    });
    Section::new(
        "Load per peer",
        "The hits that each peer served from its cache, to its own clients and to other peers. \
         A level line is an even load.",
        cases,
    )
}

pub(super) fn ring_section(results: &Results) -> Option<Section> {
    // Many setups have the same ring, so each distinct ring is drawn once, for its first point.
    let (mut points, mut rings) = (Vec::new(), Vec::new());
    for point in results.points.iter().filter(|point| point.setup.peers > 1) {
        if let Some(ring) = first_seed(results, point).and_then(|run| run.ring.as_ref())
            && !rings.contains(&ring)
        {
            points.push(point);
            rings.push(ring);
        }
    }
    let in_subtitle = Dimension::all_except(results, &[Dimension::Policy, Dimension::Capacity]);
    let in_label = varying(&in_subtitle, &points);
    let cases = points.iter().zip(rings).map(|(point, ring)| {
        let heading = CaseHeading {
            label: describe(&point.setup, &in_label),
            subtitle: describe(&point.setup, &in_subtitle),
            priority: point.setup.peers.into(),
        };
        let plot = Plot::Ring(ring.clone());
        let charts = vec![Chart::new("ring", "The ring and a sample lookup", plot)];
        ChartCase { heading, charts }
    });
    Section::new(
        "The ring",
        "The ring at the start. A node owns the keys from its predecessor up to its own \
         position, where its peer's number stands.",
        cases,
    )
}
