//! How long a shared cache may serve a response, from a TTL or a `Cache-Control` header.

use std::fmt;

use super::numbers::{parse_integer, parse_scaled};

/// How long a shared cache may serve a response without asking the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lifetime {
    /// The response is fresh for this many seconds.
    Seconds(u32),
    /// Every request for the response goes to the origin.
    Uncacheable,
}

impl Lifetime {
    /// Parses a number of seconds, and drops its fraction.
    pub(super) fn of_ttl(text: &[u8]) -> Option<Self> {
        parse_scaled(text, 1).map(Self::saturating)
    }

    /// The lifetime that a response's `Cache-Control` header gives, if it gives one (RFC 9111).
    ///
    /// `no-store`, `private` and `no-cache` come first, then `s-maxage`, and then `max-age`. A
    /// `private` or `no-cache` that names header fields restricts only those fields.
    pub(super) fn of_cache_control(header: &[u8]) -> Option<Self> {
        let (mut shared_max_age, mut max_age) = (None, None);
        for directive in header.split(|byte| b",; ".contains(byte)) {
            let mut parts = directive.splitn(2, |byte| *byte == b'=');
            let (name, value) = (parts.next()?, parts.next());
            let is = |known: &str| name.eq_ignore_ascii_case(known.as_bytes());
            match value {
                None if is("no-store") || is("private") || is("no-cache") => {
                    return Some(Self::Uncacheable);
                }
                Some(value) if is("s-maxage") => shared_max_age = shared_max_age.or(Some(value)),
                Some(value) if is("max-age") => max_age = max_age.or(Some(value)),
                _ => {}
            }
        }
        let value = shared_max_age.or(max_age)?;
        let unquoted = (value.strip_prefix(b"\"")).and_then(|rest| rest.strip_suffix(b"\""));
        // The RFC asks caches to treat a response with an invalid age as stale.
        let seconds = parse_integer(unquoted.unwrap_or(value)).unwrap_or(0);
        Some(Self::saturating(seconds))
    }

    fn saturating(seconds: u64) -> Self {
        Self::Seconds(seconds.try_into().unwrap_or(u32::MAX))
    }
}

/// Writes the `Cache-Control` header that gives this lifetime.
impl fmt::Display for Lifetime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Seconds(seconds) => write!(f, "max-age={seconds}"),
            Self::Uncacheable => f.write_str("no-store"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Lifetime::{self, Seconds, Uncacheable};

    #[test]
    fn cache_control_is_read_as_a_shared_cache_reads_it() {
        for (header, lifetime) in [
            ("public, max-age=60", Some(Seconds(60))),
            ("max-age=60,S-MaxAge=\"5\"", Some(Seconds(5))),
            ("s-maxage=0, max-age=60", Some(Seconds(0))),
            ("max-age=60, private", Some(Uncacheable)),
            ("no-cache", Some(Uncacheable)),
            ("s-maxage=9, no-store", Some(Uncacheable)),
            ("no-cache=\"Set-Cookie\", max-age=7", Some(Seconds(7))),
            ("max-age=-1", Some(Seconds(0))),
            ("max-age=99999999999", Some(Seconds(u32::MAX))),
            ("public, stale-while-revalidate=30", None),
        ] {
            let found = Lifetime::of_cache_control(header.as_bytes());
            assert_eq!(found, lifetime, "{header}");
        }
    }
}
