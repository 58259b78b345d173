//! The `[network]` table: how long messages and objects take.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::bandwidth::Bandwidth;
use super::matrix::DelayMatrix;
use crate::base::names::choice;
use crate::base::text::with_commas;
use crate::trace::Trace;
use crate::{Bytes, Error, Result, Span, Time};

const MILLISECOND: u64 = 1_000_000;

/// The `[network]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The mean one-way delay between two peers of the same site.
    pub delay: Span,
    pub distribution: Distribution,
    /// The number of sites. Peer p is at site p mod `sites`.
    pub sites: u32,
    /// The mean one-way delay between peers of different sites.
    pub far_delay: Span,
    /// A CSV file of delays between sites, in place of `delay`, `sites` and `far_delay`.
    pub matrix: Option<PathBuf>,
    /// How long a peer waits for a reply from a peer that has departed.
    pub timeout: Span,
    /// The bandwidth of each peer's uplink.
    pub peer_bandwidth: Bandwidth,
    pub uplink: UplinkDiscipline,
    pub origin: OriginTimes,
    /// The time from a request to the origin until its first byte arrives.
    pub origin_delay: Span,
    /// The bandwidth of each transfer from the origin.
    pub origin_bandwidth: Bandwidth,
}

choice! {
    /// How each message's delay is drawn around its mean.
    pub(crate) enum Distribution: "distribution" {
        Constant = "constant",
        Exponential = "exponential",
    }
}

choice! {
    /// How an uplink sends several objects.
    pub(crate) enum UplinkDiscipline: "kind of uplink" {
        /// All objects are sent at once, at equal rates (processor sharing).
        Shared = "shared",
        /// Objects are sent one after the other (first come, first served).
        Queued = "queued",
    }
}

choice! {
    /// Where the time of an origin fetch comes from.
    pub(crate) enum OriginTimes: "source of origin times" {
        /// `origin_delay` and `origin_bandwidth`.
        Model = "model",
        /// The retrieval time that the trace logged for the request.
        Trace = "trace",
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            delay: Span(2 * MILLISECOND),
            distribution: Distribution::Constant,
            sites: 1,
            far_delay: Span(40 * MILLISECOND),
            matrix: None,
            timeout: Span(500 * MILLISECOND),
            peer_bandwidth: Bandwidth::bits_per_second(100_000_000),
            uplink: UplinkDiscipline::Shared,
            origin: OriginTimes::Model,
            origin_delay: Span(100 * MILLISECOND),
            origin_bandwidth: Bandwidth::bits_per_second(10_000_000),
        }
    }
}

impl Settings {
    pub(in crate::sim) fn check(&self) -> Result<()> {
        if self.sites == 0 {
            return Err(Error::input("a network cannot have 0 sites")
                .for_setting("network.sites")
                .remedy("use 1 or more"));
        }
        Ok(())
    }

    /// Checks the settings against a run's trace and peers, and returns notices. `matrix` is the
    /// file that [`Self::matrix`] names.
    pub(in crate::sim) fn check_run(
        &self,
        trace: &Trace,
        peers: u32,
        matrix: Option<&DelayMatrix>,
    ) -> Result<Vec<String>> {
        let mut notices = Vec::new();
        if let Some(matrix) = matrix {
            if matrix.sites() < peers && matrix.has_zero_diagonal() {
                notices.push(format!(
                    "network.matrix has {} sites for {} peers and a 0 on its diagonal, so \
                     messages between the peers of a site take no time",
                    matrix.sites(),
                    with_commas(peers.into()),
                ));
            }
        } else if self.sites == 1 && self.far_delay != Self::default().far_delay {
            notices.push("network.far_delay has no effect with network.sites = 1".into());
        }
        if has_coarse_times(trace.times()) {
            notices.push(
                "the trace's times are whole seconds, so the requests of a second arrive at once, \
                 which overstates delayed hits and waits on uplinks"
                    .into(),
            );
        }
        if self.origin == OriginTimes::Trace {
            let times = trace.retrieval_times().unwrap_or_default();
            let known = times.iter().filter(|seconds| !seconds.is_nan()).count();
            if known == 0 {
                return Err(Error::input("the trace has no retrieval times")
                    .for_setting("network.origin")
                    .remedy("use `model`, or a log that records them, such as Squid's"));
            }
            if known < times.len() {
                notices.push(format!(
                    "{} of {} requests have no retrieval time; network.origin_delay and \
                     network.origin_bandwidth give theirs",
                    with_commas((times.len() - known) as u64),
                    with_commas(times.len() as u64),
                ));
            }
        }
        Ok(notices)
    }

    /// The time from a request to the origin until its last byte arrives. `logged_seconds` is the
    /// request's retrieval time, if the trace has one.
    #[inline]
    pub(in crate::sim) fn origin_time(&self, size: Bytes, logged_seconds: Option<f32>) -> Span {
        match logged_seconds.filter(|_| self.origin == OriginTimes::Trace) {
            Some(seconds) => Span::from_secs_f64(seconds.into()),
            None => self.origin_delay + self.origin_bandwidth.transfer_time(size),
        }
    }
}

/// Whether the first requests all have times in whole seconds, and some of them share a second.
fn has_coarse_times(times: &[Time]) -> bool {
    let sample = &times[..times.len().min(10_000)];
    let is_whole = |time: &Time| time.0.is_multiple_of(1000 * MILLISECOND);
    sample.iter().all(is_whole) && sample.windows(2).any(|pair| pair[0] == pair[1])
}
