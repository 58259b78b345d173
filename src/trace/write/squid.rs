//! Writing a trace as Squid's native access log.

use std::io::{self, Write};

use crate::trace::cache_status::CacheStatus;
use crate::trace::dates::SECOND;
use crate::trace::details::get_sparse;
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
        (trace.details.cache_statuses.is_empty()).then_some(
            "the trace has no cache statuses, so this log's hits and misses are placeholders",
        ),
    ];
    let lost = trace.details.column_descriptions();
    let lost: Vec<_> = lost.filter(|name| *name != "cache statuses").collect();
    let loss = (!lost.is_empty()).then(|| {
        format!(
            "squid has no place for {}; binary keeps all",
            lost.join(", ")
        )
    });
    notices.into_iter().flatten().map(String::from).chain(loss)
}

pub(super) fn write(trace: &Trace, out: &mut impl Write) -> io::Result<()> {
    let escape_clients = need_escapes(&trace.client_names);
    let escape_objects = objects_need_escapes(trace);
    for (position, (time, &object)) in trace.times.iter().zip(&trace.objects).enumerate() {
        let retrieval_time = trace
            .retrieval_times()
            .map_or(f32::NAN, |all| all[position]);
        let status = get_sparse(&trace.details.cache_statuses, position);
        let result = match status {
            None if retrieval_time.is_nan() && trace.details.cache_statuses.is_empty() => "TCP_HIT",
            None | Some(CacheStatus::Miss | CacheStatus::ParentHit) => "TCP_MISS",
            Some(CacheStatus::Hit) => "TCP_HIT",
            Some(CacheStatus::Stale) => "TCP_REFRESH_FAIL_OLD",
            Some(CacheStatus::Revalidated) => "TCP_REFRESH_UNMODIFIED",
            Some(CacheStatus::Expired) => "TCP_REFRESH_MODIFIED",
            Some(CacheStatus::Bypass) => "TCP_CLIENT_REFRESH_MISS",
        };
        // The elapsed time is read back as a retrieval time only if the request went to the origin.
        let was_fetched =
            !retrieval_time.is_nan() && status.is_none_or(CacheStatus::is_origin_fetch);
        let hierarchy = if was_fetched {
            "HIER_DIRECT"
        } else {
            "HIER_NONE"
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
