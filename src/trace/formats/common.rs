//! Common and Combined Log Format, and their variants:
//!
//! ```text
//! [host] client [ident user] [time] "method URL protocol" status bytes …
//! ```
//!
//! The text after the bytes is ignored, so a truncated or oddly quoted user agent does no harm.

use std::collections::HashSet;

use smallvec::SmallVec;

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::words::{self, Words};
use crate::trace::columns::Field;
use crate::trace::dates::{self, DAY};
use crate::trace::numbers::{parse_integer, parse_scaled};
use crate::trace::record::{LineError, Record};
use crate::trace::url::{is_ip_address, without_port};
use crate::{Result, Time};

/// The words of a line before its time.
type LeadingWords<'a> = SmallVec<[&'a [u8]; 4]>;

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let score = preview.share_parsed_by(CommonParser::default());
    let with_extra_word: Vec<LeadingWords> = (preview.uncommented_lines())
        .filter_map(|line| Some(leading_words(split_at_time(line)?.0)))
        .filter(|words| has_extra_word(words))
        .collect();
    let mut parser = CommonParser::default();
    parser.first_word = FirstWord::detect(&with_extra_word, &mut parser.notes);
    Ok(Some(Candidate::new(score, parser)))
}

/// The meaning of the first word, in lines that have two words before the ident and not one.
#[derive(Clone, Copy, Default)]
enum FirstWord {
    /// A virtual host, which the client follows.
    #[default]
    Host,
    /// A forwarded client, which its proxy follows.
    Client,
    /// Something else, such as a timestamp or a request id. Taken as the host, it would make every
    /// request's object a new one.
    Other,
}

impl FirstWord {
    /// Decides from the leading words of the previewed `lines` that have an extra word.
    fn detect(lines: &[LeadingWords], notes: &mut ParserNotes) -> Self {
        /// With fewer lines than this, first words may all differ by chance.
        const MIN_LINES_FOR_IDS: usize = 10;
        if lines.is_empty() {
            return Self::Host;
        }
        let distinct = |position: usize| {
            let values: HashSet<_> = lines.iter().map(|words| words[position]).collect();
            values.len()
        };
        let all_first = |test: fn(&[u8]) -> bool| lines.iter().all(|words| test(words[0]));
        let are_ids = || {
            lines.len() >= MIN_LINES_FOR_IDS
                && distinct(0) == lines.len()
                && all_first(|word| !word.contains(&b'.'))
        };
        let is_number_or_date =
            |word: &[u8]| parse_scaled(word, 1).is_some() || dates::parse(word).is_some();
        let (meaning, notice) = if all_first(|word| is_ip_address(word) || word == b"-") {
            // Servers and proxies are fewer than their clients.
            if distinct(0) > distinct(1) {
                let notice = "lines start with two addresses: the first is taken as the client";
                (Self::Client, notice)
            } else {
                let notice = "lines start with two addresses: they are taken as server and client";
                (Self::Host, notice)
            }
        } else if all_first(is_number_or_date) || are_ids() {
            let notice = "the word before the client names no host, and is ignored";
            (Self::Other, notice)
        } else {
            notes
                .columns
                .push((Field::Host, "the word before the client".into()));
            return Self::Host;
        };
        notes.notices.push(notice.into());
        meaning
    }
}

#[derive(Default)]
struct CommonParser {
    first_word: FirstWord,
    /// The latest timestamp and its parsed value. Many consecutive lines share one timestamp.
    last_timestamp: Vec<u8>,
    last_time: Option<Time>,
    /// For timestamps without a month, the latest day of the month.
    last_day: u64,
    /// For timestamps without a month, the total length of the months that have passed.
    days_in_earlier_months: u64,
    notes: ParserNotes,
}

impl LineParser for CommonParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        words::skip_comment(line)?;
        let (start, timestamp, rest) = split_at_time(line).ok_or(LineError::Malformed(
            "there is no [time] before a quoted request",
        ))?;
        let (request, status, size) = request_status_and_size(rest).ok_or(LineError::Malformed(
            "the request is not followed by a status and a size",
        ))?;
        let (host, client) = (self.host_and_client(&leading_words(start))).ok_or(
            LineError::Malformed("the fields before the time do not identify the client"),
        )?;
        let time = self.parse_time(timestamp);
        let (method, object) = words::split_request_line(request);
        Ok(Record {
            time: time.ok_or(LineError::Malformed("the time is not valid"))?,
            client: without_port(client),
            host,
            object,
            size,
            method: Some(method),
            status: Some(status),
            ..Record::EMPTY
        })
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}

