//! What `adaptive` peers add to the directory: an object that a peer cannot keep moves to one
//! with cheaper space, and an object's history outlives its last copy at its directory node.
//! The peers decide (see `cache::adaptive`); this file carries their letters and counts them.
//!
//! Clocks, quotes and histories ride on a lookup and its answer. An offer and its answer are
//! messages of their own, and the object then takes its turn on the uplink. It is in no cache
//! meanwhile, and no move is a hit.

use std::task::Poll;

use super::{Directory, Step};
use crate::base::ids::PeerId;
use crate::cache::{History, Quote, Stored, Trader};
use crate::chord::{MessageCost, Node, Transport};
use crate::sim::engine::{Engine, Job, Source, follow};
use crate::sim::peers::{Shelf, Stay};
use crate::sim::traffic::Kind;
use crate::{Bytes, ObjectId, Span};

type Ring<'a> = Engine<'a, Directory>;

/// An object on the move, because of a request.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    job: Job,
    history: History,
    from: Stay,
    to: Stay,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Letter {
    /// With the directory's answer, to the asker: from whom, and the object's history if no peer
    /// holds it.
    Brief(Stay, PeerId, Quote, Option<History>),
    /// With the asker's request, to the holder.
    Clock(Stay, u64),
    /// With the sender's clock.
    Offer(Move, u64),
    /// Whether the object is wanted, and what the space costs; nothing from a peer that is gone.
    Answer(Move, bool, Option<Quote>),
    Object(Move),
    /// To the object's directory node.
    History(History),
}

/// The peer's policy, if the peer is still there and deals with others.
fn trader<'a>(engine: &'a mut Ring, stay: Stay) -> Option<Trader<'a>> {
    let is_there = engine.peers.lasts(stay);
    is_there.then(|| engine.peers.cache_mut(stay.peer).trader())?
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
    let clock = trader(engine, job.asker())?.clock();
    let mut directory = trader(engine, engine.peers.stay(keeper))?;
    directory.catch_up(clock.max(directory.clock()) + 1);
    // The history of an object that is listed is out of date: its holder has the newer one.
    let history = directory
        .recall(job.object(), !is_listed)
        .filter(|_| !is_listed);
    let quote = directory.quote(Bytes(0));
    if keeper != job.peer() {
        let bytes = Quote::CLOCK_BYTES + Quote::BYTES + history.map_or(0, |_| History::BYTES);
        engine.wire.ledger.add_payload(Kind::Lookup, bytes);
    }
    send(
        engine,
        wait,
        Letter::Brief(job.asker(), keeper, quote, history),
    );
    Some(quote.clock)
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
    if trader(engine, job.asker()).is_none() {
        return false;
    }
    let history = match source {
        Source::Peer(_) if !engine.run.settings.copy_on_peer_hit => return true,
        Source::Peer(holder) => engine.peers.cache_mut(holder).history(job.object()),
        _ => None,
    };
    match history {
        Some(history) => copy(engine, job, history),
        None => store(engine, job),
    }
    place_departures(engine, job, job.asker(), true);
    true
}

fn store(engine: &mut Ring, job: Job) {
    let (peer, now) = (job.peer(), engine.now());
    if engine.store(peer, Shelf::Main, job) == Stored::TooLarge {
        let (cache, access) = engine.peers.open(peer, Shelf::Main, job, now);
        if let Some(mut asker) = cache.trader() {
            asker.refuse(&access);
        }
    }
}

/// The object came from a peer with its history, by which the asker decides on a copy.
fn copy(engine: &mut Ring, job: Job, history: History) {
    engine.wire.ledger.add_payload(Kind::Fetch, History::BYTES);
    if let Some(copy) = trader(engine, job.asker()).and_then(|asker| asker.copy(history)) {
        take_in(engine, job, job.asker(), copy);
    }
}

/// Stores an object that comes with a history.
fn take_in(engine: &mut Ring, job: Job, peer: Stay, history: History) -> Stored {
    let expect = |engine: &mut Ring, history| {
        if let Some(mut taker) = trader(engine, peer) {
            taker.expect(history);
        }
    };
    let job = job.about(history.position(), history.object());
    expect(engine, Some(history));
    let stored = engine.store(peer.peer, Shelf::Main, job);
    expect(engine, None);
    stored
}

