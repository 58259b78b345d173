//! What a simulation calls: scores for the requests of a trace, and a report on the classifier.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::dataset::Dataset;
use super::features::{Feature, FeatureExtractor, available_features, labelled_count};
use super::model_file::ModelFile;
use super::quality::Quality;
use super::registry::{Classifier, Learner};
use super::sampling::{sample_rows, sampling_notice};
use super::scoring::{count_training_rows, read_training_rows, score_requests, score_with_labels};
use super::search::{SearchMethod, Selection};
use super::select::select_and_train;
use super::settings::Settings;
use super::table::{FeatureTable, Schema};
use super::trained::{Importance, TrainedModel};
use crate::Result;
use crate::base::ids::PeerId;
use crate::base::score::Score;
use crate::trace::Trace;

/// The result of applying a classifier to a trace.
pub(crate) struct Prediction {
    /// The score of each request. Every request of the warm-up has class 0.
    pub(crate) scores: Vec<Score>,
    pub(crate) report: ClassifierReport,
}

/// A description of a classifier, and its quality on the requests after the warm-up.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClassifierReport {
    pub(crate) name: String,
    /// Whether the classifier reads the future, as `oracle` does.
    pub(crate) offline: bool,
    pub(crate) features: Vec<String>,
    /// The feature selection that chose `features`, if there was one.
    pub(crate) selection: Option<Selection>,
    /// Whether the model was loaded from a file instead of being trained on the warm-up.
    pub(crate) loaded: bool,
    pub(crate) training_rows: u64,
    /// The number of requests after the warm-up whose window is still open when the trace ends.
    /// They have no label, so `quality` leaves them out.
    pub(crate) unlabelled_rows: u64,
    #[serde(flatten)]
    pub(crate) quality: Quality,
    /// The number of leaves, if the model is a single tree.
    pub(crate) leaves: Option<u64>,
    pub(crate) out_of_bag_error: Option<f64>,
    pub(crate) importance: Vec<Importance>,
    /// Notices that cannot be known before training, such as that the warm-up has only one class.
    pub(crate) notices: Vec<String>,
}

/// Checks, without training, for anything that would make [`predict`] fail. Returns the notices
/// that can be known in advance.
pub(crate) fn check_classifier(
    trace: &Trace,
    settings: &Settings,
    classifier: &str,
    warmup: usize,
) -> Result<Vec<String>> {
    settings.check()?;
    let Classifier::Learned(learner) = classifier.parse()? else {
        return Ok(Vec::new());
    };
    if let Some((file, path)) = ModelFile::find(&settings.model, learner)? {
        file.features_for(trace, settings)
            .map_err(|error| error.at(path.display()))?;
        return Ok(file.notices(trace, settings, warmup));
    }
    let mut notices = Vec::new();
    if !settings.model.is_empty() {
        notices.push(format!(
            "learn.model has no `{learner}` model, so one is trained on the warm-up"
        ));
    }
    available_features(trace, &settings.features, &mut notices)?;
    let rows = count_training_rows(trace, settings.window, warmup)?;
    notices.extend(sampling_notice(rows, settings.max_rows));
    if settings.select.search != SearchMethod::None {
        let positions = sample_rows(rows, settings.max_rows, 0);
        notices.extend(settings.select.sampling_notice(positions.len()));
        check_selection_folds(trace, &positions, settings)?;
    }
    Ok(notices)
}

/// Checks that feature selection can divide the requests at `positions` into folds. That depends
/// only on their number and their times, so the check computes no features or labels.
fn check_selection_folds(trace: &Trace, positions: &[u32], settings: &Settings) -> Result<()> {
    let blank_table = FeatureTable {
        schema: Schema::binary(Vec::new(), ""),
        columns: Vec::new(),
        labels: vec![false; positions.len()],
    };
    let data = Dataset::of_requests(blank_table, trace, positions, settings.window);
    let sample = data.sample(settings.select.max_rows, 0);
    settings.select.divide(&sample, 0).map(drop)
}

