//! Moves directory entries to their keys' new owner when a node joins or leaves.

use super::entries::{DirectoryEntry, Update};
use super::messages::Context;
use super::publishing::Directory;
use crate::chord::Node;
use crate::sim::metrics::{MessageKind, Payload};

/// Gives a node's new predecessor the entries whose keys it now owns. With replicas, the node keeps
/// those entries too, since it is now their first replica.
pub(super) fn transfer_to_predecessor(
    cx: &mut Context,
    directory: &mut Directory,
    node: Node,
    predecessor: Node,
) {
    if !cx.ring().is_member(predecessor) {
        return;
    }
    let table = &mut directory.entries.tables_mut()[node.index()];
    let is_still_owned = |entry: &DirectoryEntry| cx.key(entry.object).is_in(predecessor, node);
    let moving = table
        .iter()
        .filter(|entry| !is_still_owned(entry))
        .collect();
    if directory.replicas == 0 {
        table.retain(is_still_owned);
    }
    send_entries(cx, directory, moving, predecessor);
}

/// Gives a departed node's entries to its successor. After a crash there is none, and they are lost.
pub(super) fn transfer_to_successor(
    cx: &mut Context,
    directory: &mut Directory,
    node: Node,
    successor: Option<Node>,
) {
    let table = std::mem::take(&mut directory.entries.tables_mut()[node.index()]);
    if let Some(successor) = successor {
        send_entries(cx, directory, table.iter().collect(), successor);
    }
}

/// Sends the unexpired entries in one message, which arrives at once.
fn send_entries(
    cx: &mut Context,
    directory: &mut Directory,
    mut entries: Vec<DirectoryEntry>,
    to: Node,
) {
    let oldest_valid = directory.oldest_valid(cx.now());
    entries.retain(|entry| entry.sent_at >= oldest_valid);
    let count = entries.len() as u64;
    if count > 0 {
        let payload = Payload::keys(count) + Payload::addresses(count);
        cx.send_in_bulk(MessageKind::MoveKeys, 1, payload);
        directory.entries.apply(to, Update::Publish, &entries);
    }
}
