//! The `[learn]` table of a scenario.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::bounds::{MIN_TRAINING_ROWS, require, require_at_least};
use super::features::Feature;
use super::learners::{ClassWeight, boosting, cart, forest, j48, mars};
use super::search;
use crate::{Error, Result, Span};

/// What classifiers predict, which features they see, and how they are trained.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// A request is in class 1 if its object is requested again within this time.
    pub(crate) window: Span,
    pub(crate) features: Vec<Feature>,
    /// If there are more training rows than this, a seeded sample of this size is used.
    pub(crate) max_rows: u32,
    /// A probability above this threshold predicts class 1.
    pub(crate) threshold: f64,
    /// The training weight of a row of class 1, relative to a row of class 0.
    pub(crate) class_weight: ClassWeight,
    /// Model files from `learn train`, at most one for each learner. A learner that has a file
    /// is not trained on the warm-up.
    pub(crate) model: Vec<PathBuf>,
    pub(crate) j48: j48::Settings,
    pub(crate) cart: cart::Settings,
    pub(crate) mars: mars::Settings,
    pub(crate) rf: forest::Settings,
    pub(crate) treenet: boosting::Settings,
    /// The feature selection that comes before training.
    pub(crate) select: search::Settings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            window: Span::from_secs(1800),
            features: Feature::DEFAULTS.to_vec(),
            max_rows: 250_000,
            threshold: 0.5,
            class_weight: ClassWeight::Ratio(1.0),
            model: Vec::new(),
            j48: Default::default(),
            cart: Default::default(),
            mars: Default::default(),
            rf: Default::default(),
            treenet: Default::default(),
            select: Default::default(),
        }
    }
}

impl Settings {
    /// Refuses any value that is out of range.
    pub(crate) fn check(&self) -> Result<()> {
        // The pattern lists every field, so that the compiler points here when a field is added.
        let Self {
            window,
            features,
            max_rows,
            threshold,
            class_weight: _,
            model: _,
            j48,
            cart,
            mars,
            rf,
            treenet,
            select,
        } = self;
        require(window.0 > 0, "window", window, "above 0, such as 30min")?;
        check_features(features)?;
        require_at_least(MIN_TRAINING_ROWS, "max_rows", *max_rows)?;
        let is_in_range = *threshold > 0.0 && *threshold < 1.0;
        require(is_in_range, "threshold", threshold, "above 0 and below 1")?;
        j48.check()?;
        cart.check()?;
        mars.check()?;
        rf.check()?;
        treenet.check()?;
        select.check()
    }
}

fn check_features(features: &[Feature]) -> Result<()> {
    let expected = "a list of one feature or more";
    require(!features.is_empty(), "features", "[]", expected)?;
    for (index, feature) in features.iter().enumerate() {
        if features[..index].contains(feature) {
            return Err(
                Error::input(format!("the feature `{feature}` is listed twice"))
                    .for_setting("learn.features")
                    .remedy("list each feature once"),
            );
        }
    }
    Ok(())
}
