//! Splitting a log line into words, where text in quotes or brackets counts as one word.

use crate::trace::dates;
use crate::trace::formats::words::Words;

/// The marks around a word's value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::trace::formats) enum Enclosure {
    #[default]
    None,
    Quotes,
    Brackets,
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::trace::formats) struct Word<'a> {
    /// The blanks before the word.
    pub separator: &'a [u8],
    /// The whole word, with its label and its marks.
    pub text: &'a [u8],
    /// A name and an equals sign before the value, as in `rt=0.25`. Empty if there is none.
    pub label: &'a [u8],
    pub enclosure: Enclosure,
    pub value: &'a [u8],
}

/// The words of `line`. A quote that is never closed runs to the end of the line.
pub(in crate::trace::formats) fn split(line: &[u8]) -> Vec<Word<'_>> {
    /// No format has this many words. It bounds the work for a file that is no log.
    const MAX_WORDS: usize = 200;
    let (mut words, mut rest) = (Vec::new(), line.trim_ascii());
    while !rest.is_empty() && words.len() < MAX_WORDS {
        let start = rest.trim_ascii_start();
        let (label, body) = start.split_at(label_length(start));
        let (enclosure, value, length) = match (body, bracketed(body)) {
            ([b'"', inside @ ..], _) => {
                let end = closing_quote(inside);
                (Enclosure::Quotes, &inside[..end], body.len().min(end + 2))
            }
            (_, Some(inside)) => (Enclosure::Brackets, inside, inside.len() + 2),
            _ => {
                let length = plain_length(body);
                (Enclosure::None, &body[..length], length)
            }
        };
        let separator = &rest[..rest.len() - start.len()];
        let text;
        (text, rest) = start.split_at(label.len() + length);
        words.push(Word {
            separator,
            text,
            label,
            enclosure,
            value,
        });
    }
    words
}

fn label_length(text: &[u8]) -> usize {
    let in_name = |byte: &&u8| byte.is_ascii_alphabetic() || matches!(byte, b'_' | b'-');
    match text.iter().take_while(in_name).count() {
        length @ 1.. if text.get(length) == Some(&b'=') => length + 1,
        _ => 0,
    }
}

fn ends_word(rest: &[u8]) -> bool {
    rest.first().is_none_or(u8::is_ascii_whitespace)
}

/// The text in the brackets that `text` starts with, unless they are part of a word like `[::1]:80`.
fn bracketed(text: &[u8]) -> Option<&[u8]> {
    let inside = text.strip_prefix(b"[")?;
    let (inside, rest) = inside.split_at(memchr::memchr(b']', inside)?);
    (ends_word(&rest[1..]) || rest[1] == b'"').then_some(inside)
}

/// The offset of the quote that ends a quoted word. Old servers do not escape quotes in a URL, so a
/// request line runs up to the quote after its protocol, if it has one.
fn closing_quote(inside: &[u8]) -> usize {
    let quotes = || memchr::memchr_iter(b'"', inside).filter(|at| ends_word(&inside[at + 1..]));
    let is_unescaped = |at: &usize| {
        let before = inside[..*at].iter().rev();
        before.take_while(|byte| **byte == b'\\').count() % 2 == 0
    };
    let follows_protocol = |at: &usize| {
        let start = &inside[..*at];
        start.starts_with(b"GET ")
            && matches!(start, [.., b'H', b'T', b'T', b'P', b'/', _, b'.', _])
            && memchr::memmem::find(start, b" \"").is_none()
    };
    (quotes().find(follows_protocol))
        .or_else(|| quotes().find(is_unescaped))
        .or_else(|| quotes().next())
        .unwrap_or(inside.len())
}

/// The length of an unquoted word. Lists (`a, b` and nginx's `502 : 200`), byte ranges and dates
/// continue across their spaces.
fn plain_length(text: &[u8]) -> usize {
    if ends_word(text) {
        return 0;
    }
    let mut words = Words(text);
    words.next();
    let mut length = text.len() - words.0.len();
    while let Some(next) = words.next() {
        let (start, end) = (&text[..length], text.len() - words.0.len());
        let may_be_date = matches!(start, [_, _, b'/', ..] | [_, _, _, _, b'-' | b'/', ..]);
        let is_clock_or_zone = matches!(next, [_, _, b':', ..] | [b'+' | b'-', _, _, ..]);
        let continues = matches!(start, [.., b',' | b';'] | [.., b' ', b':'] | b"bytes")
            || next == b":"
            || (may_be_date && is_clock_or_zone && dates::parse(&text[..end]).is_some());
        if !continues || matches!(next[0], b'"' | b'[') {
            break;
        }
        length = end;
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_brackets_lists_and_dates_keep_their_spaces() {
        for (line, expected) in [
            (r#"a [b c]"d \" e" f"#, r#"a|b c|d \" e|f"#),
            (r#""GET /a" b HTTP/1.0" 200"#, r#"GET /a" b HTTP/1.0|200"#),
            ("[::1]:80 a, b\t502 : 200 x", "[::1]:80|a, b|502 : 200|x"),
            ("2024-03-02 10:00:00 +0100 7", "2024-03-02 10:00:00 +0100|7"),
            (r#"rt=0.1 ua="a b" e= "cut sh"#, "0.1|a b||cut sh"),
        ] {
            let words = split(line.as_bytes());
            let values: Vec<_> = words.iter().map(|word| word.value).collect();
            assert_eq!(values.join(&b'|'), expected.as_bytes(), "{line}");
        }
    }
}
