//! `digest`: each peer sends the others a Bloom filter of its cache now and then, as Squid's cache
//! digests and Summary Cache (Fan et al. 2000) do.
//!
//! A miss asks the peers whose digests name the object, nearest first, until one has it. All
//! peers get a digest at the same moment, so the simulator keeps one copy of it.

use serde::{Deserialize, Serialize};

use super::Scheme;
use crate::base::ids::PeerId;
use crate::base::random::mix;
use crate::chord::MessageCost;
use crate::sim::Run;
use crate::sim::churn::Action;
use crate::sim::engine::{Engine, Job, follow};
use crate::sim::peers::Stay;
use crate::sim::settings::check_period;
use crate::sim::traffic::Kind;
use crate::{Error, ObjectId, Result, Span, Time};

const MAX_HASHES: usize = 32;

/// The `[digest]` table. The defaults are Squid's, but for `tries`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The time between a peer's digests.
    pub interval: Span,
    pub bits_per_entry: u32,
    pub hashes: u32,
    /// The most peers that one miss asks.
    pub tries: Option<u32>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            interval: Span::from_secs(3600),
            bits_per_entry: 5,
            hashes: 4,
            tries: None,
        }
    }
}

impl Settings {
    pub(in crate::sim) fn check(&self) -> Result<()> {
        for (value, most, key) in [
            (self.bits_per_entry, 128, "digest.bits_per_entry"),
            (self.hashes, MAX_HASHES as u32, "digest.hashes"),
            (
                self.tries.unwrap_or(1),
                crate::sim::MAX_PEERS,
                "digest.tries",
            ),
        ] {
            if !(1..=most).contains(&value) {
                return Err(Error::input(format!("{value} is out of range"))
                    .key(key)
                    .remedy(format!("use 1 to {most}")));
            }
        }
        check_period(self.interval, "digest.interval")
    }
}

#[derive(Clone, Default)]
struct Digest {
    /// Empty where the others have no digest of this peer.
    bits: Vec<u8>,
    /// Whether the cache has changed since.
    outdated: bool,
}

impl Digest {
    /// The byte and the bit that a hash picks.
    #[inline]
    fn cell(&self, hash: u64) -> (usize, u8) {
        let byte = (u128::from(hash) * self.bits.len() as u128) >> 64;
        (byte as usize, 1 << (hash & 7))
    }

    #[inline]
    fn names(&self, hashes: &[u64]) -> bool {
        let mut cells = hashes.iter().map(|hash| self.cell(*hash));
        !self.bits.is_empty() && cells.all(|(byte, bit)| self.bits[byte] & bit != 0)
    }
}

fn hashes(object: ObjectId, count: u32) -> impl Iterator<Item = u64> {
    (0..count).map(move |number| mix(u64::from(number) << 32 | u64::from(object.0)))
}

pub(super) struct Digests(Vec<Digest>);

pub(super) enum Step {
    /// The request reaches the last of the peers to try.
    Asked(Job, Vec<PeerId>, Time),
    /// The peer's next digest is due.
    Send(Stay),
    /// The others notice that the peer has crashed.
    Notice(Stay),
}

impl Digests {
    /// Asks the last of `untried` after `wait`, and so on.
    fn try_next(engine: &mut Engine<Self>, job: Job, mut untried: Vec<PeerId>, mut wait: Span) {
        while let Some(&holder) = untried.last() {
            let (sent, delay) = (engine.now() + wait, wait + engine.ask(job, holder));
            if engine.waits(delay, || {
                Step::Asked(job, std::mem::take(&mut untried), sent)
            }) {
                return;
            }
            match Self::arrive(engine, job, &mut untried, sent) {
                Some(refused_after) => wait = refused_after,
                None => return,
            }
        }
        engine.fetch_from_origin(job, wait);
    }

    /// Returns how long the asker waits for a refusal, if it gets one.
    fn arrive(
        engine: &mut Engine<Self>,
        job: Job,
        untried: &mut Vec<PeerId>,
        sent: Time,
    ) -> Option<Span> {
        let wait = engine.serve(job, untried.pop()?, sent).err()?;
        engine.tally.measures.false_hits += u64::from(job.is_counted());
        Some(wait)
    }

