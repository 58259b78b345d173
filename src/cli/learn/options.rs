//! The flags that several `learn` commands share, apart from those that name the input.

use super::checks::{check_settings, refuse_ineffective};
use crate::cli::output::OutputFormat;
use crate::experiment::learn_settings;
use crate::learn::split::{Split, SplitKind};
use crate::learn::{ClassWeight, Learner, Settings};
use crate::{Result, Share};

/// The values of a list flag without repetitions, in their original order.
pub(super) fn distinct<T: Copy + PartialEq>(values: &[T]) -> Vec<T> {
    let mut distinct = Vec::new();
    for value in values {
        if !distinct.contains(value) {
            distinct.push(*value);
        }
    }
    distinct
}

#[derive(clap::Args)]
pub(super) struct ClassifierOption {
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "nb,j48",
        help = format!("The classifiers: {}", learner_names())
    )]
    classifier: Vec<Learner>,
}

impl ClassifierOption {
    /// The chosen learners, of which there is at least one.
    pub(super) fn learners(&self) -> Vec<Learner> {
        distinct(&self.classifier)
    }

    /// Adapts `--classifier` to a command that takes exactly one learner.
    pub(super) fn take_one(arg: clap::Arg) -> clap::Arg {
        arg.action(clap::ArgAction::Set)
            .value_delimiter(None)
            .value_name("NAME")
            .default_value("j48")
            .help(format!("The classifier: {}", learner_names()))
    }
}

fn learner_names() -> String {
    Vec::from_iter(Learner::ALL.iter().map(|learner| learner.name())).join(", ")
}

#[derive(clap::Args)]
pub(super) struct FormatOption {
    /// table, json or csv
    #[arg(long, value_name = "FORMAT", default_value_t)]
    pub(super) format: OutputFormat,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Training")]
pub(super) struct TrainingOptions {
    /// Train on a seeded sample of at most this many rows [default: 250000]
    #[arg(long, value_name = "N")]
    max_rows: Option<u32>,
    /// A probability above this threshold predicts class 1 [default: 0.5]
    #[arg(long, value_name = "P")]
    pub(super) threshold: Option<f64>,
    /// The weight of a class-1 row relative to a class-0 row, or `balanced` [default: 1]
    #[arg(long, value_name = "WEIGHT")]
    class_weight: Option<ClassWeight>,
    /// A setting of a learner or of the search, as in rf.trees=500,select.folds=10
    #[arg(long, value_name = "TABLE.KEY=VALUE", value_delimiter = ',')]
    set: Vec<String>,
    /// The seed for samples, splits, searches and learners
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(super) seed: u64,
}

impl TrainingOptions {
    pub(super) fn settings(&self) -> Result<Settings> {
        // The top-level keys and the search method have flags of their own.
        let is_settable = |key: &str| key.contains('.') && key != "select.search";
        let mut settings = learn_settings(&self.set, is_settable)?;
        settings.max_rows = self.max_rows.unwrap_or(settings.max_rows);
        settings.threshold = self.threshold.unwrap_or(settings.threshold);
        settings.class_weight = self.class_weight.unwrap_or(settings.class_weight);
        check_settings(&settings)?;
        Ok(settings)
    }

    /// Whether the user gave a flag that affects training but not testing.
    pub(super) fn has_training_only_flag(&self) -> bool {
        self.max_rows.is_some() || self.class_weight.is_some() || !self.set.is_empty()
    }
}

#[derive(clap::Args)]
pub(super) struct SplitOptions {
    /// The share of the rows to train on [default: 30% by time, like a warm-up; 70% at random]
    #[arg(long, value_name = "SHARE")]
    train_share: Option<Share>,
    /// The number of folds [default: 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=1000))]
    folds: Option<u32>,
}

impl SplitOptions {
    /// One split for each of `kinds`, or a split by time if `kinds` is empty.
    pub(super) fn splits(&self, kinds: &[SplitKind]) -> Result<Vec<Split>> {
        let kinds = match kinds {
            [] => vec![SplitKind::Time],
            _ => distinct(kinds),
        };
        refuse_ineffective(
            self.train_share.is_some() && !kinds.iter().any(|kind| kind.has_train_share()),
            "--train-share",
            "without --split time or --split random",
        )?;
        refuse_ineffective(
            self.folds.is_some() && !kinds.iter().any(|kind| kind.has_folds()),
            "--folds",
            "without --split folds or --split time-folds",
        )?;
        let split = |kind| Split::new(kind, self.train_share, self.folds);
        Ok(kinds.into_iter().map(split).collect())
    }
}
