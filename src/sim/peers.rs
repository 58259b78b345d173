//! The peers of a run: their caches, and whether they are present.

use super::engine::Job;
use super::{Measures, Run};
use crate::base::ids::PeerId;
use crate::base::prefetch::prefetch_at;
use crate::cache::{Access, Cache, CacheConfig, CacheCounters, Requests, SharedIndex};
use crate::{Bytes, ObjectId, Result, Share, Time};

/// Whether each cache may have a cell for every object: there are few, and none is ever wiped.
fn is_dense(run: &Run) -> bool {
    run.settings.churn.is_none() && run.peers() <= 4
}

/// A peer during one stay, so that nothing meant for it reaches a later stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stay {
    pub(super) peer: PeerId,
    pub(super) moves: u32,
}

impl Stay {
    /// False for the time between two stays.
    #[inline]
    pub(super) fn is_present(self) -> bool {
        self.moves.is_multiple_of(2)
    }
}

/// One of a peer's caches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shelf {
    /// The one that other peers can ask.
    Main,
    /// A part that a scheme sets aside for the peer's own clients.
    Private,
}

struct Peer<'a> {
    cache: Cache,
    requests: &'a Requests<'a>,
    /// Arrivals and departures so far: even while it is present.
    moves: u32,
    group: u32,
}

pub(super) struct Peers<'a> {
    run: Run<'a>,
    sizes: &'a [Bytes],
    peers: Vec<Peer<'a>>,
    /// Empty, or one a peer.
    private: Vec<Cache>,
    private_share: Share,
    /// Where many peers cooperate, and so keep few copies of an object.
    index: Option<SharedIndex>,
    present: u32,
    /// What caches that were emptied had done.
    retired: CacheCounters,
    /// The number of present peers' caches that hold each object, for measuring false misses.
    copies: Option<Vec<u32>>,
}

