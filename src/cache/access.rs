//! Requests as a policy sees them.

use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::base::ids::PeerId;
use crate::base::score::Score;
use crate::trace::Trace;
use crate::{Bytes, ClientId, FolderId, HostId, ObjectId, Span, Time};

/// The position that means "there is no later request".
pub(super) const NEVER: u32 = u32::MAX;

/// A view of a trace that gives an [`Access`] for each request.
#[derive(Debug)]
pub struct Requests<'a> {
    trace: &'a Trace,
    scores: Option<&'a [Score]>,
    warmup: usize,
    /// The peer of each request, if offline policies look ahead only at their own peer.
    peers: Option<&'a [PeerId]>,
    /// For each request, the position of the next request for the same object at the same peer.
    next_at_peer: OnceLock<Vec<u32>>,
}

impl<'a> Requests<'a> {
    /// Creates a view of `trace` without a classifier, so every request has class 0.
    pub fn new(trace: &'a Trace) -> Self {
        Self {
            trace,
            scores: None,
            warmup: 0,
            peers: None,
            next_at_peer: OnceLock::new(),
        }
    }

    /// Adds a classifier's score for each request. The first `warmup` scores must be the default.
    pub(crate) fn with_scores(self, scores: Option<&'a [Score]>, warmup: usize) -> Self {
        Self {
            scores,
            warmup,
            ..self
        }
    }

    /// Adds the peer of each request, for peers that do not cooperate. An offline policy then
    /// looks ahead to the object's next request at the same peer, instead of at any peer.
    pub(crate) fn with_lookahead_per_peer(self, peers: Option<&'a [PeerId]>) -> Self {
        Self { peers, ..self }
    }

    /// Returns the request at `position`, counted from 0.
    ///
    /// # Panics
    /// If the trace has no such request.
    #[inline]
    pub fn at(&self, position: usize) -> Access<'_> {
        let object = self.trace.objects()[position];
        let size = self.trace.sizes()[object.index()];
        self.access(position, object, size, self.trace.times()[position])
    }

    /// Returns an access to `object` that reaches a cache at `now`, on behalf of the request at
    /// `position`.
    ///
    /// `object` and `size` need not be those in the trace: a part of an object can have a key and
    /// a size of its own. All other properties are those of the trace's request.
    #[inline]
    pub(crate) fn access(
        &self,
        position: usize,
        object: ObjectId,
        size: Bytes,
        now: Time,
    ) -> Access<'_> {
        Access {
            requests: self,
            position,
            object,
            size,
            time: now,
        }
    }

    fn next_requests(&self) -> &[u32] {
        let Some(peers) = self.peers else {
            return self.trace.next_requests();
        };
        self.next_at_peer.get_or_init(|| {
            let objects = self.trace.objects();
            let mut following = HashMap::new();
            let mut next = vec![NEVER; objects.len()];
            for (position, (object, peer)) in objects.iter().zip(peers).enumerate().rev() {
                let later = following.insert((*object, *peer), position as u32);
                next[position] = later.unwrap_or(NEVER);
            }
            next
        })
    }
}

/// One request at one cache. It reveals nothing about later requests.
///
/// It carries the object, its size and the time. The other properties are looked up in the trace
/// only when a policy asks for them.
#[derive(Clone, Copy, Debug)]
pub struct Access<'a> {
    requests: &'a Requests<'a>,
    /// As a `u32`, this would be copied together with `object` in one load that has to wait for two
    /// separate stores, which took a quarter of the time of the replay loop.
    position: usize,
    object: ObjectId,
    size: Bytes,
    time: Time,
}

impl Access<'_> {
    /// The requested object.
    #[inline]
    pub fn object(&self) -> ObjectId {
        self.object
    }

    /// The object's size. It can be 0 only if cleaning was set to keep empty objects.
    #[inline]
    pub fn size(&self) -> Bytes {
        self.size
    }

    /// The time at which the request reaches the cache. It never decreases between requests.
    #[inline]
    pub fn time(&self) -> Time {
        self.time
    }

    /// The client that made the request, if the trace has clients.
    #[inline]
    pub fn client(&self) -> Option<ClientId> {
        Some(self.requests.trace.clients()?[self.position])
    }

    /// The object's server, if the trace's objects are URLs.
    #[inline]
    pub fn host(&self) -> Option<HostId> {
        Some(self.requests.trace.hosts()?[self.object_in_trace().index()])
    }

    /// The object's folder, if the trace's objects are URLs.
    #[inline]
    pub fn folder(&self) -> Option<FolderId> {
        Some(self.requests.trace.folders()?[self.object_in_trace().index()])
    }

    /// The time that it takes to fetch the object from the origin, if the trace records it.
    #[inline]
    pub fn retrieval(&self) -> Option<Span> {
        let seconds = self.requests.trace.retrieval_times()?[self.position];
        (!seconds.is_nan()).then(|| Span::from_secs_f64(seconds.into()))
    }

    /// Whether the classifier expects another request within its window (class 1).
    /// This is false during the warm-up and without a classifier.
    #[inline]
    pub fn class(&self) -> bool {
        self.score().class()
    }

    /// The classifier's probability of class 1.
    /// This is 0 during the warm-up and without a classifier.
    #[inline]
    pub fn probability(&self) -> f64 {
        self.score().probability()
    }

    /// Whether the request has a score, which needs a classifier and the end of the warm-up.
    #[inline]
    pub fn is_scored(&self) -> bool {
        self.requests.scores.is_some() && self.position >= self.requests.warmup
    }

    /// The request's position in the trace. With delays, requests reach a cache out of order.
    #[inline]
    pub(super) fn position(&self) -> u32 {
        self.position as u32
    }

    /// Returns the position of the next request for the object that was requested at `position`,
    /// or [`NEVER`]. This reads the future, so only offline policies may call it.
    #[inline]
    pub(super) fn request_after(&self, position: u32) -> u32 {
        self.requests.next_requests()[position as usize]
    }

    #[inline]
    fn object_in_trace(&self) -> ObjectId {
        self.requests.trace.objects()[self.position]
    }

    #[inline]
    fn score(&self) -> Score {
        self.requests
            .scores
            .map_or_else(Score::default, |scores| scores[self.position])
    }
}
