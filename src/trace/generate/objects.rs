//! Creating objects: their media type, size, server, URL and retrieval time.

use std::f64::consts::TAU;
use std::io::Write;

use rand::RngExt;

use super::settings::{GeneratorSettings, SizeModel};
use crate::base::random::{SeededRng, seeded_rng, splitmix64};
use crate::trace::media::MediaType;
use crate::trace::names::StringArena;
use crate::{Bytes, ObjectId};

const HOSTS: u32 = 250;
const FOLDERS_PER_HOST: u32 = 12;
const MEDIAN_BYTES_PER_SECOND: f64 = 2e6;
const MAX_SIZE: f64 = (1u64 << 40) as f64;

/// How often a new object can be requested. As on the web, an object that is requested repeatedly
/// tends to be a small part of a page on a large site, and a download tends to be requested once.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    Repeated,
    Once,
}

/// Each media type, its percentage of the objects of each [`Demand`], its median size as a multiple
/// of `median_size`, and its extension. The figures are our own choice, and not fitted to a trace.
const MEDIA_MIX: [(MediaType, [u32; 2], f64, &str); 6] = [
    (MediaType::Image, [58, 26], 0.75, "jpg"),
    (MediaType::Html, [17, 42], 1.0, "html"),
    (MediaType::Other, [15, 6], 0.5, "css"),
    (MediaType::Application, [7, 17], 6.0, "zip"),
    (MediaType::Audio, [2, 5], 24.0, "mp3"),
    (MediaType::Video, [1, 4], 48.0, "mp4"),
];

/// Creates objects, and holds the properties of those created so far, indexed by their ids.
pub(super) struct ObjectFactory<'a> {
    settings: &'a GeneratorSettings,
    random: SeededRng,
    /// The random stream for the variation between fetches of one object.
    jitter: SeededRng,
    /// Each server's delay in seconds, and its seconds per byte.
    servers: Vec<(f64, f64)>,
    /// Each object's index in `servers`.
    hosts: Vec<u8>,
    pub sizes: Vec<Bytes>,
    pub media_types: Vec<MediaType>,
    pub urls: StringArena,
}

impl<'a> ObjectFactory<'a> {
    pub fn new(settings: &'a GeneratorSettings, seed: u64) -> Self {
        let mut random = seeded_rng(seed, "generated objects");
        let server = |_| {
            let delay = settings.origin_delay.as_secs_f64() * log_normal(&mut random, 0.7);
            let seconds_per_byte = log_normal(&mut random, 0.7) / MEDIAN_BYTES_PER_SECOND;
            (delay, seconds_per_byte)
        };
        Self {
            settings,
            servers: (0..HOSTS).map(server).collect(),
            random,
            jitter: seeded_rng(seed, "generated retrievals"),
            hosts: Vec::new(),
            sizes: Vec::new(),
            media_types: Vec::new(),
            urls: StringArena::default(),
        }
    }

    pub fn create(&mut self, demand: Demand) -> ObjectId {
        let id = self.sizes.len() as u32;
        let mut percentile = self.random.random_range(0..100u32);
        let (media_type, _, scale, extension) = MEDIA_MIX
            .into_iter()
            .find(|(_, percents, ..)| {
                let reached = percentile < percents[demand as usize];
                percentile = percentile.saturating_sub(percents[demand as usize]);
                reached
            })
            .expect("the percentages sum to 100");
        let spread = log_normal(&mut self.random, self.settings.size_sigma);
        let factor = match self.settings.sizes {
            SizeModel::Web => scale * spread * self.heavy_tail_factor(media_type),
            SizeModel::LogNormal => spread,
            SizeModel::Fixed => 1.0,
        };
        let size = (self.settings.median_size.0 as f64 * factor).clamp(1.0, MAX_SIZE);
        // Cubing concentrates the popular objects on a few servers.
        let uniform = self.random.random::<f64>();
        let host = f64::from(HOSTS)
            * match demand {
                Demand::Repeated => uniform * uniform * uniform,
                Demand::Once => uniform,
            };
        let (host, folder) = (
            host as u8,
            splitmix64(id.into()) % u64::from(FOLDERS_PER_HOST),
        );
        let urls = &mut self.urls;
        write!(
            urls.bytes,
            "http://s{host}.example/{folder}/{id}.{extension}"
        )
        .expect("writing to a vector cannot fail");
        urls.ends.push(urls.bytes.len());
        self.hosts.push(host);
        self.sizes.push(Bytes(size as u64));
        self.media_types.push(media_type);
        ObjectId(id)
    }

    /// For audio and video, a Pareto factor of shape 1.5 that is capped at 100. For other types, 1.
    fn heavy_tail_factor(&mut self, media_type: MediaType) -> f64 {
        if !matches!(media_type, MediaType::Audio | MediaType::Video) {
            return 1.0;
        }
        libm::pow(1.0 - self.random.random::<f64>(), -1.0 / 1.5).min(100.0)
    }

    /// Draws the seconds that one fetch from the origin takes, rounded up to whole milliseconds.
    pub fn draw_retrieval_time(&mut self, object: ObjectId) -> f32 {
        let (delay, seconds_per_byte) = self.servers[usize::from(self.hosts[object.index()])];
        let usual = delay + self.sizes[object.index()].0 as f64 * seconds_per_byte;
        let milliseconds = usual * self.jitter.random_range(750.0..1250.0);
        (milliseconds.ceil() / 1e3) as f32
    }
}

/// Draws a log-normal factor with median 1, by the method of Box and Muller.
fn log_normal(random: &mut SeededRng, sigma: f64) -> f64 {
    let radius = (-2.0 * libm::log(1.0 - random.random::<f64>())).sqrt();
    libm::exp(sigma * radius * libm::cos(TAU * random.random::<f64>()))
}
