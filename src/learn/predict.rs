//! Scoring every request of a trace for a simulation: train on the warm-up, then stream the rest.

use std::time::Instant;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::dataset::{Clock, Dataset};
use super::features::{Feature, History, available, settled};
use super::model_file::ModelFile;
use super::quality::{Confusion, Quality};
use super::select::{Search, Selection, select};
use super::split::{sample, sampling_notice};
use super::table::{Block, Schema, Table};
use super::trained::{Importance, Trained};
use super::{Classifier, MIN_ROWS, Settings};
use crate::base::ids::PeerId;
use crate::base::score::Score;
use crate::base::text::counted;
use crate::trace::Trace;
use crate::{Error, Result, Span};

pub(crate) struct Prediction {
    /// One a request; class 0 in the warm-up.
    pub(crate) scores: Vec<Score>,
    pub(crate) report: ClassifierReport,
}

/// A classifier, and how it did on the counted requests.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClassifierReport {
    pub(crate) name: String,
    /// Whether it reads the future, as `oracle` does.
    pub(crate) offline: bool,
    pub(crate) features: Vec<String>,
    /// The search that chose `features`, if there was one.
    pub(crate) selection: Option<Selection>,
    /// Whether the model came from a file instead of the warm-up.
    pub(crate) loaded: bool,
    pub(crate) training_rows: u64,
    /// Counted requests whose window is open when the trace ends. `quality` leaves them out.
    pub(crate) unlabelled_rows: u64,
    #[serde(flatten)]
    pub(crate) quality: Quality,
    pub(crate) leaves: Option<u64>,
    pub(crate) out_of_bag_error: Option<f64>,
    pub(crate) importance: Vec<Importance>,
    /// What only training could show, such as a warm-up with one class.
    pub(crate) notices: Vec<String>,
}

/// Finds whatever would stop [`predict`], and returns notices.
pub(crate) fn check(
    trace: &Trace,
    settings: &Settings,
    classifier: &str,
    warmup: usize,
) -> Result<Vec<String>> {
    settings.check()?;
    let Classifier::Learned(learner) = classifier.parse()? else {
        return Ok(Vec::new());
    };
    let mut notices = Vec::new();
    if let Some((file, path)) = ModelFile::of_learner(&settings.model, learner)? {
        file.features(trace, settings)
            .map_err(|error| error.at(path.display()))?;
        return Ok(file.cautions(trace, settings, warmup));
    }
    if !settings.model.is_empty() {
        notices.push(format!(
            "learn.model has no `{learner}` model, so one is trained on the warm-up"
        ));
    }
    available(trace, &settings.features, &mut notices)?;
    let rows = training_rows(trace, settings.window, warmup)?;
    notices.extend(sampling_notice(rows, settings.max_rows));
    if settings.select.search != Search::None {
        // Whether the rows can be divided depends on their number and times alone.
        let positions = sample(rows, settings.max_rows, 0);
        notices.extend(settings.select.sampling_notice(positions.len()));
        let outline = Dataset {
            table: Table {
                schema: Schema::binary(Vec::new(), ""),
                columns: Vec::new(),
                labels: vec![false; positions.len()],
            },
            clock: Some(Clock::of(trace, &positions, settings.window)),
            unlabelled_rows: 0,
        };
        settings.select.prepare(&outline, 0)?;
    }
    Ok(notices)
}

fn training_rows(trace: &Trace, window: Span, warmup: usize) -> Result<usize> {
    let rows = settled(&trace.times()[..warmup], window);
    if rows >= MIN_ROWS {
        return Ok(rows);
    }
    let times = &trace.times()[..warmup];
    let length = times
        .last()
        .map_or(0.0, |last| (*last - times[0]).as_secs_f64());
    Err(Error::input(format!(
        "the warm-up is too short to train on: it has {} over {length:.0} s, the {window} window \
         of {rows} of them closes inside it, and training needs {MIN_ROWS}",
        counted(warmup as u64, "request"),
    ))
    .key("warmup")
    .remedy("lengthen the warm-up or the trace, shorten learn.window, or load a learn.model"))
}

