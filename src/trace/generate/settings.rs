//! The `[generate]` table: the parameters of a synthetic workload.

use serde::{Deserialize, Serialize};

use crate::base::names::choice;
use crate::base::text::with_commas;
use crate::trace::limits::{MAX_OBJECTS, MAX_REQUESTS};
use crate::{Bytes, Error, Result, Share, Span};

const MAX_CLIENTS: u64 = 100_000_000;
const MAX_DURATION: Span = Span::from_secs(100 * 365 * 86_400);

/// The parameters of a synthetic workload. The defaults are those of the built-in example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GeneratorSettings {
    /// The number of requests.
    pub requests: u64,
    /// The number of objects that the Zipf law ranks. One-timers, and the objects that drift brings
    /// in, are additional.
    pub objects: u64,
    /// The number of clients. 0 gives a trace without clients.
    pub clients: u64,
    /// The exponent of the Zipf law. 0 makes all objects equally popular.
    pub zipf: f64,
    /// The approximate duration of the trace.
    pub duration: Span,
    /// How far the request rate swings around its mean each day.
    pub(crate) daily_swing: Share,
    /// The share of requests that repeat a recent one.
    pub(crate) locality: Share,
    /// The share of requests for an object that is never requested again.
    pub(crate) one_timers: Share,
    pub(crate) sizes: SizeModel,
    /// The median of `log-normal` sizes, the scale of `web` sizes, or the `fixed` size.
    pub(crate) median_size: Bytes,
    /// The standard deviation of the logarithm of a size.
    pub(crate) size_sigma: f64,
    /// The median delay of an origin server. 0 gives a trace without retrieval times.
    pub(crate) origin_delay: Span,
    /// The number of groups of clients that have objects of their own.
    pub(crate) communities: u64,
    /// The share of a community's requests that go to the objects common to all.
    pub(crate) overlap: Share,
    /// The time after which each rank has a new object. `None` keeps popularity constant.
    pub(crate) drift: Option<Span>,
    /// The share of requests that go to a few new objects while the flash crowd lasts.
    pub(crate) flash_crowd: Share,
    /// When the flash crowd starts, as a share of the trace's duration.
    pub(crate) flash_start: Share,
    /// How long the flash crowd lasts, as a share of the trace's duration.
    pub(crate) flash_length: Share,
    /// The number of objects that the flash crowd requests.
    pub(crate) flash_objects: u64,
}

choice! {
    /// How objects' sizes are drawn.
    pub(crate) enum SizeModel: "size model" {
        /// Sizes depend on the media type, from small images to a heavy tail of videos.
        Web = "web",
        LogNormal = "log-normal" | "lognormal",
        Fixed = "fixed",
    }
}

impl Default for GeneratorSettings {
    fn default() -> Self {
        Self {
            requests: 200_000,
            objects: 30_000,
            clients: 400,
            zipf: 0.8,
            duration: Span::from_secs(3 * 86_400),
            daily_swing: Share::from_percent(50),
            locality: Share::from_percent(25),
            one_timers: Share::from_percent(20),
            sizes: SizeModel::Web,
            median_size: Bytes(8 << 10),
            size_sigma: 1.2,
            origin_delay: Span(120_000_000),
            communities: 1,
            overlap: Share::from_percent(50),
            drift: None,
            flash_crowd: Share::from_percent(0),
            flash_start: Share::from_percent(60),
            flash_length: Share::from_percent(5),
            flash_objects: 20,
        }
    }
}

impl GeneratorSettings {
    /// Settings for independent requests under a Zipf law, with log-normal sizes. There is no
    /// locality, daily cycle, one-timer or retrieval time.
    pub fn plain() -> Self {
        Self {
            daily_swing: Share::from_percent(0),
            locality: Share::from_percent(0),
            one_timers: Share::from_percent(0),
            sizes: SizeModel::LogNormal,
            origin_delay: Span(0),
            ..Self::default()
        }
    }

    /// About the memory that generating takes, in bytes.
    pub(super) fn footprint(&self) -> u64 {
        let periods = self.drift.map_or(1, |drift| self.duration.0 / drift.0 + 2);
        let ranked = self.objects.saturating_mul(periods);
        let created = ranked
            .saturating_add(self.one_timers.of(self.requests))
            .min(self.requests);
        let columns = 3 + u64::from(self.clients > 0) + u64::from(self.origin_delay.0 > 0);
        self.requests * 4 * columns + self.objects * 32 + created * 56 + self.clients * 24
    }

    /// Returns an error if a value is out of range or contradicts another.
    pub(crate) fn check(&self) -> Result<()> {
        let refuse = |key: &str, cause: String, remedy: String| {
            let key = format!("generate.{key}");
            Err(Error::input(cause).for_setting(&key).remedy(remedy))
        };
        let max_communities = self.clients.min(self.objects - self.objects.min(1)).max(1);
        for (key, value, min, max) in [
            ("requests", self.requests, 1, MAX_REQUESTS),
            ("objects", self.objects, 1, MAX_OBJECTS),
            ("clients", self.clients, 0, MAX_CLIENTS),
            ("communities", self.communities, 1, max_communities),
            ("flash_objects", self.flash_objects, 1, 1_000_000),
            ("median_size", self.median_size.0, 1, 1 << 40),
        ] {
            if !(min..=max).contains(&value) {
                let why = match key {
                    "communities" => ": each needs a client and an object of its own",
                    _ => "",
                };
                let remedy = format!("use {min} to {}{why}", with_commas(max));
                return refuse(
                    key,
                    format!("{} is out of range", with_commas(value)),
                    remedy,
                );
            }
        }
        for (key, value) in [("zipf", self.zipf), ("size_sigma", self.size_sigma)] {
            if !(0.0..=5.0).contains(&value) {
                return refuse(key, format!("{value} is out of range"), "use 0 to 5".into());
            }
        }
        for (key, span) in [("duration", Some(self.duration)), ("drift", self.drift)] {
            if let Some(span) =
                span.filter(|span| !(Span::from_secs(1)..=MAX_DURATION).contains(span))
            {
                let remedy = "use 1s to 100 years".into();
                return refuse(key, format!("{span} is out of range"), remedy);
            }
        }
        for (key, share, other, other_share) in [
            ("locality", self.locality, "one_timers", self.one_timers),
            (
                "flash_length",
                self.flash_length,
                "flash_start",
                self.flash_start,
            ),
        ] {
            if share.of(1_000_000_000) + other_share.of(1_000_000_000) > 1_000_000_000 {
                let cause = format!("`{key}` {share} and `{other}` {other_share} exceed 100%");
                return refuse(key, cause, "lower one of them".into());
            }
        }
        if self.flash_crowd > Share::from_percent(99) {
            let cause = "a flash crowd cannot be all of the requests".into();
            return refuse("flash_crowd", cause, "use 99% or less".into());
        }
        Ok(())
    }
}
