//! The `[trace]` table: which files to read, how to parse them, and which records to keep.

use std::path::PathBuf;
use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::columns::{ColumnName, Columns};
use super::dates;
use crate::base::names::{choice, serde_as_text};
use crate::{Error, Result, Share, Span, Time};

/// Which files to read, how to parse them, and which records to keep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The files, folders, archives and globs to read and merge by time. `-` is standard input.
    pub path: Vec<PathBuf>,
    /// The format of the files. If it is `None`, each file's format is detected from its content.
    pub format: Option<Format>,
    /// The format string from the server's configuration, or the whole directive that holds it.
    pub(crate) log_format: Option<String>,
    /// The character between the cells of a table.
    pub(crate) delimiter: Option<Delimiter>,
    /// What names the cache that logged each request.
    pub(crate) peer: Option<PeerSource>,
    /// The HTTP methods to keep. An empty list keeps all.
    pub(crate) methods: Vec<String>,
    /// The HTTP statuses to keep. An empty list keeps all.
    pub(crate) statuses: Vec<u16>,
    /// Statuses, such as 304 and 206, that count as a request for the object at its known size.
    pub(crate) known_size_statuses: Vec<u16>,
    /// Whether a record of size 0, such as a BU browser hit, counts at the object's known size.
    pub(crate) keep_zero_size: bool,
    /// Whether to keep URLs that contain `?` or `cgi-bin`.
    pub(crate) keep_queries: bool,
    /// Whether to keep only images, audio and video.
    pub(crate) media_only: bool,
    /// Requests before this time are dropped.
    pub(crate) from: Option<TimeBound>,
    /// Requests at or after this time are dropped.
    pub(crate) until: Option<TimeBound>,
    /// The share of objects to keep, each with all of its requests.
    pub(crate) sample: Share,
    /// What a change in an object's logged size means.
    pub(crate) size_rule: SizeRule,
    /// How much a size may differ from a version's first size and still belong to that version.
    pub(crate) size_tolerance: Share,
    /// Whether to continue when more than 1% of the records are malformed.
    pub(crate) allow_malformed: bool,
    /// Whether a client in the BU trace is a machine or a user.
    pub(crate) bu_client: BuClient,
    /// The unit of times that are plain numbers.
    pub(crate) time_unit: Option<TimeUnit>,
    /// The `strptime` pattern of dates in a table.
    pub(crate) time_format: Option<String>,
    /// The unit of a retrieval column whose name does not state one.
    pub(crate) retrieval_unit: Option<TimeUnit>,
    /// Which column or JSON key holds each field.
    pub(crate) columns: Columns,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            path: Vec::new(),
            format: None,
            log_format: None,
            delimiter: None,
            peer: None,
            methods: vec!["GET".into()],
            statuses: vec![200],
            known_size_statuses: Vec::new(),
            keep_zero_size: false,
            keep_queries: false,
            media_only: false,
            from: None,
            until: None,
            sample: Share::from_percent(100),
            size_rule: SizeRule::Largest,
            size_tolerance: Share::from_percent(5),
            allow_malformed: false,
            bu_client: BuClient::Machine,
            time_unit: None,
            time_format: None,
            retrieval_unit: None,
            columns: Columns::default(),
        }
    }
}

impl Settings {
    /// The default settings for reading these files, folders or globs.
    pub fn of(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            path: paths.into_iter().map(Into::into).collect(),
            ..Self::default()
        }
    }

    pub(super) fn has_time_range(&self) -> bool {
        self.from.or(self.until).is_some()
    }

    /// Returns an error if a value is out of range or contradicts another.
    pub(crate) fn check(&self) -> Result<()> {
        for (key, statuses) in [
            ("trace.statuses", &self.statuses),
            ("trace.known_size_statuses", &self.known_size_statuses),
        ] {
            if let Some(status) = statuses.iter().find(|status| **status > 999) {
                return Err(Error::input(format!("{status} is not an HTTP status"))
                    .for_setting(key)
                    .remedy("list statuses such as 200 and 206"));
            }
        }
        let is_word = |method: &&String| {
            !method.is_empty() && !method.contains(|c: char| c.is_whitespace() || c == ',')
        };
        if let Some(method) = self.methods.iter().find(|method| !is_word(method)) {
            return Err(Error::input(format!("`{method}` is not an HTTP method"))
                .for_setting("trace.methods")
                .remedy(r#"list methods one by one, such as ["GET", "HEAD"]"#));
        }
        if self.sample == Share::from_percent(0) {
            return Err(Error::input("a sample of 0% keeps nothing")
                .for_setting("trace.sample")
                .remedy("use a share above 0%"));
        }
        let empty_range = match (self.from, self.until) {
            (Some(TimeBound::At(from)), Some(TimeBound::At(until))) => from >= until,
            (Some(TimeBound::After(from)), Some(TimeBound::After(until))) => from >= until,
            _ => false,
        };
        if empty_range {
            return Err(Error::input("the time range is empty")
                .for_setting("trace.until")
                .remedy("make `until` later than `from`"));
        }
        if self.time_unit.is_some() && self.time_format.is_some() {
            return Err(Error::input("times have both a unit and a date pattern")
                .for_setting("trace.time_format")
                .remedy("give `time_unit` for numbers or `time_format` for dates"));
        }
        if self.log_format.is_some() && self.delimiter.is_some() {
            return Err(Error::input("a log format states its own delimiters")
                .for_setting("trace.delimiter")
                .remedy("give `delimiter` for a table or `log_format` for a server's log"));
        }
        if self.peer.is_some() && self.columns.peer.is_some() {
            return Err(Error::input("the peer is also given among the columns")
                .for_setting("trace.peer")
                .remedy("give the peer in only one of the two ways"));
        }
        Ok(())
    }
}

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
        Keys = "keys" | "txt" | "lirs",
        /// libCacheSim's 24-byte records.
        OracleGeneral = "oracle-general" | "oraclegeneral" | "oracle",
        /// coopcache's own binary format, which `coopcache trace convert` writes.
        Binary = "binary" | "coopcache" | "bin",
        /// Lines in the format that `log_format` gives.
        Declared = "declared",
        /// The access log of AWS's Application and Classic Load Balancers.
        Alb = "alb" | "elb",
        /// Amazon S3's server access log.
        S3 = "s3",
        /// HAProxy's default HTTP log.
        Haproxy = "haproxy",
        /// lighttpd's default access log.
        Lighttpd = "lighttpd",
        /// Traffic Server's `extended` and `extended2` logs.
        TrafficServer = "traffic-server" | "trafficserver" | "ats",
        /// Twitter's cache traces.
        Twitter = "twitter" | "twemcache",
        /// Meta's key-value traces, published with CacheLib.
        MetaKv = "meta-kv",
        /// Meta's CDN traces, published with CacheLib.
        MetaCdn = "meta-cdn",
        /// Wikimedia's CDN traces of 2016 and 2019.
        Wikimedia = "wikimedia" | "wikipedia",
        /// The MSR Cambridge block traces.
        Msr = "msr" | "msr-cambridge",
        /// The `.lis` traces of the ARC paper.
        Arc = "arc" | "lis",
        /// Parquet, which needs the Cargo feature `parquet`.
        Parquet = "parquet",
    }
}

