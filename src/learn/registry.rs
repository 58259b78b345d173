//! The list of learners, and the names by which users choose a classifier.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::learners::tree::Tree;
use super::learners::{FitResult, Model, TrainingData, bayes, boosting, cart, forest, j48, mars};
use super::settings::Settings;
use super::table::FeatureTable;
use crate::base::names::{choice, normalize_name, unknown_name_error};
use crate::{Error, Result};

/// Declares [`Learner`] and [`AnyModel`] from one entry for each learner.
///
/// An entry starts with the learner's name and aliases, and has these fields:
///
/// - `summary` is the line that `coopcache list` shows.
/// - `is_parallel` says whether a single fit uses several threads.
/// - `model` is the variant of `AnyModel` that holds the fitted model. The first learner to use a
///   variant also gives its type. Model files store the variant's name, so it must never change.
/// - `fit` is called with the training data, the `[learn]` settings and the seed.
macro_rules! learners {
    ($(
        $learner:ident = $name:literal $(| $alias:literal)* {
            summary: $summary:literal,
            is_parallel: $is_parallel:literal,
            model: $variant:ident $(($model:ty))?,
            fit: $fit:expr,
        }
    )+) => {
        choice! {
            /// An algorithm that fits a model to a feature table.
            pub(crate) enum Learner: "classifier" { $($learner = $name $(| $alias)*),+ }
        }

        impl Learner {
            fn summary(self) -> &'static str {
                match self {
                    $(Self::$learner => $summary,)+
                }
            }

            /// Whether a single fit uses several threads.
            pub(super) fn is_parallel(self) -> bool {
                match self {
                    $(Self::$learner => $is_parallel,)+
                }
            }

            /// Whether `model` is of the kind that this learner fits.
            pub(super) fn produces(self, model: &AnyModel) -> bool {
                match self {
                    $(Self::$learner => matches!(model, AnyModel::$variant(_)),)+
                }
            }

            /// Fits a model to `table`, which must have at least one row.
            pub(super) fn fit(
                self,
                table: &FeatureTable,
                settings: &Settings,
                seed: u64,
            ) -> FitResult<AnyModel> {
                let data = TrainingData::new(table, settings.class_weight);
                match self {
                    $(Self::$learner => {
                        let fit: fn(TrainingData, &Settings, u64) -> FitResult<_> = $fit;
                        fit(data, settings, seed).map(AnyModel::$variant)
                    })+
                }
            }
        }

        /// A fitted model of any kind, in the form in which model files store it.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub(super) enum AnyModel {
            $($($variant($model),)?)+
        }

        impl AnyModel {
            pub(super) fn as_dyn(&self) -> &dyn Model {
                match self {
                    $($(Self::$variant(model) => model as &$model,)?)+
                }
            }
        }
    };
}

learners! {
    Bayes = "nb" | "naive-bayes" | "naivebayes" | "bayes" {
        summary: "Naive Bayes over Fayyad-Irani MDL bins",
        is_parallel: false,
        model: Bayes(bayes::NaiveBayes),
        fit: |data, _, _| bayes::fit(data),
    }
    J48 = "j48" | "c4.5" | "c45" {
        summary: "C4.5 decision tree, with the defaults of Weka's J48",
        is_parallel: false,
        model: Tree(Tree),
        fit: |data, settings, _| j48::fit(data, &settings.j48),
    }
    Cart = "cart" {
        summary: "Gini tree, pruned by cost-complexity under cross-validation",
        is_parallel: true,
        model: Tree,
        fit: |data, settings, seed| cart::fit(data, &settings.cart, seed),
    }
    Mars = "mars" {
        summary: "Multivariate adaptive regression splines",
        is_parallel: true,
        model: Splines(mars::Splines),
        fit: |data, settings, _| mars::fit(data, &settings.mars),
    }
    Forest = "rf" | "random-forest" | "randomforest" | "forest" {
        summary: "Random forest",
        is_parallel: true,
        model: Forest(forest::RandomForest),
        fit: |data, settings, seed| forest::fit(data, &settings.rf, seed),
    }
    Boosting = "treenet" | "tn" | "gbm" | "boosting" {
        summary: "Stochastic gradient boosting of small trees",
        is_parallel: false,
        model: Boosted(boosting::BoostedTrees),
        fit: |data, settings, seed| boosting::fit(data, &settings.treenet, seed),
    }
}

/// A source of scores for the requests of a simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Classifier {
    Learned(Learner),
    /// An offline reference that reads the true label from the future.
    Oracle,
}

impl Classifier {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Learned(learner) => learner.name(),
            Self::Oracle => "oracle",
        }
    }
}

impl FromStr for Classifier {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse() {
            Ok(learner) => Ok(Self::Learned(learner)),
            Err(_) if normalize_name(text) == Self::Oracle.name() => Ok(Self::Oracle),
            Err(_) => Err(unknown_name_error(
                "classifier",
                text,
                classifier_summaries().map(|(name, _)| name),
            )),
        }
    }
}

/// Every accepted spelling of a classifier, paired with the classifier's canonical name.
pub(crate) fn classifier_names() -> Vec<(&'static str, &'static str)> {
    let aliases = Learner::ALIASES
        .iter()
        .map(|(alias, learner)| (*alias, learner.name()));
    classifier_summaries()
        .map(|(name, _)| (name, name))
        .chain(aliases)
        .collect()
}

/// The name and the one-line summary of each classifier.
pub(crate) fn classifier_summaries() -> impl Iterator<Item = (&'static str, &'static str)> {
    let oracle = "The true label: an offline reference that reads the future";
    let learners = Learner::ALL
        .iter()
        .map(|learner| (learner.name(), learner.summary()));
    learners.chain([(Classifier::Oracle.name(), oracle)])
}
