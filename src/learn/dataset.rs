//! A feature table together with the times of its rows, which a split by time needs.

use super::features::{Feature, FeatureExtractor, available_features, labelled_count};
use super::sampling::{sample_rows, sampling_notice};
use super::table::{FeatureTable, gather};
use crate::base::text::pluralize;
use crate::trace::Trace;
use crate::{Error, Result, Span, Time};

/// The times of rows that are requests, and how far their labels look ahead.
#[derive(Clone, Debug)]
pub(crate) struct RowTimes {
    pub(crate) times: Vec<Time>,
    pub(crate) window: Span,
}

/// Labelled rows for training or testing.
#[derive(Clone, Debug)]
pub(crate) struct Dataset {
    pub(crate) table: FeatureTable,
    /// This is `None` unless the rows are the requests of a trace.
    pub(crate) row_times: Option<RowTimes>,
    /// The number of requests after the last row. They have no label, because the trace ends
    /// inside their windows.
    pub(crate) unlabelled_rows: u64,
}

/// A limit on the number of rows, which is met by drawing a seeded sample.
#[derive(Clone, Copy)]
pub(crate) struct RowLimit {
    pub(crate) max_rows: u32,
    pub(crate) seed: u64,
}

impl Dataset {
    /// A dataset whose rows have no times.
    pub(crate) fn of_table(table: FeatureTable) -> Self {
        Self {
            table,
            row_times: None,
            unlabelled_rows: 0,
        }
    }

    /// A dataset whose `table` has a row for the request at each of `positions` in `trace`.
    pub(super) fn of_requests(
        table: FeatureTable,
        trace: &Trace,
        positions: &[u32],
        window: Span,
    ) -> Self {
        let times = gather(trace.times(), positions);
        Self {
            table,
            row_times: Some(RowTimes { times, window }),
            unlabelled_rows: 0,
        }
    }

    /// A dataset with a row for each labelled request of `trace`, or for a sample of them. Features
    /// that the trace cannot provide are left out with a notice.
    pub(crate) fn of_trace(
        trace: &Trace,
        features: &[Feature],
        window: Span,
        limit: Option<RowLimit>,
        notices: &mut Vec<String>,
    ) -> Result<Self> {
        let features = available_features(trace, features, notices)?;
        let labelled_rows = labelled_count(trace.times(), window);
        if labelled_rows == 0 {
            return Err(Error::input(format!(
                "no request has a label: the trace ends before any {window} window closes"
            ))
            .remedy("use a shorter --window or a longer trace"));
        }
        let unlabelled_rows = (trace.len() - labelled_rows) as u64;
        notices.push(format!(
            "left out the last {}: the trace ends inside the window that would give the label",
            pluralize(unlabelled_rows, "request")
        ));
        let positions = match limit {
            Some(RowLimit { max_rows, seed }) => {
                notices.extend(sampling_notice(labelled_rows, max_rows));
                sample_rows(labelled_rows, max_rows, seed)
            }
            None => (0..labelled_rows as u32).collect(),
        };
        let mut extractor = FeatureExtractor::new(trace, window, &features, None);
        let table = extractor.read_table(&features, &positions, trace.len());
        Ok(Self {
            unlabelled_rows,
            ..Self::of_requests(table, trace, &positions, window)
        })
    }

    /// A copy that has only the given rows, which must be in ascending order.
    pub(super) fn with_rows(&self, rows: &[u32]) -> Self {
        Self {
            table: self.table.with_rows(rows),
            row_times: self.row_times.as_ref().map(|all| RowTimes {
                times: gather(&all.times, rows),
                window: all.window,
            }),
            unlabelled_rows: 0,
        }
    }

    /// A copy that has a seeded sample of at most `max_rows` rows.
    pub(crate) fn sample(&self, max_rows: u32, seed: u64) -> Self {
        self.with_rows(&sample_rows(self.table.len(), max_rows, seed))
    }

    /// Counts the leading rows whose labels depend only on the rows before `end`. For rows without
    /// times, that is `end` itself.
    pub(super) fn labelled_before(&self, end: usize) -> usize {
        match &self.row_times {
            Some(RowTimes { times, window }) => labelled_count(&times[..end], *window),
            None => end,
        }
    }
}
