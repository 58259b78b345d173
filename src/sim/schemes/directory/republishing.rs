//! Under churn, each peer publishes all its objects again: periodically, and when it returns.
//!
//! The peer goes round the ring and sends one batch to each owner. It looks up its lowest unsent
//! key, sends that key's owner all its keys up to the owner's identifier, and repeats. A peer that
//! leaves voluntarily withdraws its entries in the same way.

use std::cmp::Reverse;
use std::task::Poll;

use smallvec::SmallVec;

use super::entries::{DirectoryEntry, Update};
use super::messages::{Context, Message};
use super::publishing::Directory;
use crate::base::ids::PeerId;
use crate::chord::{Node, RingKey};
use crate::sim::metrics::{MessageKind, Payload};
use crate::sim::tier::Incarnation;
use crate::{ObjectId, Span};

pub(super) struct Republisher {
    period: Span,
    /// For each peer, the objects that its current round has yet to send, highest key first.
    /// This is empty without churn.
    unsent: Vec<Vec<(RingKey, ObjectId)>>,
}

impl Republisher {
    /// Sets each peer's first timer, if there is churn.
    pub(super) fn start(cx: &mut Context, period: Span) -> Self {
        let mut unsent = Vec::new();
        if cx.has_churn() {
            unsent.resize(cx.peer_count() as usize, Vec::new());
            cx.set_staggered_timers(period, Message::RepublishTimer);
        }
        Self { period, unsent }
    }

    pub(super) fn set_timer(&self, cx: &mut Context, holder: Incarnation) {
        cx.set_timer(self.period, Message::RepublishTimer(holder));
    }

    /// Starts a round, unless the peer's previous round is still under way.
    pub(super) fn start_round(
        &mut self,
        cx: &mut Context,
        directory: &mut Directory,
        holder: Incarnation,
    ) {
        if self.unsent[holder.peer.index()].is_empty() {
            self.collect_objects(cx, holder.peer);
            self.send_batches(cx, directory, holder);
        }
    }

    /// The lookup for a batch has reached `owner`, or has failed. The round continues.
    pub(super) fn batch_routed(
        &mut self,
        cx: &mut Context,
        directory: &mut Directory,
        holder: Incarnation,
        owner: Option<Node>,
    ) {
        self.deliver_batch(cx, directory, holder.peer, owner, Update::Publish);
        self.send_batches(cx, directory, holder);
    }

    /// Unpublishes all objects of a peer that is leaving.
    pub(super) fn withdraw_all(
        &mut self,
        cx: &mut Context,
        directory: &mut Directory,
        holder: PeerId,
    ) {
        self.collect_objects(cx, holder);
        while let Some(key) = self.next_key(holder) {
            let owner = cx.route_before_leaving(MessageKind::Unpublish, holder, key);
            self.deliver_batch(cx, directory, holder, owner, Update::Unpublish);
        }
    }

    /// Abandons the round of a peer that has departed.
    pub(super) fn cancel_round(&mut self, holder: PeerId) {
        self.unsent[holder.index()] = Vec::new();
    }

    fn collect_objects(&mut self, cx: &Context, holder: PeerId) {
        let objects = cx.cache(holder).objects();
        let mut unsent: Vec<_> = objects.map(|object| (cx.key(object), object)).collect();
        unsent.sort_unstable_by_key(|(key, _)| Reverse(*key));
        self.unsent[holder.index()] = unsent;
    }

    fn next_key(&self, holder: PeerId) -> Option<RingKey> {
        self.unsent[holder.index()].last().map(|(key, _)| *key)
    }

    /// Sends batches until the round is over or a lookup takes time.
    fn send_batches(&mut self, cx: &mut Context, directory: &mut Directory, holder: Incarnation) {
        while let Some(key) = self.next_key(holder.peer) {
            let message = || Message::RepublishBatch(holder);
            let Poll::Ready(owner) = cx.route(MessageKind::Republish, holder.peer, key, message)
            else {
                return;
            };
            self.deliver_batch(cx, directory, holder.peer, owner, Update::Publish);
        }
    }

    /// Gives `owner` the entries for the peer's next key and for the further keys that it owns.
    /// If the lookup found no owner, the next key is skipped.
    fn deliver_batch(
        &mut self,
        cx: &mut Context,
        directory: &mut Directory,
        holder: PeerId,
        owner: Option<Node>,
        update: Update,
    ) {
        let Some(first_key) = self.next_key(holder) else {
            return;
        };
        let is_in_batch = |key: RingKey| match owner {
            Some(owner) => key.is_in_closed(first_key, owner),
            None => key == first_key,
        };
        let unsent = &mut self.unsent[holder.index()];
        let batch_length = unsent
            .iter()
            .rev()
            .take_while(|(key, _)| is_in_batch(*key))
            .count();
        let (sent_at, cache) = (cx.now(), cx.cache(holder));
        let entries: SmallVec<[_; 16]> = unsent
            .drain(unsent.len() - batch_length..)
            .filter(|(_, object)| cache.contains(*object))
            .map(|(_, object)| DirectoryEntry {
                object,
                holder,
                sent_at,
            })
            .collect();
        let Some(owner) = owner else {
            return;
        };
        if cx.ring().layout().first_node(holder) != owner {
            let kind = match update {
                Update::Publish => MessageKind::Republish,
                Update::Unpublish => MessageKind::Unpublish,
            };
            // The last message of the lookup carries the first key already.
            cx.piggyback(
                kind,
                Payload::keys((entries.len() as u64).saturating_sub(1)),
            );
        }
        directory.apply(cx, owner, update, &entries);
    }
}
