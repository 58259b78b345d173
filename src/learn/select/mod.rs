//! Wrapper feature selection (Kohavi and John 1997): a subset of columns is worth the
//! cross-validated accuracy of the learner itself on it.

mod best_first;
mod swarm;

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Learner;
use super::dataset::Dataset;
use super::settings::{at_least, require, within};
use super::split::{Fold, Split, SplitKind, sample};
use super::trained::Trained;
use crate::base::names::choice;
use crate::base::text::grouped;
use crate::{Result, Share};

choice! {
    /// A way to search the subsets of features.
    pub(crate) enum Search: "search" {
        None = "none",
        /// Best-first, adding features to none.
        Forward = "forward" | "best-first",
        /// Best-first, taking features from all.
        Backward = "backward",
        /// Best-first from none, adding and taking.
        Both = "both" | "bidirectional",
        Swarm = "pso" | "swarm" | "particle-swarm",
    }
}

/// The table `[learn.select]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// How features are chosen before training.
    pub(crate) search: Search,
    /// How the training rows are divided to score a subset: `time-folds` or `folds`. If not
    /// set it is by time, unless the evaluation around it is at random.
    pub(crate) split: Option<SplitKind>,
    /// The number of folds.
    pub(crate) folds: u32,
    /// The search sees a seeded sample of at most so many of the training rows.
    pub(crate) max_rows: u32,
    /// The accuracy that a feature must add to earn its place.
    pub(crate) penalty: Share,
    /// Best-first ends after so many expansions in a row that find nothing better.
    pub(crate) patience: u32,
    /// The size of the swarm.
    pub(crate) particles: u32,
    /// How often the swarm moves.
    pub(crate) iterations: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            search: Search::None,
            split: None,
            max_rows: 50_000,
            folds: 5,
            penalty: "0.1%".parse().expect("a share"),
            patience: 5,
            particles: 20,
            iterations: 20,
        }
    }
}

impl Settings {
    pub(super) fn check(&self) -> Result<()> {
        let kind = self.split().kind;
        require(
            kind.has_folds(),
            "select.split",
            kind,
            "`time-folds` or `folds`",
        )?;
        at_least(super::MIN_ROWS as u32, "select.max_rows", self.max_rows)?;
        within(2..=100, "select.folds", self.folds)?;
        at_least(1, "select.patience", self.patience)?;
        within(1..=10_000, "select.particles", self.particles)?;
        within(1..=10_000, "select.iterations", self.iterations)
    }

    pub(crate) fn split(&self) -> Split {
        Split {
            kind: self.split.unwrap_or(SplitKind::TimeFolds),
            train_share: Share::default(),
            folds: self.folds,
        }
    }

    /// What to tell the user if a search would see only some of so many training rows.
    pub(crate) fn sampling_notice(&self, rows: usize) -> Option<String> {
        (rows > self.max_rows as usize).then(|| {
            format!(
                "features are selected on a seeded sample of {} training rows (learn.select.max_rows)",
                grouped(self.max_rows.into())
            )
        })
    }

    /// The rows that a search uses, and their folds.
    pub(super) fn prepare(&self, data: &Dataset, seed: u64) -> Result<(Dataset, Vec<Fold>)> {
        let data = data.rows(&sample(data.table.len(), self.max_rows, seed));
        let folds = self
            .split()
            .divide(&data, seed)
            .map_err(|error| error.key("learn.select.folds"))?;
        Ok((data, folds))
    }
}

/// What a search found. Its accuracies come from the rows that it chose by, so they flatter it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub(crate) search: Search,
    pub(crate) features: Vec<String>,
    pub(crate) rows: u64,
    pub(crate) accuracy: f64,
    pub(crate) accuracy_with_all: f64,
    pub(crate) subsets_scored: u64,
}

/// For each column, whether it is used.
type Subset = Vec<bool>;

/// Scores subsets, each of them once.
struct Scorer<F> {
    accuracies_of: F,
    penalty: f64,
    accuracies: BTreeMap<Subset, f64>,
}

