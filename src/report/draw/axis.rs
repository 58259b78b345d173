//! Axes: their ranges, their ticks, and where a value falls.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use svg::node::element::Group;

use super::canvas::{Canvas, anchored, stroke, text, text_width, through, widest};
use crate::experiment::Estimate;
use crate::report::unit::Unit;

const MAX_TICKS: usize = 8;
/// The least space between two labels, in pixels.
pub(super) const LABEL_GAP: f64 = 8.0;
const GRID: &str = "#e6e6e6";
pub(super) const FRAME: &str = "#777";

/// What an axis measures, and how.
#[derive(Clone)]
pub(in crate::report) struct Axis {
    pub(super) title: String,
    pub(super) unit: Unit,
    logarithmic: bool,
    from_zero: bool,
    /// Where these are given, they are the only ticks.
    stops: Vec<(f64, String)>,
}

impl Axis {
    /// A linear axis that is as long as its values need.
    pub(in crate::report) fn new(title: impl Into<String>, unit: Unit) -> Self {
        Self {
            title: title.into(),
            unit,
            logarithmic: false,
            from_zero: false,
            stops: Vec::new(),
        }
    }

    pub(in crate::report) fn with_zero(mut self) -> Self {
        self.from_zero = true;
        self
    }

    /// Values below 1 are drawn at 1: all that is shown on such an axis is a count.
    pub(in crate::report) fn logarithmic(mut self) -> Self {
        self.logarithmic = true;
        self
    }

    /// Ticks at these values, under these names.
    pub(in crate::report) fn stops(mut self, mut stops: Vec<(f64, String)>) -> Self {
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        stops.dedup_by_key(|stop| stop.0);
        self.stops = stops;
        self
    }

    /// The length at which all stops have room for their names, where they are evenly spread.
    pub(super) fn wanted_length(&self) -> f64 {
        let names = self.stops.iter().map(|(_, name)| name);
        match self.logarithmic {
            true => 0.0,
            false => self.stops.len() as f64 * (widest(names) + LABEL_GAP),
        }
    }

    pub(super) fn caption(&self) -> String {
        let notes = [self.unit.symbol(), self.logarithmic.then_some("log scale")];
        match notes.into_iter().flatten().collect::<Vec<_>>().join(", ") {
            notes if notes.is_empty() => self.title.clone(),
            notes => format!("{} ({notes})", self.title),
        }
    }

    /// A value as it is shown on hover.
    pub(super) fn show(&self, value: f64) -> String {
        let stop = self.stops.iter().find(|stop| stop.0 == value);
        stop.map_or_else(|| self.unit.show(value), |stop| stop.1.clone())
    }

    /// The ends of an estimate's interval, or its mean twice. With few seeds an interval can reach
    /// past what the measure can be, and is cut there so that it does not squash the chart.
    pub(super) fn ends(&self, estimate: Estimate) -> [f64; 2] {
        let (least, most) = match self.unit {
            Unit::Percent => (0.0, 1.0),
            Unit::Points => (-1.0, 1.0),
            _ => (0.0, f64::INFINITY),
        };
        let Estimate { mean, ci95 } = estimate;
        let half = ci95.unwrap_or(0.0);
        [
            (mean - half).max(least).min(mean),
            (mean + half).min(most).max(mean),
        ]
    }

    /// Makes room for all of the values, and for `slack` times their range on either side.
    pub(super) fn fit(&self, values: impl IntoIterator<Item = f64>, slack: f64) -> Ruler {
        let warp = |value| warp(value, self.logarithmic);
        let values = values.into_iter().chain(self.from_zero.then_some(0.0));
        let (mut low, mut high) = values
            .map(warp)
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        let (least, most) = (low, high);
        if high - low <= 1e-9 * high.abs() {
            (low, high) = match low {
                0.0 | f64::INFINITY => (0.0, 1.0),
                _ => (low - 0.05 * low.abs(), low + 0.05 * low.abs()),
            };
        }
        let room = slack * (high - low);
        (low, high) = (low - room, high + room);
        if self.stops.is_empty() && !self.logarithmic {
            // What is never negative gets no axis below 0.
            low = if least >= 0.0 { low.max(0.0) } else { low };
            high = if most <= 0.0 && least < 0.0 {
                0.0
            } else {
                high
            };
        }
        Ruler {
            low,
            high,
            logarithmic: self.logarithmic,
            ticks: self.ticks(low, high),
            start: 0.0,
            end: 1.0,
        }
    }

    fn ticks(&self, low: f64, high: f64) -> Vec<(f64, String)> {
        if !self.stops.is_empty() {
            return self.stops.clone();
        }
        let mut values = if self.logarithmic {
            let powers = low.ceil() as i32..=high.floor() as i32;
            powers.map(|power| libm::exp10(power.into())).collect()
        } else {
            RangedCoordf64::from(low..high).key_points(MAX_TICKS)
        };
        if self.unit == Unit::Count {
            values.retain(|value| (value - value.round()).abs() < 1e-6);
        }
        let tick = |value| (value, self.unit.tick(value));
        values.into_iter().map(tick).collect()
    }
}

fn warp(value: f64, logarithmic: bool) -> f64 {
    match logarithmic {
        true => libm::log10(value.max(1.0)),
        false => value,
    }
}

