//! The part of an object that a request is for, from a `Range` or `Content-Range` header.

use std::fmt;

use super::limits::MAX_OBJECT_SIZE;
use super::numbers::parse_integer;

/// The offsets of the first and the last byte of a part of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ByteRange {
    pub first: u64,
    pub last: u64,
}

impl ByteRange {
    /// As `last`, this means that the range runs to the end of the object.
    pub const OPEN: u64 = u64::MAX;

    /// Returns `None` if the range is empty or starts beyond the largest object.
    pub fn new(first: u64, last: u64) -> Option<Self> {
        (first <= last && first < MAX_OBJECT_SIZE).then_some(Self { first, last })
    }
}

/// Writes the `Range` header that asks for this range.
impl fmt::Display for ByteRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.last {
            Self::OPEN => write!(f, "bytes={}-", self.first),
            last => write!(f, "bytes={}-{last}", self.first),
        }
    }
}

/// Parses `bytes 0-9/100`, `bytes 0-9/*`, `bytes=0-9` or `bytes=5-`. Returns the range and the
/// object's full size, which is 0 if the text has none. A request for several ranges, or for the
/// last bytes of an object of unknown size, gives `None`.
pub(super) fn parse_range(text: &[u8]) -> Option<(ByteRange, u64)> {
    let rest = text.strip_prefix(b"bytes")?;
    let separators = [&b" "[..], b"=", b"%20", b"+"];
    let rest = (separators.iter()).find_map(|separator| rest.strip_prefix(*separator))?;
    let mut parts = rest.splitn(2, |byte| *byte == b'/');
    let mut ends = parts.next()?.splitn(2, |byte| *byte == b'-');
    let first = parse_integer(ends.next()?)?;
    let last = match ends.next()? {
        b"" => ByteRange::OPEN,
        digits => parse_integer(digits)?,
    };
    let full_size = match parts.next() {
        None | Some(b"*") => 0,
        Some(digits) => parse_integer(digits).filter(|size| *size > last)?,
    };
    Some((ByteRange::new(first, last)?, full_size))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_range_within_its_object_is_read_and_no_other() {
        let parse = |text: &str| {
            parse_range(text.as_bytes()).map(|(range, size)| (range.first, range.last, size))
        };
        assert_eq!(parse("bytes 10-19/20"), Some((10, 19, 20)));
        assert_eq!(parse("bytes%200-0/*"), Some((0, 0, 0)));
        assert_eq!(parse("bytes=5-"), Some((5, ByteRange::OPEN, 0)));
        for text in ["bytes 10-20/20", "bytes=9-5", "bytes=-5", "bytes=0-1,4-5"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