choice! {
    /// What a change in an object's logged size means.
    pub(crate) enum SizeRule: "size rule" {
        /// The object stays the same, and has its largest logged size throughout.
        Largest = "largest",
        /// A change beyond the tolerance starts a new version, which is a separate object.
        Versioned = "versioned",
    }
}

choice! {
    /// Whether a client in the BU trace is a machine or a user.
    pub(crate) enum BuClient: "kind of client" { Machine = "machine", User = "user" }
}

choice! {
    /// The unit of a time that is a plain number.
    pub(crate) enum TimeUnit: "time unit" {
        Seconds = "s" | "seconds",
        Milliseconds = "ms" | "milliseconds",
        Microseconds = "us" | "µs" | "microseconds",
        Nanoseconds = "ns" | "nanoseconds",
        /// The ticks of Windows.
        Ticks = "100ns" | "ticks",
    }
}

impl TimeUnit {
    pub(super) fn nanoseconds(self) -> u64 {
        match self {
            Self::Seconds => 1_000_000_000,
            Self::Milliseconds => 1_000_000,
            Self::Microseconds => 1_000,
            Self::Nanoseconds => 1,
            Self::Ticks => 100,
        }
    }
}

/// The character between the cells of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Delimiter(pub u8);

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_bytes() {
            b"tab" | b"\\t" => Ok(Self(b'\t')),
            b"space" => Ok(Self(b' ')),
            b"comma" => Ok(Self(b',')),
            b"semicolon" => Ok(Self(b';')),
            b"pipe" | b"bar" => Ok(Self(b'|')),
            // Hive separates cells with this control character, which is hard to type.
            b"\\x01" | b"\\001" => Ok(Self(1)),
            &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n\0".contains(&byte) => {
                Ok(Self(byte))
            }
            _ => Err(Error::input(format!("`{text}` cannot be a delimiter"))
                .remedy("give one ASCII punctuation mark other than a quote, or `tab` or `space`")),
        }
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            b'\t' => f.write_str("tab"),
            b' ' => f.write_str("space"),
            1 => f.write_str("\\x01"),
            byte => char::from(byte).fmt(f),
        }
    }
}

serde_as_text!(Delimiter);

/// What names the cache that logged a request.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PeerSource {
    /// The path of the file, without what log rotation adds to it.
    File,
    /// The folder or archive that holds the file.
    Folder,
    Column(ColumnName),
}

impl FromStr for PeerSource {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim() {
            "file" => Ok(Self::File),
            "folder" => Ok(Self::Folder),
            column => column.parse().map(Self::Column),
        }
    }
}

impl fmt::Display for PeerSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File => f.write_str("file"),
            Self::Folder => f.write_str("folder"),
            Self::Column(column) => column.fmt(f),
        }
    }
}

serde_as_text!(PeerSource);

/// The start or the end of the time range to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeBound {
    /// A date and time, in UTC unless it names a zone.
    At(Time),
    /// A duration after the first request.
    After(Span),
}

impl TimeBound {
    /// The bound as a time, given the time of the trace's `first` request.
    pub(super) fn resolve(self, first: Time) -> Time {
        match self {
            Self::At(time) => time,
            Self::After(span) => first + span,
        }
    }
}

impl FromStr for TimeBound {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let date = dates::parse_iso(text.trim().as_bytes()).map(Self::At);
        date.or_else(|| text.parse().ok().map(Self::After))
            .ok_or_else(|| {
                Error::input(format!("`{text}` is not a date or a length of time")).remedy(
                    "write a date such as 1995-02-01 or 1995-02-01T09:30:00-05:00, \
                     or a time after the first request such as 12h",
                )
            })
    }
}

impl fmt::Display for TimeBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::At(time) => f.write_str(&dates::format_iso(*time)),
            Self::After(span) => span.fmt(f),
        }
    }
}

serde_as_text!(TimeBound);
