//! Asking a peer for an object, and transferring objects between peers.

use super::state::Context;
use crate::base::ids::PeerId;
use crate::sim::metrics::{MessageKind, Payload, ServedBy};
use crate::sim::tier::event::Transfer;
use crate::sim::tier::peers::Partition;
use crate::sim::tier::request::{Action, ActiveRequest, Next, log_step};
use crate::{Bytes, Span, Time};

/// Why a requester expected a peer to hold an object. This decides how a failure is counted.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) enum Referral {
    /// A directory entry named the peer. A failure is a stale entry.
    Directory,
    /// The peer itself said so, in a digest or in a reply to a query. A failure is a false hit.
    Peer,
}

impl<Step, Message> Context<'_, Step, Message> {
    /// Sends the requester's request for the object to `holder`, and returns the time that the
    /// message takes. When the message arrives, the scheme calls [`Self::serve_from_peer`].
    #[inline(always)]
    pub(in crate::sim) fn ask_peer(&mut self, request: &ActiveRequest, holder: PeerId) -> Span {
        log_step!(request, peer = holder.0, "asks for the object");
        self.send(MessageKind::Fetch, request.peer(), holder, Payload::keys(1))
    }

    /// Lets `holder` serve a request that was sent to it at `sent_at` and arrives now. If the
    /// holder is absent or lacks the object, returns the time until the requester knows that.
    #[inline(always)]
    pub(in crate::sim) fn serve_from_peer(
        &mut self,
        request: &ActiveRequest,
        holder: PeerId,
        sent_at: Time,
        referral: Referral,
    ) -> Result<Next<Step>, Span> {
        if self.is_present(holder) && self.hit(holder, Partition::Main, request) {
            Ok(self.transfer(request, holder, ServedBy::Peer(holder)))
        } else {
            Err(self.fail_to_serve(request, holder, sent_at, referral))
        }
    }

    #[inline(never)]
    fn fail_to_serve(
        &mut self,
        request: &ActiveRequest,
        holder: PeerId,
        sent_at: Time,
        referral: Referral,
    ) -> Span {
        if let Some(totals) = self.totals_for(request) {
            match referral {
                Referral::Directory => totals.stale_entries += 1,
                Referral::Peer => totals.false_hits += 1,
            }
        }
        if self.is_present(holder) {
            log_step!(request, peer = holder.0, "the peer lacks the object");
            self.send(MessageKind::Fetch, holder, request.peer(), Payload::EMPTY)
        } else {
            log_step!(request, peer = holder.0, "gets no answer");
            sent_at + self.time_out(1) - self.now()
        }
    }

    /// Sends the object from `sender` to the requester, which completes the request. The scheme
    /// must have found the object in the sender's cache, or fetched it from upstream.
    #[inline(always)]
    pub(in crate::sim) fn transfer(
        &mut self,
        request: &ActiveRequest,
        sender: PeerId,
        served_by: ServedBy,
    ) -> Next<Step> {
        if sender == request.peer() {
            return Next(Action::Deliver(served_by));
        }
        log_step!(request, peer = sender.0, ?served_by, "sends the object");
        if let Some(totals) = self.totals_for(request) {
            totals.transfer_bytes += request.size().0;
        }
        let Some(uplinks) = &mut self.uplinks else {
            return Next(Action::Deliver(served_by));
        };
        if uplinks.is_instantaneous(request.size()) {
            return self.propagate_reply(request, sender, served_by);
        }
        let reply = Transfer::Reply(*request, served_by);
        uplinks.start(sender, request.size(), reply, &mut self.network.events);
        Next(Action::Wait)
    }

    /// Sends an object that `from` cannot keep to the peer `to`. `cause` is the request that
    /// displaced the object.
    ///
    /// The scheme receives `message` when the object arrives, and never if the sender crashes
    /// first. If the transfer takes no time, the message is returned instead.
    #[must_use]
    pub(in crate::sim) fn hand_over(
        &mut self,
        cause: &ActiveRequest,
        from: PeerId,
        to: PeerId,
        size: Bytes,
        message: Message,
    ) -> Option<Message> {
        if let Some(totals) = self.totals_for(cause) {
            totals.handovers += 1;
            totals.handover_bytes += size.0;
            totals.transfer_bytes += size.0;
        }
        match &mut self.uplinks {
            Some(uplinks) if !uplinks.is_instantaneous(size) => {
                let transfer = Transfer::HandOver(to, message);
                uplinks.start(from, size, transfer, &mut self.network.events);
                None
            }
            _ => self.propagate_hand_over(from, to, message),
        }
    }

    /// Gives up on a peer that departed while the requester was waiting for it. The request goes
    /// upstream after the timeout.
    pub(in crate::sim) fn give_up_on(
        &mut self,
        request: &ActiveRequest,
        peer: PeerId,
    ) -> Next<Step> {
        log_step!(request, peer = peer.0, "the peer has departed");
        let timeout = self.time_out(1);
        self.fetch_upstream(request, timeout)
    }

    /// Takes back the bytes of a reply that a crash of `sender` cut short, and gives up on it.
    pub(in crate::sim::tier) fn abort_reply(
        &mut self,
        request: &ActiveRequest,
        sender: PeerId,
    ) -> Next<Step> {
        if let Some(totals) = self.totals_for(request) {
            totals.transfer_bytes -= request.size().0;
        }
        self.give_up_on(request, sender)
    }

    /// Lets the last byte of a reply travel from the sender's uplink to the requester.
    pub(in crate::sim::tier) fn propagate_reply(
        &mut self,
        request: &ActiveRequest,
        sender: PeerId,
        served_by: ServedBy,
    ) -> Next<Step> {
        let delay = self.draw_delay(sender, request.peer());
        self.continue_after(delay, request, Action::Deliver(served_by))
    }

    /// Lets the last byte of a handed-over object travel from the sender's uplink to its new peer.
    pub(in crate::sim::tier) fn propagate_hand_over(
        &mut self,
        from: PeerId,
        to: PeerId,
        message: Message,
    ) -> Option<Message> {
        let delay = self.draw_delay(from, to);
        self.schedule_if_delayed(delay, message)
    }
}
