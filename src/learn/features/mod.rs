//! The features of a request, and the label that a classifier learns to predict.
//!
//! A feature depends only on the request and on earlier requests. The label says whether the
//! object is requested again within a time window.
//!
//! - `feature.rs` lists the features, and what each needs from a trace.
//! - `extractor.rs` computes features and labels in one pass over a trace.
//! - `visits.rs` keeps the state of the features that follow clients.
//! - `per_peer.rs` separates the histories of peers that do not share what they have seen.
//!
//! A new feature is a variant of [`Feature`] and an arm in [`FeatureExtractor::append_values`].

mod extractor;
mod feature;
mod per_peer;
mod visits;

pub(super) use extractor::{FeatureExtractor, labelled_count, round_to_microsecond};
pub(crate) use feature::Feature;
pub(super) use feature::{REVISIT, available_features};
