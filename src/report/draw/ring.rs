//! Draws a Chord ring: the key range of each node, and the path of one lookup.

use std::f64::consts::TAU;

use svg::node::element::{Circle, Group, Path};

use super::canvas::{
    Canvas, FAINT_TEXT_COLOUR, LINE_HEIGHT, SvgKind, TEXT_COLOUR, anchored, polyline, round_pixel,
    stroke, text, text_width,
};
use super::legend::{self, Swatch};
use super::style::Style;
use crate::base::text::{pluralize, with_commas};
use crate::experiment::{RingNode, RingSnapshot};
use crate::report::unit::Unit;

const RADIUS: f64 = 140.0;
const RING_WIDTH: f64 = 12.0;
const CENTRE: (f64, f64) = (190.0, 180.0);
const ARC_COLOURS: [&str; 3] = ["#0072b2", "#9ccfee", "#56a0d0"];
const LOOKUP_RADIUS: f64 = RADIUS - RING_WIDTH / 2.0 - 3.0;
const LABEL_RADIUS: f64 = RADIUS + RING_WIDTH / 2.0 + 13.0;
const RANGES_SERIES: &str = "key ranges, by peer";
const LOOKUP_SERIES: &str = "a sample lookup";

/// Converts a position on the ring, from 0 to 1, to pixels. Positions run clockwise from the top.
fn to_pixels(position: f64, radius: f64) -> (f64, f64) {
    let (sine, cosine) = libm::sincos(position * TAU);
    (CENTRE.0 + radius * sine, CENTRE.1 - radius * cosine)
}

pub(super) fn draw(ring: &RingSnapshot, canvas: &mut Canvas) {
    let kind = canvas.kind;
    canvas.add(key_ranges(ring, kind).add(peer_labels(ring)));
    let mut entries = vec![(RANGES_SERIES, Swatch::Area(Style::line(0)))];
    if !ring.path.is_empty() {
        canvas.add(lookup_path(ring, kind));
        entries.push((LOOKUP_SERIES, Swatch::Area(Style::line(1))));
    }
    let left = 2.0 * CENTRE.0;
    let mut y = legend::draw(canvas, entries, (left, 0.0), 0.0) + LINE_HEIGHT;
    let mut group = Group::new().set("fill", FAINT_TEXT_COLOUR);
    for line in notes(ring) {
        group = group.add(text(left, y, &line));
        canvas.grow_to(left + text_width(&line), y);
        y += LINE_HEIGHT;
    }
    canvas.add(group);
    canvas.grow_to(left, CENTRE.1 + LABEL_RADIUS + 8.0);
}

/// Whether the snapshot has every node. A large ring is sampled.
fn has_all_nodes(ring: &RingSnapshot) -> bool {
    ring.nodes.len() == ring.node_count as usize
}

/// Draws an arc for each node, from its predecessor to the node.
fn key_ranges(ring: &RingSnapshot, kind: SvgKind) -> Group {
    let nodes = &ring.nodes;
    let mut group = Group::new()
        .set("fill", "none")
        .set("stroke-width", RING_WIDTH);
    for (index, node) in nodes.iter().enumerate() {
        let from = match index {
            0 => nodes[nodes.len() - 1].position - 1.0,
            _ => nodes[index - 1].position,
        };
        // The arc is drawn in two halves, because one SVG arc cannot be a full circle.
        let mut arc = polyline([to_pixels(from, RADIUS)]);
        for position in [(from + node.position) / 2.0, node.position] {
            let (x, y) = to_pixels(position, RADIUS);
            arc += &format!(
                "A{RADIUS} {RADIUS} 0 0 1 {} {}",
                round_pixel(x),
                round_pixel(y)
            );
        }
        // Two colours alternate. With an odd number of nodes the last arc would have the same
        // colour as the first, which it touches, so it gets a third.
        let needs_third_colour = index > 0 && index + 1 == nodes.len() && index % 2 == 0;
        let colour = ARC_COLOURS[if needs_third_colour { 2 } else { index % 2 }];
        let keys = Unit::Percent.format(node.position - from);
        let owned = match has_all_nodes(ring) {
            true => format!("this node owns {keys} of the keys"),
            false => format!("the nodes up to this one own {keys} of the keys"),
        };
        let arc = Path::new().set("d", arc).set("stroke", colour);
        group = group.add(kind.with_tooltip(arc, &[&format!("peer {}", node.peer), &owned]));
    }
    kind.series_group(RANGES_SERIES).add(group)
}

