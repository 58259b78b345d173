//! A layout: the role of each word of a line, which can be written as a format string.

use super::sample::{Column, Sample};
use super::split::Enclosure;
use crate::Error;
use crate::trace::columns::Field;
use crate::trace::formats::parser::ParserNotes;
use crate::trace::formats::shapes::Shape;
use crate::trace::record::excerpt;

/// What a word holds, with the variables that say so in nginx's and in Squid's format strings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Role {
    nginx: &'static str,
    squid: &'static str,
    pub fields: &'static [Field],
}

#[rustfmt::skip]
impl Role {
    pub const UNUSED: Self = Self::new("", "", &[]);
    pub const IRRELEVANT: Self = Self::new("$_", "%_", &[]);
    /// The ident of Common Log Format, where it is a dash in every line.
    pub const DASH: Self = Self::new("-", "-", &[]);
    const LIST: Self = Self::new("$upstream_addr", "%*", &[]);
    pub const USER: Self = Self::new("$remote_user", "%[un", &[]);
    pub const CLIENT: Self = Self::new("$remote_addr", "%>a", &[Field::Client]);
    pub const CLIENT_LIST: Self = Self::new("$http_x_forwarded_for", "%>a", &[Field::Client]);
    pub const DATE: Self = Self::new("$time_local", "%tl", &[Field::Time]);
    pub const ISO_DATE: Self = Self::new("$time_iso8601", "%tl", &[Field::Time]);
    pub const SECONDS: Self = Self::new("$msec", "%ts.%03tu", &[Field::Time]);
    pub const REQUEST: Self = Self::new("$request", "%rm %ru %_", &[Field::Method, Field::Object]);
    pub const METHOD: Self = Self::new("$request_method", "%rm", &[Field::Method]);
    pub const URL: Self = Self::new("$request_uri", "%ru", &[Field::Object]);
    pub const HOST: Self = Self::new("$host", "%{Host}>h", &[Field::Host]);
    pub const QUERY: Self = Self::new("$args", "%{Query}>h", &[Field::Query]);
    pub const STATUS: Self = Self::new("$status", "%>Hs", &[Field::Status]);
    pub const SIZE: Self = Self::new("$body_bytes_sent", "%<st", &[Field::Size]);
    pub const COUNT: Self = Self::new("$count", "%{Count}>h", &[Field::Count]);
    pub const CACHE_STATUS: Self = Self::new("$upstream_cache_status", "%Ss", &[Field::CacheStatus]);
    pub const CONTENT_RANGE: Self = Self::new("$sent_http_content_range", "%{Content-Range}<h", &[Field::Range]);
    pub const RANGE: Self = Self::new("$http_range", "%{Range}>h", &[Field::Range]);
    pub const CACHE_CONTROL: Self = Self::new("$sent_http_cache_control", "%{Cache-Control}<h", &[Field::CacheControl]);
    pub const ELAPSED: Self = Self::new("$_", "%6tr", &[Field::Retrieval]);
    pub const RESULT: Self = Self::new("$_", "%Ss/%03>Hs", &[Field::CacheStatus, Field::Status]);
    pub const HIERARCHY: Self = Self::new("$_", "%Sh/%<a", &[]);
    pub const CONTENT_TYPE: Self = Self::new("$_", "%mt", &[Field::ContentType]);

    const fn new(nginx: &'static str, squid: &'static str, fields: &'static [Field]) -> Self {
        Self { nginx, squid, fields }
    }

    pub fn variable(self, dialect: Dialect) -> &'static str {
        match dialect {
            Dialect::Nginx => self.nginx,
            Dialect::Squid => self.squid,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Nginx,
    Squid,
}

/// A reading of some words that differs from the layout's own.
#[derive(Clone)]
pub(super) struct Alternative {
    /// What the reading does, to follow "to": `ignore word 3`.
    pub action: String,
    pub roles: Vec<(usize, Role)>,
}

impl Alternative {
    pub fn ignore(position: usize) -> Self {
        Self {
            action: format!("ignore word {}", position + 1),
            roles: vec![(position, Role::UNUSED)],
        }
    }

