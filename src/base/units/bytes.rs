//! Sizes and capacities.

use std::{fmt, str::FromStr};

use bytemuck::{Pod, Zeroable};

use super::parse::{parse_scaled_decimal, split_unit};
use super::share::Share;
use crate::base::error::{Error, Result};
use crate::base::names::{serde_as_text, unknown_name_error};

/// A number of bytes.
///
/// When a size is parsed, `MB` is 10⁶ bytes and `MiB` is 2²⁰, in upper or lower case. A bare `M` is
/// refused as ambiguous. A size is displayed in the largest unit that divides it exactly.
///
/// ```
/// use coopcache::Bytes;
///
/// assert_eq!("4 MiB".parse(), Ok(Bytes(4 << 20)));
/// assert_eq!("1.5kb".parse(), Ok(Bytes(1500)));
/// assert!("4M".parse::<Bytes>().is_err());
/// assert_eq!(Bytes(64_000_000).to_string(), "64MB");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Bytes(pub u64);

/// The name and size of each unit, largest first.
const UNITS: [(&str, u64); 11] = [
    ("PiB", 1 << 50),
    ("PB", 1_000_000_000_000_000),
    ("TiB", 1 << 40),
    ("TB", 1_000_000_000_000),
    ("GiB", 1 << 30),
    ("GB", 1_000_000_000),
    ("MiB", 1 << 20),
    ("MB", 1_000_000),
    ("KiB", 1 << 10),
    ("kB", 1_000),
    ("B", 1),
];

impl Bytes {
    /// Formats the size for a reader: exactly if that takes at most three digits (`64MB`), and
    /// otherwise rounded in a binary unit (`2.17GiB`).
    pub(crate) fn human_readable(self) -> String {
        let exact = self.to_string();
        let binary_unit = UNITS
            .iter()
            .find(|(name, size)| name.contains('i') && self.0 >= *size);
        match binary_unit {
            Some((name, size)) if split_unit(&exact).0.len() > 3 => {
                let value = self.0 as f64 / *size as f64;
                let decimals = match value {
                    ..10.0 => 2,
                    ..100.0 => 1,
                    _ => 0,
                };
                format!("{value:.decimals$}{name}")
            }
            _ => exact,
        }
    }
}

impl FromStr for Bytes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (number, unit) = split_unit(text);
        let not_a_size = || {
            Error::input(format!("`{text}` is not a size"))
                .remedy("write a number and a unit, such as 512KiB, 1.5GiB or 64MB")
        };
        let scale = match unit.to_lowercase().as_str() {
            _ if number.is_empty() => return Err(not_a_size()),
            "" | "b" | "byte" | "bytes" if number.contains('.') => return Err(not_a_size()),
            "" | "byte" | "bytes" => 1,
            prefix @ ("k" | "m" | "g" | "t" | "p") => {
                let short = format!("{number}{}", prefix.to_uppercase());
                return Err(
                    Error::input(format!("the unit of `{text}` is ambiguous")).remedy(format!(
                        "write `{short}B` for powers of 1000 or `{short}iB` for powers of 1024"
                    )),
                );
            }
            _ => match UNITS
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(unit))
            {
                Some((_, scale)) => *scale,
                None => {
                    return Err(unknown_name_error(
                        "size unit",
                        unit,
                        UNITS.iter().rev().map(|(name, _)| *name),
                    ));
                }
            },
        };
        parse_scaled_decimal(number, scale)
            .map(Self)
            .ok_or_else(not_a_size)
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match UNITS
            .iter()
            .find(|(_, size)| self.0 > 0 && self.0.is_multiple_of(*size))
        {
            Some((name, size)) => write!(f, "{}{name}", self.0 / size),
            None => f.write_str("0B"),
        }
    }
}

serde_as_text!(Bytes);

/// The size of a cache, given in bytes or as a share of the trace's distinct bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Capacity {
    Bytes(Bytes),
    Share(Share),
}

impl Capacity {
    /// Converts the capacity to bytes. A share is rounded down, but a share above 0% gives at least
    /// one byte, however small the trace is.
    pub(crate) fn resolve(self, distinct_bytes: Bytes) -> Bytes {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Share(share) => {
                let minimum = u64::from(share > Share::from_percent(0));
                Bytes(share.of(distinct_bytes.0).max(minimum))
            }
        }
    }
}

impl FromStr for Capacity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match split_unit(text) {
            (_, "%") => text.parse().map(Self::Share),
            _ => text.parse().map(Self::Bytes),
        }
    }
}

impl fmt::Display for Capacity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes(bytes) => bytes.fmt(f),
            Self::Share(share) => share.fmt(f),
        }
    }
}

serde_as_text!(Capacity);
