//! A seeded synthetic workload.
//!
//! Each request is, in this order of choice: part of the flash crowd, a one-timer, a repeat of a
//! recent request, or a draw from the Zipf law over the common objects or the community's own.

mod arrivals;
mod objects;
mod settings;

use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;

use super::names::Names;
use super::{Loaded, Reading, Trace, limits};
use crate::base::random::{Random, mix, stream};
use crate::{ClientId, ObjectId, Result, Share};
use arrivals::{Arrival, Arrivals};
use objects::{Demand, Objects};
pub use settings::GeneratorSettings;
pub(crate) use settings::SizeModel;

/// A repeat reaches back at most this many repeatable requests.
const RECENT: usize = 2048;
/// How often a repeat comes from the client that asked before, and not from a neighbour.
const SAME_CLIENT: f64 = 0.5;
const UNSEEN: u32 = u32::MAX;

/// Makes a workload. The same settings and seed give the same trace on any platform.
///
/// ```
/// use coopcache::trace::{GeneratorSettings, generate};
///
/// let mut settings = GeneratorSettings::default();
/// settings.requests = 1_000;
/// assert_eq!(generate(&settings, 7)?.trace.len(), 1_000);
/// # Ok::<(), coopcache::Error>(())
/// ```
pub fn generate(settings: &GeneratorSettings, seed: u64) -> Result<Loaded> {
    settings.check()?;
    limits::afford(settings.footprint(), "ask for fewer requests or objects")?;
    let count = settings.requests as usize;
    let mut trace = Trace {
        times: Vec::with_capacity(count),
        objects: Vec::with_capacity(count),
        clients: (settings.clients > 0).then(|| Vec::with_capacity(count)),
        retrievals: (settings.origin_delay.0 > 0).then(|| Vec::with_capacity(count)),
        timed: true,
        ..Trace::default()
    };
    let mut arrivals = Arrivals::new(settings, seed);
    let mut audience = Audience::new(settings, seed);
    let mut client_ids = vec![UNSEEN; settings.clients as usize];
    for _ in 0..count {
        let arrival = arrivals.next();
        let (client, object) = audience.request(&arrival);
        trace.times.push(arrival.time);
        trace.objects.push(object);
        if let Some(clients) = &mut trace.clients {
            let id = &mut client_ids[client as usize];
            if *id == UNSEEN {
                *id = trace.client_names.len() as u32;
                let address = std::net::Ipv4Addr::from_bits((10 << 24) + 1 + client);
                trace.client_names.push(address.to_string().as_bytes());
            }
            clients.push(ClientId(*id));
        }
        if let Some(retrievals) = &mut trace.retrievals {
            retrievals.push(audience.objects.retrieval(object));
        }
    }
    trace.sizes = audience.objects.sizes;
    trace.types = Some(audience.objects.types);
    trace.names = Names::Urls(audience.objects.urls);
    trace.check_total()?;
    let reading = Reading::all_kept("generated", count);
    Ok(Loaded { trace, reading })
}

/// The object that holds a rank, and in which period of the drift it came.
#[derive(Clone, Copy)]
struct Holder {
    object: u32,
    period: u32,
}

/// Decides who asks for what. Client `c` belongs to community `c mod communities`.
struct Audience<'a> {
    settings: &'a GeneratorSettings,
    random: Random,
    objects: Objects<'a>,
    zipf: WeightedAliasIndex<f64>,
    ranks: usize,
    /// The common catalogue, each community's own, then the flash crowd's objects.
    holders: Vec<Holder>,
    /// A ring of `(client, object)`.
    recent: Vec<(u32, ObjectId)>,
    remembered: usize,
}

impl<'a> Audience<'a> {
    fn new(settings: &'a GeneratorSettings, seed: u64) -> Self {
        let catalogues = match settings.communities {
            1 => 1,
            several => several + 1,
        };
        let ranks = settings.objects / catalogues;
        let weights = (1..=ranks).map(|rank| libm::pow(rank as f64, -settings.zipf));
        let nobody = Holder {
            object: UNSEEN,
            period: 0,
        };
        Self {
            settings,
            random: stream(seed, "generated requests"),
            objects: Objects::new(settings, seed),
            zipf: WeightedAliasIndex::new(weights.collect()).expect("weights are from 0 to 1"),
            ranks: ranks as usize,
            holders: vec![nobody; (ranks * catalogues + settings.flash_objects) as usize],
            recent: vec![(0, ObjectId(0)); RECENT],
            remembered: 0,
        }
    }

    fn request(&mut self, arrival: &Arrival) -> (u32, ObjectId) {
        let settings = self.settings;
        let mut client = self.random.random_range(0..settings.clients.max(1) as u32);
        if arrival.during_flash && self.happens(settings.flash_crowd) {
            let back = self.random.random_range(1..=settings.flash_objects as u32);
            return (client, self.holder(self.holders.len() - back as usize, 0));
        }
        let choice = self.random.random::<f64>() - settings.one_timers.as_f64();
        if choice < 0.0 {
            return (client, self.objects.create(Demand::Once));
        }
        let object;
        if choice < settings.locality.as_f64() && self.remembered > 0 {
            (client, object) = self.repeat();
        } else {
            object = self.popular(client, arrival.seconds);
        }
        self.recent[self.remembered % RECENT] = (client, object);
        self.remembered += 1;
        (client, object)
    }

    fn happens(&mut self, chance: Share) -> bool {
        self.random.random::<f64>() < chance.as_f64()
    }

    /// A recent request again. Its distance is log-uniform, so the chance falls as 1/distance.
    fn repeat(&mut self) -> (u32, ObjectId) {
        let reach = self.remembered.min(RECENT);
        let distance = libm::pow(reach as f64, self.random.random::<f64>()) as usize;
        let (asker, object) = self.recent[(self.remembered - distance) % RECENT];
        if self.random.random::<f64>() < SAME_CLIENT {
            return (asker, object);
        }
        let communities = self.settings.communities as u32;
        let community = asker % communities;
        let members = (self.settings.clients.max(1) as u32 - community).div_ceil(communities);
        let member = self.random.random_range(0..members);
        (community + member * communities, object)
    }

    fn popular(&mut self, client: u32, seconds: f64) -> ObjectId {
        let communities = self.settings.communities as usize;
        let mut place = self.random.sample(&self.zipf);
        if communities > 1 && !self.happens(self.settings.overlap) {
            place += (1 + client as usize % communities) * self.ranks;
        }
        // Each rank changes hands at a moment of its own, so that the drift is even.
        let period = self.settings.drift.map_or(0, |drift| {
            let phase = mix(place as u64) as f64 / u64::MAX as f64;
            (seconds / drift.as_secs_f64() + phase) as u32
        });
        self.holder(place, period)
    }

    fn holder(&mut self, place: usize, period: u32) -> ObjectId {
        let holder = &mut self.holders[place];
        if holder.object == UNSEEN || holder.period != period {
            let object = self.objects.create(Demand::Lasting).0;
            *holder = Holder { object, period };
        }
        ObjectId(holder.object)
    }
}
