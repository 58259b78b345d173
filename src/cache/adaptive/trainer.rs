//! Trains the model while the cache runs.
//!
//! Each request opens an observation, which lasts until the object's next request or until this
//! cache loses track of the object. Ghosts let an observation continue after an eviction.

use super::features::{HazardFeatureExtractor, ReuseStats};
use super::ghosts::GhostTable;
use super::hazard::HazardModel;
use super::reservoir::{Reservoir, SampleId, TrackedObject};
use crate::cache::access::Access;

/// The training sample reaches back this many times as far as the ghosts do.
const HORIZON_IN_GHOST_LIFETIMES: u64 = 4;
/// Training begins after this many observations, because fewer would only add noise.
const MIN_OBSERVATIONS: u64 = 64;
/// At first, every observation triggers a training step. After n times this many observations,
/// only about every nth does, up to [`MAX_TRAINING_INTERVAL`].
const OBSERVATIONS_PER_SLOWDOWN: u64 = 32_768;
const MAX_TRAINING_INTERVAL: u64 = 8;

#[derive(Debug)]
pub(super) struct OnlineTrainer {
    /// The policy's clock, in ticks.
    pub(super) now: u64,
    pub(super) model: HazardModel,
    extractor: HazardFeatureExtractor,
    reservoir: Reservoir,
    /// The number of observations that have been opened.
    observations: u64,
    pub(super) ghosts: GhostTable,
    displaced_ghosts: u64,
    /// The number of most recent observations that the reservoir represents.
    horizon: u64,
}

impl OnlineTrainer {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            now: 0,
            model: HazardModel::default(),
            extractor: HazardFeatureExtractor::default(),
            reservoir: Reservoir::new(seed),
            observations: 0,
            ghosts: GhostTable::default(),
            displaced_ghosts: 0,
            horizon: 0,
        }
    }

    /// Closes the object's observation with a request, updates its statistics, and opens the next
    /// observation.
    #[inline]
    pub(super) fn record_request(&mut self, object: &mut TrackedObject, access: &Access) {
        self.close_observation(object, true);
        self.extractor
            .record_request(&mut object.stats, access, self.now);
        object.sample = self.open_observation(&object.stats);
    }

    /// Begins to observe an object that another peer has observed until now.
    pub(super) fn track(&mut self, stats: ReuseStats) -> TrackedObject {
        let sample = self.open_observation(&stats);
        TrackedObject { stats, sample }
    }

    /// Ends the object's observation. Unless the object `was_requested`, it is censored.
    #[inline]
    pub(super) fn close_observation(&mut self, object: &TrackedObject, was_requested: bool) {
        self.reservoir
            .close(object.sample, object.stats.object, self.now, was_requested);
    }

    /// Takes a training step if one is due, and offers a new observation to the reservoir.
    #[inline]
    fn open_observation(&mut self, stats: &ReuseStats) -> SampleId {
        self.observations += 1;
        let training_interval = (self.observations / OBSERVATIONS_PER_SLOWDOWN)
            .clamp(1, MAX_TRAINING_INTERVAL)
            .next_power_of_two();
        if self.observations & (training_interval - 1) == 0
            && self.observations >= MIN_OBSERVATIONS
            && let Some((features, observation)) = self.reservoir.draw(self.now)
        {
            self.model.train(&features, observation);
        }
        if self.observations.is_multiple_of(256) {
            self.update_horizon();
        }
        self.reservoir.open(stats, self.now, self.horizon)
    }

    /// A ghost lives until about as many ghosts have been displaced as the table has cells.
    #[inline]
    fn update_horizon(&mut self) {
        let displacements = HORIZON_IN_GHOST_LIFETIMES * self.ghosts.cell_count() as u64;
        let share = (displacements + 1) as f64 / (self.displaced_ghosts + 1) as f64;
        self.horizon = (self.observations as f64 * share.min(1.0)) as u64;
    }

    /// Keeps a ghost of an object that is not cached and has no ghost yet.
    #[inline]
    pub(super) fn insert_ghost(&mut self, object: TrackedObject, cached_objects: usize) {
        if let Some(displaced) = self.ghosts.insert(object, cached_objects) {
            self.close_observation(&displaced, false);
            self.displaced_ghosts += 1;
        }
    }
}
