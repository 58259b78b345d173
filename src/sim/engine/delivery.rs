//! Getting an object from a peer or the origin, storing it, and completing its request.

use super::{Engine, Job, Parked, Source, follow};
use crate::base::ids::PeerId;
use crate::cache::{Acquisition, Released, Stored};
use crate::chord::{MessageCost, Transport};
use crate::sim::peers::Shelf;
use crate::sim::schemes::Scheme;
use crate::sim::traffic::Kind;
use crate::{Bytes, Span, Time};

impl<S: Scheme> Engine<'_, S> {
    /// Whether a cache of the peer holds the job's object. If so, its policy sees a hit.
    #[inline(always)]
    pub(in crate::sim) fn hit(&mut self, peer: PeerId, shelf: Shelf, job: Job) -> bool {
        let (cache, access) = self.peers.open(peer, shelf, job, self.now());
        // Asking first lets a miss go by without a call.
        cache.contains(job.object()) && cache.hit(&access)
    }

    /// Offers the job's object to a cache of the peer, and tells the scheme what left and came.
    #[inline(always)]
    pub(in crate::sim) fn store(&mut self, peer: PeerId, shelf: Shelf, job: Job) -> Stored {
        let (cache, access) = self.peers.open(peer, shelf, job, self.wire.now());
        if !S::COOPERATES {
            let stored = cache.store(&access, |victim| {
                follow!(job, peer = peer.0, victim = victim.0, "evicts")
            });
            follow!(job, peer = peer.0, outcome = ?stored, "offered to the cache");
            return stored;
        }
        // A stack, since the scheme may answer an eviction by storing elsewhere.
        let first = self.victims.len();
        let stored = cache.store(&access, |victim| self.victims.push(victim));
        self.report_store(peer, job, first, stored);
        stored
    }

    /// As [`store`](Self::store), for a peer that hands objects over.
    pub(in crate::sim) fn store_and_release(
        &mut self,
        peer: PeerId,
        job: Job,
        acquisition: Acquisition,
    ) -> Released {
        let (cache, access) = self.peers.open(peer, Shelf::Main, job, self.wire.now());
        let mut cache = cache.hand_over().expect("the peer hands objects over");
        let first = self.victims.len();
        let on_evict = |victim| self.victims.push(victim);
        let (stored, released) = cache.store(&access, acquisition, on_evict);
        self.report_store(peer, job, first, stored);
        released
    }

    /// Tells the scheme of the victims from `first` on, and of the object if it was kept.
    #[inline(always)]
    fn report_store(&mut self, peer: PeerId, job: Job, first: usize, stored: Stored) {
        for victim in self.victims[first..].iter().skip(1) {
            self.prefetch_object(*victim);
        }
        for place in first..self.victims.len() {
            let victim = self.victims[place];
            follow!(job, peer = peer.0, victim = victim.0, "evicts");
            self.peers.note_copy(victim, -1);
            S::evicted(self, peer, victim);
        }
        self.victims.truncate(first);
        follow!(job, peer = peer.0, outcome = ?stored, "offered to the cache");
        if stored == Stored::Kept {
            self.peers.note_copy(job.object(), 1);
            S::stored(self, peer, job.object());
        }
    }

    /// Sends the asker's request for the object to a peer. Returns how long that takes.
    #[inline(always)]
    pub(in crate::sim) fn ask(&mut self, job: Job, holder: PeerId) -> Span {
        follow!(job, peer = holder.0, "asks for the object");
        self.wire
            .ledger
            .count(Kind::Fetch, MessageCost::messages(1, 1, 0));
        self.wire.delay(job.peer(), holder)
    }

    /// The request that was `sent` then reaches the peer, which serves it if it can.
    /// Otherwise returns how long it takes until the asker knows.
    #[inline(always)]
    pub(in crate::sim) fn serve(
        &mut self,
        job: Job,
        holder: PeerId,
        sent: Time,
    ) -> Result<(), Span> {
        if !self.peers.is_present(holder) {
            follow!(job, peer = holder.0, "gets no answer");
            self.wire.ledger.count(Kind::Fetch, MessageCost::TIMEOUT);
            return Err(sent + self.wire.timeout() - self.now());
        }
        if !self.hit(holder, Shelf::Main, job) {
            follow!(job, peer = holder.0, "the peer lacks the object");
            self.wire
                .ledger
                .count(Kind::Fetch, MessageCost::messages(1, 0, 0));
            return Err(self.wire.delay(holder, job.peer()));
        }
        self.transfer(job, holder, Source::Peer(holder));
        Ok(())
    }

    /// Sends the object from a peer to the asker, where it counts as served by `source`.
    #[inline(always)]
    pub(in crate::sim) fn transfer(&mut self, job: Job, from: PeerId, source: Source) {
        let size = self.sizes[job.object().index()];
        if from == job.peer() {
            return self.deliver(job, source);
        }
        follow!(job, peer = from.0, ?source, "sends the object");
        self.tally.measures.transfer_bytes += size.0 * u64::from(job.is_counted());
        let (Some(network), Some(uplinks)) = (self.network, &mut self.uplinks) else {
            return self.deliver(job, source);
        };
        match network.peer_bandwidth.time(size) {
            Span(0) => self.travel(job, from, source),
            work => {
                let ticket = self.parked.insert(Parked::Sending(job, source));
                uplinks.start(from, work, ticket, &mut self.wire.clock);
            }
        }
    }

    pub(super) fn sent(&mut self, peer: PeerId, plan: u64) {
        let uplinks = self.uplinks.as_mut();
        let ticket = uplinks.and_then(|it| it.finish(peer, plan, &mut self.wire.clock));
        match ticket.map(|it| self.parked.remove(it)) {
            Some(Parked::Sending(job, source)) => self.travel(job, peer, source),
            Some(Parked::Carrying(step, to)) => self.carried(peer, to, step),
            _ => {}
        }
    }

    /// Sends an object that no request waits for. [`Scheme::resume`] gets `step` when it has
    /// arrived; if the sender crashes first, [`Scheme::routed`] gets it, with no node.
    pub(in crate::sim) fn carry(&mut self, from: PeerId, to: PeerId, size: Bytes, step: S::Step) {
        let work = self.network.map(|it| it.peer_bandwidth.time(size));
        match (work, &mut self.uplinks) {
            (Some(work), Some(uplinks)) if work > Span(0) => {
                let ticket = self.parked.insert(Parked::Carrying(step, to));
                uplinks.start(from, work, ticket, &mut self.wire.clock);
            }
            _ => self.carried(from, to, step),
        }
    }

    fn carried(&mut self, from: PeerId, to: PeerId, step: S::Step) {
        match self.wire.delay(from, to) {
            Span(0) => S::resume(self, step),
            delay => self.park(delay, Parked::Step(step)),
        }
    }

    /// The last byte has left the peer.
    #[inline(never)]
    fn travel(&mut self, job: Job, from: PeerId, source: Source) {
        match self.wire.delay(from, job.peer()) {
            Span(0) => self.deliver(job, source),
            delay => self.park(delay, Parked::Arriving(job, source)),
        }
    }

    /// The peer has crashed: the askers of what it was sending time out and turn to the origin.
    pub(super) fn cut_uplink(&mut self, peer: PeerId) {
        for ticket in self
            .uplinks
            .as_mut()
            .map_or_else(Vec::new, |it| it.cut(peer))
        {
            match self.parked.remove(ticket) {
                Parked::Sending(job, _) => {
                    let size = self.sizes[job.object().index()].0;
                    self.tally.measures.transfer_bytes -= size * u64::from(job.is_counted());
                    self.abandon(job, peer);
                }
                Parked::Carrying(step, _) => S::routed(self, step, None),
                _ => {}
            }
        }
    }

    /// The peer that the asker was waiting for has gone.
    #[inline(never)]
    pub(in crate::sim) fn abandon(&mut self, job: Job, peer: PeerId) {
        follow!(job, peer = peer.0, "the peer has gone");
        self.wire.ledger.count(Kind::Fetch, MessageCost::TIMEOUT);
        self.fetch_from_origin(job, self.wire.timeout());
    }

    /// How long the origin takes to send the job's object.
    #[inline]
    fn origin_time(&self, job: Job) -> Span {
        self.network.map_or(Span(0), |network| {
            let logged = self.run.trace().retrievals();
            let logged = logged.map(|times| times[job.position() as usize]);
            network.origin_time(self.sizes[job.object().index()], logged)
        })
    }

    /// Some peer turns to the origin for the job. Returns how long the object takes.
    #[inline(always)]
    pub(in crate::sim) fn call_origin(&mut self, job: Job) -> Span {
        follow!(job, "goes to the origin");
        if S::COOPERATES && job.is_counted() && self.peers.is_held(job.object()) {
            self.tally.measures.false_misses += 1;
        }
        self.origin_time(job)
    }

    /// The asker fetches from the origin, once it has waited so long.
    #[inline(always)]
    pub(in crate::sim) fn fetch_from_origin(&mut self, job: Job, wait: Span) {
        match wait + self.call_origin(job) {
            Span(0) if !S::COOPERATES => self.deliver_inline(job, Source::Origin),
            Span(0) => self.deliver(job, Source::Origin),
            delay => self.park(delay, Parked::Arriving(job, Source::Origin)),
        }
    }

    /// With no peer present, the client asks the origin itself.
    #[cold]
    pub(super) fn bypass(&mut self, job: Job) {
        follow!(job, "finds no peer and goes to the origin");
        self.complete_after(job, Source::Origin, self.origin_time(job));
    }

    /// The object has reached the asker.
    #[inline(never)]
    pub(in crate::sim) fn deliver(&mut self, job: Job, source: Source) {
        self.deliver_inline(job, source);
    }

    /// For a peer on its own, a call would be much of what a miss costs.
    #[inline(always)]
    fn deliver_inline(&mut self, job: Job, source: Source) {
        if self.peers.lasts(job.asker()) {
            S::delivered(self, job, source);
        }
        self.complete(job, source);
        if self.network.is_some() {
            self.release_waiters(job);
        }
    }

    #[inline(never)]
    fn release_waiters(&mut self, job: Job) {
        let has_private = self.scheme.private_share() > crate::Share::default();
        for waiter in self.flights.land(job.asker(), job.object()) {
            let peer = waiter.peer();
            if self.peers.lasts(waiter.asker())
                && !self.hit(peer, Shelf::Main, waiter)
                && has_private
            {
                self.hit(peer, Shelf::Private, waiter);
            }
            self.complete(waiter, Source::Delayed);
        }
    }

    #[inline(always)]
    pub(super) fn complete(&mut self, job: Job, source: Source) {
        self.complete_after(job, source, Span(0));
    }

    #[inline(always)]
    fn complete_after(&mut self, job: Job, source: Source, rest: Span) {
        self.tally
            .served(job, source, self.sizes[job.object().index()]);
        if self.network.is_some() || job.traced() {
            self.time(job, source, self.now() + rest);
        }
    }

    #[inline(never)]
    fn time(&mut self, job: Job, source: Source, end: Time) {
        let latency = end - self.run.trace().times()[job.position() as usize];
        follow!(job, ?source, ms = latency.0 as f64 / 1e6, "served");
        let no_cache = self.origin_time(job);
        if let Some(latencies) = self.tally.latencies.as_mut().filter(|_| job.is_counted()) {
            latencies.record(latency, no_cache);
        }
    }
}