impl CommonParser {
    /// The host, which is empty if the line has none, and the client.
    fn host_and_client<'a>(&self, words: &[&'a [u8]]) -> Option<(&'a [u8], &'a [u8])> {
        if !has_extra_word(words) {
            return Some((b"", words.first()?));
        }
        // More than four words can only be a user name with spaces, after the `-` of the ident.
        if words.len() > 4 && words[2] != b"-" {
            return None;
        }
        Some(match (self.first_word, words[0], words[1]) {
            (_, b"-", client) | (FirstWord::Other, _, client) | (FirstWord::Client, client, _) => {
                (b"", client)
            }
            (FirstWord::Host, host, client) => (host, client),
        })
    }

    #[inline]
    fn parse_time(&mut self, timestamp: &[u8]) -> Option<Time> {
        if timestamp != self.last_timestamp {
            let without_month = self.parse_time_without_month(timestamp);
            self.last_time = without_month.or_else(|| dates::parse(timestamp));
            timestamp.clone_into(&mut self.last_timestamp);
        }
        self.last_time
    }

    /// Parses a day and a time of day such as `29:23:53:25`, as the EPA-HTTP trace has them. The
    /// first month is taken to be January 1970.
    fn parse_time_without_month(&mut self, timestamp: &[u8]) -> Option<Time> {
        const HALF_A_MONTH: u64 = 15;
        let [tens, units, b':', ref clock @ ..] = *timestamp else {
            return None;
        };
        let day = parse_integer(&[tens, units]).filter(|day| (1..=31).contains(day))?;
        let time_of_day = dates::parse_time_of_day(clock).filter(|_| timestamp.len() == 11)?;
        if day + HALF_A_MONTH < self.last_day {
            self.days_in_earlier_months += self.last_day;
        } else if day > self.last_day + HALF_A_MONTH {
            // This is a late record from the previous month.
            self.days_in_earlier_months = self.days_in_earlier_months.saturating_sub(day);
        }
        self.last_day = day;
        let midnight = (self.days_in_earlier_months + day - 1).checked_mul(DAY)?;
        midnight.checked_add_signed(time_of_day).map(Time)
    }
}

/// Splits a line into the text before the bracketed time, the time, and the text after the opening
/// quote of the request.
#[inline]
fn split_at_time(line: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    memchr::memchr_iter(b']', line).find_map(|close| {
        let rest = line[close + 1..].trim_ascii_start().strip_prefix(b"\"")?;
        let open = memchr::memrchr(b'[', &line[..close])?;
        Some((&line[..open], &line[open + 1..close], rest))
    })
}

/// Splits the text before the time into words. Of a list of forwarded addresses, only the first
/// address is kept.
#[inline]
fn leading_words(start: &[u8]) -> LeadingWords<'_> {
    let mut leading = LeadingWords::new();
    let mut continues_list = false;
    for word in Words(words::after_relay_prefix(start).unwrap_or(start)) {
        if !continues_list {
            let first_item = word.split(|byte| *byte == b',').next().unwrap_or(word);
            leading.push(unquoted(first_item));
        }
        continues_list = word.ends_with(b",");
    }
    leading
}

/// Whether the leading words hold a host, a proxy or another extra word next to the client.
#[inline]
fn has_extra_word(words: &[&[u8]]) -> bool {
    match words {
        [] | [_] | [_, b"-", ..] => false,
        [_, second] | [_, second, _] => is_ip_address(second),
        _ => true,
    }
}

#[inline]
fn unquoted(word: &[u8]) -> &[u8] {
    let word = word.strip_prefix(b"\"").unwrap_or(word);
    word.strip_suffix(b"\"").unwrap_or(word)
}

/// Parses the text after the request's opening quote. Old servers do not escape quotes in a URL, so
/// the request ends at the first quote that a status and a size follow. An escaped quote is tried
/// only if no other quote fits.
#[inline]
fn request_status_and_size(text: &[u8]) -> Option<(&[u8], u16, u64)> {
    let ending_at = |quote: usize| {
        let [b' ' | b'\t', rest @ ..] = &text[quote + 1..] else {
            return None;
        };
        let mut words = Words(rest);
        let word = unquoted(words.next()?);
        let status =
            words::parse_status(word).filter(|_| matches!(word, b"-" | b"0" | [_, _, _]))?;
        let size = words::parse_size(unquoted(words.next()?))?;
        Some((&text[..quote], status, size))
    };
    let is_unescaped = |quote: &usize| {
        let before = text[..*quote].iter().rev();
        before
            .take_while(|byte| **byte == b'\\')
            .count()
            .is_multiple_of(2)
    };
    let quotes = || memchr::memchr_iter(b'"', text);
    let (request, status, size) = (quotes().filter(is_unescaped).find_map(ending_at))
        .or_else(|| quotes().find_map(ending_at))?;
    // If a truncated line runs straight into the next, the two must not pass for one long URL.
    let holds_next_line =
        memchr::memchr(b'"', request).is_some() && split_at_time(request).is_some();
    (!holds_next_line).then_some((request, status, size))
}
