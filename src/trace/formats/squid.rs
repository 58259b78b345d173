//! Squid's native access log:
//!
//! ```text
//! time elapsed client result/status bytes method URL user hierarchy/peer type
//! ```
//!
//! The time is that of the request's end, and the bytes include headers. Both are taken as logged.

use super::parser::{Candidate, LineParser, Preview};
use super::words::{self, Words};
use crate::trace::dates::{self, SECOND};
use crate::trace::numbers::{parse_integer, parse_scaled};
use crate::trace::record::{LineError, Record};
use crate::{Result, Time};

/// Every hierarchy code contains one of these, which tells it from a part of a URL such as `AC/DC`.
const HIERARCHY_CODE_PARTS: [&[u8; 4]; 11] = [
    b"HIER", b"DIRE", b"NONE", b"PARE", b"SIBL", b"_HIT", b"MISS", b"_DST", b"PINN", b"CARP",
    b"POOL",
];

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let score = preview.share_parsed_by(SquidParser);
    Ok(Some(Candidate::new(score, SquidParser)))
}

struct SquidParser;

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
        Ok(Record {
            time,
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
        .or_else(|| dates::parse(words::after_relay_prefix(start)?))
}

/// Takes the URL, the user and the hierarchy code from `words`. A URL may contain spaces, so it
/// runs up to the user, which is the word before the hierarchy code.
#[inline]
fn url_and_hierarchy<'a>(words: &mut Words<'a>) -> Option<(&'a [u8], &'a [u8])> {
    let text = words.0.trim_ascii_start();
    let mut length = words.next()?.len();
    words.next()?;
    loop {
        let after_user = text.len() - words.0.len();
        let is_hierarchy = |code: &&[u8]| {
            *code == b"-" || HIERARCHY_CODE_PARTS.iter().any(|part| contains(code, part))
        };
        if let Some((hierarchy, peer)) =
            split_code(words.next()?).filter(|parts| is_hierarchy(&parts.0))
        {
            // A status in place of the peer means that a truncated line has run into the next.
            let is_status = peer.len() == 3 && parse_integer(peer).is_some();
            return (!is_status).then_some((&text[..length], hierarchy));
        }
        length = after_user;
    }
}
