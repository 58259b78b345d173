//! Points in time and durations, in whole nanoseconds.

use std::ops::{Add, Sub};
use std::{fmt, str::FromStr};

use bytemuck::{Pod, Zeroable};

use super::parse::split_unit;
use crate::base::error::{Error, Result};
use crate::base::names::serde_as_text;

const SECOND: u64 = 1_000_000_000;

/// A point in time, in nanoseconds since the trace's epoch (1970 for logs with dates).
///
/// ```
/// use coopcache::{Span, Time};
///
/// let start = Time(0);
/// let end = start + Span::from_secs(90);
/// assert_eq!(end - start, Span::from_secs(90));
/// assert_eq!(start - end, Span(0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Time(pub u64);

/// A duration in nanoseconds, written `50ms`, `30min`, `1.5h` or `1d 12h`.
///
/// A span is displayed in the largest unit that divides it exactly.
///
/// ```
/// let span: coopcache::Span = "1.5h".parse()?;
/// assert_eq!(span.as_secs_f64(), 5400.0);
/// assert_eq!(span.to_string(), "90min");
/// # Ok::<(), coopcache::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span(pub u64);

impl Span {
    /// Creates a span of whole seconds.
    pub const fn from_secs(seconds: u64) -> Self {
        Self(seconds.saturating_mul(SECOND))
    }

    /// Creates a span from seconds, rounded to the nearest nanosecond. A negative number gives
    /// zero.
    #[inline]
    pub fn from_secs_f64(seconds: f64) -> Self {
        Self((seconds * SECOND as f64 + 0.5) as u64)
    }

    /// Returns the duration in seconds.
    #[inline]
    pub fn as_secs_f64(self) -> f64 {
        self.0 as f64 / SECOND as f64
    }
}

/// The sum saturates at `u64::MAX` nanoseconds.
impl Add<Span> for Time {
    type Output = Self;

    #[inline]
    fn add(self, span: Span) -> Self {
        Self(self.0.saturating_add(span.0))
    }
}

/// The sum saturates at `u64::MAX` nanoseconds.
impl Add for Span {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// The difference is zero if the time on the right is the later one.
impl Sub for Time {
    type Output = Span;

    #[inline]
    fn sub(self, earlier: Self) -> Span {
        Span(self.0.saturating_sub(earlier.0))
    }
}

impl FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if split_unit(text) == ("0", "") {
            return Ok(Self(0));
        }
        // humantime reads an upper-case `M` as months, so `30M` must become `30m` first.
        humantime::parse_duration(&text.trim().to_lowercase())
            .ok()
            .and_then(|duration| duration.as_nanos().try_into().ok())
            .map(Self)
            .ok_or_else(|| {
                Error::input(format!("`{text}` is not a length of time"))
                    .remedy("write a number and a unit, such as 50ms, 10s, 30min, 2h or 1d")
            })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNITS: [(&str, u64); 7] = [
            ("d", 86_400 * SECOND),
            ("h", 3_600 * SECOND),
            ("min", 60 * SECOND),
            ("s", SECOND),
            ("ms", 1_000_000),
            ("us", 1_000),
            ("ns", 1),
        ];
        match UNITS
            .iter()
            .find(|(_, length)| self.0 > 0 && self.0.is_multiple_of(*length))
        {
            Some((name, length)) => write!(f, "{}{name}", self.0 / length),
            None => f.write_str("0s"),
        }
    }
}

serde_as_text!(Span);
