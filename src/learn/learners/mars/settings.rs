//! The settings of MARS.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::learn::bounds::{require_at_least, require_within};

/// The `[learn.mars]` table of a scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The maximum number of terms before pruning, including the constant.
    pub(crate) max_terms: u32,
    /// The maximum number of features in one term.
    pub(crate) degree: u32,
    /// The minimum number of rows between two knots. The default comes from Friedman's formula.
    pub(crate) min_span: Option<u32>,
    /// The cost of a knot in pruning. The default is 2 at degree 1, and 3 at higher degrees.
    pub(crate) penalty: Option<f64>,
    /// The forward pass ends when a step explains less than this share of the variance.
    pub(crate) min_gain: f64,
    /// A knot is skipped if the earlier terms leave less than this share of the variance of its
    /// hinge function unexplained.
    pub(crate) tolerance: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            max_terms: 21,
            degree: 1,
            min_span: None,
            penalty: None,
            min_gain: 0.001,
            tolerance: 0.0,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        require_within(3..=101, "mars.max_terms", self.max_terms)?;
        require_within(1..=5, "mars.degree", self.degree)?;
        if let Some(min_span) = self.min_span {
            require_at_least(1, "mars.min_span", min_span)?;
        }
        require_within(0.0..=100.0, "mars.penalty", self.knot_penalty())?;
        require_within(0.0..=1.0, "mars.tolerance", self.tolerance)?;
        require_within(0.0..=1.0, "mars.min_gain", self.min_gain)
    }

    pub(super) fn knot_penalty(&self) -> f64 {
        let default = if self.degree == 1 { 2.0 } else { 3.0 };
        self.penalty.unwrap_or(default)
    }
}
