//! The interface of a text format: what it is shown of a file, and the parser that it returns.

use crate::trace::account::FieldAccount;
use crate::trace::columns::Field;
use crate::trace::files::{InputFile, Stream};
use crate::trace::record::{LineError, Record};
use crate::trace::settings::Settings;

const MAX_PREVIEW_LINES: usize = 2_000;

/// A parser of one text format, set up for one file.
pub(super) trait LineParser {
    /// Parses `line`, which is not blank and has no line end.
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError>;

    /// Called before the last line if that has no line end, which means that it may be truncated.
    fn expect_truncated_line(&mut self) {}

    /// What the user should be told about how the file was understood.
    fn notes(&self) -> Option<&ParserNotes> {
        None
    }
}

/// What a parser has assumed about a file.
#[derive(Default)]
pub(super) struct ParserNotes {
    pub notices: Vec<String>,
    /// The column that each field is read from.
    pub columns: Vec<(Field, String)>,
    pub account: FieldAccount,
}

/// A format's offer to read a file.
pub(super) struct Candidate {
    /// How well the preview fits the format, from 0 to 1.
    pub score: f64,
    pub parser: Box<dyn LineParser>,
}

impl Candidate {
    pub fn new(score: f64, parser: impl LineParser + 'static) -> Self {
        let parser = Box::new(parser);
        Self { score, parser }
    }
}

/// The first lines of a file, from which its format and its columns are detected.
pub(super) struct Preview<'a> {
    /// The lines that are not blank.
    pub lines: Vec<&'a [u8]>,
    /// The byte that ends a line in this file.
    pub line_end: u8,
    /// Whether `lines` are all the lines of the file.
    pub is_whole_file: bool,
    pub file: &'a InputFile,
    pub settings: &'a Settings,
}

impl<'a> Preview<'a> {
    pub fn new(file: &'a InputFile, stream: &'a Stream, settings: &'a Settings) -> Self {
        let mut head = stream.buffered();
        // Spreadsheets on the Mac used to end lines with a carriage return alone.
        let count = |byte| memchr::memchr_iter(byte, head).count();
        let ends_in_returns = count(b'\r') > 2 * count(b'\n') + 1 || count(b'\n') == 0;
        let line_end = if ends_in_returns { b'\r' } else { b'\n' };
        if !stream.has_ended() {
            // The last buffered line is incomplete.
            head = &head[..memchr::memrchr(line_end, head).unwrap_or(head.len())];
        }
        let lines: Vec<_> = (head.split(|byte| *byte == line_end).map(trim_line))
            .filter(|line| !is_blank(line))
            .take(MAX_PREVIEW_LINES)
            .collect();
        Self {
            is_whole_file: stream.has_ended() && lines.len() < MAX_PREVIEW_LINES,
            lines,
            line_end: if head.contains(&line_end) {
                line_end
            } else {
                b'\n'
            },
            file,
            settings,
        }
    }

    /// The lines that do not start with `#`.
    pub fn uncommented_lines(&self) -> impl Iterator<Item = &'a [u8]> + Clone {
        let lines = self.lines.iter().copied();
        lines.filter(|line| !line.starts_with(b"#"))
    }

    /// Whether this file is the whole trace, so that no other file can have other hosts.
    pub fn is_only_file(&self) -> bool {
        !self.file.is_discovered && self.settings.path.len() == 1
    }

    /// Whether the file is text: at least half of its first lines have few control characters.
    pub fn is_text(&self) -> bool {
        let is_control = |byte: &&u8| matches!(byte, 0..=8 | 14..=26 | 28..=31);
        let is_binary = |line: &&&[u8]| line.iter().filter(is_control).count() * 25 > line.len();
        let lines = self.lines.iter().take(100);
        lines.clone().filter(is_binary).count() * 2 <= lines.count()
    }

    /// The share of the lines that `parser` accepts.
    pub fn share_parsed_by(&self, mut parser: impl LineParser) -> f64 {
        /// If this many lines pass before any fails, the others are not tried.
        const CONVINCING_RUN: usize = 10;
        let (mut tried, mut passed) = (0, 0);
        for line in self.uncommented_lines() {
            tried += 1;
            passed += usize::from(parser.parse(line).is_ok());
            if passed == CONVINCING_RUN && tried == passed {
                break;
            }
        }
        passed as f64 / tried.max(1) as f64
    }
}

/// Removes the bytes that can surround a line without being part of it: a byte-order mark where
/// files were concatenated, the carriage return and Ctrl-Z of Windows, and the zeros of a crash.
#[inline]
pub(super) fn trim_line(mut line: &[u8]) -> &[u8] {
    while let [0 | b'\n', rest @ ..] | [0xef, 0xbb, 0xbf, rest @ ..] = line {
        line = rest;
    }
    while let [rest @ .., b'\r' | 0 | 0x1a] = line {
        line = rest;
    }
    line
}

#[inline]
pub(super) fn is_blank(line: &[u8]) -> bool {
    line.iter().all(u8::is_ascii_whitespace)
}
