//! One variable of a format as the matcher sees it: where its value can end, and how well it fits.

use std::ops::Range;

use jiff::fmt::strtime::BrokenDownTime;

use super::template::{Meaning, Syntax, Template};

/// How well a text fits a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    Good,
    /// The server can write this, but seldom does.
    Unusual,
    /// The text is not the value, though a longer one may be.
    TooShort,
    /// Neither this text nor a longer one is the value.
    Impossible,
}

/// A possible value of a variable.
pub(super) struct Value {
    pub span: Range<usize>,
    pub fit: Fit,
    /// Where the next variable starts.
    pub next: usize,
    /// Where to look for the end of a longer value, if there can be one.
    pub resume: Option<usize>,
}

pub(super) struct Step {
    pub syntax: Syntax,
    /// The text that follows the value.
    pub literal: Vec<u8>,
    /// Whether the value stands between quotes.
    is_quoted: bool,
    has_bare_quotes: bool,
    skips_spaces: bool,
    is_padded: bool,
    may_be_quoted: bool,
    /// How well an empty value fits.
    empty_fit: Fit,
    optional_start: Option<u8>,
    /// Whether the line, or with `allows_rest` a word, must end after the literal.
    is_last: bool,
    allows_rest: bool,
    /// For a word before a path, the byte that follows that path.
    path_end: u8,
    /// Whether none of the flags for rare cases is set, so that `find_plain` applies.
    is_plain: bool,
    /// The latest date. Many consecutive lines share one.
    last_date: Vec<u8>,
}

impl Step {
    /// The step for the piece at `index`. A `tolerant` step also takes what damaged logs hold.
    pub fn new(template: &Template, index: usize, tolerant: bool) -> Self {
        let (variable, literal) = (
            &template.pieces[index].variable,
            &template.pieces[index].literal,
        );
        let previous = index.checked_sub(1).map(|index| &template.pieces[index]);
        let before = previous.map_or(&template.start, |piece| &piece.literal);
        let is_between = |open, close| before.ends_with(open) && literal.starts_with(close);
        let is_quoted = is_between('"', '"');
        let is_enclosed = is_quoted || is_between('[', ']') || is_between('\'', '\'');
        let is_last = index + 1 == template.pieces.len();
        let is_url = matches!(variable.meaning, Meaning::Url | Meaning::RewrittenUrl);
        let is_address = matches!(variable.meaning, Meaning::Client | Meaning::Host);
        let ends_at_blank = literal.starts_with(' ') || literal.is_empty();
        let syntax = match &variable.syntax {
            Syntax::Number | Syntax::Status => variable.syntax.clone(),
            Syntax::Date(_) if variable.meaning == Meaning::DatePart => variable.syntax.clone(),
            _ if is_enclosed => Syntax::Enclosed,
            Syntax::Word if (tolerant && is_url) || !(ends_at_blank || is_address) => Syntax::Name,
            syntax => syntax.clone(),
        };
        let follows_padding = previous.is_some_and(|piece| {
            piece.variable.is_padded && piece.literal.bytes().all(|byte| byte == b' ')
        });
        let after_next = template.pieces.get(index + 1).map(|next| &next.literal);
        let skips_spaces = variable.is_padded || follows_padding;
        Self {
            literal: literal.clone().into_bytes(),
            is_quoted,
            has_bare_quotes: template.has_bare_quotes || tolerant,
            skips_spaces,
            is_padded: variable.is_padded,
            may_be_quoted: variable.may_be_quoted,
            empty_fit: match variable.meaning {
                _ if is_enclosed => Fit::Good,
                _ if tolerant => Fit::Impossible,
                Meaning::Query | Meaning::QueryMark => Fit::Good,
                // Servers write `-` for a missing value, unless they are told not to.
                _ if ends_at_blank && variable.syntax != Syntax::Enclosed => Fit::Unusual,
                _ => Fit::Good,
            },
            optional_start: variable.optional_start,
            is_last,
            allows_rest: template.allows_rest,
            path_end: after_next
                .and_then(|text| text.bytes().next())
                .unwrap_or(b' '),
            is_plain: !(literal.is_empty() || is_last || variable.may_be_quoted)
                && variable.optional_start.is_none(),
            last_date: Vec::new(),
            syntax,
        }
    }

