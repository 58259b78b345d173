//! The list of all input formats.

use super::parser::{Candidate, Preview};
use super::{
    binary, bu, common, csv, declared, json, keys, oracle, parquet, research, squid, w3c,
    webcachesim,
};
use crate::Result;
use crate::trace::binary::has_magic_number;
use crate::trace::clean::Cleaner;
use crate::trace::files::{InputFile, Stream};
use crate::trace::settings::Format;

/// How a format is recognised and read.
pub(super) enum FormatReader {
    /// The function returns `None` if the file is not in this format, and an error if the file is
    /// in this format but cannot be used.
    Text(fn(&Preview) -> Result<Option<Candidate>>),
    Binary {
        /// Whether a file that begins with these bytes is in this format.
        recognizes: fn(&[u8]) -> bool,
        read: fn(&InputFile, &mut Stream, &mut Cleaner) -> Result<()>,
    },
}

/// Every format with its description, in the order in which they are tried: the strictest first.
#[rustfmt::skip]
pub(super) const REGISTRY: [(Format, FormatReader, &str); Format::ALL.len()] = {
    use FormatReader::{Binary, Text};
    [
        (Format::Binary, Binary { recognizes: has_magic_number, read: binary::read }, "coopcache's own: compact, checked, the fastest to load"),
        (Format::Parquet, Binary { recognizes: parquet::recognizes, read: parquet::read }, "Parquet, with columns found as in CSV"),
        (Format::OracleGeneral, Binary { recognizes: oracle::recognizes, read: oracle::read }, "libCacheSim's oracleGeneral"),
        (Format::Arc, Binary { recognizes: research::arc::recognizes, read: research::arc::read }, "the ARC paper's .lis traces"),
        (Format::Declared, Text(declared::probe), "lines in the format that --log-format gives"),
        (Format::W3c, Text(w3c::probe), "W3C extended logs: IIS, CloudFront"),
        (Format::Json, Text(json::probe), "JSON Lines: nginx, Caddy, Cloudflare and others"),
        (Format::Twitter, Text(|preview| Ok(research::probe(Format::Twitter, preview))), "Twitter's cache traces"),
        (Format::MetaKv, Text(|preview| Ok(research::probe(Format::MetaKv, preview))), "Meta's key-value traces"),
        (Format::MetaCdn, Text(|preview| Ok(research::probe(Format::MetaCdn, preview))), "Meta's CDN traces"),
        (Format::Wikimedia, Text(|preview| Ok(research::probe(Format::Wikimedia, preview))), "Wikimedia's CDN traces of 2016 and 2019"),
        (Format::Msr, Text(|preview| Ok(research::probe(Format::Msr, preview))), "the MSR Cambridge block traces"),
        (Format::Bu, Text(bu::probe), "the BU-Web-Client traces"),
        (Format::Alb, Text(declared::probe_alb), "AWS's Application and Classic Load Balancers"),
        (Format::S3, Text(declared::probe_s3), "Amazon S3's server access log"),
        (Format::Haproxy, Text(declared::probe_haproxy), "HAProxy's `option httplog`"),
        (Format::Lighttpd, Text(declared::probe_lighttpd), "lighttpd's default access log"),
        (Format::TrafficServer, Text(declared::probe_traffic_server), "Traffic Server's `extended` and `extended2` logs"),
        (Format::Squid, Text(squid::probe), "Squid's native access log"),
        (Format::Common, Text(common::probe), "Common and Combined Log Format: Apache, nginx, the Internet Traffic Archive"),
        (Format::Csv, Text(csv::probe), "tables with commas, tabs, semicolons, bars or spaces"),
        (Format::Webcachesim, Text(webcachesim::probe), "webcachesim's `time id size`"),
        (Format::Keys, Text(keys::probe), "one key a line"),
    ]
};

/// The name and a one-line description of each format, in the order of [`Format`].
pub(crate) fn format_descriptions() -> impl Iterator<Item = (&'static str, &'static str)> {
    let mut all = REGISTRY.map(|(format, _, description)| (format, description));
    all.sort_unstable();
    all.into_iter()
        .map(|(format, description)| (format.name(), description))
}
