//! Wrapper feature selection (Kohavi and John 1997), which scores a subset of the columns by the
//! cross-validated accuracy of the learner itself on those columns.

use rayon::prelude::*;

use super::dataset::Dataset;
use super::registry::Learner;
use super::search::{SearchMethod, Selection, Subset, find_best_subset};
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
    let names = data.table.schema.names();
    let names_in = |subset: &Subset| -> Vec<String> {
        let included = names.iter().zip(subset).filter(|(_, included)| **included);
        included.map(|(name, _)| name.clone()).collect()
    };
    let cross_validated_accuracy = |subset: &Subset| {
        let table = data.table.with_columns(&names_in(subset));
        let correct_by_fold = folds.par_iter().map(|fold| {
            TrainedModel::train(learner, &table.with_rows(&fold.train), settings, seed)
                .count_correct(&table, &fold.test)
        });
        correct_by_fold.sum::<usize>() as f64 / test_rows as f64
    };
    let best = find_best_subset(
        names.len(),
        &settings.select,
        seed,
        &cross_validated_accuracy,
    );
    Ok(Some(Selection {
        search: settings.select.search,
        features: names_in(&best.subset),
        rows: data.table.len() as u64,
        accuracy: best.accuracy,
        accuracy_with_all: best.accuracy_with_all,
        subsets_scored: best.subsets_scored,
    }))
}

/// Selects features if the settings ask for a search, and then trains on the selected features.
pub(crate) fn select_and_train(
    data: &Dataset,
    learner: Learner,
    settings: &Settings,
    seed: u64,
) -> Result<TrainedModel> {
    let selection = select_features(data, learner, settings, seed)?;
    let trained = TrainedModel::train_on_selection(learner, &data.table, selection, settings, seed);
    Ok(trained)
}
