//! Features, labels, classifiers, feature selection and evaluation.

pub(crate) mod dataset;
mod entropy;
pub(crate) mod evaluate;
mod features;
pub(crate) mod files;
mod learners;
pub(crate) mod model_file;
mod predict;
mod quality;
pub(crate) mod select;
mod settings;
pub(crate) mod split;
pub(crate) mod statistics;
pub(crate) mod table;
#[cfg(test)]
mod tests;
pub(crate) mod trained;
mod tree;

use std::str::FromStr;

pub(crate) use features::Feature;
pub(crate) use learners::Learner;
pub(crate) use predict::{ClassifierReport, Prediction, check, predict};
pub(crate) use settings::{ClassWeight, Settings};

use crate::base::names::{normalize, unknown};
use crate::{Error, Result};

/// A simulation trains on no fewer rows.
const MIN_ROWS: usize = 20;

/// What can score the requests of a simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Classifier {
    Learned(Learner),
    /// The true label, read from the future.
    Oracle,
}

impl Classifier {
    fn all() -> impl Iterator<Item = Self> {
        Learner::ALL
            .iter()
            .copied()
            .map(Self::Learned)
            .chain([Self::Oracle])
    }

    fn name(self) -> &'static str {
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
            Err(_) if normalize(text) == Self::Oracle.name() => Ok(Self::Oracle),
            Err(_) => Err(unknown("classifier", text, Self::all().map(Self::name))),
        }
    }
}

/// Every name and alias of a classifier, with its canonical name.
pub(crate) fn classifier_names() -> Vec<(&'static str, &'static str)> {
    let aliases = Learner::ALIASES
        .iter()
        .map(|(alias, learner)| (*alias, learner.name()));
    Classifier::all()
        .map(|c| (c.name(), c.name()))
        .chain(aliases)
        .collect()
}

/// Each classifier's name and summary.
pub(crate) fn classifiers() -> impl Iterator<Item = (&'static str, &'static str)> {
    Classifier::all().map(|classifier| {
        let summary = match classifier {
            Classifier::Learned(learner) => learner.summary(),
            Classifier::Oracle => "The true label: an offline reference that reads the future",
        };
        (classifier.name(), summary)
    })
}