    fn send(engine: &mut Engine<Self>, stay: Stay) {
        let (settings, cache) = (&engine.run.settings.digest, engine.peers.cache(stay.peer));
        let digest = &mut engine.scheme.0[stay.peer.index()];
        if std::mem::take(&mut digest.outdated) {
            digest.bits = vec![0; (cache.len() * settings.bits_per_entry as usize).div_ceil(8)];
            for hash in cache.objects().flat_map(|it| hashes(it, settings.hashes)) {
                let (byte, bit) = digest.cell(hash);
                digest.bits[byte] |= bit;
            }
        }
        let (others, size) = (engine.peers.present() - 1, digest.bits.len() as u64);
        engine
            .wire
            .ledger
            .count_bulk(Kind::Digest, others.into(), size);
        engine.set_timer(settings.interval, Step::Send(stay));
    }
}

impl Scheme for Digests {
    type Step = Step;

    const KNOWS_ALL_COPIES: bool = false;

    fn new(run: &Run) -> Self {
        Self(vec![Digest::default(); run.peers() as usize])
    }

    /// The peers take even turns within the interval.
    fn start(engine: &mut Engine<Self>) {
        let turn = engine.run.settings.digest.interval.0 / u64::from(engine.peers.count());
        for peer in engine.peers.all() {
            let first = Span(turn * (u64::from(peer.0) + 1));
            engine.set_timer(first, Step::Send(engine.peers.stay(peer)));
        }
    }

    fn miss(engine: &mut Engine<Self>, job: Job) {
        let (settings, asker) = (&engine.run.settings.digest, job.peer());
        let hashes: smallvec::SmallVec<[u64; MAX_HASHES]> =
            hashes(job.object(), settings.hashes).collect();
        // From the asker's own number on, so that no peer is everybody's first choice.
        let others = (asker.0 + 1..engine.peers.count()).chain(0..asker.0);
        let named = |peer: &PeerId| engine.scheme.0[peer.index()].names(&hashes);
        let mut untried: Vec<_> = others.map(PeerId).filter(named).collect();
        untried.sort_by_key(|peer| engine.wire.mean_round_trip(asker, *peer));
        let peers = untried.len();
        follow!(job, peers, "digests name the object");
        untried.truncate(settings.tries.map_or(peers, |tries| tries as usize));
        untried.reverse();
        Self::try_next(engine, job, untried, Span(0));
    }

    fn resume(engine: &mut Engine<Self>, step: Step) {
        match step {
            Step::Asked(job, mut untried, sent) => {
                if let Some(wait) = Self::arrive(engine, job, &mut untried, sent) {
                    Self::try_next(engine, job, untried, wait);
                }
            }
            Step::Send(stay) if engine.peers.lasts(stay) => Self::send(engine, stay),
            Step::Notice(stay) if engine.peers.stay(stay.peer) == stay => {
                engine.scheme.0[stay.peer.index()].bits = Vec::new();
            }
            Step::Send(_) | Step::Notice(_) => {}
        }
    }

    fn stored(engine: &mut Engine<Self>, peer: PeerId, _: ObjectId) {
        engine.scheme.0[peer.index()].outdated = true;
    }

    fn evicted(engine: &mut Engine<Self>, peer: PeerId, _: ObjectId) {
        engine.scheme.0[peer.index()].outdated = true;
    }

    /// The newcomer sends its digest and gets all the others.
    fn joined(engine: &mut Engine<Self>, peer: PeerId) {
        for other in engine.peers.all().filter(|it| *it != peer) {
            let size = engine.scheme.0[other.index()].bits.len() as u64;
            let messages = engine.peers.is_present(other).into();
            engine.wire.ledger.count_bulk(Kind::Digest, messages, size);
        }
        engine.scheme.0[peer.index()].outdated = true;
        Self::send(engine, engine.peers.stay(peer));
    }

    fn departs(engine: &mut Engine<Self>, peer: PeerId, how: Action) {
        if how == Action::Crash {
            return engine.set_timer(engine.detection(), Step::Notice(engine.peers.stay(peer)));
        }
        let goodbyes = MessageCost::messages(engine.peers.present().into(), 0, 0);
        engine.wire.ledger.count(Kind::Leave, goodbyes);
        engine.scheme.0[peer.index()].bits = Vec::new();
    }
}
