//! The fields of Traffic Server's `logging.yaml`: `%<name>` and `%<{header}container>`.

use super::super::template::{MILLISECOND, Meaning, Syntax, Template, Variable};
use super::codes::split_argument;
use crate::trace::dates::SECOND;

/// Adds the field at the start of `text`, which begins with `%`, and returns the text after it.
pub(super) fn parse_code<'a>(text: &'a str, template: &mut Template) -> Option<&'a str> {
    let (field, rest) = text.strip_prefix("%<")?.split_once('>')?;
    let (header, code) = split_argument(field);
    if code.len() < 3 || !code.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return None;
    }
    template.has_bare_quotes = true;
    template.push(&text[..text.len() - rest.len()], variable(code, header));
    Some(rest)
}

fn variable(code: &str, header: &str) -> Variable {
    use {Meaning as M, Syntax as S};
    let (meaning, syntax) = match code {
        "cqh" => return Variable::request_header(header),
        "psh" => return Variable::response_header(header),
        "cqtq" => return Variable::with_unit(M::PreciseEpoch, SECOND),
        "cqts" => return Variable::with_unit(M::Epoch, SECOND),
        "cqtn" => return Variable::common_date(),
        "cqtd" => return Variable::date_part("%Y-%m-%d"),
        "cqtt" => return Variable::date_part("%H:%M:%S"),
        "ttms" => return Variable::with_unit(M::TotalTime, MILLISECOND),
        "tts" => return Variable::with_unit(M::Irrelevant, SECOND),
        "chi" => (M::Client, S::Word),
        "phn" => (M::Peer, S::Word),
        "cqtx" => (M::RequestLine, S::RequestLine),
        "cquuc" | "cqu" | "cquc" => (M::Url, S::Word),
        "pqu" | "pquc" => (M::RewrittenUrl, S::Word),
        "cqhm" => (M::Method, S::Word),
        "pssc" => (M::Status, S::Status),
        "pscl" => (M::BodyBytes, S::Number),
        "psql" => (M::ResponseBytes, S::Number),
        "psct" => (M::ContentType, S::List),
        "crc" => (M::CacheStatus, S::Word),
        "sssc" => (M::Irrelevant, S::Status),
        "sscl" | "cqcl" | "pqcl" | "cqhl" | "pshl" | "pqhl" | "sshl" => (M::Irrelevant, S::Number),
        "phr" | "cfsc" | "pfsc" | "cqpv" | "cqhv" | "shn" | "pqsn" => (M::Irrelevant, S::Word),
        "caun" => (M::Irrelevant, S::Name),
        _ => (M::Unknown, S::Name),
    };
    Variable::new(meaning, syntax)
}
