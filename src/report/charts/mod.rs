//! Which charts a sweep has data for, and what is in them.

mod cases;
mod classifiers;
mod costs;
mod curves;
mod gain;
mod peers;
mod profile;
mod series;
mod split;

use std::collections::HashSet;

use super::draw::Chart;
use super::words::slug;
use crate::experiment::{Results, TraceDetail};

/// A section draws no more cases than this, so that a huge sweep's report still opens.
const MAX_CASES: usize = 60;

/// Charts on one topic.
pub(super) struct Section {
    pub(super) title: String,
    /// How to read them.
    pub(super) about: &'static str,
    pub(super) cases: Vec<Case>,
    /// The cases past [`MAX_CASES`].
    pub(super) left_out: usize,
}

/// A section's charts for one choice of all that they hold fixed.
pub(super) struct Case {
    pub(super) heading: Heading,
    pub(super) charts: Vec<Chart>,
}

/// What a case is about.
#[derive(Clone, Default)]
pub(super) struct Heading {
    /// What tells it from the section's other cases; empty where there is none.
    pub(super) label: String,
    /// All that it holds fixed.
    pub(super) subtitle: String,
    /// The report opens on one of the cases that have the most of this.
    interest: u64,
}

impl Section {
    /// None where no case has anything to draw.
    fn new(
        title: impl Into<String>,
        about: &'static str,
        cases: impl IntoIterator<Item = Case>,
    ) -> Option<Self> {
        let mut drawn = cases.into_iter().filter_map(|mut case| {
            case.charts.retain(Chart::has_data);
            (!case.charts.is_empty()).then_some(case)
        });
        let cases: Vec<_> = drawn.by_ref().take(MAX_CASES).collect();
        (!cases.is_empty()).then(|| Self {
            title: title.into(),
            about,
            cases,
            left_out: drawn.count(),
        })
    }

    /// The position of the case that the report opens on.
    pub(super) fn first_shown(&self) -> usize {
        let interest = |at: &usize| self.cases[*at].heading.interest;
        let most = (0..self.cases.len()).map(|at| interest(&at)).max();
        let best: Vec<_> = (0..self.cases.len())
            .filter(|at| Some(interest(at)) == most)
            .collect();
        best[(best.len() - 1) / 2]
    }

    /// Completes each chart's name with its case, and with a number where it is `taken`.
    fn name_charts(&mut self, taken: &mut HashSet<String>) {
        for case in &mut self.cases {
            for chart in &mut case.charts {
                let stem = match slug(&case.heading.label) {
                    label if label.is_empty() => chart.name.clone(),
                    label => format!("{}--{label}", chart.name),
                };
                chart.name.clone_from(&stem);
                for repeat in 2.. {
                    if taken.insert(chart.name.clone()) {
                        break;
                    }
                    chart.name = format!("{stem}--{repeat}");
                }
            }
        }
    }
}

/// Every section that the results have data for. No two charts have the same name.
pub(super) fn sections(results: &Results, traces: &[TraceDetail]) -> Vec<Section> {
    let mut sections = curves::sections(results);
    let others = [
        split::section(results),
        gain::section(results),
        costs::latency(results),
        costs::messages(results),
        peers::load(results),
        peers::over_time(results, traces),
        peers::ring(results),
        classifiers::section(results),
        profile::section(results, traces),
    ];
    sections.extend(others.into_iter().flatten());
    let mut taken = HashSet::new();
    for section in &mut sections {
        section.name_charts(&mut taken);
    }
    // A chart travels without the report's warning.
    if results.runs.len() < results.planned_runs {
        let cases = sections.iter_mut().flat_map(|section| &mut section.cases);
        cases.for_each(|case| case.heading.subtitle += "; partial results");
    }
    sections
}
