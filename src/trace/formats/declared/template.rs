//! A format string in the form that all dialects share: literal text and variables.

use crate::trace::dates::SECOND;

pub(super) const MILLISECOND: u64 = SECOND / 1_000;
pub(super) const MICROSECOND: u64 = SECOND / 1_000_000;
/// The date of Common Log Format.
pub(super) const COMMON_DATE: &str = "%d/%b/%Y:%H:%M:%S %z";

/// What the server logs in a variable. `sources.rs` says which field each meaning can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A time since 1970, in the variable's unit, which resolves parts of a second.
    PreciseEpoch,
    /// Whole seconds since 1970.
    Epoch,
    /// A date and time in one of the forms that need no pattern.
    Date,
    /// The whole or a part of a date and time, in the user's own `strftime` pattern.
    DatePart,
    /// The part of a second that another variable leaves out, in the variable's unit.
    Fraction,
    Client,
    ForwardedClient,
    Host,
    HostHeader,
    ServerName,
    /// The URL as the client sent it, with its query.
    Url,
    RequestLine,
    /// The URL after the server has rewritten it, or has perhaps removed its query.
    RewrittenUrl,
    PathAndQuery,
    Path,
    /// A `?` if the URL has a query, and otherwise nothing.
    QueryMark,
    Query,
    Method,
    Status,
    /// Apache's status before any internal redirection.
    OriginalStatus,
    BodyBytes,
    /// The bytes sent to the client, with the headers.
    ResponseBytes,
    ContentLength,
    UpstreamBytes,
    ContentType,
    UpstreamTime,
    TotalTime,
    FirstByteTime,
    CacheStatus,
    /// A cache status in a response header, which a cache further upstream may have set.
    CacheHeader,
    /// Squid's hierarchy code, which shows whether there was a fetch.
    Hierarchy,
    Peer,
    ContentRange,
    RangeHeader,
    FullSize,
    CacheControl,
    UpstreamCacheControl,
    /// A value that is known to say nothing about any field.
    Irrelevant,
    Unknown,
}

/// What a variable's values look like, which decides where they end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    /// A number with an optional sign and decimals, or `-`.
    Number,
    /// At most three digits, or `-`.
    Status,
    /// Text without blanks.
    Word,
    /// Text that seldom has blanks, such as a user's name.
    Name,
    /// Words that punctuation joins: `a, b`, `a : b`, `a; b`, and also `bytes 0-9/10`.
    List,
    RequestLine,
    Text,
    /// Text between marks that the server never writes inside a value.
    Enclosed,
    /// A word that a path follows directly.
    BeforePath,
    IsoDate,
    /// A date in this `strftime` pattern.
    Date(String),
}

#[derive(Clone, Debug)]
pub(super) struct Variable {
    /// The variable as the user wrote it.
    pub name: String,
    pub meaning: Meaning,
    pub syntax: Syntax,
    /// For times and durations, the nanoseconds in one unit. It is 0 if the unit is unknown.
    pub unit: u64,
    /// Whether spaces may fill the value up to a width.
    pub is_padded: bool,
    /// Whether the server may put quotes around the value that the format does not show.
    pub may_be_quoted: bool,
    /// The byte after which two hexadecimal digits stand for a byte, as `%` does in `%20`.
    pub hex_escape: Option<u8>,
    /// If this is set, the value starts with this byte, or is left out with the space after it.
    pub optional_start: Option<u8>,
    /// Whether a `-` at the end of the value stands for a missing query.
    pub ends_in_query: bool,
}

impl Variable {
    /// A variable that gets its name when it is added to a template.
    pub fn new(meaning: Meaning, syntax: Syntax) -> Self {
        Self {
            name: String::new(),
            meaning,
            syntax,
            unit: 0,
            is_padded: false,
            may_be_quoted: false,
            hex_escape: None,
            optional_start: None,
            ends_in_query: false,
        }
    }

    /// A time or a duration that is a number of `unit` nanoseconds.
    pub fn with_unit(meaning: Meaning, unit: u64) -> Self {
        Self {
            unit,
            ..Self::new(meaning, Syntax::Number)
        }
    }

    pub fn common_date() -> Self {
        Self::new(Meaning::Date, Syntax::Date(COMMON_DATE.into()))
    }

    /// A date in the user's `strftime` pattern, as the C locale writes it.
    pub fn date_part(pattern: &str) -> Self {
        let pattern = (pattern.replace("%c", "%a %b %e %H:%M:%S %Y"))
            .replace("%x", "%m/%d/%y")
            .replace("%X", "%H:%M:%S")
            .replace("%r", "%I:%M:%S %p");
        Self::new(Meaning::DatePart, Syntax::Date(pattern))
    }

