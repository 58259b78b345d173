//! Decompressing, compressing and reading archives, through the libraries for each format.
//!
//! `no_codecs.rs` has the same interface, for builds without the feature `compression`.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::Path;

use super::input_file::InputFile;
use super::packing::{Compression, TAR_BLOCK_SIZE};
use super::stream::Stream;
use crate::Result;

/// Returns the decompressed content of `stream`. Concatenated compressed streams are read as one.
pub(super) fn decompress<'a>(
    compression: Compression,
    stream: Stream<'a>,
    file: &InputFile,
) -> Result<Stream<'a>> {
    let decompressed = match compression {
        Compression::Gzip => Stream::new(flate2::bufread::MultiGzDecoder::new(stream)),
        Compression::Xz => Stream::new(liblzma::bufread::XzDecoder::new_multi_decoder(stream)),
        Compression::Bzip2 => Stream::new(bzip2::bufread::MultiBzDecoder::new(stream)),
        Compression::Zstd => zstd::Decoder::with_buffer(stream).and_then(|mut decoder| {
            // `zstd --long=31` writes a larger window than the decoder accepts by default.
            decoder.window_log_max(31)?;
            Stream::new(decoder)
        }),
    };
    decompressed.map_err(|error| file.damaged(error))
}

/// A compressor of output.
pub(crate) struct Encoder(Compression);

impl Encoder {
    /// An encoder for the file at `_path`. This fails only without the feature `compression`.
    pub(crate) fn new(compression: Compression, _path: &Path) -> Result<Self> {
        Ok(Self(compression))
    }

    /// Compresses everything that `write` writes into `out`, and ends the compressed stream.
    pub(crate) fn encode(
        &self,
        out: &mut dyn Write,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        match self.0 {
            Compression::Gzip => {
                let mut out = flate2::write::GzEncoder::new(out, flate2::Compression::default());
                write(&mut out).and_then(|()| out.try_finish())
            }
            Compression::Zstd => {
                let mut out = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                out.include_checksum(true)?;
                write(&mut out).and_then(|()| out.do_finish())
            }
            Compression::Xz => {
                let mut out = liblzma::write::XzEncoder::new(out, 6);
                write(&mut out).and_then(|()| out.try_finish())
            }
            Compression::Bzip2 => {
                let mut out = bzip2::write::BzEncoder::new(out, bzip2::Compression::best());
                write(&mut out).and_then(|()| out.try_finish())
            }
        }
    }
}

/// Calls `visit` with the path and content of each member of a tar archive, except folders. The
/// content is `None` for a link or a device.
pub(super) fn read_tar(
    stream: Stream,
    file: &InputFile,
    mut visit: impl FnMut(&[u8], Option<&mut dyn Read>) -> Result<()>,
) -> Result<()> {
    let damaged = |error| file.damaged(error);
    let mut archive = tar::Archive::new(TrailingZeros {
        source: stream,
        count: 0,
    });
    // This makes the reader continue into any archive that is appended to the first, and reach the
    // end of a compressed stream, where its checksum is verified.
    archive.set_ignore_zeros(true);
    for entry in archive.entries().map_err(damaged)? {
        let entry = entry.map_err(damaged)?;
        let (kind, path) = (entry.header().entry_type(), entry.path_bytes().into_owned());
        if kind.is_dir() || kind.is_pax_global_extensions() || path.ends_with(b"/") {
            continue;
        }
        let mut content = ExactLength {
            remaining: entry.size(),
            source: entry,
        };
        let is_regular = kind.is_file() || kind.is_gnu_sparse() || kind.is_contiguous();
        visit(&path, is_regular.then_some(&mut content as &mut dyn Read))?;
    }
    // A complete archive ends with two blocks of zeros.
    if archive.into_inner().count < 2 * TAR_BLOCK_SIZE {
        return Err(file.damaged("the archive's end mark is missing"));
    }
    Ok(())
}

/// Does for a zip archive what [`read_tar`] does for a tar archive.
pub(super) fn read_zip(
    mut source: &File,
    file: &InputFile,
    mut visit: impl FnMut(&[u8], Option<&mut dyn Read>) -> Result<()>,
) -> Result<()> {
    let unreadable = |error| match error {
        zip::result::ZipError::UnsupportedArchive(reason) => {
            file.unsupported(&format!("a zip file ({reason})"), "unpack it first")
        }
        error => file.damaged(error),
    };
    source.rewind().map_err(|error| file.damaged(error))?;
    let mut archive = zip::ZipArchive::new(BufReader::new(source)).map_err(unreadable)?;
    // Excel and OpenDocument workbooks are zip archives with one of these members.
    let marks_workbook = |name: &[u8]| name == b"[Content_Types].xml" || name == b"mimetype";
    if archive.file_names_raw().any(marks_workbook) {
        return Err(file.unsupported("a workbook", "save it as CSV"));
    }
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(unreadable)?;
        if !entry.is_dir() {
            let path = entry.name_raw().to_owned();
            visit(
                &path,
                entry.is_file().then_some(&mut entry as &mut dyn Read),
            )?;
        }
    }
    Ok(())
}

/// A reader that counts the zero bytes at the end of what it has read so far.
struct TrailingZeros<R> {
    source: R,
    count: usize,
}

impl<R: Read> Read for TrailingZeros<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        match buffer[..length].iter().rposition(|byte| *byte != 0) {
            Some(last) => self.count = length - last - 1,
            None => self.count += length,
        }
        Ok(length)
    }
}

/// A reader that fails if its source ends early, so that a truncated member of an archive does not
/// pass for a shorter file.
struct ExactLength<R> {
    source: R,
    remaining: u64,
}

impl<R: Read> Read for ExactLength<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        if length == 0 && self.remaining > 0 && !buffer.is_empty() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        self.remaining = self.remaining.saturating_sub(length as u64);
        Ok(length)
    }
}
