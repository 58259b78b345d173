//! What the text formats share: splitting into lines, and counting what each line came to.

use std::io::BufRead;

use crate::base::text::grouped;
use crate::trace::Settings;
use crate::trace::clean::{Gatherer, Reason};
use crate::trace::input::{Origin, Stream};
use crate::trace::limits::LONGEST_LINE;
use crate::trace::record::{Fault, Record};
use crate::{Error, Result};

pub(super) const SAMPLED_LINES: usize = 2_000;
/// A quoted field that goes on for more lines than this is a stray quote.
const MAX_JOINED: u64 = 100;

/// A text format, set up for one file.
pub(super) trait Parser {
    /// `line` is not blank, and has no line end.
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, Fault>;

    /// Hears that the next line is the last and has no line end, so it may be cut.
    fn expect_cut(&mut self) {}

    fn remarks(&self) -> Option<&Remarks> {
        None
    }
}

/// What a parser made of a file.
#[derive(Default)]
pub(super) struct Remarks {
    pub notices: Vec<String>,
    /// Each field and its column.
    pub columns: Vec<(&'static str, String)>,
}

/// A parser, and how well the sample fits it, from 0 to 1.
pub(super) type Fit = Option<(f64, Box<dyn Parser>)>;

/// Sets a format up for a file. An error means that the file is in this format, and unusable.
pub(super) type Opener = fn(&Sample) -> Result<Fit>;

/// The first lines of a file that are not blank.
pub(super) struct Sample<'a> {
    pub lines: Vec<&'a [u8]>,
    pub line_end: u8,
    pub origin: &'a Origin,
    pub settings: &'a Settings,
}

impl<'a> Sample<'a> {
    pub fn of(origin: &'a Origin, stream: &'a Stream, settings: &'a Settings) -> Self {
        let mut head = stream.buffered();
        // Spreadsheets on the Mac long ended lines with a carriage return alone.
        let count = |byte| memchr::memchr_iter(byte, head).count();
        let line_end = if count(b'\r') > 2 * count(b'\n') + 1 || count(b'\n') == 0 {
            b'\r'
        } else {
            b'\n'
        };
        if !stream.ended() {
            head = &head[..memchr::memrchr(line_end, head).unwrap_or(head.len())];
        }
        let lines = head.split(|byte| *byte == line_end).map(tidy);
        let lines = lines.filter(|line| !is_blank(line)).take(SAMPLED_LINES);
        Self {
            lines: lines.collect(),
            line_end: if head.contains(&line_end) {
                line_end
            } else {
                b'\n'
            },
            origin,
            settings,
        }
    }

    /// The lines that are no comments.
    pub fn records(&self) -> impl Iterator<Item = &'a [u8]> + Clone {
        let lines = self.lines.iter().copied();
        lines.filter(|line| !line.starts_with(b"#"))
    }

    pub fn is_text(&self) -> bool {
        let is_control = |byte: &&u8| matches!(byte, 0..=8 | 14..=26 | 28..=31);
        let is_binary = |line: &&&[u8]| line.iter().filter(is_control).count() * 25 > line.len();
        let lines = self.lines.iter().take(100);
        lines.clone().filter(is_binary).count() * 2 <= lines.count()
    }

    /// Tries a parser that keeps nothing from line to line that a second reading would mind.
    pub fn fit(&self, mut parser: impl Parser + 'static) -> Fit {
        const CONVINCING: usize = 10;
        let (mut tried, mut passed) = (0, 0);
        for line in self.records() {
            tried += 1;
            passed += usize::from(parser.parse(line).is_ok());
            if passed == CONVINCING && tried == passed {
                break;
            }
        }
        Some((passed as f64 / tried.max(1) as f64, Box::new(parser)))
    }
}

/// Without what files joined end to end, Windows and crashes leave around a line.
#[inline]
fn tidy(mut line: &[u8]) -> &[u8] {
    while let [0 | b'\n', rest @ ..] | [0xef, 0xbb, 0xbf, rest @ ..] = line {
        line = rest;
    }
    while let [rest @ .., b'\r' | 0 | 0x1a] = line {
        line = rest;
    }
    line
}

#[inline]
fn is_blank(line: &[u8]) -> bool {
    line.iter().all(u8::is_ascii_whitespace)
}

/// Buffers until a whole line is there, or one that is too long.
pub(super) fn buffer_first_line(origin: &Origin, stream: &mut Stream) -> Result<()> {
    let is_open = |head: &[u8]| memchr::memchr2(b'\n', b'\r', head).is_none();
    while !stream.ended() && stream.buffered().len() <= LONGEST_LINE && is_open(stream.buffered()) {
        stream.extend().map_err(|error| origin.damaged(error))?;
    }
    Ok(())
}

