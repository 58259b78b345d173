//! Fetching an object from the parent tier or the origin.

use super::state::Context;
use crate::Span;
use crate::sim::metrics::ServedBy;
use crate::sim::tier::event::Event;
use crate::sim::tier::interface::Upstream;
use crate::sim::tier::request::{Action, ActiveRequest, Next, Ticket, log_step};
use crate::sim::workload::Request;

impl<Step, Message> Context<'_, Step, Message> {
    /// After `wait`, the requester fetches the object from upstream, which completes the request.
    #[inline(always)]
    pub(in crate::sim) fn fetch_upstream(
        &mut self,
        request: &ActiveRequest,
        wait: Span,
    ) -> Next<Step> {
        self.ask_upstream(request, wait, Action::Deliver(ServedBy::Upstream))
    }

    /// Another peer fetches the object from upstream on the requester's behalf. The request
    /// continues with `step` when that peer has the object.
    #[inline(always)]
    pub(in crate::sim) fn fetch_upstream_then(
        &mut self,
        request: &ActiveRequest,
        step: Step,
    ) -> Next<Step> {
        self.ask_upstream(request, Span(0), Action::Resume(step))
    }

    #[inline(always)]
    fn ask_upstream(
        &mut self,
        request: &ActiveRequest,
        wait: Span,
        after_reply: Action<Step>,
    ) -> Next<Step> {
        log_step!(request, "goes upstream");
        if self.peers.is_false_miss(request.object())
            && let Some(totals) = self.totals_for(request)
        {
            totals.false_misses += 1;
        }
        if matches!(self.upstream, Upstream::Origin) {
            return self.continue_after(wait + self.origin_time(request), request, after_reply);
        }
        if wait == Span(0) {
            self.forward(*request, after_reply);
        } else {
            (self.network.events).schedule(wait, Event::Forward(*request, after_reply));
        }
        Next(Action::Wait)
    }

    /// Sends the request to the parent tier now. The link between two tiers takes no time.
    #[inline(never)]
    pub(in crate::sim::tier) fn forward(
        &mut self,
        request: ActiveRequest,
        after_reply: Action<Step>,
    ) {
        let forwarded = Request {
            time: self.now(),
            ..request.request
        };
        let ticket = Ticket(self.forwarded.insert((request, after_reply)) as u32);
        let parent = self
            .upstream
            .parent()
            .expect("only a tier with a parent forwards");
        parent.submit(forwarded, request.interval, ticket);
    }

    /// Takes a request that can continue now, because a scheme woke it or the parent served it.
    #[inline(always)]
    pub(in crate::sim::tier) fn take_ready(&mut self) -> Option<(ActiveRequest, Next<Step>)> {
        let (request, action) = self.ready.pop_front().or_else(|| {
            let Ticket(ticket) = self.upstream.parent()?.take_completed()?;
            Some(self.forwarded.remove(ticket as usize))
        })?;
        Some((request, Next(action)))
    }

    /// The time that the origin takes to send the request's object.
    #[inline]
    pub(in crate::sim::tier) fn origin_time(&self, request: &ActiveRequest) -> Span {
        self.config.origin.map_or(Span(0), |origin| {
            origin.origin_time(request.size(), self.retrieval_seconds(request))
        })
    }

    /// The time that the trace logged for fetching the request's object, if it logged one.
    #[inline]
    pub(in crate::sim::tier) fn retrieval_seconds(&self, request: &ActiveRequest) -> Option<f32> {
        let seconds = self.retrieval_times?[request.request.position as usize];
        (!seconds.is_nan()).then_some(seconds.max(0.0))
    }
}
