//! Draws the joins and departures of a run.
//!
//! The schedule depends only on the settings, the number of peers, the trace's duration and the
//! seed. Runs that differ in policy or scheme therefore see the same churn.

use rand::RngExt;

use super::settings::{ChurnAction, ScriptedEvent, Settings, share_of_peers};
use crate::Span;
use crate::base::ids::PeerId;
use crate::base::random::{SeededRng, reduce_to_range, seeded_rng};
use crate::sim::events::EventQueue;
use crate::sim::network::draw_exponential;

/// A timer of the churn schedule.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim::tier) enum ChurnTimer {
    /// The scripted event with this index happens.
    Scripted(usize),
    /// A random present peer departs.
    RandomDeparture,
    /// A random absent peer joins.
    RandomJoin,
    /// The peer's lifetime or downtime ends. The timer is obsolete if the peer has joined or
    /// departed since it was set, which shows in the peer's count of `changes`.
    PeriodEnd { peer: PeerId, changes: u32 },
}

#[derive(Debug)]
pub(in crate::sim::tier) struct ChurnSchedule<'a> {
    settings: &'a Settings,
    /// All peers. The first `present_count` are the present ones.
    peers: Vec<PeerId>,
    present_count: usize,
    /// Each peer's index in `peers`.
    indices: Vec<usize>,
    /// How often each peer has joined or departed.
    changes: Vec<u32>,
    random: SeededRng,
}

impl<'a> ChurnSchedule<'a> {
    /// Sets the first timers. The clock is at the first request of a trace that lasts `duration`.
    pub(in crate::sim::tier) fn new<E: From<ChurnTimer>>(
        settings: &'a Settings,
        peers: u32,
        seed: u64,
        duration: Span,
        events: &mut EventQueue<E>,
    ) -> Self {
        let count = peers as usize;
        let mut schedule = Self {
            settings,
            peers: (0..peers).map(PeerId).collect(),
            present_count: count - share_of_peers(settings.absent, count),
            indices: (0..count).collect(),
            changes: vec![0; count],
            random: seeded_rng(seed, "churn"),
        };
        for (index, event) in settings.event.iter().enumerate() {
            let delay = event.at.map_or(Span(0), |at| at.resolve(duration));
            events.schedule(delay, ChurnTimer::Scripted(index));
        }
        schedule.set_exponential_timer(settings.leave_every, ChurnTimer::RandomDeparture, events);
        schedule.set_exponential_timer(settings.join_every, ChurnTimer::RandomJoin, events);
        for peer in 0..schedule.present_count as u32 {
            schedule.start_lifetime(PeerId(peer), events);
        }
        schedule
    }

    pub(in crate::sim::tier) fn is_present(&self, peer: PeerId) -> bool {
        self.indices[peer.index()] < self.present_count
    }

    pub(in crate::sim::tier) fn present_peers(&self) -> &[PeerId] {
        &self.peers[..self.present_count]
    }

    /// Handles an expired timer, and returns the peers that join or depart now.
    pub(in crate::sim::tier) fn fire<E: From<ChurnTimer>>(
        &mut self,
        timer: ChurnTimer,
        events: &mut EventQueue<E>,
    ) -> Vec<(PeerId, ChurnAction)> {
        let settings = self.settings;
        let peer = match timer {
            ChurnTimer::Scripted(index) => {
                return self.run_scripted(&settings.event[index], events);
            }
            ChurnTimer::RandomDeparture => {
                self.set_exponential_timer(settings.leave_every, timer, events);
                self.pick_peer(true)
            }
            ChurnTimer::RandomJoin => {
                self.set_exponential_timer(settings.join_every, timer, events);
                self.pick_peer(false)
            }
            ChurnTimer::PeriodEnd { peer, changes } => {
                (self.changes[peer.index()] == changes).then_some(peer)
            }
        };
        let Some(peer) = peer else {
            return Vec::new();
        };
        self.toggle_presence(peer, events);
        if self.is_present(peer) {
            return vec![(peer, ChurnAction::Join)];
        }
        self.set_exponential_timer(settings.downtime, self.period_end(peer), events);
        let crashes = self.random.random::<f64>() < settings.crash_share.as_f64();
        let action = if crashes {
            ChurnAction::Crash
        } else {
            ChurnAction::Leave
        };
        vec![(peer, action)]
    }

    fn run_scripted<E: From<ChurnTimer>>(
        &mut self,
        event: &ScriptedEvent,
        events: &mut EventQueue<E>,
    ) -> Vec<(PeerId, ChurnAction)> {
        let Some(action) = event.action else {
            return Vec::new();
        };
        let must_be_present = action != ChurnAction::Join;
        let mut changed = Vec::new();
        for peer in event.peers.iter().copied().map(PeerId) {
            if self.is_present(peer) == must_be_present {
                self.toggle_presence(peer, events);
                changed.push((peer, action));
            }
        }
        let eligible = self.peers_that_are(must_be_present).len();
        for _ in 0..event
            .share
            .map_or(0, |share| share_of_peers(share, eligible))
        {
            if let Some(peer) = self.pick_peer(must_be_present) {
                self.toggle_presence(peer, events);
                changed.push((peer, action));
            }
        }
        changed
    }

    /// The present peers, or the absent ones.
    fn peers_that_are(&self, present: bool) -> &[PeerId] {
        let (present_peers, absent_peers) = self.peers.split_at(self.present_count);
        if present { present_peers } else { absent_peers }
    }

    /// Picks one of the present peers, or one of the absent ones, at random.
    fn pick_peer(&mut self, present: bool) -> Option<PeerId> {
        let draw = self.random.random();
        let candidates = self.peers_that_are(present);
        candidates
            .get(reduce_to_range(draw, candidates.len() as u32) as usize)
            .copied()
    }

    /// Makes a present peer absent, or an absent peer present.
    fn toggle_presence<E: From<ChurnTimer>>(&mut self, peer: PeerId, events: &mut EventQueue<E>) {
        let departs = self.is_present(peer);
        // The peer swaps places with the one next to the boundary, and the boundary moves past it.
        let boundary = self.present_count - usize::from(departs);
        let other = self.peers[boundary];
        self.peers.swap(self.indices[peer.index()], boundary);
        self.indices.swap(peer.index(), other.index());
        self.present_count = boundary + usize::from(!departs);
        self.changes[peer.index()] += 1;
        if !departs {
            self.start_lifetime(peer, events);
        }
    }

    /// Draws the peer's lifetime from a Weibull distribution, if the settings give a mean.
    fn start_lifetime<E: From<ChurnTimer>>(&mut self, peer: PeerId, events: &mut EventQueue<E>) {
        let Some(mean) = self.settings.lifetime else {
            return;
        };
        let power = 1.0 / self.settings.shape;
        let draw = libm::pow(-libm::log(1.0 - self.random.random::<f64>()), power);
        let lifetime = Span((mean.0 as f64 * draw / libm::tgamma(1.0 + power)) as u64);
        events.schedule(lifetime, self.period_end(peer));
    }

    fn period_end(&self, peer: PeerId) -> ChurnTimer {
        let changes = self.changes[peer.index()];
        ChurnTimer::PeriodEnd { peer, changes }
    }

    /// Sets the timer to expire after an exponentially distributed time, if a mean is given.
    fn set_exponential_timer<E: From<ChurnTimer>>(
        &mut self,
        mean: Option<Span>,
        timer: ChurnTimer,
        events: &mut EventQueue<E>,
    ) {
        if let Some(mean) = mean {
            events.schedule(draw_exponential(mean, &mut self.random), timer);
        }
    }
}
