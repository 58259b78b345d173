//! The terminal output: a table for each trace, a table of classifiers, and the findings.

use unicode_width::UnicodeWidthStr;

use super::findings::{self, Finding, Verbosity};
use super::measures::{COSTS, OUTCOMES};
use super::tables::traces::TraceTable;
use super::tables::{TableCell, TableColumn, classifiers, gains, traces};
use super::text::wrap;
use crate::base::text;
use crate::experiment::{Metric, Results};

/// Paragraphs are wrapped, and wide tables are split, at this many characters.
const LINE_WIDTH: usize = 120;
/// The table of gains is omitted if it would have more rows than this.
const MAX_GAIN_ROWS: usize = 24;

/// Formats the results for a reader, as `coopcache run` prints them.
pub fn table(results: &Results) -> String {
    let trace_tables = traces::tables(results);
    let classifier_columns = classifiers::columns(results);
    let mut blocks: Vec<String> = trace_tables.iter().flat_map(trace_blocks).collect();
    blocks.push(format_columns(&[&classifier_columns]));
    blocks.push(footnotes(results, &trace_tables, &classifier_columns));
    blocks.extend(findings::leader(results).iter().map(format_finding));
    if let Some(finding) = findings::gain(results, Verbosity::Brief) {
        blocks.push(format_finding(&finding) + &gain_table(results));
    }
    blocks.extend(
        findings::targets(results, Verbosity::Brief)
            .iter()
            .map(format_finding),
    );
    blocks.extend(
        findings::missing_runs(results, Verbosity::Brief)
            .iter()
            .map(format_finding),
    );
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n")
}

/// Formats the hit ratios on which the finding about gains is based.
fn gain_table(results: &Results) -> String {
    if results.gains.len() > MAX_GAIN_ROWS {
        return String::new();
    }
    let table = format_columns(&[&gains::columns(results, Metric::HitRatio)]);
    let lines = table.lines().map(|line| format!("  {line}\n"));
    "\n  HR step by step:\n".to_owned() + &lines.collect::<String>()
}

/// Formats a trace's header and its table. A table that is too wide is split into two.
fn trace_blocks(table: &TraceTable) -> Vec<String> {
    let TraceTable {
        header,
        setups,
        outcomes,
        costs,
    } = table;
    let header = format_finding(header);
    let whole = format_columns(&[setups, outcomes, costs]);
    if costs.is_empty() || whole.lines().all(|line| line.width() <= LINE_WIDTH) {
        vec![header, whole]
    } else {
        vec![
            header,
            format_columns(&[setups, outcomes]),
            format_columns(&[setups, costs]),
        ]
    }
}

/// Formats groups of columns side by side as one table.
fn format_columns(groups: &[&[TableColumn]]) -> String {
    let columns: Vec<_> = groups.iter().copied().flatten().collect();
    let Some(first) = columns.first() else {
        return String::new();
    };
    let headings: Vec<_> = columns.iter().map(|column| &*column.heading).collect();
    let text_columns = columns.iter().take_while(|column| column.is_text).count();
    let cells: Vec<_> = columns.iter().map(|column| format_cells(column)).collect();
    let row = |index: usize| cells.iter().map(|column| column[index].clone()).collect();
    text::table(&headings, text_columns, (0..first.cells.len()).map(row))
}

/// Formats a column's cells. The intervals are padded to one width, so that the means line up.
fn format_cells(column: &TableColumn) -> Vec<String> {
    let widths = column.cells.iter().map(|cell| cell.interval.width());
    let width = widths.max().unwrap_or(0);
    let format = |TableCell { text, interval, .. }: &TableCell| {
        let text = if text.is_empty() { "-" } else { text };
        format!("{text}{interval:width$}")
    };
    column.cells.iter().map(format).collect()
}

/// Explains the less obvious headings and the symbols that occur in the tables.
fn footnotes(results: &Results, traces: &[TraceTable], classifiers: &[TableColumn]) -> String {
    let headings: Vec<&str> = traces
        .iter()
        .flat_map(|table| table.outcomes.iter().chain(&table.costs))
        .chain(classifiers)
        .map(|column| &*column.heading)
        .collect();
    let mut notes: Vec<String> = (OUTCOMES.iter().chain(COSTS))
        .filter(|measure| measure.has_footnote)
        .map(|measure| (measure.heading, measure.description))
        .chain([classifiers::MAJORITY_BASELINE])
        .filter(|(heading, _)| headings.contains(heading))
        .map(|(heading, description)| format!("{}: {description}.", heading.trim_end_matches(" %")))
        .collect();
    notes.extend(findings::symbol_notes(results));
    format_paragraph(&notes.join(" "), "", "")
}

fn format_finding(finding: &Finding) -> String {
    let mut text = format_paragraph(&finding.title, "", "  ");
    for sentence in &finding.sentences {
        text += &format_paragraph(sentence, "  ", "    ");
    }
    text
}

/// Wraps a paragraph, with one indent for its first line and another for the later lines.
fn format_paragraph(paragraph: &str, first_indent: &str, later_indent: &str) -> String {
    let lines = wrap(paragraph, |line| {
        later_indent.len() + line.width() <= LINE_WIDTH
    });
    let indents = std::iter::once(first_indent).chain(std::iter::repeat(later_indent));
    indents
        .zip(lines)
        .map(|(indent, line)| format!("{indent}{line}\n"))
        .collect()
}
