//! The traffic that the protocol reports to its caller.

/// The reason for which the protocol sends messages of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MaintenanceTask {
    Stabilize,
    Notify,
    FixFinger,
    Join,
    Leave,
}

/// A number of messages, and totals of what they carry. A request and its reply are two messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct MessageCost {
    pub messages: u64,
    /// The number of keys in the messages.
    pub keys: u64,
    /// The number of node addresses in the messages.
    pub addresses: u64,
    /// The number of lookup queries that got a reply.
    pub hops: u64,
    /// The number of messages that got no reply.
    pub timeouts: u64,
}

impl MessageCost {
    /// One message that carries no key and no address.
    pub(super) const EMPTY_MESSAGE: Self = Self::messages(1, 0, 0);

    /// The timeout of a message that was already counted when it was sent.
    pub(crate) const TIMEOUT: Self = Self {
        timeouts: 1,
        ..Self::messages(0, 0, 0)
    };

    /// The cost of `messages` messages that together carry `keys` keys and `addresses` addresses.
    pub(crate) const fn messages(messages: u64, keys: u64, addresses: u64) -> Self {
        Self {
            messages,
            keys,
            addresses,
            hops: 0,
            timeouts: 0,
        }
    }

    /// The cost of a lookup. Each hop and each timeout is a query that carries the key, and each hop
    /// also has a reply that carries an address.
    #[inline]
    pub(crate) const fn route(hops: u64, timeouts: u64) -> Self {
        Self {
            hops,
            timeouts,
            ..Self::messages(2 * hops + timeouts, hops + timeouts, hops)
        }
    }
}
