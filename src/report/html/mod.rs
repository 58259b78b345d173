//! The report as one HTML file that needs no network.
//!
//! This file gathers the data for the template `report.html`. The style sheet `report.css`, the
//! script `report.js` and every chart are embedded in the page.

use indexmap::IndexSet;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use super::charts::{ChartCase, Section};
use super::draw::SvgKind;
use super::findings::{self, Finding, Verbosity};
use super::tables::{TableColumn, classifiers, gains, runs, targets, traces};
use super::text::slug;
use crate::base::text::{pluralize, printable};
use crate::experiment::{Metric, Results, TraceDetail};
use crate::{Error, Result};

/// Tables are cut to this many rows, because a browser is slow to lay out more.
const MAX_TABLE_ROWS: usize = 5000;
/// Only this many traces are summarised at the top, so that the charts are not pushed far down.
const MAX_TRACE_SUMMARIES: usize = 8;

/// The variables of the template.
#[derive(Serialize)]
struct PageView<'a> {
    version: &'a str,
    summary: String,
    missing_runs: Option<Finding>,
    /// The conclusions, followed by a summary of each trace.
    findings: Vec<Finding>,
    symbol_notes: Vec<String>,
    notices: Vec<&'a String>,
    sections: Vec<SectionView<'a>>,
    tables: Vec<TableView>,
    scenario: &'a str,
    style: &'static str,
    script: &'static str,
}

#[derive(Serialize)]
struct SectionView<'a> {
    id: String,
    title: &'a str,
    description: &'a str,
    cases: Vec<CaseView<'a>>,
    default_case: usize,
    omitted_cases: usize,
}

#[derive(Serialize)]
struct CaseView<'a> {
    label: &'a str,
    /// The path of each chart's file, and the chart's SVG.
    charts: Vec<(String, String)>,
}

#[derive(Serialize)]
struct TableView {
    id: String,
    title: String,
    columns: Vec<TableColumn>,
    omitted_rows: usize,
}

/// Renders the report.
pub(super) fn page(
    results: &Results,
    details: &[TraceDetail],
    sections: &[Section],
    scenario: &str,
    notices: &[String],
) -> Result<String> {
    let mut findings = Vec::from_iter(findings::leader(results));
    findings.extend(findings::gain(results, Verbosity::Detailed));
    findings.extend(findings::targets(results, Verbosity::Detailed));
    let traces = traces::tables(results).into_iter();
    findings.extend(traces.take(MAX_TRACE_SUMMARIES).map(|table| table.header));
    let page = PageView {
        version: &results.coopcache_version,
        summary: summary(results),
        missing_runs: findings::missing_runs(results, Verbosity::Detailed),
        findings,
        symbol_notes: findings::symbol_notes(results),
        notices: all_notices(results, notices),
        sections: sections.iter().map(SectionView::new).collect(),
        tables: tables(results, details),
        scenario,
        style: include_str!("report.css"),
        script: include_str!("report.js"),
    };
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    templates.add_filter("printable", |text: &str| printable(text).into_owned());
    // minijinja escapes every value as HTML because the template's name ends in `.html`.
    templates
        .render_named_str("report.html", include_str!("report.html"), Serde(&page))
        .map_err(|error| Error::failed(format!("the report cannot be drawn: {error}")))
}

/// Returns the notices from before the runs and then those from training, without duplicates.
fn all_notices<'a>(results: &'a Results, before_runs: &'a [String]) -> Vec<&'a String> {
    let classifiers = results.classifiers.iter();
    let from_training = classifiers.flat_map(|classifier| &classifier.report.notices);
    let distinct: IndexSet<_> = before_runs.iter().chain(from_training).collect();
    distinct.into_iter().collect()
}

fn summary(results: &Results) -> String {
    format!(
        "{} of {} on {}",
        pluralize(results.runs.len() as u64, "run"),
        pluralize(results.points.len() as u64, "setup"),
        pluralize(traces::seed_groups(results).len() as u64, "trace"),
    )
}

/// Returns every table that has rows.
fn tables(results: &Results, details: &[TraceDetail]) -> Vec<TableView> {
    let mut tables = vec![TableView::new("All results", runs::columns(results))];
    for metric in Metric::ALL {
        let title = format!("Gains in {}", metric.abbreviation());
        tables.push(TableView::new(&title, gains::columns(results, metric)));
    }
    tables.extend([
        TableView::new("Least capacities", targets::columns(results)),
        TableView::new("Classifier scores", classifiers::columns(results)),
        TableView::new("Traces", traces::profile_columns(results, details)),
    ]);
    tables.into_iter().flatten().collect()
}

impl<'a> SectionView<'a> {
    fn new(section: &'a Section) -> Self {
        let case_view = |case: &'a ChartCase| CaseView {
            label: &case.heading.label,
            charts: case.render(SvgKind::Interactive),
        };
        Self {
            id: slug(&section.title),
            title: &section.title,
            description: section.description,
            cases: section.cases.iter().map(case_view).collect(),
            default_case: section.default_case(),
            omitted_cases: section.omitted_cases,
        }
    }
}

impl TableView {
    /// Returns `None` if the table has no rows.
    fn new(title: &str, mut columns: Vec<TableColumn>) -> Option<Self> {
        let row_count = columns.first()?.cells.len();
        for column in &mut columns {
            column.cells.truncate(MAX_TABLE_ROWS);
        }
        (row_count > 0).then(|| Self {
            id: slug(title),
            title: title.into(),
            columns,
            omitted_rows: row_count.saturating_sub(MAX_TABLE_ROWS),
        })
    }
}
