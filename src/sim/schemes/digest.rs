//! `digest`: each peer periodically sends the others a Bloom filter of its cache, as Squid's cache
//! digests and Summary Cache (Fan et al. 2000) do.
//!
//! A miss asks the peers whose digests contain the object, nearest first, until one serves it. All
//! peers receive a digest at the same moment, so the simulator keeps only one copy of it.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::base::ids::PeerId;
use crate::base::random::splitmix64;
use crate::chord::Node;
use crate::sim::events::check_period;
use crate::sim::metrics::{MessageKind, Payload, ServedBy};
use crate::sim::tier::churn::ChurnAction;
use crate::sim::tier::{
    self, ActiveRequest, Incarnation, MAX_PEERS, MembershipChange, Next, Partition, Referral,
    Scheme, log_step,
};
use crate::{Error, ObjectId, Result, Span, Time};

type Context<'a> = tier::Context<'a, AtCandidate, Timer>;

const MAX_HASHES: usize = 32;

/// The `[digest]` table. The defaults are Squid's, except for `tries`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The time between a peer's digests.
    pub interval: Span,
    /// The size of a filter, in bits for each cached object.
    pub bits_per_entry: u32,
    /// The number of hash functions.
    pub hashes: u32,
    /// The maximum number of peers that one miss asks.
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
        for (value, max, key) in [
            (self.bits_per_entry, 128, "digest.bits_per_entry"),
            (self.hashes, MAX_HASHES as u32, "digest.hashes"),
            (self.tries.unwrap_or(1), MAX_PEERS, "digest.tries"),
        ] {
            if !(1..=max).contains(&value) {
                return Err(Error::input(format!("{value} is out of range"))
                    .for_setting(key)
                    .remedy(format!("use 1 to {max}")));
            }
        }
        check_period(self.interval, "digest.interval")
    }
}

/// A Bloom filter. An empty one contains nothing.
#[derive(Clone, Default)]
struct BloomFilter {
    bytes: Vec<u8>,
}

impl BloomFilter {
    fn with_bits(bits: usize) -> Self {
        let bytes = vec![0; bits.div_ceil(8)];
        Self { bytes }
    }

    /// The index of the byte that a hash selects, and the mask of the bit in that byte.
    #[inline]
    fn locate(&self, hash: u64) -> (usize, u8) {
        let index = (u128::from(hash) * self.bytes.len() as u128) >> 64;
        (index as usize, 1 << (hash & 7))
    }

    fn set(&mut self, hash: u64) {
        let (index, mask) = self.locate(hash);
        self.bytes[index] |= mask;
    }

    #[inline]
    fn contains(&self, hashes: &[u64]) -> bool {
        let mut bits = hashes.iter().map(|hash| self.locate(*hash));
        !self.bytes.is_empty() && bits.all(|(index, mask)| self.bytes[index] & mask != 0)
    }

    fn payload(&self) -> Payload {
        Payload::bytes(self.bytes.len() as u64)
    }
}

fn object_hashes(object: ObjectId, count: u32) -> impl Iterator<Item = u64> {
    (0..count).map(move |number| splitmix64(u64::from(number) << 32 | u64::from(object.0)))
}

#[derive(Clone, Default)]
struct Digest {
    /// The filter that the other peers have. It is empty if they have none.
    filter: BloomFilter,
    /// Whether the cache has changed since the filter was built.
    is_outdated: bool,
}

pub(super) struct Digests<'a> {
    settings: &'a Settings,
    /// Each peer's latest digest.
    digests: Vec<Digest>,
}

/// The request for the object arrives at a peer whose digest contains it.
pub(super) struct AtCandidate {
    candidate: PeerId,
    sent_at: Time,
    /// The peers to ask if this one fails, in reverse order.
    untried: Vec<PeerId>,
}

pub(super) enum Timer {
    /// The peer's next digest is due.
    SendDigest(Incarnation),
    /// The other peers notice that the peer has crashed, unless it has returned since.
    DetectCrash(Incarnation),
}

impl<'a> Digests<'a> {
    pub(super) fn start(cx: &mut Context, settings: &'a Settings) -> Self {
        cx.set_staggered_timers(settings.interval, Timer::SendDigest);
        let digests = vec![Digest::default(); cx.peer_count() as usize];
        Self { settings, digests }
    }

