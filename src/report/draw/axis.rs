//! The description of an axis, and the choice of its range.

use super::canvas::max_text_width;
use super::scale::{LABEL_GAP, Scale, Tick, Transform};
use super::ticks;
use crate::experiment::Estimate;
use crate::report::unit::Unit;

/// The title, unit and kind of an axis. [`Axis::fit`] turns it into a [`Scale`].
#[derive(Clone)]
pub(in crate::report) struct Axis {
    pub(super) title: String,
    pub(super) unit: Unit,
    transform: Transform,
    includes_zero: bool,
    /// Ticks that the caller chose. If there are none, the axis gets ticks at round values.
    fixed_ticks: Vec<Tick>,
}

impl Axis {
    /// Creates a linear axis whose range just covers its values.
    pub fn new(title: impl Into<String>, unit: Unit) -> Self {
        Self {
            title: title.into(),
            unit,
            transform: Transform::Linear,
            includes_zero: false,
            fixed_ticks: Vec::new(),
        }
    }

    pub fn with_zero(mut self) -> Self {
        self.includes_zero = true;
        self
    }

    pub fn logarithmic(mut self) -> Self {
        self.transform = Transform::Logarithmic;
        self
    }

    /// Puts the ticks at these values, with these labels. A repeated value keeps its first label.
    pub fn with_ticks(mut self, ticks: impl IntoIterator<Item = (f64, String)>) -> Self {
        let ticks = ticks.into_iter();
        self.fixed_ticks = ticks.map(|(value, label)| Tick { value, label }).collect();
        self.fixed_ticks.sort_by(|a, b| a.value.total_cmp(&b.value));
        self.fixed_ticks.dedup_by_key(|tick| tick.value);
        self
    }

    /// Returns the length in pixels at which the labels of evenly spaced fixed ticks all fit.
    /// Returns 0 for a logarithmic axis, whose ticks need not be evenly spaced.
    pub(super) fn preferred_length(&self) -> f64 {
        if self.transform == Transform::Logarithmic {
            return 0.0;
        }
        let labels = self.fixed_ticks.iter().map(|tick| &tick.label);
        self.fixed_ticks.len() as f64 * (max_text_width(labels) + LABEL_GAP)
    }

    /// Returns the title with the unit and the kind of scale: `Latency (ms, log scale)`.
    pub(super) fn caption(&self) -> String {
        let mut notes = Vec::from_iter(self.unit.axis_symbol());
        if self.transform == Transform::Logarithmic {
            notes.push("log scale");
        }
        if notes.is_empty() {
            self.title.clone()
        } else {
            format!("{} ({})", self.title, notes.join(", "))
        }
    }

    /// Formats a value for a tooltip.
    pub(super) fn format(&self, value: f64) -> String {
        match self.fixed_ticks.iter().find(|tick| tick.value == value) {
            Some(tick) => tick.label.clone(),
            None => self.unit.format(value),
        }
    }

    /// Returns the ends of an estimate's interval, or the mean twice if there is no interval.
    ///
    /// With few seeds, an interval can extend past the possible values of the measure. The ends are
    /// clipped to those values, so that the interval does not squash the rest of the chart.
    pub(super) fn whisker_ends(&self, estimate: Estimate) -> [f64; 2] {
        let (min, max) = match self.unit {
            Unit::Percent => (0.0, 1.0),
            Unit::Points => (-1.0, 1.0),
            _ => (0.0, f64::INFINITY),
        };
        let Estimate { mean, ci95 } = estimate;
        let half_width = ci95.unwrap_or(0.0);
        [
            (mean - half_width).max(min).min(mean),
            (mean + half_width).min(max).max(mean),
        ]
    }

