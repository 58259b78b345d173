//! Separate histories for peers that each see only their own requests.

use crate::base::ids::PeerId;

/// A dense numbering of the distinct pairs of an id and a peer. The ids are those of objects or
/// of clients.
pub(super) struct PerPeerIds {
    /// The number of each request's pair.
    pub(super) by_request: Vec<u32>,
    /// The original id of each pair.
    pub(super) original_ids: Vec<u32>,
}

impl PerPeerIds {
    /// `ids` and `peers` hold one value for each request.
    pub(super) fn new(ids: &[u32], peers: &[PeerId]) -> Self {
        let mut pair_numbers = hashbrown::HashMap::new();
        let mut original_ids = Vec::new();
        let pair_number = |(&id, &peer): (&u32, &PeerId)| {
            *pair_numbers.entry((id, peer)).or_insert_with(|| {
                original_ids.push(id);
                original_ids.len() as u32 - 1
            })
        };
        Self {
            by_request: ids.iter().zip(peers).map(pair_number).collect(),
            original_ids,
        }
    }
}
