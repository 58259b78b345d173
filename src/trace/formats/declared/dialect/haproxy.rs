//! The codes of HAProxy's `log-format`: `%[{flags}]name` and `%[{flags}][sample]`.

use super::super::template::{MILLISECOND, Meaning, Syntax, Template, Variable};
use super::codes::{parse_codes, split_argument, split_while};
use crate::trace::dates::SECOND;

/// What `option httplog` stands for.
pub(super) const HTTP_LOG: &str = "%ci:%cp [%tr] %ft %b/%s %TR/%Tw/%Tc/%Tr/%Ta %ST %B %CC %CS \
    %tsc %ac/%fc/%bc/%sc/%rc %sq/%bq %hr %hs %{+Q}r";

/// The names of the headers that the configuration captures, in its order.
#[derive(Clone, Debug, Default)]
pub(super) struct Captures {
    pub request: Vec<String>,
    pub response: Vec<String>,
}

pub(super) fn parse(format: &str, captures: &Captures) -> Template {
    // HAProxy writes consecutive spaces as one.
    let words: Vec<_> = format.split(' ').filter(|word| !word.is_empty()).collect();
    let mut parser = CodeParser {
        captures,
        quotes_all: false,
    };
    let mut template = parse_codes(&words.join(" "), |text, template| {
        parser.parse_code(text, template)
    });
    (template.has_bare_quotes, template.has_server_messages) = (true, true);
    template
}

struct CodeParser<'a> {
    captures: &'a Captures,
    /// Whether `%{+Q}o` has asked for quotes around all later values.
    quotes_all: bool,
}

impl CodeParser<'_> {
    /// Adds the code at the start of `text`, which begins with `%`, and returns the text after it.
    fn parse_code<'a>(&mut self, text: &'a str, template: &mut Template) -> Option<&'a str> {
        // HAProxy 3.0 can give a value a name, as in `%(status)ST`.
        let named = text
            .strip_prefix("%(")
            .and_then(|rest| rest.split_once(')'));
        let (flags, rest) = split_argument(named.map_or(&text[1..], |(_, rest)| rest));
        let is_flag =
            |flag: &str| matches!(flag.as_bytes(), [b'+' | b'-', b'Q' | b'X' | b'E' | b'M']);
        if !flags.split_terminator(',').all(is_flag) {
            return None;
        }
        let is_quoted = (self.quotes_all || flags.contains("+Q")) && !flags.contains("-Q");
        let (code, rest) = match rest.starts_with('[') {
            true => rest.split_at(rest.find(']')? + 1),
            false => split_while(rest, |c| c.is_ascii_alphanumeric()),
        };
        let name = &text[..text.len() - rest.len()];
        let is_absent = match code {
            "o" => {
                self.quotes_all = is_quoted;
                true
            }
            "hr" | "hs" | "hrl" | "hsl" => !self.push_captures(code, is_quoted, template),
            "t" | "tr" => {
                let date = Syntax::Date("%d/%b/%Y:%H:%M:%S".into());
                template.push(name, Variable::new(Meaning::Date, date));
                template.push_literal(".");
                template.push(name, Variable::with_unit(Meaning::Fraction, MILLISECOND));
                false
            }
            _ => {
                let mut variable = match code.strip_prefix('[') {
                    Some(sample) => self.sample(sample.trim_end_matches(']')),
                    None => variable(code)?,
                };
                if flags.contains("+X") && variable.syntax == Syntax::Number {
                    variable = Variable::new(Meaning::Unknown, Syntax::Word);
                }
                variable.may_be_quoted = is_quoted;
                variable.optional_start = (code == "HQ" && !is_quoted).then_some(b'?');
                template.push(name, variable);
                false
            }
        };
        let is_after_space = template.last_literal().ends_with(' ');
        let is_at_start = template.pieces.is_empty() && template.start.is_empty();
        Some(match is_absent && (is_after_space || is_at_start) {
            true => rest.trim_start(),
            false => rest,
        })
    }

    /// Adds the captured headers that `code` logs. Returns false if it is known to log nothing.
    fn push_captures(&self, code: &str, is_quoted: bool, template: &mut Template) -> bool {
        let Captures { request, response } = self.captures;
        let is_list = code.ends_with('l');
        if request.is_empty() && response.is_empty() {
            let mut variable = Variable::new(Meaning::Unknown, Syntax::Text);
            variable.optional_start = (!is_list).then_some(if is_quoted { b'"' } else { b'{' });
            template.push(&format!("%{code}"), variable);
            return true;
        }
        let is_request = code.starts_with("hr");
        let names = if is_request { request } else { response };
        let [open, separator, close] = match (is_list, is_quoted) {
            (true, _) => ["", " ", ""],
            (false, true) => ["\"{", "|", "}\""],
            (false, false) => ["{", "|", "}"],
        };
        for (index, name) in names.iter().enumerate() {
            template.push_literal(if index == 0 { open } else { separator });
            let mut variable = header(name, is_request);
            (variable.hex_escape, variable.may_be_quoted) = (Some(b'#'), is_list && is_quoted);
            if !is_list {
                variable.syntax = Syntax::Enclosed;
            }
            template.push(&format!("%{code}({name})"), variable);
        }
        template.push_literal(if names.is_empty() { "" } else { close });
        !names.is_empty()
    }

    /// The variable for a sample expression such as `req.hdr(host),lower`.
    fn sample(&self, expression: &str) -> Variable {
        use {Meaning as M, Syntax as S};
        let unknown = || Variable::new(M::Unknown, S::Name);
        let (fetch, converters) = expression.split_once(',').unwrap_or((expression, ""));
        // Any other converter may change the meaning of the value.
        let keeps_meaning = |name: &str| name == "lower" || name.starts_with("json");
        if !converters.split_terminator(',').all(keeps_meaning) {
            return unknown();
        }
        let (fetch, argument) = fetch.split_once('(').unwrap_or((fetch, ""));
        let argument = argument.trim_end_matches(')');
        let captured = |names: &[String], is_request| {
            let name = argument.parse().ok().and_then(|at: usize| names.get(at));
            name.map_or_else(unknown, |name| header(name, is_request))
        };
        let (meaning, syntax) = match fetch {
            "capture.req.hdr" => return captured(&self.captures.request, true),
            "capture.res.hdr" => return captured(&self.captures.response, false),
            "req.hdr" | "req.fhdr" | "hdr" => return header(argument, true),
            "res.hdr" | "res.fhdr" | "shdr" => return header(argument, false),
            "date" if argument.is_empty() => return Variable::with_unit(M::Epoch, SECOND),
            "src" => (M::Client, S::Word),
            "ssl_fc_sni" => (M::ServerName, S::Word),
            "hostname" => (M::Peer, S::Word),
            "capture.req.uri" | "url" | "pathq" => (M::Url, S::Word),
            "path" => (M::Path, S::Word),
            "query" => (M::Query, S::Word),
            "capture.req.method" | "method" => (M::Method, S::Word),
            "status" => (M::Status, S::Status),
            "res.cache_hit" => (M::CacheStatus, S::Word),
            _ => return unknown(),
        };
        Variable::new(meaning, syntax)
    }
}

