//! Dividing a dataset into training rows and test rows.

use std::fmt;

use super::dataset::Dataset;
use super::features::REVISIT;
use super::sampling::{permutation, stratified_folds};
use super::table::Schema;
use super::weighted_sum::is_weighted_sum;
use crate::base::names::choice;
use crate::base::text::pluralize;
use crate::{Error, Result, Share};

choice! {
    /// A way to divide rows into training rows and test rows.
    pub(crate) enum SplitKind: "split" {
        /// The earlier rows are for training, and the later rows are for testing.
        Time = "time",
        /// The rows are cut into periods. Each period tests a model of all the periods before it.
        TimeFolds = "time-folds",
        /// A random share of the rows is for training, and the rest is for testing.
        Random = "random",
        /// Stratified cross-validation.
        Folds = "folds" | "cv" | "k-fold" | "cross-validation",
        /// Every row is used for both training and testing.
        None = "none" | "training",
    }
}

impl SplitKind {
    pub(crate) fn is_random(self) -> bool {
        matches!(self, Self::Random | Self::Folds)
    }

    pub(crate) fn is_by_time(self) -> bool {
        matches!(self, Self::Time | Self::TimeFolds)
    }

    pub(crate) fn has_folds(self) -> bool {
        matches!(self, Self::TimeFolds | Self::Folds)
    }

    pub(crate) fn has_train_share(self) -> bool {
        matches!(self, Self::Time | Self::Random)
    }

    /// The warning to show if this kind of split lets test rows leak into training.
    pub(crate) fn leak_warning(self, schema: &Schema) -> Option<String> {
        if self == Self::None {
            return Some(
                "the test rows are the training rows, so these figures say nothing about new ones"
                    .to_owned(),
            );
        }
        // A weighted-sum table has only one row for each object.
        if !self.is_random() || is_weighted_sum(schema) {
            return None;
        }
        let leak = match schema.label.as_str() {
            REVISIT => "rows of one object leak",
            _ => "if several rows describe one object, they leak",
        };
        Some(format!(
            "the split `{self}` is random: {leak} from training into testing, above all with \
             url_id and timestamp; a split by time shows what a cache can expect"
        ))
    }
}

/// A kind of split with its sizes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    kind: SplitKind,
    /// The share of the rows that is for training, if the kind has no folds.
    train_share: Share,
    /// The number of folds, if the kind has folds.
    folds: u32,
}

/// The training rows and the test rows of one model, each in ascending order.
pub(crate) struct Fold {
    pub(crate) train: Vec<u32>,
    pub(crate) test: Vec<u32>,
}

impl Fold {
    /// Tests on the rows from `start` to `end`, and trains on the earlier rows whose labels do not
    /// depend on the test rows.
    fn by_time(data: &Dataset, start: u64, end: u64) -> Self {
        let training_rows = data.labelled_before(data.table.len().min(start as usize));
        Self {
            train: (0..training_rows as u32).collect(),
            test: (start as u32..end as u32).collect(),
        }
    }

    fn by_predicate(row_count: u32, is_training_row: impl Fn(usize) -> bool) -> Self {
        let (train, test) = (0..row_count).partition(|row| is_training_row(*row as usize));
        Self { train, test }
    }
}

impl Split {
    /// By default, a random split trains on 70% of the rows, as in the papers, and a split by time
    /// on 30%, which is the default warm-up of a simulation.
    pub(crate) fn new(kind: SplitKind, train_share: Option<Share>, folds: Option<u32>) -> Self {
        let default_percent = if kind == SplitKind::Random { 70 } else { 30 };
        Self {
            kind,
            train_share: train_share.unwrap_or(Share::from_percent(default_percent)),
            folds: folds.unwrap_or(10),
        }
    }

