//! Writing the formats of other simulators, which hold whole seconds, an object number and a size.

use std::io::{self, Write};

use crate::trace::dates::SECOND;
use crate::trace::formats::OracleRecord;
use crate::trace::names::{ObjectNames, as_number};
use crate::trace::requests::Trace;
use crate::{Error, Result};

/// The objects' names as numbers, if every name is one.
fn names_as_numbers(trace: &Trace) -> Option<Vec<u64>> {
    match &trace.object_names {
        ObjectNames::Numbers(numbers) => Some(numbers.clone()),
        ObjectNames::Urls(names) | ObjectNames::Keys(names) => {
            names.iter().map(as_number).collect()
        }
    }
}

/// The number to write for each object: its name if possible, or else its position from 1.
fn object_numbers(trace: &Trace) -> Vec<u64> {
    names_as_numbers(trace).unwrap_or_else(|| (1..=trace.sizes.len() as u64).collect())
}

/// Returns an error if a size or a time exceeds the 32 bits that `oracleGeneral` has for it.
pub(super) fn check_fits_oracle(trace: &Trace) -> Result<()> {
    let limit = u64::from(u32::MAX);
    let cause = if let Some(size) = trace.sizes.iter().find(|size| size.0 > limit) {
        let size = size.human_readable();
        format!("an object has {size}, and oracle-general holds sizes below 4GiB")
    } else if trace
        .times
        .last()
        .is_some_and(|time| time.0 / SECOND > limit)
    {
        "the trace ends after the year 2106, which oracle-general cannot hold".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::input(cause).remedy("write webcachesim, csv or binary"))
}

/// A notice that lists what these formats leave out of `trace`, if they leave out anything.
pub(super) fn loss_notice(trace: &Trace, format_name: &str) -> Option<String> {
    let has_fractions = trace
        .times
        .iter()
        .any(|time| !time.0.is_multiple_of(SECOND));
    let lost = [
        (names_as_numbers(trace).is_none()).then_some("names (objects are numbered from 1)"),
        trace.clients.is_some().then_some("clients"),
        trace.media_types.is_some().then_some("types"),
        trace.retrieval_times.is_some().then_some("retrieval times"),
        has_fractions.then_some("parts of a second"),
    ];
    let lost = lost.into_iter().flatten();
    let lost = lost
        .chain(trace.details.column_descriptions())
        .collect::<Vec<_>>()
        .join(", ");
    (!lost.is_empty()).then(|| format!("{format_name} has no place for {lost}; binary keeps all"))
}

pub(super) fn write_oracle(trace: &Trace, out: &mut impl Write) -> io::Result<()> {
    let numbers = object_numbers(trace);
    let requests = trace.times.iter().zip(&trace.objects);
    for ((time, object), &next) in requests.zip(trace.next_requests()) {
        let record = OracleRecord {
            seconds: (time.0 / SECOND) as u32,
            id: numbers[object.index()],
            size: trace.sizes[object.index()].0 as u32,
            next: match next {
                u32::MAX => -1,
                position => i64::from(position) + 1,
            },
        };
        record.write(out)?;
    }
    Ok(())
}

pub(super) fn write_webcachesim(trace: &Trace, out: &mut impl Write) -> io::Result<()> {
    let numbers = object_numbers(trace);
    for (time, object) in trace.times.iter().zip(&trace.objects) {
        let (number, size) = (numbers[object.index()], trace.sizes[object.index()].0);
        writeln!(out, "{} {number} {size}", time.0 / SECOND)?;
    }
    Ok(())
}
