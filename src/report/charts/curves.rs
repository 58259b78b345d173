//! Measures against capacity, against the peer count, and against any other swept setting.

use indexmap::IndexSet;

use super::Section;
use super::cases::{Facet, MAX_LINES, divide};
use super::series::Looks;
use crate::experiment::{Point, Results, RunResult, Setup};
use crate::report::dimension::{Dimension, capacity_scope, facets};
use crate::report::draw::{Axis, Chart, Lines, Series, Style};
use crate::report::tables::runs::{self, Shown};
use crate::report::unit::Unit;
use crate::report::words::slug;

/// What a chart has on its y axis.
struct Curve {
    name: &'static str,
    title: &'static str,
    shown: Shown,
    reference: Option<(&'static str, Shown)>,
}

const CURVES: [Curve; 4] = [
    Curve {
        name: "hit-ratio",
        title: "Hit ratio",
        shown: runs::HIT_RATIO,
        reference: Some(("infinite cache", runs::CEILING)),
    },
    Curve {
        name: "byte-hit-ratio",
        title: "Byte hit ratio",
        shown: runs::BYTE_HIT_RATIO,
        reference: Some(("infinite cache", runs::BYTE_CEILING)),
    },
    Curve {
        name: "latency",
        title: "Mean latency",
        shown: runs::LATENCY,
        reference: Some(("no cache", runs::NO_CACHE_LATENCY)),
    },
    Curve {
        name: "messages",
        title: "Messages per request",
        shown: runs::MESSAGE_RATE,
        reference: None,
    },
];

pub(super) fn sections(results: &Results) -> Vec<Section> {
    let mut along = vec![Dimension::Capacity, Dimension::Peers];
    let all = Dimension::all(results).into_iter();
    along.extend(all.filter(|dimension| matches!(dimension, Dimension::Setting(_))));
    let sections = along.into_iter().map(|along| section(results, along));
    sections.flatten().collect()
}

fn section(results: &Results, along: Dimension) -> Option<Section> {
    let (noun, about) = match along {
        Dimension::Capacity => ("capacity", "No policy can pass the infinite cache."),
        Dimension::Setting(key) => (key, "The values are evenly spaced, in the sweep's order."),
        _ => (
            "peers",
            "With a capacity per peer, more peers also have more space; a total capacity \
             compares peer counts fairly.",
        ),
    };
    let looks = Looks::new(results);
    let points: Vec<_> = results.points.iter().collect();
    let mut facets = divide(results, &points, Some(along), MAX_LINES);
    facets.retain(|facet| along.varies(&facet.items));
    let cases = facets.into_iter().map(|facet| {
        let sweep = Sweep::new(results, &facet, along);
        // Capacity changes the number of messages only by way of the hit ratio.
        let curves = &CURVES[..if along == Dimension::Capacity { 3 } else { 4 }];
        let chart = |curve: &Curve| {
            let name = format!("{}-by-{}", curve.name, slug(noun));
            let title = format!("{} against {noun}", curve.title);
            Chart::lines(name, title, sweep.lines(curve, &looks))
        };
        let charts: Vec<_> = curves.iter().map(chart).collect();
        facet.of_means().with(charts)
    });
    Section::new(format!("Against {noun}"), about, cases)
}

/// One case's points along the x axis.
struct Sweep<'a> {
    runs: &'a [RunResult],
    facet: &'a Facet<'a, Point>,
    along: Dimension<'a>,
    /// The values of a setting in the order of the sweep, which is their order on the axis.
    values: IndexSet<String>,
}

impl<'a> Sweep<'a> {
    fn new(results: &'a Results, facet: &'a Facet<'a, Point>, along: Dimension<'a>) -> Self {
        let values = facet.items.iter().map(|it| along.value(&it.setup));
        Self {
            runs: &results.runs,
            facet,
            along,
            values: values.collect(),
        }
    }

    fn place(&self, setup: &Setup) -> f64 {
        let position = || {
            self.values
                .get_index_of(&self.along.value(setup))
                .unwrap_or(0)
        };
        self.along
            .magnitude(setup)
            .unwrap_or_else(|| position() as f64)
    }

    fn x_axis(&self) -> Axis {
        let setups = self.facet.items.iter().map(|point| &point.setup);
        let stop = |setup: &Setup| {
            let name = match self.along {
                Dimension::Capacity => setup.capacity.clone(),
                _ => self.along.value(setup),
            };
            (self.place(setup), name)
        };
        let axis = match self.along {
            Dimension::Capacity => {
                let scope = capacity_scope(&self.facet.items[0].setup);
                Axis::new(format!("Capacity {scope}"), Unit::Bytes).logarithmic()
            }
            Dimension::Setting(key) => Axis::new(key, Unit::Plain),
            _ => Axis::new("Peers", Unit::Count).logarithmic(),
        };
        axis.stops(setups.map(stop).collect())
    }

    fn series(&self, name: String, style: Style, points: &[&Point], shown: Shown) -> Series {
        let value = |point: &&Point| {
            Some((
                self.place(&point.setup),
                point.estimate(self.runs, shown.value)?,
            ))
        };
        let mut values: Vec<_> = points.iter().filter_map(value).collect();
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A reference has the same value in every run at one place.
        values.dedup_by_key(|value| value.0);
        Series {
            name,
            style,
            points: values,
        }
    }

    fn lines(&self, curve: &Curve, looks: &Looks) -> Lines {
        let items = &self.facet.items;
        let contender = |points: Vec<&Point>| {
            let (name, style) = (self.facet.name(points[0]), looks.of(&points[0].setup));
            self.series(name, style, &points, curve.shown)
        };
        let reference =
            |(name, shown): (&str, Shown)| self.series(name.into(), Style::REFERENCE, items, shown);
        let series = curve.reference.map(reference).into_iter();
        let series = series.chain(
            facets(items, &Dimension::CONTENDERS)
                .into_iter()
                .map(contender),
        );
        let mut series: Vec<_> = series.collect();
        // Peers that do not cooperate have no messages to draw.
        if curve.reference.is_none() {
            series.retain(|line| line.points.iter().any(|(_, it)| it.mean > 0.0));
        }
        Lines::new(
            self.x_axis(),
            Axis::new(curve.title, curve.shown.unit),
            series,
        )
    }
}
