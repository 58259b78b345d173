//! Lookups in a stable ring.

use super::textbook::{TextbookRing, sha1};
use crate::base::ids::PeerId;
use crate::chord::id::Id;
use crate::chord::layout::Layout;
use crate::chord::protocol::Protocol;
use crate::chord::ring::Ring;
use crate::{Span, Time};

const SEED: u64 = 7;

/// Compares lookups hop by hop with the textbook's, and returns their mean number of hops.
fn check_lookups(peers: u32, successors: u32, lookups: usize) -> f64 {
    let textbook = TextbookRing::new(0..peers, SEED);
    let ring = Ring::new(Layout::new(peers, 1, SEED), successors, |_| true);
    let protocol = Protocol::new(ring, Span::from_secs(30), SEED, Time(0));
    let (ring, layout) = (protocol.ring(), protocol.ring().layout());
    let mut hops = 0;
    for (number, asker) in (0..lookups).zip(textbook.peers().into_iter().cycle()) {
        let name = format!("key {number}");
        let from = layout.first_node(PeerId(asker));
        let key = layout.key(Id::of(name.as_bytes()));
        let mut path = Vec::new();
        let owner = ring.route(from, key, |node| path.push(layout.peer(node).0));
        assert_eq!(layout.peer(owner).0, textbook.owner(sha1(&name)));
        assert_eq!(
            path,
            textbook.route(asker, sha1(&name), successors as usize)
        );

        // The protocol's own lookup, which can handle failures, must give the same result.
        let result = protocol.look_up_at_once(from, key);
        assert_eq!((result.owner, result.failure), (Some(owner), None));
        assert_eq!(result.hops as usize, path.len());
        hops += path.len();
    }
    hops as f64 / lookups as f64
}

#[test]
fn lookups_find_the_true_owner_in_rings_about_as_large_as_a_successor_list() {
    for successors in [1, 2, 20] {
        assert_eq!(check_lookups(1, successors, 20), 0.0);
        for peers in [2, successors, successors + 1] {
            assert!(check_lookups(peers, successors, 200) <= 1.0);
        }
        check_lookups(successors + 2, successors, 400);
    }
}

#[test]
fn mean_hops_among_a_thousand_nodes_follow_the_papers_formula() {
    // These list lengths make the expected values differ by at least one hop.
    for successors in [1u32, 4, 20] {
        let expected = 0.5 * 1000f64.log2() - 0.5 * f64::from(successors).log2() + 1.0;
        let hops = check_lookups(1000, successors, 1000);
        assert!((hops - expected).abs() < 0.25, "{hops} with {successors}");
    }
}

#[test]
fn absent_nodes_change_no_route() {
    let is_present = |peer: u32| peer.is_multiple_of(5);
    let textbook = TextbookRing::new((0..500).filter(|peer| is_present(*peer)), SEED);
    let ring = Ring::new(Layout::new(500, 1, SEED), 3, |peer| is_present(peer.0));
    let layout = ring.layout();
    for (number, asker) in textbook.peers().into_iter().enumerate() {
        let name = format!("key {number}");
        let from = layout.first_node(PeerId(asker));
        let key = layout.key(Id::of(name.as_bytes()));
        let mut path = Vec::new();
        ring.route(from, key, |node| path.push(layout.peer(node).0));
        assert_eq!(path, textbook.route(asker, sha1(&name), 3));
    }
}
