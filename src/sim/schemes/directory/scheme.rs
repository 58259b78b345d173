//! The path of a request under the directory scheme.

use super::entries::{DirectoryEntry, Update};
use super::hand_over::HandOverProtocol;
use super::key_transfer::{transfer_to_predecessor, transfer_to_successor};
use super::messages::{Context, Message, Step};
use super::publishing::Directory;
use super::republishing::Republisher;
use super::settings::Settings;
use crate::chord::Node;
use crate::sim::metrics::{MessageKind, Payload, ServedBy};
use crate::sim::tier::churn::ChurnAction;
use crate::sim::tier::{
    ActiveRequest, MembershipChange, Next, Partition, Referral, Scheme, log_step,
};
use crate::{ObjectId, Span};

pub(in crate::sim) struct DirectoryScheme {
    directory: Directory,
    republisher: Republisher,
    /// Whether any peer hands objects over.
    hands_over: bool,
}

impl DirectoryScheme {
    pub(in crate::sim) fn start(cx: &mut Context, settings: &Settings) -> Self {
        let republisher = Republisher::start(cx, settings.republish);
        let mut directory = Directory::new(cx, settings);
        if cx.has_churn() {
            directory.drop_expired(cx);
        }
        Self {
            directory,
            republisher,
            hands_over: settings.hand_over && cx.any_peer_hands_over(),
        }
    }

    /// The key's owner replies to the requester, which then asks the holder or goes upstream.
    #[inline(always)]
    fn answer_lookup(
        &mut self,
        cx: &mut Context,
        request: &ActiveRequest,
        owner: Node,
    ) -> Next<Step> {
        let (requester, owner_peer, now) = (request.peer(), cx.peer_of(owner), cx.now());
        let entry = self.directory.find(owner, request.object(), requester, now);
        let holder = entry.map(|entry| entry.holder.0);
        log_step!(
            request,
            peer = owner_peer.0,
            holder,
            "the directory answers"
        );
        let reply_delay = cx.draw_delay(owner_peer, requester);
        let clock = if self.hands_over {
            self.hand_over(cx)
                .add_to_lookup(request, owner_peer, entry.is_some(), reply_delay)
        } else {
            None
        };
        let Some(entry) = entry else {
            return cx.fetch_upstream(request, reply_delay);
        };
        let delay = reply_delay + cx.ask_peer(request, entry.holder);
        if let Some(clock) = clock {
            self.hand_over(cx)
                .add_clock_to_fetch(entry.holder, clock, delay);
        }
        let sent_at = now + reply_delay;
        cx.resume_after(
            delay,
            request,
            Step::AtHolder {
                entry,
                owner,
                sent_at,
            },
        )
    }

    /// The holder has failed, which the requester knows after `wait`. The requester reports the
    /// stale entry to its owner and goes upstream.
    #[inline(never)]
    fn report_stale(
        &mut self,
        cx: &mut Context,
        request: &ActiveRequest,
        entry: DirectoryEntry,
        owner: Node,
        wait: Span,
    ) -> Next<Step> {
        let payload = Payload::keys(1) + Payload::addresses(1);
        let delay = wait
            + cx.send(
                MessageKind::Unpublish,
                request.peer(),
                cx.peer_of(owner),
                payload,
            );
        if let Some(report) = cx.schedule_if_delayed(delay, Message::StaleEntry(owner, entry)) {
            self.receive(cx, report, None);
        }
        cx.fetch_upstream(request, wait)
    }

    fn hand_over<'a, 'b>(&'a mut self, cx: &'a mut Context<'b>) -> HandOverProtocol<'a, 'b> {
        let directory = &mut self.directory;
        HandOverProtocol { cx, directory }
    }
}

impl Scheme for DirectoryScheme {
    type Step = Step;
    type Message = Message;

    const FINDS_EVERY_COPY: bool = true;

    #[inline(always)]
    fn miss(&mut self, cx: &mut Context, request: &ActiveRequest) -> Next<Step> {
        cx.look_up(request, Step::AtOwner)
    }

    #[inline(always)]
    fn resume(&mut self, cx: &mut Context, request: &ActiveRequest, step: Step) -> Next<Step> {
        match step {
            Step::AtOwner(owner) => self.answer_lookup(cx, request, owner),
            Step::AtHolder {
                entry,
                owner,
                sent_at,
            } => cx
                .serve_from_peer(request, entry.holder, sent_at, Referral::Directory)
                .unwrap_or_else(|wait| self.report_stale(cx, request, entry, owner, wait)),
        }
    }

    #[inline(always)]
    fn delivered(&mut self, cx: &mut Context, request: &ActiveRequest, served_by: ServedBy) {
        if !cx.keeps_copy(served_by) {
            return;
        }
        let peer = request.peer();
        if self.hands_over && cx.hand_over_policy(peer).is_some() {
            return self.hand_over(cx).store_and_offer(request, served_by);
        }
        let victims = &mut self.directory.victims;
        let is_stored = cx.store(peer, Partition::Main, request, |victim| {
            victims.push(victim)
        });
        (self.directory).publish_changes(cx, peer, is_stored.then_some(request.object()));
    }

    fn receive(&mut self, cx: &mut Context, message: Message, owner: Option<Node>) {
        let (directory, republisher) = (&mut self.directory, &mut self.republisher);
        match message {
            Message::Update(update, entry) => {
                if let Some(owner) = owner {
                    directory.apply(cx, owner, update, &[entry]);
                }
            }
            Message::StaleEntry(node, entry) => {
                if cx.ring().is_member(node) {
                    directory.apply(cx, node, Update::Unpublish, &[entry]);
                }
            }
            Message::RepublishTimer(holder) => {
                if cx.is_alive(holder) {
                    republisher.set_timer(cx, holder);
                    republisher.start_round(cx, directory, holder);
                }
            }
            Message::RepublishBatch(holder) => {
                if cx.is_alive(holder) {
                    republisher.batch_routed(cx, directory, holder, owner);
                }
            }
            Message::ExpiryTimer => directory.drop_expired(cx),
            Message::HandOver(message) => self.hand_over(cx).receive(*message, owner),
        }
    }

    fn membership_changed(&mut self, cx: &mut Context, change: MembershipChange) {
        let (directory, republisher) = (&mut self.directory, &mut self.republisher);
        match change {
            MembershipChange::PeerJoined(peer) => republisher.set_timer(cx, cx.incarnation(peer)),
            MembershipChange::PeerDeparted(peer, action) => {
                if action == ChurnAction::Leave {
                    republisher.withdraw_all(cx, directory, peer);
                }
                republisher.cancel_round(peer);
            }
            MembershipChange::NodeJoined(node) => {
                // A peer's lookups start at its first node, so it can publish once that has joined.
                let peer = cx.peer_of(node);
                if cx.ring().layout().first_node(peer) == node {
                    republisher.start_round(cx, directory, cx.incarnation(peer));
                }
            }
            MembershipChange::NewPredecessor { node, predecessor } => {
                transfer_to_predecessor(cx, directory, node, predecessor);
            }
            MembershipChange::NodeDeparted { node, successor } => {
                transfer_to_successor(cx, directory, node, successor);
            }
        }
    }

    #[inline]
    fn prefetch(&self, object: ObjectId) {
        self.directory.entries.prefetch(object);
    }
}
