//! A random sample of past requests, with the outcome of each so far.
//!
//! Training on each outcome when it becomes known would be biased, because a hit is known sooner
//! than the absence of one. So requests are drawn regardless of their outcome. A request whose
//! object has not been requested again counts as censored at the object's current age.

use super::features::{HazardFeatures, ReuseStats};
use super::hazard::SurvivalObservation;
use crate::ObjectId;
use crate::base::prefetch::prefetch;
use crate::base::random::splitmix64;

const MAX_SAMPLES: usize = 16_384;
/// The end tick of an observation that has not ended.
const STILL_OPEN: u64 = u64::MAX;

/// The position in the reservoir at which a request was stored. Another request may have replaced
/// it since. The default is for a request that was not stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct SampleId(u16);

impl Default for SampleId {
    fn default() -> Self {
        Self(u16::MAX)
    }
}

/// An object's statistics, and the sample of its last request. It fills one processor cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct TrackedObject {
    pub(super) stats: ReuseStats,
    pub(super) sample: SampleId,
}

const _: () = assert!(size_of::<TrackedObject>() == 64);

impl TrackedObject {
    #[inline]
    pub(super) fn unsampled(stats: ReuseStats) -> Self {
        let sample = SampleId::default();
        Self { stats, sample }
    }
}

#[derive(Clone, Copy, Debug)]
struct SampledRequest {
    request_tick: u64,
    /// The observation starts later than the request if the object came from another peer.
    start_tick: u64,
    end_tick: u64,
    object: ObjectId,
    features: HazardFeatures,
    was_requested: bool,
}

#[derive(Debug)]
pub(super) struct Reservoir {
    samples: Vec<SampledRequest>,
    rng_state: u64,
    /// The sample that the next draw returns. It is chosen one draw early, to be prefetched.
    next_draw: usize,
}

impl Reservoir {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            samples: Vec::new(),
            rng_state: seed,
            next_draw: 0,
        }
    }

    #[inline]
    fn draw_below(&mut self, bound: u64) -> usize {
        self.rng_state = self.rng_state.wrapping_add(1);
        ((u128::from(splitmix64(self.rng_state)) * u128::from(bound)) >> 64) as usize
    }

    /// Offers the object's last request to the reservoir. A full reservoir takes it with such a
    /// probability that the samples represent about the last `horizon` requests.
    #[inline]
    pub(super) fn open(&mut self, stats: &ReuseStats, now: u64, horizon: u64) -> SampleId {
        let sample = SampledRequest {
            request_tick: stats.last_tick,
            start_tick: now,
            end_tick: STILL_OPEN,
            object: stats.object,
            features: stats.features,
            was_requested: false,
        };
        if self.samples.len() < MAX_SAMPLES {
            self.samples.push(sample);
            return SampleId(self.samples.len() as u16 - 1);
        }
        let position = self.draw_below(horizon.max(MAX_SAMPLES as u64));
        match self.samples.get_mut(position) {
            Some(replaced) => {
                *replaced = sample;
                SampleId(position as u16)
            }
            None => SampleId::default(),
        }
    }

    /// Ends the observation of `object`, if its sample is still in the reservoir.
    #[inline]
    pub(super) fn close(&mut self, id: SampleId, object: ObjectId, now: u64, was_requested: bool) {
        if let Some(sample) = self.samples.get_mut(usize::from(id.0))
            && sample.object == object
            && sample.end_tick == STILL_OPEN
        {
            (sample.end_tick, sample.was_requested) = (now, was_requested);
        }
    }

    /// Returns a random sample, with what has been observed up to `now`.
    #[inline]
    pub(super) fn draw(&mut self, now: u64) -> Option<(HazardFeatures, SurvivalObservation)> {
        let next_draw = self.draw_below(self.samples.len() as u64);
        prefetch(self.samples.get(next_draw)?);
        let sample = &self.samples[std::mem::replace(&mut self.next_draw, next_draw)];
        let observation = SurvivalObservation {
            start_age: sample.start_tick - sample.request_tick,
            end_age: sample.end_tick.min(now) - sample.request_tick,
            was_requested: sample.was_requested,
        };
        Some((sample.features, observation))
    }
}