/// Scores every request. With `peers`, which gives each request's peer, features and labels are
/// those of that peer's own requests; one model serves all peers.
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
    let mut report = ClassifierReport {
        name: classifier.name().to_owned(),
        ..ClassifierReport::default()
    };
    let mut scores = vec![Score::default(); trace.len()];
    let history = match classifier {
        Classifier::Oracle => {
            let mut history = History::new(trace, settings.window, &[], peers);
            while history.advance(trace.len()).is_some() {}
            for (position, score) in scores.iter_mut().enumerate().skip(warmup) {
                let label = history.label(position);
                *score = Score::new(label, label.into());
            }
            report.offline = true;
            history
        }
        Classifier::Learned(learner) => {
            let (trained, mut history) = match ModelFile::of_learner(&settings.model, learner)? {
                Some((file, _)) => {
                    let features = file.features(trace, settings)?;
                    report.loaded = true;
                    report.notices.extend(peers.map(|_| {
                        format!("the `{learner}` model was trained on a whole trace, but here each peer knows only its own requests, whose frequencies are lower")
                    }));
                    (
                        file.model,
                        History::new(trace, settings.window, &features, peers),
                    )
                }
                None => {
                    let features = available(trace, &settings.features, &mut Vec::new())?;
                    let mut history = History::new(trace, settings.window, &features, peers);
                    let positions = sample(
                        training_rows(trace, settings.window, warmup)?,
                        settings.max_rows,
                        seed,
                    );
                    let data = Dataset {
                        table: history.table(&features, &positions, warmup),
                        clock: Some(Clock::of(trace, &positions, settings.window)),
                        unlabelled_rows: 0,
                    };
                    report.notices.extend(data.table.one_class_notice());
                    let selection = select(&data, learner, settings, seed)?;
                    (
                        Trained::after(selection, learner, &data.table, settings, seed),
                        history,
                    )
                }
            };
            tracing::debug!("{learner}: trained after {:.3?}", start.elapsed());
            report.describe(&trained);
            let features: Vec<Feature> = report
                .features
                .iter()
                .map(|name| name.parse())
                .collect::<Result<_>>()?;
            score_rest(
                &mut history,
                &trained,
                &features,
                &mut scores,
                settings.threshold,
                warmup,
            );
            history
        }
    };
    let labelled = warmup..settled(trace.times(), settings.window).max(warmup);
    report.unlabelled_rows = (trace.len() - labelled.end) as u64;
    report.quality = Quality::of_scores(labelled.map(|at| (scores[at], history.label(at))));
    let Confusion {
        true_positives,
        false_positives,
        ..
    } = report.quality.confusion;
    if true_positives + false_positives == 0 && report.quality.test_rows > 0 && !report.offline {
        report.notices.push(format!(
            "`{}` predicts no revisit at all; a lower learn.threshold or learn.class_weight = \"balanced\" would change that",
            report.name
        ));
    }
    tracing::debug!(
        "{}: all requests scored after {:.3?}",
        report.name,
        start.elapsed()
    );
    Ok(Prediction { scores, report })
}

impl ClassifierReport {
    fn describe(&mut self, trained: &Trained) {
        self.features = trained.schema.names();
        self.selection = trained.selection.clone();
        self.notices.extend(self.selection.as_ref().map(
            |Selection {
                 search, features, ..
             }| {
                format!(
                    "the `{search}` search chose for `{}`: {}",
                    self.name,
                    features.join(", ")
                )
            },
        ));
        self.training_rows = trained.training_rows;
        self.leaves = trained.leaves();
        self.out_of_bag_error = trained.out_of_bag_error();
        self.importance = trained.importance();
    }
}

/// Scores the requests from `warmup` on. Features come in order; the model's work is shared out,
/// a few blocks at a time.
fn score_rest(
    history: &mut History,
    trained: &Trained,
    features: &[Feature],
    scores: &mut [Score],
    threshold: f64,
    warmup: usize,
) {
    let end = scores.len();
    let model = trained.fit.fitted.model();
    let mut blocks = vec![vec![Vec::new(); features.len()]; 4 * rayon::current_num_threads()];
    while history.advance(warmup).is_some() {}
    for scores in scores[warmup..].chunks_mut(blocks.len() * Block::ROWS) {
        for columns in &mut blocks {
            let Some(block) = history.advance(end) else {
                break;
            };
            for (column, feature) in columns.iter_mut().zip(features) {
                column.clear();
                history.extend(column, *feature, 0..block.len());
            }
        }
        scores
            .par_chunks_mut(Block::ROWS)
            .zip(&blocks)
            .for_each(|(scores, columns)| {
                let mut probabilities = vec![0.0; scores.len()];
                model.predict(
                    &Block::new(columns.iter().map(Vec::as_slice)),
                    &mut probabilities,
                );
                for (score, probability) in scores.iter_mut().zip(probabilities) {
                    *score = Score::new(probability > threshold, probability);
                }
            });
    }
}
