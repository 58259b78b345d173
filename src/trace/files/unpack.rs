//! Unpacking a file whose compression and archives may be nested in any order.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::codecs;
use super::input_file::{FileVisitor, InputFile, is_hidden};
use super::packing::{Packing, check_extension, check_supported};
use super::stream::Stream;
use crate::{Error, Result};

/// The most layers of compression and archives that may surround a file.
const MAX_DEPTH: usize = 8;

/// Hands every plain stream in the file at `path` to `visitor`. The path `-` is standard input.
pub(in crate::trace) fn unpack(
    path: &Path,
    file: &InputFile,
    visitor: &mut dyn FileVisitor,
) -> Result<()> {
    let unreadable = |error| Error::cannot_read(file.name.as_ref(), &error);
    if path.as_os_str() == "-" {
        let stream = Stream::new(io::stdin().lock()).map_err(unreadable)?;
        return unpack_stream(stream, file, 0, visitor);
    }
    let source = File::open(path).map_err(unreadable)?;
    let metadata = source.metadata().map_err(unreadable)?;
    let mut stream = Stream::new(&source).map_err(unreadable)?;
    stream.length = metadata.is_file().then_some(metadata.len());
    if metadata.is_file() && Packing::detect(stream.buffered()) == Packing::Zip {
        return unpack_zip(&source, file, 0, visitor);
    }
    check_extension(stream.buffered(), file)?;
    unpack_stream(stream, file, 0, visitor)
}

/// Removes layers of compression from `stream` until plain content or an archive is left, which it
/// returns with its packing. `depth` counts the layers that surround the stream.
pub(super) fn decompress_fully<'a>(
    mut stream: Stream<'a>,
    file: &InputFile,
    depth: &mut usize,
) -> Result<(Stream<'a>, Packing)> {
    loop {
        match Packing::detect(stream.buffered()) {
            Packing::Plain => {
                check_supported(stream.buffered(), file)?;
                return Ok((stream, Packing::Plain));
            }
            _ if *depth == MAX_DEPTH => {
                let kind = format!("packed more than {MAX_DEPTH} times over");
                return Err(file.unsupported(&kind, "unpack it first"));
            }
            Packing::Compressed(compression) => {
                stream = codecs::decompress(compression, stream, file)?;
                *depth += 1;
            }
            archive => return Ok((stream, archive)),
        }
    }
}

fn unpack_stream(
    stream: Stream,
    file: &InputFile,
    mut depth: usize,
    visitor: &mut dyn FileVisitor,
) -> Result<()> {
    match decompress_fully(stream, file, &mut depth)? {
        (stream, Packing::Tar) => codecs::read_tar(stream, file, |path, content| {
            unpack_member(file, path, content, depth, visitor)
        }),
        (mut stream, Packing::Zip) => {
            // A zip archive has its index at the end, so it must be read from a seekable file.
            let unwritable = |error| Error::cannot_write(&std::env::temp_dir(), &error);
            let mut copy = tempfile::tempfile().map_err(unwritable)?;
            io::copy(&mut stream, &mut copy).map_err(|error| file.damaged(error))?;
            unpack_zip(&copy, file, depth, visitor)
        }
        (mut stream, _) => visitor.visit(file, &mut stream),
    }
}

fn unpack_zip(
    source: &File,
    file: &InputFile,
    depth: usize,
    visitor: &mut dyn FileVisitor,
) -> Result<()> {
    codecs::read_zip(source, file, |path, content| {
        unpack_member(file, path, content, depth, visitor)
    })
}

/// Unpacks the member of `archive` at `path`. `content` is `None` for a link or a device.
fn unpack_member(
    archive: &InputFile,
    path: &[u8],
    content: Option<&mut dyn Read>,
    depth: usize,
    visitor: &mut dyn FileVisitor,
) -> Result<()> {
    let path = String::from_utf8_lossy(path);
    let member = InputFile {
        name: format!("{}/{}", archive.name, path.trim_start_matches("./")),
        path_index: archive.path_index,
        is_discovered: true,
    };
    match content {
        None => visitor.skip(&member.name, "not a plain file"),
        Some(_) if path.split('/').any(is_hidden) => visitor.skip(&member.name, "hidden"),
        Some(content) => {
            let stream = Stream::new(content).map_err(|error| member.damaged(error))?;
            check_extension(stream.buffered(), &member)?;
            unpack_stream(stream, &member, depth + 1, visitor)?;
        }
    }
    Ok(())
}
