//! Bar charts, grouped or stacked. The bars are horizontal, so that any number of long row names
//! stays readable.

use svg::Node;
use svg::node::element::{Group, Rectangle};

use super::axis::Axis;
use super::canvas::{
    Canvas, MARGIN, SvgKind, TEXT_COLOUR, anchored, max_text_width, polyline, rectangle,
    round_pixel, stroke, text, text_width,
};
use super::legend::{self, Swatch};
use super::scale::{AXIS_COLOUR, Scale};
use super::style::Style;
use crate::experiment::Estimate;
use crate::report::unit::Unit;

const PLOT_WIDTH: f64 = 380.0;
const STACK_HEIGHT: f64 = 16.0;
const BAR_HEIGHT: f64 = 12.0;
const VALUE_FONT_SIZE: f64 = 10.5;

pub(in crate::report) struct BarChart {
    axis: Axis,
    row_names: Vec<String>,
    series: Vec<BarSeries>,
    is_stacked: bool,
}

/// Values of one colour, with at most one in each row. Each is a bar or a segment of a stack.
pub(in crate::report) struct BarSeries {
    name: String,
    style: Style,
    values: Vec<Option<Estimate>>,
}

impl BarSeries {
    pub fn new(
        name: impl Into<String>,
        style: Style,
        values: impl IntoIterator<Item = Option<Estimate>>,
    ) -> Self {
        Self {
            name: name.into(),
            style,
            values: values.into_iter().collect(),
        }
    }

    /// Returns the index and the value of each row that has a value.
    fn rows(&self) -> impl Iterator<Item = (usize, Estimate)> {
        let values = self.values.iter().enumerate();
        values.filter_map(|(row, value)| Some((row, (*value)?)))
    }
}

impl BarChart {
    /// Creates a chart whose rows have one bar for each series. A series without values is omitted.
    pub fn grouped(axis: Axis, row_names: Vec<String>, mut series: Vec<BarSeries>) -> Self {
        series.retain(|series| series.rows().next().is_some());
        Self {
            axis: axis.with_zero(),
            row_names,
            series,
            is_stacked: false,
        }
    }

    /// Creates a chart whose rows have the series end to end. No value may be negative. A series of
    /// zeros is omitted.
    pub fn stacked(axis: Axis, row_names: Vec<String>, mut series: Vec<BarSeries>) -> Self {
        series.retain(|series| series.rows().any(|(_, value)| value.mean > 0.0));
        Self {
            is_stacked: true,
            ..Self::grouped(axis, row_names, series)
        }
    }

    pub(super) fn has_data(&self) -> bool {
        !self.series.is_empty()
    }

    pub(super) fn draw(&self, canvas: &mut Canvas) {
        let left = MARGIN + max_text_width(&self.row_names) + 8.0;
        let mut top = 0.0;
        if self.series.iter().any(|series| !series.name.is_empty()) {
            let series = self.series.iter();
            let entries = series.map(|series| (&*series.name, Swatch::Area(series.style)));
            top = legend::draw(canvas, entries, (MARGIN, 0.0), left + PLOT_WIDTH) + 6.0;
        }
        let layout = BarLayout {
            chart: self,
            x: self.scale().between(left, left + PLOT_WIDTH),
            top,
            kind: canvas.kind,
        };
        let bottom = layout.row_top(self.row_names.len());
        layout
            .x
            .draw_horizontal(canvas, &self.axis.caption(), top, bottom);
        let names = self.row_names.iter().enumerate();
        let names = names.map(|(row, name)| text(left - 8.0, layout.row_middle(row), name));
        canvas.add(names.fold(anchored("end"), Group::add));
        for (index, series) in self.series.iter().enumerate() {
            let group = canvas.kind.series_group(&series.name);
            let mut group = group.set("font-size", VALUE_FONT_SIZE);
            for (row, value) in series.rows() {
                if self.is_stacked {
                    layout.add_segment(&mut group, index, row, value);
                } else {
                    layout.add_bar(&mut group, canvas, index, row, value);
                }
            }
            canvas.add(group);
        }
        // One long stack can make the others too short to hold their labels, so each gets a total.
        if self.is_stacked && self.axis.unit != Unit::Percent {
            layout.draw_totals(canvas);
        }
        let zero = layout.x.pixel(0.0);
        canvas.add(stroke(polyline([(zero, top), (zero, bottom)]), AXIS_COLOUR));
    }