/// An axis that has been fitted to its values.
pub(super) struct Ruler {
    low: f64,
    high: f64,
    logarithmic: bool,
    ticks: Vec<(f64, String)>,
    /// The pixels of the low and the high end.
    pub(super) start: f64,
    pub(super) end: f64,
}

impl Ruler {
    pub(super) fn between(self, start: f64, end: f64) -> Self {
        Self { start, end, ..self }
    }

    pub(super) fn pixel(&self, value: f64) -> f64 {
        let along = (warp(value, self.logarithmic) - self.low) / (self.high - self.low);
        self.start + along * (self.end - self.start)
    }

    pub(super) fn label_width(&self) -> f64 {
        widest(self.ticks.iter().map(|(_, label)| label))
    }

    /// The ticks of a level axis, without those whose labels would touch an earlier one.
    fn uncrowded(&self) -> Vec<(f64, &str)> {
        let mut taken = f64::NEG_INFINITY;
        let mut kept = Vec::new();
        for (value, label) in &self.ticks {
            let (x, half) = (self.pixel(*value), text_width(label) / 2.0);
            if x - half >= taken {
                taken = x + half + LABEL_GAP;
                kept.push((x, label.as_str()));
            }
        }
        kept
    }

    /// Draws it level at `bottom`, with grid lines up to `top`.
    pub(super) fn draw_level(&self, canvas: &mut Canvas, caption: &str, top: f64, bottom: f64) {
        let ticks = self.uncrowded();
        let grid = ticks
            .iter()
            .map(|(x, _)| through([(*x, top), (*x, bottom)]));
        canvas.add(stroke(grid.collect(), GRID));
        let line = through([(self.start, bottom), (self.end, bottom)]);
        canvas.add(stroke(line, FRAME));
        let middle = (self.start + self.end) / 2.0;
        let labels = ticks.iter().map(|(x, label)| (*x, bottom + 12.0, *label));
        let mut group = anchored("middle");
        for (x, y, label) in labels.chain([(middle, bottom + 31.0, caption)]) {
            group = group.add(text(x, y, label));
            canvas.reach(x + text_width(label) / 2.0, y + 6.0);
        }
        canvas.add(group);
        canvas.reach(self.end, bottom);
    }

    /// Draws it upright at `left`, with grid lines across to `right`.
    pub(super) fn draw_upright(&self, canvas: &mut Canvas, caption: &str, left: f64, right: f64) {
        let ticks = || {
            self.ticks
                .iter()
                .map(|(at, label)| (self.pixel(*at), label))
        };
        let grid = ticks().map(|(y, _)| through([(left, y), (right, y)]));
        canvas.add(stroke(grid.collect(), GRID));
        let line = through([(left, self.start), (left, self.end)]);
        canvas.add(stroke(line, FRAME));
        let labels = ticks().map(|(y, label)| text(left - 6.0, y, label));
        canvas.add(labels.fold(anchored("end"), Group::add));
        let caption = text(-(self.start + self.end) / 2.0, 16.0, caption);
        canvas.add(anchored("middle").add(caption.set("transform", "rotate(-90)")));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ruler: &Ruler) -> Vec<&str> {
        ruler.uncrowded().into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn a_log_axis_gives_each_doubling_the_same_length() {
        let axis = Axis::new("", Unit::Count).logarithmic();
        let ruler = axis.fit([4.0, 64.0], 0.0).between(100.0, 500.0);
        for (value, pixel) in [(4.0, 100.0), (8.0, 200.0), (16.0, 300.0), (64.0, 500.0)] {
            assert!((ruler.pixel(value) - pixel).abs() < 1e-9, "{value}");
        }
    }

    #[test]
    fn ticks_are_round_numbers_in_the_unit_shown() {
        let ruler = Axis::new("", Unit::Percent).fit([0.18, 0.71], 0.0);
        assert_eq!(
            labels(&ruler.between(0.0, 400.0)),
            ["20", "30", "40", "50", "60", "70"]
        );
    }

    #[test]
    fn values_that_are_all_equal_still_get_an_axis() {
        for value in [0.0, 0.4, -3.0, 1e12] {
            let ruler = Axis::new("", Unit::Plain).fit([value, value], 0.05);
            assert!((0.0..=1.0).contains(&ruler.pixel(value)), "{value}");
            assert!(!ruler.ticks.is_empty(), "{value}");
        }
    }

    #[test]
    fn a_whisker_ends_where_its_measure_does() {
        let wide = Estimate {
            mean: 0.25,
            ci95: Some(0.5),
        };
        assert_eq!(Axis::new("", Unit::Percent).ends(wide), [0.0, 0.75]);
        assert_eq!(Axis::new("", Unit::Points).ends(wide), [-0.25, 0.75]);
    }

    #[test]
    fn labels_that_would_touch_are_left_out() {
        let stops = [1.0, 2.0, 100.0].map(|value| (value, format!("{value}MiB")));
        let axis = Axis::new("", Unit::Bytes).stops(stops.into());
        let ruler = axis.fit([1.0, 100.0], 0.0).between(0.0, 400.0);
        assert_eq!(labels(&ruler), ["1MiB", "100MiB"]);
    }
}
