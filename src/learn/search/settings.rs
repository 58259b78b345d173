//! The `[learn.select]` table of a scenario.

use serde::{Deserialize, Serialize};

use crate::base::names::choice;
use crate::base::text::with_commas;
use crate::learn::bounds::{MIN_TRAINING_ROWS, require, require_at_least, require_within};
use crate::learn::dataset::Dataset;
use crate::learn::split::{Fold, Split, SplitKind};
use crate::{Result, Share};

choice! {
    /// A way to search the subsets of features.
    pub(crate) enum SearchMethod: "search" {
        /// No search: all features are used.
        None = "none",
        /// Best-first search that starts with no features and adds them.
        Forward = "forward" | "best-first",
        /// Best-first search that starts with all features and removes them.
        Backward = "backward",
        /// Best-first search that starts with no features, and both adds and removes them.
        Both = "both" | "bidirectional",
        /// Binary particle swarm optimisation.
        Swarm = "pso" | "swarm" | "particle-swarm",
    }
}

/// How features are selected before training.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) search: SearchMethod,
    /// How the training rows are divided to score a subset: `time-folds` or `folds`. The default is
    /// `time-folds`, except inside an evaluation whose own split is random.
    pub(crate) split: Option<SplitKind>,
    pub(crate) folds: u32,
    /// If there are more training rows than this, the search uses a seeded sample of this size.
    pub(crate) max_rows: u32,
    /// The accuracy that a feature must add in order to be selected.
    pub(crate) penalty: Share,
    /// Best-first search stops after this many consecutive expansions without an improvement.
    pub(crate) patience: u32,
    pub(crate) particles: u32,
    /// The number of times that the swarm moves.
    pub(crate) iterations: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            search: SearchMethod::None,
            split: None,
            folds: 5,
            max_rows: 50_000,
            penalty: "0.1%".parse().expect("the default is a valid share"),
            patience: 5,
            particles: 20,
            iterations: 20,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        let kind = self.split_kind();
        let expected = "`time-folds` or `folds`";
        require(kind.has_folds(), "select.split", kind, expected)?;
        require_at_least(MIN_TRAINING_ROWS, "select.max_rows", self.max_rows)?;
        require_within(2..=100, "select.folds", self.folds)?;
        require_at_least(1, "select.patience", self.patience)?;
        require_within(1..=10_000, "select.particles", self.particles)?;
        require_within(1..=10_000, "select.iterations", self.iterations)
    }

    pub(crate) fn split_kind(&self) -> SplitKind {
        self.split.unwrap_or(SplitKind::TimeFolds)
    }

    /// Divides `data` into the folds on which subsets are scored.
    pub(crate) fn divide(&self, data: &Dataset, seed: u64) -> Result<Vec<Fold>> {
        let split = Split::new(self.split_kind(), None, Some(self.folds));
        match split.divide(data, seed) {
            Ok(divided) => Ok(divided.folds),
            Err(error) => Err(error.for_setting("learn.select.folds")),
        }
    }

    /// The notice to show if a search uses only a sample of this many training rows.
    pub(crate) fn sampling_notice(&self, training_rows: usize) -> Option<String> {
        (training_rows > self.max_rows as usize).then(|| {
            format!(
                "features are selected on a seeded sample of {} training rows (learn.select.max_rows)",
                with_commas(self.max_rows.into())
            )
        })
    }
}
