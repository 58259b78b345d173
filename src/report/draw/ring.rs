//! A ring of nodes with their key ranges, and one lookup across it.

use std::f64::consts::TAU;

use svg::node::element::{Circle, Group, Path};

use super::canvas::{
    Canvas, FAINT_INK, INK, LINE_HEIGHT, Medium, anchored, px, stroke, text, text_width, through,
};
use super::legend::{self, Swatch};
use super::style::Style;
use crate::base::text::{counted, grouped};
use crate::experiment::{RingNode, RingSnapshot};
use crate::report::unit::Unit;

const RADIUS: f64 = 140.0;
const BAND: f64 = 12.0;
const CENTRE: (f64, f64) = (190.0, 180.0);
const SHADES: [&str; 3] = ["#0072b2", "#9ccfee", "#56a0d0"];
const LOOKUP_RADIUS: f64 = RADIUS - BAND / 2.0 - 3.0;
const LABEL_RADIUS: f64 = RADIUS + BAND / 2.0 + 13.0;
const RANGES: &str = "key ranges, by peer";
const LOOKUP: &str = "a sample lookup";

/// Position 0 is at the top, and positions run clockwise.
fn place(position: f64, radius: f64) -> (f64, f64) {
    let (sine, cosine) = libm::sincos(position * TAU);
    (CENTRE.0 + radius * sine, CENTRE.1 - radius * cosine)
}

pub(super) fn draw(ring: &RingSnapshot, canvas: &mut Canvas) {
    let medium = canvas.medium;
    canvas.add(ranges(ring, medium).add(peer_numbers(ring)));
    let mut entries = vec![(RANGES, Swatch::Area(Style::line(0)))];
    if !ring.path.is_empty() {
        canvas.add(lookup(ring, medium));
        entries.push((LOOKUP, Swatch::Area(Style::line(1))));
    }
    let left = 2.0 * CENTRE.0;
    let mut y = legend::draw(canvas, entries, (left, 0.0), 0.0) + LINE_HEIGHT;
    let mut notes = Group::new().set("fill", FAINT_INK);
    for line in story(ring) {
        notes = notes.add(text(left, y, &line));
        canvas.reach(left + text_width(&line), y);
        y += LINE_HEIGHT;
    }
    canvas.add(notes);
    canvas.reach(left, CENTRE.1 + LABEL_RADIUS + 8.0);
}

fn is_whole(ring: &RingSnapshot) -> bool {
    ring.nodes.len() == ring.node_count as usize
}

/// An arc for each node, from its predecessor to itself.
fn ranges(ring: &RingSnapshot, medium: Medium) -> Group {
    let nodes = &ring.nodes;
    let mut group = Group::new().set("fill", "none").set("stroke-width", BAND);
    for (at, node) in nodes.iter().enumerate() {
        let from = match at {
            0 => nodes[nodes.len() - 1].position - 1.0,
            _ => nodes[at - 1].position,
        };
        // In two halves, since one arc cannot close a circle.
        let mut arc = through([place(from, RADIUS)]);
        for position in [(from + node.position) / 2.0, node.position] {
            let (x, y) = place(position, RADIUS);
            arc += &format!("A{RADIUS} {RADIUS} 0 0 1 {} {}", px(x), px(y));
        }
        // With an odd number, the last would have the shade of its neighbour, the first.
        let is_odd_one = at > 0 && at + 1 == nodes.len() && at % 2 == 0;
        let shade = SHADES[if is_odd_one { 2 } else { at % 2 }];
        let keys = Unit::Percent.show(node.position - from);
        let owned = match is_whole(ring) {
            true => format!("this node owns {keys} of the keys"),
            false => format!("the nodes up to this one own {keys} of the keys"),
        };
        let arc = Path::new().set("d", arc).set("stroke", shade);
        group = group.add(medium.tip(arc, &[&format!("peer {}", node.peer), &owned]));
    }
    medium.series(RANGES).add(group)
}

/// The numbers of the lookup's peers, and then of as many others as have room.
fn peer_numbers(ring: &RingSnapshot) -> Group {
    let mut taken: Vec<(f64, f64, f64)> = Vec::new();
    let mut group = anchored("middle").set("font-size", 10.5);
    for (at, node) in ring.path.iter().rev().chain(&ring.nodes).enumerate() {
        let label = node.peer.to_string();
        let half = text_width(&label) / 2.0;
        let (x, y) = place(node.position, LABEL_RADIUS + (half - 7.0).max(0.0));
        let touches =
            |it: &(f64, f64, f64)| (it.0 - x).abs() < it.2 + half && (it.1 - y).abs() < 11.0;
        if !taken.iter().any(touches) {
            taken.push((x, y, half + 1.0));
            let label = text(x, y, &label);
            group = group.add(match at < ring.path.len() {
                true => label.set("font-weight", "bold"),
                false => label.set("fill", FAINT_INK),
            });
        }
    }
    group
}

fn lookup(ring: &RingSnapshot, medium: Medium) -> Group {
    let colour = Style::line(1).colour;
    let mut group = medium.series(LOOKUP).set("fill", colour);
    let end = |node: &RingNode| place(node.position, LOOKUP_RADIUS);
    for (hop, pair) in ring.path.windows(2).enumerate() {
        let (from, to) = (end(&pair[0]), end(&pair[1]));
        // Bent towards the centre, so that a short hop stands clear of the ring.
        let inwards = |middle: f64, centre: f64| middle + 0.4 * (centre - middle);
        let bend = (
            inwards((from.0 + to.0) / 2.0, CENTRE.0),
            inwards((from.1 + to.1) / 2.0, CENTRE.1),
        );
        let curve = format!("Q{} {} {} {}", px(bend.0), px(bend.1), px(to.0), px(to.1));
        let curve = stroke(through([from]) + &curve, colour).set("stroke-width", 1.8);
        let step = format!("from peer {} to peer {}", pair[0].peer, pair[1].peer);
        group = group
            .add(medium.tip(curve, &[&format!("hop {}", hop + 1), &step]))
            .add(arrowhead(bend, to));
    }
    let (x, y) = end(&ring.path[0]);
    let asker = Circle::new().set("cx", px(x)).set("cy", px(y)).set("r", 4);
    let key = [-1.0, 1.0].map(|side| place(ring.key, RADIUS + side * (BAND / 2.0 + 3.0)));
    let key = stroke(through(key), INK).set("stroke-width", 2.5);
    group.add(asker).add(medium.tip(key, &["the key"]))
}

fn arrowhead(from: (f64, f64), to: (f64, f64)) -> Path {
    let heading = libm::atan2(to.1 - from.1, to.0 - from.0);
    let barb = |turn: f64| {
        let (sine, cosine) = libm::sincos(heading + turn);
        (to.0 - 9.0 * cosine, to.1 - 9.0 * sine)
    };
    Path::new().set("d", through([to, barb(0.4), barb(-0.4)]) + "z")
}

/// The picture in words.
fn story(ring: &RingSnapshot) -> Vec<String> {
    let mut lines = vec![counted(ring.node_count.into(), "node")];
    if !is_whole(ring) {
        lines[0] += &format!(", {} of them drawn", grouped(ring.nodes.len() as u64));
    }
    lines.push("Keys run clockwise from the top.".into());
    let Some((asker, hops)) = ring.path.split_first() else {
        return lines;
    };
    lines.push(String::new());
    lines.push(format!("Peer {} seeks the key (black mark):", asker.peer));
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
