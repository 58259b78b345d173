//! Small functions on numbers that several learners use.

/// Converts log odds to a probability.
#[inline]
pub(crate) fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-log_odds))
}

/// A threshold between two values. It is at least `low` and less than `high`, even if no other
/// `f64` lies between them.
pub(super) fn midpoint(low: f64, high: f64) -> f64 {
    let middle = f64::midpoint(low, high);
    if middle < high { middle } else { low }
}

/// Rounds to twelve significant digits, which hides the rounding error of a midpoint.
pub(super) fn round_for_display(number: f64) -> f64 {
    format!("{number:.11e}").parse().unwrap_or(number)
}
