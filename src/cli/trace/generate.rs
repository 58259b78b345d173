//! The flags of `coopcache trace generate`. Each sets the key of the same name in `[generate]`.

use crate::trace::{self, GeneratorSettings, SizeModel, Trace};
use crate::{Bytes, Result, Share, Span};

#[derive(clap::Args)]
#[command(next_help_heading = "The workload")]
pub(super) struct WorkloadArguments {
    /// The seed for every random choice; the same seed and flags give the same file
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Start from independent Zipf requests with log-normal sizes: no locality, one-timers,
    /// daily swing or retrieval times
    #[arg(long)]
    plain: bool,
    /// The number of requests [default: 200000]
    #[arg(long, value_name = "N")]
    requests: Option<u64>,
    /// The number of objects that the Zipf law ranks; one-timers are additional [default: 30000]
    #[arg(long, value_name = "N")]
    objects: Option<u64>,
    /// The number of clients; 0 gives a trace without clients [default: 400]
    #[arg(long, value_name = "N")]
    clients: Option<u64>,
    /// The exponent of the Zipf law [default: 0.8]
    #[arg(long, value_name = "EXPONENT")]
    zipf: Option<f64>,
    /// The approximate duration of the trace [default: 3d]
    #[arg(long, value_name = "TIME")]
    duration: Option<Span>,
    /// How far the request rate swings around its mean each day [default: 50%]
    #[arg(long, value_name = "SHARE")]
    daily_swing: Option<Share>,
    /// The share of requests that repeat a recent one [default: 25%]
    #[arg(long, value_name = "SHARE")]
    locality: Option<Share>,
    /// The share of requests for an object that is never requested again [default: 20%]
    #[arg(long, value_name = "SHARE")]
    one_timers: Option<Share>,
    /// How sizes are drawn: web, log-normal or fixed [default: web]
    #[arg(long, value_name = "MODEL")]
    sizes: Option<SizeModel>,
    /// The median size, or the fixed one [default: 8KiB]
    #[arg(long, value_name = "SIZE")]
    median_size: Option<Bytes>,
    /// The standard deviation of the logarithm of a size [default: 1.2]
    #[arg(long, value_name = "SIGMA")]
    size_sigma: Option<f64>,
    /// The median delay of an origin server; 0 gives no retrieval times [default: 120ms]
    #[arg(long, value_name = "TIME")]
    origin_delay: Option<Span>,
    /// The number of groups of clients that have objects of their own [default: 1]
    #[arg(long, value_name = "N")]
    communities: Option<u64>,
    /// The share of a community's requests that go to the objects common to all [default: 50%]
    #[arg(long, value_name = "SHARE")]
    overlap: Option<Share>,
    /// The time after which each rank has a new object [default: never]
    #[arg(long, value_name = "TIME")]
    drift: Option<Span>,
    /// The share of requests that go to a few new objects during the flash crowd [default: 0%]
    #[arg(long, value_name = "SHARE")]
    flash_crowd: Option<Share>,
    /// When the flash crowd starts, as a share of the trace's duration [default: 60%]
    #[arg(long, value_name = "SHARE")]
    flash_start: Option<Share>,
    /// How long the flash crowd lasts, as a share of the trace's duration [default: 5%]
    #[arg(long, value_name = "SHARE")]
    flash_length: Option<Share>,
    /// The number of objects that the flash crowd requests [default: 20]
    #[arg(long, value_name = "N")]
    flash_objects: Option<u64>,
}

impl WorkloadArguments {
    pub fn generate(self) -> Result<Trace> {
        let defaults = match self.plain {
            true => GeneratorSettings::plain(),
            false => GeneratorSettings::default(),
        };
        let settings = GeneratorSettings {
            requests: self.requests.unwrap_or(defaults.requests),
            objects: self.objects.unwrap_or(defaults.objects),
            clients: self.clients.unwrap_or(defaults.clients),
            zipf: self.zipf.unwrap_or(defaults.zipf),
            duration: self.duration.unwrap_or(defaults.duration),
            daily_swing: self.daily_swing.unwrap_or(defaults.daily_swing),
            locality: self.locality.unwrap_or(defaults.locality),
            one_timers: self.one_timers.unwrap_or(defaults.one_timers),
            sizes: self.sizes.unwrap_or(defaults.sizes),
            median_size: self.median_size.unwrap_or(defaults.median_size),
            size_sigma: self.size_sigma.unwrap_or(defaults.size_sigma),
            origin_delay: self.origin_delay.unwrap_or(defaults.origin_delay),
            communities: self.communities.unwrap_or(defaults.communities),
            overlap: self.overlap.unwrap_or(defaults.overlap),
            drift: self.drift,
            flash_crowd: self.flash_crowd.unwrap_or(defaults.flash_crowd),
            flash_start: self.flash_start.unwrap_or(defaults.flash_start),
            flash_length: self.flash_length.unwrap_or(defaults.flash_length),
            flash_objects: self.flash_objects.unwrap_or(defaults.flash_objects),
        };
        Ok(trace::generate(&settings, self.seed)?.trace)
    }
}
