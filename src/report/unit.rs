//! Formatting measured values for a reader.

use crate::Bytes;
use crate::base::text::with_commas;
use crate::experiment::Estimate;

/// The unit of a value, which decides how the value is formatted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    /// A ratio from 0 to 1, shown in percent.
    Percent,
    /// A difference between ratios, shown in percentage points with its sign.
    Points,
    Count,
    Bytes,
    Milliseconds,
    /// A number that is shown with two decimals and no unit, such as hops per lookup.
    Plain,
    /// A number that is shown with three decimals and no unit, such as an AUC.
    Fraction,
}

impl Unit {
    /// Formats a value without its unit, for a column whose heading names the unit.
    pub(super) fn format_number(self, value: f64) -> String {
        match self {
            Self::Percent => format!("{:.2}", value * 100.0),
            Self::Points if rounds_to_zero(value) => "0.00".into(),
            Self::Points => format!("{:+.2}", value * 100.0),
            Self::Count => with_commas(value.round() as u64),
            Self::Bytes => Bytes(value.round() as u64).human_readable(),
            Self::Milliseconds if value >= 10.0 => format!("{value:.1}"),
            Self::Milliseconds | Self::Plain => format!("{value:.2}"),
            Self::Fraction => format!("{value:.3}"),
        }
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Percent => "%",
            Self::Points => " points",
            Self::Milliseconds => " ms",
            Self::Count | Self::Bytes | Self::Plain | Self::Fraction => "",
        }
    }

    /// Returns the unit as an axis title shows it.
    pub(super) fn axis_symbol(self) -> Option<&'static str> {
        match self {
            Self::Points => Some("percentage points"),
            _ => Some(self.suffix().trim()).filter(|suffix| !suffix.is_empty()),
        }
    }

    /// Formats the round value of an axis tick as briefly as possible.
    pub(super) fn format_tick(self, value: f64) -> String {
        let (value, prefix) = match self {
            Self::Percent | Self::Points => (value * 100.0, ""),
            Self::Count if value >= 1e6 => (value / 1e6, "M"),
            Self::Count if value >= 1e3 => (value / 1e3, "k"),
            _ => (value, ""),
        };
        // Rounding removes floating-point noise, and adding 0 turns -0 into 0.
        format!("{}{prefix}", (value * 1e9).round() / 1e9 + 0.0)
    }

    /// Formats a value with its unit.
    pub(super) fn format(self, value: f64) -> String {
        self.format_number(value) + self.suffix()
    }

    /// Formats the confidence interval as ` ± 0.12`. Returns an empty string if there is none.
    pub(super) fn format_interval(self, estimate: Estimate) -> String {
        let format = |half_width: f64| match self {
            // The interval gets as many decimals as the mean.
            Self::Milliseconds if estimate.mean >= 10.0 => format!(" ± {half_width:.1}"),
            Self::Milliseconds => format!(" ± {half_width:.2}"),
            _ => format!(
                " ± {}",
                self.format_number(half_width).trim_start_matches('+')
            ),
        };
        estimate.ci95.map(format).unwrap_or_default()
    }

    /// Formats a mean with its interval and its unit: `41.50 ± 0.12%`.
    pub(super) fn format_estimate(self, estimate: Estimate) -> String {
        self.format_number(estimate.mean) + &self.format_interval(estimate) + self.suffix()
    }
}

/// Whether a difference between ratios is shown as 0.00 points.
pub(super) fn rounds_to_zero(difference: f64) -> bool {
    difference.abs() < 0.000_05
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_estimate_shows_its_interval_before_its_unit() {
        let estimate = Estimate {
            mean: 0.415,
            ci95: Some(0.0012),
        };
        assert_eq!(Unit::Percent.format_estimate(estimate), "41.50 ± 0.12%");
        assert_eq!(
            Unit::Points.format_estimate(estimate),
            "+41.50 ± 0.12 points"
        );
        assert_eq!(Unit::Points.format(-0.000_01), "0.00 points");
    }
}
