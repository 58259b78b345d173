//! The codes of Squid's `logformat`:
//!
//! ```text
//! %[encoding][-][width][.maximum][{argument}][group::]code[{argument}]
//! ```

use super::super::template::{MILLISECOND, Meaning, Syntax, Template, Variable};
use super::codes::{split_argument, split_while};
use crate::trace::dates::SECOND;

/// The length of `master_xaction`, the longest code outside a group.
const MAX_CODE_LENGTH: usize = 14;
/// The groups whose codes say nothing about any field.
const IRRELEVANT_GROUPS: [&str; 6] = [
    "ssl::",
    "tls::",
    "icap::",
    "adapt::",
    "proxy_protocol::",
    "transport::",
];

/// Adds the code at the start of `text`, which begins with `%`, and returns the text after it.
pub(super) fn parse_code<'a>(text: &'a str, template: &mut Template) -> Option<&'a str> {
    let (flags, rest) = split_while(&text[1..], |c| "\"[#/'-".contains(c));
    let (width, rest) = split_while(rest, |c| c.is_ascii_digit() || c == '.');
    let (argument_before, rest) = split_argument(rest);
    let rest = rest.strip_prefix("http::").unwrap_or(rest);
    let (mut variable, rest) = if IRRELEVANT_GROUPS.iter().any(|name| rest.starts_with(name)) {
        let (_, rest) = split_while(rest, |c| c.is_ascii_lowercase() || c == '_');
        let (_, rest) = split_while(&rest[2..], |c| c.is_ascii_alphabetic() || "<>_".contains(c));
        let variable = Variable::new(Meaning::Irrelevant, Syntax::Name);
        (variable, split_argument(rest).1)
    } else {
        (1..=MAX_CODE_LENGTH).rev().find_map(|length| {
            let (code, rest) = rest.split_at_checked(length)?;
            let (argument, rest) = match argument_before {
                "" => split_argument(rest),
                argument => (argument, rest),
            };
            Some((variable(code, argument)?, rest))
        })?
    };
    let name = &text[..text.len() - rest.len()];
    variable.is_padded = !width.is_empty() && !width.starts_with(['0', '.']);
    variable.may_be_quoted = flags.contains('/');
    variable.hex_escape = (!flags.contains(['\'', '"', '/'])).then_some(b'%');
    if width.contains('.') && matches!(variable.meaning, Meaning::Url | Meaning::RewrittenUrl) {
        let notice = format!("`{name}` cuts long URLs, so different objects may count as one");
        template.notices.push(notice);
    }
    template.has_bare_quotes |= flags.contains('\'');
    template.push(name, variable);
    Some(rest)
}

fn variable(code: &str, argument: &str) -> Option<Variable> {
    use {Meaning as M, Syntax as S};
    let (meaning, syntax) = match code {
        "ts" => return Some(Variable::with_unit(M::Epoch, SECOND)),
        "tu" => return Some(Variable::with_unit(M::Fraction, MILLISECOND)),
        "tS" => return Some(Variable::with_unit(M::PreciseEpoch, SECOND)),
        "tl" | "tg" if argument.is_empty() => return Some(Variable::common_date()),
        "tl" | "tg" => return Some(Variable::date_part(argument)),
        "tr" => return Some(Variable::with_unit(M::TotalTime, MILLISECOND)),
        "<tt" | "<pt" => return Some(Variable::with_unit(M::UpstreamTime, MILLISECOND)),
        ">h" | ">ha" | "<h" if argument.is_empty() => (M::Unknown, S::Text),
        ">h" | ">ha" => return Some(Variable::request_header(argument)),
        "<h" => return Some(Variable::response_header(argument)),
        ">a" | ">A" => (M::Client, S::Word),
        ">rd" => (M::Host, S::Word),
        ">ru" => (M::Url, S::Word),
        "ru" => (M::RewrittenUrl, S::Word),
        "rp" | ">rp" => (M::PathAndQuery, S::Word),
        "rm" | ">rm" => (M::Method, S::Word),
        ">Hs" | "Hs" => (M::Status, S::Status),
        "<st" => (M::ResponseBytes, S::Number),
        "<bs" => (M::UpstreamBytes, S::Number),
        "mt" => (M::ContentType, S::Word),
        "Ss" => (M::CacheStatus, S::Word),
        "Sh" => (M::Hierarchy, S::Word),
        ">p" | "<p" | "lp" | ">lp" | "<lp" | ">rP" | "<rP" | "sn" | "dt" | "<Hs" | "st" | ">st"
        | ">sh" | "<sh" | "<sH" | "<sS" | "master_xaction" | "busy_time" => {
            (M::Irrelevant, S::Number)
        }
        "<a" | "<A" | "la" | ">la" | "<la" | "oa" | ">eui" | ">qos" | "<qos" | ">nfmark"
        | "<nfmark" | ">handshake" | "<rm" | "<ru" | ">rs" | "<rs" | "<rd" | "<rp" | "rv"
        | ">rv" | "<rv" | "err_code" | "err_detail" => (M::Irrelevant, S::Word),
        "un" | "ul" | "ue" | "ui" | "us" | "et" | "ea" | "credentials" => (M::Irrelevant, S::Name),
        "note" => (M::Unknown, S::Name),
        _ => return None,
    };
    Some(Variable::new(meaning, syntax))
}
