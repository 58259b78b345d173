//! The forward pass of MARS, which adds terms greedily.
//!
//! Each step multiplies an existing term, the parent, by the pair of hinge functions or the
//! indicator function that removes the most squared error. One sweep over a sorted column evaluates
//! all of that column's knots.

use rayon::prelude::*;

use super::backward::LeastSquares;
use super::settings::Settings;
use super::splines::{BasisFunction, Factor, SplineTerm};
use super::vectors::{dot, normalise, orthogonalise, subtract_scaled};
use crate::learn::learners::training::TrainingData;
use crate::learn::table::{FeatureTable, SortedValue};

/// A vector counts as linearly dependent on the basis unless more than this share of its squared
/// length lies outside the basis.
const MIN_INDEPENDENT_SHARE: f64 = 1e-9;
/// The probability of fitting a run of noise that Friedman's formulas for the spans allow.
const SPAN_ALPHA: f64 = 0.05;

/// A column in ascending order, in which missing numbers have been replaced by the median.
struct ImputedColumn {
    entries: Vec<SortedValue>,
    median: f64,
}

impl ImputedColumn {
    fn new(table: &FeatureTable, column: usize) -> Self {
        let mut entries = table.sorted_column(column);
        let middle = entries.len() / 2;
        let median = entries.get(middle).map_or(0.0, |entry| entry.value);
        if table.schema.attributes[column].values.is_none() {
            let imputed = table.missing_rows(column).map(|row| SortedValue {
                value: median,
                row,
                label: table.labels[row as usize],
            });
            entries.splice(middle..middle, imputed);
        }
        Self { entries, median }
    }
}

/// The terms that one step would add: the parent term times each of `functions` of `column`.
struct CandidateTerms {
    /// The squared error that the terms would remove.
    gain: f64,
    parent: usize,
    column: usize,
    functions: Vec<BasisFunction>,
}

struct ForwardPass<'a> {
    table: &'a FeatureTable,
    settings: &'a Settings,
    columns: Vec<ImputedColumn>,
    terms: Vec<SplineTerm>,
    /// The value of each term in each row, multiplied by the square root of the row's weight.
    term_values: Vec<Vec<f64>>,
    /// An orthonormal basis of `term_values`. Its first axis is the constant.
    basis: Vec<Vec<f64>>,
    residual: Vec<f64>,
    least_squares: LeastSquares,
}

/// Returns the terms, of which the constant is the first, and the problem of fitting them.
pub(super) fn add_terms(
    data: TrainingData,
    settings: &Settings,
) -> (Vec<SplineTerm>, LeastSquares) {
    let table = data.table;
    let labels = &table.labels;
    let root_weights = Vec::from_iter(labels.iter().map(|label| data.weight(*label).sqrt()));
    let weighted_labels = (root_weights.iter().zip(labels))
        .map(|(root_weight, label)| root_weight * f64::from(*label))
        .collect();
    let mut pass = ForwardPass {
        table,
        settings,
        columns: (0..table.columns.len())
            .map(|column| ImputedColumn::new(table, column))
            .collect(),
        terms: Vec::new(),
        term_values: Vec::new(),
        basis: Vec::new(),
        residual: weighted_labels,
        least_squares: LeastSquares::default(),
    };
    pass.add_term(SplineTerm::new(), root_weights);
    let min_gain = (settings.min_gain * pass.least_squares.min_error).max(1e-9);
    while pass.terms.len() + 2 <= settings.max_terms as usize {
        let Some(best) = pass.best_candidate().filter(|best| best.gain >= min_gain) else {
            break;
        };
        let count_before = pass.terms.len();
        for function in best.functions {
            let factor = pass.factor(best.column, function);
            let mut term = pass.terms[best.parent].clone();
            term.push(factor);
            pass.add_term(term, pass.product_values(best.parent, factor));
        }
        if pass.terms.len() == count_before {
            break;
        }
    }
    (pass.terms, pass.least_squares)
}

