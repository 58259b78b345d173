//! Multivariate adaptive regression splines, or MARS (Friedman 1991).
//!
//! The model is fitted to the labels 0 and 1 by least squares, as in Sulaiman et al. (2011). Its
//! value, clamped to the range from 0 to 1, is the probability. A missing number is replaced by the
//! median of the training rows.
//!
//! `forward.rs` adds pairs of hinge functions, and `backward.rs` then removes terms by generalised
//! cross-validation. `splines.rs` is the model, and `vectors.rs` has the linear algebra.

mod backward;
mod forward;
mod settings;
mod splines;
mod vectors;

pub(crate) use settings::Settings;
pub(crate) use splines::Splines;

use super::model::FitResult;
use super::training::TrainingData;

pub(crate) fn fit(data: TrainingData, settings: &Settings) -> FitResult<Splines> {
    let (terms, least_squares) = forward::add_terms(data, settings);
    let kept = least_squares.select_terms(data.table.len(), settings.knot_penalty());
    let (coefficients, error) = least_squares.solve(&kept);
    // The importance of a column is the rise in squared error when its terms are removed.
    let importance_of = |column: usize| {
        let lacks_column = |term: &usize| terms[*term].iter().all(|factor| factor.column != column);
        let other_terms: Vec<usize> = kept.iter().copied().filter(lacks_column).collect();
        (least_squares.error_of(&other_terms) - error).max(0.0)
    };
    let importance = (0..data.table.columns.len()).map(importance_of).collect();
    let kept_terms = kept.iter().map(|term| terms[*term].clone());
    let model = Splines {
        terms: coefficients.into_iter().zip(kept_terms).collect(),
    };
    FitResult::new(model, importance)
}
