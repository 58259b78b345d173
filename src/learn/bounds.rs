//! Range checks for the keys of `[learn]`. Each `key` is given without its `learn.` prefix.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::{Error, Result};

/// The fewest rows on which a simulation trains a classifier.
pub(super) const MIN_TRAINING_ROWS: u32 = 20;

/// Refuses `value` unless `is_valid`. The remedy says "make it", followed by `expected`.
pub(super) fn require(
    is_valid: bool,
    key: &str,
    value: impl Display,
    expected: &str,
) -> Result<()> {
    if is_valid {
        return Ok(());
    }
    Err(Error::input(format!("`{key}` cannot be {value}"))
        .for_setting(&format!("learn.{key}"))
        .remedy(format!("make it {expected}")))
}

pub(super) fn require_at_least(min: u32, key: &str, value: u32) -> Result<()> {
    require(value >= min, key, value, &format!("{min} or more"))
}

pub(super) fn require_within<T: PartialOrd + Display>(
    range: RangeInclusive<T>,
    key: &str,
    value: T,
) -> Result<()> {
    let expected = format!("from {} to {}", range.start(), range.end());
    require(range.contains(&value), key, value, &expected)
}
