//! The prefixes that log relays put before a server's line.
//!
//! | Relay | Prefix |
//! |---|---|
//! | Syslog (RFC 3164), the journal | `Mar  9 16:00:00 web nginx[7]: ` |
//! | Syslog (RFC 5424) | `<134>1 2024-03-09T16:00:00Z web nginx 7 - - ` |
//! | `kubectl logs --prefix` | `[pod/web-0/nginx] ` |
//! | Docker Compose | `web-1 \| ` |
//! | A container runtime | `2024-03-09T16:00:00Z stdout F ` |

use super::words::Words;
use crate::trace::numbers::parse_integer;

/// The text after the prefix, if the line has one.
pub(super) fn after_relay_prefix(line: &[u8]) -> Option<&[u8]> {
    const MAX_PREFIX_WORDS: usize = 8;
    let mut words = Words(line);
    for position in 0..MAX_PREFIX_WORDS {
        let rest = match words.next()? {
            [b'<', .., b'>', b'1'] if position <= 1 => after_syslog_header(words)?,
            word @ [b'[', b'a'..=b'z', .., b']'] if position == 0 && word.contains(&b'/') => {
                words.0
            }
            // The server's own line has begun.
            [b'"' | b'{', ..] => return None,
            [b'[', ..] if position > 0 => return None,
            // An IPv6 address may end in two colons.
            [.., b':', b':'] => continue,
            // Syslog's tag follows a date, so a first word with a colon is more likely a host.
            [.., _, b':'] if position > 0 => words.0,
            b"|" if !is_one_of_many_bars(words.0) => words.0,
            b"|" => return None,
            b"stdout" | b"stderr" => words.0.strip_prefix(b" F ")?,
            _ => continue,
        };
        return Some(rest.trim_ascii_start());
    }
    None
}

/// Whether bars separate the server's own fields, judged by the text after the first bar.
fn is_one_of_many_bars(rest: &[u8]) -> bool {
    !rest.trim_ascii_start().starts_with(b"{") && Words(rest).take(4).any(|word| word == b"|")
}

/// Skips what follows the version in RFC 5424: five words, then a dash or structured data.
fn after_syslog_header(mut words: Words<'_>) -> Option<&[u8]> {
    words.nth(4)?;
    let data = words.0.trim_ascii_start();
    let rest = match data.strip_prefix(b"- ") {
        Some(rest) => rest,
        None => {
            // Within structured data, a closing bracket is escaped with a backslash.
            let is_end = |[before, bracket, after]: &[u8; 3]| {
                *before != b'\\' && *bracket == b']' && *after == b' '
            };
            &data[data.array_windows().position(is_end)? + 3..]
        }
    };
    Some(rest.strip_prefix("\u{feff}".as_bytes()).unwrap_or(rest))
}

/// The count and the server's line in rsyslog's `message repeated 3 times: [ line]`.
pub(super) fn repeated_message(line: &[u8]) -> Option<(u32, &[u8])> {
    let mut words = Words(after_relay_prefix(line)?.strip_prefix(b"message repeated ")?);
    let count = parse_integer(words.next()?)?.try_into().ok()?;
    let message = words.0.strip_prefix(b" times: [")?.strip_suffix(b"]")?;
    (count > 0).then_some((count, message))
}

/// The server's own part of a line.
pub(super) fn message(line: &[u8]) -> &[u8] {
    let folded = repeated_message(line).map(|(_, message)| message);
    folded.or(after_relay_prefix(line)).unwrap_or(line)
}