    /// Sends the peer's digest to all other peers, and sets the timer for the next one.
    fn send_digest(&mut self, cx: &mut Context, sender: Incarnation) {
        let (settings, cache) = (self.settings, cx.cache(sender.peer));
        let digest = &mut self.digests[sender.peer.index()];
        if std::mem::take(&mut digest.is_outdated) {
            digest.filter = BloomFilter::with_bits(cache.len() * settings.bits_per_entry as usize);
            for object in cache.objects() {
                object_hashes(object, settings.hashes).for_each(|hash| digest.filter.set(hash));
            }
        }
        let others = cx.present_peer_count() - 1;
        cx.send_in_bulk(MessageKind::Digest, others.into(), digest.filter.payload());
        cx.set_timer(settings.interval, Timer::SendDigest(sender));
    }
}

/// After `wait`, asks the last peer of `untried`, or goes upstream if there is none.
fn ask_next(
    cx: &mut Context,
    request: &ActiveRequest,
    mut untried: Vec<PeerId>,
    wait: Span,
) -> Next<AtCandidate> {
    let Some(candidate) = untried.pop() else {
        return cx.fetch_upstream(request, wait);
    };
    let sent_at = cx.now() + wait;
    let delay = wait + cx.ask_peer(request, candidate);
    cx.resume_after(
        delay,
        request,
        AtCandidate {
            candidate,
            sent_at,
            untried,
        },
    )
}

impl Scheme for Digests<'_> {
    type Step = AtCandidate;
    type Message = Timer;

    const FINDS_EVERY_COPY: bool = false;

    fn miss(&mut self, cx: &mut Context, request: &ActiveRequest) -> Next<AtCandidate> {
        let requester = request.peer();
        let hashes: SmallVec<[u64; MAX_HASHES]> =
            object_hashes(request.object(), self.settings.hashes).collect();
        // The search starts after the requester, so that no peer is everybody's first choice.
        let others = (requester.0 + 1..cx.peer_count()).chain(0..requester.0);
        let may_hold = |peer: &PeerId| self.digests[peer.index()].filter.contains(&hashes);
        let mut candidates: Vec<_> = others.map(PeerId).filter(may_hold).collect();
        candidates.sort_by_key(|peer| cx.mean_round_trip(requester, *peer));
        let peers = candidates.len();
        log_step!(request, peers, "digests contain the object");
        candidates.truncate(self.settings.tries.map_or(peers, |tries| tries as usize));
        candidates.reverse();
        ask_next(cx, request, candidates, Span(0))
    }

    fn resume(
        &mut self,
        cx: &mut Context,
        request: &ActiveRequest,
        step: AtCandidate,
    ) -> Next<AtCandidate> {
        cx.serve_from_peer(request, step.candidate, step.sent_at, Referral::Peer)
            .unwrap_or_else(|wait| ask_next(cx, request, step.untried, wait))
    }

    fn delivered(&mut self, cx: &mut Context, request: &ActiveRequest, served_by: ServedBy) {
        if cx.keeps_copy(served_by) {
            let (peer, mut has_evicted) = (request.peer(), false);
            let is_stored = cx.store(peer, Partition::Main, request, |_| has_evicted = true);
            self.digests[peer.index()].is_outdated |= is_stored || has_evicted;
        }
    }

    fn receive(&mut self, cx: &mut Context, timer: Timer, _: Option<Node>) {
        match timer {
            Timer::SendDigest(sender) if cx.is_alive(sender) => self.send_digest(cx, sender),
            Timer::DetectCrash(crashed) if cx.incarnation(crashed.peer) == crashed => {
                self.digests[crashed.peer.index()].filter = BloomFilter::default();
            }
            Timer::SendDigest(_) | Timer::DetectCrash(_) => {}
        }
    }

    fn membership_changed(&mut self, cx: &mut Context, change: MembershipChange) {
        match change {
            // A peer that joins receives all other digests and sends its own.
            MembershipChange::PeerJoined(peer) => {
                for other in cx.all_peers() {
                    if other != peer && cx.is_present(other) {
                        let payload = self.digests[other.index()].filter.payload();
                        cx.send_in_bulk(MessageKind::Digest, 1, payload);
                    }
                }
                self.digests[peer.index()].is_outdated = true;
                self.send_digest(cx, cx.incarnation(peer));
            }
            MembershipChange::PeerDeparted(peer, ChurnAction::Crash) => {
                let timer = Timer::DetectCrash(cx.incarnation(peer));
                cx.set_timer(cx.crash_detection_time(), timer);
            }
            MembershipChange::PeerDeparted(peer, _) => {
                cx.send_in_bulk(
                    MessageKind::Leave,
                    cx.present_peer_count().into(),
                    Payload::EMPTY,
                );
                self.digests[peer.index()].filter = BloomFilter::default();
            }
            _ => {}
        }
    }
}
