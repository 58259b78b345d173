//! Feeding the trace to the peers, and asking for memory ahead of it.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::{Engine, Job, Source, follow};
use crate::base::ids::PeerId;
use crate::base::prefetch::prefetch_at;
use crate::cache::Prefetcher;
use crate::sim::mapping::Askers;
use crate::sim::peers::Shelf;
use crate::sim::schemes::Scheme;
use crate::{ObjectId, Result, Share};

/// Requests between two looks at the [`Watch`](crate::sim::Watch).
const BLOCK: usize = 2048;

impl<S: Scheme> Engine<'_, S> {
    /// Lets the requests at `positions` arrive, each at its time.
    #[inline(never)]
    pub(super) fn feed(
        &mut self,
        askers: &Askers,
        positions: Range<usize>,
        interval: u8,
    ) -> Result<()> {
        let (times, objects) = (self.run.trace().times(), self.run.trace().objects());
        let (mut peers, mut ahead) = (Vec::new(), Prefetcher::default());
        let (traced, mut coming) = (self.traced.clone(), Vec::new());
        for first in positions.clone().step_by(BLOCK) {
            let end = positions.end.min(first + BLOCK);
            let in_sight = first..objects.len().min(end + Prefetcher::LOOKAHEAD);
            peers.clear();
            askers.extend(in_sight.clone(), &mut peers);
            coming.clear();
            coming.extend(peers.iter().copied().zip(objects[in_sight].iter().copied()));
            // Past the trace's end, any request will do to look ahead to.
            coming.resize(end - first + Prefetcher::LOOKAHEAD, Default::default());
            let requests = (first..end).zip(&times[first..end]).zip(&coming);
            for (((position, &time), &(peer, object)), later) in
                requests.zip(&coming[Prefetcher::LOOKAHEAD..])
            {
                self.foresee(later.0, later.1, &mut ahead);
                if self.wire.clock.is_due_by(time) {
                    self.run_until(time)?;
                }
                self.wire.clock.advance(time);
                let job = Job::new(position, object, interval, traced.contains(&position));
                self.arrive(job.at(self.peers.stay(peer)));
            }
            self.watch.done.store(end as u64, Relaxed);
            self.obey_stop()?;
        }
        Ok(())
    }

    /// Asks for the memory that a coming request will touch. It changes no result.
    #[inline(always)]
    fn foresee(&self, peer: PeerId, object: ObjectId, ahead: &mut Prefetcher) {
        prefetch_at(self.sizes, object.index());
        if S::COOPERATES {
            self.prefetch_object(object);
        }
        match self.peers.index().filter(|_| S::COOPERATES) {
            Some(index) => {
                let cache = |peer| self.peers.cache(peer);
                let victim = |object| self.prefetch_object(object);
                let size = self.sizes[object.index()];
                ahead.push(peer, object, size, index, cache, victim);
            }
            None => self.peers.cache(peer).prefetch(object),
        }
    }

    /// The part of that which it takes to look an object up, publish it or unpublish it.
    #[inline(always)]
    pub(super) fn prefetch_object(&self, object: ObjectId) {
        if let Some(overlay) = &self.overlay {
            prefetch_at(&overlay.keys, object.index());
        }
        self.peers.prefetch_copies(object);
        self.scheme.prefetch(object);
    }

    #[inline(always)]
    fn arrive(&mut self, mut job: Job) {
        if !job.asker().is_present() {
            job = job.at(self.stand_in(job));
            if !job.asker().is_present() {
                return self.bypass(job);
            }
        }
        let peer = job.peer();
        follow!(job, object = job.object().0, peer = peer.0, "arrives");
        let has_private = self.scheme.private_share() > Share::default();
        if self.hit(peer, Shelf::Main, job) || (has_private && self.hit(peer, Shelf::Private, job))
        {
            self.complete(job, Source::Local);
        } else if self.network.is_none() || !self.flights.waits(job.asker(), job) {
            S::miss(self, job);
        }
    }
}
