//! Reading one file as text, for inputs that are small enough to hold whole.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use super::codecs::decompress;
use super::input_file::InputFile;
use super::packing::{Compression, Packing};
use super::stream::Stream;
use super::unpack::decompress_fully;
use crate::{Error, Result};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Returns the text of a plain or compressed file, with `\n` for every line end.
///
/// The file may be UTF-8 or UTF-16. Any other text is read as Windows-1252, with a notice.
pub(crate) fn read_text(path: &Path, notices: &mut Vec<String>) -> Result<String> {
    let (stream, file) = open(path)?;
    let (mut stream, packing) = decompress_fully(stream, &file, &mut 0)?;
    if packing != Packing::Plain {
        let remedy = "unpack an archive first, and save a workbook as CSV";
        return Err(file.unsupported("an archive or a workbook", remedy));
    }
    let bytes = read_all(&mut stream).map_err(|error| file.damaged(error))?;
    let text = match String::from_utf8(bytes).map_err(|error| error.into_bytes()) {
        Ok(text) => text,
        Err(bytes) if bytes.starts_with(BYTE_ORDER_MARK.as_bytes()) => {
            String::from_utf8_lossy(&bytes).into_owned()
        }
        Err(bytes) => {
            let name = &file.name;
            notices.push(format!("{name}: is not UTF-8, and is read as Windows-1252"));
            WINDOWS_1252.decode(&bytes).0.into_owned()
        }
    };
    if text.contains('\0') {
        return Err(Error::input("is not a text file")
            .at(&file.name)
            .remedy("save it as UTF-8 text, plain or compressed"));
    }
    Ok(normalized(text))
}

/// Returns the start of a plain or gzipped file as text, for telling a table from a log. Only its
/// ASCII characters are reliable.
///
/// Returns `None` if the file cannot be read, and leaves the error for the real reader to report.
pub(crate) fn peek_text(path: &Path) -> Option<String> {
    const LENGTH: usize = 1 << 16;
    // Reading from a pipe would take its start away from the real reader.
    if !path.is_file() {
        return None;
    }
    let (mut stream, file) = open(path).ok()?;
    if Packing::detect(stream.buffered()) == Packing::Compressed(Compression::Gzip) {
        stream = decompress(Compression::Gzip, stream, &file).ok()?;
    }
    let head = stream.buffered();
    // A byte-order mark overrides the encoding that is named here.
    let (text, ..) = WINDOWS_1252.decode(&head[..head.len().min(LENGTH)]);
    Some(normalized(text.into_owned()))
}

fn open(path: &Path) -> Result<(Stream<'static>, InputFile)> {
    let stream = File::open(path).and_then(Stream::new);
    let file = InputFile {
        name: path.display().to_string(),
        ..InputFile::default()
    };
    Ok((
        stream.map_err(|error| Error::cannot_read(path, &error))?,
        file,
    ))
}

/// Reads the whole stream, and converts it to UTF-8 if it is UTF-16.
fn read_all(stream: &mut Stream) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if let Some(mut converted) = stream.utf16_as_utf8()? {
        converted.read_to_end(&mut bytes)?;
        return Ok(bytes);
    }
    stream.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Removes a leading byte-order mark, and turns every line end into `\n`.
fn normalized(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    text
}
