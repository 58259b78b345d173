//! Rates such as `100Mbit/s`.

use std::{fmt, str::FromStr};

use crate::base::names::serde_as_text;
use crate::base::units::{parse_scaled_decimal, split_unit};
use crate::{Bytes, Error, Result, Span};

/// A rate in bits per second, or no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bandwidth(Option<u64>);

/// The SI prefixes, from the largest to the smallest.
const PREFIXES: [(&str, u64); 5] = [
    ("T", 1_000_000_000_000),
    ("G", 1_000_000_000),
    ("M", 1_000_000),
    ("k", 1_000),
    ("", 1),
];

impl Bandwidth {
    pub(super) const fn bits_per_second(rate: u64) -> Self {
        Self(Some(rate))
    }

    /// The time that it takes to send `size` bytes.
    #[inline]
    pub(in crate::sim) fn transfer_time(self, size: Bytes) -> Span {
        let seconds = |rate: u64| Span::from_secs_f64(8.0 * size.0 as f64 / rate as f64);
        self.0.map_or(Span(0), seconds)
    }
}

impl FromStr for Bandwidth {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("unlimited") {
            return Ok(Self(None));
        }
        let (number, unit) = split_unit(text);
        let unit = unit.strip_suffix("/s").or(unit.strip_suffix("ps"));
        let bits = unit.and_then(|unit| {
            // Case matters here, unlike in other units: `Mb/s` is bits and `MB/s` is bytes.
            if unit.ends_with('B') {
                return format!("{number}{unit}")
                    .parse::<Bytes>()
                    .ok()?
                    .0
                    .checked_mul(8);
            }
            let prefix = unit.strip_suffix("bit").or(unit.strip_suffix('b'))?;
            let scale = PREFIXES
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(prefix));
            parse_scaled_decimal(number, scale?.1)
        });
        bits.filter(|bits| *bits > 0)
            .map(Self::bits_per_second)
            .ok_or_else(|| {
                Error::input(format!("`{text}` is not a bandwidth"))
                    .remedy("write a rate above 0, such as 100Mbit/s or 12.5MB/s, or `unlimited`")
            })
    }
}

impl fmt::Display for Bandwidth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(bits) = self.0 else {
            return f.write_str("unlimited");
        };
        let unit = PREFIXES
            .into_iter()
            .find(|(_, scale)| bits.is_multiple_of(*scale));
        let (prefix, scale) = unit.unwrap_or(("", 1));
        write!(f, "{}{prefix}bit/s", bits / scale)
    }
}

serde_as_text!(Bandwidth);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_and_bytes_are_told_apart() {
        for text in ["100Mbit/s", "100 Mbps", "0.1Gb/s", "12.5MB/s", "12.5MBps"] {
            assert_eq!(text.parse::<Bandwidth>().unwrap().to_string(), "100Mbit/s");
        }
        let rate: Bandwidth = "1MiB/s".parse().unwrap();
        assert_eq!(rate.transfer_time(Bytes(3 << 20)), Span::from_secs(3));
    }

    #[test]
    fn a_rate_needs_a_unit_of_time_and_a_value_above_zero() {
        for text in ["100", "100MB", "0Mbit/s", "-1Mbps", "fast", "Mbps"] {
            let message = text.parse::<Bandwidth>().unwrap_err().to_string();
            assert!(message.contains("is not a bandwidth"), "{text}");
        }
    }
}