    /// Chooses a range that covers the values, with `padding` times their spread on either side.
    pub(super) fn fit(&self, values: impl IntoIterator<Item = f64>, padding: f64) -> Scale {
        let (mut min, mut max) = (f64::INFINITY, f64::NEG_INFINITY);
        for value in values.into_iter().chain(self.includes_zero.then_some(0.0)) {
            let value = self.transform.apply(value);
            (min, max) = (min.min(value), max.max(value));
        }
        let (mut low, mut high) = if min > max || (min == 0.0 && max == 0.0) {
            (0.0, 1.0)
        } else if max - min <= 1e-9 * max.abs() {
            // The values are all equal, so the range is made around them.
            (min - 0.05 * min.abs(), min + 0.05 * min.abs())
        } else {
            (min, max)
        };
        let margin = padding * (high - low);
        (low, high) = (low - margin, high + margin);
        if self.fixed_ticks.is_empty() && self.transform == Transform::Linear {
            // The padding must not take the axis across zero if the values do not cross it.
            if min >= 0.0 {
                low = low.max(0.0);
            } else if max <= 0.0 {
                high = 0.0;
            }
        }
        Scale {
            transform: self.transform,
            low,
            high,
            start: 0.0,
            end: 1.0,
            ticks: self.ticks(low, high),
        }
    }

    fn ticks(&self, low: f64, high: f64) -> Vec<Tick> {
        if !self.fixed_ticks.is_empty() {
            return self.fixed_ticks.clone();
        }
        let mut values = match self.transform {
            Transform::Linear => ticks::linear(low, high),
            Transform::Logarithmic => ticks::logarithmic(low, high),
        };
        if self.unit == Unit::Count {
            values.retain(|value| (value - value.round()).abs() < 1e-6);
        }
        let tick = |value| Tick {
            value,
            label: self.unit.format_tick(value),
        };
        values.into_iter().map(tick).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: &Scale) -> Vec<&str> {
        let labels = scale.labels_that_fit().into_iter();
        labels.map(|(_, label)| label).collect()
    }

    #[test]
    fn a_log_axis_gives_each_doubling_the_same_length() {
        let axis = Axis::new("", Unit::Count).logarithmic();
        let scale = axis.fit([4.0, 64.0], 0.0).between(100.0, 500.0);
        for (value, pixel) in [(4.0, 100.0), (8.0, 200.0), (16.0, 300.0), (64.0, 500.0)] {
            assert!((scale.pixel(value) - pixel).abs() < 1e-9, "{value}");
        }
    }

    #[test]
    fn ticks_are_round_numbers_in_the_unit_shown() {
        let scale = Axis::new("", Unit::Percent).fit([0.18, 0.71], 0.0);
        assert_eq!(
            labels(&scale.between(0.0, 400.0)),
            ["20", "30", "40", "50", "60", "70"]
        );
    }

    #[test]
    fn values_that_are_all_equal_still_get_an_axis() {
        for value in [0.0, 0.4, -3.0, 1e12] {
            let scale = Axis::new("", Unit::Plain).fit([value, value], 0.05);
            assert!((0.0..=1.0).contains(&scale.pixel(value)), "{value}");
            assert!(!scale.ticks.is_empty(), "{value}");
        }
    }

    #[test]
    fn a_whisker_is_clipped_to_the_possible_values() {
        let wide = Estimate {
            mean: 0.25,
            ci95: Some(0.5),
        };
        assert_eq!(Axis::new("", Unit::Percent).whisker_ends(wide), [0.0, 0.75]);
        assert_eq!(
            Axis::new("", Unit::Points).whisker_ends(wide),
            [-0.25, 0.75]
        );
    }

    #[test]
    fn labels_that_would_touch_are_left_out() {
        let ticks = [1.0, 2.0, 100.0].map(|value| (value, format!("{value}MiB")));
        let axis = Axis::new("", Unit::Bytes).with_ticks(ticks);
        let scale = axis.fit([1.0, 100.0], 0.0).between(0.0, 400.0);
        assert_eq!(labels(&scale), ["1MiB", "100MiB"]);
    }
}
