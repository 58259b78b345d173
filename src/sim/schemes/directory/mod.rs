//! `directory`: the successor of an object's key lists the peers that hold it (Ibrahim et al. 2016).
//!
//! A miss looks the key up and asks the holder that was listed last. With none, the asker fetches
//! from the origin, stores and publishes; an eviction unpublishes. A listing that proves stale
//! sends the request to the origin, and the asker has it struck.

mod handover;
mod listings;
mod upkeep;

use std::task::Poll;

use serde::{Deserialize, Serialize};

use super::Scheme;
use crate::base::ids::PeerId;
use crate::chord::{MessageCost, Node, RingKey, Transport};
use crate::sim::Run;
use crate::sim::churn::Action;
use crate::sim::engine::{Engine, Job, Source, follow};
use crate::sim::peers::{Shelf, Stay};
use crate::sim::settings::check_period;
use crate::sim::traffic::Kind;
use crate::{Error, ObjectId, Result, Span, Time};
use listings::{Listing, Listings};

/// The `[directory]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// On how many of the owner's successors each listing is kept as well.
    pub replicas: u32,
    /// With churn, the time between a peer's announcements of all that it holds.
    pub republish: Span,
    /// With churn, how long a listing lasts unless it is renewed.
    pub ttl: Span,
    /// Whether peers whose policy supports it hand objects to each other and share what they know of them.
    pub hand_over: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            replicas: 0,
            republish: Span::from_secs(3600),
            ttl: Span::from_secs(2 * 3600),
            hand_over: true,
        }
    }
}

impl Settings {
    pub(in crate::sim) fn check(&self, successors: u32) -> Result<()> {
        if self.replicas > successors {
            let cause = format!("{} replicas need as many successors", self.replicas);
            return Err(Error::input(cause)
                .key("directory.replicas")
                .remedy(format!(
                    "use {successors} or fewer, or raise ring.successors"
                )));
        }
        check_period(self.republish, "directory.republish")?;
        check_period(self.ttl, "directory.ttl")
    }
}

pub(in crate::sim) struct Directory {
    listings: Listings,
    replicas: usize,
    /// For ever without churn.
    ttl: Span,
    /// By peer, what its announcement under way has yet to tell, by falling key.
    untold: Vec<Vec<(RingKey, ObjectId)>>,
    /// Whether any peer hands objects over, and the letters of theirs that are under way.
    hands_over: bool,
    letters: slab::Slab<handover::Letter>,
}

/// Whether a word adds a listing or takes it away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum Change {
    Add,
    Remove,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::sim) enum Step {
    /// The request, sent then, reaches the holder that this node named.
    Asked(Job, Listing, Node, Time),
    /// A holder's word is being routed.
    Word(Listing, Change),
    /// An asker's report of a stale listing reaches the node.
    Strike(Listing, Node),
    /// The peer's next announcement is due.
    Announce(Stay),
    /// A part of it is being routed.
    Announcing(Stay),
    /// Nodes drop expired listings.
    Sweep,
    /// A letter about a hand-over arrives.
    Letter(usize),
}

impl Directory {
    /// The stamp of the oldest listing that has not expired.
    #[inline]
    fn oldest(&self, now: Time) -> Time {
        Time(now.0.saturating_sub(self.ttl.0))
    }

    #[inline(always)]
    fn tell(engine: &mut Engine<Self>, holder: PeerId, object: ObjectId, change: Change) {
        let word = Listing {
            object,
            holder,
            stamp: engine.now(),
        };
        let kind = match change {
            Change::Add => Kind::Publish,
            Change::Remove => Kind::Unpublish,
        };
        let step = || Step::Word(word, change);
        if let Poll::Ready(Some(node)) = engine.route(holder, engine.key(object), kind, step) {
            Self::apply(engine, node, &[word], change);
        }
    }

    /// The node notes the words and passes them on to its replicas.
    #[inline(always)]
    fn apply(engine: &mut Engine<Self>, node: Node, words: &[Listing], change: Change) {
        engine.scheme.note(node, words, change);
        if engine.scheme.replicas > 0 {
            Self::replicate(engine, node, words, change);
        }
    }

    #[inline(always)]
    fn note(&mut self, node: Node, words: &[Listing], change: Change) {
        for word in words {
            match change {
                Change::Add => self.listings.add(node, *word),
                Change::Remove => self.listings.remove(node, *word),
            }
        }
    }

    #[inline(always)]
    fn asked(engine: &mut Engine<Self>, job: Job, listing: Listing, node: Node, sent: Time) {
        if let Err(wait) = engine.serve(job, listing.holder, sent) {
            Self::stale(engine, job, listing, node, wait);
        }
    }

    #[inline(never)]
    fn stale(engine: &mut Engine<Self>, job: Job, listing: Listing, node: Node, wait: Span) {
        engine.tally.measures.stale_entries += u64::from(job.is_counted());
        let report = MessageCost::messages(1, 1, 1);
        engine.wire.ledger.count(Kind::Unpublish, report);
        let keeper = engine.ring().layout().peer(node);
        let delay = wait + engine.wire.delay(job.peer(), keeper);
        if !engine.waits(delay, || Step::Strike(listing, node)) {
            Self::resume(engine, Step::Strike(listing, node));
        }
        engine.fetch_from_origin(job, wait);
    }
}

