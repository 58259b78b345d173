//! `broadcast`: a miss asks every other peer, as ICP does.
//!
//! The asker fetches from the first peer that says yes. Without one it goes to the origin when all
//! have said no, or when it has timed out on a peer whose crash is not known yet. The answers tell
//! what the peers held when the question was sent.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Scheme;
use crate::base::ids::PeerId;
use crate::chord::{MessageCost, Transport};
use crate::sim::Run;
use crate::sim::churn::Action;
use crate::sim::engine::{Engine, Job, follow};
use crate::sim::traffic::Kind;
use crate::{ObjectId, Span, Time};

#[derive(Default)]
pub(super) struct Broadcast {
    /// Who would say yes, the latest to store last. It saves the simulator from asking each cache.
    holders: HashMap<ObjectId, SmallVec<[PeerId; 4]>>,
    /// Peers that have crashed, and until when the others ask them.
    unnoticed: Vec<(PeerId, Time)>,
}

/// The request for the object reaches a peer that said yes.
pub(super) struct Asked {
    job: Job,
    holder: PeerId,
    sent: Time,
}

impl Broadcast {
    fn forget(&mut self, peer: PeerId, object: ObjectId) {
        if let Some(holders) = self.holders.get_mut(&object) {
            holders.retain(|holder| *holder != peer);
            if holders.is_empty() {
                self.holders.remove(&object);
            }
        }
    }
}

impl Scheme for Broadcast {
    type Step = Asked;

    fn new(_: &Run) -> Self {
        Self::default()
    }

    fn miss(engine: &mut Engine<Self>, job: Job) {
        let Engine {
            scheme,
            wire,
            peers,
            ..
        } = engine;
        let (asker, now) = (job.peer(), wire.now());
        scheme.unnoticed.retain(|(_, until)| now < *until);
        let (answers, silent) = (
            u64::from(peers.present() - 1),
            scheme.unnoticed.len() as u64,
        );
        follow!(job, answers, silent, "asks every peer");
        let messages = 2 * answers + silent;
        let cost = MessageCost {
            timeouts: silent,
            ..MessageCost::messages(messages, messages, 0)
        };
        wire.ledger.count(Kind::Query, cost);

        let holders = scheme.holders.get(&job.object()).into_iter().flatten();
        let yeses = holders.rev().map(|it| (wire.round_trip(asker, *it), *it));
        if let Some((wait, holder)) = yeses.min_by_key(|(wait, _)| *wait) {
            let (sent, delay) = (now + wait, wait + engine.ask(job, holder));
            if !engine.waits(delay, || Asked { job, holder, sent }) {
                Self::resume(engine, Asked { job, holder, sent });
            }
            return;
        }
        let mut wait = if silent > 0 { wire.timeout() } else { Span(0) };
        if wire.takes_time() {
            for peer in peers.all().filter(|peer| peers.is_present(*peer)) {
                wait = wait.max(wire.round_trip(asker, peer));
            }
        }
        engine.fetch_from_origin(job, wait);
    }

    fn resume(engine: &mut Engine<Self>, Asked { job, holder, sent }: Asked) {
        if let Err(wait) = engine.serve(job, holder, sent) {
            engine.tally.measures.false_hits += u64::from(job.is_counted());
            engine.fetch_from_origin(job, wait);
        }
    }

    fn stored(engine: &mut Engine<Self>, peer: PeerId, object: ObjectId) {
        engine.scheme.holders.entry(object).or_default().push(peer);
    }

    fn evicted(engine: &mut Engine<Self>, peer: PeerId, object: ObjectId) {
        engine.scheme.forget(peer, object);
    }

    fn joined(engine: &mut Engine<Self>, peer: PeerId) {
        let others = u64::from(engine.peers.present() - 1);
        let greetings = MessageCost::messages(others, 0, others);
        engine.wire.ledger.count(Kind::Join, greetings);
        engine.scheme.unnoticed.retain(|(other, _)| *other != peer);
        for object in engine.peers.cache(peer).objects() {
            engine.scheme.holders.entry(object).or_default().push(peer);
        }
    }

    fn departs(engine: &mut Engine<Self>, peer: PeerId, how: Action) {
        for object in engine.peers.cache(peer).objects() {
            engine.scheme.forget(peer, object);
        }
        if how == Action::Crash {
            let until = engine.now() + engine.detection();
            engine.scheme.unnoticed.push((peer, until));
        } else {
            let goodbyes = MessageCost::messages(engine.peers.present().into(), 0, 0);
            engine.wire.ledger.count(Kind::Leave, goodbyes);
        }
    }
}
