//! The line parser of a compiled format.

use super::super::parser::{LineParser, ParserNotes, Preview};
use super::super::words::after_relay_prefix;
use super::decoder::Decoder;
use super::matcher::{Matcher, Mismatch, Spans};
use super::review::Review;
use super::sources::Sources;
use super::template::{Meaning, Template};
use crate::Result;
use crate::trace::columns::Field;
use crate::trace::record::{LineError, Record};

/// How many lines give the sample values, and show how well a format fits.
const SAMPLE_LINES: usize = 200;

/// Where a format string comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::trace::formats) enum Origin {
    /// The user or the server's manual states the format, so a line must match all of it.
    Declared,
    /// The format was inferred from the lines. Runs of blanks count as one, a request may hold
    /// bare quotes, and a line may be damaged after the fields that decide the counts.
    Detected,
}

/// One format, ready to run.
struct Layout {
    template: Template,
    /// The matchers to try in turn. Later ones match less of the line.
    matchers: Vec<Matcher>,
    decoder: Decoder,
    origin: Origin,
    /// Whether most lines begin with the prefix of syslog or another relay.
    has_prefix: bool,
    spans: Spans,
    /// The line with its blanks tidied, if only that matches. Otherwise it is empty.
    tidied: Vec<u8>,
}

pub(in crate::trace::formats) struct FormatParser {
    /// The formats to try in turn.
    layouts: Vec<Layout>,
    notes: ParserNotes,
}

impl FormatParser {
    pub(super) fn new(template: Template, origin: Origin, preview: &Preview) -> Result<Self> {
        let settings = preview.settings;
        let mut sources = Sources::choose(&template, settings)?;
        let decoder = Decoder::new(&template, &sources, settings)?;
        let other_times = decoder.time_positions().skip(1);
        sources.0.extend(other_times.map(|at| (Field::Time, at)));
        let count = template.pieces.len();
        let is_source = |position| sources.0.iter().any(|(_, at)| *at == position);
        let is_used: Vec<_> = (0..count).map(is_source).collect();
        let matcher =
            |template: &Template| Matcher::new(template, &is_used, origin == Origin::Detected);
        let mut matchers = vec![matcher(&template)];
        if origin == Origin::Detected {
            let lengths = [true, false].map(|all| needed_length(&template, &sources, all));
            matchers.push(matcher(&template.truncated(lengths[0])));
            matchers.extend(
                (lengths[1] < lengths[0]).then(|| matcher(&template.truncated(lengths[1]))),
            );
        }
        let mut layout = Layout {
            template,
            matchers,
            decoder,
            origin,
            has_prefix: false,
            spans: vec![0..0; count + 1],
            tidied: Vec::new(),
        };
        let samples = layout.take_samples(preview);
        let review = Review {
            template: &layout.template,
            sources: &sources,
            samples,
            settings,
        };
        let mut notes = ParserNotes::default();
        review.add_account(&mut notes);
        match origin {
            Origin::Declared => review.add_notices(&mut notes),
            // Only the samples needed the variables after the last one that is used.
            Origin::Detected => _ = layout.matchers.remove(0),
        }
        let layouts = vec![layout];
        Ok(Self { layouts, notes })
    }

    pub fn notes_mut(&mut self) -> &mut ParserNotes {
        &mut self.notes
    }

    /// This parser, with the formats of `other` for the lines that it does not match.
    pub fn or(mut self, other: Self) -> Self {
        self.layouts.extend(other.layouts);
        self
    }

    /// The position of the first layout that matches a line which none matches directly.
    #[cold]
    fn search_layouts(&mut self, line: &[u8]) -> Result<usize, LineError> {
        let mut furthest: Option<(usize, Mismatch)> = None;
        for (index, layout) in self.layouts.iter_mut().enumerate() {
            let Err(mismatch) = layout.find_values(line) else {
                return Ok(index);
            };
            if furthest.is_none_or(|(_, other)| mismatch.progress() > other.progress()) {
                furthest = Some((index, mismatch));
            }
        }
        let (index, mismatch) = furthest.expect("a parser has at least one layout");
        Err(self.layouts[index].line_error(mismatch, line))
    }

    /// The share of the first lines that match, apart from the server's own messages.
    pub fn share_matched(&mut self, preview: &Preview) -> f64 {
        let (mut tried, mut matched) = (0, 0);
        for line in preview.uncommented_lines().take(SAMPLE_LINES) {
            let is_match = self
                .layouts
                .iter_mut()
                .any(|layout| layout.find_values(line).is_ok());
            matched += usize::from(is_match);
            tried += usize::from(is_match || !self.layouts[0].is_server_message(line));
        }
        matched as f64 / tried.max(1) as f64
    }
}

/// The number of variables up to the last that gives a field: any field if `all` is set, and
/// otherwise a field that decides the counts.
fn needed_length(template: &Template, sources: &Sources, all: bool) -> usize {
    let is_optional =
        |field: Field| field.is_extra() || matches!(field, Field::ContentType | Field::Retrieval);
    let needed = sources
        .0
        .iter()
        .filter(|(field, _)| all || !is_optional(*field));
    // Only the hierarchy code shows where a URL with spaces ends in Squid's log.
    let hierarchy = template
        .variables()
        .position(|known| known.meaning == Meaning::Hierarchy);
    needed
        .map(|(_, at)| *at)
        .chain(hierarchy)
        .max()
        .unwrap_or(0)
        + 1
}

