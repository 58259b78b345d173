//! Splitting a log line into words, and parsing the words that several formats have in common.

pub(super) use super::prefix::after_relay_prefix;
use crate::trace::numbers::parse_integer;
use crate::trace::record::LineError;

/// An iterator over the words between spaces and tabs. Its field is the text that is left.
#[derive(Clone)]
pub(super) struct Words<'a>(pub &'a [u8]);

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let text = self.0.trim_ascii_start();
        let word;
        (word, self.0) = text.split_at(word_length(text));
        (!word.is_empty()).then_some(word)
    }
}

/// The number of bytes before the first space or tab. It compares eight bytes at a time, because
/// words are too short for a call to `memchr` to pay off.
#[inline]
fn word_length(text: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    // In the result, the lowest set bit is in the first byte of `bytes` that is zero.
    let zeros = |bytes: u64| bytes.wrapping_sub(ONES) & !bytes & (ONES << 7);
    let (chunks, rest) = text.as_chunks();
    for (index, chunk) in chunks.iter().enumerate() {
        let bytes = u64::from_le_bytes(*chunk);
        let blanks =
            zeros(bytes ^ (ONES * u64::from(b' '))) | zeros(bytes ^ (ONES * u64::from(b'\t')));
        if blanks != 0 {
            return index * 8 + blanks.trailing_zeros() as usize / 8;
        }
    }
    chunks.len() * 8
        + rest
            .iter()
            .take_while(|byte| !matches!(byte, b' ' | b'\t'))
            .count()
}

/// Returns [`LineError::NotARecord`] for a line that starts with `#`.
#[inline]
pub(super) fn skip_comment(line: &[u8]) -> Result<(), LineError> {
    match line {
        [b'#', ..] => Err(LineError::NotARecord),
        _ => Ok(()),
    }
}

/// Parses an HTTP status of at most three digits. A missing status, `-`, gives 0.
#[inline]
pub(super) fn parse_status(word: &[u8]) -> Option<u16> {
    match word {
        b"-" => Some(0),
        _ => parse_integer(word)
            .filter(|_| word.len() <= 3)
            .map(|status| status as u16),
    }
}

/// Parses a size in bytes. A missing size, `-` or `-1`, gives 0.
#[inline]
pub(super) fn parse_size(word: &[u8]) -> Option<u64> {
    match word {
        b"-" | b"-1" => Some(0),
        _ => parse_integer(word),
    }
}

/// Splits `GET /my file HTTP/1.1` into the method and the URL, either of which may be empty. If the
/// last word is not an HTTP version, it is part of the URL.
#[inline]
pub(super) fn split_request_line(text: &[u8]) -> (&[u8], &[u8]) {
    let mut words = Words(text);
    let method = words.next().unwrap_or_default();
    let rest = words.0.trim_ascii();
    let last = memchr::memrchr(b' ', rest).unwrap_or(0);
    match rest[last..].trim_ascii_start().split_at_checked(5) {
        Some((protocol, [b'0'..=b'9', ..])) if protocol.eq_ignore_ascii_case(b"HTTP/") => {
            (method, rest[..last].trim_ascii_end())
        }
        _ => (method, rest),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::trace::property_tests::seeded(256))]

        #[test]
        fn words_equal_a_plain_split_at_spaces_and_tabs(
            text in prop::collection::vec(prop::sample::select(&b" \t!\x08\0\xa0\x89\xffabcdefgh"[..]), 0..50),
        ) {
            let plain = text.split(|byte| b" \t".contains(byte)).filter(|word| !word.is_empty());
            prop_assert!(Words(&text).eq(plain));
        }
    }
}
