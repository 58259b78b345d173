//! The trait that a cooperation scheme implements.

use super::churn::ChurnAction;
use super::context::Context;
use super::peers::Partition;
use super::request::{ActiveRequest, Next};
use crate::ObjectId;
use crate::base::ids::PeerId;
use crate::chord::Node;
use crate::sim::metrics::ServedBy;

/// The context that the scheme `S` is given.
type ContextOf<'a, S> = Context<'a, <S as Scheme>::Step, <S as Scheme>::Message>;

/// Decides which other peers of a tier are asked after a local miss.
///
/// A scheme handles a request as a sequence of steps. Each step ends by calling a method of the
/// [`Context`], which returns what happens [`Next`]. The same steps run with and without delays:
/// the tier continues at once if a step takes no time, and otherwise when its event is due.
#[allow(unused_variables, reason = "the parameter names document the defaults")]
pub(in crate::sim) trait Scheme {
    /// The point that a request has reached, with the data that it needs to continue.
    type Step;
    /// A message or a timer that no request waits for.
    type Message;

    /// Whether peers ever serve each other.
    const COOPERATES: bool = true;
    /// Whether the scheme finds every cached copy when there are no delays and no churn. If so,
    /// the tier saves the work of looking for false misses in that case.
    const FINDS_EVERY_COPY: bool;

    /// The first step. The requester does not hold the object and is not yet fetching it.
    fn miss(&mut self, cx: &mut ContextOf<Self>, request: &ActiveRequest) -> Next<Self::Step>;

    /// Any later step.
    fn resume(
        &mut self,
        cx: &mut ContextOf<Self>,
        request: &ActiveRequest,
        step: Self::Step,
    ) -> Next<Self::Step>;

    /// The object has reached the requester, which is still present. The scheme stores it there
    /// if it wants a copy, and updates what it knows about that cache.
    #[inline(always)]
    fn delivered(
        &mut self,
        cx: &mut ContextOf<Self>,
        request: &ActiveRequest,
        served_by: ServedBy,
    ) {
        if cx.keeps_copy(served_by) {
            cx.store(request.peer(), Partition::Main, request, |_| {});
        }
    }

    /// A message arrives or a timer expires. If the message was routed over the ring, `owner` is
    /// the node that it reached, or `None` if the lookup failed.
    fn receive(&mut self, cx: &mut ContextOf<Self>, message: Self::Message, owner: Option<Node>) {}

    /// A peer or one of its nodes has joined or departed.
    fn membership_changed(&mut self, cx: &mut ContextOf<Self>, change: MembershipChange) {}

    /// Prefetches the scheme's data on an object that will soon be requested or evicted.
    #[inline]
    fn prefetch(&self, object: ObjectId) {}
}

/// A change in the peers of a tier or in the nodes of its ring.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) enum MembershipChange {
    /// The peer is present, with whatever its cache kept. Its nodes have not yet joined the ring.
    PeerJoined(PeerId),
    /// The peer has left or crashed. Its cache and its nodes are still there during this call.
    PeerDeparted(PeerId, ChurnAction),
    /// The node has found its place on the ring.
    NodeJoined(Node),
    /// `predecessor` now owns some of the keys that `node` owned.
    NewPredecessor { node: Node, predecessor: Node },
    /// The node is off the ring. If it left voluntarily, `successor` takes over its keys.
    NodeDeparted { node: Node, successor: Option<Node> },
}
