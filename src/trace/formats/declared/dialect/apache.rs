//! The codes of Apache's `LogFormat`, which lighttpd and varnishncsa have adopted:
//!
//! ```text
//! %[<|>][!][status,…][{argument}]letter
//! ```

use super::super::template::{MICROSECOND, MILLISECOND, Meaning, Syntax, Template, Variable};
use super::codes::{split_argument, split_while};
use crate::trace::dates::SECOND;

/// Adds the code at the start of `text`, which begins with `%`, and returns the text after it.
pub(super) fn parse_code<'a>(text: &'a str, template: &mut Template) -> Option<&'a str> {
    let is_modifier = |c: char| c.is_ascii_digit() || "<>!,".contains(c);
    let (modifiers, rest) = split_while(&text[1..], is_modifier);
    let (argument, rest) = split_argument(rest);
    let (code, rest) = rest.split_at_checked(if rest.starts_with('^') { 3 } else { 1 })?;
    let name = &text[..text.len() - rest.len()];
    let mut variable = variable(code, argument, modifiers)?;
    if modifiers.contains(|c: char| c.is_ascii_digit()) && code != "i" && code != "o" {
        // The value is logged for some statuses only.
        variable = Variable::new(Meaning::Unknown, Syntax::Name);
    }
    let has_brackets = variable.meaning == Meaning::Date;
    template.push_literal(if has_brackets { "[" } else { "" });
    template.push(name, variable);
    template.push_literal(if has_brackets { "]" } else { "" });
    Some(rest)
}

fn variable(code: &str, argument: &str, modifiers: &str) -> Option<Variable> {
    use {Meaning as M, Syntax as S};
    let (meaning, syntax) = match (code, argument) {
        ("t", _) => return Some(time(argument)),
        ("i", _) => return Some(Variable::request_header(argument)),
        ("o", _) => return Some(Variable::response_header(argument)),
        ("D", _) | ("T", "us" | "usec") => {
            return Some(Variable::with_unit(M::TotalTime, MICROSECOND));
        }
        ("T", "ms" | "msec") => return Some(Variable::with_unit(M::TotalTime, MILLISECOND)),
        ("T", "ns" | "nsec") => return Some(Variable::with_unit(M::TotalTime, 1)),
        // Whole seconds would make most retrieval times 0.
        ("T", "" | "s" | "sec") => return Some(Variable::with_unit(M::Irrelevant, SECOND)),
        ("^FB", _) => return Some(Variable::with_unit(M::FirstByteTime, MICROSECOND)),
        ("x", "Varnish:time_firstbyte") => {
            return Some(Variable::with_unit(M::FirstByteTime, SECOND));
        }
        ("x", "Varnish:hitmiss") => (M::CacheHeader, S::Word),
        ("x", "Varnish:handling") => (M::CacheStatus, S::Word),
        ("x", "Varnish:side" | "Varnish:vxid" | "SSL_PROTOCOL" | "SSL_CIPHER") => {
            (M::Irrelevant, S::Word)
        }
        ("e", "cache-status") => (M::CacheStatus, S::Text),
        ("a" | "h", "c") => (M::ForwardedClient, S::Word),
        ("a" | "h", _) => (M::Client, S::Word),
        ("V", "") => (M::Host, S::Word),
        ("v", _) => (M::ServerName, S::Word),
        ("r", _) => (M::RequestLine, S::RequestLine),
        ("U", _) => (M::Path, S::Name),
        ("q", _) => (M::Query, S::Word),
        ("m", _) => (M::Method, S::Word),
        ("s", _) if modifiers.contains('>') => (M::Status, S::Status),
        ("s", _) => (M::OriginalStatus, S::Status),
        ("b" | "B", _) => (M::BodyBytes, S::Number),
        ("O", _) => (M::ResponseBytes, S::Number),
        ("I" | "S" | "k" | "p", _) => (M::Irrelevant, S::Number),
        ("A" | "H" | "l" | "L" | "P" | "R" | "X", _) => (M::Irrelevant, S::Word),
        ("u" | "f", _) => (M::Irrelevant, S::Name),
        ("C" | "e" | "n" | "x" | "c" | "V" | "^ti" | "^to", _) if !argument.is_empty() => {
            (M::Unknown, S::Name)
        }
        _ => return None,
    };
    Some(Variable::new(meaning, syntax))
}

fn time(argument: &str) -> Variable {
    let form = (argument.strip_prefix("begin:")).or(argument.strip_prefix("end:"));
    match form.unwrap_or(argument) {
        "" | "begin" | "end" => Variable::common_date(),
        "sec" | "%s" => Variable::with_unit(Meaning::Epoch, SECOND),
        "msec" => Variable::with_unit(Meaning::PreciseEpoch, MILLISECOND),
        "usec" => Variable::with_unit(Meaning::PreciseEpoch, MICROSECOND),
        "nsec" => Variable::with_unit(Meaning::PreciseEpoch, 1),
        "msec_frac" => Variable::with_unit(Meaning::Fraction, MILLISECOND),
        "usec_frac" => Variable::with_unit(Meaning::Fraction, MICROSECOND),
        "nsec_frac" => Variable::with_unit(Meaning::Fraction, 1),
        pattern => Variable::date_part(pattern),
    }
}
