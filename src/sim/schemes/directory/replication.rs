//! Copies each change of a node's entries to its successors, which take over if the node crashes.

use smallvec::SmallVec;

use super::entries::{DirectoryEntry, EntryStore, Update};
use super::messages::Context;
use crate::chord::Node;
use crate::sim::metrics::{MessageKind, Payload};

/// Sends an update that `owner` has applied to its `replicas` replicas. The messages arrive at once.
#[inline(never)]
pub(super) fn replicate(
    cx: &mut Context,
    store: &mut EntryStore,
    owner: Node,
    replicas: usize,
    update: Update,
    entries: &[DirectoryEntry],
) {
    let payload = Payload::keys(entries.len() as u64) + Payload::addresses(1);
    for replica in replica_nodes(cx, owner, replicas) {
        cx.send_in_bulk(MessageKind::Replicate, 1, payload);
        if cx.ring().is_member(replica) {
            store.apply(replica, update, entries);
        }
    }
}

/// The first `count` successors of `owner` that are run by different peers, none of them the
/// owner's own. Two nodes of one peer would fail together.
fn replica_nodes(cx: &Context, owner: Node, count: usize) -> SmallVec<[Node; 8]> {
    let mut replicas = SmallVec::new();
    for &successor in cx.ring().successors(owner) {
        if replicas.len() == count {
            break;
        }
        let shares_peer = |node: &Node| cx.peer_of(*node) == cx.peer_of(successor);
        if !shares_peer(&owner) && !replicas.iter().any(shares_peer) {
            replicas.push(successor);
        }
    }
    replicas
}
