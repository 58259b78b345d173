//! A stable Chord ring as the paper describes it, with whole identifiers and 160 fingers for each
//! node. It shares no code with the implementation.

use sha1::{Digest, Sha1};

/// A 160-bit identifier as a big-endian number.
type Identifier = [u8; 20];

pub(super) fn sha1(name: &str) -> Identifier {
    Sha1::digest(name).into()
}

/// `id + 2^exponent`, modulo 2¹⁶⁰.
fn add_power_of_two(mut id: Identifier, exponent: usize) -> Identifier {
    let mut carry = 1u16 << (exponent % 8);
    for byte in id[..20 - exponent / 8].iter_mut().rev() {
        carry += u16::from(*byte);
        (*byte, carry) = (carry as u8, carry >> 8);
    }
    id
}

/// Whether `id` lies in the interval `(after, up_to]` on the circle.
fn is_in(id: Identifier, after: Identifier, up_to: Identifier) -> bool {
    if after < up_to {
        after < id && id <= up_to
    } else {
        after < id || id <= up_to
    }
}

/// A ring in which each peer runs one node. The methods identify a node by its peer's number.
pub(super) struct TextbookRing {
    seed: u64,
    /// The identifier and the peer of each node, clockwise from 0.
    nodes: Vec<(Identifier, u32)>,
}

impl TextbookRing {
    pub(super) fn new(peers: impl IntoIterator<Item = u32>, seed: u64) -> Self {
        let nodes = Vec::new();
        let mut ring = Self { seed, nodes };
        ring.nodes = Vec::from_iter(peers.into_iter().map(|peer| (ring.id(peer), peer)));
        ring.nodes.sort_unstable();
        ring
    }

    fn id(&self, peer: u32) -> Identifier {
        sha1(&format!("{}/{peer}/0", self.seed))
    }

    /// All peers, clockwise from 0.
    pub(super) fn peers(&self) -> Vec<u32> {
        self.nodes.iter().map(|(_, peer)| *peer).collect()
    }

    /// The first peer at or after `key`.
    pub(super) fn owner(&self, key: Identifier) -> u32 {
        self.nodes[self.nodes.partition_point(|(id, _)| *id < key) % self.nodes.len()].1
    }

    /// The other peers, clockwise from `peer`.
    fn others(&self, peer: u32) -> impl DoubleEndedIterator<Item = u32> {
        let own_id = self.id(peer);
        let index = self.nodes.partition_point(|(id, _)| *id < own_id);
        let others = self.nodes[index + 1..].iter().chain(&self.nodes[..index]);
        others.map(|(_, other)| *other)
    }

    pub(super) fn predecessor(&self, peer: u32) -> Option<u32> {
        self.others(peer).next_back()
    }

    pub(super) fn successors(&self, peer: u32, list_length: usize) -> Vec<u32> {
        self.others(peer).take(list_length).collect()
    }

    /// All 160 fingers, longest first.
    pub(super) fn fingers(&self, peer: u32) -> Vec<u32> {
        let id = self.id(peer);
        let finger = |exponent| self.owner(add_power_of_two(id, exponent));
        (0..160).rev().map(finger).collect()
    }

    /// The peers that a lookup queries, in order.
    pub(super) fn route(&self, from: u32, key: Identifier, list_length: usize) -> Vec<u32> {
        let owner = self.owner(key);
        let (mut current, mut path) = (from, Vec::new());
        while current != owner {
            let successors = self.successors(current, list_length);
            if successors.contains(&owner) {
                current = owner;
            } else {
                // The next hop is the known node that most closely precedes the key.
                let mut fingers = self.fingers(current);
                fingers.dedup();
                for known in successors.into_iter().chain(fingers) {
                    if is_in(self.id(known), self.id(current), key) {
                        current = known;
                    }
                }
            }
            path.push(current);
        }
        path
    }
}
