//! The model that MARS fits: a weighted sum of terms, each a product of basis functions.

use serde::{Deserialize, Serialize};

use crate::base::text::printable;
use crate::learn::learners::model::Model;
use crate::learn::learners::numeric::round_for_display;
use crate::learn::table::{Attribute, RowBatch, Schema};

/// A function of a single value `x`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum BasisFunction {
    /// The hinge function `max(0, x - knot)`.
    Above(f64),
    /// The hinge function `max(0, knot - x)`.
    Below(f64),
    /// The indicator function that is 1 for this nominal value and 0 for any other.
    Is(u32),
}

/// A basis function applied to one column.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Factor {
    pub(super) column: usize,
    #[serde(rename = "shape")]
    pub(super) function: BasisFunction,
    /// The value that replaces a missing number.
    pub(super) median: f64,
}

impl Factor {
    /// Multiplies each of `products` by this factor's value in the same row of `column`.
    pub(super) fn multiply(&self, column: &[f64], products: &mut [f64]) {
        for (product, &value) in products.iter_mut().zip(column) {
            let number = if value.is_nan() { self.median } else { value };
            *product *= match self.function {
                BasisFunction::Above(knot) => (number - knot).max(0.0),
                BasisFunction::Below(knot) => (knot - number).max(0.0),
                BasisFunction::Is(nominal) => f64::from(value == f64::from(nominal)),
            };
        }
    }

    fn is_valid_for(&self, attributes: &[Attribute]) -> bool {
        let Some(attribute) = attributes.get(self.column) else {
            return false;
        };
        match (self.function, attribute.arity()) {
            (BasisFunction::Is(nominal), Some(arity)) => (nominal as usize) < arity,
            (BasisFunction::Above(_) | BasisFunction::Below(_), None) => true,
            _ => false,
        }
    }

    fn describe(&self, schema: &Schema) -> String {
        let Attribute { name, values } = &schema.attributes[self.column];
        match self.function {
            BasisFunction::Above(knot) => format!("max(0, {name} - {})", round_for_display(knot)),
            BasisFunction::Below(knot) => format!("max(0, {} - {name})", round_for_display(knot)),
            BasisFunction::Is(nominal) => {
                let values = values.as_deref().unwrap_or_default();
                format!("[{name} = {}]", values[nominal as usize])
            }
        }
    }
}

/// A product of factors. The constant term has no factors.
pub(super) type SplineTerm = Vec<Factor>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Splines {
    /// Each term with its coefficient.
    pub(super) terms: Vec<(f64, SplineTerm)>,
}

impl Model for Splines {
    fn predict(&self, batch: &RowBatch, probabilities: &mut [f64]) {
        let mut products = vec![0.0; probabilities.len()];
        for (coefficient, term) in &self.terms {
            products.fill(*coefficient);
            for factor in term {
                factor.multiply(&batch.columns[factor.column], &mut products);
            }
            for (sum, product) in probabilities.iter_mut().zip(&products) {
                *sum += product;
            }
        }
        for sum in probabilities {
            // Far outside the range of the training rows, terms can overflow and add up to NaN.
            *sum = if sum.is_nan() {
                0.0
            } else {
                sum.clamp(0.0, 1.0)
            };
        }
    }

    fn is_valid_for(&self, attributes: &[Attribute]) -> bool {
        let mut factors = self.terms.iter().flat_map(|(_, term)| term);
        factors.all(|factor| factor.is_valid_for(attributes))
    }

    fn describe(&self, schema: &Schema, _: f64) -> String {
        let mut text = "p =\n".to_owned();
        for (coefficient, term) in &self.terms {
            let factors: String = term
                .iter()
                .map(|factor| format!(" * {}", factor.describe(schema)))
                .collect();
            text += &format!("  {coefficient:+.6e}{}\n", printable(&factors));
        }
        text
    }

    fn terms(&self) -> Option<u64> {
        Some(self.terms.len() as u64)
    }
}
