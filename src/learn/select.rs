//! Wrapper feature selection (Kohavi and John 1997), which scores a subset of the columns by the
//! cross-validated accuracy of the learner itself on those columns.

use std::time::Instant;

use rayon::prelude::*;
use serde::Serialize;

use super::dataset::Dataset;
use super::registry::Learner;
use super::search::{SearchMethod, Selection, find_best_subset};
use super::settings::Settings;
use super::trained::TrainedModel;
use crate::Result;

/// Selects features for `learner` as `settings.select` says. Returns `None` if the settings ask for
/// no search.
pub(crate) fn select_features(
    data: &Dataset,
    learner: Learner,
    settings: &Settings,
    seed: u64,
) -> Result<Option<Selection>> {
    if settings.select.search == SearchMethod::None {
        return Ok(None);
    }
    let data = data.sample(settings.select.max_rows, seed);
    let folds = settings.select.divide(&data, seed)?;
    let test_rows: usize = folds.iter().map(|fold| fold.test.len()).sum();
    let cross_validated_accuracy = |names: &[String]| {
        let table = data.table.with_columns(names);
        let correct_by_fold = folds.par_iter().map(|fold| {
            TrainedModel::train(learner, &table.with_rows(&fold.train), settings, seed)
                .count_correct(&table, &fold.test)
        });
        correct_by_fold.sum::<usize>() as f64 / test_rows as f64
    };
    let (names, rows) = (data.table.schema.names(), data.table.len());
    let selection = find_best_subset(
        &names,
        rows,
        &settings.select,
        seed,
        cross_validated_accuracy,
    );
    Ok(Some(selection))
}

/// The wall time that it took to select features for one model and to train it.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct TrainingTime {
    pub(crate) training_seconds: f64,
    pub(crate) selection_seconds: Option<f64>,
}

/// Selects features if the settings ask for a search, and then trains on the selected features.
pub(crate) fn select_and_train(
    data: &Dataset,
    learner: Learner,
    settings: &Settings,
    seed: u64,
) -> Result<(TrainedModel, TrainingTime)> {
    let selection_start = Instant::now();
    let selection = select_features(data, learner, settings, seed)?;
    let training_start = Instant::now();
    let table = match &selection {
        Some(selection) => &data.table.with_columns(&selection.features),
        None => &data.table,
    };
    let mut trained = TrainedModel::train(learner, table, settings, seed);
    let selection_time = training_start - selection_start;
    let time = TrainingTime {
        training_seconds: training_start.elapsed().as_secs_f64(),
        selection_seconds: selection.is_some().then_some(selection_time.as_secs_f64()),
    };
    trained.selection = selection;
    Ok((trained, time))
}
