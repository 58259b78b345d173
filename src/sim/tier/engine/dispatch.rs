//! What each event in a tier's queue does.

use super::requests::Engine;
use crate::base::ids::PeerId;
use crate::chord::{self, Notification};
use crate::sim::metrics::ChurnCounts;
use crate::sim::network::UplinkEvent;
use crate::sim::tier::churn::{ChurnAction, ChurnTimer};
use crate::sim::tier::event::{Event, LookupContinuation, Transfer};
use crate::sim::tier::membership;
use crate::sim::tier::request::Next;
use crate::sim::tier::scheme::{MembershipChange, Scheme};

impl<S: Scheme> Engine<'_, S> {
    pub(super) fn dispatch(&mut self, event: Event<S::Step, S::Message>) {
        match event {
            Event::Request(request, action) => self.continue_request(&request, Next(action)),
            Event::Forward(request, after_reply) => self.cx.forward(request, after_reply),
            Event::Message(message, owner) => self.scheme.receive(&mut self.cx, message, owner),
            Event::Timer(message) => self.scheme.receive(&mut self.cx, message, None),
            Event::Chord(message) => self.handle_chord_message(message),
            Event::Churn(timer) => self.apply_churn(timer),
            Event::Uplink(event) => self.finish_transfer(event),
        }
        self.continue_ready_requests();
    }

    fn handle_chord_message(&mut self, message: chord::Message) {
        let (scheme, cx) = (&mut self.scheme, &mut self.cx);
        let overlay = cx
            .overlay
            .as_mut()
            .expect("only a ring sends Chord messages");
        match overlay.protocol.handle(message, &mut cx.network) {
            None => {}
            Some(Notification::Joined(node)) => {
                scheme.membership_changed(cx, MembershipChange::NodeJoined(node));
            }
            Some(Notification::NewPredecessor { node, predecessor }) => {
                scheme
                    .membership_changed(cx, MembershipChange::NewPredecessor { node, predecessor });
            }
            Some(Notification::LookupEnded(tag, result)) => match cx.lookups.remove(tag) {
                LookupContinuation::Request(request, step) => {
                    let next = cx.end_lookup(&request, step, result);
                    self.continue_request(&request, next);
                }
                LookupContinuation::Message(message, kind) => {
                    let owner = cx.end_route(kind, result);
                    scheme.receive(cx, message, owner);
                }
            },
        }
    }

    /// The last byte of an object has left a peer's uplink, unless the event is obsolete.
    fn finish_transfer(&mut self, event: UplinkEvent) {
        let cx = &mut self.cx;
        let uplinks = cx
            .uplinks
            .as_mut()
            .expect("only uplinks send uplink events");
        match uplinks.finish(event, &mut cx.network.events) {
            None => {}
            Some(Transfer::Reply(request, served_by)) => {
                let next = cx.propagate_reply(&request, event.peer, served_by);
                self.continue_request(&request, next);
            }
            Some(Transfer::HandOver(to, message)) => {
                if let Some(message) = cx.propagate_hand_over(event.peer, to, message) {
                    self.scheme.receive(cx, message, None);
                }
            }
        }
    }

    fn apply_churn(&mut self, timer: ChurnTimer) {
        let schedule = self
            .cx
            .churn
            .as_mut()
            .expect("only churn sets churn timers");
        for (peer, action) in schedule.fire(timer, &mut self.cx.network.events) {
            let now = self.cx.now();
            let seconds = (now - self.cx.config.timeline.start).as_secs_f64();
            tracing::debug!(seconds, peer = peer.0, %action, "churn");
            let mut change = ChurnCounts::default();
            match action {
                ChurnAction::Join => {
                    change.joins = 1;
                    membership::join(&mut self.scheme, &mut self.cx, peer);
                }
                ChurnAction::Leave => {
                    change.leaves = 1;
                    membership::depart(&mut self.scheme, &mut self.cx, peer, action);
                }
                ChurnAction::Crash => {
                    change.crashes = 1;
                    membership::depart(&mut self.scheme, &mut self.cx, peer, action);
                    self.abort_transfers(peer);
                }
            }
            let live_peers = self.cx.present_peer_count();
            self.cx.counters.record_churn(now, change, live_peers);
        }
    }

    /// Aborts what a crashed peer was sending. Requesters time out and go upstream, and objects
    /// that were being handed over are lost.
    fn abort_transfers(&mut self, peer: PeerId) {
        let Some(uplinks) = &mut self.cx.uplinks else {
            return;
        };
        for transfer in uplinks.abort_all(peer) {
            if let Transfer::Reply(request, _) = transfer {
                let next = self.cx.abort_reply(&request, peer);
                self.continue_request(&request, next);
            }
        }
    }
}
