//! The servers' languages for log formats, and telling them apart.
//!
//! A directive names its dialect. A bare string is parsed in every dialect, and those that know
//! the most of its codes remain. The caller lets the lines of the log choose among them.

mod apache;
mod codes;
mod directive;
mod haproxy;
mod nginx;
mod squid;
mod traffic_server;

use codes::parse_codes;
use directive::Dialect;

use super::template::Template;
use crate::trace::record::excerpt;
use crate::{Error, Result};

/// The formats that servers predefine, and that their configurations therefore only name.
const PREDEFINED: [(&str, &str); 2] = [
    ("common", r#"LogFormat '%h %l %u %t "%r" %>s %b'"#),
    (
        "combined",
        r#"LogFormat '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i"'"#,
    ),
];

/// One way to understand the text that the user gave.
pub(super) struct Interpretation {
    pub server: &'static str,
    /// A directive that has this interpretation and no other.
    pub directive: String,
    pub template: Result<Template>,
}

/// The ways to understand `text`, of which there is at least one.
pub(super) fn interpretations(text: &str) -> Result<Vec<Interpretation>> {
    let predefined = PREDEFINED.iter().find(|(name, _)| *name == text.trim());
    let text = predefined.map_or(text, |(_, directive)| directive);
    let mut all = Vec::new();
    if let Some((dialect, format)) = directive::parse(text)? {
        all.push(interpret(&dialect, &format, parse(&dialect, &format)));
        // Squid keeps a backslash or makes an escape of it, depending on its version.
        if matches!(dialect, Dialect::Squid) && format.contains("\\t") {
            let format = format.replace("\\t", "\t");
            all.push(interpret(&dialect, &format, parse(&dialect, &format)));
        }
        return Ok(all);
    }
    for format in directive::bare_strings(text) {
        let dialects = match format.matches('$').count() >= format.matches('%').count() {
            // The lines of a bare string may have been written with any of nginx's escapes.
            true => vec![
                Dialect::Nginx(nginx::Escape::Default),
                Dialect::Nginx(nginx::Escape::None),
            ],
            false => vec![
                Dialect::Apache,
                Dialect::Squid,
                Dialect::Haproxy(haproxy::Captures::default()),
                Dialect::TrafficServer,
            ],
        };
        let doubts = |template: &Template| template.unknown_codes.len() + template.doubtful_codes;
        let mut parsed: Vec<_> = (dialects.iter())
            .map(|dialect| (dialect, parse(dialect, &format)))
            .collect();
        let fewest = parsed.iter().map(|(_, template)| doubts(template)).min();
        parsed.retain(|(_, template)| Some(doubts(template)) == fewest);
        let finish = |(dialect, template)| interpret(dialect, &format, template);
        all.extend(parsed.into_iter().map(finish));
    }
    Ok(all)
}

fn parse(dialect: &Dialect, format: &str) -> Template {
    match dialect {
        Dialect::Nginx(escape) => nginx::parse(format, *escape),
        Dialect::Apache => parse_codes(format, apache::parse_code),
        Dialect::Squid => parse_codes(format, squid::parse_code),
        Dialect::Haproxy(captures) => haproxy::parse(format, captures),
        Dialect::TrafficServer => parse_codes(format, traffic_server::parse_code),
    }
}

fn interpret(dialect: &Dialect, format: &str, template: Template) -> Interpretation {
    let quoted = format.replace('\\', "\\\\").replace('"', "\\\"");
    let (server, directive) = match dialect {
        Dialect::Nginx(_) => ("nginx", format!("log_format custom \"{quoted}\";")),
        Dialect::Apache => ("Apache", format!("LogFormat \"{quoted}\"")),
        Dialect::Squid => ("Squid", format!("logformat custom {format}")),
        Dialect::Haproxy(_) => ("HAProxy", format!("log-format \"{quoted}\"")),
        Dialect::TrafficServer => ("Traffic Server", format!("format: \"{quoted}\"")),
    };
    let template = match template.unknown_codes.first() {
        Some(code) => {
            let code = excerpt(code.as_bytes());
            let cause = format!("the log format has `{code}`, which is no known code of {server}");
            Err(Error::input(cause).remedy(
                "correct it, or replace it by `%_`, which ignores one word, or by `%*`, which \
                 ignores any text",
            ))
        }
        None if template.pieces.is_empty() => Err(Error::input(format!(
            "the log format `{}` has no variables",
            excerpt(format.as_bytes())
        ))
        .remedy("put the format in single quotes, so that the shell leaves each `$` alone")),
        None => Ok(template),
    };
    Interpretation {
        server,
        directive,
        template,
    }
}
