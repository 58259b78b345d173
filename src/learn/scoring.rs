//! The two steps by which a classifier serves a simulation: it trains on the rows of the warm-up,
//! and then it scores the remaining requests in batches. Neither step knows about learners.

use rayon::prelude::*;

use super::bounds::MIN_TRAINING_ROWS;
use super::dataset::Dataset;
use super::features::{Feature, FeatureExtractor, labelled_count};
use super::sampling::sample_rows;
use super::settings::Settings;
use super::table::RowBatch;
use crate::base::score::Score;
use crate::base::text::pluralize;
use crate::trace::Trace;
use crate::{Error, Result, Span};

/// Counts the requests whose window closes within the first `warmup` requests. Fails if there are
/// too few to train on.
pub(super) fn count_training_rows(trace: &Trace, window: Span, warmup: usize) -> Result<usize> {
    let times = &trace.times()[..warmup];
    let rows = labelled_count(times, window);
    if rows >= MIN_TRAINING_ROWS as usize {
        return Ok(rows);
    }
    let seconds = times
        .last()
        .map_or(0.0, |last| (*last - times[0]).as_secs_f64());
    Err(Error::input(format!(
        "the warm-up is too short to train on: it has {} over {seconds:.0} s, the {window} window \
         of {rows} of them closes inside it, and training needs {MIN_TRAINING_ROWS}",
        pluralize(warmup as u64, "request"),
    ))
    .for_setting("warmup")
    .remedy("lengthen the warm-up or the trace, shorten learn.window, or load a learn.model"))
}

/// Reads the first `warmup` requests with a new `extractor`, and returns the training rows.
pub(super) fn read_training_rows(
    extractor: &mut FeatureExtractor,
    features: &[Feature],
    settings: &Settings,
    warmup: usize,
    seed: u64,
) -> Result<Dataset> {
    let (trace, window) = (extractor.trace(), settings.window);
    let rows = count_training_rows(trace, window, warmup)?;
    let positions = sample_rows(rows, settings.max_rows, seed);
    let table = extractor.read_table(features, &positions, warmup);
    Ok(Dataset::of_requests(table, trace, &positions, window))
}

/// Reads the rest of the trace, and returns a score for every request. The first `warmup` requests
/// get class 0.
///
/// `predict` receives a batch whose columns are `features`, and writes each row's probability of
/// class 1 over a slice of zeros. Features must be computed in order, so one thread extracts
/// several batches, and then all threads score them.
pub(super) fn score_requests(
    extractor: &mut FeatureExtractor,
    features: &[Feature],
    threshold: f64,
    warmup: usize,
    predict: impl Fn(&RowBatch, &mut [f64]) + Sync,
) -> Vec<Score> {
    const BATCHES_PER_THREAD: usize = 4;
    let request_count = extractor.trace().len();
    let mut scores = vec![Score::default(); request_count];
    let batch_count = BATCHES_PER_THREAD * rayon::current_num_threads();
    let mut batches = vec![vec![Vec::new(); features.len()]; batch_count];
    extractor.read_until(warmup);
    for scores in scores[warmup..].chunks_mut(batch_count * RowBatch::MAX_ROWS) {
        for columns in &mut batches {
            let Some(positions) = extractor.read_batch(request_count) else {
                break;
            };
            for (column, feature) in columns.iter_mut().zip(features) {
                column.clear();
                extractor.append_values(column, *feature, 0..positions.len());
            }
        }
        scores
            .par_chunks_mut(RowBatch::MAX_ROWS)
            .zip(&batches)
            .for_each(|(scores, columns)| {
                let mut probabilities = vec![0.0; scores.len()];
                predict(&RowBatch::new(columns), &mut probabilities);
                for (score, probability) in scores.iter_mut().zip(probabilities) {
                    *score = Score::new(probability > threshold, probability);
                }
            });
    }
    scores
}

/// Reads the whole trace, and scores each request after the warm-up with its true label.
pub(super) fn score_with_labels(extractor: &mut FeatureExtractor, warmup: usize) -> Vec<Score> {
    let mut scores = vec![Score::default(); extractor.trace().len()];
    extractor.read_until(scores.len());
    for (position, score) in scores.iter_mut().enumerate().skip(warmup) {
        let label = extractor.label(position);
        *score = Score::new(label, label.into());
    }
    scores
}
