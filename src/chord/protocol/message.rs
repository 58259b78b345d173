//! The messages and timers of the protocol.

use crate::Time;
use crate::chord::layout::Node;

/// A message in flight, or a timer. Its content is private to the protocol.
#[derive(Debug)]
pub(crate) struct Message(pub(super) MessageBody);

impl Message {
    /// Whether this is a periodic timer. If the caller stops delivering timers, the protocol
    /// eventually stops posting messages.
    pub(crate) fn is_timer(&self) -> bool {
        matches!(
            self.0,
            MessageBody::StabilizeTimer { .. } | MessageBody::QuiescenceTimer
        )
    }
}

#[derive(Debug)]
pub(super) enum MessageBody {
    /// A node's timer for its next round of stabilisation.
    StabilizeTimer { node: Node, timer_id: u32 },
    /// The simulator's timer for checking whether the ring has become stable.
    QuiescenceTimer,
    /// The current query of the pending lookup with this index.
    LookupQuery(usize),
    /// A request for the receiver's predecessor and successor list.
    GetNeighbours {
        from: NodeIncarnation,
        to: Node,
        sent_at: Time,
    },
    /// The reply to `GetNeighbours`, and to a node's lookup of its own successor.
    Neighbours {
        to: NodeIncarnation,
        from: Node,
        predecessor: Option<Node>,
        successors: Box<[Node]>,
    },
    /// The timeout of a `GetNeighbours` that was sent to `failed`.
    GetNeighboursTimeout { to: NodeIncarnation, failed: Node },
    /// The paper's `notify`: the candidate believes that it is the receiver's predecessor.
    Notify {
        to: Node,
        candidate: PredecessorCandidate,
    },
    /// A check that the sender's predecessor is alive. If it is not, the candidate replaces it.
    Ping {
        from: NodeIncarnation,
        to: Node,
        sent_at: Time,
        candidate: PredecessorCandidate,
    },
    /// The timeout of a `Ping` that was sent to `failed`.
    PingTimeout {
        to: NodeIncarnation,
        failed: Node,
        candidate: PredecessorCandidate,
    },
    /// The result of the lookup of a finger.
    FingerReply {
        to: NodeIncarnation,
        level: u8,
        finger: Node,
    },
}

/// A node from one join until its next departure. Replies are addressed to an incarnation, so that
/// a node that has rejoined does not receive replies to what it sent before it departed.
#[derive(Clone, Copy, Debug)]
pub(super) struct NodeIncarnation {
    pub(super) node: Node,
    pub(super) number: u32,
}

/// A node that has notified its successor, and so may become that node's predecessor.
#[derive(Clone, Copy, Debug)]
pub(super) struct PredecessorCandidate {
    pub(super) node: Node,
    /// Whether the node has just joined, and so has no keys yet.
    pub(super) is_joining: bool,
}
