//! Squid's native access log:
//!
//! ```text
//! time elapsed client result/status bytes method URL user hierarchy/peer type
//! ```
//!
//! The time is that of the request's end, and the bytes include headers. Both are taken as logged.

use super::layout::{self, Layout, LayoutParser, Refusal, Word};
use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::prefix;
use super::words::{self, Words};
use crate::trace::cache_status::CacheStatus;
use crate::trace::dates::{self, SECOND};
use crate::trace::numbers::{parse_integer, parse_scaled};
use crate::trace::record::{LineError, Record};
use crate::{Result, Time};

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let score = preview.share_parsed_by(SquidParser::default());
    let mut parser = SquidParser::default();
    if let Some(layout) = (score > 0.0).then(|| detect_layout(preview)).flatten() {
        if let Some(error) = layout.refusal() {
            return Ok(Some(Candidate::new(score, Refusal(Some(error)))));
        }
        if layout.extends_squid_format() {
            let parser = LayoutParser::new(layout, Vec::new(), preview)?;
            return Ok(Some(Candidate::new(score, parser)));
        }
        layout.add_notes(&mut parser.notes);
    }
    Ok(Some(Candidate::new(score, parser)))
}

/// The layout of the lines that are like the first one with no space in its URL.
fn detect_layout(preview: &Preview) -> Option<Layout> {
    let result_position = |line: &[Word]| {
        let result = (line.iter()).position(|word| result_and_status(word.text).is_some())?;
        hierarchy_and_peer(line.get(result + 5)?.text).map(|_| result)
    };
    let lines = preview.uncommented_lines().map(prefix::message);
    let mut lines: Vec<_> = lines.map(layout::split).collect();
    let result = lines.iter().find_map(|line| result_position(line))?;
    lines.retain(|line| result_position(line) == Some(result));
    layout::squid_layout(&lines, result, preview.is_only_file())
}

#[derive(Default)]
struct SquidParser {
    /// The latest result code and its meaning. Consecutive lines often share one.
    last_result: (Vec<u8>, Option<CacheStatus>),
    notes: ParserNotes,
}

impl LineParser for SquidParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        words::skip_comment(line)?;
        let mut words = Words(line);
        // A relay's prefix or a date with spaces may come first, so the fields are located from the
        // result code. These arrays hold the three words before it and the offsets of their ends.
        let mut last = [&line[..0]; 3];
        let mut ends = [0; 3];
        let (result, status) = loop {
            let word = words.next().ok_or(LineError::Malformed(
                "there is no result such as TCP_MISS/200",
            ))?;
            if let Some(found) = result_and_status(word).filter(|_| !last[0].is_empty()) {
                break found;
            }
            last = [last[1], last[2], word];
            ends = [ends[1], ends[2], line.len() - words.0.len()];
        };
        let [timestamp, elapsed, client] = last;
        let time = parse_time(timestamp, &line[..ends[0]])
            .ok_or(LineError::Malformed("the time is not valid"))?;
        let size = words.next().and_then(words::parse_size);
        let size = size.ok_or(LineError::Malformed("the size is not a number"))?;
        let method = words.next();
        let (object, hierarchy) = url_and_hierarchy(&mut words).ok_or(LineError::Malformed(
            "the URL is not followed by a user and a hierarchy code",
        ))?;
        // On a hit or a revalidation, the elapsed time is not that of a fetch.
        let was_fetched = !hierarchy.ends_with(b"NONE")
            && (contains(result, b"MISS") || contains(result, b"_MODIFIED"));
        let elapsed = parse_integer(elapsed).filter(|_| was_fetched);
        if result != self.last_result.0 {
            result.clone_into(&mut self.last_result.0);
            self.last_result.1 = CacheStatus::parse(result);
        }
        Ok(Record {
            time,
            cache_status: self.last_result.1,
            client,
            object,
            size,
            method,
            status: Some(status),
            content_type: words.next().unwrap_or_default(),
            retrieval_time: elapsed
                .map_or(f32::NAN, |milliseconds| (milliseconds as f64 / 1e3) as f32),
            ..Record::EMPTY
        })
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}

#[inline]
fn contains<const N: usize>(word: &[u8], part: &[u8; N]) -> bool {
    word.array_windows().any(|window| window == part)
}

/// Splits a word of the form `CODE/rest` at its slash.
#[inline]
fn split_code(word: &[u8]) -> Option<(&[u8], &[u8])> {
    let in_code = |byte: &&u8| matches!(byte, b'A'..=b'Z' | b'_' | b'-' | b':');
    let (code, rest) = word.split_at(word.iter().take_while(in_code).count());
    Some((code, rest.strip_prefix(b"/")?)).filter(|_| !code.is_empty())
}

#[inline]
fn result_and_status(word: &[u8]) -> Option<(&[u8], u16)> {
    let (result, status) = split_code(word)?;
    Some((result, words::parse_status(status)?))
}

/// Parses the time from `start`, the text before the elapsed time, whose last word is `timestamp`.
/// The text may be seconds since 1970 or a date, and may have a relay's prefix.
#[inline]
fn parse_time(timestamp: &[u8], start: &[u8]) -> Option<Time> {
    let seconds = parse_scaled(timestamp, SECOND).map(Time);
    // After other words, only a large number counts as seconds, since a date may end in its year.
    let is_timestamp =
        |time: &Time| timestamp == start.trim_ascii_start() || time.0 >= 100_000_000 * SECOND;
    seconds
        .filter(is_timestamp)
        .or_else(|| dates::parse(start.trim_ascii()))
        .or_else(|| dates::parse(prefix::after_relay_prefix(start)?))
}

/// Splits a word such as `HIER_DIRECT/192.0.2.1`. No code is as short as the `AC` of `AC/DC`.
#[inline]
fn hierarchy_and_peer(word: &[u8]) -> Option<(&[u8], &[u8])> {
    split_code(word).filter(|(code, _)| *code == b"-" || (code.len() >= 4 && *code != b"HTTP"))
}

/// Takes the URL, the user and the hierarchy code from `words`. A URL may contain spaces, so it
/// runs up to the user, which is the word before the hierarchy code. Servers keep adding codes, so
/// a code is known by its form: it is the first whose peer is an address or a dash, else the last.
#[inline]
fn url_and_hierarchy<'a>(words: &mut Words<'a>) -> Option<(&'a [u8], &'a [u8])> {
    let text = words.0.trim_ascii_start();
    let mut rest = Words(text);
    let mut length = rest.next()?.len();
    rest.next()?;
    let (mut found, mut after_user) = (None, text.len() - rest.0.len());
    while let Some(word) = rest.next() {
        if let Some((hierarchy, peer)) = hierarchy_and_peer(word) {
            // A status in place of the peer means that a truncated line has run into the next.
            if peer.len() == 3 && parse_integer(peer).is_some() {
                return found;
            }
            (found, *words) = (Some((&text[..length], hierarchy)), rest.clone());
            let in_address = |byte: &u8| matches!(byte, b'0'..=b'9' | b'.');
            if peer == b"-" || (peer.contains(&b'.') && peer.iter().all(in_address)) {
                break;
            }
        } else if found.is_some() && matches!(word[0], b'"' | b'[') {
            break;
        }
        (length, after_user) = (after_user, text.len() - rest.0.len());
    }
    found
}