impl ForwardPass<'_> {
    fn factor(&self, column: usize, function: BasisFunction) -> Factor {
        Factor {
            column,
            function,
            median: self.columns[column].median,
        }
    }

    /// The values of the term `parent`, multiplied by `factor`.
    fn product_values(&self, parent: usize, factor: Factor) -> Vec<f64> {
        let mut values = self.term_values[parent].clone();
        factor.multiply(&self.table.columns[factor.column], &mut values);
        values
    }

    /// Returns the unit vector that `values` would add to the basis, and the coordinates of
    /// `values` in the extended basis. Returns `None` if `values` is linearly dependent on the
    /// basis.
    fn new_axis(&self, mut values: Vec<f64>) -> Option<(Vec<f64>, Vec<f64>)> {
        let squared_length = dot(&values, &values);
        let mut coordinates = orthogonalise(&mut values, &self.basis);
        let length_outside = normalise(&mut values);
        coordinates.push(length_outside);
        (length_outside * length_outside > MIN_INDEPENDENT_SHARE * squared_length)
            .then_some((values, coordinates))
    }

    /// Adds a term that has these `values`, unless it is linearly dependent on the earlier terms.
    fn add_term(&mut self, term: SplineTerm, values: Vec<f64>) {
        let Some((axis, coordinates)) = self.new_axis(values.clone()) else {
            return;
        };
        let projection = dot(&self.residual, &axis);
        subtract_scaled(&mut self.residual, projection, &axis);
        self.least_squares.term_coordinates.push(coordinates);
        self.least_squares.label_coordinates.push(projection);
        self.least_squares.min_error = dot(&self.residual, &self.residual);
        self.terms.push(term);
        self.term_values.push(values);
        self.basis.push(axis);
    }

    /// Tries every parent with every column that the parent does not use yet.
    fn best_candidate(&self) -> Option<CandidateTerms> {
        // The sweeps visit the rows out of order, so they read a row-major copy of the basis.
        let basis_by_row: Vec<f64> = (0..self.table.len())
            .flat_map(|row| self.basis.iter().map(move |axis| axis[row]))
            .collect();
        let mut pairs = Vec::new();
        for (parent, term) in self.terms.iter().enumerate() {
            if term.len() < self.settings.degree as usize {
                let is_unused = |column: &usize| term.iter().all(|factor| factor.column != *column);
                let columns = (0..self.columns.len()).filter(is_unused);
                pairs.extend(columns.map(|column| (parent, column)));
            }
        }
        let best_of_pair = |(parent, column): (usize, usize)| {
            let (gain, functions) = match self.table.schema.attributes[column].values {
                Some(_) => self.best_indicator(parent, column, &basis_by_row),
                None => self.best_hinges(parent, column, &basis_by_row),
            }?;
            Some(CandidateTerms {
                gain,
                parent,
                column,
                functions,
            })
        };
        let candidates: Vec<_> = pairs.into_par_iter().filter_map(best_of_pair).collect();
        candidates
            .into_iter()
            .reduce(|best, next| if next.gain > best.gain { next } else { best })
    }

    /// The best indicator function of a nominal column, with its gain.
    fn best_indicator(
        &self,
        parent: usize,
        column: usize,
        basis_by_row: &[f64],
    ) -> Option<(f64, Vec<BasisFunction>)> {
        let axes = self.basis.len();
        let evaluate = |tied: &[SortedValue]| {
            // The coordinates are accumulated with the opposite sign, which squaring removes.
            let mut coordinates = vec![0.0; axes];
            let (mut squared_length, mut residual_product) = (0.0, 0.0);
            for row in tied.iter().map(|entry| entry.row as usize) {
                let value = self.term_values[parent][row];
                subtract_scaled(&mut coordinates, value, &basis_by_row[row * axes..][..axes]);
                squared_length += value * value;
                residual_product += value * self.residual[row];
            }
            let in_basis = dot(&coordinates, &coordinates);
            let gain = error_reduction(residual_product, squared_length, in_basis);
            (gain, tied[0].value as u32)
        };
        let entries = &self.columns[column].entries;
        let groups = entries.chunk_by(|a, b| a.value == b.value);
        let (gain, nominal) = groups.map(evaluate).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((gain, vec![BasisFunction::Is(nominal)]))
    }

    /// The best pair of hinge functions of a numeric column, with its gain. If no knot helps, the
    /// result is the linear function alone.
    ///
    /// A pair of hinges spans the same space as the linear function and the upper hinge. The linear
    /// function is therefore fitted first, and the sums for the upper hinge are updated as its knot
    /// moves down the column.
    fn best_hinges(
        &self,
        parent: usize,
        column: usize,
        basis_by_row: &[f64],
    ) -> Option<(f64, Vec<BasisFunction>)> {
        let parent_values = &self.term_values[parent];
        let entries: Vec<&SortedValue> = (self.columns[column].entries.iter())
            .filter(|entry| parent_values[entry.row as usize] > 0.0)
            .collect();
        // A hinge at the lowest value is linear over all these rows.
        let linear = BasisFunction::Above(entries.first()?.value);
        let linear_values = self.product_values(parent, self.factor(column, linear));
        let linear_axis = match self.new_axis(linear_values) {
            Some((axis, _)) => axis,
            None => vec![0.0; parent_values.len()],
        };
        let linear_fit = dot(&linear_axis, &self.residual);
        let (end_span, min_span) = self.spans(entries.len());
        let axes = self.basis.len();
        // `products` holds the dot products of the hinge with each axis of the basis, with the
        // linear axis, and with the residual. `slopes` holds their derivatives by the knot.
        let mut products = vec![0.0; axes + 2];
        let mut slopes = vec![0.0; axes + 2];
        // These are sums over the rows above the knot. They add up the squared parent value times
        // 1, times the distance from the knot, and times the square of that distance.
        let (mut mass, mut moment, mut squared_length) = (0.0, 0.0, 0.0);
        let (mut best_gain, mut functions) = (0.0, vec![linear]);
        let mut min_rows_above = end_span;
        for (rows_above, pair) in (1..).zip(entries.windows(2).rev()) {
            let (knot, row) = (pair[0].value, pair[1].row as usize);
            let value = parent_values[row];
            subtract_scaled(&mut slopes, value, &basis_by_row[row * axes..][..axes]);
            slopes[axes] -= value * linear_axis[row];
            slopes[axes + 1] -= value * (self.residual[row] - linear_fit * linear_axis[row]);
            mass += value * value;
            let shift = pair[1].value - knot;
            if shift == 0.0 {
                continue;
            }
            subtract_scaled(&mut products, shift, &slopes);
            squared_length += shift * (2.0 * moment + shift * mass);
            moment += shift * mass;
            if rows_above >= min_rows_above && rows_above + end_span <= entries.len() {
                min_rows_above = rows_above + min_span;
                let (coordinates, residual_product) = (&products[..=axes], products[axes + 1]);
                let in_basis = dot(coordinates, coordinates);
                // Removing the part along the constant axis leaves the hinge's variance.
                let variance = squared_length - coordinates[0] * coordinates[0];
                let gain = error_reduction(residual_product, squared_length, in_basis);
                if gain > best_gain
                    && squared_length - in_basis >= self.settings.tolerance * variance
                {
                    best_gain = gain;
                    functions = vec![BasisFunction::Above(knot), BasisFunction::Below(knot)];
                }
            }
        }
        Some((linear_fit * linear_fit + best_gain, functions))
    }

    /// The minimum number of rows beyond the outermost knots, and the minimum number between two
    /// knots. They come from equations 45 and 43 of Friedman (1991).
    fn spans(&self, rows: usize) -> (usize, usize) {
        let columns = self.columns.len() as f64;
        let end_span = 3.0 - libm::log2(SPAN_ALPHA / columns);
        let min_span = -libm::log2(-libm::log(1.0 - SPAN_ALPHA) / (columns * rows as f64)) / 2.5;
        (
            end_span as usize,
            self.settings.min_span.unwrap_or(min_span as u32) as usize,
        )
    }
}

/// The squared error that adding a vector to the basis would remove. The arguments are the vector's
/// dot product with the residual, its squared length, and the part of that which is in the basis.
fn error_reduction(residual_product: f64, squared_length: f64, in_basis: f64) -> f64 {
    let outside_basis = squared_length - in_basis;
    if outside_basis > MIN_INDEPENDENT_SHARE * squared_length {
        residual_product * residual_product / outside_basis
    } else {
        0.0
    }
}
