//! Dividing a sweep into cases, so that one chart compares only like with like.

use super::{Case, Heading};
use crate::experiment::{Point, Results};
use crate::report::dimension::{Dimension, HasSetup, describe, facets, label};
use crate::report::draw::Chart;

/// More lines than this get a chart for each scheme.
pub(super) const MAX_LINES: usize = 15;
/// The same for rows of bars.
pub(super) const MAX_ROWS: usize = 24;

/// The items of one case.
pub(super) struct Facet<'a, T> {
    pub(super) items: Vec<&'a T>,
    pub(super) heading: Heading,
}

impl<T: HasSetup> Facet<'_, T> {
    pub(super) fn with(self, charts: impl IntoIterator<Item = Chart>) -> Case {
        Case {
            heading: self.heading,
            charts: charts.into_iter().collect(),
        }
    }

    /// An item's policy, and its scheme where the case has several.
    pub(super) fn name(&self, item: &T) -> String {
        let named = if Dimension::Cooperation.varies(&self.items) {
            2
        } else {
            1
        };
        describe(item.setup(), &Dimension::CONTENDERS[..named])
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.items.iter().map(|item| self.name(item)).collect()
    }
}

impl Facet<'_, Point> {
    /// For charts that show one run of each point and no means.
    pub(super) fn of_first_seed(mut self) -> Self {
        if self.items.iter().any(|point| point.seeds > 1) {
            self.heading.subtitle += "; first seed";
        }
        self
    }

    pub(super) fn of_means(mut self) -> Self {
        let seeds = self.items.iter().map(|point| point.seeds);
        self.heading.subtitle += &means_note(seeds);
        self
    }
}

/// `; means of 5 seeds`, or nothing where there is one.
pub(super) fn means_note(seeds: impl Iterator<Item = usize> + Clone) -> String {
    match (seeds.clone().min(), seeds.max()) {
        (Some(least), Some(most)) if least < most => format!("; means of {least} to {most} seeds"),
        (_, Some(most @ 2..)) => format!("; means of {most} seeds"),
        _ => String::new(),
    }
}

/// The cases in which only the contenders and the dimension `along` vary. Where a case would have
/// more than `most` contenders, each scheme has its own.
pub(super) fn divide<'a, T: HasSetup>(
    results: &Results,
    items: &[&'a T],
    along: Option<Dimension>,
    most: usize,
) -> Vec<Facet<'a, T>> {
    let mut fixed = Dimension::all_but(results, &Dimension::CONTENDERS);
    fixed.retain(|dimension| Some(*dimension) != along);
    if along == Some(Dimension::Capacity) {
        fixed.push(Dimension::Scope);
    }
    let mut cases = facets(items, &fixed);
    if cases
        .iter()
        .any(|case| facets(case, &Dimension::CONTENDERS).len() > most)
    {
        fixed.insert(1, Dimension::Cooperation);
        cases = facets(items, &fixed);
    }
    let mut telling = fixed.clone();
    telling.retain(|dimension| {
        let mut keys = cases.iter().map(|case| dimension.key(case[0].setup()));
        let first = keys.next();
        keys.any(|key| Some(key) != first)
    });
    fixed.retain(|dimension| ![Dimension::Scope, Dimension::Cooperation].contains(dimension));
    let facet = |items: Vec<&'a T>| {
        let mut common = fixed.clone();
        if !Dimension::Cooperation.varies(&items) {
            common.push(Dimension::Cooperation);
        }
        let setups = items.iter().map(|item| item.setup());
        let interest = setups.map(|it| u64::from(it.peers) * 2 + u64::from(it.cooperates()));
        Facet {
            heading: Heading {
                label: label(items[0].setup(), &telling),
                subtitle: describe(items[0].setup(), &common),
                interest: interest.max().unwrap_or(0),
            },
            items,
        }
    };
    cases.into_iter().map(facet).collect()
}

/// The cases of the points that are `wanted`, with one point for each contender.
pub(super) fn of_points(
    results: &Results,
    wanted: impl Fn(&Point) -> bool,
    most: usize,
) -> Vec<Facet<'_, Point>> {
    let points: Vec<_> = results.points.iter().filter(|it| wanted(it)).collect();
    divide(results, &points, None, most)
}
