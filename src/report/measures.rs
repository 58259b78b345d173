//! The values that are reported for a run. A new result column is added in this file.
//!
//! [`CSV_COLUMNS`] lists the raw values for programs. [`OUTCOMES`], [`COSTS`] and [`DETAILS`] list
//! the columns of the tables for people, which have a heading and a unit and are often derived from
//! several raw values.

use std::fmt;

use super::unit::Unit;
use crate::base::statistics::ratio;
use crate::experiment::RunResult;

/// Builds a list of [`CsvColumn`]s. A bare name is that field of the run's measures. In
/// `name = expression`, a `?` that fails leaves the cell empty.
macro_rules! csv_columns {
    ($run:ident: $($name:ident $(= $value:expr)?),+ $(,)?) => {
        &[$((stringify!($name), |$run| Some(csv_columns!(@value $run $name $($value)?).into()))),+]
    };
    (@value $run:ident $name:ident) => { $run.measures.$name };
    (@value $run:ident $name:ident $value:expr) => { $value };
}

/// Every scalar value of a run. The order is part of the CSV format, so a new column goes last.
pub(super) const CSV_COLUMNS: &[CsvColumn] = csv_columns! { run:
    hit_ratio,
    byte_hit_ratio,
    ceiling_hit_ratio = run.ceiling_hit_ratio,
    ceiling_byte_hit_ratio = run.ceiling_byte_hit_ratio,
    relative_hit_ratio = run.relative_hit_ratio?,
    relative_byte_hit_ratio = run.relative_byte_hit_ratio?,
    warmup_requests = run.warmup_requests,
    requests,
    bytes,
    hits,
    hit_bytes,
    local_hits,
    peer_hits,
    delayed_hits,
    origin_fetches,
    local_bytes,
    peer_bytes,
    delayed_bytes,
    origin_bytes,
    reduced_latency = run.measures.reduced_latency?,
    lookups,
    mean_hops,
    timeouts,
    failed_lookups_wrong_owner = run.measures.failed_lookups.wrong_owner,
    failed_lookups_no_route = run.measures.failed_lookups.no_route,
    failed_lookups_asker_gone = run.measures.failed_lookups.asker_gone,
    stale_entries,
    false_hits,
    false_misses,
    messages,
    control_bytes,
    transfer_bytes,
    refused,
    evictions,
    changed_evictions,
    stored_bytes,
    duplicate_bytes,
    latency_mean_ms = run.measures.latency?.mean_ms,
    latency_p50_ms = run.measures.latency?.p50_ms,
    latency_p95_ms = run.measures.latency?.p95_ms,
    latency_p99_ms = run.measures.latency?.p99_ms,
    latency_no_cache_mean_ms = run.measures.latency?.no_cache_mean_ms,
    latency_saved = run.measures.latency?.saved?,
    turnover_joins = run.measures.turnover?.joins,
    turnover_leaves = run.measures.turnover?.leaves,
    turnover_crashes = run.measures.turnover?.crashes,
    load_skew = run.measures.load.skew?,
    load_byte_skew = run.measures.load.byte_skew?,
    handovers,
    handover_bytes,
};

/// The table columns that show what the caches achieved.
pub(super) const OUTCOMES: &[Measure] = &[
    HIT_RATIO,
    BYTE_HIT_RATIO,
    Measure::new("local %", Unit::Percent, |run| {
        ratio(run.measures.local_hits, run.measures.requests)
    })
    .described("requests served by the peer that was asked")
    // Without peer hits, this column would repeat the hit ratio.
    .hidden_if_zero_in(peer_hit_ratio),
    Measure::new("peer %", Unit::Percent, peer_hit_ratio)
        .described("requests served by another peer")
        .hidden_if_zero(),
    Measure::new("delayed %", Unit::Percent, |run| {
        ratio(run.measures.delayed_hits, run.measures.requests)
    })
    .with_footnote("requests that waited for a transfer under way; not in HR")
    .hidden_if_zero(),
    Measure::new("origin", Unit::Bytes, |run| {
        Some(run.measures.origin_bytes as f64)
    })
    .described("bytes fetched from the origin"),
    Measure::new("refused", Unit::Count, |run| {
        Some(run.measures.refused as f64)
    })
    .with_footnote("objects too large or not admitted"),
    Measure::new("changed", Unit::Count, |run| {
        (!run.classifier_ids.is_empty()).then_some(run.measures.changed_evictions as f64)
    })
    .with_footnote("evictions whose victim the classifier changed"),
];

