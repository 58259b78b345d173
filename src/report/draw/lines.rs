//! Line charts, optionally with rows of event marks above the plot.

use svg::Node;
use svg::node::element::Group;

use super::axis::Axis;
use super::canvas::{Canvas, SvgKind, polyline, rectangle, round_pixel, stroke, xml_safe};
use super::legend::{self, Swatch};
use super::scale::Scale;
use super::style::Style;
use crate::experiment::Estimate;

const PLOT_WIDTH: f64 = 390.0;
const WIDE_PLOT_WIDTH: f64 = 640.0;
const MAX_PLOT_WIDTH: f64 = 900.0;
const MIN_PLOT_HEIGHT: f64 = 280.0;
/// A plot with many lines grows taller, so that each line has this many pixels.
const HEIGHT_PER_LINE: f64 = 20.0;
/// A series with up to this many points has a marker on each.
const MAX_MARKERS: usize = 16;
/// A longer series gets about this many markers.
const SPARSE_MARKERS: usize = 5;
const EVENT_ROW_HEIGHT: f64 = 12.0;
/// If an event series has at most this many marks, each gets a vertical line through the plot.
const MAX_EVENT_LINES: usize = 6;
/// With more marks, only those whose count is at least this multiple of the median get a line.
const EVENT_BURST_FACTOR: u64 = 6;

pub(in crate::report) struct LineChart {
    x: Axis,
    y: Axis,
    series: Vec<LineSeries>,
    pub events: Vec<EventSeries>,
    /// Whether the plot is wider than usual, which helps to distinguish many long series.
    pub is_wide: bool,
}

pub(in crate::report) struct LineSeries {
    pub name: String,
    pub style: Style,
    /// The x and y of each point, in ascending order of x.
    pub points: Vec<(f64, Estimate)>,
}

/// Events of one kind along the x axis, such as crashes over time.
pub(in crate::report) struct EventSeries {
    pub name: &'static str,
    pub style: Style,
    /// The x and the number of events of each mark. No count is zero.
    pub counts: Vec<(f64, u64)>,
}

impl LineSeries {
    /// Creates a series of values without confidence intervals.
    pub fn exact(name: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let point = |(x, y)| (x, Estimate::exact(y));
        Self {
            name: name.into(),
            style,
            points: points.into_iter().map(point).collect(),
        }
    }

    fn mean_y(&self) -> f64 {
        self.points.iter().map(|(_, y)| y.mean).sum::<f64>() / self.points.len() as f64
    }
}

impl LineChart {
    /// Creates a chart without events. A series without points is omitted.
    pub fn new(x: Axis, y: Axis, mut series: Vec<LineSeries>) -> Self {
        series.retain(|series| !series.points.is_empty());
        Self {
            x,
            y,
            series,
            events: Vec::new(),
            is_wide: false,
        }
    }

    pub(super) fn has_data(&self) -> bool {
        !self.series.is_empty()
    }

    pub(super) fn draw(&self, canvas: &mut Canvas) {
        let layout = self.layout(canvas.kind);
        let LineLayout { x, y, .. } = &layout;
        y.draw_vertical(canvas, &self.y.caption(), x.start, x.end);
        x.draw_horizontal(canvas, &self.x.caption(), y.end, y.start);
        for (row, events) in self.events.iter().enumerate() {
            canvas.add(layout.event_marks(events, row));
        }
        for (index, series) in self.series.iter().enumerate() {
            canvas.add(layout.line(series, index));
        }
        canvas.has_whiskers = self.points().any(|(_, y)| y.ci95.is_some());
        if self.series.len() + self.events.len() > 1 || !self.series[0].name.is_empty() {
            self.draw_legend(canvas, x.end + 14.0);
        }
    }

    /// Lists the events, and then the lines from the highest down. In that order a long legend is
    /// easy to match with the plot.
    fn draw_legend(&self, canvas: &mut Canvas, left: f64) {
        let mut lines: Vec<_> = self.series.iter().collect();
        lines.sort_by(|a, b| b.mean_y().total_cmp(&a.mean_y()));
        let events = self
            .events
            .iter()
            .map(|events| (events.name, Swatch::Area(events.style)));
        let lines = lines
            .iter()
            .map(|line| (&*line.name, Swatch::Line(line.style)));
        legend::draw(canvas, events.chain(lines), (left, 0.0), 0.0);
    }

    fn points(&self) -> impl Iterator<Item = (f64, Estimate)> {
        self.series
            .iter()
            .flat_map(|series| &series.points)
            .copied()
    }

    fn layout(&self, kind: SvgKind) -> LineLayout<'_> {
        let y_values = self.points().flat_map(|(_, y)| self.y.whisker_ends(y));
        let y = self.y.fit(y_values, 0.04);
        let top = 6.0 + EVENT_ROW_HEIGHT * self.events.len() as f64;
        let height = MIN_PLOT_HEIGHT.max(HEIGHT_PER_LINE * self.series.len() as f64);

