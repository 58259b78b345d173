//! Line charts.

use svg::node::element::Group;

use super::axis::{Axis, Ruler};
use super::canvas::{Canvas, Medium, legible, px, rectangle, stroke, through};
use super::legend::{self, Swatch};
use super::style::Style;
use crate::experiment::Estimate;

const WIDTH: f64 = 390.0;
const WIDE: f64 = 640.0;
const WIDEST: f64 = 900.0;
const HEIGHT: f64 = 280.0;
/// Many lines get a taller plot: this much for each.
const HEIGHT_PER_LINE: f64 = 20.0;
/// A longer series has only this many markers.
const MAX_MARKERS: usize = 16;
const SPARSE_MARKERS: usize = 5;
/// Each kind of event has a lane of this height above the plot.
const LANE: f64 = 12.0;
/// Events that stand out also get a line down through the plot: all where there are no more than
/// this, and otherwise those that are this many times the median.
const OUTSTANDING: usize = 6;

pub(in crate::report) struct Lines {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub events: Vec<Events>,
    /// For many long series, which need room to be told apart.
    pub wide: bool,
}

pub(in crate::report) struct Series {
    pub name: String,
    pub style: Style,
    /// By rising x.
    pub points: Vec<(f64, Estimate)>,
}

/// Things of one kind that happened along the x axis.
pub(in crate::report) struct Events {
    pub name: &'static str,
    pub style: Style,
    /// Where, and how many; none has a count of 0.
    pub counts: Vec<(f64, u64)>,
}

impl Series {
    /// Of values in which chance has no part.
    pub fn exact(name: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let point = |(x, y)| (x, Estimate::exact(y));
        Self {
            name: name.into(),
            style,
            points: points.into_iter().map(point).collect(),
        }
    }

    fn values(&self) -> impl Iterator<Item = (f64, Estimate)> {
        self.points.iter().copied()
    }

    fn mean_height(&self) -> f64 {
        self.values().map(|(_, y)| y.mean).sum::<f64>() / self.points.len() as f64
    }
}

impl Lines {
    pub fn new(x: Axis, y: Axis, mut series: Vec<Series>) -> Self {
        series.retain(|series| !series.points.is_empty());
        Self {
            x,
            y,
            series,
            events: Vec::new(),
            wide: false,
        }
    }

    pub(super) fn has_data(&self) -> bool {
        !self.series.is_empty()
    }

    pub(super) fn draw(&self, canvas: &mut Canvas) {
        let plot = self.lay_out();
        let Plot { x, y, .. } = &plot;
        y.draw_upright(canvas, &self.y.caption(), x.start, x.end);
        x.draw_level(canvas, &self.x.caption(), y.end, y.start);
        for (lane, events) in self.events.iter().enumerate() {
            canvas.add(plot.events(events, lane, canvas.medium));
        }
        for (index, series) in self.series.iter().enumerate() {
            canvas.add(plot.series(series, index, canvas.medium));
            canvas.has_whiskers |= series.values().any(|(_, y)| y.ci95.is_some());
        }
        // In the order in which the lines lie, so that a long legend can be read against them.
        let mut ranked: Vec<_> = self.series.iter().collect();
        ranked.sort_by(|a, b| b.mean_height().total_cmp(&a.mean_height()));
        let events = self.events.iter();
        let entries = events
            .map(|it| (it.name, Swatch::Area(it.style)))
            .chain(ranked.iter().map(|it| (&*it.name, Swatch::Line(it.style))));
        if self.series.len() + self.events.len() > 1 || !self.series[0].name.is_empty() {
            legend::draw(canvas, entries, (x.end + 14.0, 0.0), 0.0);
        }
    }

    fn lay_out(&self) -> Plot<'_> {
        let values = || self.series.iter().flat_map(Series::values);
        let top = 6.0 + LANE * self.events.len() as f64;
        let y = self.y.fit(values().flat_map(|(_, y)| self.y.ends(y)), 0.04);
        let left = 36.0 + y.label_width();
        let events = self.events.iter().flat_map(|events| &events.counts);
        let places = values().map(|(x, _)| x).chain(events.map(|(x, _)| *x));
        let wanted = self.x.wanted_length();
        // A name at either end needs room on both of its sides.
        let slack = match self.series.iter().map(|it| it.points.len()).max() {
            Some(stops @ 2..) if wanted > 0.0 => 0.5 / (stops - 1) as f64,
            _ => 0.03,
        };
        let x = self.x.fit(places, slack);
        let width = wanted.clamp(if self.wide { WIDE } else { WIDTH }, WIDEST);
        let height = HEIGHT.max(HEIGHT_PER_LINE * self.series.len() as f64);
        Plot {
            chart: self,
            x: x.between(left, left + width),
            y: y.between(top + height, top),
        }
    }
}

