//! The uplinks of the peers, over which they send objects.
//!
//! A shared uplink is a processor-sharing queue, simulated in virtual time. Virtual time advances
//! at 1/n of the real rate while n transfers are active. A transfer ends when virtual time reaches
//! the finish time that was set at its start, so a new transfer changes no other transfer's finish
//! time. On a queued uplink, virtual time is real time and the finish times follow each other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use slab::Slab;

use super::bandwidth::Bandwidth;
use super::settings::{Settings, UplinkDiscipline};
use crate::base::ids::PeerId;
use crate::sim::events::EventQueue;
use crate::{Bytes, Span, Time};

/// The expected end of the next transfer on a peer's uplink.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct UplinkEvent {
    pub peer: PeerId,
    /// The event is obsolete if the uplink's version has changed since it was scheduled.
    version: u64,
}

#[derive(Clone, Debug, Default)]
struct Uplink {
    /// Each transfer's virtual finish time, its order of starting, and its index in `transfers`.
    active: BinaryHeap<Reverse<(Span, u64, usize)>>,
    virtual_time: Span,
    /// The virtual finish time of the transfer that started last.
    last_finish: Span,
    /// When `virtual_time` was last brought up to date.
    updated_at: Time,
    /// Increases whenever a transfer starts or ends.
    version: u64,
}

/// The uplinks of all peers. Each transfer has a value of type `T`, which says what it is for.
#[derive(Debug)]
pub(in crate::sim) struct Uplinks<T> {
    links: Vec<Uplink>,
    transfers: Slab<T>,
    bandwidth: Bandwidth,
    discipline: UplinkDiscipline,
}

impl<T> Uplinks<T> {
    pub(in crate::sim) fn new(settings: &Settings, peers: u32) -> Self {
        Self {
            links: vec![Uplink::default(); peers as usize],
            transfers: Slab::new(),
            bandwidth: settings.peer_bandwidth,
            discipline: settings.uplink,
        }
    }

    /// Whether `size` bytes take no time to send, so that they need not wait on an uplink.
    pub(in crate::sim) fn is_instantaneous(&self, size: Bytes) -> bool {
        self.bandwidth.transfer_time(size) == Span(0)
    }

    /// Starts to send `size` bytes from `peer`. [`Self::finish`] returns `transfer` at the end.
    pub(in crate::sim) fn start<E: From<UplinkEvent>>(
        &mut self,
        peer: PeerId,
        size: Bytes,
        transfer: T,
        events: &mut EventQueue<E>,
    ) {
        let duration_alone = self.bandwidth.transfer_time(size);
        let slowdown = self.slowdown(peer);
        let link = &mut self.links[peer.index()];
        if link.active.is_empty() {
            (link.virtual_time, link.last_finish) = (Span(0), Span(0));
        } else {
            let elapsed = events.now() - link.updated_at;
            link.virtual_time = link.virtual_time + Span(elapsed.0 / slowdown);
        }
        link.last_finish = match self.discipline {
            UplinkDiscipline::Shared => link.virtual_time + duration_alone,
            UplinkDiscipline::Queued => link.last_finish + duration_alone,
        };
        let index = self.transfers.insert(transfer);
        link.active
            .push(Reverse((link.last_finish, link.version, index)));
        self.schedule_next_finish(peer, events);
    }

    /// Returns the transfer whose last byte has just left, or `None` if the event is obsolete.
    pub(in crate::sim) fn finish<E: From<UplinkEvent>>(
        &mut self,
        event: UplinkEvent,
        events: &mut EventQueue<E>,
    ) -> Option<T> {
        let link = &mut self.links[event.peer.index()];
        if link.version != event.version {
            return None;
        }
        let Reverse((finish, _, index)) = link.active.pop()?;
        link.virtual_time = finish;
        self.schedule_next_finish(event.peer, events);
        Some(self.transfers.remove(index))
    }

    /// Aborts all transfers from `peer` and returns them.
    pub(in crate::sim) fn abort_all(&mut self, peer: PeerId) -> Vec<T> {
        let link = &mut self.links[peer.index()];
        link.version += 1;
        std::iter::from_fn(|| link.active.pop())
            .map(|Reverse((.., index))| self.transfers.remove(index))
            .collect()
    }

    /// The factor by which virtual time is slower than real time.
    fn slowdown(&self, peer: PeerId) -> u64 {
        match self.discipline {
            UplinkDiscipline::Shared => self.links[peer.index()].active.len() as u64,
            UplinkDiscipline::Queued => 1,
        }
    }

    fn schedule_next_finish<E: From<UplinkEvent>>(
        &mut self,
        peer: PeerId,
        events: &mut EventQueue<E>,
    ) {
        let slowdown = self.slowdown(peer);
        let link = &mut self.links[peer.index()];
        link.updated_at = events.now();
        link.version += 1;
        if let Some(Reverse((finish, ..))) = link.active.peek() {
            let remaining = finish.0.saturating_sub(link.virtual_time.0);
            let version = link.version;
            events.schedule(
                Span(remaining.saturating_mul(slowdown)),
                UplinkEvent { peer, version },
            );
        }
    }
}