        let events = self.events.iter().flat_map(|events| &events.counts);
        let x_values = self.points().map(|(x, _)| x).chain(events.map(|(x, _)| *x));
        let preferred_width = self.x.preferred_length();
        // With evenly spaced ticks, half a step at each end makes room for the outer labels.
        let padding = match self.series.iter().map(|series| series.points.len()).max() {
            Some(ticks @ 2..) if preferred_width > 0.0 => 0.5 / (ticks - 1) as f64,
            _ => 0.03,
        };
        let left = 36.0 + y.max_label_width();
        let min_width = if self.is_wide {
            WIDE_PLOT_WIDTH
        } else {
            PLOT_WIDTH
        };
        let width = preferred_width.clamp(min_width, MAX_PLOT_WIDTH);
        LineLayout {
            chart: self,
            x: self.x.fit(x_values, padding).between(left, left + width),
            y: y.between(top + height, top),
            kind,
        }
    }
}

/// A line chart with its position on the canvas.
struct LineLayout<'a> {
    chart: &'a LineChart,
    x: Scale,
    y: Scale,
    kind: SvgKind,
}

impl LineLayout<'_> {
    fn to_pixels(&self, &(x, y): &(f64, Estimate)) -> (f64, f64) {
        (self.x.pixel(x), self.y.pixel(y.mean))
    }

    /// Draws the series with this index: its line, its whiskers and its markers.
    fn line(&self, series: &LineSeries, index: usize) -> Group {
        let style = series.style;
        let group = self.kind.series_group(&series.name);
        let mut group =
            self.kind
                .with_script_attribute(group, "data-points", &self.tooltip_data(series));
        let pixels = series.points.iter().map(|point| self.to_pixels(point));
        group.append(style.stroke(polyline(pixels.clone())));

        let whiskers: String = series
            .points
            .iter()
            .filter_map(|point| self.whisker(point))
            .collect();
        if !whiskers.is_empty() {
            group.append(stroke(whiskers, style.colour));
        }

        let markers = match series.points.len() {
            ..=MAX_MARKERS => style.markers(pixels),
            // An unnamed line is alone in its chart, so it needs no markers to identify it.
            _ if series.name.is_empty() => None,
            // The markers are staggered, so that lines that coincide do not hide each other's.
            count => {
                let step = count / SPARSE_MARKERS;
                style.markers(pixels.skip(index * 3 % step).step_by(step))
            }
        };
        markers.into_iter().fold(group, Group::add)
    }

    /// Returns the path data of a point's whisker, if the point has a confidence interval.
    fn whisker(&self, &(x, y): &(f64, Estimate)) -> Option<String> {
        y.ci95?;
        let [low, high] = self
            .chart
            .y
            .whisker_ends(y)
            .map(|end| round_pixel(self.y.pixel(end)));
        let left = round_pixel(self.x.pixel(x) - 3.0);
        Some(format!("M{left} {low}h6m-3 0V{high}m-3 0h6"))
    }

    /// Returns the JSON from which the report's script builds tooltips: the titles of both axes,
    /// and each point's pixel coordinates and formatted values.
    fn tooltip_data(&self, series: &LineSeries) -> String {
        let (x_axis, y_axis) = (&self.chart.x, &self.chart.y);
        let tooltip = |point @ &(x, y): &(f64, Estimate)| {
            let (left, top) = self.to_pixels(point);
            let (x, y) = (xml_safe(&x_axis.format(x)), y_axis.unit.format_estimate(y));
            (left.round() as i64, top.round() as i64, x, y)
        };
        let points: Vec<_> = series.points.iter().map(tooltip).collect();
        serde_json::json!([xml_safe(&x_axis.title), y_axis.title, points]).to_string()
    }

    /// Draws one row of event marks above the plot. A mark's height shows its count.
    fn event_marks(&self, events: &EventSeries, row: usize) -> Group {
        let (axis, colour) = (&self.chart.x, events.style.colour);
        let baseline = EVENT_ROW_HEIGHT * (row + 1) as f64;
        let mut counts: Vec<_> = events.counts.iter().map(|(_, count)| *count).collect();
        counts.sort_unstable();
        let max_count = counts.last().copied().unwrap_or(1);
        let min_count_for_line = match counts.len() {
            ..=MAX_EVENT_LINES => 0,
            marks => counts[marks / 2] * EVENT_BURST_FACTOR,
        };

        let mut group = self.kind.series_group(events.name).set("fill", colour);
        let mut vertical_lines = String::new();
        for &(value, count) in &events.counts {
            let x = self.x.pixel(value);
            let height = 2.0 + (EVENT_ROW_HEIGHT - 4.0) * count as f64 / max_count as f64;
            let mark = rectangle(x - 1.5, baseline - height, 3.0, height);
            let what = format!("{}: {count}", events.name);
            let when = format!("{}: {}", axis.title, axis.format(value));
            group.append(self.kind.with_tooltip(mark, &[&what, &when]));
            if count >= min_count_for_line {
                vertical_lines += &polyline([(x, baseline), (x, self.y.start)]);
            }
        }
        if !vertical_lines.is_empty() {
            group.append(stroke(vertical_lines, colour).set("stroke-dasharray", "2 2"));
        }
        group
    }
}
