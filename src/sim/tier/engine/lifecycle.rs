//! Builds a tier, and drives it from the first request to its results.

use std::sync::atomic::Ordering::Relaxed;

use super::requests::Engine;
use crate::cache::Prefetcher;
use crate::sim::events::END_OF_TIME;
use crate::sim::metrics::{IntervalId, Measures, TrafficCounters};
use crate::sim::tier::config::TierConfig;
use crate::sim::tier::context::Context;
use crate::sim::tier::interface::{Tier, Upstream};
use crate::sim::tier::request::Ticket;
use crate::sim::tier::router::Router;
use crate::sim::tier::scheme::Scheme;
use crate::sim::workload::{Request, RequestBlock};
use crate::{Error, Result, Time};

/// Builds a tier with empty caches. `start_scheme` creates the scheme, and may set its timers.
pub(in crate::sim) fn build_tier<'a, S: Scheme + 'a>(
    config: TierConfig<'a>,
    upstream: Upstream<'a>,
    start_scheme: impl FnOnce(&mut Context<'a, S::Step, S::Message>) -> S,
) -> Result<Box<dyn Tier + 'a>> {
    let router = Router::new(
        config.trace(),
        config.mapping,
        config.peer_count(),
        config.seed,
    );
    let mut cx = Context::new(config, upstream, S::COOPERATES, S::FINDS_EVERY_COPY)?;
    Ok(Box::new(Engine {
        router,
        scheme: start_scheme(&mut cx),
        cx,
        in_flight: Default::default(),
        submitted: 0,
        completed: Default::default(),
        timers_stopped: false,
    }))
}

impl<S: Scheme> Engine<'_, S> {
    /// Handles every event, here and upstream, that is due by `limit`.
    #[inline(never)]
    fn run_until(&mut self, limit: Time) -> Result<()> {
        while self.handle_next_event(limit).is_some() {
            self.check_cancelled()?;
        }
        Ok(())
    }

    fn check_cancelled(&self) -> Result<()> {
        if self.cx.config.cancelled.load(Relaxed) {
            return Err(Error::interrupted());
        }
        Ok(())
    }

    /// Sets the clock to `time`, and counts the rounds of stabilisation that a stable ring has
    /// skipped until then. Without churn there are no such rounds.
    fn advance_and_count_rounds(&mut self, time: Time) {
        let cx = &mut self.cx;
        cx.network.events.advance(time);
        if let (Some(overlay), Some(_)) = (&mut cx.overlay, &cx.churn) {
            overlay.protocol.count_skipped_rounds(&mut cx.network);
        }
    }
}

impl<S: Scheme> Tier for Engine<'_, S> {
    fn replay(&mut self, block: RequestBlock, interval: Option<IntervalId>) -> Result<()> {
        const LOOKAHEAD: usize = Prefetcher::LOOKAHEAD;
        if let Some(interval) = interval {
            self.cx
                .counters
                .record_arrivals(interval, block.len() as u64);
        }
        let has_parent = self.cx.upstream.parent().is_some();
        let peers = self.router.choose_peers(&block);

        // Each request's memory is prefetched a few requests before its turn, and its size, which
        // that needs, as many requests earlier again.
        let mut prefetcher = Prefetcher::default();
        // Cutting all slices to one length lets the compiler drop their bounds checks.
        let (block, peers) = (block.slice(0..block.len()), &peers[..block.len()]);
        (0..2 * LOOKAHEAD).for_each(|index| block.prefetch(index));
        for (request, &peer) in block.requests().zip(peers).take(LOOKAHEAD) {
            self.prefetch(&request, peer, &mut prefetcher);
        }
        for index in 0..block.len() {
            block.prefetch(index + 2 * LOOKAHEAD);
            if let Some(&coming_peer) = peers.get(index + LOOKAHEAD) {
                self.prefetch(
                    &block.request(index + LOOKAHEAD),
                    coming_peer,
                    &mut prefetcher,
                );
            }
            let time = block.times()[index];
            if has_parent || self.cx.network.events.next_time() <= time {
                self.run_until(time)?;
            }
            self.cx.network.events.advance(time);
            self.arrive(block.request(index), peers[index], interval, None);
        }
        self.check_cancelled()
    }

    fn end_warmup(&mut self, time: Time) -> Result<()> {
        self.run_until(time)?;
        self.advance_and_count_rounds(time);
        self.cx.network.traffic = TrafficCounters::default();
        self.cx.peers.end_warmup();
        (self.cx.upstream.parent()).map_or(Ok(()), |parent| parent.end_warmup(time))
    }

    fn end_trace(&mut self, time: Time) -> Result<()> {
        self.stop_timers(time);
        self.run_until(END_OF_TIME)
    }

    fn finish(self: Box<Self>) -> Result<Vec<Measures>> {
        let cx = self.cx;
        let mut measures = cx.counters.finish(&cx.network.traffic)?;
        cx.peers.finish(cx.config.trace().sizes(), &mut measures)?;
        let mut tiers = vec![measures];
        if let Upstream::Parent(parent) = cx.upstream {
            tiers.extend(parent.finish()?);
        }
        Ok(tiers)
    }

    fn submit(&mut self, request: Request, interval: Option<IntervalId>, ticket: Ticket) {
        if let Some(interval) = interval {
            self.cx.counters.record_arrivals(interval, 1);
        }
        self.cx.network.events.advance(request.time);
        let peer = self.router.choose_peer(&request, self.submitted);
        self.submitted = self.submitted.wrapping_add(1);
        self.arrive(request, peer, interval, Some(ticket));
    }

    fn take_completed(&mut self) -> Option<Ticket> {
        self.completed.pop_front()
    }

    fn handle_next_event(&mut self, limit: Time) -> Option<Time> {
        let cx = &mut self.cx;
        let parent_limit = limit.min(cx.network.events.next_time());
        let parent = cx.upstream.parent();
        if let Some(time) = parent.and_then(|parent| parent.handle_next_event(parent_limit)) {
            cx.network.events.advance(time);
            self.continue_ready_requests();
            return Some(time);
        }
        let event = cx.network.events.pop(limit)?;
        let time = cx.now();
        // A timer that was set beyond the end of time saturates there, and would recur for ever.
        let is_over = self.timers_stopped || time == END_OF_TIME;
        if !(is_over && event.is_timer()) {
            self.dispatch(event);
        }
        Some(time)
    }

    fn stop_timers(&mut self, time: Time) {
        self.advance_and_count_rounds(time);
        self.timers_stopped = true;
        if let Some(parent) = self.cx.upstream.parent() {
            parent.stop_timers(time);
        }
    }
}
