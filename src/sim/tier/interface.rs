//! A tier as the run and the other tiers see it.

use super::request::Ticket;
use crate::sim::metrics::{IntervalId, Measures};
use crate::sim::workload::{Request, RequestBlock};
use crate::{Result, Time};

/// Where a tier sends the requests that none of its peers can serve.
pub(in crate::sim) enum Upstream<'a> {
    /// The origin has every object. The network settings say how long it takes to send one.
    Origin,
    /// Another tier, which has an upstream of its own.
    Parent(Box<dyn Tier + 'a>),
}

impl<'a> Upstream<'a> {
    #[inline]
    pub(super) fn parent(&mut self) -> Option<&mut (dyn Tier + 'a)> {
        match self {
            Self::Origin => None,
            Self::Parent(tier) => Some(tier.as_mut()),
        }
    }
}

/// A tier of any scheme, together with all tiers upstream of it.
///
/// Each tier has its own event queue. A tier handles its parent's events in turn with its own, in
/// order of time, and the parent's first if the times are equal. The run calls the first four
/// methods on the first tier. A child passes the warm-up and the finish on to its parent, and is the
/// only caller of the other methods.
pub(in crate::sim) trait Tier {
    /// Lets clients' requests arrive, each at its time and after the events that are due by then.
    /// They all belong to `interval` of the time series, or to the warm-up if that is `None`.
    fn replay(&mut self, block: RequestBlock, interval: Option<IntervalId>) -> Result<()>;

    /// Handles the events that are due by `time`, and starts to count messages and evictions.
    fn end_warmup(&mut self, time: Time) -> Result<()>;

    /// Stops churn and all timers at `time`, and lets the requests in flight complete.
    fn end_trace(&mut self, time: Time) -> Result<()>;

    /// Audits the caches, and returns the results of this tier and then those of its parents.
    fn finish(self: Box<Self>) -> Result<Vec<Measures>>;

    /// Receives a request from the child tier. [`Self::take_completed`] returns `ticket` once the
    /// request has been served, which may be at once.
    fn submit(&mut self, request: Request, interval: Option<IntervalId>, ticket: Ticket);

    /// The ticket of a submitted request that has been served since the last call, if any.
    fn take_completed(&mut self) -> Option<Ticket>;

    /// Handles the next event if it is due by `limit`, and returns the time of that event.
    fn handle_next_event(&mut self, limit: Time) -> Option<Time>;

    /// Stops churn and all timers at `time`, here and upstream.
    fn stop_timers(&mut self, time: Time);
}
