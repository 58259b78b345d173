//! The report as one HTML file that needs no network.
//!
//! This file gathers the data for the template `report.html`. The style sheet `report.css`, the
//! script `report.js` and every chart are embedded in the page.

use indexmap::IndexSet;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde_json::{Value, json};

use super::charts::{ChartCase, Section};
use super::draw::SvgKind;
use super::findings::{self, Verbosity};
use super::tables::{TableColumn, classifiers, gains, runs, targets, traces};
use super::text::slug;
use crate::base::text::{pluralize, printable};
use crate::experiment::{Metric, Results, TraceDetail};
use crate::{Error, Result};

/// Tables are cut to this many rows, because a browser is slow to lay out more.
const MAX_TABLE_ROWS: usize = 5000;
/// Only this many traces are summarised at the top, so that the charts are not pushed far down.
const MAX_TRACE_SUMMARIES: usize = 8;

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
    let before_runs = notices.iter().map(String::as_str);
    let notices: IndexSet<_> = before_runs.chain(results.training_notices()).collect();
    let page = json!({
        "version": results.coopcache_version,
        "summary": summary(results),
        "missing_runs": findings::missing_runs(results, Verbosity::Detailed),
        "findings": findings,
        "symbol_notes": findings::symbol_notes(results),
        "notices": Vec::from_iter(notices),
        "sections": sections.iter().map(section_data).collect::<Value>(),
        "tables": tables(results, details),
        "scenario": scenario,
        "style": include_str!("report.css"),
        "script": include_str!("report.js"),
    });
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    templates.add_filter("printable", |text: &str| printable(text).into_owned());
    // minijinja escapes every value as HTML because the template's name ends in `.html`.
    templates
        .render_named_str("report.html", include_str!("report.html"), Serde(&page))
        .map_err(|error| Error::failed(format!("the report cannot be drawn: {error}")))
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
fn tables(results: &Results, details: &[TraceDetail]) -> Vec<Value> {
    let mut tables = vec![table_data("All results", runs::columns(results))];
    for metric in Metric::ALL {
        let title = format!("Gains in {}", metric.abbreviation());
        tables.push(table_data(&title, gains::columns(results, metric)));
    }
    tables.extend([
        table_data("Least capacities", targets::columns(results)),
        table_data("Classifier scores", classifiers::columns(results)),
        table_data("Traces", traces::profile_columns(results, details)),
    ]);
    tables.into_iter().flatten().collect()
}

fn section_data(section: &Section) -> Value {
    let case_data = |case: &ChartCase| {
        let charts = case.render(SvgKind::Interactive);
        json!({ "label": case.heading.label, "charts": charts })
    };
    json!({
        "id": slug(&section.title),
        "title": section.title,
        "description": section.description,
        "cases": section.cases.iter().map(case_data).collect::<Value>(),
        "default_case": section.default_case(),
        "omitted_cases": section.omitted_cases,
    })
}

/// Returns `None` if the table has no rows.
fn table_data(title: &str, mut columns: Vec<TableColumn>) -> Option<Value> {
    let row_count = columns.first()?.cells.len();
    for column in &mut columns {
        column.cells.truncate(MAX_TABLE_ROWS);
    }
    let omitted_rows = row_count.saturating_sub(MAX_TABLE_ROWS);
    (row_count > 0).then(|| {
        json!({
            "id": slug(title),
            "title": title,
            "columns": columns,
            "omitted_rows": omitted_rows,
        })
    })
}
