//! What a trace is like, in figures and in short series for charts.

use serde::{Deserialize, Serialize};

use super::{MediaType, Trace, ceiling, dates};
use crate::ClientId;

const TIME_SLOTS: usize = 100;
/// Points on the popularity curve are this factor apart in rank.
const RANK_STEP: f64 = 1.15;
/// Fewer points than this are no curve to fit.
const MIN_FITTED: usize = 5;

/// A description of a whole trace. Shares are from 0 to 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Profile {
    pub requests: u64,
    /// 0 where the format has no clients.
    pub clients: u64,
    pub objects: u64,
    pub bytes: u64,
    pub distinct_bytes: u64,
    /// The first request's time in ISO 8601, where the trace has times.
    pub start: Option<String>,
    pub span_seconds: Option<f64>,
    pub requests_per_second: Option<f64>,
    /// The share of objects that are requested only once.
    pub one_timer_share: f64,
    pub zipf: Option<ZipfFit>,
    /// Over objects, not requests.
    pub size_quantiles: SizeQuantiles,
    pub types: Vec<TypeCounts>,
    pub sharing: Option<Sharing>,
    pub infinite_hit_ratio: f64,
    pub infinite_byte_hit_ratio: f64,
    /// `(rank, requests)` at ranks that are evenly spread on a log axis.
    pub popularity: Vec<(u64, u64)>,
    /// `(least size, objects)` for sizes from one power of two up to the next.
    pub size_histogram: Vec<(u64, u64)>,
    /// `(seconds from the start, requests)` in slots of equal length.
    pub requests_over_time: Vec<(f64, u64)>,
}

/// The least-squares line through log requests against log rank, one-timers left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ZipfFit {
    pub exponent: f64,
    pub r_squared: f64,
}

/// Sizes in bytes, by nearest rank.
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TypeCounts {
    pub name: MediaType,
    pub objects: u64,
    pub requests: u64,
    pub bytes: u64,
}

/// How much clients have in common.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sharing {
    /// The share of objects that more than one client asks for.
    pub shared_object_share: f64,
    /// The share of requests that are for those objects.
    pub shared_request_share: f64,
}

impl Profile {
    pub(crate) fn of(trace: &Trace) -> Self {
        let (Some(&first), Some(&last)) = (trace.times.first(), trace.times.last()) else {
            return Self::default();
        };
        let mut counts = vec![0u32; trace.sizes.len()];
        for object in &trace.objects {
            counts[object.index()] += 1;
        }
        let all = ceiling(trace, 0);
        let span = trace.timed.then(|| (last - first).as_secs_f64());
        let one_timers = counts.iter().filter(|count| **count == 1).count();
        let popularity = popularity(counts.clone());
        Self {
            requests: all.requests,
            clients: trace.client_count() as u64,
            objects: counts.len() as u64,
            bytes: all.bytes,
            distinct_bytes: trace.distinct_bytes().0,
            start: trace.timed.then(|| dates::display(first)),
            span_seconds: span,
            requests_per_second: span
                .filter(|span| *span > 0.0)
                .map(|span| all.requests as f64 / span),
            one_timer_share: one_timers as f64 / counts.len() as f64,
            zipf: fit_zipf(&popularity),
            size_quantiles: size_quantiles(trace),
            types: type_counts(trace, &counts),
            sharing: trace
                .clients()
                .map(|clients| sharing(trace, clients, &counts)),
            infinite_hit_ratio: all.hits as f64 / all.requests as f64,
            infinite_byte_hit_ratio: all.hit_bytes as f64 / all.bytes as f64,
            popularity,
            size_histogram: size_histogram(trace),
            requests_over_time: requests_over_time(trace),
        }
    }
}

fn popularity(mut counts: Vec<u32>) -> Vec<(u64, u64)> {
    counts.sort_unstable_by(|a, b| b.cmp(a));
    let last = counts.len();
    let further = |&rank: &usize| {
        (rank < last).then(|| ((rank as f64 * RANK_STEP) as usize).clamp(rank + 1, last))
    };
    std::iter::successors(Some(1), further)
        .map(|rank| (rank as u64, counts[rank - 1].into()))
        .collect()
}

fn fit_zipf(popularity: &[(u64, u64)]) -> Option<ZipfFit> {
    let points: Vec<(f64, f64)> = popularity
        .iter()
        .filter(|(_, requests)| *requests > 1)
        .map(|&(rank, requests)| (libm::log(rank as f64), libm::log(requests as f64)))
        .collect();
    if points.len() < MIN_FITTED || points[0].1 == points[points.len() - 1].1 {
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
    let at = |percent: usize| sizes[(sizes.len() * percent).div_ceil(100).max(1) - 1].0;
    SizeQuantiles {
        min: at(0),
        p25: at(25),
        p50: at(50),
        p75: at(75),
        p90: at(90),
        p99: at(99),
        max: at(100),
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
    let none_yet = |&name| TypeCounts {
        name,
        objects: 0,
        requests: 0,
        bytes: 0,
    };
    let mut totals: Vec<_> = MediaType::ALL.iter().map(none_yet).collect();
    for (object, kind) in trace.types().unwrap_or_default().iter().enumerate() {
        let total = &mut totals[*kind as usize];
        total.objects += 1;
        total.requests += u64::from(counts[object]);
        total.bytes += u64::from(counts[object]) * trace.sizes[object].0;
    }
    totals.retain(|total| total.objects > 0);
    totals
}

fn sharing(trace: &Trace, clients: &[ClientId], counts: &[u32]) -> Sharing {
    const SEVERAL: ClientId = ClientId(u32::MAX);
    let mut askers = Vec::with_capacity(counts.len());
    for (object, &client) in trace.objects.iter().zip(clients) {
        match askers.get_mut(object.index()) {
            None => askers.push(client),
            Some(asker) if *asker != client => *asker = SEVERAL,
            Some(_) => {}
        }
    }
    let shared = askers.iter().zip(counts).filter(|(by, _)| **by == SEVERAL);
    let requests: u64 = shared.clone().map(|(_, count)| u64::from(*count)).sum();
    Sharing {
        shared_object_share: shared.count() as f64 / counts.len() as f64,
        shared_request_share: requests as f64 / trace.len() as f64,
    }
}

fn requests_over_time(trace: &Trace) -> Vec<(f64, u64)> {
    let first = trace.times[0];
    let span = trace.times[trace.len() - 1] - first;
    if !trace.timed || span.0 == 0 {
        return Vec::new();
    }
    let width = span.0 / TIME_SLOTS as u64 + 1;
    let before = |slot: usize| {
        let times = &trace.times;
        times.partition_point(|time| ((*time - first).0 / width) < slot as u64) as u64
    };
    (0..TIME_SLOTS)
        .map(|slot| {
            let start = crate::Span(slot as u64 * width);
            (start.as_secs_f64(), before(slot + 1) - before(slot))
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_trace_has_the_figures_worked_out_for_it() {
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