    fn scale(&self) -> Scale {
        if self.is_stacked {
            let totals = (0..self.row_names.len()).map(|row| row_sum(&self.series, row));
            // Shares can add up to slightly less than 1, and must still reach the tick at 100%.
            return self.axis.fit(totals.map(|total| total * (1.0 + 1e-9)), 0.0);
        }
        let values = self.series.iter().flat_map(BarSeries::rows);
        let ends = values.flat_map(|(_, value)| self.axis.whisker_ends(value));
        self.axis.fit(ends, 0.02)
    }
}

/// Adds up the values that the series have in one row.
fn row_sum(series: &[BarSeries], row: usize) -> f64 {
    let values = series.iter().filter_map(|series| series.values[row]);
    values.map(|value| value.mean).sum()
}

/// A bar chart with its position on the canvas.
struct BarLayout<'a> {
    chart: &'a BarChart,
    x: Scale,
    top: f64,
    kind: SvgKind,
}

impl BarLayout<'_> {
    fn row_height_and_gap(&self) -> (f64, f64) {
        match self.chart.series.len() {
            _ if self.chart.is_stacked => (STACK_HEIGHT, 4.0),
            1 => (BAR_HEIGHT, 5.0),
            count => (BAR_HEIGHT * count as f64, 10.0),
        }
    }

    fn row_top(&self, row: usize) -> f64 {
        let (height, gap) = self.row_height_and_gap();
        self.top + gap / 2.0 + row as f64 * (height + gap)
    }

    fn row_middle(&self, row: usize) -> f64 {
        let (height, _) = self.row_height_and_gap();
        self.row_top(row) + height / 2.0
    }

    /// Gives a bar the colour of the series with this index, and a tooltip with its value.
    fn styled(&self, bar: Rectangle, index: usize, row: usize, value: Estimate) -> Rectangle {
        let axis = &self.chart.axis;
        let series = &self.chart.series[index];
        let name = if series.name.is_empty() {
            &axis.title
        } else {
            &series.name
        };
        let value = format!("{name}: {}", axis.unit.format_estimate(value));
        let bar = bar.set("fill", series.style.colour);
        self.kind
            .with_tooltip(bar, &[&self.chart.row_names[row], &value])
    }

    /// Adds one segment of a stack, with its value inside if that fits.
    fn add_segment(&self, group: &mut Group, index: usize, row: usize, value: Estimate) {
        if value.mean == 0.0 {
            return;
        }
        let offset = row_sum(&self.chart.series[..index], row);
        let (left, right) = (self.x.pixel(offset), self.x.pixel(offset + value.mean));
        let segment = rectangle(left, self.row_top(row), right - left, STACK_HEIGHT);
        group.append(self.styled(segment, index, row, value));
        let label = self.chart.axis.unit.format_number(value.mean);
        if text_width(&label) <= right - left {
            let label = text((left + right) / 2.0, self.row_middle(row) - 0.3, &label);
            group.assign("text-anchor", "middle");
            group.append(label.set("fill", self.chart.series[index].style.text_colour()));
        }
    }

    fn draw_totals(&self, canvas: &mut Canvas) {
        for row in 0..self.chart.row_names.len() {
            let total = row_sum(&self.chart.series, row);
            let label = self.chart.axis.unit.format_number(total);
            let (left, middle) = (self.x.pixel(total) + 4.0, self.row_middle(row));
            canvas.grow_to(left + text_width(&label), middle);
            canvas.add(text(left, middle, &label).set("font-size", VALUE_FONT_SIZE));
        }
    }

    /// Adds a bar that starts at zero, its whisker, and its value to the right of both.
    fn add_bar(
        &self,
        group: &mut Group,
        canvas: &mut Canvas,
        index: usize,
        row: usize,
        value: Estimate,
    ) {
        let axis = &self.chart.axis;
        let top = self.row_top(row) + BAR_HEIGHT * index as f64;
        let middle = top + BAR_HEIGHT / 2.0;
        let (zero, end) = (self.x.pixel(0.0), self.x.pixel(value.mean));
        let (left, width) = (zero.min(end), (end - zero).abs());
        let bar = rectangle(left, top + 0.5, width, BAR_HEIGHT - 1.0);
        group.append(self.styled(bar, index, row, value));
        let [low, high] = axis
            .whisker_ends(value)
            .map(|end| round_pixel(self.x.pixel(end)));
        if value.ci95.is_some() {
            let whisker = format!("M{low} {}v6m0-3H{high}m0-3v6", round_pixel(middle - 3.0));
            group.append(stroke(whisker, TEXT_COLOUR));
            canvas.has_whiskers = true;
        }
        let label = axis.unit.format_number(value.mean);
        let label_left = high.max(zero) + 4.0;
        canvas.grow_to(label_left + text_width(&label), middle);
        group.append(text(label_left, middle - 0.3, &label));
    }
}
