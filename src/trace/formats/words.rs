//! Taking a log line apart at its blanks.

use std::net::{IpAddr, SocketAddr};

use crate::trace::numbers::whole;
use crate::trace::record::Fault;

/// The words of a text, with the text that is left.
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

/// Up to the first space or tab, eight bytes at a step: words are too short for `memchr` to pay.
#[inline]
fn word_length(text: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    // The lowest bit that is set marks the first zero byte.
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

/// A line that starts with `#` is no record.
#[inline]
pub(super) fn refuse_comment(line: &[u8]) -> Result<(), Fault> {
    match line {
        [b'#', ..] => Err(Fault::NoRecord),
        _ => Ok(()),
    }
}

/// What follows the prefix that syslog (`… nginx[7]: `), Docker Compose (`web-1 | `) or a
/// container runtime (`… stdout F `) puts before a message.
pub(super) fn after_relay_prefix(text: &[u8]) -> Option<&[u8]> {
    const LONGEST: usize = 8;
    let mut words = Words(text);
    for place in 0..LONGEST {
        match words.next()? {
            // An IPv6 address may end in two colons.
            [.., b':', b':'] => {}
            // Syslog's tag follows a date. As the first word, it may be a virtual host.
            [.., b':'] if place == 0 => {}
            [.., b':'] | b"|" => return Some(words.0.trim_ascii_start()),
            b"stdout" | b"stderr" => return words.0.strip_prefix(b" F "),
            _ => {}
        }
    }
    None
}

/// Three digits at most; `-` is 0.
#[inline]
pub(super) fn status(word: &[u8]) -> Option<u16> {
    match word {
        b"-" => Some(0),
        _ => whole(word)
            .filter(|_| word.len() <= 3)
            .map(|status| status as u16),
    }
}

/// Digits; `-` is 0.
#[inline]
pub(super) fn size(word: &[u8]) -> Option<u64> {
    match word {
        b"-" | b"-1" => Some(0),
        _ => whole(word),
    }
}

/// The method and the URL of `GET /my file HTTP/1.1`. Either may be empty. A last word that is no
/// version of HTTP is part of the URL.
#[inline]
pub(super) fn request_line(text: &[u8]) -> (&[u8], &[u8]) {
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

pub(super) fn is_address(text: &[u8]) -> bool {
    str::from_utf8(text).is_ok_and(|text| text.parse::<IpAddr>().is_ok())
}

/// A client without its port, which changes with every connection.
#[inline]
pub(in crate::trace) fn without_port(client: &[u8]) -> &[u8] {
    let is_socket = |text: &str| text.parse::<SocketAddr>().is_ok();
    match memchr::memrchr(b':', client) {
        Some(colon) if str::from_utf8(client).is_ok_and(is_socket) => match &client[..colon] {
            [b'[', address @ .., b']'] => address,
            address => address,
        },
        _ => client,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::trace::seeded(256))]

        #[test]
        fn words_are_what_lies_between_blanks(
            text in prop::collection::vec(prop::sample::select(&b" \t!\x08\0\xa0\x89\xffabcdefgh"[..]), 0..50),
        ) {
            let plain = text.split(|byte| b" \t".contains(byte)).filter(|word| !word.is_empty());
            prop_assert!(Words(&text).eq(plain));
        }
    }
}