impl LineParser for FormatParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        if line.starts_with(b"#") && !self.layouts[0].template.start.starts_with('#') {
            return Err(LineError::NotARecord);
        }
        let mut layouts = self.layouts.iter_mut();
        let index = match layouts.position(|layout| layout.match_directly(line)) {
            Some(index) => index,
            None => self.search_layouts(line)?,
        };
        let layout = &mut self.layouts[index];
        let line = if layout.tidied.is_empty() {
            line
        } else {
            &layout.tidied
        };
        layout.decoder.decode(line, &layout.spans)
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}

impl Layout {
    /// Finds out whether the lines have a prefix, and returns the first values of each variable.
    fn take_samples<'a>(&mut self, preview: &Preview<'a>) -> Vec<Vec<&'a [u8]>> {
        let lines = preview.uncommented_lines().take(SAMPLE_LINES);
        let mut matches_after_prefix = |line: &&[u8]| {
            let mut matchers = self.matchers.iter_mut();
            prefix_length(line).is_some_and(|offset| {
                matchers.any(|matcher| matcher.search(line, offset, &mut self.spans).is_ok())
            })
        };
        let with_prefix = lines
            .clone()
            .filter(|line| matches_after_prefix(line))
            .count();
        let requests = lines.clone().filter(|line| !self.is_server_message(line));
        self.has_prefix = with_prefix * 2 > requests.count();
        let mut samples = vec![Vec::new(); self.template.pieces.len()];
        for line in lines {
            if self.find_values(line).is_ok() && self.tidied.is_empty() {
                for (values, span) in samples.iter_mut().zip(&self.spans) {
                    values.push(&line[span.clone()]);
                }
            }
        }
        samples
    }

    /// Fills `spans` and returns true if the line matches without a search.
    #[inline]
    fn match_directly(&mut self, line: &[u8]) -> bool {
        self.tidied.clear();
        let offset = self.has_prefix.then(|| prefix_length(line)).flatten();
        self.matchers[0].match_directly(line, offset.unwrap_or(0), &mut self.spans)
    }

    /// Fills `spans`, which refer to `tidied` unless that is empty.
    fn find_values(&mut self, line: &[u8]) -> Result<(), Mismatch> {
        if self.match_directly(line) {
            return Ok(());
        }
        let Err(mismatch) = self.search(line) else {
            return Ok(());
        };
        let mut tidied = std::mem::take(&mut self.tidied);
        match self.origin {
            Origin::Declared => tidied.extend_from_slice(line.trim_ascii()),
            Origin::Detected => collapse_blanks(line.trim_ascii(), &mut tidied),
        }
        let is_ambiguous = matches!(mismatch, Mismatch::Ambiguous { .. });
        let matches = !is_ambiguous && tidied != line && self.search(&tidied).is_ok();
        self.tidied = tidied;
        if matches { Ok(()) } else { Err(mismatch) }
    }

    /// Tries every matcher on the line, with and without a relay's prefix.
    #[cold]
    fn search(&mut self, line: &[u8]) -> Result<(), Mismatch> {
        let prefix = prefix_length(line);
        let mut failure = Mismatch::Start;
        for matcher in &mut self.matchers {
            let spans = &mut self.spans;
            spans[matcher.value_count()..].fill(0..0);
            // An unusual value could swallow a prefix, so the search starts after any prefix.
            let mut offsets = prefix.into_iter().chain([0]);
            if offsets
                .clone()
                .any(|offset| matcher.match_directly(line, offset, spans))
            {
                return Ok(());
            }
            let is_found = offsets.any(|offset| match matcher.search(line, offset, spans) {
                Ok(()) => true,
                Err(mismatch) => {
                    if offset > 0 || prefix.is_none() || mismatch.progress() > failure.progress() {
                        failure = mismatch;
                    }
                    false
                }
            });
            if is_found {
                return Ok(());
            }
        }
        Err(failure)
    }

    /// Whether the line is one of the messages that HAProxy logs among the requests.
    fn is_server_message(&self, line: &[u8]) -> bool {
        const STARTS: [&str; 10] = [
            "Proxy ",
            "Server ",
            "Backup Server ",
            "backend ",
            "Health check ",
            "Stopping ",
            "Pausing ",
            "[NOTICE]",
            "[WARNING]",
            "[ALERT]",
        ];
        // The line for a garbled request lacks the captured headers.
        const PARTS: [&[u8]; 2] = [b": SSL handshake failure", b"<BADREQ>"];
        let has_start = |text: &[u8]| {
            STARTS
                .iter()
                .any(|start| text.starts_with(start.as_bytes()))
        };
        self.template.has_server_messages
            && (has_start(line)
                || after_relay_prefix(line).is_some_and(has_start)
                || PARTS
                    .iter()
                    .any(|part| memchr::memmem::find(line, part).is_some()))
    }

    #[cold]
    fn line_error(&self, mismatch: Mismatch, line: &[u8]) -> LineError {
        match self.is_server_message(line) {
            true => LineError::NotARequest,
            false => LineError::Diverges(mismatch.describe(&self.template, line).into()),
        }
    }
}

fn prefix_length(line: &[u8]) -> Option<usize> {
    after_relay_prefix(line).map(|rest| line.len() - rest.len())
}

/// Copies `line` to `tidied`, with one space for each run of blanks outside quotes.
fn collapse_blanks(line: &[u8], tidied: &mut Vec<u8>) {
    let mut is_in_quotes = false;
    for &byte in line {
        is_in_quotes ^= byte == b'"';
        if is_in_quotes || !matches!(byte, b' ' | b'\t') {
            tidied.push(byte);
        } else if tidied.last() != Some(&b' ') {
            tidied.push(b' ');
        }
    }
}