/// Labels the nodes with their peer numbers, where there is room. The lookup's nodes come first.
fn peer_labels(ring: &RingSnapshot) -> Group {
    // These are the x, y and half width of each label so far.
    let mut placed: Vec<(f64, f64, f64)> = Vec::new();
    let mut group = anchored("middle").set("font-size", 10.5);
    for (index, node) in ring.path.iter().rev().chain(&ring.nodes).enumerate() {
        let label = node.peer.to_string();
        let half_width = text_width(&label) / 2.0;
        let (x, y) = to_pixels(node.position, LABEL_RADIUS + (half_width - 7.0).max(0.0));
        let overlaps = placed.iter().any(|(other_x, other_y, other_half_width)| {
            (other_x - x).abs() < other_half_width + half_width && (other_y - y).abs() < 11.0
        });
        if !overlaps {
            placed.push((x, y, half_width + 1.0));
            let label = text(x, y, &label);
            group = group.add(match index < ring.path.len() {
                true => label.set("font-weight", "bold"),
                false => label.set("fill", FAINT_TEXT_COLOUR),
            });
        }
    }
    group
}

/// Draws the hops of the lookup as arrows, with a dot at the requester and a mark at the key.
fn lookup_path(ring: &RingSnapshot, kind: SvgKind) -> Group {
    let colour = Style::line(1).colour;
    let mut group = kind.series_group(LOOKUP_SERIES).set("fill", colour);
    let end = |node: &RingNode| to_pixels(node.position, LOOKUP_RADIUS);
    for (hop, pair) in ring.path.windows(2).enumerate() {
        let (from, to) = (end(&pair[0]), end(&pair[1]));
        // The arrow bends towards the centre, so that a short hop does not lie on the ring.
        let inwards = |middle: f64, centre: f64| middle + 0.4 * (centre - middle);
        let control = (
            inwards((from.0 + to.0) / 2.0, CENTRE.0),
            inwards((from.1 + to.1) / 2.0, CENTRE.1),
        );
        let curve = format!(
            "Q{} {} {} {}",
            round_pixel(control.0),
            round_pixel(control.1),
            round_pixel(to.0),
            round_pixel(to.1)
        );
        let curve = stroke(polyline([from]) + &curve, colour).set("stroke-width", 1.8);
        let step = format!("from peer {} to peer {}", pair[0].peer, pair[1].peer);
        group = group
            .add(kind.with_tooltip(curve, &[&format!("hop {}", hop + 1), &step]))
            .add(arrowhead(control, to));
    }
    let (x, y) = end(&ring.path[0]);
    let requester = Circle::new()
        .set("cx", round_pixel(x))
        .set("cy", round_pixel(y))
        .set("r", 4);
    let key = [-1.0, 1.0].map(|side| to_pixels(ring.key, RADIUS + side * (RING_WIDTH / 2.0 + 3.0)));
    let key = stroke(polyline(key), TEXT_COLOUR).set("stroke-width", 2.5);
    group
        .add(requester)
        .add(kind.with_tooltip(key, &["the key"]))
}

fn arrowhead(from: (f64, f64), to: (f64, f64)) -> Path {
    let heading = libm::atan2(to.1 - from.1, to.0 - from.0);
    let corner = |turn: f64| {
        let (sine, cosine) = libm::sincos(heading + turn);
        (to.0 - 9.0 * cosine, to.1 - 9.0 * sine)
    };
    Path::new().set("d", polyline([to, corner(0.4), corner(-0.4)]) + "z")
}

/// Returns the lines of text that explain the picture.
fn notes(ring: &RingSnapshot) -> Vec<String> {
    let mut lines = vec![pluralize(ring.node_count.into(), "node")];
    if !has_all_nodes(ring) {
        lines[0] += &format!(", {} of them drawn", with_commas(ring.nodes.len() as u64));
    }
    lines.push("Keys run clockwise from the top.".into());
    let Some((requester, hops)) = ring.path.split_first() else {
        return lines;
    };
    lines.push(String::new());
    lines.push(format!(
        "Peer {} seeks the key (black mark):",
        requester.peer
    ));
    for (hop, node) in hops.iter().enumerate() {
        let role = if hop + 1 == hops.len() {
            ", the owner"
        } else {
            ""
        };
        lines.push(format!("hop {}: peer {}{role}", hop + 1, node.peer));
    }
    if hops.is_empty() {
        lines.push("it is the owner itself".into());
    }
    lines
}