fn header(name: &str, is_request: bool) -> Variable {
    match is_request {
        true => Variable::request_header(name),
        false => Variable::response_header(name),
    }
}

fn variable(code: &str) -> Option<Variable> {
    use {Meaning as M, Syntax as S};
    let (meaning, syntax) = match code {
        "T" | "Tl" | "trg" | "trl" => return Some(Variable::common_date()),
        "Ts" => return Some(Variable::with_unit(M::Epoch, SECOND)),
        "ms" => return Some(Variable::with_unit(M::Fraction, MILLISECOND)),
        "Ta" => return Some(Variable::with_unit(M::TotalTime, MILLISECOND)),
        "Tr" => return Some(Variable::with_unit(M::FirstByteTime, MILLISECOND)),
        // `%Tt` and `%Tu` include the time that the connection was idle or in its handshake.
        "Tt" | "Tu" | "Tc" | "Td" | "Th" | "Ti" | "Tq" | "TR" | "Tw" => {
            return Some(Variable::with_unit(M::Irrelevant, MILLISECOND));
        }
        "ci" => (M::Client, S::Word),
        "H" => (M::Peer, S::Word),
        "r" => (M::RequestLine, S::RequestLine),
        "HU" => (M::Url, S::Word),
        "HP" | "HPO" => (M::Path, S::Word),
        "HQ" => (M::Query, S::Word),
        "HM" => (M::Method, S::Word),
        "ST" => (M::Status, S::Status),
        "B" => (M::ResponseBytes, S::Number),
        "U" | "ac" | "bc" | "bp" | "bq" | "cp" | "fc" | "fp" | "lc" | "pid" | "rc" | "rt"
        | "sc" | "sp" | "sq" => (M::Irrelevant, S::Number),
        "CC" | "CS" | "HV" | "ID" | "b" | "bi" | "f" | "fi" | "ft" | "s" | "si" | "sslc"
        | "sslv" | "ts" | "tsc" => (M::Irrelevant, S::Word),
        _ => return None,
    };
    Some(Variable::new(meaning, syntax))
}
