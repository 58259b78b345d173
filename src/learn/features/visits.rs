//! The state of the features that follow a client from one request to the next.
//!
//! A visit to an object lasts from a client's request for the object until that client's next
//! request. Abdalla et al. (2015) give a request the length of its own visit, which a cache cannot
//! know yet. Here a visit counts only after it has finished.

use std::borrow::Cow;
use std::ops::Range;

use super::per_peer::PerPeerIds;
use crate::base::ids::PeerId;
use crate::trace::Trace;
use crate::{Span, Time};

/// A request that follows the same client's previous request within this time is taken to be for a
/// part of a page.
const MAX_INTERNAL_GAP: Span = Span::from_secs(2);

/// A summary of the visits to one object so far.
#[derive(Clone, Copy, Default)]
pub(super) struct VisitStats {
    last_length: Span,
    total_length: Span,
    finished_visits: u32,
    pub(super) clients: u32,
    pub(super) internal_requests: u32,
}

impl VisitStats {
    /// The length of the last finished visit in seconds, or 0 if no visit has finished.
    pub(super) fn time_spent(&self) -> f64 {
        self.last_length.as_secs_f64()
    }

    /// The mean length of the finished visits in seconds, or 0 if no visit has finished.
    pub(super) fn mean_time_spent(&self) -> f64 {
        Span(self.total_length.0 / u64::from(self.finished_visits.max(1))).as_secs_f64()
    }
}

/// Follows the visits of all clients. If peers have separate histories, a client or an object at
/// one peer has a different number from the same client or object at another peer.
pub(super) struct VisitTracker<'a> {
    /// The client of each request.
    clients: Cow<'a, [u32]>,
    /// For each client, the object that it is visiting and the time at which the visit began.
    current_visits: Vec<Option<(u32, Time)>>,
    by_object: Vec<VisitStats>,
    /// The pairs of object and client that have occurred.
    seen_pairs: hashbrown::HashSet<(u32, u32)>,
    batch_stats: Vec<VisitStats>,
}

impl<'a> VisitTracker<'a> {
    /// Returns `None` if the trace has no clients.
    pub(super) fn new(
        trace: &'a Trace,
        peers: Option<&[PeerId]>,
        object_count: usize,
    ) -> Option<Self> {
        let clients: &[u32] = bytemuck::cast_slice(trace.clients()?);
        let (clients, client_count) = match peers.map(|peers| PerPeerIds::new(clients, peers)) {
            None => (clients.into(), trace.client_count()),
            Some(ids) => (ids.by_request.into(), ids.original_ids.len()),
        };
        Some(Self {
            clients,
            current_visits: vec![None; client_count],
            by_object: vec![VisitStats::default(); object_count],
            seen_pairs: hashbrown::HashSet::new(),
            batch_stats: Vec::new(),
        })
    }

    /// Processes the requests at the positions in `batch`. `times` and `objects` cover the whole
    /// trace.
    pub(super) fn read_batch(&mut self, batch: Range<usize>, times: &[Time], objects: &[u32]) {
        self.batch_stats.clear();
        for position in batch {
            let (now, object) = (times[position], objects[position]);
            let client = self.clients[position];
            let finished_visit = self.current_visits[client as usize].replace((object, now));
            let mut is_internal = false;
            if let Some((previous_object, start)) = finished_visit {
                let length = now - start;
                let previous = &mut self.by_object[previous_object as usize];
                previous.last_length = length;
                previous.total_length = previous.total_length + length;
                previous.finished_visits += 1;
                is_internal = length <= MAX_INTERNAL_GAP;
            }
            let stats = &mut self.by_object[object as usize];
            stats.clients += u32::from(self.seen_pairs.insert((object, client)));
            stats.internal_requests += u32::from(is_internal);
            self.batch_stats.push(*stats);
        }
    }

    /// For each request of the current batch, the statistics of its object at that moment.
    pub(super) fn batch_stats(&self) -> &[VisitStats] {
        &self.batch_stats
    }
}