impl<'a> Peers<'a> {
    /// `requests` has each group's view of the trace.
    pub(super) fn new(
        run: Run<'a>,
        requests: &'a [Requests<'a>],
        private_share: Share,
        cooperate: bool,
        counts_copies: bool,
        is_present: impl Fn(PeerId) -> bool,
    ) -> Self {
        let objects = run.trace().sizes().len();
        let mut all = Self {
            run,
            sizes: run.trace().sizes(),
            peers: Vec::with_capacity(run.peers() as usize),
            private: Vec::new(),
            private_share,
            index: (cooperate && !is_dense(&run)).then(|| SharedIndex::new(objects)),
            present: 0,
            retired: CacheCounters::default(),
            copies: counts_copies.then(|| vec![0; objects]),
        };
        for ((members, requests), group) in run.groups.iter().zip(requests).zip(0..) {
            for _ in 0..members.peers {
                let peer = PeerId(all.peers.len() as u32);
                let (cache, private) = all.empty_caches(peer, group);
                all.private.extend(private);
                all.present += u32::from(is_present(peer));
                all.peers.push(Peer {
                    cache,
                    requests,
                    moves: u32::from(!is_present(peer)),
                    group,
                });
            }
        }
        all
    }

    fn empty_caches(&self, peer: PeerId, group: u32) -> (Cache, Option<Cache>) {
        let (run, group) = (&self.run, &self.run.groups[group as usize]);
        let (policy, private) = (&group.policy, self.private_share.of(group.capacity.0));
        let setup = |bytes| CacheConfig::for_peer(peer, Bytes(bytes), run.window, run.seed);
        let main = setup(group.capacity.0 - private);
        let main = match &self.index {
            Some(index) => Cache::with_shared_index(policy, main, index, peer),
            None if is_dense(run) => Cache::dense(policy, main, run.trace().sizes().len()),
            None => Cache::new(policy, main),
        };
        let is_split = self.private_share != Share::default();
        (main, is_split.then(|| Cache::new(policy, setup(private))))
    }

    #[inline]
    pub(super) fn index(&self) -> Option<&SharedIndex> {
        self.index.as_ref()
    }

    pub(super) fn count(&self) -> u32 {
        self.peers.len() as u32
    }

    /// How many are present.
    pub(super) fn present(&self) -> u32 {
        self.present
    }

    #[inline]
    pub(super) fn is_present(&self, peer: PeerId) -> bool {
        self.stay(peer).is_present()
    }

    #[inline]
    pub(super) fn stay(&self, peer: PeerId) -> Stay {
        let moves = self.peers[peer.index()].moves;
        Stay { peer, moves }
    }

    /// Whether the peer has been present ever since.
    #[inline]
    pub(super) fn lasts(&self, stay: Stay) -> bool {
        self.stay(stay.peer) == stay && stay.is_present()
    }

    #[inline]
    pub(super) fn cache(&self, peer: PeerId) -> &Cache {
        &self.peers[peer.index()].cache
    }

    pub(super) fn cache_mut(&mut self, peer: PeerId) -> &mut Cache {
        &mut self.peers[peer.index()].cache
    }

    /// A peer's cache, and a request as that cache sees it at `now`.
    #[inline]
    pub(super) fn open(
        &mut self,
        peer: PeerId,
        shelf: Shelf,
        job: Job,
        now: Time,
    ) -> (&mut Cache, Access<'a>) {
        let Peer {
            cache, requests, ..
        } = &mut self.peers[peer.index()];
        let size = self.sizes[job.object().index()];
        let access = requests.access(job.position() as usize, job.object(), size, now);
        match shelf {
            Shelf::Main => (cache, access),
            Shelf::Private => (&mut self.private[peer.index()], access),
        }
    }

    /// Notes that a cache has taken or lost an object.
    #[inline]
    pub(super) fn note_copy(&mut self, object: ObjectId, change: i32) {
        if let Some(copies) = &mut self.copies {
            copies[object.index()] = copies[object.index()].wrapping_add_signed(change);
        }
    }

    #[inline]
    pub(super) fn prefetch_copies(&self, object: ObjectId) {
        if let Some(copies) = &self.copies {
            prefetch_at(copies, object.index());
        }
    }

    /// Whether a present peer holds the object; false where copies are not counted.
    #[inline]
    pub(super) fn is_held(&self, object: ObjectId) -> bool {
        self.copies
            .as_ref()
            .is_some_and(|it| it[object.index()] > 0)
    }

    /// Makes a present peer absent, or the reverse.
    pub(super) fn flip(&mut self, peer: PeerId) {
        self.peers[peer.index()].moves += 1;
        let change = if self.is_present(peer) { 1 } else { -1 };
        self.present = self.present.wrapping_add_signed(change);
        let held: Vec<_> = self.caches(peer).flat_map(Cache::objects).collect();
        for object in held {
            self.note_copy(object, change);
        }
    }

    /// Empties the caches of an absent peer.
    pub(super) fn wipe(&mut self, peer: PeerId) {
        self.retired = self.caches(peer).fold(self.retired, add_counts);
        let (cache, private) = self.empty_caches(peer, self.peers[peer.index()].group);
        self.peers[peer.index()].cache = cache;
        if let Some(private) = private {
            self.private[peer.index()] = private;
        }
    }

    fn caches(&self, peer: PeerId) -> impl Iterator<Item = &Cache> {
        std::iter::once(self.cache(peer)).chain(self.private.get(peer.index()))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = PeerId> + use<> {
        (0..self.count()).map(PeerId)
    }

    /// What all caches have done since the start.
    pub(super) fn counts(&self) -> CacheCounters {
        let caches = self.all().flat_map(|peer| self.caches(peer));
        caches.fold(self.retired, add_counts)
    }

    /// Audits every cache, and measures what they hold and have done since `before`.
    pub(super) fn measure(&self, before: CacheCounters, measures: &mut Measures) -> Result<()> {
        let after = self.counts();
        measures.refused = after.too_large + after.declined - before.too_large - before.declined;
        measures.evictions = after.evictions - before.evictions;
        measures.changed_evictions = after.changed_evictions - before.changed_evictions;
        let sizes = self.run.trace().sizes();
        let mut seen = vec![0u64; sizes.len().div_ceil(64)];
        for peer in self.all() {
            self.caches(peer).try_for_each(Cache::audit)?;
            let held = self.caches(peer).filter(|_| self.is_present(peer));
            for object in held.flat_map(Cache::objects) {
                let size = sizes[object.index()].0;
                measures.stored_bytes += size;
                let (word, bit) = (&mut seen[object.index() / 64], object.index() % 64);
                measures.duplicate_bytes += size * (*word >> bit & 1);
                *word |= 1 << bit;
            }
        }
        Ok(())
    }
}

fn add_counts(sum: CacheCounters, cache: &Cache) -> CacheCounters {
    sum + cache.counters()
}
