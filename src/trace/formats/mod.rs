//! The formats that can be read, a file each, and how a stream's format is told from its content.

pub(super) mod binary;
mod bu;
mod common;
pub(super) mod csv;
mod json;
mod keys;
mod lines;
pub(super) mod oracle;
mod squid;
pub(super) mod table;
mod w3c;
mod webcachesim;
pub(super) mod words;

use super::clean::Gatherer;
use super::columns::Columns;
use super::input::{Origin, Stream};
use super::record::excerpt;
use crate::base::names::choice;
use crate::{Error, Result};
use lines::{Opener, Parser, Sample};

choice! {
    /// A format that a trace can be read from.
    #[non_exhaustive]
    pub enum Format: "trace format" {
        /// Squid's native access log.
        Squid = "squid",
        /// Common and Combined Log Format.
        Common = "common" | "combined" | "clf" | "apache" | "nginx" | "ncsa",
        /// W3C extended logs.
        W3c = "w3c" | "iis" | "cloudfront",
        /// JSON Lines.
        Json = "json" | "jsonl" | "ndjson" | "json-lines",
        /// The BU-Web-Client traces.
        Bu = "bu",
        /// A table with commas, tabs, semicolons, bars or spaces.
        Csv = "csv" | "tsv",
        /// webcachesim's `time id size`.
        Webcachesim = "webcachesim",
        /// One key a line.
        Keys = "keys" | "txt",
        /// libCacheSim's 24-byte records.
        OracleGeneral = "oracle-general" | "oraclegeneral" | "oracle",
        /// What `coopcache trace convert` writes.
        Binary = "binary" | "coopcache" | "bin",
    }
}

enum Reader {
    Lines(Opener),
    /// Whether a head is in this format, and what reads it.
    Bytes(
        fn(&[u8]) -> bool,
        fn(&Origin, &mut Stream, &mut Gatherer) -> Result<()>,
    ),
}

/// Every format, in the order in which they are tried: the strictest first.
#[rustfmt::skip]
const REGISTRY: [(Format, Reader, &str); Format::ALL.len()] = [
    (Format::Binary, Reader::Bytes(binary::fits, binary::read), "coopcache's own: compact, checked, the fastest to load"),
    (Format::OracleGeneral, Reader::Bytes(oracle::fits, oracle::read), "libCacheSim's oracleGeneral"),
    (Format::W3c, Reader::Lines(w3c::open), "W3C extended logs: IIS, CloudFront"),
    (Format::Json, Reader::Lines(json::open), "JSON Lines: nginx, Caddy, Cloudflare and others"),
    (Format::Bu, Reader::Lines(bu::open), "the BU-Web-Client traces"),
    (Format::Squid, Reader::Lines(squid::open), "Squid's native access log"),
    (Format::Common, Reader::Lines(common::open), "Common and Combined Log Format: Apache, nginx, the Internet Traffic Archive"),
    (Format::Csv, Reader::Lines(csv::open), "tables with commas, tabs, semicolons, bars or spaces"),
    (Format::Webcachesim, Reader::Lines(webcachesim::open), "webcachesim's `time id size`"),
    (Format::Keys, Reader::Lines(keys::open), "one key a line"),
];

/// Each format's name and a line about it.
pub(crate) fn formats() -> impl Iterator<Item = (&'static str, &'static str)> {
    let mut all: Vec<_> = REGISTRY.iter().map(|entry| (entry.0, entry.2)).collect();
    all.sort_unstable();
    all.into_iter()
        .map(|(format, about)| (format.name(), about))
}

/// Reads one plain stream, in the format that is given or that its head shows.
pub(super) fn read(origin: &Origin, stream: &mut Stream, gatherer: &mut Gatherer) -> Result<()> {
    let damaged = |error| origin.damaged(error);
    let given = gatherer.settings().format;
    for (format, reader, _) in &REGISTRY {
        if let Reader::Bytes(fits, read) = reader
            && given.map_or_else(|| fits(stream.buffered()), |given| given == *format)
        {
            gatherer.account.count_file(Some(*format));
            return read(origin, stream, gatherer);
        }
    }
    if let Some(mut text) = stream.transcoded().map_err(damaged)? {
        return read_text(origin, &mut text, gatherer);
    }
    stream.skip_zeros().map_err(damaged)?;
    read_text(origin, stream, gatherer)
}

fn read_text(origin: &Origin, stream: &mut Stream, gatherer: &mut Gatherer) -> Result<()> {
    lines::buffer_first_line(origin, stream)?;
    let sample = Sample::of(origin, stream, gatherer.settings());
    if stream.ended()
        && sample.lines.len() < lines::SAMPLED_LINES
        && sample.records().next().is_none()
    {
        gatherer.account.count_file(None);
        return Ok(());
    }
    if let Some((format, mut parser)) = detect(&sample)? {
        gatherer.account.count_file(Some(format));
        if !matches!(format, Format::Csv | Format::Json | Format::W3c)
            && sample.settings.columns != Columns::default()
        {
            let text =
                format!("the format `{format}` has fixed fields, so no mapping of columns applies");
            gatherer.account.remark(&origin.name, &text);
        }
        let line_end = sample.line_end;
        return lines::read(origin, stream, line_end, &mut *parser, gatherer);
    }
    let refusal = unknown(&sample);
    // Damage would explain what was found, and must not pass for a stray file.
    stream.drain().map_err(|error| origin.damaged(error))?;
    if !origin.found {
        return Err(refusal);
    }
    gatherer.account.skip(&origin.name, "in no known format");
    Ok(())
}

fn detect(sample: &Sample) -> Result<Option<(Format, Box<dyn Parser>)>> {
    if !sample.is_text() {
        return Ok(None);
    }
    let given = sample.settings.format;
    let mut best = None;
    let mut best_share = 0.0;
    for (format, reader, _) in &REGISTRY {
        let Reader::Lines(open) = reader else {
            continue;
        };
        if given.is_some_and(|given| given != *format) {
            continue;
        }
        if let Some((share, parser)) = open(sample)? {
            if share >= 0.5 || given.is_some() {
                return Ok(Some((*format, parser)));
            }
            // A log that is mostly malformed is still that log, and its lines are reported.
            if share > best_share {
                (best, best_share) = (Some((*format, parser)), share);
            }
        }
    }
    if best.is_none() && given.is_none() && !sample.origin.found {
        csv::refuse_unnamed_columns(sample)?;
    }
    Ok(best)
}

fn unknown(sample: &Sample) -> Error {
    let first = sample.records().next().map(excerpt).unwrap_or_default();
    let cause = match sample.settings.format {
        _ if !sample.is_text() => "this is binary data in no known format".to_owned(),
        Some(format) => format!("this is not in the format `{format}`; it begins `{first}`"),
        None => format!("this is in no known trace format; it begins `{first}`"),
    };
    let names: Vec<_> = formats().map(|(name, _)| name).collect();
    Error::input(cause).remedy(format!(
        "name the format with --trace-format ({}), or turn the log into CSV with columns \
         time, url, size and client",
        names.join(", ")
    ))
}
