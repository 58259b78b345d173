//! The statistics of a trace: single figures, and short series for charts.

use serde::{Deserialize, Serialize};

use super::cache_status::CacheStatus;
use super::dates;
use super::infinite_cache::infinite_cache_counts;
use super::media::MediaType;
use super::requests::Trace;
use crate::{ClientId, Span};

/// The number of equal intervals in the series of requests over time.
const TIME_SLOTS: usize = 100;
/// The ratio between the ranks of neighbouring points on the popularity curve.
const RANK_STEP: f64 = 1.15;
/// The Zipf law is fitted only to at least this many points.
const MIN_FIT_POINTS: usize = 5;

/// The statistics of a whole trace. Shares and ratios are from 0 to 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Profile {
    pub requests: u64,
    /// The number of clients, or 0 if the trace has none.
    pub clients: u64,
    pub objects: u64,
    pub bytes: u64,
    pub distinct_bytes: u64,
    /// The first request's time in ISO 8601, if the trace has times.
    pub start: Option<String>,
    pub span_seconds: Option<f64>,
    pub requests_per_second: Option<f64>,
    /// The share of objects that are requested only once.
    pub one_timer_share: f64,
    pub zipf: Option<ZipfFit>,
    /// Each object counts once, however often it is requested.
    pub size_quantiles: SizeQuantiles,
    pub types: Vec<TypeCounts>,
    pub sharing: Option<Sharing>,
    pub infinite_hit_ratio: f64,
    pub infinite_byte_hit_ratio: f64,
    /// The share of all requests whose logged cache status is a hit, if the trace has statuses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub logged_hit_ratio: Option<f64>,
    /// The requests with each cache status that occurs.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cache_statuses: Vec<RequestCount>,
    /// The requests that each peer logged, in order of name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub peers: Vec<RequestCount>,
    /// `(rank, requests)` at ranks that are evenly spread on a log axis.
    pub popularity: Vec<(u64, u64)>,
    /// `(lower bound, objects)` for bins of sizes from one power of two up to the next.
    pub size_histogram: Vec<(u64, u64)>,
    /// `(seconds from the start, requests)` in slots of equal length.
    pub requests_over_time: Vec<(f64, u64)>,
}

/// The least-squares line through the logarithms of objects' request counts and ranks. Objects
/// with only one request are left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ZipfFit {
    pub exponent: f64,
    pub r_squared: f64,
}

/// Quantiles of the object sizes in bytes, by the nearest-rank method.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct SizeQuantiles {
    pub min: u64,
    pub p25: u64,
    pub p50: u64,
    pub p75: u64,
    pub p90: u64,
    pub p99: u64,
    pub max: u64,
}

/// The totals of one media type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TypeCounts {
    pub name: MediaType,
    pub objects: u64,
    pub requests: u64,
    pub bytes: u64,
}

/// The number of requests that have one value of a field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RequestCount {
    pub name: String,
    pub requests: u64,
}

/// How far different clients request the same objects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sharing {
    /// The share of objects that more than one client requests.
    pub shared_object_share: f64,
    /// The share of requests that are for those objects.
    pub shared_request_share: f64,
}

impl Profile {
    pub(crate) fn of(trace: &Trace) -> Self {
        let (Some(&first), Some(&last)) = (trace.times.first(), trace.times.last()) else {
            return Self::default();
        };
        let counts = trace.request_counts();
        let infinite = infinite_cache_counts(trace, 0);
        let span = trace.has_times.then(|| (last - first).as_secs_f64());
        let one_timers = counts.iter().filter(|count| **count == 1).count();
        let popularity = popularity(counts.clone());
        Self {
            requests: infinite.requests,
            clients: trace.client_count() as u64,
            objects: counts.len() as u64,
            bytes: infinite.bytes,
            distinct_bytes: trace.distinct_bytes().0,
            start: trace.has_times.then(|| dates::format_iso(first)),
            span_seconds: span,
            requests_per_second: span
                .filter(|span| *span > 0.0)
                .map(|span| infinite.requests as f64 / span),
            one_timer_share: one_timers as f64 / counts.len() as f64,
            zipf: fit_zipf(&popularity),
            size_quantiles: size_quantiles(trace),
            types: type_counts(trace, &counts),
            sharing: trace
                .clients()
                .map(|clients| sharing(trace, clients, &counts)),
            infinite_hit_ratio: infinite.hits as f64 / infinite.requests as f64,
            infinite_byte_hit_ratio: infinite.hit_bytes as f64 / infinite.bytes as f64,
            logged_hit_ratio: logged_hit_ratio(&trace.details.cache_statuses),
            cache_statuses: cache_status_counts(&trace.details.cache_statuses),
            peers: peer_counts(trace),
            popularity,
            size_histogram: size_histogram(trace),
            requests_over_time: requests_over_time(trace),
        }
    }
}