/// The table columns that show the cost in messages and time.
pub(super) const COSTS: &[Measure] = &[
    Measure::new("hops", Unit::Plain, |run| {
        (run.measures.lookups > 0).then_some(run.measures.mean_hops)
    })
    .described("mean hops of a lookup")
    .hidden_if_zero(),
    Measure::new("messages", Unit::Count, |run| {
        Some(run.measures.messages as f64)
    })
    .described("control messages")
    .hidden_if_zero(),
    Measure::new("timeouts", Unit::Count, |run| {
        Some(run.measures.timeouts as f64)
    })
    .described("messages to peers that had gone")
    .hidden_if_zero(),
    Measure::new("failed", Unit::Count, |run| {
        Some(run.measures.failed_lookups.total() as f64)
    })
    .with_footnote("lookups that missed the key's owner")
    .hidden_if_zero(),
    MEAN_LATENCY,
    Measure::new("p95 ms", Unit::Milliseconds, |run| {
        Some(run.measures.latency?.p95_ms)
    })
    .described("95th percentile of latency")
    .hidden_if_zero(),
    Measure::new("saved %", Unit::Percent, |run| run.measures.latency?.saved)
        .with_footnote("latency saved against having no cache")
        .hidden_if_zero(),
];

/// The table columns that only the HTML report has room for.
pub(super) const DETAILS: &[Measure] = &[
    Measure::new("relative HR %", Unit::Percent, |run| run.relative_hit_ratio)
        .described("the hit ratio over that of an infinite cache")
        .hidden_if_zero(),
    Measure::new("relative BHR %", Unit::Percent, |run| {
        run.relative_byte_hit_ratio
    })
    .described("the byte hit ratio over that of an infinite cache")
    .hidden_if_zero(),
    CEILING_HIT_RATIO.hidden_if_zero(),
    CEILING_BYTE_HIT_RATIO.hidden_if_zero(),
    Measure::new("reduced latency %", Unit::Percent, |run| {
        run.measures.reduced_latency
    })
    .described("the trace's retrieval time that fell on hits")
    .hidden_if_zero(),
    Measure::new("duplicates %", Unit::Percent, |run| {
        ratio(run.measures.duplicate_bytes, run.measures.stored_bytes)
    })
    .described("stored bytes that are a second or later copy, at the end")
    .hidden_if_zero(),
    Measure::new("load skew", Unit::Plain, |run| run.measures.load.skew)
        .described("the most hits that one peer served, over the mean")
        .hidden_if_zero(),
    Measure::new("stale entries", Unit::Count, |run| {
        Some(run.measures.stale_entries as f64)
    })
    .described("directory entries that named a peer without the object")
    .hidden_if_zero(),
    Measure::new("false hits", Unit::Count, |run| {
        Some(run.measures.false_hits as f64)
    })
    .described("peers asked in vain because of their digest")
    .hidden_if_zero(),
    Measure::new("false misses", Unit::Count, |run| {
        Some(run.measures.false_misses as f64)
    })
    .described("origin fetches of an object that a live peer held")
    .hidden_if_zero(),
];

// These measures have names because charts or table headers use them.

pub(super) const HIT_RATIO: Measure =
    Measure::new("HR %", Unit::Percent, |run| Some(run.hit_ratio()))
        .described("hit ratio")
        .with_interval();
pub(super) const BYTE_HIT_RATIO: Measure =
    Measure::new("BHR %", Unit::Percent, |run| Some(run.byte_hit_ratio()))
        .described("byte hit ratio")
        .with_interval();
