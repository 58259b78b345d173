//! Taking the format string out of text that was pasted from a server's configuration.

use super::haproxy::{Captures, HTTP_LOG};
use super::nginx::Escape;
use crate::{Error, Result};

/// A dialect, with the parts of the configuration that change how its lines are written.
#[derive(Clone, Debug)]
pub(super) enum Dialect {
    Nginx(Escape),
    Apache,
    Squid,
    Haproxy(Captures),
    TrafficServer,
}

/// The dialect and the format string of the directive in `text`, or `None` if it has no directive.
pub(super) fn parse(text: &str) -> Result<Option<(Dialect, String)>> {
    let text = text.replace("\r\n", "\n").replace("\\\n", "");
    let (mut found, mut captures) = (Vec::new(), Captures::default());
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (line, next_lines) = rest.split_once('\n').unwrap_or((rest, ""));
        let words = split_words(line, false).unwrap_or_default();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let keyword = line.split([' ', '\t', '=']).next().unwrap_or_default();
        let arguments = line[keyword.len()..].trim();
        let argument = |index: usize| {
            let word = words.get(index).map(|word| (*word).to_owned());
            word.ok_or_else(|| incomplete_error(keyword))
        };
        match (keyword, &words[..]) {
            ("log_format", _) => found.push(nginx(rest)?),
            ("LogFormat", _) => found.push((Dialect::Apache, argument(1)?)),
            ("CustomLog", [_, _, format, ..]) if format.contains('%') => {
                found.push((Dialect::Apache, argument(2)?));
            }
            ("accesslog.format", _) => {
                let words = split_words(arguments.trim_start_matches([':', '=']), false);
                let format = words.and_then(|words| words.into_iter().next());
                found.push((Dialect::Apache, format.ok_or(incomplete_error(keyword))?));
            }
            _ if keyword.ends_with("varnishncsa") => {
                let option = words.iter().position(|word| *word == "-F");
                found.push((
                    Dialect::Apache,
                    argument(option.unwrap_or(words.len()) + 1)?,
                ));
            }
            ("logformat", _) => {
                let name_and_format = arguments.split_once([' ', '\t']);
                let (name, format) = name_and_format.ok_or(incomplete_error(keyword))?;
                let format = if name.contains('%') {
                    arguments
                } else {
                    format
                };
                found.push((Dialect::Squid, format.trim().to_owned()));
            }
            ("format:", _) => found.push((Dialect::TrafficServer, argument(1)?)),
            ("log-format", _) => {
                let format = argument(1)?.replace("${HAPROXY_HTTP_LOG_FMT}", HTTP_LOG);
                // HAProxy takes one argument, so several words are a format without its quotes.
                let format = if words.len() > 2 { arguments } else { &format };
                // It replaces the format of an earlier `option httplog`.
                found.retain(|(_, earlier)| earlier != HTTP_LOG);
                found.push((Dialect::Haproxy(Captures::default()), format.to_owned()));
            }
            (_, ["option", "httplog"]) => {
                found.push((Dialect::Haproxy(Captures::default()), HTTP_LOG.into()));
            }
            (_, ["capture", "request", "header", name, ..]) => {
                captures.request.push((*name).into())
            }
            (_, ["capture", "response", "header", name, ..]) => {
                captures.response.push((*name).into());
            }
            (_, ["http-request", "capture", sample, "len", ..]) => {
                let header = sample
                    .split_once("hdr(")
                    .and_then(|(_, rest)| rest.split_once(')'));
                captures
                    .request
                    .push(header.map_or(*sample, |(name, _)| name).into());
            }
            _ => {}
        }
        rest = next_lines.trim_start();
    }
    if found.len() > 1 {
        return Err(
            Error::input(format!("the text has {} log formats", found.len()))
                .remedy("give only the one that wrote this log"),
        );
    }
    Ok(found.pop().map(|(dialect, format)| match dialect {
        Dialect::Haproxy(_) => (Dialect::Haproxy(captures), format),
        dialect => (dialect, format),
    }))
}

/// Parses `log_format NAME [escape=…] 'piece' …;`, which may take several lines.
fn nginx(text: &str) -> Result<(Dialect, String)> {
    let words = split_words(text, true).ok_or(incomplete_error("log_format"))?;
    let has_name = words.get(1).is_some_and(|word| !word.contains(['$', '=']));
    let pieces = words.get(1 + usize::from(has_name)..).unwrap_or_default();
    let (escape, pieces) = match pieces.first().and_then(|word| word.strip_prefix("escape=")) {
        Some("json") => (Escape::Json, &pieces[1..]),
        Some("none") => (Escape::None, &pieces[1..]),
        Some("default") => (Escape::Default, &pieces[1..]),
        Some(other) => {
            return Err(Error::input(format!("nginx has no `escape={other}`"))
                .remedy("write escape=default, escape=json or escape=none"));
        }
        None => (Escape::Default, pieces),
    };
    Ok((Dialect::Nginx(escape), pieces.concat()))
}

fn incomplete_error(keyword: &str) -> Error {
    Error::input(format!(
        "`{keyword}` has no format string, or a quote is not closed"
    ))
    .remedy(
        "paste the whole directive; to keep the shell from changing it, put it in a file and \
         write --log-format \"$(cat FILE)\"",
    )
}

/// The strings that `text`, which is no directive, may stand for: itself, itself without the
/// escapes of a configuration file, and the content of the quotes around it.
pub(super) fn bare_strings(text: &str) -> Vec<String> {
    let text = text.trim_matches(['\n', '\r']);
    let mut unescaped = String::new();
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => push_escaped(characters.next(), &mut unescaped),
            _ => unescaped.push(character),
        }
    }
    let mut strings = vec![text.to_owned(), unescaped, text.trim().to_owned()];
    if text.trim_start().starts_with(['\'', '"'])
        && let Some(mut words) = split_words(text, true)
    {
        // Apache's nickname for the format may follow it.
        words.pop_if(|word| word.chars().all(|c| c.is_alphanumeric() || c == '_'));
        strings.push(words.concat());
    }
    let mut seen = Vec::new();
    strings.retain(|string| {
        let is_new = !seen.contains(string);
        seen.push(string.clone());
        is_new
    });
    strings
}

/// Splits `text` into words, as all these servers do, and removes quotes, escapes and comments.
/// Returns `None` if a quote is not closed.
fn split_words(text: &str, ends_at_semicolon: bool) -> Option<Vec<String>> {
    let mut words = Vec::new();
    let (mut word, mut quote) = (None::<String>, None);
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match (character, quote) {
            ('\\', _) => push_escaped(characters.next(), word.get_or_insert_default()),
            (_, Some(open)) if character == open => quote = None,
            ('\'' | '"', None) => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (';', None) if ends_at_semicolon => break,
            ('#', None) if word.is_none() => _ = characters.find(|c| *c == '\n'),
            (' ' | '\t' | '\n' | '\r', None) => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    quote.is_none().then_some(words)
}

/// Appends what a backslash before `character` stands for.
fn push_escaped(character: Option<char>, text: &mut String) {
    match character {
        Some('t') => text.push('\t'),
        Some('n') => text.push('\n'),
        Some(plain @ ('"' | '\'' | '\\' | ' ' | '#')) => text.push(plain),
        other => text.extend(['\\'].into_iter().chain(other)),
    }
}
