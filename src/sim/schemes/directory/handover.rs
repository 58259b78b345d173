//! What hand-over adds to the directory: an object that a peer cannot keep moves to one
//! with cheaper space, and an object's history outlives its last copy at its directory node.
//! The peers decide (see `cache::hand_over`); this file carries their letters and counts them.
//!
//! Clocks, quotes and histories ride on a lookup and its answer. An offer and its answer are
//! messages of their own, and the object then takes its turn on the uplink. It is in no cache
//! meanwhile, and no move is a hit.

use std::task::Poll;

use super::{Directory, Step};
use crate::base::ids::PeerId;
use crate::cache::{Acquisition, HandOverCache, ObjectRecord, Quote, Released};
use crate::chord::{MessageCost, Node, Transport};
use crate::sim::engine::{Engine, Job, Source, follow};
use crate::sim::peers::Stay;
use crate::sim::traffic::Kind;
use crate::{Bytes, Span};

type Ring<'a> = Engine<'a, Directory>;

/// An object on the move, because of a request.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    job: Job,
    history: ObjectRecord,
    from: Stay,
    to: Stay,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Letter {
    /// With the directory's answer, to the asker: from whom, and the object's history if no peer
    /// holds it.
    Brief(Stay, PeerId, Quote, Option<ObjectRecord>),
    /// With the asker's request, to the holder.
    Clock(Stay, u64),
    /// With the sender's clock.
    Offer(Move, u64),
    /// Whether the object is wanted, and what the space costs; nothing from a peer that is gone.
    Answer(Move, bool, Option<Quote>),
    Object(Move),
    /// To the object's directory node.
    History(ObjectRecord),
}

/// The peer's policy, if the peer is still there and deals with others.
fn hand_over<'a>(engine: &'a mut Ring, stay: Stay) -> Option<HandOverCache<'a>> {
    let is_there = engine.peers.lasts(stay);
    is_there.then(|| engine.peers.cache_mut(stay.peer).hand_over())?
}

fn send(engine: &mut Ring, delay: Span, letter: Letter) {
    if delay == Span(0) {
        return receive(engine, letter);
    }
    let ticket = engine.scheme.letters.insert(letter);
    engine.waits(delay, || Step::Letter(ticket));
}

/// The job's lookup has reached `keeper`, whose answer takes `wait`. Returns the clock that the
/// answer carries.
#[inline(never)]
pub(super) fn brief(
    engine: &mut Ring,
    job: Job,
    keeper: PeerId,
    is_listed: bool,
    wait: Span,
) -> Option<u64> {
    let asker = hand_over(engine, job.asker())?;
    let (clock, shares_history) = (asker.clock(), asker.shares_history());
    let mut directory = hand_over(engine, engine.peers.stay(keeper))?;
    directory.advance_clock(clock.max(directory.clock()) + 1);
    // The history of an object that is listed is out of date: its holder has the newer one.
    let history = directory
        .take_history(job.object(), !is_listed)
        .filter(|_| !is_listed);
    let quote = directory.quote(Bytes(0));
    if keeper != job.peer() {
        let bytes = Quote::CLOCK_BYTES
            + Quote::MESSAGE_BYTES
            + history.map_or(0, |record| record.message_bytes());
        engine.wire.ledger.add_payload(Kind::Lookup, bytes);
    }
    send(
        engine,
        wait,
        Letter::Brief(job.asker(), keeper, quote, history),
    );
    shares_history.then_some(quote.clock)
}

/// The asker's request, which reaches `holder` after `delay`, carries its clock.
#[inline(never)]
pub(super) fn tell_time(engine: &mut Ring, holder: PeerId, clock: u64, delay: Span) {
    engine
        .wire
        .ledger
        .add_payload(Kind::Fetch, Quote::CLOCK_BYTES);
    send(
        engine,
        delay,
        Letter::Clock(engine.peers.stay(holder), clock),
    );
}

/// The job's object has reached its asker. Returns false if that peer does not deal with others.
#[inline(never)]
pub(super) fn delivered(engine: &mut Ring, job: Job, source: Source) -> bool {
    if hand_over(engine, job.asker()).is_none() {
        return false;
    }
    let record = match source {
        Source::Peer(_) if !engine.run.settings.copy_on_peer_hit => return true,
        Source::Peer(holder) => {
            let holder = engine.peers.cache_mut(holder).hand_over();
            holder.and_then(|holder| holder.record_of(job.object()))
        }
        _ => None,
    };
    let released = match record {
        Some(record) => copy(engine, job, &record),
        None => engine.store_and_release(job.peer(), job, Acquisition::Miss),
    };
    offer_released(engine, job, released);
    true
}

/// The object came from a peer with its record, by which the asker decides on a copy.
fn copy(engine: &mut Ring, job: Job, record: &ObjectRecord) -> Released {
    engine
        .wire
        .ledger
        .add_payload(Kind::Fetch, record.message_bytes());
    if !hand_over(engine, job.asker()).is_some_and(|asker| asker.wants_copy(record)) {
        return Released::new();
    }
    let job = job.about(record.position, record.object);
    engine.store_and_release(job.peer(), job, Acquisition::Copy(record))
}

