//! The results as JSON.

use crate::base::json::pretty_to_depth;
use crate::experiment::Results;

/// Each key of a run gets a line of its own, and deeper values stay on that line. A run's time
/// series and peer loads would otherwise take thousands of lines.
const INDENTED_LEVELS: usize = 3;

/// Formats the complete results as `coopcache run --format json` prints them.
/// [`Results::from_json`] reads them back unchanged.
pub fn json(results: &Results) -> String {
    pretty_to_depth(results, INDENTED_LEVELS).expect("every map in the results has text keys")
}
