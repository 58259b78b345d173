//! Choosing the client and the object of each request.

use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;

use super::arrivals::Arrival;
use super::objects::{Demand, ObjectFactory};
use super::settings::GeneratorSettings;
use crate::base::random::{SeededRng, seeded_rng, splitmix64};
use crate::{ObjectId, Share};

/// A repeated request is one of this many latest ones, not counting one-timers and the flash crowd.
const RECENT_REQUESTS: usize = 2048;
/// The probability that a repeat comes from the same client, and not from any in its community.
const SAME_CLIENT_PROBABILITY: f64 = 0.5;

/// The object that currently has a popularity rank.
#[derive(Clone, Copy)]
struct RankedObject {
    object: ObjectId,
    /// The period of the drift in which the object got its rank.
    period: u32,
}

/// The content of a slot that has not been requested yet.
const VACANT: RankedObject = RankedObject {
    object: ObjectId(u32::MAX),
    period: 0,
};

/// Chooses who requests what. Client `c` belongs to community `c mod communities`.
pub(super) struct RequestPicker<'a> {
    pub objects: ObjectFactory<'a>,
    settings: &'a GeneratorSettings,
    random: SeededRng,
    zipf: WeightedAliasIndex<f64>,
    ranks_per_catalogue: usize,
    /// A slot for each rank of the common catalogue, then of each community's own catalogue, and
    /// then for each object of the flash crowd. An object is created at its first request.
    slots: Vec<RankedObject>,
    /// A ring buffer of the latest pairs of client and object.
    recent: Vec<(u32, ObjectId)>,
    /// How many pairs have been put into `recent` in total.
    recent_count: usize,
}

impl<'a> RequestPicker<'a> {
    pub fn new(settings: &'a GeneratorSettings, seed: u64) -> Self {
        let catalogues = match settings.communities {
            1 => 1,
            several => several + 1,
        };
        let ranks = settings.objects / catalogues;
        let weights = (1..=ranks).map(|rank| libm::pow(rank as f64, -settings.zipf));
        Self {
            objects: ObjectFactory::new(settings, seed),
            settings,
            random: seeded_rng(seed, "generated requests"),
            zipf: WeightedAliasIndex::new(weights.collect()).expect("weights are from 0 to 1"),
            ranks_per_catalogue: ranks as usize,
            slots: vec![VACANT; (ranks * catalogues + settings.flash_objects) as usize],
            recent: vec![(0, ObjectId(0)); RECENT_REQUESTS],
            recent_count: 0,
        }
    }

    /// Returns the client and the object of the request that comes at `arrival`.
    pub fn pick(&mut self, arrival: &Arrival) -> (u32, ObjectId) {
        let settings = self.settings;
        let client = self.random.random_range(0..settings.clients.max(1) as u32);
        if arrival.during_flash && self.with_probability(settings.flash_crowd) {
            let from_end = self.random.random_range(1..=settings.flash_objects as u32);
            return (
                client,
                self.object_in(self.slots.len() - from_end as usize, 0),
            );
        }
        // One draw decides between a one-timer, a repeat and the Zipf law.
        let draw = self.random.random::<f64>() - settings.one_timers.as_f64();
        if draw < 0.0 {
            return (client, self.objects.create(Demand::Once));
        }
        let request = if draw < settings.locality.as_f64() && self.recent_count > 0 {
            self.repeat_recent()
        } else {
            (client, self.draw_by_popularity(client, arrival.seconds))
        };
        self.recent[self.recent_count % RECENT_REQUESTS] = request;
        self.recent_count += 1;
        request
    }

    fn with_probability(&mut self, probability: Share) -> bool {
        self.random.random::<f64>() < probability.as_f64()
    }

    /// Repeats a recent request. The distance back to it is log-uniform, so the probability of each
    /// request is inversely proportional to its distance.
    fn repeat_recent(&mut self) -> (u32, ObjectId) {
        let available = self.recent_count.min(RECENT_REQUESTS);
        let distance = libm::pow(available as f64, self.random.random::<f64>()) as usize;
        let (client, object) = self.recent[(self.recent_count - distance) % RECENT_REQUESTS];
        if self.random.random::<f64>() < SAME_CLIENT_PROBABILITY {
            return (client, object);
        }
        let communities = self.settings.communities as u32;
        let community = client % communities;
        let members = (self.settings.clients.max(1) as u32 - community).div_ceil(communities);
        let member = self.random.random_range(0..members);
        (community + member * communities, object)
    }

    /// Draws from the Zipf law over the common catalogue or that of the client's community.
    fn draw_by_popularity(&mut self, client: u32, seconds: f64) -> ObjectId {
        let communities = self.settings.communities as usize;
        let mut slot = self.random.sample(&self.zipf);
        if communities > 1 && !self.with_probability(self.settings.overlap) {
            slot += (1 + client as usize % communities) * self.ranks_per_catalogue;
        }
        // Each rank gets its new object at a different phase, so that popularity drifts evenly.
        let period = self.settings.drift.map_or(0, |drift| {
            let phase = splitmix64(slot as u64) as f64 / u64::MAX as f64;
            (seconds / drift.as_secs_f64() + phase) as u32
        });
        self.object_in(slot, period)
    }

    /// The object that `slot` has during `period`, which is created if this is its first request.
    fn object_in(&mut self, slot: usize, period: u32) -> ObjectId {
        let ranked = &mut self.slots[slot];
        if ranked.object == VACANT.object || ranked.period != period {
            let object = self.objects.create(Demand::Repeated);
            *ranked = RankedObject { object, period };
        }
        ranked.object
    }
}
