//! The BU-Web-Client traces (Cunha, Bestavros and Crovella, 1995), in files named
//! `con<user>.<machine>.<start>`:
//!
//! ```text
//! machine seconds microseconds "URL" bytes retrieval_seconds
//! ```
//!
//! Size 0 marks a hit in the browser's own cache. A URL may hold any byte, even a line break.

use super::parser::{Candidate, LineParser, Preview};
use super::shapes;
use super::words::{self, Words};
use crate::trace::dates::SECOND;
use crate::trace::numbers::{parse_integer, parse_scaled};
use crate::trace::record::{LineError, Record};
use crate::trace::settings::BuClient;
use crate::{Error, Result, Time};

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    // A URL may hold quotes, but a log with several quoted words in most lines is another format.
    let has_more_quotes = |line: &[u8]| memchr::memchr_iter(b'"', line).nth(3).is_some();
    if preview.settings.format.is_none() && shapes::mostly(&preview.lines, has_more_quotes) {
        return Ok(None);
    }
    let score = preview.share_parsed_by(BuParser { user: None });
    let may_be_chosen = score > 0.0 || preview.settings.format.is_some();
    let mut parser = BuParser { user: None };
    if may_be_chosen && preview.settings.bu_client == BuClient::User {
        let user = user_in_file_name(&preview.file.name).ok_or_else(|| {
            Error::input(
                "the user is in a BU file's name, and this is not named con<user>.<machine>.<start>",
            )
            .remedy("read the original files, or leave out --bu-client")
        })?;
        parser.user = Some(user.into());
    }
    Ok(Some(Candidate::new(score, parser)))
}

fn user_in_file_name(path: &str) -> Option<&str> {
    let name = path.rsplit(['/', '\\']).next()?;
    let (user, _) = name.strip_prefix("con")?.split_once('.')?;
    parse_integer(user.as_bytes()).map(|_| user)
}

struct BuParser {
    /// The client of every record. If this is `None`, each record's machine is its client.
    user: Option<Vec<u8>>,
}

impl LineParser for BuParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        words::skip_comment(line)?;
        let (machine, time, rest) = split_start(line).ok_or(LineError::Malformed(
            "it does not start with a machine, a time and a quoted URL",
        ))?;
        let close = memchr::memrchr(b'"', rest).ok_or(LineError::OpenQuote)?;
        let mut words = Words(&rest[close + 1..]);
        let size = words.next().and_then(parse_integer);
        let retrieval = words
            .next()
            .and_then(|seconds| parse_scaled(seconds, SECOND));
        let (Some(size), Some(retrieval), None) = (size, retrieval, words.next()) else {
            return Err(LineError::Malformed(
                "the URL is not followed by a size and a retrieval time",
            ));
        };
        Ok(Record {
            time,
            client: self.user.as_deref().unwrap_or(machine),
            object: &rest[..close],
            size,
            retrieval_time: (retrieval as f64 / SECOND as f64) as f32,
            ..Record::EMPTY
        })
    }
}

/// Splits a line into the machine, the time, and the text after the URL's opening quote.
#[inline]
fn split_start(line: &[u8]) -> Option<(&[u8], Time, &[u8])> {
    let mut words = Words(line);
    let machine = words.next()?;
    let seconds = parse_integer(words.next()?)?.checked_mul(SECOND)?;
    let microseconds = parse_integer(words.next()?).filter(|count| *count < 1_000_000)?;
    let time = Time(seconds.checked_add(microseconds * 1_000)?);
    Some((
        machine,
        time,
        words.0.trim_ascii_start().strip_prefix(b"\"")?,
    ))
}
