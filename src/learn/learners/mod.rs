//! The learning algorithms, with one file or folder for each.
//!
//! A learner is a function named `fit`. It takes [`TrainingData`] and returns a [`FitResult`],
//! whose model implements [`Model`]. A learner that has settings also defines a `Settings` struct
//! with a `check` method. No learner knows about the others or about `learn/registry.rs`, where a
//! new learner must be listed. `forest.rs` is a short example.
//!
//! The learners share these parts:
//!
//! - `training.rs` and `model.rs` define the input and the output of a learner.
//! - `tree/` has the decision tree, and the binary tree grower of CART, the forest and boosting.
//! - `entropy.rs` and `numeric.rs` have small mathematical functions.

pub(super) mod bayes;
pub(super) mod boosting;
pub(super) mod cart;
mod entropy;
pub(super) mod forest;
pub(super) mod j48;
pub(super) mod mars;
mod model;
mod numeric;
mod training;
pub(super) mod tree;

pub(super) use model::{FitResult, Model};
pub(super) use numeric::logistic;
pub(crate) use training::ClassWeight;
pub(super) use training::TrainingData;
