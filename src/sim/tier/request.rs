//! A request while a tier handles it, and what happens to it next.

use crate::base::ids::PeerId;
use crate::sim::metrics::{IntervalId, ServedBy};
use crate::sim::workload::Request;
use crate::{Bytes, ObjectId};

/// A peer between two of its membership changes. A message that is addressed to an incarnation
/// is not delivered to the same peer after it has departed and returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::sim) struct Incarnation {
    pub peer: PeerId,
    /// Increases at each join and departure. It is even while the peer is present.
    pub(super) number: u32,
}

impl Incarnation {
    #[inline]
    pub(super) fn is_present(self) -> bool {
        self.number.is_multiple_of(2)
    }
}

/// The number by which a child tier recognises the reply to a request that it forwarded.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct Ticket(pub(super) u32);

/// A request that has arrived at a tier and is not yet complete.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct ActiveRequest {
    pub(super) request: Request,
    /// The peer that received the request from the router.
    pub(super) requester: Incarnation,
    /// The interval of the time series in which the client sent it, or `None` in the warm-up.
    pub(super) interval: Option<IntervalId>,
    /// Set if the request comes from a child tier rather than from a client.
    pub(super) ticket: Option<Ticket>,
    /// Whether [`log_step`] logs this request.
    pub(super) is_logged: bool,
}

impl ActiveRequest {
    #[inline]
    pub(in crate::sim) fn object(&self) -> ObjectId {
        self.request.object
    }

    #[inline]
    pub(in crate::sim) fn size(&self) -> Bytes {
        self.request.size
    }

    /// The peer that received the request from the router.
    #[inline]
    pub(in crate::sim) fn peer(&self) -> PeerId {
        self.requester.peer
    }

    /// That peer as it was when the request arrived.
    #[inline]
    pub(in crate::sim) fn requester(&self) -> Incarnation {
        self.requester
    }

    /// The request's position in the trace, if its steps are to be logged.
    #[inline]
    pub(in crate::sim) fn logged_position(&self) -> Option<u32> {
        self.is_logged.then_some(self.request.position)
    }

    /// Whether the request comes after the warm-up, and so counts in the results.
    #[inline]
    pub(super) fn is_measured(&self) -> bool {
        self.interval.is_some()
    }
}

/// What happens next to a request that a scheme is handling.
///
/// Only the tier's own methods create this value, and a scheme must return one for each request.
/// The audit at the end of a run fails if a scheme has still lost a request or served it twice.
#[must_use]
#[derive(Debug)]
pub(in crate::sim) struct Next<Step>(pub(super) Action<Step>);

#[derive(Debug)]
pub(super) enum Action<Step> {
    /// Nothing happens now. The request has been saved and continues later.
    Wait,
    /// The scheme continues with this step.
    Resume(Step),
    /// The object has reached the requester.
    Deliver(ServedBy),
}

/// Logs a step of a request as a `tracing` event. For a request that is not logged, this costs
/// one branch.
macro_rules! log_step {
    ($request:expr, $($event:tt)+) => {
        if let Some(request) = $request.logged_position() {
            $crate::sim::tier::run_cold(move || tracing::trace!(request, $($event)+));
        }
    };
}
pub(in crate::sim) use log_step;

/// Runs rarely needed code in a separate function, so that it does not slow the usual path.
#[cold]
#[inline(never)]
pub(in crate::sim) fn run_cold(code: impl FnOnce()) {
    code();
}