/// Hands every line of `stream` to `parser`, and every record to `gatherer`.
pub(super) fn read(
    origin: &Origin,
    stream: &mut Stream,
    line_end: u8,
    parser: &mut dyn Parser,
    gatherer: &mut Gatherer,
) -> Result<()> {
    let head = crc32fast::hash(stream.buffered());
    gatherer.file(origin, head, |gatherer| {
        let mut reader = Reader {
            file: &origin.name,
            parser,
            gatherer,
            number: 0,
            open: Vec::new(),
            opened_at: 0,
        };
        loop {
            let (text, mut start) = (stream.buffered(), 0);
            for end in memchr::memchr_iter(line_end, text) {
                reader.line(&text[start..end])?;
                start = end + 1;
            }
            let rest = &text[start..];
            if stream.ended() || rest.len() > LONGEST_LINE {
                return reader.last_line(rest);
            }
            stream.consume(start);
            stream.extend().map_err(|error| origin.damaged(error))?;
        }
    })?;
    if let Some(remarks) = parser.remarks() {
        for notice in &remarks.notices {
            gatherer.account.remark(&origin.name, notice);
        }
        for (field, column) in &remarks.columns {
            gatherer.account.column(field, column);
        }
    }
    Ok(())
}

struct Reader<'a, 'b> {
    file: &'a str,
    parser: &'a mut dyn Parser,
    gatherer: &'a mut Gatherer<'b>,
    number: u64,
    /// The lines of a record whose quoted field is still open.
    open: Vec<u8>,
    opened_at: u64,
}

impl Reader<'_, '_> {
    #[inline]
    fn line(&mut self, line: &[u8]) -> Result<()> {
        self.number += 1;
        let line = tidy(line);
        if line.len() > LONGEST_LINE {
            let cause = format!(
                "a line is longer than {} bytes",
                grouped(LONGEST_LINE as u64)
            );
            return Err(Error::input(cause)
                .at(format!("{}:{}", self.file, self.number))
                .remedy("check that this is a log with one record a line"));
        }
        if (!self.open.is_empty() && self.join(line)?) || is_blank(line) {
            return Ok(());
        }
        match self.take(line) {
            Ok(()) => Ok(()),
            Err(fault) => self.fault(fault, line),
        }
    }

    /// What follows the last line end.
    fn last_line(&mut self, line: &[u8]) -> Result<()> {
        self.parser.expect_cut();
        self.line(line)?;
        self.give_up();
        let line = tidy(line);
        let ends_it = |record: Record| {
            line.ends_with(record.object) || line.ends_with(record.size.to_string().as_bytes())
        };
        if !is_blank(line) && self.parser.parse(line).is_ok_and(ends_it) {
            let text =
                "the last line has no line end, and is taken as whole; if it was cut, remove it";
            self.gatherer.account.remark(self.file, text);
        }
        Ok(())
    }

    #[inline]
    fn take(&mut self, line: &[u8]) -> Result<(), Fault> {
        self.gatherer.record(&self.parser.parse(line)?)
    }

    /// Says whether `line` goes on from the open record. A line that is a record in itself, with
    /// its quotes in pairs, does not: a stray quote must not swallow the records after it.
    #[cold]
    fn join(&mut self, line: &[u8]) -> Result<bool> {
        let too_long = self.open.len() + line.len() > LONGEST_LINE;
        let closes = !memchr::memchr_iter(b'"', line).count().is_multiple_of(2);
        if too_long
            || self.number - self.opened_at > MAX_JOINED
            || (!closes && !is_blank(line) && self.parser.parse(line).is_ok())
        {
            self.give_up();
            return Ok(false);
        }
        let joined = [&self.open[..], line].join(&b'\n');
        match self.take(&joined) {
            Ok(()) => self.open.clear(),
            Err(Fault::Unfinished) => self.open = joined,
            Err(_) => {
                self.give_up();
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Counts each line of the open record as malformed.
    fn give_up(&mut self) {
        let lines = (self.opened_at..).zip(self.open.split(|byte| *byte == b'\n'));
        for (number, line) in lines.filter(|(_, line)| !is_blank(line)) {
            (self.gatherer.account).malformed(self.file, number, "a quote is not closed", line);
        }
        self.open.clear();
    }

    fn fault(&mut self, fault: Fault, line: &[u8]) -> Result<()> {
        let lenient = self.gatherer.settings().allow_malformed;
        let account = &mut self.gatherer.account;
        match fault {
            Fault::NoRecord => {}
            Fault::NoRequest => account.count_dropped(Reason::NoRequest),
            Fault::Unfinished => (self.open, self.opened_at) = (line.to_owned(), self.number),
            Fault::Malformed(cause) => account.malformed(self.file, self.number, cause, line),
            Fault::Unclear(_) if lenient => {
                account.malformed(self.file, self.number, "a value is ambiguous", line);
            }
            Fault::Unclear(error) | Fault::Fatal(error) => {
                return Err(error.at(format!("{}:{}", self.file, self.number)));
            }
        }
        Ok(())
    }
}