struct Plot<'a> {
    chart: &'a Lines,
    x: Ruler,
    y: Ruler,
}

impl Plot<'_> {
    fn place(&self, (x, y): (f64, Estimate)) -> (f64, f64) {
        (self.x.pixel(x), self.y.pixel(y.mean))
    }

    fn series(&self, series: &Series, index: usize, medium: Medium) -> Group {
        let style = series.style;
        let places: Vec<_> = series.values().map(|value| self.place(value)).collect();
        let line = through(places.iter().copied());
        let marked: Vec<_> = match places.len() {
            ..=MAX_MARKERS => places,
            _ if series.name.is_empty() => Vec::new(),
            // Staggered, so that lines that run together do not hide each other's markers.
            many => {
                let step = many / SPARSE_MARKERS;
                places
                    .into_iter()
                    .skip(index * 3 % step)
                    .step_by(step)
                    .collect()
            }
        };
        let whiskers = series.values().filter(|(_, y)| y.ci95.is_some());
        let whiskers: String = whiskers.map(|value| self.whisker(value)).collect();
        let paths = [
            Some(style.stroke(line)),
            (!whiskers.is_empty()).then(|| stroke(whiskers, style.colour)),
            style
                .markers(marked.iter().copied())
                .filter(|_| !marked.is_empty()),
        ];
        let group = medium.series(&series.name);
        let group = medium.annotate(group, "data-points", &self.tips(series));
        paths.into_iter().flatten().fold(group, Group::add)
    }

    fn whisker(&self, (x, y): (f64, Estimate)) -> String {
        let [low, high] = self.chart.y.ends(y).map(|end| px(self.y.pixel(end)));
        format!("M{} {low}h6m-3 0V{high}m-3 0h6", px(self.x.pixel(x) - 3.0))
    }

    /// What the report's script shows on hover: both titles, then each point's place and values.
    fn tips(&self, series: &Series) -> String {
        let Lines { x, y, .. } = self.chart;
        let tip = |value: (f64, Estimate)| {
            let (left, top) = self.place(value);
            let shown = (legible(&x.show(value.0)), y.unit.estimate(value.1));
            (left.round() as i64, top.round() as i64, shown.0, shown.1)
        };
        let points: Vec<_> = series.values().map(tip).collect();
        serde_json::json!([legible(&x.title), y.title, points]).to_string()
    }

    /// A tick for each place, as tall as its count.
    fn events(&self, events: &Events, lane: usize, medium: Medium) -> Group {
        let floor = LANE * (lane + 1) as f64;
        let most = events.counts.iter().map(|it| it.1).max().unwrap_or(1);
        let mut group = medium.series(events.name).set("fill", events.style.colour);
        for &(at, count) in &events.counts {
            let height = 2.0 + (LANE - 4.0) * count as f64 / most as f64;
            let tick = rectangle(self.x.pixel(at) - 1.5, floor - height, 3.0, height);
            let when = format!("{}: {}", self.chart.x.title, self.chart.x.show(at));
            group = group.add(medium.tip(tick, &[&format!("{}: {count}", events.name), &when]));
        }
        let mut counts: Vec<_> = events.counts.iter().map(|it| it.1).collect();
        counts.sort_unstable();
        let least = match counts.len() {
            ..=OUTSTANDING => 0,
            many => counts[many / 2] * OUTSTANDING as u64,
        };
        if most < least {
            return group;
        }
        let places = events.counts.iter().filter(|it| it.1 >= least);
        let places = places.map(|(at, _)| self.x.pixel(*at));
        let rules = places.map(|x| through([(x, floor), (x, self.y.start)]));
        group.add(stroke(rules.collect(), events.style.colour).set("stroke-dasharray", "2 2"))
    }
}
