//! Computes features and labels in one pass over a trace, one batch of requests at a time.

use std::borrow::Cow;
use std::ops::Range;

use super::feature::{Feature, request_schema};
use super::per_peer::PerPeerIds;
use super::visits::{VisitStats, VisitTracker};
use crate::base::ids::PeerId;
use crate::base::prefetch::prefetch;
use crate::learn::table::{FeatureTable, RowBatch};
use crate::trace::Trace;
use crate::{Span, Time};

/// An object's summary is prefetched into the processor's cache this many requests in advance.
const PREFETCH_DISTANCE: usize = 32;

/// What the extractor remembers about an object. The size and the media type are copied in, so
/// that a request causes only one miss in the processor's cache.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct ObjectSummary {
    last_time: Time,
    size: f64,
    last_position: u32,
    frequency: u32,
    window_frequency: u32,
    media_type: u8,
}

/// The features that a request takes from its object's summary.
#[derive(Clone, Copy)]
struct ObjectFeatures {
    recency: Span,
    size: f64,
    frequency: u32,
    window_frequency: u32,
    media_type: u8,
}

/// Reads a trace from its start. The features of a request are available while its batch is the
/// current one, and its label is final once the extractor has read past the end of its window.
pub(crate) struct FeatureExtractor<'a> {
    trace: &'a Trace,
    window: Span,
    /// The object of each request, as an index into `summaries`. If peers have separate histories,
    /// an object has a different index at each peer.
    objects: Cow<'a, [u32]>,
    summaries: Vec<ObjectSummary>,
    /// This is `None` unless a feature needs clients.
    visits: Option<VisitTracker<'a>>,
    /// One bit for each request, which is set when the object is revisited within the window.
    revisited: Vec<u64>,
    /// The positions in the trace of the current batch.
    batch: Range<usize>,
    batch_features: Vec<ObjectFeatures>,
}

impl<'a> FeatureExtractor<'a> {
    /// Prepares to compute `features`. If `peers` gives the peer of each request, the features and
    /// the label of a request depend only on the requests that the same peer receives.
    pub(crate) fn new(
        trace: &'a Trace,
        window: Span,
        features: &[Feature],
        peers: Option<&[PeerId]>,
    ) -> Self {
        let objects: &[u32] = bytemuck::cast_slice(trace.objects());
        let (sizes, types) = (trace.sizes(), trace.media_types());
        let new_summary = |object: usize| ObjectSummary {
            size: sizes[object].0 as f64,
            media_type: types.map_or(0, |types| types[object] as u8),
            ..ObjectSummary::default()
        };
        let (objects, summaries): (_, Vec<ObjectSummary>) = match peers {
            None => (objects.into(), (0..sizes.len()).map(new_summary).collect()),
            Some(peers) => {
                let ids = PerPeerIds::new(objects, peers);
                let originals = ids.original_ids.into_iter();
                let summaries = originals.map(|object| new_summary(object as usize));
                (ids.by_request.into(), summaries.collect())
            }
        };
        let visits = if features.iter().any(|feature| feature.needs_clients()) {
            VisitTracker::new(trace, peers, summaries.len())
        } else {
            None
        };
        Self {
            trace,
            window,
            objects,
            summaries,
            visits,
            revisited: vec![0; trace.len().div_ceil(64)],
            batch: 0..0,
            batch_features: Vec::new(),
        }
    }