/// Offers each object that the asker has released, or only files its history. Without delays an
/// offer is answered at once, so each receiver is chosen with the quotes of the earlier answers.
fn offer_released(engine: &mut Ring, job: Job, released: Released) {
    let from = job.asker();
    for history in released {
        let Some(sender) = hand_over(engine, from) else {
            return;
        };
        let clock = sender.clock();
        let Some(to) = sender.choose_receiver(&history) else {
            file(engine, from, history);
            continue;
        };
        follow!(
            job,
            object = history.object.0,
            peer = to.0,
            "offers to a peer"
        );
        let ledger = &mut engine.wire.ledger;
        ledger.count(Kind::Handover, MessageCost::messages(1, 1, 0));
        ledger.add_payload(Kind::Handover, Quote::CLOCK_BYTES + history.message_bytes());
        let (delay, to) = (engine.wire.delay(from.peer, to), engine.peers.stay(to));
        let offer = Move {
            job,
            history,
            from,
            to,
        };
        send(engine, delay, Letter::Offer(offer, clock));
    }
}

/// Routes the history of an object that leaves the ring to its directory node.
fn file(engine: &mut Ring, from: Stay, history: ObjectRecord) {
    if !hand_over(engine, from).is_some_and(|sender| sender.shares_history()) {
        return;
    }
    let ticket = engine.scheme.letters.insert(Letter::History(history));
    let key = engine.key(history.object);
    engine
        .wire
        .ledger
        .add_payload(Kind::History, history.message_bytes());
    let step = || Step::Letter(ticket);
    if let Poll::Ready(node) = engine.route(from.peer, key, Kind::History, step) {
        routed(engine, ticket, node);
    }
}

/// A history has reached a node. With none, it or an object was lost on the way.
pub(super) fn routed(engine: &mut Ring, ticket: usize, node: Option<Node>) {
    if let (Letter::History(history), Some(node)) = (engine.scheme.letters.remove(ticket), node) {
        let keeper = engine.peers.stay(engine.ring().layout().peer(node));
        if let Some(mut keeper) = hand_over(engine, keeper) {
            keeper.keep_history(&history);
        }
    }
}

pub(super) fn resume(engine: &mut Ring, ticket: usize) {
    let letter = engine.scheme.letters.remove(ticket);
    receive(engine, letter);
}

fn receive(engine: &mut Ring, letter: Letter) {
    match letter {
        Letter::Brief(to, from, quote, history) => {
            if let Some(mut asker) = hand_over(engine, to).filter(|_| from != to.peer) {
                asker.receive_quote(from, quote);
            }
            if let Some(history) = history
                && let Some(mut asker) = hand_over(engine, to)
            {
                asker.keep_history_during_fetch(&history);
            }
        }
        Letter::Clock(to, clock) => {
            if let Some(mut holder) = hand_over(engine, to) {
                holder.advance_clock(clock);
            }
        }
        Letter::Offer(offer, clock) => answer(engine, offer, clock),
        Letter::Answer(offer, is_wanted, quote) => answered(engine, offer, is_wanted, quote),
        Letter::Object(offer) => arrive(engine, offer),
        Letter::History(_) => unreachable!("a history is routed"),
    }
}

fn answer(engine: &mut Ring, offer: Move, clock: u64) {
    let Some(mut taker) = hand_over(engine, offer.to) else {
        engine
            .wire
            .ledger
            .count(Kind::Handover, MessageCost::TIMEOUT);
        return send(
            engine,
            engine.wire.timeout(),
            Letter::Answer(offer, false, None),
        );
    };
    taker.advance_clock(clock);
    let is_wanted = taker.accepts(&offer.history);
    let quote = taker.quote(Bytes(offer.history.size.0 * u64::from(is_wanted)));
    engine
        .wire
        .ledger
        .count_bulk(Kind::Handover, 1, Quote::MESSAGE_BYTES);
    let delay = engine.wire.delay(offer.to.peer, offer.from.peer);
    send(engine, delay, Letter::Answer(offer, is_wanted, Some(quote)));
}

fn answered(engine: &mut Ring, offer: Move, is_wanted: bool, quote: Option<Quote>) {
    let Some(mut sender) = hand_over(engine, offer.from) else {
        return;
    };
    match quote {
        Some(quote) => sender.receive_quote(offer.to.peer, quote),
        None => sender.forget_quote(offer.to.peer),
    }
    if !is_wanted {
        return file(engine, offer.from, offer.history);
    }
    let size = offer.history.size;
    if offer.job.is_counted() {
        let measures = &mut engine.tally.measures;
        measures.handovers += 1;
        measures.handover_bytes += size.0;
        measures.transfer_bytes += size.0;
    }
    let ticket = engine.scheme.letters.insert(Letter::Object(offer));
    engine.carry(offer.from.peer, offer.to.peer, size, Step::Letter(ticket));
}

/// What a move pushes out is not offered in turn, so that moves cannot chain.
fn arrive(engine: &mut Ring, offer: Move) {
    if engine.peers.lasts(offer.to) {
        let job = offer
            .job
            .about(offer.history.position, offer.history.object);
        let acquisition = Acquisition::HandOver(&offer.history);
        for record in engine.store_and_release(offer.to.peer, job, acquisition) {
            file(engine, offer.to, record);
        }
    }
}
