//! Presents the results of a sweep as a terminal table, CSV, JSON, or an HTML report with charts.
//!
//! [`table`], [`csv()`] and [`json()`] each format the [`Results`] of
//! [`experiment::run`](crate::experiment::run). The command `coopcache run --out DIR` also writes
//! the HTML report and its SVG charts. No output contains a date or a timing, so equal results give
//! equal bytes.
//!
//! ```
//! use coopcache::cache::Registry;
//! use coopcache::experiment::{self, Results, Scenario};
//! use coopcache::report;
//!
//! let scenario = Scenario::parse(
//!     r#"
//!     policy = ["lru", "gds"]
//!     peers = 4
//!     capacity = "1MiB"
//!     cooperation = "directory"
//!     [generate]
//!     requests = 2000
//!     "#,
//! )?;
//! let results = experiment::run(&scenario, &Registry::default())?;
//!
//! println!("{}", report::table(&results));
//! // The CSV has a header and one row for each run.
//! assert_eq!(report::csv(&results).lines().count(), 3);
//! // The JSON holds everything, and can be read back.
//! assert_eq!(Results::from_json(&report::json(&results))?, results);
//! # Ok::<(), coopcache::Error>(())
//! ```
//!
//! # How the source is organised
//!
//! Each row uses only its own files and the rows above it.
//!
//! | Files | Job |
//! |---|---|
//! | `unit`, `text` | Format numbers, wrap lines and make file names. |
//! | `dimension` | Names and groups runs by what the sweep varies. |
//! | `measures` | Lists the values that are reported for a run. |
//! | `draw/` | Draws line charts, bar charts and the ring as SVG. |
//! | `findings/` | States the conclusions in sentences. |
//! | `tables/` | Chooses the rows and columns of each table. |
//! | `charts/` | Chooses the charts and their data. |
//! | `terminal`, `csv`, `json`, `html/` | Write one output format each. |
//!
//! **A new result column** goes in `measures.rs`. One line in `CSV_COLUMNS` adds it to both
//! `results.csv` and `summary.csv`, and one entry in `OUTCOMES`, `COSTS` or `DETAILS` adds it to
//! the tables. The JSON follows the fields of [`RunResult`](crate::experiment::RunResult) by
//! itself.
//!
//! **A new chart** of a measure against capacity, peers and the swept settings is one entry in
//! `CURVES` in `charts/curves.rs`. Any other chart gets a function in `charts/` that returns a
//! `Section`, and a line in `charts::sections`.

mod charts;
mod csv;
mod dimension;
mod draw;
mod findings;
mod html;
mod json;
mod measures;
mod tables;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod unit;

pub use csv::csv;
pub use json::json;
pub use terminal::table;

use self::draw::SvgKind;
use crate::Result;
use crate::experiment::{Results, TraceDetail};

/// Returns the relative path and the content of every output file of a sweep. `details` has an
/// entry for each of the results' traces, in the same order. `scenario` is the resolved scenario as
/// TOML.
pub(crate) fn files(
    results: &Results,
    details: &[TraceDetail],
    scenario: &str,
    notices: &[String],
) -> Result<Vec<(String, String)>> {
    let sections = charts::sections(results, details);
    let mut files = vec![
        ("results.json".into(), json(results)),
        ("results.csv".into(), csv(results)),
        ("summary.csv".into(), csv::summary(results)),
        ("classifiers.csv".into(), csv::classifiers(results)),
    ];
    for case in sections.iter().flat_map(|section| &section.cases) {
        files.extend(case.render(SvgKind::Standalone));
    }
    let page = html::page(results, details, &sections, scenario, notices)?;
    files.push(("report.html".into(), page));
    Ok(files)
}