impl Scheme for Directory {
    type Step = Step;

    fn new(run: &Run) -> Self {
        let (settings, peers) = (run.settings, run.peers() as usize);
        let churns = settings.churn.is_some();
        let nodes = peers * settings.ring.virtual_nodes as usize;
        Self {
            listings: Listings::new(nodes, run.trace().sizes().len(), churns),
            replicas: settings.directory.replicas as usize,
            ttl: if churns {
                settings.directory.ttl
            } else {
                Span(u64::MAX)
            },
            untold: vec![Vec::new(); if churns { peers } else { 0 }],
            hands_over: settings.directory.hand_over
                && run.groups.iter().any(|it| it.policy.hands_over()),
            letters: slab::Slab::new(),
        }
    }

    fn start(engine: &mut Engine<Self>) {
        if engine.run.settings.churn.is_some() {
            Self::start_upkeep(engine);
        }
    }

    #[inline]
    fn prefetch(&self, object: ObjectId) {
        self.listings.prefetch(object);
    }

    #[inline(always)]
    fn miss(engine: &mut Engine<Self>, job: Job) {
        engine.locate(job);
    }

    #[inline]
    fn located(engine: &mut Engine<Self>, job: Job, node: Node) {
        let (asker, now) = (job.peer(), engine.now());
        let oldest = engine.scheme.oldest(now);
        let listing = engine
            .scheme
            .listings
            .find(node, job.object(), asker, oldest);
        let keeper = engine.ring().layout().peer(node);
        let holder = listing.map(|listing| listing.holder.0);
        follow!(job, peer = keeper.0, holder, "the directory answers");
        let wait = engine.wire.delay(keeper, asker);
        let clock = (engine.scheme.hands_over)
            .then(|| handover::brief(engine, job, keeper, listing.is_some(), wait));
        let Some(listing) = listing else {
            return engine.fetch_from_origin(job, wait);
        };
        let (sent, delay) = (now + wait, wait + engine.ask(job, listing.holder));
        if let Some(Some(clock)) = clock {
            handover::tell_time(engine, listing.holder, clock, delay);
        }
        if !engine.waits(delay, || Step::Asked(job, listing, node, sent)) {
            Self::asked(engine, job, listing, node, sent);
        }
    }

    fn resume(engine: &mut Engine<Self>, step: Step) {
        match step {
            Step::Asked(job, listing, node, sent) => Self::asked(engine, job, listing, node, sent),
            Step::Strike(listing, node) if engine.ring().is_member(node) => {
                Self::apply(engine, node, &[listing], Change::Remove);
            }
            Step::Announce(stay) => Self::announce_again(engine, stay),
            Step::Letter(ticket) => handover::resume(engine, ticket),
            Step::Sweep => Self::sweep(engine),
            Step::Strike(..) | Step::Word(..) | Step::Announcing(_) => {}
        }
    }

    fn routed(engine: &mut Engine<Self>, step: Step, node: Option<Node>) {
        match (step, node) {
            (Step::Word(word, change), Some(node)) => Self::apply(engine, node, &[word], change),
            (Step::Announcing(stay), _) => Self::announced_part(engine, stay, node),
            (Step::Letter(ticket), _) => handover::routed(engine, ticket, node),
            _ => {}
        }
    }

    #[inline(always)]
    fn delivered(engine: &mut Engine<Self>, job: Job, source: Source) {
        let is_done = engine.scheme.hands_over && handover::delivered(engine, job, source);
        if !is_done && (source == Source::Origin || engine.run.settings.copy_on_peer_hit) {
            engine.store(job.peer(), Shelf::Main, job);
        }
    }

    #[inline]
    fn stored(engine: &mut Engine<Self>, peer: PeerId, object: ObjectId) {
        Self::tell(engine, peer, object, Change::Add);
    }

    #[inline]
    fn evicted(engine: &mut Engine<Self>, peer: PeerId, object: ObjectId) {
        Self::tell(engine, peer, object, Change::Remove);
    }

    fn joined(engine: &mut Engine<Self>, peer: PeerId) {
        let period = engine.run.settings.directory.republish;
        engine.set_timer(period, Step::Announce(engine.peers.stay(peer)));
    }

    fn departs(engine: &mut Engine<Self>, peer: PeerId, how: Action) {
        if how == Action::Leave {
            Self::withdraw(engine, peer);
        }
        engine.scheme.untold[peer.index()] = Vec::new();
    }

    fn entered_ring(engine: &mut Engine<Self>, node: Node) {
        let peer = engine.ring().layout().peer(node);
        if engine.ring().layout().first_node(peer) == node {
            Self::announce(engine, engine.peers.stay(peer));
        }
    }

    fn gained_predecessor(engine: &mut Engine<Self>, node: Node, newcomer: Node) {
        Self::share_with(engine, node, newcomer);
    }

    fn left_ring(engine: &mut Engine<Self>, node: Node, heir: Option<Node>) {
        Self::bequeath(engine, node, heir);
    }
}
