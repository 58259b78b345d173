//! The default formats of some servers, which are detected without `--log-format`.

use super::super::parser::{Candidate, Preview};
use super::super::shapes::{self, Shape};
use super::super::words::{Words, after_relay_prefix};
use super::compiler::compile;
use super::format_parser::{FormatParser, Origin};
use super::template::{Meaning, Syntax, Variable};
use super::{adjacent, dialect};
use crate::Result;
use crate::trace::columns::Field;

/// An Application Load Balancer's line, after the word for the kind of request. Without that word,
/// it is a Classic Load Balancer's.
const LOAD_BALANCER: &str = "$time_iso8601 $_ $remote_addr $upstream_addr $_ \
    $upstream_header_time $_ $status $upstream_status $request_length $bytes_sent \"$request\" \
    $_text";
/// The fields of S3's line before the request, which may be a `-` without quotes.
const S3_START: &str = "$_ $host [$time_local] $remote_addr $_ $request_id $_ $_";
const S3_END: &str = "$status $_ $body_bytes_sent $object_size $total_time $_text";
const LIGHTTPD: &str = r#"LogFormat '%h %V %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i"'"#;
/// Traffic Server's `extended` format, and what `extended2` adds to it.
const TRAFFIC_SERVER: [&str; 2] = [
    "%<chi> - %<caun> [%<cqtn>] \"%<cqtx>\" %<pssc> %<pscl> %<sssc> %<sscl> %<cqcl> %<pqcl> \
     %<cqhl> %<pshl> %<pqhl> %<sshl> %<tts>",
    " %<phr> %<cfsc> %<pfsc> %<crc>",
];

pub(in crate::trace::formats) fn probe_alb(preview: &Preview) -> Result<Option<Candidate>> {
    let is_date = |word: &[u8]| word.ends_with(b"Z") && Shape::of(word) == Shape::Date;
    let has_date_at = |position: usize| {
        preview.uncommented_lines().take(SHOWN_LINES).any(|line| {
            let mut words = Words(line).skip(position);
            words.next().is_some_and(is_date)
                && words.nth(10).is_some_and(|word| word.starts_with(b"\""))
        })
    };
    let kind = match (has_date_at(1), has_date_at(0)) {
        (true, _) => "$scheme ",
        (_, true) => "",
        _ if preview.settings.format.is_some() => "$scheme ",
        _ => return Ok(None),
    };
    let format = format!("log_format alb escape=none '{kind}{LOAD_BALANCER}'");
    offer(compile(&format, Origin::Declared, preview), preview)
}

pub(in crate::trace::formats) fn probe_s3(preview: &Preview) -> Result<Option<Candidate>> {
    let is_operation = |word: &[u8]| word.starts_with(b"REST.") || word.starts_with(b"WEBSITE.");
    if !shows(preview, |line| Words(line).nth(7).is_some_and(is_operation)) {
        return Ok(None);
    }
    let with_request = |request: &str| {
        let format = format!("log_format s3 escape=none '{S3_START} {request} {S3_END}'");
        let mut template = dialect::interpretations(&format)?.remove(0).template?;
        // nginx has no variables for these two.
        for variable in template.pieces.iter_mut().map(|piece| &mut piece.variable) {
            let known = match &*variable.name {
                "$object_size" => Variable::new(Meaning::FullSize, Syntax::Number),
                "$total_time" => Variable::with_unit(Meaning::TotalTime, 1_000_000),
                _ => continue,
            };
            let name = variable.name.clone();
            *variable = Variable { name, ..known };
        }
        FormatParser::new(adjacent::resolve(template)?, Origin::Declared, preview)
    };
    let parser =
        with_request("\"$request\"").and_then(|first| Ok(first.or(with_request("$request")?)));
    offer(parser, preview)
}

pub(in crate::trace::formats) fn probe_haproxy(preview: &Preview) -> Result<Option<Candidate>> {
    let has_timers = |word: &[u8]| {
        memchr::memchr_iter(b'/', word).count() == 4
            && word.iter().all(|byte| b"0123456789/+-".contains(byte))
    };
    if !shows(preview, |line| {
        Words(line).filter(|word| has_timers(word)).count() == 2
    }) {
        return Ok(None);
    }
    let compile = |text: &str| compile(text, Origin::Declared, preview);
    // Newer versions add fields for TLS after the request.
    let format = "log-format '${HAPROXY_HTTP_LOG_FMT} %*'";
    let Some(captures) = captures_with_host(preview) else {
        return offer(compile(format), preview);
    };
    let parser = compile(&format!("{captures}{format}")).and_then(|mut parser| {
        let notice = "a captured header holds host names, and is taken as the host; if it is \
                      not, give --column host=absent";
        parser.notes_mut().notices.push(notice.into());
        Ok(parser.or(compile(format)?))
    });
    offer(parser, preview)
}

