//! Common and Combined Log Format, and their relatives:
//!
//! ```text
//! [host] client [ident user] [time] "method URL protocol" status bytes …
//! ```
//!
//! What follows the bytes is not looked at, so a cut or oddly quoted user agent does no harm.

use std::collections::HashSet;

use smallvec::SmallVec;

use super::lines::{Fit, Parser, Remarks, Sample};
use super::words::{self, Words, is_address};
use crate::trace::dates::{self, DAY};
use crate::trace::numbers::{scaled, whole};
use crate::trace::record::{Fault, Record};
use crate::{Result, Time};

type Names<'a> = SmallVec<[&'a [u8]; 4]>;

pub(super) fn open(sample: &Sample) -> Result<Fit> {
    // A parser of its own, since trying one moves its calendar.
    let share = sample.fit(Common::default()).map_or(0.0, |fit| fit.0);
    let starts = sample
        .records()
        .filter_map(|line| Some(names(split(line)?.0)));
    let pairs: Vec<Names> = starts.filter(|names| has_two_parties(names)).collect();
    let mut common = Common::default();
    common.lead = Lead::of(&pairs, &mut common.remarks);
    Ok(Some((share, Box::new(common))))
}

/// What the first word is, where two stand before the ident.
#[derive(Clone, Copy, Default)]
enum Lead {
    #[default]
    Host,
    /// A forwarded client, before its proxy.
    Client,
    /// Such as a time stamp or a request's id. As a host, it would make every object new.
    Other,
}

impl Lead {
    fn of(pairs: &[Names], remarks: &mut Remarks) -> Self {
        const MIN_TO_JUDGE: usize = 10;
        let distinct = |at: usize| {
            let words: HashSet<_> = pairs.iter().map(|names| names[at]).collect();
            words.len()
        };
        let all = |test: fn(&[u8]) -> bool| pairs.iter().all(|names| test(names[0]));
        let is_number_or_date =
            |word: &[u8]| scaled(word, 1).is_some() || dates::any(word).is_some();
        let (lead, notice) = if pairs.is_empty() {
            return Self::Host;
        } else if all(|word| is_address(word) || word == b"-") {
            // Servers and proxies are fewer than their clients.
            match distinct(0) > distinct(1) {
                true => (
                    Self::Client,
                    "lines start with two addresses: the first is taken as the client",
                ),
                false => (
                    Self::Host,
                    "lines start with two addresses: they are taken as server and client",
                ),
            }
        } else if all(is_number_or_date)
            || (distinct(0) == pairs.len()
                && pairs.len() >= MIN_TO_JUDGE
                && all(|word| !word.contains(&b'.')))
        {
            (
                Self::Other,
                "the word before the client names no host, and is passed over",
            )
        } else {
            remarks
                .columns
                .push(("host", "the word before the client".into()));
            return Self::Host;
        };
        remarks.notices.push(notice.into());
        lead
    }
}

#[derive(Default)]
struct Common {
    lead: Lead,
    /// The last stamp and its time, since many lines in a row share one.
    stamp: Vec<u8>,
    time: Option<Time>,
    /// For stamps without a month: the last day, and the days of the months before.
    day: u64,
    days_before: u64,
    remarks: Remarks,
}

impl Parser for Common {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, Fault> {
        words::refuse_comment(line)?;
        let (start, stamp, rest) = split(line).ok_or(Fault::Malformed(
            "there is no [time] before a quoted request",
        ))?;
        let (request, status, size) = request_status_and_size(rest).ok_or(Fault::Malformed(
            "the request is not followed by a status and a size",
        ))?;
        let (host, client) = self.host_and_client(&names(start)).ok_or(Fault::Malformed(
            "the fields before the time do not tell the client",
        ))?;
        let (method, object) = words::request_line(request);
        Ok(Record {
            time: self
                .time(stamp)
                .ok_or(Fault::Malformed("the time is not valid"))?,
            client: words::without_port(client),
            host,
            object,
            size,
            method: Some(method),
            status: Some(status),
            ..Record::BLANK
        })
    }

    fn remarks(&self) -> Option<&Remarks> {
        Some(&self.remarks)
    }
}

