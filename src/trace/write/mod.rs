//! Writing a trace, for coopcache itself and for other tools.
//!
//! A [`TraceWriter`] checks that a trace fits an [`ExportFormat`], says what the format loses, and
//! writes it. `csv.rs` and `squid.rs` write the formats that keep names, and `numbered.rs` those of
//! other simulators, which number the objects. The binary format is in `trace/binary/`.
//!
//! A new output format needs a file here, a variant of [`ExportFormat`], and an arm in each `match`
//! below.

mod csv;
mod numbered;
mod squid;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::binary;
use super::files::{Compression, Encoder};
use super::names::ObjectNames;
use super::requests::Trace;
use super::url;
use crate::Result;
use crate::base::names::choice;

choice! {
    /// A format that a trace can be written in.
    pub(crate) enum ExportFormat: "output format" {
        Binary = "binary" | "coopcache" | "bin",
        Csv = "csv",
        OracleGeneral = "oracle-general" | "oraclegeneral" | "oracle",
        Webcachesim = "webcachesim",
        Squid = "squid",
    }
}

impl ExportFormat {
    /// The format that a file's extension suggests, ignoring any extension for compression.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let extensions = || name.rsplit('.').take(name.matches('.').count());
        // libCacheSim names its files like `trace.oracleGeneral.bin`.
        if extensions().any(|extension| extension.starts_with("oracle")) {
            return Some(Self::OracleGeneral);
        }
        match extensions().find(|extension| Compression::of_extension(extension).is_none())? {
            "cct" | "bin" => Some(Self::Binary),
            "csv" => Some(Self::Csv),
            "tr" => Some(Self::Webcachesim),
            "log" => Some(Self::Squid),
            _ => None,
        }
    }
}

/// A writer for a trace that is known to fit its format.
pub(crate) struct TraceWriter<'a> {
    trace: &'a Trace,
    format: ExportFormat,
    encoder: Option<Encoder>,
}

impl<'a> TraceWriter<'a> {
    /// Prepares to write `trace` to the file at `path`, compressed if that ends in `.gz`, `.zst`,
    /// `.xz` or `.bz2`. It is an error if the format cannot hold the trace's values.
    pub(crate) fn new(trace: &'a Trace, format: ExportFormat, path: &Path) -> Result<Self> {
        if format == ExportFormat::OracleGeneral {
            numbered::check_fits_oracle(trace)?;
        }
        let extension = path.extension().and_then(|extension| extension.to_str());
        let encoder = (extension.and_then(Compression::of_extension))
            .map(|compression| Encoder::new(compression, path))
            .transpose()?;
        Ok(Self {
            trace,
            format,
            encoder,
        })
    }

    /// Notices of what the format leaves out or changes.
    pub(crate) fn notices(&self) -> Vec<String> {
        let (trace, name) = (self.trace, self.format.name());
        match self.format {
            ExportFormat::Binary => Vec::new(),
            ExportFormat::Csv => {
                let has_writes = !trace.details.operations.is_empty();
                let text = "some requests are not reads: read this file with --methods all";
                let notices = [self.query_notice(), has_writes.then(|| text.into())];
                notices.into_iter().flatten().collect()
            }
            ExportFormat::Squid => self
                .query_notice()
                .into_iter()
                .chain(squid::notices(trace))
                .collect(),
            ExportFormat::OracleGeneral | ExportFormat::Webcachesim => {
                numbered::loss_notice(trace, name).into_iter().collect()
            }
        }
    }

    /// A notice if reading the file with the default rules would drop some of its URLs.
    fn query_notice(&self) -> Option<String> {
        let urls = match &self.trace.object_names {
            ObjectNames::Urls(urls) => urls,
            // The objects of a Squid log are always read as URLs.
            ObjectNames::Keys(keys) if self.format == ExportFormat::Squid => keys,
            _ => return None,
        };
        let cgi_bin = url::cgi_bin_finder();
        let has_queries = urls.iter().any(|name| url::is_dynamic(name, &cgi_bin));
        has_queries.then(|| "some URLs hold queries: read this file with --keep-queries".into())
    }

    pub(crate) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.encoder {
            Some(encoder) => encoder.encode(out, |out| self.write_plain(out)),
            None => self.write_plain(out),
        }
    }

    fn write_plain(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 18, out);
        match self.format {
            ExportFormat::Binary => binary::encode(self.trace, &mut out),
            ExportFormat::Csv => csv::write(self.trace, &mut out),
            ExportFormat::Squid => squid::write(self.trace, &mut out),
            ExportFormat::OracleGeneral => numbered::write_oracle(self.trace, &mut out),
            ExportFormat::Webcachesim => numbered::write_webcachesim(self.trace, &mut out),
        }?;
        out.into_inner()
            .map(drop)
            .map_err(io::IntoInnerError::into_error)
    }
}
