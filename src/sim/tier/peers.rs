//! The peers of a tier: their caches, and whether they are present.

use super::config::TierConfig;
use super::request::Incarnation;
use crate::base::ids::PeerId;
use crate::base::prefetch::prefetch_at;
use crate::cache::{Access, Cache, CacheConfig, CacheCounters, Requests, SharedIndex};
use crate::sim::metrics::Measures;
use crate::sim::workload::Request;
use crate::{Bytes, ObjectId, Result, Share, Time};

/// With at most this many peers, each cache can afford an index entry for every object.
const MAX_PEERS_FOR_DENSE_INDEX: u32 = 4;

/// A part of a peer's capacity that is managed as a cache of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum Partition {
    /// The part that other peers can ask. Usually it is the whole capacity.
    Main,
    /// A part that is set aside for the peer's own clients.
    Private,
}

/// How far the peers of a tier use each other's caches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PeerReach {
    /// No peer ever serves another.
    None,
    /// A miss finds any copy that another peer holds.
    Complete,
    /// A miss can overlook a copy. Copies are then counted, in order to measure false misses.
    Partial,
}

struct Peer {
    cache: Cache,
    /// The number of the peer's current [`Incarnation`].
    incarnation: u32,
    /// The index of the peer's group.
    group: u32,
}

pub(super) struct Peers<'a> {
    peers: Vec<Peer>,
    /// Each peer's private partition. This is empty if the peers have none.
    private_caches: Vec<Cache>,
    /// The trace as each group's policy sees it, with that group's scores.
    views: Vec<Requests<'a>>,
    /// One index for all caches, used where many peers cooperate and so keep few copies.
    shared_index: Option<SharedIndex>,
    present_count: u32,
    /// For each object, the number of present peers' caches that hold it. See [`PeerReach::Partial`].
    copies: Option<Vec<u32>>,
    /// The counters of caches that were discarded in cold restarts.
    discarded_counters: CacheCounters,
    /// The sum of all caches' counters at the end of the warm-up.
    warmup_counters: CacheCounters,
}

impl<'a> Peers<'a> {
    /// Peers with empty caches.
    pub(super) fn new(
        config: &TierConfig<'a>,
        reach: PeerReach,
        is_present: impl Fn(PeerId) -> bool,
    ) -> Self {
        let objects = config.trace().sizes().len();
        let views = config.groups.iter().map(|group| {
            Requests::new(config.trace())
                .with_scores(group.scores, config.timeline.warmup)
                .with_lookahead_per_peer(config.request_peers)
        });
        let shares_index = reach != PeerReach::None && !uses_dense_index(config);
        let mut peers = Self {
            peers: Vec::with_capacity(config.peer_count() as usize),
            private_caches: Vec::new(),
            views: views.collect(),
            shared_index: shares_index.then(|| SharedIndex::new(objects)),
            present_count: 0,
            copies: (reach == PeerReach::Partial).then(|| vec![0; objects]),
            discarded_counters: CacheCounters::default(),
            warmup_counters: CacheCounters::default(),
        };
        for (members, group) in config.groups.iter().zip(0..) {
            for _ in 0..members.peers {
                let peer = PeerId(peers.count());
                let (cache, private) = peers.empty_caches(config, peer, group);
                peers.private_caches.extend(private);
                peers.present_count += u32::from(is_present(peer));
                peers.peers.push(Peer {
                    cache,
                    incarnation: u32::from(!is_present(peer)),
                    group,
                });
            }
        }
        peers
    }

    /// Builds a peer's main partition, and its private one if it has one.
    fn empty_caches(
        &self,
        config: &TierConfig,
        peer: PeerId,
        group: u32,
    ) -> (Cache, Option<Cache>) {
        let group = &config.groups[group as usize];
        let policy = &group.policy;
        let sized = |bytes| CacheConfig::for_peer(peer, Bytes(bytes), config.window, config.seed);
        let private_bytes = config.private_share.of(group.capacity.0);
        let main = sized(group.capacity.0 - private_bytes);
        let main = match &self.shared_index {
            Some(index) => Cache::with_shared_index(policy, main, index, peer),
            None if uses_dense_index(config) => {
                Cache::dense(policy, main, config.trace().sizes().len())
            }
            None => Cache::new(policy, main),
        };
        let has_private = config.private_share != Share::default();
        (
            main,
            has_private.then(|| Cache::new(policy, sized(private_bytes))),
        )
    }

    pub(super) fn count(&self) -> u32 {
        self.peers.len() as u32
    }

    pub(super) fn present_count(&self) -> u32 {
        self.present_count
    }

    pub(super) fn all(&self) -> impl Iterator<Item = PeerId> + use<> {
        (0..self.count()).map(PeerId)
    }

    #[inline]
    pub(super) fn incarnation(&self, peer: PeerId) -> Incarnation {
        let number = self.peers[peer.index()].incarnation;
        Incarnation { peer, number }
    }

    #[inline]
    pub(super) fn has_private_partitions(&self) -> bool {
        !self.private_caches.is_empty()
    }

