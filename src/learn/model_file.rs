//! Saving and loading a trained model, and checking whether a saved model suits a trace.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::dataset::Dataset;
use super::features::{Feature, REVISIT};
use super::files::write_file;
use super::registry::Learner;
use super::search::SearchMethod;
use super::settings::Settings;
use super::trained::TrainedModel;
use crate::base::version;
use crate::trace::Trace;
use crate::trace::files::read_text;
use crate::{Error, Result, Span, Time};

const FORMAT: &str = "coopcache model";
const FORMAT_VERSION: u32 = 1;

/// The contents of a model file, which is JSON.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModelFile {
    format: String,
    format_version: u32,
    /// The window of the labels. It is unknown if the model was trained on a table.
    pub(crate) window: Option<Span>,
    /// The first and the last time that the training rows and their labels depend on, in
    /// microseconds. It is unknown if the model was trained on a table.
    period: Option<[u64; 2]>,
    pub(crate) model: TrainedModel,
}

/// The keys that a model file of any version has.
#[derive(Deserialize)]
struct ModelFileHeader {
    format: Option<String>,
    format_version: Option<u64>,
}

fn microseconds(time: Time) -> u64 {
    time.0 / 1000
}

fn invalid_file(cause: impl Into<String>) -> Error {
    Error::input(cause.into()).remedy("write a model with `coopcache learn train`")
}

impl ModelFile {
    /// The file for a model that was trained on `data`.
    pub(crate) fn new(model: TrainedModel, data: &Dataset) -> Self {
        let row_times = data.row_times.as_ref();
        let period = row_times.and_then(|rows| {
            let (first, last) = (*rows.times.first()?, *rows.times.last()?);
            Some([first, last + rows.window].map(microseconds))
        });
        Self {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            window: row_times.map(|rows| rows.window),
            period,
            model,
        }
    }

    pub(crate) fn save(&self, path: &Path) -> Result<()> {
        write_file(path, |out| {
            serde_json::to_writer(&mut *out, self)?;
            writeln!(out)
        })
    }

    pub(crate) fn load(path: &Path) -> Result<Self> {
        let mut encoding_notices = Vec::new();
        let text = read_text(path, &mut encoding_notices)?;
        if !encoding_notices.is_empty() {
            let error = invalid_file("is not a model file: it is not UTF-8 text");
            return Err(error.at(path.display()));
        }
        Self::parse(&text).map_err(|error| error.at(path.display()))
    }

    fn parse(text: &str) -> Result<Self> {
        let header: ModelFileHeader = serde_json::from_str(text)
            .map_err(|error| invalid_file(format!("is not a whole model file: {error}")))?;
        match (header.format.as_deref(), header.format_version) {
            (Some(FORMAT), Some(found)) => version::check(found, FORMAT_VERSION)?,
            _ => return Err(invalid_file("is not a model file")),
        }
        let file: Self = serde_json::from_str(text)
            .map_err(|error| invalid_file(format!("the model is damaged: {error}")))?;
        if !file.model.is_consistent() {
            return Err(invalid_file(
                "the model is damaged: its parts do not fit together",
            ));
        }
        Ok(file)
    }

    /// Loads the file among `paths` that holds a model of `learner`, if there is one.
    pub(super) fn find(paths: &[PathBuf], learner: Learner) -> Result<Option<(Self, &Path)>> {
        let mut found: Option<(Self, &Path)> = None;
        for path in paths {
            let file = Self::load(path)?;
            if file.model.learner != learner {
                continue;
            }
            if let Some((_, earlier_path)) = found.replace((file, path)) {
                return Err(Error::input(format!(
                    "{} and {} both hold a `{learner}` model",
                    earlier_path.display(),
                    path.display()
                ))
                .for_setting("learn.model")
                .remedy("list only one file for each classifier"));
            }
        }
        Ok(found)
    }

    /// The model's columns as features of requests. Fails if the model was trained on other
    /// columns, or predicts something other than a revisit.
    pub(crate) fn features(&self) -> Result<Vec<Feature>> {
        let schema = &self.model.schema;
        let mismatch = |cause: String| {
            Error::input(format!(
                "the model does not fit the features of a trace: {cause}"
            ))
            .remedy("train it on a trace, or on a table that `coopcache learn dataset` wrote")
        };
        if schema.label != REVISIT || schema.classes[1] != "1" {
            return Err(mismatch(format!(
                "it predicts {} = {}, not {REVISIT} = 1",
                schema.label, schema.classes[1]
            )));
        }
        let features = schema.attributes.iter().map(|attribute| {
            let name = &attribute.name;
            match Feature::ALL.iter().find(|feature| feature.name() == name) {
                Some(feature) if feature.attribute() == *attribute => Ok(*feature),
                Some(_) => Err(mismatch(format!(
                    "its column `{name}` has other values than the feature of that name"
                ))),
                None => Err(mismatch(format!("its column `{name}` is not a feature"))),
            }
        });
        features.collect()
    }

    /// The model's features. Fails unless `trace` and `settings` provide them as in training.
    pub(crate) fn features_for(&self, trace: &Trace, settings: &Settings) -> Result<Vec<Feature>> {
        let features = self.features()?;
        let mismatch =
            |cause: String| Error::input(format!("the model does not fit the features: {cause}"));
        let wanted_window = settings.window;
        if let Some(window) = self.window.filter(|window| *window != wanted_window) {
            let cause = format!("its window is {window}, not {wanted_window}");
            return Err(mismatch(cause).remedy(format!(
                "set learn.window = \"{window}\", or train it with --window {wanted_window}"
            )));
        }
        for feature in &features {
            if let Some(data) = feature.missing_data(trace) {
                let cause = format!("it needs `{feature}`, and the trace has no {data}");
                let remedy = format!("train it with --features that leave out {feature}");
                return Err(mismatch(cause).remedy(remedy));
            }
            if !settings.features.contains(feature) {
                let cause = format!("it needs `{feature}`, which learn.features leaves out");
                let remedy = format!("set learn.features = {:?}", self.model.schema.names());
                return Err(mismatch(cause).remedy(remedy));
            }
        }
        Ok(features)
    }

    /// The notices to show before the model scores the requests of `trace` from position `start`.
    pub(crate) fn notices(&self, trace: &Trace, settings: &Settings, start: usize) -> Vec<String> {
        let (learner, threshold) = (self.model.learner, self.model.threshold);
        let mut notices = Vec::new();
        if self.period.is_none() {
            notices.push(format!(
                "the `{learner}` model was trained on a table, so nothing shows whether its window \
                 was {} or its rows were other requests than these",
                settings.window
            ));
        }
        if self.training_overlaps(&trace.times()[start..]) {
            notices.push(format!(
                "the `{learner}` model was trained on a period that overlaps the counted requests: \
                 if the traffic is the same, it has seen their future, and its results flatter it"
            ));
        }
        if threshold != settings.threshold {
            notices.push(format!(
                "the `{learner}` model was saved with a threshold of {threshold}, but {} applies \
                 (learn.threshold, --threshold)",
                settings.threshold
            ));
        }
        if settings.select.search != SearchMethod::None {
            notices.push(format!(
                "the `{learner}` model is loaded as it is: no features are selected for it"
            ));
        }
        notices
    }

    /// Whether the training period is known to overlap the period of the requests at `times`.
    fn training_overlaps(&self, times: &[Time]) -> bool {
        match (self.period, times.first(), times.last()) {
            (Some([from, until]), Some(first), Some(last)) => {
                from <= microseconds(*last) && microseconds(*first) < until
            }
            _ => false,
        }
    }
}