/// The `capture` lines that describe the headers in the previewed lines, if one of the request's
/// holds host names.
fn captures_with_host(preview: &Preview) -> Option<String> {
    if preview.settings.columns.get(Field::Host).is_some() {
        return None;
    }
    // Each line's groups of headers. HAProxy encodes the braces, bars and quotes inside them.
    let lines = preview.uncommented_lines().map(|line| {
        let start = &line[..memchr::memchr(b'"', line).unwrap_or(0)];
        let groups = start.split(|byte| *byte == b'{').skip(1);
        let groups = groups.filter_map(|group| Some(&group[..memchr::memchr(b'}', group)?]));
        groups
            .map(|group| group.split(|byte| *byte == b'|').collect())
            .collect()
    });
    let lines: Vec<Vec<Vec<&[u8]>>> = lines.filter(|groups: &Vec<_>| !groups.is_empty()).collect();
    let first = lines.first()?;
    let host = (0..first[0].len()).find(|&at| {
        let values: Vec<_> = lines
            .iter()
            .filter_map(|groups| groups[0].get(at).copied())
            .collect();
        Shape::of_most(&values) == Shape::Host
    })?;
    let mut captures = String::new();
    for (side, group) in ["request", "response"].iter().zip(first) {
        for at in 0..group.len() {
            let is_host = *side == "request" && at == host;
            let name = if is_host {
                "Host".into()
            } else {
                (at + 1).to_string()
            };
            captures += &format!("capture {side} header {name}\n");
        }
    }
    Some(captures)
}

pub(in crate::trace::formats) fn probe_lighttpd(preview: &Preview) -> Result<Option<Candidate>> {
    // The host stands where Common Log Format has the ident, between the client and the user.
    let host = |line| {
        let mut words = Words(after_relay_prefix(line).unwrap_or(line));
        let (client, host) = (words.next()?, words.next()?);
        (words.nth(1)?.starts_with(b"[") && Shape::of(client) == Shape::Address).then_some(host)
    };
    let hosts: Vec<_> = preview
        .uncommented_lines()
        .take(SHOWN_LINES)
        .filter_map(host)
        .collect();
    let has_hosts = shapes::mostly(&hosts, |host| Shape::of(host) == Shape::Host);
    if !has_hosts && preview.settings.format.is_none() {
        return Ok(None);
    }
    offer(compile(LIGHTTPD, Origin::Declared, preview), preview)
}

pub(in crate::trace::formats) fn probe_traffic_server(
    preview: &Preview,
) -> Result<Option<Candidate>> {
    /// The status, the size and nine more numbers follow the request.
    const NUMBERS: usize = 11;
    let has_numbers = |line: &[u8]| {
        let end = &line[memchr::memrchr(b'"', line).map_or(line.len(), |at| at + 1)..];
        Words(end)
            .take_while(|word| word.iter().all(u8::is_ascii_digit))
            .count()
            == NUMBERS
    };
    if !shows(preview, has_numbers) {
        return Ok(None);
    }
    let compile = |format: &str| compile(&format!("format: '{format}'"), Origin::Declared, preview);
    let parser = compile(&TRAFFIC_SERVER.concat()).and_then(|mut longer| {
        match longer.share_matched(preview) > 0.0 {
            true => Ok(longer),
            false => compile(TRAFFIC_SERVER[0]),
        }
    });
    offer(parser, preview)
}

/// How many lines are looked at before a format is compiled.
const SHOWN_LINES: usize = 100;

/// Whether the format is worth compiling: the user has named it, or an early line passes `test`.
fn shows(preview: &Preview, test: impl Fn(&[u8]) -> bool) -> bool {
    preview.settings.format.is_some() || preview.uncommented_lines().take(SHOWN_LINES).any(test)
}

/// Offers the parser if most lines match, or if the user has named the format.
fn offer(parser: Result<FormatParser>, preview: &Preview) -> Result<Option<Candidate>> {
    let mut parser = parser?;
    let share = parser.share_matched(preview);
    Ok((share > 0.5 || preview.settings.format.is_some()).then(|| Candidate::new(share, parser)))
}
