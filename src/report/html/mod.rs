//! The report as one HTML file that needs no network.

use indexmap::IndexSet;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use super::charts::{Case, Section};
use super::draw::{Chart, Medium};
use super::findings::{self, Finding, Length};
use super::tables::{self, Column, traces};
use super::words::slug;
use crate::base::text::{counted, printable};
use crate::experiment::{Metric, Results, TraceDetail};
use crate::{Error, Result};

/// A browser is slow to lay out a longer table.
const MAX_ROWS: usize = 5000;
/// Further traces are only in the tables, so that the charts stay near the top.
const MAX_TRACES: usize = 8;

#[derive(Serialize)]
struct Page<'a> {
    version: &'a str,
    summary: String,
    missing: Option<Finding>,
    /// The traces, and what the sweep found.
    findings: Vec<Finding>,
    marks: Vec<String>,
    notices: Vec<String>,
    sections: Vec<Topic<'a>>,
    tables: Vec<Table>,
    scenario: &'a str,
    style: &'static str,
    script: &'static str,
}

#[derive(Serialize)]
struct Topic<'a> {
    id: String,
    title: &'a str,
    about: &'a str,
    cases: Vec<Figures<'a>>,
    first_shown: usize,
    left_out: usize,
}

#[derive(Serialize)]
struct Figures<'a> {
    label: &'a str,
    /// Each chart's file and its markup.
    charts: Vec<(String, String)>,
}

#[derive(Serialize)]
struct Table {
    id: String,
    title: String,
    columns: Vec<Column>,
    /// The rows past [`MAX_ROWS`].
    left_out: usize,
}

pub(super) fn page(
    results: &Results,
    details: &[TraceDetail],
    sections: &[Section],
    scenario: &str,
    notices: &[String],
) -> Result<String> {
    let trace = |table: traces::TraceTable| Finding {
        title: format!("Trace: {}", table.name),
        sentences: table.facts,
    };
    let mut findings = findings::conclusions(results, Length::Long);
    findings.extend(
        traces::tables(results)
            .into_iter()
            .take(MAX_TRACES)
            .map(trace),
    );
    let page = Page {
        version: &results.coopcache_version,
        summary: summary(results),
        missing: findings::missing(results, Length::Long),
        findings,
        marks: findings::marks(results),
        notices: all_notices(results, notices),
        sections: sections.iter().map(topic).collect(),
        tables: all_tables(results, details),
        scenario,
        style: include_str!("report.css"),
        script: include_str!("report.js"),
    };
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    templates.add_filter("text", |text: &str| printable(text).into_owned());
    // The name's ending turns escaping on.
    templates
        .render_named_str("report.html", include_str!("report.html"), Serde(&page))
        .map_err(|error| Error::failed(format!("the report cannot be drawn: {error}")))
}

/// Those given before the runs, and then those that only training could give, each once.
fn all_notices(results: &Results, given: &[String]) -> Vec<String> {
    let trained = results.classifiers.iter().flat_map(|it| &it.report.notices);
    let distinct: IndexSet<_> = given.iter().chain(trained).collect();
    distinct.into_iter().cloned().collect()
}

fn summary(results: &Results) -> String {
    format!(
        "{} of {} on {}",
        counted(results.runs.len() as u64, "run"),
        counted(results.points.len() as u64, "setup"),
        counted(traces::over_seeds(results).len() as u64, "trace"),
    )
}

fn topic(section: &Section) -> Topic<'_> {
    Topic {
        id: slug(&section.title),
        title: &section.title,
        about: section.about,
        cases: section.cases.iter().map(figures).collect(),
        first_shown: section.first_shown(),
        left_out: section.left_out,
    }
}

fn figures(case: &Case) -> Figures<'_> {
    let figure = |chart: &Chart| {
        (
            chart.path(),
            chart.svg(&case.heading.subtitle, Medium::Page),
        )
    };
    Figures {
        label: &case.heading.label,
        charts: case.charts.iter().map(figure).collect(),
    }
}

fn all_tables(results: &Results, details: &[TraceDetail]) -> Vec<Table> {
    let mut all = vec![("All results".to_owned(), tables::runs::everything(results))];
    all.extend(Metric::ALL.map(|metric| {
        let title = format!("Gains in {}", metric.abbreviation());
        (title, tables::gains::columns(results, metric))
    }));
    all.extend([
        ("Least capacities".into(), tables::targets::columns(results)),
        (
            "Classifier scores".into(),
            tables::classifiers::columns(results),
        ),
        ("Traces".into(), traces::profiles(results, details)),
    ]);
    all.retain(|(_, columns)| columns.first().is_some_and(|it| !it.cells.is_empty()));
    let table = |(title, mut columns): (String, Vec<Column>)| {
        let left_out = columns[0].cells.len().saturating_sub(MAX_ROWS);
        columns
            .iter_mut()
            .for_each(|it| it.cells.truncate(MAX_ROWS));
        Table {
            id: slug(&title),
            title,
            columns,
            left_out,
        }
    };
    all.into_iter().map(table).collect()
}