    #[inline]
    pub(super) fn shared_index(&self) -> Option<&SharedIndex> {
        self.shared_index.as_ref()
    }

    /// The main partition of a peer.
    #[inline]
    pub(super) fn cache(&self, peer: PeerId) -> &Cache {
        &self.peers[peer.index()].cache
    }

    pub(super) fn cache_mut(&mut self, peer: PeerId) -> &mut Cache {
        &mut self.peers[peer.index()].cache
    }

    /// Opens one of a peer's partitions for a request that reaches it at `now`.
    #[inline(always)]
    pub(super) fn open(
        &mut self,
        peer: PeerId,
        partition: Partition,
        request: &Request,
        now: Time,
    ) -> OpenCache<'_> {
        let Peer { cache, group, .. } = &mut self.peers[peer.index()];
        let view = &self.views[*group as usize];
        OpenCache {
            cache: match partition {
                Partition::Main => cache,
                Partition::Private => &mut self.private_caches[peer.index()],
            },
            access: view.access(request.position as usize, request.object, request.size, now),
            copies: self.copies.as_deref_mut(),
        }
    }

    #[inline]
    pub(super) fn counts_copies(&self) -> bool {
        self.copies.is_some()
    }

    /// Whether a present peer holds an object that is about to be fetched from upstream.
    #[inline]
    pub(super) fn is_false_miss(&self, object: ObjectId) -> bool {
        (self.copies.as_ref()).is_some_and(|copies| copies[object.index()] > 0)
    }

    #[inline]
    pub(super) fn prefetch_copies(&self, object: ObjectId) {
        if let Some(copies) = &self.copies {
            prefetch_at(copies, object.index());
        }
    }

    /// Makes a present peer absent, or an absent peer present.
    pub(super) fn toggle_presence(&mut self, peer: PeerId) {
        self.peers[peer.index()].incarnation += 1;
        let change = if self.incarnation(peer).is_present() {
            1
        } else {
            -1
        };
        self.present_count = self.present_count.wrapping_add_signed(change);
        if let Some(mut copies) = self.copies.take() {
            for object in self.caches(peer).flat_map(Cache::objects) {
                copies[object.index()] = copies[object.index()].wrapping_add_signed(change);
            }
            self.copies = Some(copies);
        }
    }

    /// Replaces the caches of an absent peer with empty ones.
    pub(super) fn discard_caches(&mut self, config: &TierConfig, peer: PeerId) {
        self.discarded_counters = self
            .caches(peer)
            .fold(self.discarded_counters, add_counters);
        let (cache, private) = self.empty_caches(config, peer, self.peers[peer.index()].group);
        self.peers[peer.index()].cache = cache;
        if let Some(private) = private {
            self.private_caches[peer.index()] = private;
        }
    }

    /// All partitions of a peer.
    fn caches(&self, peer: PeerId) -> impl Iterator<Item = &Cache> {
        std::iter::once(self.cache(peer)).chain(self.private_caches.get(peer.index()))
    }

    /// The sum of all caches' counters since the start of the run.
    fn counters(&self) -> CacheCounters {
        let caches = self.all().flat_map(|peer| self.caches(peer));
        caches.fold(self.discarded_counters, add_counters)
    }

    pub(super) fn end_warmup(&mut self) {
        self.warmup_counters = self.counters();
    }

    /// Audits every cache, and records what the caches hold and what they did after the warm-up.
    /// `sizes` has the size of each object.
    pub(super) fn finish(&self, sizes: &[Bytes], measures: &mut Measures) -> Result<()> {
        let (before, after) = (self.warmup_counters, self.counters());
        measures.refused = after.too_large + after.declined - before.too_large - before.declined;
        measures.evictions = after.evictions - before.evictions;
        measures.changed_evictions = after.changed_evictions - before.changed_evictions;
        let mut is_stored = vec![false; sizes.len()];
        for peer in self.all() {
            self.caches(peer).try_for_each(Cache::audit)?;
            if !self.incarnation(peer).is_present() {
                continue;
            }
            for object in self.caches(peer).flat_map(Cache::objects) {
                let size = sizes[object.index()].0;
                measures.stored_bytes += size;
                if std::mem::replace(&mut is_stored[object.index()], true) {
                    measures.duplicate_bytes += size;
                }
            }
        }
        Ok(())
    }
}

/// A partition of a peer, with a request as that partition's policy sees it.
pub(super) struct OpenCache<'a> {
    pub(super) cache: &'a mut Cache,
    pub(super) access: Access<'a>,
    /// The number of copies of each object, which whoever changes the cache must keep right.
    pub(super) copies: Option<&'a mut [u32]>,
}

/// A dense index is too large for many peers, and too slow to rebuild at each cold restart.
fn uses_dense_index(config: &TierConfig) -> bool {
    config.churn.is_none() && config.peer_count() <= MAX_PEERS_FOR_DENSE_INDEX
}

fn add_counters(sum: CacheCounters, cache: &Cache) -> CacheCounters {
    sum + cache.counters()
}
