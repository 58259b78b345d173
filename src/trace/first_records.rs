//! The first records of a log as they were understood, which `trace stats` shows so that the user
//! can check them against the log's lines.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::dates;
use super::record::Record;
use super::requests::Trace;

const MAX_RECORDS: usize = 5;

/// Each record is a map with the same keys in the same order. A field that is not logged is null.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(transparent)]
pub(crate) struct FirstRecords {
    pub records: Vec<Map<String, Value>>,
}

impl FirstRecords {
    /// The first requests of a trace that was not read from lines.
    pub(super) fn of(trace: &Trace) -> Self {
        let mut first = Self::default();
        for position in 0..trace.len().min(MAX_RECORDS) {
            let name = trace.object_name(trace.objects[position]);
            let object = &name[..];
            first.push(
                &Record {
                    object,
                    ..trace.record(position)
                },
                None,
            );
        }
        first
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.records.len() == MAX_RECORDS
    }

    /// Adds a record, with the name of the rule that dropped it, if any did.
    #[cold]
    pub(super) fn push(&mut self, record: &Record, dropped_for: Option<&str>) {
        let text =
            |bytes: &[u8]| (!bytes.is_empty()).then(|| String::from_utf8_lossy(bytes).into_owned());
        // Through its text, 0.1 in 32 bits becomes 0.1 in 64 bits and not 0.10000000149.
        let retrieval = record.origin_fetch_time().to_string().parse::<f64>().ok();
        let Value::Object(fields) = json!({
            "time": record.fields.has_times.then(|| dates::format_iso(record.time)),
            "client": text(record.client),
            "method": record.method.and_then(text),
            "object": text(record.full_name(&mut Vec::new())),
            "status": record.status,
            "size": record.fields.has_sizes.then_some(record.size),
            "content_type": text(record.content_type),
            "retrieval_s": retrieval,
            "cache_status": record.cache_status,
            "peer": text(record.peer),
            "range": record.range.map(|range| range.to_string()),
            "full_size": (record.full_size > 0).then_some(record.full_size),
            "lifetime": record.lifetime.map(|lifetime| lifetime.to_string()),
            "operation": record.operation,
            "count": (record.repeats > 1).then_some(record.repeats),
            "dropped_for": dropped_for,
        }) else {
            unreachable!("the literal is an object");
        };
        self.records.push(fields);
    }
}