    /// Reads the word at `position` in `role`, in place of any word that has that role now.
    pub fn read(position: usize, role: Role) -> Self {
        let field = role.fields.last().map_or("", |field| field.name());
        Self {
            action: format!("read word {} as the {field}", position + 1),
            roles: vec![(position, role)],
        }
    }
}

/// Something that the lines alone do not settle.
pub(super) struct Doubt {
    pub cause: String,
    /// The possible readings, the likeliest first.
    pub alternatives: Vec<Alternative>,
}

/// The text of a format string around a word's variable.
struct Frame {
    separator: &'static str,
    label: String,
    enclosure: Enclosure,
    /// Whether the word may be a list with spaces, as those about nginx's upstream servers are.
    may_be_list: bool,
    /// The number of spaces in a date that has no quotes or brackets.
    date_spaces: usize,
}

impl Frame {
    fn new(column: &Column) -> Self {
        let word = column.example;
        let spaces = word.value.iter().filter(|byte| **byte == b' ').count();
        let is_date = column.shape == Shape::Date;
        Self {
            separator: match word.separator {
                b"" => "",
                b"\t" => "\\t",
                _ => " ",
            },
            label: String::from_utf8_lossy(word.label).into(),
            enclosure: word.enclosure,
            may_be_list: !column.is_enclosed()
                && !is_date
                && column.present().any(|value| value.contains(&b' ')),
            date_spaces: if is_date && !column.is_enclosed() {
                spaces
            } else {
                0
            },
        }
    }

    /// The text of a format string for this word in `role`.
    fn write(&self, role: Role, dialect: Dialect) -> String {
        let variable = match role {
            Role::UNUSED | Role::IRRELEVANT if self.may_be_list => {
                Role::LIST.variable(dialect).into()
            }
            Role::UNUSED | Role::IRRELEVANT => {
                vec![Role::IRRELEVANT.variable(dialect); self.date_spaces + 1].join(" ")
            }
            _ => role.variable(dialect).into(),
        };
        let Self {
            separator, label, ..
        } = self;
        match self.enclosure {
            // What seemed to be a label is the start of the query.
            Enclosure::None if role == Role::QUERY => format!("{separator}{variable}"),
            Enclosure::None => format!("{separator}{label}{variable}"),
            Enclosure::Quotes => format!("{separator}{label}\"{variable}\""),
            Enclosure::Brackets => format!("{separator}{label}[{variable}]"),
        }
    }
}

pub(in crate::trace::formats) struct Layout {
    pub(super) dialect: Dialect,
    pub(super) roles: Vec<Role>,
    frames: Vec<Frame>,
    pub(super) examples: Vec<Vec<u8>>,
    /// The doubts that could change the counts so much that the reading must stop.
    pub(super) doubts: Vec<Doubt>,
    /// The doubts that only deserve a notice, since the layout is the likely reading.
    pub(super) minor_doubts: Vec<Doubt>,
    /// A word that looks like a host, and is unused because it is the same in all previewed lines.
    pub(super) constant_host: Option<usize>,
    /// Whether a bracketed time, a quoted request and the status follow each other directly, as in
    /// Common Log Format.
    pub is_common: bool,
}

impl Layout {
    /// A layout in which every word is unused.
    pub(super) fn new(sample: &Sample, dialect: Dialect) -> Self {
        let examples = sample.columns.iter().map(|column| column.example);
        Self {
            dialect,
            roles: vec![Role::UNUSED; sample.columns.len()],
            frames: sample.columns.iter().map(Frame::new).collect(),
            examples: examples.map(|word| word.value.to_owned()).collect(),
            doubts: Vec::new(),
            minor_doubts: Vec::new(),
            constant_host: None,
            is_common: false,
        }
    }

    /// The position of the word that `field` is read from.
    pub(super) fn position(&self, field: Field) -> Option<usize> {
        (self.roles.iter()).position(|role| role.fields.contains(&field))
    }

    /// Names a word with its example: ``word 3 (`a.example`)``.
    pub(super) fn describe(&self, position: usize) -> String {
        let example = excerpt(&self.examples[position]);
        format!("word {} (`{example}`)", position + 1)
    }

    pub(super) fn stop(&mut self, cause: String, alternatives: Vec<Alternative>) {
        self.doubts.push(Doubt {
            cause,
            alternatives,
        });
    }

    /// Notes a minor doubt. Its `cause` names no value, so that many files share one notice.
    pub(super) fn warn(&mut self, cause: String, alternative: Alternative) {
        self.minor_doubts.push(Doubt {
            cause,
            alternatives: vec![alternative],
        });
    }

