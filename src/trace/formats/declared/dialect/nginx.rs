//! The variables of nginx's `log_format`.
//!
//! A configuration can define variables of its own, so an unknown name is no error.

use super::super::template::{Meaning, Syntax, Template, Variable};
use super::codes::split_while;
use crate::trace::dates::SECOND;

/// The `escape=` parameter, which also decides whether a missing value is `-` or nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Escape {
    #[default]
    Default,
    Json,
    None,
}

pub(super) fn parse(mut format: &str, escape: Escape) -> Template {
    let mut template = Template {
        has_bare_quotes: escape == Escape::None,
        ..Template::default()
    };
    while let Some((literal, rest)) = format.split_once('$') {
        template.push_literal(literal);
        let in_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let braced = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let name;
        (name, format) = braced.unwrap_or_else(|| split_while(rest, in_name));
        if name.is_empty() {
            template.push_literal("$");
            continue;
        }
        let mut variable = variable(&name.to_ascii_lowercase());
        variable.ends_in_query = variable.meaning == Meaning::Query && escape == Escape::Default;
        template.push(&format!("${name}"), variable);
    }
    template.push_literal(format);
    template
}

fn variable(name: &str) -> Variable {
    use {Meaning as M, Syntax as S};
    if let Some(header) = name.strip_prefix("http_") {
        return Variable::request_header(header);
    }
    if let Some(header) = name.strip_prefix("sent_http_") {
        return Variable::response_header(header);
    }
    let seconds = |meaning, syntax| Variable {
        syntax,
        ..Variable::with_unit(meaning, SECOND)
    };
    let (meaning, syntax) = match name {
        "time_local" => return Variable::common_date(),
        "msec" => return seconds(M::PreciseEpoch, S::Number),
        "request_time" => return seconds(M::TotalTime, S::Number),
        "upstream_response_time" => return seconds(M::UpstreamTime, S::List),
        "upstream_header_time" => return seconds(M::FirstByteTime, S::List),
        "upstream_connect_time" => return seconds(M::Irrelevant, S::List),
        "time_iso8601" => (M::Date, S::IsoDate),
        "remote_addr" => (M::Client, S::Word),
        "proxy_protocol_addr" | "proxy_add_x_forwarded_for" => (M::ForwardedClient, S::List),
        "host" => (M::Host, S::Word),
        "server_name" | "ssl_server_name" => (M::ServerName, S::Word),
        "hostname" => (M::Peer, S::Word),
        "request" => (M::RequestLine, S::RequestLine),
        "request_uri" => (M::Url, S::Word),
        "uri" | "document_uri" => (M::Path, S::Name),
        "is_args" => (M::QueryMark, S::Word),
        "args" | "query_string" => (M::Query, S::Word),
        "request_method" => (M::Method, S::Word),
        "status" => (M::Status, S::Status),
        "body_bytes_sent" => (M::BodyBytes, S::Number),
        "bytes_sent" => (M::ResponseBytes, S::Number),
        "upstream_response_length" => (M::UpstreamBytes, S::List),
        "upstream_cache_status" => (M::CacheStatus, S::Word),
        "upstream_http_cache_control" => (M::UpstreamCacheControl, S::List),
        // These belong to the response from upstream, which a slice makes differ from the client's.
        "upstream_http_content_range"
        | "upstream_http_content_type"
        | "slice_range"
        | "upstream_addr"
        | "upstream_status"
        | "upstream_bytes_received"
        | "upstream_bytes_sent"
        | "content_type" => (M::Irrelevant, S::List),
        "remote_port"
        | "server_port"
        | "request_length"
        | "connection"
        | "connection_requests"
        | "connection_time"
        | "pid" => (M::Irrelevant, S::Number),
        "_" | "scheme" | "https" | "server_protocol" | "server_addr" | "request_id" | "pipe"
        | "gzip_ratio" | "request_completion" | "content_length" | "realip_remote_addr"
        | "nginx_version" | "proxy_host" => (M::Irrelevant, S::Word),
        "remote_user" | "request_filename" | "document_root" => (M::Irrelevant, S::Name),
        "_text" | "request_body" => (M::Irrelevant, S::Text),
        _ if name.starts_with("ssl_") || name.starts_with("geoip") => (M::Irrelevant, S::Name),
        _ => (M::Unknown, S::Name),
    };
    Variable::new(meaning, syntax)
}