impl Common {
    fn host_and_client<'a>(&self, names: &[&'a [u8]]) -> Option<(&'a [u8], &'a [u8])> {
        if !has_two_parties(names) {
            return Some((b"", names.first()?));
        }
        // More words are a user's name with spaces, after the `-` of the ident.
        if names.len() > 4 && names[2] != b"-" {
            return None;
        }
        Some(match (self.lead, names[0], names[1]) {
            (_, b"-", client) | (Lead::Other, _, client) | (Lead::Client, client, _) => {
                (b"", client)
            }
            (Lead::Host, host, client) => (host, client),
        })
    }

    #[inline]
    fn time(&mut self, stamp: &[u8]) -> Option<Time> {
        if stamp != self.stamp {
            self.time = self.day_and_time(stamp).or_else(|| dates::any(stamp));
            stamp.clone_into(&mut self.stamp);
        }
        self.time
    }

    /// `29:23:53:25`, as in the EPA-HTTP trace. It is put in January 1970.
    fn day_and_time(&mut self, stamp: &[u8]) -> Option<Time> {
        const HALF_A_MONTH: u64 = 15;
        let [tens, units, b':', ref clock @ ..] = *stamp else {
            return None;
        };
        let day = whole(&[tens, units]).filter(|day| (1..=31).contains(day))?;
        let clock = dates::time_of_day(clock).filter(|_| stamp.len() == 11)?;
        if day + HALF_A_MONTH < self.day {
            self.days_before += self.day;
        } else if day > self.day + HALF_A_MONTH {
            // A straggler from the month before.
            self.days_before = self.days_before.saturating_sub(day);
        }
        self.day = day;
        let midnight = (self.days_before + day - 1).checked_mul(DAY)?;
        midnight.checked_add_signed(clock).map(Time)
    }
}

/// What is before the time, the time, and what follows the request's opening quote.
#[inline]
fn split(line: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    memchr::memchr_iter(b']', line).find_map(|close| {
        let rest = line[close + 1..].trim_ascii_start().strip_prefix(b"\"")?;
        let open = memchr::memrchr(b'[', &line[..close])?;
        Some((&line[..open], &line[open + 1..close], rest))
    })
}

/// The words before the time. A list of forwarded addresses counts as its first.
#[inline]
fn names(start: &[u8]) -> Names<'_> {
    let mut names = Names::new();
    let mut in_list = false;
    for word in Words(words::after_relay_prefix(start).unwrap_or(start)) {
        if !in_list {
            names.push(unquoted(
                word.split(|byte| *byte == b',').next().unwrap_or(word),
            ));
        }
        in_list = word.ends_with(b",");
    }
    names
}

/// Whether a host or a proxy stands beside the client.
#[inline]
fn has_two_parties(names: &[&[u8]]) -> bool {
    match names {
        [] | [_] | [_, b"-", ..] => false,
        [_, second] | [_, second, _] => is_address(second),
        _ => true,
    }
}

#[inline]
fn unquoted(word: &[u8]) -> &[u8] {
    let word = word.strip_prefix(b"\"").unwrap_or(word);
    word.strip_suffix(b"\"").unwrap_or(word)
}

/// The request ends at the first quote that a status and a size follow: old servers do not escape
/// the quotes in a URL. A quote after a backslash is the last resort.
#[inline]
fn request_status_and_size(text: &[u8]) -> Option<(&[u8], u16, u64)> {
    let ending_at = |quote: usize| {
        let mut words = Words(
            text[quote + 1..]
                .strip_prefix(b" ")
                .or(text[quote + 1..].strip_prefix(b"\t"))?,
        );
        let status = unquoted(words.next()?);
        let status = words::status(status).filter(|_| matches!(status, b"-" | b"0" | [_, _, _]))?;
        Some((
            &text[..quote],
            status,
            words::size(unquoted(words.next()?))?,
        ))
    };
    let is_plain = |quote: &usize| {
        let backslashes = text[..*quote]
            .iter()
            .rev()
            .take_while(|byte| **byte == b'\\');
        backslashes.count().is_multiple_of(2)
    };
    let quotes = || memchr::memchr_iter(b'"', text);
    let plain = quotes().filter(is_plain).find_map(ending_at);
    let found = plain.or_else(|| quotes().find_map(ending_at))?;
    // A request that was cut, with the next line straight after it, is not one long URL.
    (memchr::memchr(b'"', found.0).is_none() || split(found.0).is_none()).then_some(found)
}
