//! The replacement for `codecs.rs` in builds without the feature `compression`. Every function
//! returns an error that names the feature.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use super::input_file::InputFile;
use super::packing::Compression;
use super::stream::Stream;
use crate::{Error, Result};

fn missing_feature(action: &str, alternative: &str) -> Error {
    let cause = format!("{action} needs the Cargo feature `compression`, which this build lacks");
    Error::input(cause).remedy(format!(
        "{alternative}, or build coopcache with that feature"
    ))
}

fn unreadable(file: &InputFile) -> Error {
    missing_feature(
        "reading a compressed file or an archive",
        "unpack the file first",
    )
    .at(&file.name)
}

pub(super) fn decompress<'a>(
    _: Compression,
    _: Stream<'a>,
    file: &InputFile,
) -> Result<Stream<'a>> {
    Err(unreadable(file))
}

/// A compressor of output, which cannot be created in this build.
pub(crate) enum Encoder {}

impl Encoder {
    pub(crate) fn new(_: Compression, path: &Path) -> Result<Self> {
        let alternative = "choose a name without the compression's extension";
        Err(missing_feature("writing a compressed file", alternative).at(path.display()))
    }

    pub(crate) fn encode(
        &self,
        _: &mut dyn Write,
        _: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        match *self {}
    }
}

pub(super) fn read_tar(
    _: Stream,
    file: &InputFile,
    _: impl FnMut(&[u8], Option<&mut dyn Read>) -> Result<()>,
) -> Result<()> {
    Err(unreadable(file))
}

pub(super) fn read_zip(
    _: &File,
    file: &InputFile,
    _: impl FnMut(&[u8], Option<&mut dyn Read>) -> Result<()>,
) -> Result<()> {
    Err(unreadable(file))
}
