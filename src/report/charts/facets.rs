//! Divides a sweep into facets, so that a chart compares only runs that agree in everything else.

use super::section::{CaseHeading, ChartCase};
use super::styles::LineStyles;
use crate::experiment::{Estimate, Measures, Results, RunResult, RunSetup, SweepPoint};
use crate::report::dimension::{
    Dimension, HasSetup, all_equal, describe, group_by_dimensions, stable_label,
};
use crate::report::draw::{Chart, LineSeries};

/// A line chart that would have more lines than this is split by scheme.
pub(super) const MAX_LINES: usize = 15;
/// A bar chart that would have more rows than this is split by scheme.
pub(super) const MAX_BAR_ROWS: usize = 24;

/// The data of one [`ChartCase`]. There is at least one item.
pub(super) struct Facet<'a, T> {
    pub(super) results: &'a Results,
    pub(super) items: Vec<&'a T>,
    pub(super) heading: CaseHeading,
}

impl<T: HasSetup> Facet<'_, T> {
    pub(super) fn into_case(self, charts: impl IntoIterator<Item = Chart>) -> ChartCase {
        ChartCase {
            heading: self.heading,
            charts: charts.into_iter().collect(),
        }
    }

    /// Names an item by its policy, and also by its scheme if the facet has several schemes.
    pub(super) fn name(&self, item: &T) -> String {
        if Dimension::Cooperation.varies(&self.items) {
            describe(item.setup(), &Dimension::POLICY_AND_SCHEME)
        } else {
            describe(item.setup(), &[Dimension::Policy])
        }
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.items.iter().map(|item| self.name(item)).collect()
    }
}

impl Facet<'_, SweepPoint> {
    /// Returns each point's mean of `value` over its seeds.
    pub(super) fn means(&self, value: impl Fn(&RunResult) -> Option<f64>) -> Vec<Option<Estimate>> {
        let mean = |point: &&SweepPoint| point.estimate(&self.results.runs, &value);
        self.items.iter().map(mean).collect()
    }

    /// Returns a line for each point. `line` reads its coordinates from the point's first seed.
    pub(super) fn first_seed_lines(
        &self,
        styles: &LineStyles,
        line: impl Fn(&Measures) -> Vec<(f64, f64)>,
    ) -> Vec<LineSeries> {
        let series = |point: &&SweepPoint| {
            let coordinates = line(first_seed(self.results, point)?);
            let style = styles.of(&point.setup);
            Some(LineSeries::exact(&self.name(point), style, coordinates))
        };
        self.items.iter().filter_map(series).collect()
    }

    /// Notes in the subtitle that the charts show only the first seed, if there are several.
    pub(super) fn with_first_seed_note(mut self) -> Self {
        if self.items.iter().any(|point| point.seeds > 1) {
            self.heading.subtitle += "; first seed";
        }
        self
    }

    /// Notes in the subtitle that the charts show means, if there are several seeds.
    pub(super) fn with_means_note(mut self) -> Self {
        self.heading.subtitle += &means_note(self.items.iter().map(|point| point.seeds));
        self
    }
}

/// Returns the measures of the point's run with the lowest seed.
pub(super) fn first_seed<'a>(results: &'a Results, point: &SweepPoint) -> Option<&'a Measures> {
    Some(&point.own_runs(&results.runs).next()?.measures)
}

/// Returns a note such as `; means of 5 seeds`, or an empty string if there is only one seed.
pub(super) fn means_note(seed_counts: impl Iterator<Item = usize> + Clone) -> String {
    match (seed_counts.clone().min(), seed_counts.max()) {
        (Some(min), Some(max)) if min < max => format!("; means of {min} to {max} seeds"),
        (_, Some(max @ 2..)) => format!("; means of {max} seeds"),
        _ => String::new(),
    }
}

/// Divides the items into facets in which only the policy, the scheme and `x_dimension` vary. If a
/// facet would have more than `max_series` pairs of policy and scheme, each scheme gets its own.
pub(super) fn divide<'a, T: HasSetup>(
    results: &'a Results,
    items: &[&'a T],
    x_dimension: Option<Dimension>,
    max_series: usize,
) -> Vec<Facet<'a, T>> {
    let mut fixed = Dimension::all_except(results, &Dimension::POLICY_AND_SCHEME);
    fixed.retain(|dimension| Some(*dimension) != x_dimension);
    // One axis cannot show both capacities per peer and total capacities.
    if x_dimension == Some(Dimension::Capacity) {
        fixed.push(Dimension::CapacityScope);
    }
    let mut groups = group_by_dimensions(items, &fixed);
    let series_count =
        |group: &[&T]| group_by_dimensions(group, &Dimension::POLICY_AND_SCHEME).len();
    if groups.iter().any(|group| series_count(group) > max_series) {
        // In labels, the scheme comes directly after the trace.
        fixed.insert(1, Dimension::Cooperation);
        groups = group_by_dimensions(items, &fixed);
    }

    let mut in_label = fixed.clone();
    in_label
        .retain(|dimension| !all_equal(groups.iter().map(|group| dimension.key(group[0].setup()))));
    let facet = |items: Vec<&'a T>| {
        // The axis title names the capacity scope, and a subtitle names the scheme last.
        let mut in_subtitle = fixed.clone();
        in_subtitle.retain(|dimension| {
            !matches!(dimension, Dimension::CapacityScope | Dimension::Cooperation)
        });
        if !Dimension::Cooperation.varies(&items) {
            in_subtitle.push(Dimension::Cooperation);
        }
        let priorities = items.iter().map(|item| priority(item.setup()));
        let heading = CaseHeading {
            label: stable_label(items[0].setup(), &in_label),
            subtitle: describe(items[0].setup(), &in_subtitle),
            priority: priorities.max().unwrap_or(0),
        };
        Facet {
            results,
            items,
            heading,
        }
    };
    groups.into_iter().map(facet).collect()
}

/// The report opens on a case with the most peers, and among those prefers one with cooperation.
fn priority(setup: &RunSetup) -> u64 {
    u64::from(setup.peers) * 2 + u64::from(setup.cooperates())
}

/// Divides the points that `is_included` accepts into facets with one point for each pair of policy
/// and scheme.
pub(super) fn divide_points(
    results: &Results,
    is_included: impl Fn(&SweepPoint) -> bool,
    max_series: usize,
) -> impl Iterator<Item = Facet<'_, SweepPoint>> {
    let points: Vec<_> = results
        .points
        .iter()
        .filter(|point| is_included(point))
        .collect();
    divide(results, &points, None, max_series).into_iter()
}
