//! The sections of the report, and the cases within them.

use std::collections::HashSet;

use crate::report::draw::{Chart, SvgKind};
use crate::report::text::slug;

/// A section draws at most this many cases, so that the report of a huge sweep still opens.
const MAX_CASES: usize = 60;

/// The charts on one topic.
pub(in crate::report) struct Section {
    pub title: String,
    /// Advice on how to read the charts.
    pub description: &'static str,
    /// There is at least one case.
    pub cases: Vec<ChartCase>,
    /// The number of cases beyond [`MAX_CASES`].
    pub omitted_cases: usize,
}

/// The charts of a section for one combination of the dimensions that they hold fixed.
pub(in crate::report) struct ChartCase {
    pub heading: CaseHeading,
    pub charts: Vec<Chart>,
}

pub(in crate::report) struct CaseHeading {
    /// The values that distinguish the case from the others in its section. The label is empty if
    /// there are no others.
    pub label: String,
    /// All the values that the case holds fixed.
    pub subtitle: String,
    /// The report opens on one of the cases with the highest priority.
    pub(super) priority: u64,
}

impl Section {
    /// Creates a section from the charts that have data. Returns `None` if no chart has any.
    pub(super) fn new(
        title: impl Into<String>,
        description: &'static str,
        cases: impl IntoIterator<Item = ChartCase>,
    ) -> Option<Self> {
        let mut with_data = cases.into_iter().filter_map(|mut case| {
            case.charts.retain(Chart::has_data);
            (!case.charts.is_empty()).then_some(case)
        });
        let cases: Vec<_> = with_data.by_ref().take(MAX_CASES).collect();
        (!cases.is_empty()).then(|| Self {
            title: title.into(),
            description,
            cases,
            omitted_cases: with_data.count(),
        })
    }

    /// Returns the index of the case that the report opens on, which is the middle one of those
    /// with the highest priority.
    pub fn default_case(&self) -> usize {
        let highest = self.cases.iter().map(|case| case.heading.priority).max();
        let candidates: Vec<_> = (0..self.cases.len())
            .filter(|&index| Some(self.cases[index].heading.priority) == highest)
            .collect();
        candidates[(candidates.len() - 1) / 2]
    }
}

impl ChartCase {
    /// Returns the file path and the SVG of each chart.
    pub fn render(&self, kind: SvgKind) -> Vec<(String, String)> {
        let render = |chart: &Chart| (chart.path(), chart.to_svg(&self.heading.subtitle, kind));
        self.charts.iter().map(render).collect()
    }

    /// Appends the case's label to the name of each chart, and a number if that name is in use.
    pub(super) fn make_names_unique(&mut self, used_names: &mut HashSet<String>) {
        let label = slug(&self.heading.label);
        for chart in &mut self.charts {
            if !label.is_empty() {
                chart.name += &format!("--{label}");
            }
            let stem = chart.name.clone();
            let mut number = 1;
            while !used_names.insert(chart.name.clone()) {
                number += 1;
                chart.name = format!("{stem}--{number}");
            }
        }
    }
}