pub(super) const CEILING_HIT_RATIO: Measure = Measure::new("ceiling HR %", Unit::Percent, |run| {
    Some(run.ceiling_hit_ratio)
})
.described("the hit ratio of an infinite cache");
pub(super) const CEILING_BYTE_HIT_RATIO: Measure =
    Measure::new("ceiling BHR %", Unit::Percent, |run| {
        Some(run.ceiling_byte_hit_ratio)
    })
    .described("the byte hit ratio of an infinite cache");
pub(super) const REQUESTS: Measure = Measure::new("requests", Unit::Count, |run| {
    Some(run.measures.requests as f64)
})
.described("requests counted, after the warm-up");
pub(super) const WARMUP_REQUESTS: Measure = Measure::new("warm-up", Unit::Count, |run| {
    Some(run.warmup_requests as f64)
})
.described("requests not counted");
pub(super) const MEAN_LATENCY: Measure = Measure::new("mean ms", Unit::Milliseconds, |run| {
    Some(run.measures.latency?.mean_ms)
})
.described("mean latency")
.with_interval();
pub(super) const NO_CACHE_LATENCY: Measure =
    Measure::new("no cache ms", Unit::Milliseconds, |run| {
        Some(run.measures.latency?.no_cache_mean_ms)
    });
pub(super) const MESSAGES_PER_REQUEST: Measure =
    Measure::new("messages per request", Unit::Plain, |run| {
        ratio(run.measures.messages, run.measures.requests)
    });

fn peer_hit_ratio(run: &RunResult) -> Option<f64> {
    ratio(run.measures.peer_hits, run.measures.requests)
}

/// Reads a value from a run. Returns `None` if the value does not apply to that run.
type RunValue = fn(&RunResult) -> Option<f64>;

/// A value of a run as tables and charts show it.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub(super) heading: &'static str,
    pub(super) unit: Unit,
    pub(super) value: RunValue,
    /// The meaning of the heading, which the HTML report shows on hover.
    pub(super) description: &'static str,
    /// Whether the terminal prints the description under the tables.
    pub(super) has_footnote: bool,
    /// Whether tables show the confidence interval. Most columns omit it to save width.
    pub(super) has_interval: bool,
    /// A table omits the column if this value is zero or absent in every row.
    pub(super) required_nonzero: Option<RunValue>,
}

impl Measure {
    const fn new(heading: &'static str, unit: Unit, value: RunValue) -> Self {
        Self {
            heading,
            unit,
            value,
            description: "",
            has_footnote: false,
            has_interval: false,
            required_nonzero: None,
        }
    }

    const fn described(mut self, description: &'static str) -> Self {
        self.description = description;
        self
    }

    /// Sets the description of a heading whose meaning a newcomer could not guess.
    const fn with_footnote(mut self, description: &'static str) -> Self {
        self.has_footnote = true;
        self.described(description)
    }

    const fn with_interval(mut self) -> Self {
        self.has_interval = true;
        self
    }

    const fn hidden_if_zero(self) -> Self {
        self.hidden_if_zero_in(self.value)
    }

    const fn hidden_if_zero_in(mut self, value: RunValue) -> Self {
        self.required_nonzero = Some(value);
        self
    }
}

/// The name of a CSV column, and the function that reads its value from a run.
pub(super) type CsvColumn = (&'static str, fn(&RunResult) -> Option<CsvValue>);

/// The value of a CSV cell. Counts stay integers, because a float would round large ones.
#[derive(Clone, Copy, Debug)]
pub(super) enum CsvValue {
    Count(u64),
    Real(f64),
}

impl CsvValue {
    pub(super) fn as_f64(self) -> f64 {
        match self {
            Self::Count(count) => count as f64,
            Self::Real(real) => real,
        }
    }
}

impl From<u64> for CsvValue {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<f64> for CsvValue {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl fmt::Display for CsvValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Real(real) => real.fmt(f),
        }
    }
}
