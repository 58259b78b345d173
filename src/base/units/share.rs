//! Exact fractions from 0 to 1.

use std::{fmt, str::FromStr};

use super::parse::{parse_scaled_decimal, split_unit};
use crate::base::error::{Error, Result};
use crate::base::names::serde_as_text;

/// A fraction from 0 to 1, written `30%` or `0.3`.
///
/// The value is stored in billionths, so taking a share of a count has no floating-point error.
///
/// ```
/// let share: coopcache::Share = "0.29".parse()?;
/// assert_eq!(share.of(100), 29);
/// assert_eq!(share.to_string(), "29%");
/// # Ok::<(), coopcache::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Share(u32);

/// The stored value of 100%.
const WHOLE: u64 = 1_000_000_000;
const PERCENT: u64 = WHOLE / 100;

impl Share {
    /// Creates a share from a percentage, which must be at most 100.
    pub(crate) const fn from_percent(percent: u32) -> Self {
        Self(percent * PERCENT as u32)
    }

    /// Creates a share from thousandths, which must be at most 1,000.
    pub(crate) const fn from_per_mille(per_mille: u32) -> Self {
        Self(per_mille * (PERCENT / 10) as u32)
    }

    /// Returns this share of `count`, rounded down.
    pub fn of(self, count: u64) -> u64 {
        (u128::from(count) * u128::from(self.0) / u128::from(WHOLE)) as u64
    }

    /// Returns the share as a number from 0 to 1.
    pub fn as_f64(self) -> f64 {
        f64::from(self.0) / WHOLE as f64
    }
}

impl FromStr for Share {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match split_unit(text) {
            (number, "%") => parse_scaled_decimal(number, PERCENT),
            (number, "") => parse_scaled_decimal(number, WHOLE),
            _ => None,
        }
        .filter(|billionths| *billionths <= WHOLE)
        .map(|billionths| Self(billionths as u32))
        .ok_or_else(|| {
            Error::input(format!("`{text}` is not a share from 0% to 100%"))
                .remedy("write a percentage such as 30%, or a fraction such as 0.3")
        })
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", f64::from(self.0) / PERCENT as f64)
    }
}

serde_as_text!(Share);