    pub(crate) fn trace(&self) -> &'a Trace {
        self.trace
    }

    /// Whether the requests read so far include a revisit within the window of the request at
    /// `position`.
    #[inline]
    pub(crate) fn label(&self, position: usize) -> bool {
        self.revisited[position / 64] >> (position % 64) & 1 == 1
    }

    /// Reads the next batch of requests before position `end`, and returns their positions.
    /// Returns `None` if no such request is left.
    pub(crate) fn read_batch(&mut self, end: usize) -> Option<Range<usize>> {
        let start = self.batch.end;
        if start >= end {
            return None;
        }
        self.batch = start..end.min(start + RowBatch::MAX_ROWS);
        let (times, objects, window) = (self.trace.times(), &*self.objects, self.window);
        let (summaries, revisited) = (&mut self.summaries[..], &mut self.revisited[..]);
        // This multiplies by 0 or 1 instead of branching, because the processor cannot predict
        // whether a request is a revisit.
        let record_request = |position: usize| {
            if let Some(upcoming) = objects.get(position + PREFETCH_DISTANCE) {
                prefetch(&summaries[*upcoming as usize]);
            }
            let summary = &mut summaries[objects[position] as usize];
            let seen_before = summary.frequency > 0;
            let gap = Span((times[position] - summary.last_time).0 * u64::from(seen_before));
            let is_revisit = seen_before & (gap <= window);
            revisited[summary.last_position as usize / 64] |=
                u64::from(is_revisit) << (summary.last_position % 64);
            summary.last_time = times[position];
            summary.last_position = position as u32;
            summary.frequency += 1;
            summary.window_frequency = summary.window_frequency * u32::from(is_revisit) + 1;
            ObjectFeatures {
                recency: gap.max(window),
                size: summary.size,
                frequency: summary.frequency,
                window_frequency: summary.window_frequency,
                media_type: summary.media_type,
            }
        };
        self.batch_features.clear();
        self.batch_features
            .extend(self.batch.clone().map(record_request));
        if let Some(visits) = &mut self.visits {
            visits.read_batch(self.batch.clone(), times, objects);
        }
        Some(self.batch.clone())
    }

    /// Reads all remaining requests before position `end`.
    pub(crate) fn read_until(&mut self, end: usize) {
        while self.read_batch(end).is_some() {}
    }

    /// Appends to `column` the values of `feature` for some `rows`, which are offsets into the
    /// current batch.
    pub(crate) fn append_values(
        &self,
        column: &mut Vec<f64>,
        feature: Feature,
        rows: impl Iterator<Item = usize>,
    ) {
        let (trace, batch) = (self.trace, self.batch.clone());
        let objects = &self.batch_features[..];
        let visits: &[VisitStats] = self.visits.as_ref().map_or(&[], VisitTracker::batch_stats);
        match feature {
            Feature::Recency => column.extend(rows.map(|row| objects[row].recency.as_secs_f64())),
            Feature::Frequency => column.extend(rows.map(|row| f64::from(objects[row].frequency))),
            Feature::WindowFrequency => {
                column.extend(rows.map(|row| f64::from(objects[row].window_frequency)));
            }
            Feature::RetrievalTime => {
                let seconds = &trace.retrieval_times().expect("the feature is available")[batch];
                column.extend(rows.map(|row| round_to_microsecond(seconds[row])));
            }
            Feature::Size => column.extend(rows.map(|row| objects[row].size)),
            Feature::Type => column.extend(rows.map(|row| f64::from(objects[row].media_type))),
            Feature::UrlId => {
                let ids = &trace.objects()[batch];
                let crc = |row: usize| crc32fast::hash(trace.object_name(ids[row]).as_ref());
                column.extend(rows.map(|row| f64::from(crc(row))));
            }
            Feature::Timestamp => {
                let times = &trace.times()[batch];
                column.extend(rows.map(|row| (times[row].0 / 1000) as f64 / 1e6));
            }
            Feature::TimeSpent => column.extend(rows.map(|row| visits[row].time_spent())),
            Feature::MeanTimeSpent => column.extend(rows.map(|row| visits[row].mean_time_spent())),
            Feature::Clients => column.extend(rows.map(|row| f64::from(visits[row].clients))),
            Feature::InternalRequests => {
                column.extend(rows.map(|row| f64::from(visits[row].internal_requests)));
            }
        }
    }

    /// Reads the trace from its start to position `end`, and returns a table with a row for each of
    /// `positions`, which must be in ascending order.
    pub(crate) fn read_table(
        &mut self,
        features: &[Feature],
        positions: &[u32],
        end: usize,
    ) -> FeatureTable {
        let mut columns = vec![Vec::new(); features.len()];
        let mut remaining = positions;
        while let Some(batch) = self.read_batch(end) {
            let count = remaining.partition_point(|position| (*position as usize) < batch.end);
            let (in_batch, later) = remaining.split_at(count);
            remaining = later;
            for (column, feature) in columns.iter_mut().zip(features) {
                let offset = |position: &u32| *position as usize - batch.start;
                self.append_values(column, *feature, in_batch.iter().map(offset));
            }
        }
        let label = |position: &u32| self.label(*position as usize);
        FeatureTable {
            schema: request_schema(features),
            columns,
            labels: positions.iter().map(label).collect(),
        }
    }
}

/// Counts the leading requests at `times` whose window ends before the last of those requests.
/// Only these have a final label.
///
/// A later request has no label even if it has been revisited already, because keeping only the
/// revisited ones would bias the rows towards class 1.
pub(crate) fn labelled_count(times: &[Time], window: Span) -> usize {
    times.last().map_or(0, |last| {
        times.partition_point(|time| *time + window < *last)
    })
}

/// Converts a logged duration to `f64`, without the spurious digits of a plain conversion.
pub(crate) fn round_to_microsecond(seconds: f32) -> f64 {
    (f64::from(seconds) * 1e6).round() / 1e6
}
