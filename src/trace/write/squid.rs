//! Writing a trace as Squid's native access log.

use std::io::{self, Write};

use crate::trace::dates::SECOND;
use crate::trace::media::MediaType;
use crate::trace::names::{ObjectNames, StringArena};
use crate::trace::requests::Trace;

const MILLISECOND: u64 = 1_000_000;

/// Notices of what this format changes in `trace`.
pub(super) fn notices(trace: &Trace) -> impl Iterator<Item = String> {
    let has_finer_times = trace
        .times
        .iter()
        .any(|time| !time.0.is_multiple_of(MILLISECOND));
    let notices = [
        objects_need_escapes(trace)
            .then_some("spaces, control bytes and `%` in URLs are written as %XX"),
        has_finer_times.then_some("times are cut to whole milliseconds"),
        (trace.clients.is_none()).then_some("the trace has no clients, so this log has one, `-`"),
    ];
    notices.into_iter().flatten().map(String::from)
}

pub(super) fn write(trace: &Trace, out: &mut impl Write) -> io::Result<()> {
    let escape_clients = need_escapes(&trace.client_names);
    let escape_objects = objects_need_escapes(trace);
    for (position, (time, &object)) in trace.times.iter().zip(&trace.objects).enumerate() {
        let retrieval_time = trace
            .retrieval_times()
            .map_or(f32::NAN, |all| all[position]);
        // The elapsed time is read back as a retrieval time only if the request was a miss.
        let (result, hierarchy) = match retrieval_time.is_nan() {
            true => ("TCP_HIT", "HIER_NONE"),
            false => ("TCP_MISS", "HIER_DIRECT"),
        };
        let elapsed = (f64::from(retrieval_time) * 1e3).round() as u64;
        let (seconds, milliseconds) = (time.0 / SECOND, time.0 % SECOND / MILLISECOND);
        write!(out, "{seconds}.{milliseconds:03} {elapsed:6} ")?;
        let client = trace.clients().map(|all| trace.client_name(all[position]));
        write_word(client.unwrap_or_default(), escape_clients, out)?;
        write!(out, " {result}/200 {} GET ", trace.sizes[object.index()].0)?;
        write_word(&trace.object_name(object), escape_objects, out)?;
        let media_type = trace.media_types().map(|types| types[object.index()]);
        let content_type = media_type.map_or("-", MediaType::content_type);
        writeln!(out, " - {hierarchy}/- {content_type}")?;
    }
    Ok(())
}

/// Whether any of the names contains a space or a control byte, which would break the line's
/// format.
fn need_escapes(names: &StringArena) -> bool {
    names.bytes.iter().any(|byte| *byte <= b' ')
}

fn objects_need_escapes(trace: &Trace) -> bool {
    match &trace.object_names {
        ObjectNames::Urls(names) | ObjectNames::Keys(names) => need_escapes(names),
        ObjectNames::Numbers(_) => false,
    }
}

/// Writes a name as one word. When escaping, `%` is escaped too, so that no two names become equal.
fn write_word(name: &[u8], escape: bool, out: &mut impl Write) -> io::Result<()> {
    if name.is_empty() {
        return out.write_all(b"-");
    }
    if !escape {
        return out.write_all(name);
    }
    name.iter().try_for_each(|&byte| match byte {
        ..=b' ' | b'%' => write!(out, "%{byte:02X}"),
        _ => out.write_all(&[byte]),
    })
}
