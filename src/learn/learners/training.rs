//! The input of a learner: a feature table in which each class has a weight.

use std::fmt;
use std::str::FromStr;

use crate::base::names::{normalize_name, serde_as_text};
use crate::learn::table::FeatureTable;
use crate::{Error, Result};

/// The weighted number of negative rows, followed by the weighted number of positive rows.
pub(super) type ClassCounts = [f64; 2];

pub(super) fn total(counts: ClassCounts) -> f64 {
    counts[0] + counts[1]
}

pub(super) fn minus(all: ClassCounts, part: ClassCounts) -> ClassCounts {
    [all[0] - part[0], all[1] - part[1]]
}

/// A feature table with at least one row, and the weight of a row of each class.
#[derive(Clone, Copy)]
pub(crate) struct TrainingData<'a> {
    pub(super) table: &'a FeatureTable,
    weights: [f64; 2],
}

impl<'a> TrainingData<'a> {
    /// The weights are scaled so that the total weight equals the number of rows.
    pub(crate) fn new(table: &'a FeatureTable, class_weight: ClassWeight) -> Self {
        let positives = table.positives() as f64;
        let negatives = table.len() as f64 - positives;
        let ratio = match class_weight {
            _ if positives == 0.0 || negatives == 0.0 => 1.0,
            ClassWeight::Ratio(ratio) => ratio,
            ClassWeight::Balanced => negatives / positives,
        };
        let scale = (negatives + positives) / (negatives + positives * ratio);
        Self {
            table,
            weights: [scale, scale * ratio],
        }
    }

    #[inline]
    pub(super) fn weight(&self, label: bool) -> f64 {
        self.weights[usize::from(label)]
    }

    /// The weighted class counts of rows that have these labels.
    pub(super) fn class_counts(&self, labels: impl IntoIterator<Item = bool>) -> ClassCounts {
        let (mut rows, mut positives) = (0, 0);
        for label in labels {
            rows += 1;
            positives += u32::from(label);
        }
        [
            f64::from(rows - positives) * self.weights[0],
            f64::from(positives) * self.weights[1],
        ]
    }
}

/// The weight of a positive row relative to a negative row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ClassWeight {
    Ratio(f64),
    /// The ratio that gives both classes the same total weight.
    Balanced,
}

impl FromStr for ClassWeight {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().parse() {
            Ok(ratio) if (0.001..=1000.0).contains(&ratio) => Ok(Self::Ratio(ratio)),
            _ if normalize_name(text) == "balanced" => Ok(Self::Balanced),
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
