//! Recognising compressed files and archives by their first bytes.

use super::input_file::InputFile;
use crate::Result;

pub(super) const TAR_BLOCK_SIZE: usize = 512;

/// The files that are recognised but cannot be read: magic number, description and remedy.
#[rustfmt::skip]
const UNSUPPORTED: [(&[u8], &str, &str); 6] = [
    (b"\x1f\x9d\x90", "a .Z file", "unpack it with `gzip -d`"),
    (b"\x04\x22\x4d\x18", "an LZ4 file", "unpack it with `lz4 -d`"),
    (b"7z\xbc\xaf\x27\x1c", "a 7z archive", "unpack it first"),
    (b"Rar!\x1a\x07", "a RAR archive", "unpack it first"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "a workbook", "save it as CSV"),
    (b"\xff\xfe\0\0", "UTF-32 text", "save it as UTF-8"),
];

/// A format that compresses one stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Compression {
    /// The compression that a file name's extension, without its dot, stands for.
    pub(in crate::trace) fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "gz" => Some(Self::Gzip),
            "zst" => Some(Self::Zstd),
            "xz" => Some(Self::Xz),
            "bz2" => Some(Self::Bzip2),
            _ => None,
        }
    }
}

/// The outermost layer of a file's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Plain,
    Compressed(Compression),
    Tar,
    Zip,
}

impl Packing {
    /// Recognises the packing from the first bytes of a file.
    pub fn detect(head: &[u8]) -> Self {
        use Compression::{Bzip2, Gzip, Xz, Zstd};
        match head {
            _ if is_tar(head) => Self::Tar,
            [0x1f, 0x8b, 8, 0..32, ..] => Self::Compressed(Gzip),
            // The second pattern is a skippable frame, with which parallel compressors begin.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Self::Compressed(Zstd)
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Compressed(Xz),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => Self::Compressed(Bzip2),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            _ => Self::Plain,
        }
    }
}

/// Recognises a tar archive by its first header's checksum, since old archives have no magic
/// number.
fn is_tar(head: &[u8]) -> bool {
    const CHECKSUM: std::ops::Range<usize> = 148..156;
    let Some(header) = head.get(..TAR_BLOCK_SIZE) else {
        return false;
    };
    // The checksum is stored in octal, and is computed as if its own field held spaces.
    let digits = header[CHECKSUM].split(|byte| *byte == 0).next();
    let stored = digits
        .and_then(|digits| str::from_utf8(digits).ok())
        .and_then(|digits| u32::from_str_radix(digits.trim(), 8).ok());
    let summed = |(offset, &byte)| {
        u32::from(if CHECKSUM.contains(&offset) {
            b' '
        } else {
            byte
        })
    };
    header.contains(&0) && stored == Some(header.iter().enumerate().map(summed).sum())
}

/// Returns an error with a remedy if `head` begins a kind of file that is known to be unreadable.
pub(super) fn check_supported(head: &[u8], file: &InputFile) -> Result<()> {
    let found = UNSUPPORTED
        .iter()
        .find(|(magic, ..)| head.starts_with(magic));
    found.map_or(Ok(()), |(_, kind, remedy)| {
        Err(file.unsupported(kind, remedy))
    })
}

/// Returns an error if a file is named like an archive but has lost its first bytes. Such a file
/// would otherwise pass for an empty or an unrelated one. Plain text under such a name is accepted,
/// because browsers decompress what they download.
pub(super) fn check_extension(head: &[u8], file: &InputFile) -> Result<()> {
    let extension = file.name.rsplit_once('.').map_or("", |(_, end)| end);
    let is_named_packed = Compression::of_extension(extension).is_some()
        || ["tgz", "zip", "tar"].contains(&extension);
    let is_text = head.len() >= 10 && !head.contains(&0);
    if is_named_packed && !is_text && Packing::detect(head) == Packing::Plain {
        return Err(file.damaged(format!("it does not begin as a .{extension} file does")));
    }
    Ok(())
}