    /// Divides `data`. Fails if a fold would have no training rows or no test rows.
    pub(crate) fn divide(self, data: &Dataset, seed: u64) -> Result<SplitDataset<'_>> {
        let folds = self.make_folds(data, seed);
        for fold in &folds {
            if fold.train.is_empty() {
                return Err(self.empty_fold_error(data, "train"));
            }
            if fold.test.is_empty() {
                return Err(self.empty_fold_error(data, "test"));
            }
        }
        Ok(SplitDataset {
            data,
            kind: Some(self.kind),
            folds,
        })
    }

    fn make_folds(self, data: &Dataset, seed: u64) -> Vec<Fold> {
        let rows = data.table.len() as u32;
        match self.kind {
            SplitKind::Time => {
                // As in a warm-up, the share applies to all requests, with or without a label.
                let requests = u64::from(rows) + data.unlabelled_rows;
                let first_test_row = self.train_share.of(requests);
                vec![Fold::by_time(data, first_test_row, rows.into())]
            }
            SplitKind::TimeFolds => {
                let start =
                    |period: u32| u64::from(rows) * u64::from(period) / u64::from(self.folds + 1);
                let mut folds: Vec<Fold> = (1..=self.folds)
                    .map(|period| Fold::by_time(data, start(period), start(period + 1)))
                    .collect();
                // The first folds have no training rows if no window has closed before them. They
                // are dropped, but the last fold is always kept so that `divide` can report it.
                let first_usable = folds.iter().position(|fold| !fold.train.is_empty());
                folds.split_off(first_usable.unwrap_or(folds.len() - 1))
            }
            SplitKind::Random => {
                let ranks = permutation(rows, seed);
                let training_rows = self.train_share.of(rows.into());
                let is_training_row = |row: usize| u64::from(ranks[row]) < training_rows;
                vec![Fold::by_predicate(rows, is_training_row)]
            }
            SplitKind::Folds => {
                let fold_of_row = stratified_folds(&data.table.labels, self.folds, seed);
                (0..self.folds)
                    .map(|fold| Fold::by_predicate(rows, |row| fold_of_row[row] != fold))
                    .collect()
            }
            SplitKind::None => vec![Fold {
                train: (0..rows).collect(),
                test: (0..rows).collect(),
            }],
        }
    }

    /// `purpose` is "train" or "test".
    fn empty_fold_error(self, data: &Dataset, purpose: &str) -> Error {
        let rows = pluralize(data.table.len() as u64, "row");
        let other_sizes = if self.kind.has_folds() {
            "fewer folds"
        } else {
            "another --train-share"
        };
        let shorter_window = match data.row_times {
            Some(_) => ", a shorter window",
            None => "",
        };
        Error::input(format!(
            "of {rows}, the split ({self}) leaves none to {purpose} on"
        ))
        .remedy(format!("use {other_sizes}{shorter_window} or more data"))
    }
}

impl fmt::Display for Split {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            SplitKind::Time => write!(f, "by time, the first {} to train", self.train_share),
            SplitKind::TimeFolds => write!(f, "{} folds by time", self.folds),
            SplitKind::Random => write!(f, "a random {} to train", self.train_share),
            SplitKind::Folds => write!(f, "{} random folds", self.folds),
            SplitKind::None => f.write_str("none, tested on the training rows"),
        }
    }
}

/// A dataset that has been divided into one or more folds.
pub(crate) struct SplitDataset<'a> {
    pub(crate) data: &'a Dataset,
    /// This is `None` if the user supplied the test rows.
    pub(crate) kind: Option<SplitKind>,
    pub(crate) folds: Vec<Fold>,
}

impl<'a> SplitDataset<'a> {
    /// A single fold that trains on the rows before `first_test_row` and tests on the rest.
    pub(crate) fn given(data: &'a Dataset, first_test_row: u32) -> Self {
        let fold = Fold {
            train: (0..first_test_row).collect(),
            test: (first_test_row..data.table.len() as u32).collect(),
        };
        Self {
            data,
            kind: None,
            folds: vec![fold],
        }
    }

    /// The name of the split in results.
    pub(crate) fn name(&self) -> &'static str {
        self.kind.map_or("given", SplitKind::name)
    }

    pub(crate) fn leak_warning(&self) -> Option<String> {
        self.kind?.leak_warning(&self.data.table.schema)
    }
}