/// A request without a status was not served from the cache, so it counts as a miss.
fn logged_hit_ratio(statuses: &[Option<CacheStatus>]) -> Option<f64> {
    let hits = statuses.iter().flatten().filter(|status| status.is_hit());
    (!statuses.is_empty()).then(|| hits.count() as f64 / statuses.len() as f64)
}

fn cache_status_counts(statuses: &[Option<CacheStatus>]) -> Vec<RequestCount> {
    let mut counts = [0; CacheStatus::ALL.len()];
    for status in statuses.iter().flatten() {
        counts[*status as usize] += 1;
    }
    (CacheStatus::ALL.iter().zip(counts))
        .filter(|(_, requests)| *requests > 0)
        .map(|(status, requests)| RequestCount {
            name: status.name().into(),
            requests,
        })
        .collect()
}

fn peer_counts(trace: &Trace) -> Vec<RequestCount> {
    let zero_count = |name| RequestCount {
        name: String::from_utf8_lossy(name).into_owned(),
        requests: 0,
    };
    let mut counts: Vec<_> = trace.details.peer_names.iter().map(zero_count).collect();
    for peer in trace.details.peers.iter().flatten() {
        counts[peer.get() as usize - 1].requests += 1;
    }
    counts.sort_by(|a, b| a.name.cmp(&b.name));
    counts
}

/// Samples the popularity curve from the number of requests for each object.
fn popularity(mut counts: Vec<u32>) -> Vec<(u64, u64)> {
    counts.sort_unstable_by(|a, b| b.cmp(a));
    let last = counts.len();
    let next_rank = |&rank: &usize| {
        (rank < last).then(|| ((rank as f64 * RANK_STEP) as usize).clamp(rank + 1, last))
    };
    std::iter::successors(Some(1), next_rank)
        .map(|rank| (rank as u64, counts[rank - 1].into()))
        .collect()
}

fn fit_zipf(popularity: &[(u64, u64)]) -> Option<ZipfFit> {
    let points: Vec<(f64, f64)> = popularity
        .iter()
        .filter(|(_, requests)| *requests > 1)
        .map(|&(rank, requests)| (libm::log(rank as f64), libm::log(requests as f64)))
        .collect();
    if points.len() < MIN_FIT_POINTS || points[0].1 == points[points.len() - 1].1 {
        return None;
    }
    let mean = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(x, y)| term(x, y)).sum::<f64>() / points.len() as f64
    };
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let covariance = mean(&|x, y| (x - mean_x) * (y - mean_y));
    let variance_x = mean(&|x, _| (x - mean_x) * (x - mean_x));
    let variance_y = mean(&|_, y| (y - mean_y) * (y - mean_y));
    Some(ZipfFit {
        exponent: -covariance / variance_x,
        r_squared: covariance * covariance / (variance_x * variance_y),
    })
}

fn size_quantiles(trace: &Trace) -> SizeQuantiles {
    let mut sizes = trace.sizes.clone();
    sizes.sort_unstable();
    let quantile = |percent: usize| sizes[(sizes.len() * percent).div_ceil(100).max(1) - 1].0;
    SizeQuantiles {
        min: quantile(0),
        p25: quantile(25),
        p50: quantile(50),
        p75: quantile(75),
        p90: quantile(90),
        p99: quantile(99),
        max: quantile(100),
    }
}

fn size_histogram(trace: &Trace) -> Vec<(u64, u64)> {
    let mut bins = [0; u64::BITS as usize];
    for size in &trace.sizes {
        bins[size.0.max(1).ilog2() as usize] += 1;
    }
    let first = bins.iter().position(|count| *count > 0).unwrap_or(0);
    let last = bins.iter().rposition(|count| *count > 0).unwrap_or(0);
    (first..=last).map(|bin| (1 << bin, bins[bin])).collect()
}

