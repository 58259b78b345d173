//! `broadcast`: a miss asks every other peer, as ICP does.
//!
//! The requester fetches the object from the first peer that replies with a hit. Otherwise it goes
//! upstream when all peers have replied with a miss, or when it has timed out on a peer whose crash
//! is not yet known. The replies say what the peers held when the query was sent.

use std::convert::Infallible;

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::base::ids::PeerId;
use crate::sim::metrics::{MessageKind, Payload, ServedBy};
use crate::sim::tier::churn::ChurnAction;
use crate::sim::tier::{
    self, ActiveRequest, MembershipChange, Next, Partition, Referral, Scheme, log_step,
};
use crate::{ObjectId, Span, Time};

type Context<'a> = tier::Context<'a, AtHolder, Infallible>;

#[derive(Default)]
pub(super) struct Broadcast {
    /// The present peers that hold each object, in the order in which they stored it. Real peers
    /// have no such table; it saves the simulator from asking every cache.
    holders: HashMap<ObjectId, SmallVec<[PeerId; 4]>>,
    /// The peers that have crashed, each with the time at which the others will notice that.
    undetected_crashes: Vec<(PeerId, Time)>,
}

/// The request for the object arrives at a peer that replied with a hit.
pub(super) struct AtHolder {
    holder: PeerId,
    sent_at: Time,
}

impl Broadcast {
    fn add_holder(&mut self, object: ObjectId, peer: PeerId) {
        self.holders.entry(object).or_default().push(peer);
    }

    fn remove_holder(&mut self, object: ObjectId, peer: PeerId) {
        if let Some(holders) = self.holders.get_mut(&object) {
            holders.retain(|holder| *holder != peer);
            if holders.is_empty() {
                self.holders.remove(&object);
            }
        }
    }
}

fn draw_round_trip(cx: &mut Context, from: PeerId, to: PeerId) -> Span {
    cx.draw_delay(from, to) + cx.draw_delay(to, from)
}

impl Scheme for Broadcast {
    type Step = AtHolder;
    type Message = Infallible;

    const FINDS_EVERY_COPY: bool = true;

    fn miss(&mut self, cx: &mut Context, request: &ActiveRequest) -> Next<AtHolder> {
        let (requester, now) = (request.peer(), cx.now());
        self.undetected_crashes
            .retain(|(_, detected_at)| now < *detected_at);
        let answered = u64::from(cx.present_peer_count() - 1);
        let unanswered = self.undetected_crashes.len() as u64;
        log_step!(request, answered, unanswered, "asks every peer");
        cx.send_in_bulk(
            MessageKind::Query,
            2 * answered + unanswered,
            Payload::keys(1),
        );
        let mut wait = cx.time_out(unanswered);

        // Of equally fast holders, the one that stored the object last is chosen.
        let holders = self.holders.get(&request.object()).into_iter().flatten();
        let hit_replies = holders
            .rev()
            .map(|&holder| (draw_round_trip(cx, requester, holder), holder));
        if let Some((round_trip, holder)) = hit_replies.min_by_key(|(round_trip, _)| *round_trip) {
            let delay = round_trip + cx.ask_peer(request, holder);
            let sent_at = now + round_trip;
            return cx.resume_after(delay, request, AtHolder { holder, sent_at });
        }
        if cx.has_delays() {
            for peer in cx.all_peers() {
                if cx.is_present(peer) {
                    wait = wait.max(draw_round_trip(cx, requester, peer));
                }
            }
        }
        cx.fetch_upstream(request, wait)
    }

    fn resume(
        &mut self,
        cx: &mut Context,
        request: &ActiveRequest,
        step: AtHolder,
    ) -> Next<AtHolder> {
        cx.serve_from_peer(request, step.holder, step.sent_at, Referral::Peer)
            .unwrap_or_else(|wait| cx.fetch_upstream(request, wait))
    }

    fn delivered(&mut self, cx: &mut Context, request: &ActiveRequest, served_by: ServedBy) {
        let peer = request.peer();
        let on_evict = |victim| self.remove_holder(victim, peer);
        if cx.keeps_copy(served_by) && cx.store(peer, Partition::Main, request, on_evict) {
            self.add_holder(request.object(), peer);
        }
    }

    fn membership_changed(&mut self, cx: &mut Context, change: MembershipChange) {
        match change {
            MembershipChange::PeerJoined(peer) => {
                let others = cx.present_peer_count() - 1;
                cx.send_in_bulk(MessageKind::Join, others.into(), Payload::addresses(1));
                self.undetected_crashes
                    .retain(|(crashed, _)| *crashed != peer);
                for object in cx.cache(peer).objects() {
                    self.add_holder(object, peer);
                }
            }
            MembershipChange::PeerDeparted(peer, action) => {
                for object in cx.cache(peer).objects() {
                    self.remove_holder(object, peer);
                }
                if action == ChurnAction::Crash {
                    let detected_at = cx.now() + cx.crash_detection_time();
                    self.undetected_crashes.push((peer, detected_at));
                } else {
                    let others = cx.present_peer_count();
                    cx.send_in_bulk(MessageKind::Leave, others.into(), Payload::EMPTY);
                }
            }
            _ => {}
        }
    }
}
