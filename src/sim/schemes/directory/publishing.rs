//! The directory as a service: it publishes, unpublishes, finds and expires entries.

use std::task::Poll;

use super::entries::{DirectoryEntry, EntryStore, Update};
use super::messages::{Context, Message};
use super::replication::replicate;
use super::settings::Settings;
use crate::base::ids::PeerId;
use crate::chord::Node;
use crate::sim::metrics::MessageKind;
use crate::{ObjectId, Span, Time};

/// Expired entries are dropped at most this often.
const MIN_EXPIRY_PERIOD: Span = Span::from_secs(86_400);

pub(super) struct Directory {
    pub(super) entries: EntryStore,
    /// The number of successors that keep a copy of each entry.
    pub(super) replicas: usize,
    /// How long an entry lasts. Without churn, entries never expire.
    ttl: Span,
    /// The victims of the latest store, until [`Self::publish_changes`] unpublishes them.
    pub(super) victims: Vec<ObjectId>,
}

impl Directory {
    pub(super) fn new(cx: &Context, settings: &Settings) -> Self {
        let nodes = cx.ring().layout().nodes().count();
        Self {
            entries: EntryStore::new(nodes, cx.object_count(), cx.has_churn()),
            replicas: settings.replicas as usize,
            ttl: if cx.has_churn() {
                settings.ttl
            } else {
                Span(u64::MAX)
            },
            victims: Vec::new(),
        }
    }

    /// The latest unexpired entry at `owner` that names a holder other than the requester.
    #[inline]
    pub(super) fn find(
        &self,
        owner: Node,
        object: ObjectId,
        requester: PeerId,
        now: Time,
    ) -> Option<DirectoryEntry> {
        (self.entries).find(owner, object, requester, self.oldest_valid(now))
    }

    /// Entries that were sent before this time have expired.
    #[inline]
    pub(super) fn oldest_valid(&self, now: Time) -> Time {
        Time(now.0.saturating_sub(self.ttl.0))
    }

    /// After a store at `peer`, unpublishes the [victims](Self::victims), and then publishes the
    /// object that was newly stored, if there is one.
    #[inline(always)]
    pub(super) fn publish_changes(
        &mut self,
        cx: &mut Context,
        peer: PeerId,
        stored: Option<ObjectId>,
    ) {
        let mut victims = std::mem::take(&mut self.victims);
        for &victim in victims.iter().skip(1) {
            cx.prefetch(victim);
            self.entries.prefetch(victim);
        }
        for victim in victims.drain(..) {
            self.send_update(cx, Update::Unpublish, peer, victim);
        }
        self.victims = victims;
        if let Some(object) = stored {
            self.send_update(cx, Update::Publish, peer, object);
        }
    }

    /// Routes a holder's update to the owner of the object's key.
    #[inline(always)]
    fn send_update(&mut self, cx: &mut Context, update: Update, holder: PeerId, object: ObjectId) {
        let sent_at = cx.now();
        let entry = DirectoryEntry {
            object,
            holder,
            sent_at,
        };
        let kind = match update {
            Update::Publish => MessageKind::Publish,
            Update::Unpublish => MessageKind::Unpublish,
        };
        let message = || Message::Update(update, entry);
        if let Poll::Ready(Some(owner)) = cx.route(kind, holder, cx.key(object), message) {
            self.apply(cx, owner, update, &[entry]);
        }
    }

    /// Applies an update that has reached `owner`, and passes it on to the replicas.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        cx: &mut Context,
        owner: Node,
        update: Update,
        entries: &[DirectoryEntry],
    ) {
        self.entries.apply(owner, update, entries);
        if self.replicas > 0 {
            replicate(cx, &mut self.entries, owner, self.replicas, update, entries);
        }
    }

    /// Drops all expired entries, and sets the timer to do so again. This only frees memory, since
    /// [`Self::find`] never returns an expired entry.
    pub(super) fn drop_expired(&mut self, cx: &mut Context) {
        let oldest_valid = self.oldest_valid(cx.now());
        for table in self.entries.tables_mut() {
            table.retain(|entry| entry.sent_at >= oldest_valid);
        }
        cx.set_timer(self.ttl.max(MIN_EXPIRY_PERIOD), Message::ExpiryTimer);
    }
}