fn type_counts(trace: &Trace, counts: &[u32]) -> Vec<TypeCounts> {
    let zero_counts = |&name| TypeCounts {
        name,
        objects: 0,
        requests: 0,
        bytes: 0,
    };
    let mut totals: Vec<_> = MediaType::ALL.iter().map(zero_counts).collect();
    for (object, media_type) in trace.media_types().unwrap_or_default().iter().enumerate() {
        let total = &mut totals[*media_type as usize];
        total.objects += 1;
        total.requests += u64::from(counts[object]);
        total.bytes += u64::from(counts[object]) * trace.sizes[object].0;
    }
    totals.retain(|total| total.objects > 0);
    totals
}

fn sharing(trace: &Trace, clients: &[ClientId], counts: &[u32]) -> Sharing {
    /// Stands for an object that more than one client has requested.
    const SEVERAL: ClientId = ClientId(u32::MAX);
    let mut requesters = Vec::with_capacity(counts.len());
    for (object, &client) in trace.objects.iter().zip(clients) {
        match requesters.get_mut(object.index()) {
            None => requesters.push(client),
            Some(requester) if *requester != client => *requester = SEVERAL,
            Some(_) => {}
        }
    }
    let shared = requesters
        .iter()
        .zip(counts)
        .filter(|(client, _)| **client == SEVERAL);
    let requests: u64 = shared.clone().map(|(_, count)| u64::from(*count)).sum();
    Sharing {
        shared_object_share: shared.count() as f64 / counts.len() as f64,
        shared_request_share: requests as f64 / trace.len() as f64,
    }
}

fn requests_over_time(trace: &Trace) -> Vec<(f64, u64)> {
    let first = trace.times[0];
    let span = trace.times[trace.len() - 1] - first;
    if !trace.has_times || span.0 == 0 {
        return Vec::new();
    }
    let width = span.0 / TIME_SLOTS as u64 + 1;
    let requests_before = |slot: usize| {
        let times = &trace.times;
        times.partition_point(|time| ((*time - first).0 / width) < slot as u64) as u64
    };
    (0..TIME_SLOTS)
        .map(|slot| {
            let start = Span(slot as u64 * width);
            (
                start.as_secs_f64(),
                requests_before(slot + 1) - requests_before(slot),
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_profile_of_a_small_trace_matches_a_worked_example() {
        let profile = Profile::of(&Trace::of_rows([
            (10.0, 0, 0, 100),
            (11.0, 1, 0, 100),
            (12.0, 1, 1, 10),
            (13.0, 1, 1, 10),
            (14.0, 0, 2, 1000),
            (15.0, 0, 0, 100),
            (18.0, 0, 3, 1),
        ]));
        assert_eq!((profile.bytes, profile.distinct_bytes), (1321, 1111));
        assert_eq!(profile.requests_per_second, Some(7.0 / 8.0));
        assert_eq!(profile.one_timer_share, 0.5);
        assert_eq!(profile.infinite_hit_ratio, 3.0 / 7.0);
        assert_eq!(profile.infinite_byte_hit_ratio, 210.0 / 1321.0);
        let sizes = &profile.size_quantiles;
        assert_eq!([sizes.p25, sizes.p50, sizes.p90], [1, 10, 1000]);
        let sharing = profile.sharing.unwrap();
        assert_eq!(sharing.shared_object_share, 0.25);
        assert_eq!(sharing.shared_request_share, 3.0 / 7.0);
        assert_eq!(profile.popularity, [(1, 3), (2, 2), (3, 1), (4, 1)]);
        let over_time = profile.requests_over_time.iter();
        assert_eq!(over_time.map(|slot| slot.1).sum::<u64>(), 7);
        assert_eq!(profile.zipf, None);
    }

    #[test]
    fn the_fit_finds_the_exponent_of_exact_zipf_counts() {
        let counts = (1..5000).map(|rank| (1e6 * f64::from(rank).powf(-0.7)) as u32);
        let fit = fit_zipf(&popularity(counts.collect())).unwrap();
        assert!((fit.exponent - 0.7).abs() < 1e-3 && fit.r_squared > 0.9999);
    }
}
