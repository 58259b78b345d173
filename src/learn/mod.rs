//! Classifiers that predict whether an object will be requested again soon.
//!
//! A simulation calls [`predict()`], which trains a classifier on the warm-up and returns a score
//! for every request. The `coopcache learn` commands use the same parts to study classifiers alone.
//!
//! A [`Feature`] is something known about a request when it arrives, and a
//! [`Dataset`](dataset::Dataset) holds the features and labels of many requests. A [`Learner`] is
//! a training algorithm. It turns a dataset into a [`TrainedModel`](trained::TrainedModel).
//!
//! # Layers
//!
//! A file imports only from the files that come before it in this table.
//!
//! | Layer | Files | Job |
//! |---|---|---|
//! | 1. Basics | `table`, `sampling`, `bounds`, `quality` | Labelled rows, seeded samples, range checks, and measures such as accuracy |
//! | 2. Data | `features`, `files`, `dataset`, `weighted_sum`, `split` | Rows from a trace or a file, divided into training rows and test rows |
//! | 3. Algorithms | `learners`, `search` | Fitting a model to a table, and searching the subsets of its columns |
//! | 4. Configuration | `settings`, `registry` | The `[learn]` table of a scenario, and the list of learners |
//! | 5. Training | `trained`, `select`, `model_file` | Trained models, feature selection, and saved models |
//! | 6. Uses | `scoring`, `predict`, `evaluate` | Scoring a trace for a simulation, and comparing classifiers |
//!
//! # Adding a learner
//!
//! 1. Add a file to `learners/` with a `fit` function, and implement `Model` for its result.
//! 2. Add one entry to the list in `registry.rs`.
//! 3. If the learner has settings, give them a field in [`Settings`] and rows in
//!    `docs/scenarios.md`.
//!
//! The learner is then available in every learned policy, in the `learn` commands and their help,
//! in feature selection and in model files. The tests that loop over `Learner::ALL` cover it too.
//!
//! A classifier that is not a learner, such as one that another program supplies, needs only the
//! two steps in `scoring.rs`: one gives the training rows, and the other scores the trace in
//! batches with any function.
//!
//! # Adding a feature
//!
//! Add a variant to [`Feature`] in `features/feature.rs`, and compute its value in
//! `features/extractor.rs`. The value must depend only on the request and on earlier requests.

mod bounds;
pub(crate) mod dataset;
pub(crate) mod evaluate;
mod features;
pub(crate) mod files;
mod learners;
pub(crate) mod model_file;
mod predict;
mod quality;
mod registry;
pub(crate) mod sampling;
mod scoring;
pub(crate) mod search;
pub(crate) mod select;
mod settings;
pub(crate) mod split;
pub(crate) mod table;
#[cfg(test)]
mod tests;
pub(crate) mod trained;
pub(crate) mod weighted_sum;

pub(crate) use features::Feature;
pub(crate) use learners::ClassWeight;
pub(crate) use predict::{ClassifierReport, Prediction, check_classifier, predict};
pub(crate) use registry::{Learner, classifier_names, classifier_summaries};
pub(crate) use settings::Settings;
