//! Reading a file with the format strings of its detected layouts.

use super::roles::{Alternative, Doubt, Layout, Role};
use crate::trace::columns::{ColumnName, Columns, Field};
use crate::trace::formats::declared::{self, FormatParser, Origin};
use crate::trace::formats::parser::{LineParser, ParserNotes, Preview};
use crate::trace::formats::{prefix, words};
use crate::trace::record::{LineError, Record, excerpt};
use crate::{Error, Result};

/// Stops the reading at the first line. A probe returns this in place of an error, so that another
/// format that fits the file better can still be chosen.
pub(in crate::trace::formats) struct Refusal(pub Option<Error>);

impl LineParser for Refusal {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        words::skip_comment(line)?;
        Err(self.0.take().map_or(LineError::NotARecord, LineError::from))
    }
}

pub(in crate::trace::formats) struct LayoutParser {
    parser: FormatParser,
    /// The layout whose `constant_host` the parser reads, only to check that it stays the same.
    watched: Option<(Layout, usize)>,
    /// Whether the lines come through a relay, which may fold equal lines into one.
    has_prefix: bool,
    notes: ParserNotes,
}

impl LayoutParser {
    /// A parser that tries `main` and `others`, those with more words before the time first.
    pub fn new(main: Layout, mut others: Vec<Layout>, preview: &Preview) -> Result<Self> {
        let mut notes = ParserNotes::default();
        main.add_notes(&mut notes);
        others.sort_by_key(|layout| std::cmp::Reverse(layout.position(Field::Time)));
        let mut formats = Vec::new();
        let is_longer = |other: &&Layout| other.position(Field::Time) > main.position(Field::Time);
        let own_format = |layout: &Layout| layout.format(&layout.roles);
        formats.extend(others.iter().filter(is_longer).map(own_format));
        let watch = (main.constant_host).map(|position| Alternative::read(position, Role::HOST));
        let roles = main.roles_with(&Vec::from_iter(&watch));
        formats.extend(without_forwarded_address(&roles).map(|roles| main.format(&roles)));
        formats.push(main.format(&roles));
        formats.extend(
            others
                .iter()
                .filter(|other| !is_longer(other))
                .map(own_format),
        );
        formats.extend(with_usual_starts(&main.format(&roles)));

        // `--column` is meant for tables that are read beside this log.
        let mut settings = preview.settings.clone();
        settings.columns = Columns::default();
        let query = Role::QUERY.variable(main.dialect);
        let mut compile = |format: &String| {
            settings.columns.query = format.contains(query).then(|| ColumnName(query.into()));
            let preview = Preview {
                lines: preview.lines.clone(),
                settings: &settings,
                ..*preview
            };
            declared::compile(format, Origin::Detected, &preview)
        };
        let mut parser = compile(&formats[0])?;
        for format in &formats[1..] {
            parser = parser.or(compile(format)?);
        }
        let mut lines = preview.uncommented_lines();
        Ok(Self {
            parser,
            has_prefix: lines.any(|line| prefix::after_relay_prefix(line).is_some()),
            watched: main.constant_host.map(|position| (main, position)),
            notes,
        })
    }
}

/// The roles for a request that came past the proxy, and so has a dash for its forwarded address.
fn without_forwarded_address(roles: &[Role]) -> Option<Vec<Role>> {
    let start = match *roles {
        [Role::IRRELEVANT, Role::CLIENT | Role::CLIENT_LIST, ..] => [Role::CLIENT, Role::DASH],
        [
            Role::CLIENT | Role::CLIENT_LIST,
            Role::UNUSED,
            Role::DASH,
            ..,
        ] => [Role::DASH, Role::CLIENT],
        _ => return None,
    };
    Some([&start, &roles[2..]].concat())
}

/// For a format that starts as Common Log Format does, the formats for the starts that only later
/// lines may have: with or without a virtual host, with a list of addresses, and with an ident.
fn with_usual_starts(format: &str) -> Vec<String> {
    const CLIENT: &str = "$remote_addr - $remote_user ";
    let plain = format.strip_prefix("$host ").unwrap_or(format);
    let Some(rest) = plain.strip_prefix(CLIENT) else {
        return Vec::new();
    };
    let host = if rest.contains("$host") {
        "$_"
    } else {
        "$host"
    };
    let own_host = &format[..format.len() - plain.len()];
    vec![
        format!("$remote_addr, $_text - $remote_user {rest}"),
        format!("{host} $remote_addr, $_text - $remote_user {rest}"),
        format!("{host} {plain}"),
        plain.into(),
        format!("{own_host}$remote_addr $_ $remote_user {rest}"),
    ]
}

impl LineParser for LayoutParser {
    #[inline]
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        let folded = self.has_prefix.then(|| prefix::repeated_message(line));
        let (repeats, line) = folded.flatten().unwrap_or((1, line));
        let mut record = self.parser.parse(line.trim_ascii_start())?;
        record.repeats = record.repeats.saturating_mul(repeats);
        if let Some((layout, position)) = &self.watched {
            if record.host == layout.examples[*position] {
                record.host = b"";
            } else if !record.host.is_empty() && record.status == Some(200) {
                return Err(second_host_error(layout, *position, record.host).into());
            }
        }
        Ok(record)
    }

    fn expect_truncated_line(&mut self) {
        self.parser.expect_truncated_line();
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}

#[cold]
fn second_host_error(layout: &Layout, position: usize, host: &[u8]) -> Error {
    let (word, host) = (layout.describe(position), excerpt(host));
    layout.error(&[Doubt {
        cause: format!("{word} was the same in the first lines, but is `{host}` here"),
        alternatives: vec![
            Alternative::read(position, Role::HOST),
            Alternative::ignore(position),
        ],
    }])
}