    /// The end of the value at `start`, in the usual case that the value is good and stops at the
    /// first byte that could begin the literal. This is the matcher's inner loop.
    #[inline]
    pub fn find_plain(&self, line: &[u8], start: usize) -> Option<usize> {
        if !self.is_plain {
            return None;
        }
        let (text, stop) = (&line[start..], self.literal[0]);
        let length = match self.syntax {
            Syntax::Number => text
                .iter()
                .position(|b| *b == stop || !matches!(b, b'0'..=b'9' | b'.'))?,
            Syntax::Status => text
                .iter()
                .take(3)
                .take_while(|byte| byte.is_ascii_digit())
                .count(),
            Syntax::Word | Syntax::Name => text.iter().position(|b| *b == stop || is_blank(*b))?,
            Syntax::Enclosed => memchr::memchr(stop, text)?,
            _ => return None,
        };
        let (value, rest) = text.split_at(length);
        let is_followed =
            rest.len() >= self.literal.len() && rest.iter().zip(&self.literal).all(|(a, b)| a == b);
        (is_followed && value.last().is_some_and(|last| *last != b'\\')).then_some(start + length)
    }

    /// The shortest value at `start` that the literal follows, or after `resume` the next longer.
    pub fn find(&mut self, line: &[u8], mut start: usize, resume: Option<usize>) -> Option<Value> {
        if self.skips_spaces {
            start += line[start..]
                .iter()
                .take_while(|byte| **byte == b' ')
                .count();
        }
        let text = &line[start..];
        if self
            .optional_start
            .is_some_and(|byte| text.first() != Some(&byte))
        {
            let literal = self.literal.strip_prefix(b" ").unwrap_or(&self.literal);
            let next = start + literal.len();
            let matches = text.starts_with(literal) && self.may_stop_at(line, next);
            return matches.then(|| only_value(start..start, next));
        }
        if self.may_be_quoted && text.starts_with(b"\"") {
            let from = resume.unwrap_or(start + 1);
            let mut quotes = memchr::memchr_iter(b'"', &line[from..]).map(|at| from + at);
            let (end, next) =
                quotes.find_map(|end| Some((end, self.after_literal(line, end + 1)?)))?;
            let value = &line[start + 1..end];
            return Some(Value {
                span: start + 1..end,
                fit: quoted_fit(value, true),
                next,
                resume: Some(end + 1),
            });
        }
        if matches!(
            self.syntax,
            Syntax::Date(_) | Syntax::IsoDate | Syntax::BeforePath
        ) {
            let end = start + self.own_length(text)?;
            return Some(only_value(start..end, self.after_literal(line, end)?));
        }
        let (end, next) = self.find_literal(line, resume.unwrap_or(start))?;
        let mut value = &line[start..end];
        if self.is_padded {
            value = value.trim_ascii_end();
        }
        Some(Value {
            span: start..start + value.len(),
            fit: self.fit(value, &line[end..]),
            next,
            resume: (end < line.len()).then_some(end + 1),
        })
    }

    /// The start and the end of the first occurrence of the literal at or after `from`.
    fn find_literal(&self, line: &[u8], from: usize) -> Option<(usize, usize)> {
        let text = &line[from..];
        match self.literal.first() {
            Some(first) => (memchr::memchr_iter(*first, text).map(|at| from + at))
                .find_map(|at| Some((at, self.after_literal(line, at)?))),
            None => {
                let blank = memchr::memchr2(b' ', b'\t', text).filter(|_| self.allows_rest);
                let end = from + blank.unwrap_or(text.len());
                Some((end, end))
            }
        }
    }

    /// The position after the literal, if the literal stands at `at`.
    fn after_literal(&self, line: &[u8], at: usize) -> Option<usize> {
        let next = at + self.literal.len();
        (line[at..].starts_with(&self.literal) && self.may_stop_at(line, next)).then_some(next)
    }

    fn may_stop_at(&self, line: &[u8], at: usize) -> bool {
        !self.is_last || (line.get(at)).is_none_or(|byte| self.allows_rest && is_blank(*byte))
    }

    /// The length of a value that shows its own end.
    fn own_length(&mut self, text: &[u8]) -> Option<usize> {
        match &self.syntax {
            Syntax::Date(pattern) => {
                let known = text.strip_prefix(&self.last_date[..]);
                let is_known =
                    known.is_some_and(|rest| !rest.first().is_some_and(u8::is_ascii_digit));
                if self.last_date.is_empty() || !is_known {
                    let (_, length) = BrokenDownTime::parse_prefix(pattern, text).ok()?;
                    text[..length].clone_into(&mut self.last_date);
                }
                Some(self.last_date.len())
            }
            Syntax::IsoDate => iso_date_length(text),
            _ => {
                let ends = |byte: &u8| matches!(byte, b'/' | b' ' | b'"') || *byte == self.path_end;
                Some(text.iter().position(ends).unwrap_or(text.len()))
            }
        }
    }

