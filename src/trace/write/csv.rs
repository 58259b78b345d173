//! Writing a trace as CSV, which reads back as the same trace.

use std::fmt::Display;
use std::io::{self, Write};
use std::num::NonZeroU64;

use crate::Time;
use crate::trace::dates::SECOND;
use crate::trace::details::Details;
use crate::trace::formats::{EPOCH_SECONDS, needs_formula_guard};
use crate::trace::names::ObjectNames;
use crate::trace::operation::Operation;
use crate::trace::requests::Trace;

pub(super) fn write(trace: &Trace, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", column_names(trace).join(","))?;
    // Times get the fewest decimals with which all of them are exact.
    let tick_of = |decimals: usize| SECOND / 10u64.pow(decimals as u32);
    let is_exact = |decimals: &usize| {
        let tick = tick_of(*decimals);
        trace.times.iter().all(|time| time.0.is_multiple_of(tick))
    };
    let decimals = [0, 3, 6].into_iter().find(is_exact).unwrap_or(9);
    let tick = tick_of(decimals);
    for (position, (time, &object)) in trace.times.iter().zip(&trace.objects).enumerate() {
        let (seconds, fraction) = (time.0 / SECOND, time.0 % SECOND / tick);
        match decimals {
            _ if !trace.has_times => {}
            0 => write!(out, "{seconds},")?,
            _ => write!(out, "{seconds}.{fraction:0decimals$},")?,
        }
        write_name(&trace.object_name(object), out)?;
        write!(out, ",{}", trace.sizes[object.index()].0)?;
        if let Some(clients) = trace.clients() {
            out.write_all(b",")?;
            write_name(trace.client_name(clients[position]), out)?;
        }
        if let Some(types) = trace.media_types() {
            write!(out, ",{}", types[object.index()])?;
        }
        match trace.retrieval_times().map(|all| all[position]) {
            Some(seconds) if seconds.is_nan() => out.write_all(b",")?,
            Some(seconds) => write!(out, ",{seconds}")?,
            None => {}
        }
        write_details(&trace.details, position, out)?;
        out.write_all(b"\n")?;
    }
    Ok(())
}

/// Writes a cell for each of the optional columns that the trace has.
fn write_details(details: &Details, position: usize, out: &mut impl Write) -> io::Result<()> {
    fn write_cell<T: Display>(cell: Option<Option<T>>, out: &mut impl Write) -> io::Result<()> {
        match cell {
            Some(Some(value)) => write!(out, ",{value}"),
            Some(None) => out.write_all(b","),
            None => Ok(()),
        }
    }
    write_cell(details.cache_statuses.get(position).copied(), out)?;
    if !details.peers.is_empty() {
        out.write_all(b",")?;
        write_name(details.record(position).peer, out)?;
    }
    write_cell(details.ranges.get(position).copied(), out)?;
    let full_size = details.full_sizes.get(position);
    write_cell(full_size.map(|&size| NonZeroU64::new(size)), out)?;
    write_cell(details.lifetimes.get(position).copied(), out)?;
    let operation = details.operations.get(position);
    write_cell(
        operation.map(|operation| operation.or(Some(Operation::Get))),
        out,
    )
}

fn column_names(trace: &Trace) -> Vec<&'static str> {
    // A reader can infer the unit only of times since 1970, so for others the name states it.
    let is_epoch = |time: &Time| EPOCH_SECONDS.contains(&(time.0 / SECOND));
    let time = if trace.times.iter().all(is_epoch) {
        "time"
    } else {
        "time_s"
    };
    let object = match trace.object_names {
        ObjectNames::Urls(_) => "url",
        _ => "key",
    };
    let details = &trace.details;
    let names = [
        trace.has_times.then_some(time),
        Some(object),
        Some("size"),
        trace.clients.is_some().then_some("client"),
        trace.media_types.is_some().then_some("content_type"),
        trace.retrieval_times.is_some().then_some("retrieval_s"),
        (!details.cache_statuses.is_empty()).then_some("cache_status"),
        (!details.peers.is_empty()).then_some("peer"),
        (!details.ranges.is_empty()).then_some("range"),
        (!details.full_sizes.is_empty()).then_some("full_size"),
        (!details.lifetimes.is_empty()).then_some("cache_control"),
        (!details.operations.is_empty()).then_some("operation"),
    ];
    names.into_iter().flatten().collect()
}

/// Writes a name of any bytes so that it reads back the same, and no spreadsheet runs it.
fn write_name(name: &[u8], out: &mut impl Write) -> io::Result<()> {
    let guard: &[u8] = if needs_formula_guard(name) { b"'" } else { b"" };
    let needs_no_quotes = |byte: &u8| byte.is_ascii_graphic() && !b",\"#".contains(byte);
    if name.iter().all(needs_no_quotes) {
        return out.write_all(guard).and_then(|()| out.write_all(name));
    }
    let pieces: Vec<&[u8]> = name.split(|byte| *byte == b'"').collect();
    out.write_all(&[b"\"", guard, &pieces.join(&b"\"\""[..]), b"\""].concat())
}
