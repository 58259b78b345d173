//! Training and testing classifiers on the same folds, and comparing them.
//!
//! [`train_and_test`] evaluates a learner, and [`test_model`] evaluates a saved model. Both return
//! an [`Evaluation`], which `results.rs` defines. `comparison.rs` tests whether the accuracies of
//! two evaluations differ.

mod comparison;
mod results;

use rayon::prelude::*;

pub(crate) use comparison::{Comparison, Pairing, compare_all};
pub(crate) use results::{Evaluation, FoldSpreads};
use results::{FoldResult, mean};

use super::registry::Learner;
use super::sampling::{sample_rows, sampling_notice};
use super::search::SearchMethod;
use super::select::{TrainingTime, select_and_train};
use super::settings::Settings;
use super::split::{Fold, SplitDataset, SplitKind};
use super::table::gather;
use super::trained::TrainedModel;
use crate::Result;

/// The notices to show before training on the folds of `split`.
pub(crate) fn training_notices(
    split: &SplitDataset,
    settings: &Settings,
    selects_features: bool,
) -> Vec<String> {
    let fold_sizes = split.folds.iter().map(|fold| fold.train.len());
    let largest_fold = fold_sizes.max().unwrap_or(0);
    let mut notices = Vec::from_iter(sampling_notice(largest_fold, settings.max_rows));
    if selects_features {
        let training_rows = largest_fold.min(settings.max_rows as usize);
        notices.extend(settings.select.sampling_notice(training_rows));
    }
    let labels_only = split.data.table.with_columns(&[]);
    let one_class_notice = |fold: &Fold| labels_only.with_rows(&fold.train).one_class_notice();
    notices.extend(split.folds.iter().find_map(one_class_notice));
    if split.kind.is_some_and(SplitKind::is_by_time) && split.data.row_times.is_none() {
        notices.push(
            "a table's rows are taken to be in order of time; `--split folds` suits rows that \
             have no order"
                .to_owned(),
        );
    }
    notices
}

/// Trains and tests `learner` on each fold. Feature selection sees only a fold's training rows.
pub(crate) fn train_and_test(
    split: &SplitDataset,
    learner: Learner,
    search: SearchMethod,
    settings: &Settings,
    seed: u64,
) -> Result<Evaluation> {
    let mut settings = settings.clone();
    settings.select.search = search;
    if split.kind.is_some_and(SplitKind::is_random) {
        settings.select.split.get_or_insert(SplitKind::Folds);
    }
    let run_fold = |fold: &Fold| {
        let sample = sample_rows(fold.train.len(), settings.max_rows, seed);
        let data = split.data.with_rows(&gather(&fold.train, &sample));
        let (trained, time) = select_and_train(&data, learner, &settings, seed)?;
        let training_accuracy = Some(trained.accuracy(&data.table));
        let result = FoldResult::new(&trained, &split.data.table, &fold.test, training_accuracy);
        Ok((result, time))
    };
    // Folds run in turn if a fold has parallel work of its own. A thread that waits for such work
    // would otherwise start on another fold, and count that fold's time as its own.
    let results: Vec<Result<_>> = if learner.is_parallel() || search != SearchMethod::None {
        split.folds.iter().map(run_fold).collect()
    } else {
        split.folds.par_iter().map(run_fold).collect()
    };
    let (results, times): (Vec<_>, Vec<_>) = results.into_iter().collect::<Result<_>>()?;
    Ok(Evaluation {
        time: Some(TrainingTime {
            training_seconds: mean(&times, |time| Some(time.training_seconds)).unwrap_or(0.0),
            selection_seconds: mean(&times, |time| time.selection_seconds),
        }),
        ..Evaluation::new(split, learner, search, results, settings.threshold)
    })
}

/// Tests a model that is already trained on the test rows of each fold.
pub(crate) fn test_model(split: &SplitDataset, trained: &TrainedModel) -> Evaluation {
    let test_fold = |fold: &Fold| FoldResult::new(trained, &split.data.table, &fold.test, None);
    let results = split.folds.iter().map(test_fold).collect();
    let search = match &trained.selection {
        Some(selection) => selection.search,
        None => SearchMethod::None,
    };
    Evaluation::new(split, trained.learner, search, results, trained.threshold)
}
