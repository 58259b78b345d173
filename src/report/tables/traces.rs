//! The table of results for each trace, and the table that profiles the traces.

use super::column::TableColumn;
use super::runs::{measure_columns, seed_count_column};
use crate::Bytes;
use crate::base::text::pluralize;
use crate::experiment::{
    Estimate, Results, SweepPoint, TraceDetail, TraceSummary, group_by_key, with_settings,
};
use crate::report::dimension::{Dimension, describe};
use crate::report::findings::Finding;
use crate::report::measures::{
    CEILING_BYTE_HIT_RATIO, CEILING_HIT_RATIO, COSTS, OUTCOMES, REQUESTS, WARMUP_REQUESTS,
};
use crate::report::unit::Unit;
use crate::trace::Profile;

/// The results on one trace, with one row for each setup.
pub(in crate::report) struct TraceTable {
    /// The trace's name, what was read from it, and what all rows have in common.
    pub header: Finding,
    /// The columns that identify the rows.
    pub setups: Vec<TableColumn>,
    pub outcomes: Vec<TableColumn>,
    pub costs: Vec<TableColumn>,
}

/// Groups the indices of the traces that differ only in the seed that generated them.
pub(in crate::report) fn seed_groups(results: &Results) -> Vec<Vec<usize>> {
    group_by_key(0..results.traces.len(), |&index| {
        let trace = &results.traces[index];
        (&trace.name, &trace.settings)
    })
}

/// Returns the trace's name with its varied settings and, if it was generated, its seed.
pub(in crate::report) fn name_with_seed(trace: &TraceSummary) -> String {
    let name = with_settings(&trace.name, &trace.settings);
    match trace.seed {
        Some(seed) => format!("{name}, seed {seed}"),
        None => name,
    }
}

pub(in crate::report) fn tables(results: &Results) -> Vec<TraceTable> {
    seed_groups(results)
        .iter()
        .map(|indices| TraceTable::new(results, &results.traces[indices[0]], indices.len()))
        .collect()
}

impl TraceTable {
    fn new(results: &Results, trace: &TraceSummary, seed_count: usize) -> Self {
        let is_on_trace = |point: &&SweepPoint| trace.is_used_by(&point.setup);
        let points: Vec<_> = results.points.iter().filter(is_on_trace).collect();
        let mut table = Self {
            header: Finding {
                title: format!("Trace: {}", with_settings(&trace.name, &trace.settings)),
                sentences: vec![
                    trace.reading.summary(),
                    describe_contents(trace, seed_count),
                ],
            },
            setups: Vec::new(),
            outcomes: measure_columns(results, &points, OUTCOMES),
            costs: measure_columns(results, &points, COSTS),
        };
        if !points.is_empty() {
            table.add_requests_and_ceilings(results, &points);
            table.add_setups(results, trace, &points);
        }
        table
    }

    /// Adds the request counts and the ceilings: to the header if all rows share them, and
    /// otherwise as columns. They differ when the sweep varies the warm-up.
    fn add_requests_and_ceilings(&mut self, results: &Results, points: &[&SweepPoint]) {
        let measures = [
            REQUESTS,
            WARMUP_REQUESTS,
            CEILING_HIT_RATIO,
            CEILING_BYTE_HIT_RATIO,
        ];
        let columns = measure_columns(results, points, &measures);
        if !columns.iter().all(TableColumn::is_constant) {
            self.outcomes.extend(columns);
            return;
        }
        let [requests, warmup, hit_ratio, byte_hit_ratio] = measures.map(|measure| {
            points[0]
                .estimate(&results.runs, measure.value)
                .map(|estimate| measure.unit.format_estimate(estimate))
                .unwrap_or_default()
        });
        self.header.sentences.push(format!(
            "counted {requests} after a warm-up of {warmup}; \
             infinite-cache ceiling: HR {hit_ratio}, BHR {byte_hit_ratio}"
        ));
    }

    /// Adds a column for each dimension in which the rows differ, and names the other dimensions
    /// in the header.
    fn add_setups(&mut self, results: &Results, trace: &TraceSummary, points: &[&SweepPoint]) {
        let mut in_title = vec![Dimension::Trace];
        in_title.extend(trace.settings.keys().map(|key| Dimension::Setting(key)));
        self.setups = TableColumn::of_setups(results, points, &in_title);

        let mut fixed = Dimension::all_except(results, &in_title);
        fixed.retain(|dimension| *dimension != Dimension::Policy && !dimension.varies(points));
        let mut common = vec![describe(&points[0].setup, &fixed)];
        if let Some(seeds) = seed_count_column(points) {
            self.setups.push(seeds);
        } else if points[0].seeds > 1 {
            common.push(format!("means over {} seeds", points[0].seeds));
        }
        common.retain(|phrase| !phrase.is_empty());
        if !common.is_empty() {
            let sentence = format!("all rows: {}", common.join(", "));
            self.header.sentences.push(sentence);
        }
    }
}

fn describe_contents(trace: &TraceSummary, seed_count: usize) -> String {
    let mut text = format!(
        "{} of {} in all",
        pluralize(trace.objects, "object"),
        Bytes(trace.distinct_bytes).human_readable()
    );
    if trace.clients > 0 {
        text += &format!(", {}", pluralize(trace.clients, "client"));
    }
    if let Some(seed) = trace.seed
        && seed_count > 1
    {
        text += &format!(" (seed {seed}; each seed generates its own trace)");
    }
    text
}

/// A column's heading and unit, and the function that reads its value.
type ProfileColumn = (&'static str, Unit, fn(&Profile) -> Option<f64>);

const PROFILE_COLUMNS: [ProfileColumn; 10] = [
    ("requests", Unit::Count, |trace| Some(trace.requests as f64)),
    ("objects", Unit::Count, |trace| Some(trace.objects as f64)),
    ("clients", Unit::Count, |trace| {
        (trace.clients > 0).then_some(trace.clients as f64)
    }),
    ("bytes", Unit::Bytes, |trace| Some(trace.bytes as f64)),
    ("distinct bytes", Unit::Bytes, |trace| {
        Some(trace.distinct_bytes as f64)
    }),
    ("median size", Unit::Bytes, |trace| {
        Some(trace.size_quantiles.p50 as f64)
    }),
    ("hours", Unit::Plain, |trace| {
        Some(trace.span_seconds? / 3600.0)
    }),
    ("one-timers %", Unit::Percent, |trace| {
        Some(trace.one_timer_share)
    }),
    ("shared objects %", Unit::Percent, |trace| {
        Some(trace.sharing.as_ref()?.shared_object_share)
    }),
    ("Zipf exponent", Unit::Plain, |trace| {
        Some(trace.zipf.as_ref()?.exponent)
    }),
];

/// Builds the table with the profile and the fingerprint of each trace that was read or generated.
pub(in crate::report) fn profile_columns(
    results: &Results,
    details: &[TraceDetail],
) -> Vec<TableColumn> {
    let rows = || results.traces.iter().zip(details);
    let names = rows().map(|(trace, _)| name_with_seed(trace));
    let mut columns = vec![TableColumn::of_text("trace", names)];
    for (heading, unit, value) in PROFILE_COLUMNS {
        let values = rows().map(|(_, detail)| value(&detail.profile).map(Estimate::exact));
        columns.extend(TableColumn::of_numbers(heading, unit, values));
    }
    let fingerprints = rows().map(|(_, detail)| detail.fingerprint.clone());
    columns.push(TableColumn::of_text("fingerprint", fingerprints));
    columns
}
