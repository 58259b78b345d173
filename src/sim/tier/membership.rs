//! Applies a join or a departure to a tier's peers and ring, and reports it to the scheme.

use super::churn::{ChurnAction, Restart};
use super::context::Context;
use super::scheme::{MembershipChange, Scheme};
use crate::base::ids::PeerId;
use crate::chord::Node;

/// Makes the peer present, and starts to join its nodes to the ring.
pub(super) fn join<S: Scheme>(scheme: &mut S, cx: &mut Context<S::Step, S::Message>, peer: PeerId) {
    cx.peers.toggle_presence(peer);
    scheme.membership_changed(cx, MembershipChange::PeerJoined(peer));
    for node in nodes_of(cx, peer) {
        // Only the first node of an empty ring has joined at once. The others need a lookup.
        let has_joined = (cx.overlay.as_mut())
            .is_some_and(|overlay| overlay.protocol.join(node, &mut cx.network));
        if has_joined {
            scheme.membership_changed(cx, MembershipChange::NodeJoined(node));
        }
    }
}

/// Makes the peer absent, takes its nodes off the ring, and empties its caches for a cold restart.
pub(super) fn depart<S: Scheme>(
    scheme: &mut S,
    cx: &mut Context<S::Step, S::Message>,
    peer: PeerId,
    action: ChurnAction,
) {
    cx.peers.toggle_presence(peer);
    scheme.membership_changed(cx, MembershipChange::PeerDeparted(peer, action));
    for node in nodes_of(cx, peer) {
        let successor = cx.overlay.as_mut().and_then(|overlay| {
            if action == ChurnAction::Leave {
                overlay.protocol.leave(node, &mut cx.network)
            } else {
                overlay.protocol.crash(node, &mut cx.network);
                None
            }
        });
        scheme.membership_changed(cx, MembershipChange::NodeDeparted { node, successor });
    }
    if cx
        .config
        .churn
        .is_some_and(|churn| churn.restart == Restart::Cold)
    {
        cx.peers.discard_caches(&cx.config, peer);
    }
}

/// The nodes that the peer runs. There are none if the tier has no ring.
fn nodes_of<Step, Message>(cx: &Context<Step, Message>, peer: PeerId) -> Vec<Node> {
    match cx.overlay {
        Some(_) => cx.ring().layout().nodes_of(peer).to_vec(),
        None => Vec::new(),
    }
}
