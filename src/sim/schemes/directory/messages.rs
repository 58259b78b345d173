//! The steps of a request under the directory scheme, and the messages between its peers.

use super::entries::{DirectoryEntry, Update};
use crate::Time;
use crate::base::ids::PeerId;
use crate::cache::{ObjectRecord, Quote};
use crate::chord::Node;
use crate::sim::tier::{self, ActiveRequest, Incarnation};

pub(super) type Context<'a> = tier::Context<'a, Step, Message>;

pub(in crate::sim) enum Step {
    /// The lookup has reached the node that owns the object's key.
    AtOwner(Node),
    /// The request for the object arrives at the holder that `owner` named.
    AtHolder {
        entry: DirectoryEntry,
        owner: Node,
        sent_at: Time,
    },
}

pub(in crate::sim) enum Message {
    /// A holder publishes or unpublishes an object. This is routed to the key's owner.
    Update(Update, DirectoryEntry),
    /// A requester tells the node that its entry was stale.
    StaleEntry(Node, DirectoryEntry),
    /// A peer publishes its next batch of objects again. This is routed to the batch's owner.
    RepublishBatch(Incarnation),
    /// The timer for a peer to publish all its objects again.
    RepublishTimer(Incarnation),
    /// The timer for all nodes to drop their expired entries.
    ExpiryTimer,
    /// These messages are large, so they are boxed to keep all other events small.
    HandOver(Box<HandOverMessage>),
}

pub(in crate::sim) enum HandOverMessage {
    /// Travels with the reply to a lookup. It has the owner's quote, and the object's history if
    /// no peer holds the object.
    LookupReply {
        requester: Incarnation,
        owner: PeerId,
        quote: Quote,
        history: Option<ObjectRecord>,
    },
    /// Travels with a request for an object, and sets the holder's logical clock.
    Clock { holder: Incarnation, clock: u64 },
    /// A peer offers an object to another.
    Offer { offer: Offer, clock: u64 },
    /// The reply to an offer. It has no quote if the receiver has departed or cannot take part.
    OfferReply {
        offer: Offer,
        is_accepted: bool,
        quote: Option<Quote>,
    },
    /// The object of an accepted offer.
    Object(Offer),
    /// The history of an object that no peer took. This is routed to the key's owner.
    History(ObjectRecord),
}

/// An object that `sender` cannot keep and offers to `receiver`.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Offer {
    /// The request that displaced the object.
    pub(super) cause: ActiveRequest,
    pub(super) record: ObjectRecord,
    pub(super) sender: Incarnation,
    pub(super) receiver: Incarnation,
}

impl From<HandOverMessage> for Message {
    fn from(message: HandOverMessage) -> Self {
        Self::HandOver(Box::new(message))
    }
}