/// Scores every request of `trace` with the named classifier. A learner is trained on the first
/// `warmup` requests, unless `settings.model` has a model file for it.
///
/// If `peers` gives the peer of each request, features and labels come from that peer's own
/// requests. One model serves all peers in either case.
pub(crate) fn predict(
    trace: &Trace,
    settings: &Settings,
    classifier: &str,
    peers: Option<&[PeerId]>,
    warmup: usize,
    seed: u64,
) -> Result<Prediction> {
    let start = Instant::now();
    let classifier: Classifier = classifier.parse()?;
    let name = classifier.name();
    let mut report = ClassifierReport {
        name: name.to_owned(),
        offline: classifier == Classifier::Oracle,
        ..ClassifierReport::default()
    };
    let (scores, extractor) = match classifier {
        Classifier::Oracle => {
            let mut extractor = FeatureExtractor::new(trace, settings.window, &[], peers);
            (score_with_labels(&mut extractor, warmup), extractor)
        }
        Classifier::Learned(learner) => {
            let (trained, mut extractor) =
                load_or_train(trace, settings, learner, peers, warmup, seed, &mut report)?;
            tracing::debug!("{name}: trained after {:.3?}", start.elapsed());
            report.record_model(&trained);
            let features: Vec<Feature> = (report.features.iter())
                .map(|feature| feature.parse())
                .collect::<Result<_>>()?;
            let model = trained.model();
            let scores = score_requests(
                &mut extractor,
                &features,
                settings.threshold,
                warmup,
                |batch, probabilities| model.predict(batch, probabilities),
            );
            (scores, extractor)
        }
    };
    let labelled = warmup..labelled_count(trace.times(), settings.window).max(warmup);
    report.unlabelled_rows = (trace.len() - labelled.end) as u64;
    let test_rows = labelled.map(|position| (scores[position], extractor.label(position)));
    report.record_quality(Quality::of_scores(test_rows));
    tracing::debug!("{name}: all requests scored after {:.3?}", start.elapsed());
    Ok(Prediction { scores, report })
}

/// Loads the model file of `learner`, or else trains it on the warm-up. Returns the model and an
/// extractor for its features.
fn load_or_train<'a>(
    trace: &'a Trace,
    settings: &Settings,
    learner: Learner,
    peers: Option<&[PeerId]>,
    warmup: usize,
    seed: u64,
    report: &mut ClassifierReport,
) -> Result<(TrainedModel, FeatureExtractor<'a>)> {
    if let Some((file, _)) = ModelFile::find(&settings.model, learner)? {
        let features = file.features_for(trace, settings)?;
        report.loaded = true;
        if peers.is_some() {
            report.notices.push(format!(
                "the `{learner}` model was trained on a whole trace, but here each peer knows only \
                 its own requests, whose frequencies are lower"
            ));
        }
        let extractor = FeatureExtractor::new(trace, settings.window, &features, peers);
        return Ok((file.model, extractor));
    }
    // The check before the run has already given the notices about unavailable features.
    let features = available_features(trace, &settings.features, &mut Vec::new())?;
    let mut extractor = FeatureExtractor::new(trace, settings.window, &features, peers);
    let data = read_training_rows(&mut extractor, &features, settings, warmup, seed)?;
    report.notices.extend(data.table.one_class_notice());
    let (trained, _) = select_and_train(&data, learner, settings, seed)?;
    Ok((trained, extractor))
}

impl ClassifierReport {
    fn record_model(&mut self, trained: &TrainedModel) {
        self.features = trained.schema.names();
        self.selection = trained.selection.clone();
        self.training_rows = trained.training_rows;
        self.leaves = trained.model().leaves();
        self.out_of_bag_error = trained.out_of_bag_error();
        self.importance = trained.importance();
        if let Some(selection) = &trained.selection {
            self.notices.push(format!(
                "the `{}` search chose for `{}`: {}",
                selection.search,
                self.name,
                selection.features.join(", ")
            ));
        }
    }

    fn record_quality(&mut self, quality: Quality) {
        let predicted_revisits =
            quality.confusion.true_positives + quality.confusion.false_positives;
        if predicted_revisits == 0 && quality.test_rows > 0 && !self.offline {
            self.notices.push(format!(
                "`{}` predicts no revisit at all; a lower learn.threshold or \
                 learn.class_weight = \"balanced\" would change that",
                self.name
            ));
        }
        self.quality = quality;
    }
}