    /// The roles after each of `alternatives` has been applied in turn.
    pub(super) fn roles_with(&self, alternatives: &[&Alternative]) -> Vec<Role> {
        let mut roles = self.roles.clone();
        for &(position, new) in alternatives.iter().flat_map(|other| &other.roles) {
            for old in &mut roles {
                if old.fields.iter().all(|field| new.fields.contains(field))
                    && !old.fields.is_empty()
                {
                    *old = Role::UNUSED;
                }
            }
            roles[position] = new;
        }
        roles
    }

    /// The format string for lines whose words have these `roles`. It skips all after the last
    /// word that is read, so that a truncated or oddly quoted user agent does no harm.
    pub(super) fn format(&self, roles: &[Role]) -> String {
        let last = roles.iter().rposition(|role| !role.fields.is_empty());
        let words = roles
            .iter()
            .zip(&self.frames)
            .take(last.map_or(0, |at| at + 1));
        let format: String = words
            .map(|(role, frame)| frame.write(*role, self.dialect))
            .collect();
        match self.dialect {
            Dialect::Nginx => format + " $_text",
            Dialect::Squid => format + " %*",
        }
    }

    /// The options that read the file with these `alternatives`, ready to paste into a shell.
    fn options(&self, alternatives: &[&Alternative]) -> String {
        let roles = self.roles_with(alternatives);
        let mut options = format!("--log-format '{}'", self.format(&roles));
        // A format's own rules never choose these two beside a whole URL.
        for role in [Role::QUERY, Role::COUNT] {
            if roles.contains(&role) {
                let (field, variable) = (role.fields[0], role.variable(self.dialect));
                options += &format!(" --column '{field}={variable}'");
            }
        }
        options
    }

    /// The error that names `doubts`. It offers the likeliest reading of all of them, and then each
    /// other reading of one of them or of a minor doubt.
    pub(super) fn error(&self, doubts: &[Doubt]) -> Error {
        let likeliest: Vec<_> = doubts.iter().map(|doubt| &doubt.alternatives[0]).collect();
        let mut choices = vec![likeliest.clone()];
        for (index, doubt) in doubts.iter().enumerate() {
            for alternative in &doubt.alternatives[1..] {
                let mut choice = likeliest.clone();
                choice[index] = alternative;
                choices.push(choice);
            }
        }
        for doubt in &self.minor_doubts {
            choices.push([&likeliest[..], &[&doubt.alternatives[0]]].concat());
        }
        let mut remedy =
            "give --log-format the format from the server's configuration, or one of these"
                .to_owned();
        for choice in choices {
            let actions: Vec<_> = choice.iter().map(|other| other.action.as_str()).collect();
            let (actions, options) = (actions.join(" and "), self.options(&choice));
            remedy += &format!("\n  to {actions}:\n    {options}");
        }
        let causes: Vec<_> = doubts.iter().map(|doubt| doubt.cause.as_str()).collect();
        Error::input(causes.join("; ")).remedy(remedy)
    }

    /// The error for the doubts that stop the reading, if there are any.
    pub fn refusal(&self) -> Option<Error> {
        (!self.doubts.is_empty()).then(|| self.error(&self.doubts))
    }

    pub fn has_host(&self) -> bool {
        self.position(Field::Host).is_some()
    }

    /// Whether a word is read that Squid's native format does not have.
    pub fn extends_squid_format(&self) -> bool {
        let extras = [Field::Host, Field::Query, Field::Range, Field::CacheControl];
        extras.iter().any(|field| self.position(*field).is_some())
    }

    /// Adds the account of the words, and a notice for each minor doubt, to `notes`.
    pub fn add_notes(&self, notes: &mut ParserNotes) {
        for (position, (role, example)) in self.roles.iter().zip(&self.examples).enumerate() {
            let name = format!("word {}", position + 1);
            match *role {
                Role::UNUSED => notes.account.unused(&name, example),
                Role { fields: [], .. } => notes.account.irrelevant(&name, example),
                Role { fields, .. } => notes.account.used(&name, fields, example),
            }
        }
        for doubt in &self.minor_doubts {
            let (cause, other) = (&doubt.cause, &doubt.alternatives[0]);
            let (action, options) = (&other.action, self.options(&[other]));
            (notes.notices).push(format!("{cause}; to {action}, give {options}"));
        }
        if let Some(position) = self.position(Field::Host) {
            let name = match self.position(Field::Client) == Some(position + 1) {
                true => "the word before the client".into(),
                false => format!("word {}", position + 1),
            };
            notes.columns.push((Field::Host, name));
        }
    }
}
