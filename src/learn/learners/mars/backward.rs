//! The backward pass of MARS, which removes the terms that do not pay for themselves.
//!
//! The pass works in the orthonormal basis that the forward pass built, so the cost of a fit does
//! not depend on the number of rows.

use super::vectors::{dot, normalise, orthogonalise};

/// A least-squares problem that has been reduced to as many dimensions as it has terms.
#[derive(Default)]
pub(super) struct LeastSquares {
    /// The coordinates of each term. Trailing coordinates that are 0 are left out.
    pub(super) term_coordinates: Vec<Vec<f64>>,
    /// The coordinates of the labels.
    pub(super) label_coordinates: Vec<f64>,
    /// The squared error that remains when all terms are used.
    pub(super) min_error: f64,
}

impl LeastSquares {
    /// Fits the terms with the given indices by QR decomposition. Returns their coefficients and
    /// the squared error.
    pub(super) fn solve(&self, terms: &[usize]) -> (Vec<f64>, f64) {
        let mut basis = Vec::new();
        let mut triangular_columns = Vec::new();
        for term in terms {
            let mut axis = self.term_coordinates[*term].clone();
            axis.resize(self.label_coordinates.len(), 0.0);
            let mut column = orthogonalise(&mut axis, &basis);
            column.push(normalise(&mut axis));
            basis.push(axis);
            triangular_columns.push(column);
        }
        let mut residual = self.label_coordinates.clone();
        let mut coefficients = orthogonalise(&mut residual, &basis);
        // Back substitution turns the coordinates in the basis into coefficients of the terms.
        for (index, column) in triangular_columns.iter().enumerate().rev() {
            coefficients[index] /= column[index];
            for earlier in 0..index {
                coefficients[earlier] -= coefficients[index] * column[earlier];
            }
        }
        (coefficients, self.min_error + dot(&residual, &residual))
    }

    /// The squared error of the best fit that uses only the terms with the given indices.
    pub(super) fn error_of(&self, terms: &[usize]) -> f64 {
        self.solve(terms).1
    }

    /// Removes the least useful term repeatedly until only the constant is left. Returns the
    /// indices of the terms at the step with the lowest generalised cross-validation (GCV) error.
    pub(super) fn select_terms(&self, rows: usize, knot_penalty: f64) -> Vec<usize> {
        let gcv_of = |terms: &[usize]| {
            let term_count = terms.len() as f64;
            let effective_parameters = term_count + knot_penalty * (term_count - 1.0) / 2.0;
            let free_share = 1.0 - effective_parameters / rows as f64;
            if free_share > 0.0 {
                self.error_of(terms) / (free_share * free_share)
            } else {
                f64::INFINITY
            }
        };
        let mut terms: Vec<usize> = (0..self.term_coordinates.len()).collect();
        let (mut best_gcv, mut best_terms) = (gcv_of(&terms), terms.clone());
        while let Some(remaining) = self.without_least_useful(&terms) {
            terms = remaining;
            let gcv = gcv_of(&terms);
            // A tie goes to the smaller model.
            if gcv <= best_gcv + 1e-12 {
                (best_gcv, best_terms) = (gcv, terms.clone());
            }
        }
        best_terms
    }

    /// Returns `terms` without the one whose removal adds the least error, or `None` if only the
    /// constant is left. The constant is the first term.
    fn without_least_useful(&self, terms: &[usize]) -> Option<Vec<usize>> {
        (1..terms.len())
            .map(|removed| [&terms[..removed], &terms[removed + 1..]].concat())
            .map(|remaining| (self.error_of(&remaining), remaining))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, remaining)| remaining)
    }
}
