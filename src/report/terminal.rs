//! The results for a terminal: a table a trace, the classifiers, and the findings in words.

use unicode_width::UnicodeWidthStr;

use super::findings::{self, Finding, Length};
use super::tables::traces::TraceTable;
use super::tables::{Column, classifiers, gains, traces};
use super::words;
use crate::base::text::{self, printable};
use crate::experiment::{Metric, Results};

const WIDTH: usize = 120;
const MAX_GAINS: usize = 24;
/// Headings that a newcomer could not guess.
const EXPLAINED: [&str; 6] = [
    "delayed %",
    "refused",
    "changed",
    "failed",
    "saved %",
    "majority %",
];

/// The results for a reader, as `coopcache run` prints them.
pub fn table(results: &Results) -> String {
    let tables = traces::tables(results);
    let classifiers = classifiers::columns(results);
    let mut blocks: Vec<String> = tables.iter().flat_map(trace_blocks).collect();
    blocks.push(lay_out(&[&classifiers]));
    let measures = tables
        .iter()
        .flat_map(|table| table.outcomes.iter().chain(&table.costs));
    blocks.push(key(
        results,
        &measures.chain(&classifiers).collect::<Vec<_>>(),
    ));
    let mut findings = Vec::from_iter(findings::leader(results).map(paragraphs));
    if let Some(finding) = findings::gain(results, Length::Short) {
        findings.push(paragraphs(finding) + &gain_table(results));
    }
    let last = findings::targets(results, Length::Short).into_iter();
    findings.extend(
        last.chain(findings::missing(results, Length::Short))
            .map(paragraphs),
    );
    blocks.extend(findings);
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n")
}

fn paragraphs(finding: Finding) -> String {
    section(&finding.title, &finding.sentences)
}

/// The hit ratios behind the sentences on gains, where they are few.
fn gain_table(results: &Results) -> String {
    if results.gains.len() > MAX_GAINS {
        return String::new();
    }
    let table = lay_out(&[&gains::columns(results, Metric::HitRatio)]);
    let lines = table.lines().map(|line| format!("  {line}\n"));
    "\n  HR step by step:\n".to_owned() + &lines.collect::<String>()
}

/// The heading and one table, or two where one would be too wide.
fn trace_blocks(table: &TraceTable) -> Vec<String> {
    let TraceTable {
        name,
        facts,
        setups,
        outcomes,
        costs,
    } = table;
    let heading = section(&format!("Trace: {name}"), facts);
    let whole = lay_out(&[setups, outcomes, costs]);
    if costs.is_empty() || whole.lines().all(|line| line.width() <= WIDTH) {
        vec![heading, whole]
    } else {
        vec![
            heading,
            lay_out(&[setups, outcomes]),
            lay_out(&[setups, costs]),
        ]
    }
}

fn lay_out(parts: &[&[Column]]) -> String {
    let columns: Vec<_> = parts.iter().copied().flatten().collect();
    let Some(first) = columns.first() else {
        return String::new();
    };
    let headings: Vec<_> = columns
        .iter()
        .map(|column| printable(&column.heading))
        .collect();
    let cells: Vec<_> = columns.iter().map(|column| aligned_cells(column)).collect();
    text::table(
        &headings.iter().map(AsRef::as_ref).collect::<Vec<_>>(),
        columns.iter().take_while(|column| column.words).count(),
        (0..first.cells.len()).map(|row| cells.iter().map(|column| column[row].clone()).collect()),
    )
}

/// Intervals are padded alike, so that the means stand under each other.
fn aligned_cells(column: &Column) -> Vec<String> {
    let width = column
        .cells
        .iter()
        .map(|cell| cell.interval.width())
        .max()
        .unwrap_or(0);
    let cells = column.cells.iter().map(|cell| {
        let text = if cell.text.is_empty() {
            "-"
        } else {
            &cell.text
        };
        format!("{text}{:width$}", cell.interval)
    });
    cells.collect()
}

/// What the marks and the less plain headings mean.
fn key(results: &Results, columns: &[&Column]) -> String {
    let mut entries: Vec<String> = EXPLAINED
        .iter()
        .filter_map(|heading| columns.iter().find(|column| column.heading == *heading))
        .map(|column| {
            format!(
                "{}: {}.",
                column.heading.trim_end_matches(" %"),
                column.about
            )
        })
        .collect();
    entries.extend(findings::marks(results));
    wrap(&entries.join(" "), "", "")
}

fn section(title: &str, sentences: &[String]) -> String {
    let body = sentences
        .iter()
        .map(|sentence| wrap(sentence, "  ", "    "));
    wrap(title, "", "  ") + &body.collect::<String>()
}

/// Breaks a paragraph at spaces. The first line has one indent, and the others another.
fn wrap(paragraph: &str, first: &str, later: &str) -> String {
    let lines = words::wrap(paragraph, |line| later.len() + line.width() <= WIDTH);
    let indents = std::iter::once(first).chain(std::iter::repeat(later));
    let indented = indents
        .zip(lines)
        .map(|(indent, line)| format!("{indent}{line}\n"));
    indented.collect()
}
