//! Line charts of measures against capacity, the number of peers, and every other swept setting.

use indexmap::IndexSet;

use super::facets::{Facet, MAX_LINES, divide};
use super::section::Section;
use super::styles::LineStyles;
use crate::experiment::{Results, RunSetup, SweepPoint};
use crate::report::dimension::{Dimension, capacity_scope, group_by_dimensions};
use crate::report::draw::{Axis, Chart, LineChart, LineSeries, Plot, Style};
use crate::report::measures::{self, Measure};
use crate::report::text::slug;
use crate::report::unit::Unit;

/// A measure that is plotted on the y axis.
struct Curve {
    /// The start of the chart's file name.
    name: &'static str,
    title: &'static str,
    measure: Measure,
    /// The name and the measure of a line to compare with.
    reference: Option<(&'static str, Measure)>,
    /// Whether there is a chart against capacity, in addition to those against other dimensions.
    against_capacity: bool,
    /// Whether a line that is zero at every point is omitted.
    omit_zero_lines: bool,
}

const CURVES: &[Curve] = &[
    Curve {
        name: "hit-ratio",
        title: "Hit ratio",
        measure: measures::HIT_RATIO,
        reference: Some(("infinite cache", measures::CEILING_HIT_RATIO)),
        against_capacity: true,
        omit_zero_lines: false,
    },
    Curve {
        name: "byte-hit-ratio",
        title: "Byte hit ratio",
        measure: measures::BYTE_HIT_RATIO,
        reference: Some(("infinite cache", measures::CEILING_BYTE_HIT_RATIO)),
        against_capacity: true,
        omit_zero_lines: false,
    },
    Curve {
        name: "latency",
        title: "Mean latency",
        measure: measures::MEAN_LATENCY,
        reference: Some(("no cache", measures::NO_CACHE_LATENCY)),
        against_capacity: true,
        omit_zero_lines: false,
    },
    Curve {
        name: "messages",
        title: "Messages per request",
        measure: measures::MESSAGES_PER_REQUEST,
        reference: None,
        // Capacity changes the number of messages only through the hit ratio.
        against_capacity: false,
        // Peers that do not cooperate send no messages.
        omit_zero_lines: true,
    },
];

/// Returns a section for each dimension that the sweep varies and that can be an x axis.
pub(super) fn sections(results: &Results) -> Vec<Section> {
    let mut settings = Dimension::all(results);
    settings.retain(|dimension| matches!(dimension, Dimension::Setting(_)));
    [Dimension::Capacity, Dimension::Peers]
        .into_iter()
        .chain(settings)
        .filter_map(|x_dimension| section(results, x_dimension))
        .collect()
}

fn section(results: &Results, x_dimension: Dimension) -> Option<Section> {
    let (x_name, description) = match x_dimension {
        Dimension::Capacity => ("capacity", "No policy can pass the infinite cache."),
        Dimension::Setting(key) => (key, "The values are evenly spaced, in the sweep's order."),
        _ => (
            "peers",
            "With a capacity per peer, more peers also have more space; a total capacity \
             compares peer counts fairly.",
        ),
    };
    let styles = LineStyles::new(results);
    let points: Vec<_> = results.points.iter().collect();
    let mut facets = divide(results, &points, Some(x_dimension), MAX_LINES);
    facets.retain(|facet| x_dimension.varies(&facet.items));
    let cases = facets.into_iter().map(|facet| {
        let builder = CurveBuilder::new(&facet, x_dimension);
        let chart = |curve: &Curve| {
            let name = format!("{}-by-{}", curve.name, slug(x_name));
            let title = format!("{} against {x_name}", curve.title);
            Chart::new(name, title, Plot::Lines(builder.chart(curve, &styles)))
        };
        let charts: Vec<_> = CURVES
            .iter()
            .filter(|curve| curve.against_capacity || x_dimension != Dimension::Capacity)
            .map(chart)
            .collect();
        facet.with_means_note().into_case(charts)
    });
    Section::new(format!("Against {x_name}"), description, cases)
}

/// Builds the line charts of one facet against one dimension.
struct CurveBuilder<'a> {
    facet: &'a Facet<'a, SweepPoint>,
    x_dimension: Dimension<'a>,
    /// The values of the dimension in the sweep's order. A setting's value is plotted at its index.
    x_values: IndexSet<String>,
}

impl<'a> CurveBuilder<'a> {
    fn new(facet: &'a Facet<'a, SweepPoint>, x_dimension: Dimension<'a>) -> Self {
        let points = facet.items.iter();
        Self {
            facet,
            x_dimension,
            x_values: points
                .map(|point| x_dimension.value(&point.setup))
                .collect(),
        }
    }

    fn x_of(&self, setup: &RunSetup) -> f64 {
        self.x_dimension.numeric_value(setup).unwrap_or_else(|| {
            let value = self.x_dimension.value(setup);
            self.x_values.get_index_of(&value).unwrap_or(0) as f64
        })
    }

    fn x_axis(&self) -> Axis {
        let axis = match self.x_dimension {
            Dimension::Capacity => {
                let scope = capacity_scope(&self.facet.items[0].setup);
                Axis::new(format!("Capacity {scope}"), Unit::Bytes).logarithmic()
            }
            Dimension::Setting(key) => Axis::new(key, Unit::Plain),
            _ => Axis::new("Peers", Unit::Count).logarithmic(),
        };
        axis.with_ticks(self.facet.items.iter().map(|SweepPoint { setup, .. }| {
            let label = match self.x_dimension {
                Dimension::Capacity => setup.capacity.clone(),
                _ => self.x_dimension.value(setup),
            };
            (self.x_of(setup), label)
        }))
    }

    fn line(
        &self,
        name: String,
        style: Style,
        points: &[&SweepPoint],
        measure: Measure,
    ) -> LineSeries {
        let coordinates = |point: &&SweepPoint| {
            let y = point.estimate(&self.facet.results.runs, measure.value)?;
            Some((self.x_of(&point.setup), y))
        };
        let mut points: Vec<_> = points.iter().filter_map(coordinates).collect();
        points.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        // A reference line is read from all runs, and those at one x have the same value.
        points.dedup_by_key(|(x, _)| *x);
        LineSeries {
            name,
            style,
            points,
        }
    }

    fn chart(&self, curve: &Curve, styles: &LineStyles) -> LineChart {
        let all_points = &self.facet.items;
        let mut lines = Vec::new();
        if let Some((name, measure)) = curve.reference {
            lines.push(self.line(name.into(), Style::REFERENCE, all_points, measure));
        }
        for points in group_by_dimensions(all_points, &Dimension::POLICY_AND_SCHEME) {
            let (name, style) = (self.facet.name(points[0]), styles.of(&points[0].setup));
            lines.push(self.line(name, style, &points, curve.measure));
        }
        if curve.omit_zero_lines {
            lines.retain(|line| line.points.iter().any(|(_, y)| y.mean > 0.0));
        }
        let y_axis = Axis::new(curve.title, curve.measure.unit);
        LineChart::new(self.x_axis(), y_axis, lines)
    }
}
