//! The table `[learn]` of a scenario.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::entropy::Counts;
use super::features::Feature;
use super::learners::{boosting, cart, forest, j48, mars};
use super::select;
use super::table::Table;
use crate::base::names::{normalize, serde_as_text};
use crate::{Error, Result, Span};

/// What classifiers predict, from what, and how they are trained.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// A request is class 1 if its object is requested again within this time.
    pub(crate) window: Span,
    /// What a classifier is told about a request.
    pub(crate) features: Vec<Feature>,
    /// More training rows than this are cut down to a seeded sample.
    pub(crate) max_rows: u32,
    /// A probability above this is class 1.
    pub(crate) threshold: f64,
    /// How much a class-1 row counts in training against a class-0 row.
    pub(crate) class_weight: ClassWeight,
    /// Files from `learn train`, one a classifier, to use instead of training on the warm-up.
    pub(crate) model: Vec<PathBuf>,
    /// The settings of `j48`.
    pub(crate) j48: j48::Settings,
    /// The settings of `cart`.
    pub(crate) cart: cart::Settings,
    /// The settings of `mars`.
    pub(crate) mars: mars::Settings,
    /// The settings of `rf`.
    pub(crate) rf: forest::Settings,
    /// The settings of `treenet`.
    pub(crate) treenet: boosting::Settings,
    /// The search for features that comes before training.
    pub(crate) select: select::Settings,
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
    pub(crate) fn check(&self) -> Result<()> {
        require(
            self.window.0 > 0,
            "window",
            self.window,
            "above 0, such as 30min",
        )?;
        require(
            !self.features.is_empty(),
            "features",
            "[]",
            "a list of one feature or more",
        )?;
        for (at, feature) in self.features.iter().enumerate() {
            if self.features[..at].contains(feature) {
                return Err(
                    Error::input(format!("the feature `{feature}` is listed twice"))
                        .key("learn.features")
                        .remedy("list each feature once"),
                );
            }
        }
        at_least(super::MIN_ROWS as u32, "max_rows", self.max_rows)?;
        let sound = self.threshold > 0.0 && self.threshold < 1.0;
        require(sound, "threshold", self.threshold, "above 0 and below 1")?;
        self.j48.check()?;
        self.cart.check()?;
        self.mars.check()?;
        self.rf.check()?;
        self.treenet.check()?;
        self.select.check()
    }
}

/// Refuses the `value` of a key of `[learn]` unless it is `sound`.
pub(super) fn require(sound: bool, key: &str, value: impl fmt::Display, range: &str) -> Result<()> {
    if sound {
        return Ok(());
    }
    Err(Error::input(format!("`{key}` cannot be {value}"))
        .key(&format!("learn.{key}"))
        .remedy(format!("make it {range}")))
}

pub(super) fn at_least(least: u32, key: &str, value: u32) -> Result<()> {
    require(value >= least, key, value, &format!("{least} or more"))
}

pub(super) fn within<T: PartialOrd + fmt::Display>(
    range: RangeInclusive<T>,
    key: &str,
    value: T,
) -> Result<()> {
    let words = format!("from {} to {}", range.start(), range.end());
    require(range.contains(&value), key, value, &words)
}

/// The weight of a positive row, where a negative one has 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ClassWeight {
    Ratio(f64),
    /// Whatever gives both classes the same total.
    Balanced,
}

impl ClassWeight {
    /// The weight of a row of each class, scaled so that the table weighs as much as it has rows.
    pub(super) fn of_classes(self, table: &Table) -> Counts {
        let positives = table.positives() as f64;
        let negatives = table.len() as f64 - positives;
        let ratio = match self {
            _ if positives == 0.0 || negatives == 0.0 => 1.0,
            Self::Ratio(ratio) => ratio,
            Self::Balanced => negatives / positives,
        };
        let scale = (negatives + positives) / (negatives + positives * ratio);
        [scale, scale * ratio]
    }
}

impl FromStr for ClassWeight {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().parse() {
            Ok(ratio) if (0.001..=1000.0).contains(&ratio) => Ok(Self::Ratio(ratio)),
            _ if normalize(text) == "balanced" => Ok(Self::Balanced),
            _ => Err(Error::input(format!("`{text}` is not a class weight"))
                .remedy("write `balanced`, or a number from 0.001 to 1000")),
        }
    }
}

impl fmt::Display for ClassWeight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ratio(ratio) => ratio.fmt(f),
            Self::Balanced => f.write_str("balanced"),
        }
    }
}

serde_as_text!(ClassWeight);