impl<F: FnMut(&[&Subset]) -> Vec<f64>> Scorer<F> {
    fn merit(&self, subset: &Subset) -> f64 {
        match subset.iter().filter(|used| **used).count() {
            // A model needs a column.
            0 => f64::NEG_INFINITY,
            size => self.accuracies[subset] - self.penalty * size as f64,
        }
    }

    fn merits(&mut self, subsets: &[Subset]) -> Vec<f64> {
        let is_new =
            |subset: &&Subset| subset.contains(&true) && !self.accuracies.contains_key(*subset);
        let new = Vec::from_iter(subsets.iter().filter(is_new).collect::<BTreeSet<_>>());
        let accuracies = (self.accuracies_of)(&new);
        self.accuracies
            .extend(new.into_iter().cloned().zip(accuracies));
        subsets.iter().map(|subset| self.merit(subset)).collect()
    }

    /// The best subset that has been scored; of equals, the smallest.
    fn best(&self) -> &Subset {
        let size = |subset: &Subset| subset.iter().filter(|used| **used).count();
        let better = |a: &&Subset, b: &&Subset| {
            self.merit(a)
                .total_cmp(&self.merit(b))
                .then(size(b).cmp(&size(a)))
        };
        self.accuracies
            .keys()
            .max_by(better)
            .expect("the full set is always scored")
    }
}

/// Searches as the settings say; nothing if they ask for no search.
pub(crate) fn select(
    data: &Dataset,
    learner: Learner,
    settings: &super::Settings,
    seed: u64,
) -> Result<Option<Selection>> {
    let own = &settings.select;
    if own.search == Search::None {
        return Ok(None);
    }
    let (data, folds) = own.prepare(data, seed)?;
    let names = data.table.schema.names();
    let used = |subset: &Subset| -> Vec<String> {
        (0..subset.len())
            .filter(|at| subset[*at])
            .map(|at| names[at].clone())
            .collect()
    };
    let tested: usize = folds.iter().map(|fold| fold.test.len()).sum();
    let accuracy = |subset: &&Subset| {
        let table = data.table.project(&used(subset));
        let correct = folds.par_iter().map(|fold| {
            let trained = Trained::new(learner, &table.rows(&fold.train), settings, seed);
            trained.correct(&table, &fold.test)
        });
        correct.sum::<usize>() as f64 / tested as f64
    };
    let mut scorer = Scorer {
        accuracies_of: |subsets: &[&Subset]| subsets.par_iter().map(accuracy).collect(),
        penalty: own.penalty.as_f64(),
        accuracies: BTreeMap::new(),
    };
    let columns = data.table.columns.len();
    let all = vec![true; columns];
    scorer.merits(std::slice::from_ref(&all));
    let merits = |subsets: &[Subset]| scorer.merits(subsets);
    match own.search {
        Search::Swarm => swarm::search(columns, own, seed, merits),
        _ => best_first::search(columns, own, merits),
    }
    let best = scorer.best();
    Ok(Some(Selection {
        search: own.search,
        features: used(best),
        rows: data.table.len() as u64,
        accuracy: scorer.accuracies[best],
        accuracy_with_all: scorer.accuracies[&all],
        subsets_scored: scorer.accuracies.len() as u64,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_subset_is_scored_once_however_often_the_swarm_meets_it() {
        let mut scored = Vec::new();
        let mut scorer = Scorer {
            accuracies_of: |subsets: &[&Subset]| {
                scored.extend(subsets.iter().map(|subset| (*subset).clone()));
                subsets.iter().map(|subset| f64::from(subset[1])).collect()
            },
            penalty: 0.001,
            accuracies: BTreeMap::new(),
        };
        swarm::search(3, &Settings::default(), 1, |subsets| scorer.merits(subsets));
        assert_eq!(*scorer.best(), [false, true, false]);
        assert_eq!(scored.len(), 7);
    }
}