    /// The variable for the request header `name`.
    pub fn request_header(name: &str) -> Self {
        use {Meaning as M, Syntax as S};
        let (meaning, syntax) = match &*name.to_ascii_lowercase().replace('_', "-") {
            "host" => (M::HostHeader, S::Word),
            "x-forwarded-for" | "x-real-ip" | "cf-connecting-ip" | "true-client-ip" => {
                (M::ForwardedClient, S::List)
            }
            "range" => (M::RangeHeader, S::List),
            "referer" | "referrer" | "origin" | "x-forwarded-proto" | "x-request-id" => {
                (M::Irrelevant, S::Name)
            }
            "accept" | "accept-encoding" | "accept-language" | "cache-control" | "content-type"
            | "content-length" | "connection" => (M::Irrelevant, S::List),
            "user-agent" | "cookie" | "if-modified-since" | "if-none-match" | "authorization" => {
                (M::Irrelevant, S::Text)
            }
            _ => (M::Unknown, S::Name),
        };
        Self::new(meaning, syntax)
    }

    /// The variable for the response header `name`.
    pub fn response_header(name: &str) -> Self {
        use {Meaning as M, Syntax as S};
        let (meaning, syntax) = match &*name.to_ascii_lowercase().replace('_', "-") {
            "content-type" => (M::ContentType, S::List),
            "content-length" => (M::ContentLength, S::Number),
            "content-range" => (M::ContentRange, S::List),
            "cache-control" => (M::CacheControl, S::List),
            "x-cache" | "x-cache-status" | "cache-status" | "cf-cache-status" => {
                (M::CacheHeader, S::Name)
            }
            "date" | "last-modified" | "set-cookie" | "server" => (M::Irrelevant, S::Text),
            "etag" | "location" | "content-encoding" | "connection" => (M::Irrelevant, S::Name),
            _ => (M::Unknown, S::Name),
        };
        Self::new(meaning, syntax)
    }
}

/// A variable, and the literal text between it and the next one.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub variable: Variable,
    pub literal: String,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Template {
    /// The literal text before the first variable.
    pub start: String,
    pub pieces: Vec<Piece>,
    /// Whether the server may write a quote inside a value without escaping it.
    pub has_bare_quotes: bool,
    /// Whether further words may follow the last piece.
    pub allows_rest: bool,
    /// Whether HAProxy writes this log, and so mixes its own messages with the requests.
    pub has_server_messages: bool,
    /// The codes that the dialect does not have.
    pub unknown_codes: Vec<String>,
    /// How many codes a letter follows directly, which suggests another dialect's longer code.
    pub doubtful_codes: usize,
    /// What the user should know about the way that the server writes this format.
    pub notices: Vec<String>,
}

impl Template {
    /// The name of the variable that stands for any text, in the dialects with `$` and with `%`.
    pub const ANY_TEXT: [&str; 2] = ["$_text", "%*"];

    pub fn last_literal(&mut self) -> &mut String {
        match self.pieces.last_mut() {
            Some(piece) => &mut piece.literal,
            None => &mut self.start,
        }
    }

    pub fn push_literal(&mut self, text: &str) {
        self.last_literal().push_str(text);
    }

    pub fn push(&mut self, name: &str, variable: Variable) {
        // The name of a time zone has several meanings and cannot be parsed, so it is passed over.
        if let Syntax::Date(pattern) = &variable.syntax
            && pattern.contains("%Z")
        {
            for (index, part) in pattern.split("%Z").enumerate() {
                if index > 0 {
                    self.push(name, Variable::new(Meaning::Irrelevant, Syntax::Word));
                }
                if !part.contains('%') {
                    self.push_literal(part);
                    continue;
                }
                self.push_literal(&part[..part.len() - part.trim_start().len()]);
                self.push(name, Variable::date_part(part.trim()));
                self.push_literal(&part[part.trim_end().len()..]);
            }
            return;
        }
        let name = name.to_owned();
        self.pieces.push(Piece {
            variable: Variable { name, ..variable },
            literal: String::new(),
        });
    }

    pub fn variables(&self) -> impl Iterator<Item = &Variable> + Clone {
        self.pieces.iter().map(|piece| &piece.variable)
    }

    /// The template of the first `count` variables, after which a line may hold anything.
    pub fn truncated(&self, count: usize) -> Self {
        let mut shorter = self.clone();
        if count < self.pieces.len() {
            shorter.pieces.truncate(count);
            let literal = shorter.last_literal();
            let end = literal.find([' ', '\t']);
            literal.truncate(end.unwrap_or(literal.len()));
            if end.is_none() {
                shorter.push("", Variable::new(Meaning::Irrelevant, Syntax::Text));
            }
        }
        shorter.allows_rest = true;
        shorter
    }
}
