//! What the protocol tells its caller: the results of lookups, and changes of key ownership.

use super::cost::MessageCost;
use crate::Span;
use crate::chord::layout::Node;

/// An event that the protocol's caller must act on. This is unrelated to the `notify` message that
/// nodes send to each other.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Notification {
    /// The lookup that the caller started with this tag has ended.
    LookupEnded(usize, LookupResult),
    /// The node has completed its join and is now in the ring.
    Joined(Node),
    /// `node` has a new predecessor. The caller must transfer to it the keys that `node` holds
    /// outside the interval `(predecessor, node]`.
    NewPredecessor { node: Node, predecessor: Node },
}

/// The result of a lookup. A lookup ends when its last query reaches the owner, so the delay of the
/// owner's reply is for the caller to add.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LookupResult {
    /// The node that accepted the key as its own.
    pub owner: Option<Node>,
    /// Why the lookup failed. This is only for measuring, because the asker cannot tell a wrong
    /// owner from the right one.
    pub failure: Option<LookupFailure>,
    /// The number of replies from nodes other than the asker.
    pub hops: u32,
    /// The number of queries that got no reply.
    pub timeouts: u32,
    /// If no owner was found, the time that is left until the asker gives up.
    pub wait: Span,
}

impl LookupResult {
    /// The messages that the lookup took.
    pub(crate) fn cost(&self) -> MessageCost {
        MessageCost::route(self.hops.into(), self.timeouts.into())
    }
}

/// The reason why a lookup did not end at the key's true owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LookupFailure {
    /// A node with outdated tables accepted the key as its own.
    WrongOwner,
    /// The asker ran out of nodes to query, or was not in the ring when it started.
    NoRoute,
    /// The asker left or crashed during the lookup.
    AskerGone,
}
