//! Feeding the lines of a text file to its parser, and the resulting records to the cleaner.

use std::io::BufRead;

use super::parser::{LineParser, is_blank, trim_line};
use crate::base::text::with_commas;
use crate::trace::clean::{Cleaner, DropReason};
use crate::trace::files::{InputFile, Stream};
use crate::trace::limits::MAX_LINE_LENGTH;
use crate::trace::record::{LineError, Record};
use crate::{Error, Result};

/// A quoted field that continues for more lines than this is taken for a stray quote.
const MAX_CONTINUATION_LINES: u64 = 100;

/// Buffers the stream until it holds a whole line, or more than the longest line allowed.
pub(super) fn buffer_first_line(file: &InputFile, stream: &mut Stream) -> Result<()> {
    while !stream.has_ended()
        && stream.buffered().len() <= MAX_LINE_LENGTH
        && memchr::memchr2(b'\n', b'\r', stream.buffered()).is_none()
    {
        stream.read_more().map_err(|error| file.damaged(error))?;
    }
    Ok(())
}

/// Hands every line of `stream` to `parser`, and every record to `cleaner`.
pub(super) fn read(
    file: &InputFile,
    stream: &mut Stream,
    line_end: u8,
    parser: &mut dyn LineParser,
    cleaner: &mut Cleaner,
) -> Result<()> {
    let head_checksum = crc32fast::hash(stream.buffered());
    cleaner.begin_file(file)?;
    let mut reader = LineReader {
        file_name: &file.name,
        parser,
        cleaner,
        line_number: 0,
        open_record: Vec::new(),
        open_record_line: 0,
    };
    loop {
        let (text, mut start) = (stream.buffered(), 0);
        for end in memchr::memchr_iter(line_end, text) {
            reader.read_line(&text[start..end])?;
            start = end + 1;
        }
        let rest = &text[start..];
        if stream.has_ended() || rest.len() > MAX_LINE_LENGTH {
            reader.read_last_line(rest)?;
            break;
        }
        stream.consume(start);
        stream.read_more().map_err(|error| file.damaged(error))?;
    }
    cleaner.end_file(head_checksum)?;
    if let Some(notes) = parser.notes() {
        for notice in &notes.notices {
            cleaner.reading.add_file_notice(&file.name, notice);
        }
        cleaner.reading.add_account(&notes.account);
        for (field, column) in &notes.columns {
            cleaner.reading.add_column(field.name(), column);
        }
    }
    Ok(())
}

struct LineReader<'a, 'settings> {
    file_name: &'a str,
    parser: &'a mut dyn LineParser,
    cleaner: &'a mut Cleaner<'settings>,
    line_number: u64,
    /// The lines so far of a record whose quoted field is still open. Empty if there is none.
    open_record: Vec<u8>,
    /// The number of the first line of `open_record`.
    open_record_line: u64,
}

impl LineReader<'_, '_> {
    #[inline]
    fn read_line(&mut self, line: &[u8]) -> Result<()> {
        self.line_number += 1;
        let line = trim_line(line);
        if line.len() > MAX_LINE_LENGTH {
            let limit = with_commas(MAX_LINE_LENGTH as u64);
            return Err(Error::input(format!("a line is longer than {limit} bytes"))
                .at(self.place())
                .remedy("check that this is a log with one record a line"));
        }
        if (!self.open_record.is_empty() && self.continue_open_record(line)) || is_blank(line) {
            return Ok(());
        }
        match self.parse_and_add(line) {
            Ok(()) => Ok(()),
            Err(error) => self.handle_error(error, line),
        }
    }

    /// Reads the text after the last line end, and warns if it may be a truncated record.
    fn read_last_line(&mut self, line: &[u8]) -> Result<()> {
        self.parser.expect_truncated_line();
        self.read_line(line)?;
        self.abandon_open_record();
        let line = trim_line(line);
        // Truncation goes unnoticed, and changes the counts, if the object or size ends the line.
        let may_be_truncated = |record: Record| {
            line.ends_with(record.object) || line.ends_with(record.size.to_string().as_bytes())
        };
        if !is_blank(line) && self.parser.parse(line).is_ok_and(may_be_truncated) {
            let text =
                "the last line has no line end, and is taken as whole; if it was cut, remove it";
            self.cleaner.reading.add_file_notice(self.file_name, text);
        }
        Ok(())
    }

    #[inline]
    fn parse_and_add(&mut self, line: &[u8]) -> Result<(), LineError> {
        self.cleaner.add_record(&self.parser.parse(line)?)
    }

    /// Appends `line` to the open record and returns true, or abandons that record and returns
    /// false. A line that is a record by itself and has paired quotes is never appended, so that a
    /// stray quote cannot swallow the records after it.
    #[cold]
    fn continue_open_record(&mut self, line: &[u8]) -> bool {
        let is_too_long = self.open_record.len() + line.len() > MAX_LINE_LENGTH
            || self.line_number - self.open_record_line > MAX_CONTINUATION_LINES;
        let has_paired_quotes = memchr::memchr_iter(b'"', line).count().is_multiple_of(2);
        if is_too_long || (has_paired_quotes && !is_blank(line) && self.parser.parse(line).is_ok())
        {
            self.abandon_open_record();
            return false;
        }
        let joined = [&self.open_record[..], line].join(&b'\n');
        match self.parse_and_add(&joined) {
            Ok(()) => self.open_record.clear(),
            Err(LineError::OpenQuote) => self.open_record = joined,
            Err(_) => {
                self.abandon_open_record();
                return false;
            }
        }
        true
    }

    /// Counts each line of the open record as malformed.
    fn abandon_open_record(&mut self) {
        let lines = (self.open_record_line..).zip(self.open_record.split(|byte| *byte == b'\n'));
        for (number, line) in lines.filter(|(_, line)| !is_blank(line)) {
            let reading = &mut self.cleaner.reading;
            reading.count_malformed(self.file_name, number, "a quote is not closed", line);
        }
        self.open_record.clear();
    }

    fn handle_error(&mut self, error: LineError, line: &[u8]) -> Result<()> {
        let allow_malformed = self.cleaner.settings().allow_malformed;
        let (reading, number) = (&mut self.cleaner.reading, self.line_number);
        match error {
            LineError::NotARecord => {}
            LineError::NotARequest => reading.count_dropped(DropReason::NoRequest, 1),
            LineError::OpenQuote => {
                (self.open_record, self.open_record_line) = (line.to_owned(), number);
            }
            LineError::Malformed(cause) => {
                reading.count_malformed(self.file_name, number, cause, line);
            }
            LineError::Diverges(cause) => {
                reading.count_malformed(self.file_name, number, &cause, line);
            }
            LineError::Ambiguous(_) if allow_malformed => {
                reading.count_malformed(self.file_name, number, "a value is ambiguous", line);
            }
            LineError::Ambiguous(error) | LineError::Fatal(error) => {
                return Err(error.at(self.place()));
            }
        }
        Ok(())
    }

    fn place(&self) -> String {
        format!("{}:{}", self.file_name, self.line_number)
    }
}