/// Offers what the peer has let go, or only files its history. What a move pushes out is not
/// offered in turn, so that moves cannot chain.
fn place_departures(engine: &mut Ring, job: Job, from: Stay, offers: bool) {
    while let Some(mut sender) = trader(engine, from) {
        let Some(history) = sender.departure() else {
            return;
        };
        let clock = sender.clock();
        let Some(to) = offers.then(|| sender.taker(&history)).flatten() else {
            file(engine, from, history);
            continue;
        };
        follow!(
            job,
            object = history.object().0,
            peer = to.0,
            "offers to a peer"
        );
        let ledger = &mut engine.wire.ledger;
        ledger.count(Kind::Handover, MessageCost::messages(1, 1, 0));
        ledger.add_payload(Kind::Handover, Quote::CLOCK_BYTES + History::BYTES);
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
fn file(engine: &mut Ring, from: Stay, history: History) {
    let ticket = engine.scheme.letters.insert(Letter::History(history));
    let key = engine.key(history.object());
    engine
        .wire
        .ledger
        .add_payload(Kind::History, History::BYTES);
    let step = || Step::Letter(ticket);
    if let Poll::Ready(node) = engine.route(from.peer, key, Kind::History, step) {
        routed(engine, ticket, node);
    }
}

/// A history has reached a node. With none, it or an object was lost on the way.
pub(super) fn routed(engine: &mut Ring, ticket: usize, node: Option<Node>) {
    if let (Letter::History(history), Some(node)) = (engine.scheme.letters.remove(ticket), node) {
        let keeper = engine.peers.stay(engine.ring().layout().peer(node));
        if let Some(mut keeper) = lacking(engine, keeper, history.object()) {
            keeper.remember(history);
        }
    }
}

/// As [`trader`], for a peer that does not hold the object.
fn lacking<'a>(engine: &'a mut Ring, stay: Stay, object: ObjectId) -> Option<Trader<'a>> {
    let lacks = !engine.peers.cache(stay.peer).contains(object);
    trader(engine, stay).filter(|_| lacks)
}

pub(super) fn resume(engine: &mut Ring, ticket: usize) {
    let letter = engine.scheme.letters.remove(ticket);
    receive(engine, letter);
}

fn receive(engine: &mut Ring, letter: Letter) {
    match letter {
        Letter::Brief(to, from, quote, history) => {
            if let Some(mut asker) = trader(engine, to).filter(|_| from != to.peer) {
                asker.hear(from, quote);
            }
            if let Some(history) = history
                && let Some(mut asker) = lacking(engine, to, history.object())
            {
                asker.await_object(history);
            }
        }
        Letter::Clock(to, clock) => {
            if let Some(mut holder) = trader(engine, to) {
                holder.catch_up(clock);
            }
        }
        Letter::Offer(offer, clock) => answer(engine, offer, clock),
        Letter::Answer(offer, is_wanted, quote) => answered(engine, offer, is_wanted, quote),
        Letter::Object(offer) => arrive(engine, offer),
        Letter::History(_) => unreachable!("a history is routed"),
    }
}

fn answer(engine: &mut Ring, offer: Move, clock: u64) {
    let lacks = !engine
        .peers
        .cache(offer.to.peer)
        .contains(offer.history.object());
    let Some(mut taker) = trader(engine, offer.to) else {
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
    taker.catch_up(clock);
    let is_wanted = lacks && taker.wants(&offer.history);
    let quote = taker.quote(Bytes(offer.history.size().0 * u64::from(is_wanted)));
    engine
        .wire
        .ledger
        .count_bulk(Kind::Handover, 1, Quote::BYTES);
    let delay = engine.wire.delay(offer.to.peer, offer.from.peer);
    send(engine, delay, Letter::Answer(offer, is_wanted, Some(quote)));
}

fn answered(engine: &mut Ring, offer: Move, is_wanted: bool, quote: Option<Quote>) {
    let Some(mut sender) = trader(engine, offer.from) else {
        return;
    };
    match quote {
        Some(quote) => sender.hear(offer.to.peer, quote),
        None => sender.forget(offer.to.peer),
    }
    if !is_wanted {
        return file(engine, offer.from, offer.history);
    }
    let size = offer.history.size();
    if offer.job.is_counted() {
        let measures = &mut engine.tally.measures;
        measures.handovers += 1;
        measures.handover_bytes += size.0;
        measures.transfer_bytes += size.0;
    }
    let ticket = engine.scheme.letters.insert(Letter::Object(offer));
    engine.carry(offer.from.peer, offer.to.peer, size, Step::Letter(ticket));
}

fn arrive(engine: &mut Ring, offer: Move) {
    if engine.peers.lasts(offer.to) {
        take_in(engine, offer.job, offer.to, offer.history);
        place_departures(engine, offer.job, offer.to, false);
    }
}
