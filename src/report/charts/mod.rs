//! Chooses the charts that a sweep has data for, and the values in each.
//!
//! The report has a [`Section`] for each topic. A section has a [`ChartCase`] for each combination
//! of the dimensions that its charts hold fixed, and a case has one or more charts.
//!
//! `section` defines those types, `facets` divides the results into cases, and `styles` gives each
//! policy its colour. Every other file builds the sections on one subject. A new section gets a
//! function in one of those files, or in a new one, and a line in [`sections`].

mod classifiers;
mod costs;
mod curves;
mod facets;
mod gain;
mod peers;
mod profile;
mod section;
mod sources;
mod styles;
mod timeline;

use std::collections::HashSet;

pub(super) use self::section::{ChartCase, Section};
use crate::experiment::{Results, TraceDetail};

/// Returns every section that the results have data for. No two charts have the same name.
pub(super) fn sections(results: &Results, details: &[TraceDetail]) -> Vec<Section> {
    let mut sections = curves::sections(results);
    let others = [
        sources::section(results),
        gain::section(results),
        costs::latency_section(results),
        costs::messages_section(results),
        peers::load_section(results),
        timeline::section(results, details),
        peers::ring_section(results),
        classifiers::section(results),
        profile::section(results, details),
    ];
    sections.extend(others.into_iter().flatten());
    let mut used_names = HashSet::new();
    for case in sections.iter_mut().flat_map(|section| &mut section.cases) {
        case.make_names_unique(&mut used_names);
        // A chart's file can be used without the report, so the chart repeats the report's warning.
        if results.runs.len() < results.planned_runs {
            case.heading.subtitle += "; partial results";
        }
    }
    sections
}