    /// How well `value` fits, given the `rest` of the line after it.
    fn fit(&self, value: &[u8], rest: &[u8]) -> Fit {
        let either = |test: bool, yes, no| if test { yes } else { no };
        let has_blank = || memchr::memchr2(b' ', b'\t', value).is_some();
        if value.is_empty() {
            return self.empty_fit;
        }
        // A value with spaces would have got its quotes.
        if self.may_be_quoted && has_blank() {
            return Fit::Impossible;
        }
        match self.syntax {
            Syntax::Number => {
                let digits = value.strip_prefix(b"-").or(value.strip_prefix(b"+"));
                let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
                let is_number = digits.unwrap_or(value).iter().all(is_numeric);
                either(is_number, Fit::Good, Fit::Impossible)
            }
            Syntax::Status => {
                let is_status = value.len() <= 3 && value.iter().all(u8::is_ascii_digit);
                let is_missing = matches!(value, b"-" | b"-1");
                either(is_status || is_missing, Fit::Good, Fit::Impossible)
            }
            Syntax::Word => either(has_blank(), Fit::Impossible, Fit::Good),
            Syntax::Name => either(has_blank(), Fit::Unusual, Fit::Good),
            Syntax::List => {
                let mut spaces = memchr::memchr_iter(b' ', value);
                let is_list = spaces.all(|at| list_continues(&value[..at], &value[at..]));
                either(
                    is_list && !list_continues(value, rest),
                    Fit::Good,
                    Fit::Unusual,
                )
            }
            Syntax::RequestLine => {
                let protocol = value.splitn(3, |byte| *byte == b' ').nth(2);
                let is_protocol = |word: &[u8]| word.len() <= 8 && word.starts_with(b"HTTP/");
                let is_whole =
                    protocol.is_some_and(is_protocol) || matches!(value, b"-" | b"<BADREQ>");
                either(is_whole, Fit::Good, Fit::Unusual)
            }
            _ if self.is_quoted => quoted_fit(value, self.has_bare_quotes),
            Syntax::Enclosed => {
                let has_end = self.literal.first().is_some_and(|end| value.contains(end));
                either(has_end, Fit::Unusual, Fit::Good)
            }
            // A group of captured headers ends with its brace.
            _ if self.optional_start == Some(b'{') => {
                either(value.ends_with(b"}"), Fit::Good, Fit::TooShort)
            }
            _ => either(list_continues(value, rest), Fit::Unusual, Fit::Good),
        }
    }
}

fn only_value(span: Range<usize>, next: usize) -> Value {
    Value {
        span,
        fit: Fit::Good,
        next,
        resume: None,
    }
}

#[inline]
fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// Whether the space at the start of `rest` lies inside a list, of which `before` is the start.
fn list_continues(before: &[u8], rest: &[u8]) -> bool {
    let is_open = matches!(before, [.., b',' | b';'] | [.., b' ', b':'] | b"bytes");
    rest.starts_with(b" ") && (is_open || before.ends_with(b" bytes") || rest.starts_with(b" : "))
}

/// How well `value` fits between two quotes.
fn quoted_fit(value: &[u8], has_bare_quotes: bool) -> Fit {
    let is_escaped = |at: usize| {
        let backslashes = value[..at].iter().rev().take_while(|byte| **byte == b'\\');
        !backslashes.count().is_multiple_of(2)
    };
    let mut fit = match (is_escaped(value.len()), has_bare_quotes) {
        (false, _) => Fit::Good,
        (true, true) => Fit::Unusual,
        (true, false) => Fit::TooShort,
    };
    for quote in memchr::memchr_iter(b'"', value).filter(|at| !is_escaped(*at)) {
        // A further quoted field, or the next line after a cut one, is no part of the value.
        let opens_field = matches!(value[..quote], [.., b'"' | b']', b' ']);
        if !has_bare_quotes || opens_field {
            return Fit::Impossible;
        }
        fit = Fit::Unusual;
    }
    fit
}

/// The length of `2023-11-14T22:13:20` with the decimals and the zone that may follow.
fn iso_date_length(text: &[u8]) -> Option<usize> {
    let (start, mut rest) = text.split_at_checked(19)?;
    if start[4] != b'-' || start[13] != b':' {
        return None;
    }
    if let [b'.', decimals @ ..] = rest {
        rest = &decimals[decimals
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count()..];
    }
    let zone = match rest {
        [b'Z', ..] => 1,
        [b'+' | b'-', b'0'..=b'9', _, b':', _, _, ..] => 6,
        [b'+' | b'-', b'0'..=b'9', _, _, b'0'..=b'9', ..] => 5,
        _ => 0,
    };
    Some(text.len() - rest.len() + zone)
}
