//! Tests of the measures, the splits and feature selection.

use rand::RngExt;

use super::workload::requests;
use crate::Share;
use crate::base::random::seeded_rng;
use crate::base::score::Score;
use crate::learn::dataset::Dataset;
use crate::learn::evaluate::train_and_test;
use crate::learn::quality::Quality;
use crate::learn::sampling::sample_rows;
use crate::learn::search::SearchMethod;
use crate::learn::select::select_features;
use crate::learn::split::{Fold, Split, SplitDataset, SplitKind};
use crate::learn::table::FeatureTable;
use crate::learn::{Learner, Settings, predict, weighted_sum};
use crate::trace::Trace;

fn divide(data: &Dataset, kind: SplitKind) -> SplitDataset<'_> {
    Split::new(kind, None, Some(10)).divide(data, 1).unwrap()
}

fn dataset_of(trace: &Trace) -> Dataset {
    let (features, window) = (Settings::default().features, Settings::default().window);
    Dataset::of_trace(trace, &features, window, None, &mut Vec::new()).unwrap()
}

#[test]
fn the_measures_match_a_direct_count_of_rows_and_of_pairs() {
    let mut random = seeded_rng(1, "measures");
    let mut row = || {
        let probability = f64::from(random.random_range(0..=20_u32)) / 20.0;
        (probability, random.random_bool(probability))
    };
    let rows: Vec<(f64, bool)> = (0..400).map(|_| row()).collect();
    let of_class =
        |class: bool| Vec::from_iter(rows.iter().filter(|row| row.1 == class).map(|row| row.0));
    let (positive_rows, negative_rows) = (of_class(true), of_class(false));
    let above = |all: &[f64]| all.iter().filter(|probability| **probability > 0.3).count() as f64;
    // A pair of a positive and a negative row scores 2 if it is ranked correctly, and 1 if tied.
    let pair_scores = positive_rows.iter().flat_map(|a| {
        negative_rows
            .iter()
            .map(move |b| f64::from(a.total_cmp(b) as i8 + 1))
    });
    let (positives, negatives) = (positive_rows.len() as f64, negative_rows.len() as f64);
    let quality = Quality::of_probabilities(rows.iter().copied(), 0.3);
    assert_eq!(
        quality.auc,
        Some(pair_scores.sum::<f64>() / (2.0 * positives * negatives))
    );
    assert_eq!(quality.tpr, Some(above(&positive_rows) / positives));
    assert_eq!(
        quality.tnr,
        Some((negatives - above(&negative_rows)) / negatives)
    );
    assert_eq!(
        quality.precision,
        Some(above(&positive_rows) / (above(&positive_rows) + above(&negative_rows)))
    );
    assert_eq!(
        quality.accuracy,
        Some((above(&positive_rows) + negatives - above(&negative_rows)) / 400.0)
    );
    assert_eq!(
        quality.majority_baseline,
        Some(positives.max(negatives) / 400.0)
    );
    let scores = rows
        .iter()
        .map(|(p, label)| (Score::new(*p > 0.3, *p), *label));
    assert_eq!(Quality::of_scores(scores), quality);
}

#[test]
fn random_folds_test_each_row_once_and_share_the_classes_evenly() {
    let data = Dataset::of_table(FeatureTable::of_rows((0..205).map(|row| ([0.0], row < 30))));
    let folds = divide(&data, SplitKind::Folds).folds;
    let mut tested: Vec<u32> = folds.iter().flat_map(|fold| fold.test.clone()).collect();
    tested.sort_unstable();
    assert_eq!(tested, Vec::from_iter(0..205));
    for Fold { train, test } in &folds {
        assert_eq!(train.len() + test.len(), 205);
        assert!(test.iter().all(|row| !train.contains(row)));
        assert_eq!(data.table.with_rows(test).positives(), 3);
    }
    let random = &divide(&data, SplitKind::Random).folds[0];
    assert_eq!((random.train.len(), random.test.len()), (143, 62));
}

#[test]
fn a_split_by_time_trains_on_no_label_that_reaches_into_the_test_rows() {
    let trace = Trace::of_rows(requests(1500, 1));
    let data = dataset_of(&trace);
    let time = |row: &u32| trace.times()[*row as usize];
    let periods = divide(&data, SplitKind::TimeFolds).folds;
    // No window closes within the first of the eleven periods.
    assert_eq!(periods.len(), 9);
    for fold in periods.iter().chain(&divide(&data, SplitKind::Time).folds) {
        assert!(
            time(fold.train.last().unwrap()) + Settings::default().window < time(&fold.test[0])
        );
    }
}

#[test]
fn the_default_split_has_the_training_and_test_rows_of_a_simulation() {
    let trace = Trace::of_rows(requests(5000, 2));
    let data = dataset_of(&trace);
    let settings = Settings {
        max_rows: 700,
        ..Settings::default()
    };
    let split = divide(&data, SplitKind::Time);
    let evaluation =
        train_and_test(&split, Learner::J48, SearchMethod::None, &settings, 1).unwrap();
    let warmup = Share::from_percent(30).of(5000) as usize;
    let report = predict(&trace, &settings, "j48", None, warmup, 1)
        .unwrap()
        .report;
    assert_eq!((evaluation.training_rows, report.training_rows), (700, 700));
    assert_eq!(evaluation.quality.confusion, report.quality.confusion);
}

#[test]
fn a_sample_is_seeded_and_spread_over_all_rows() {
    let drawn = sample_rows(10_000, 1000, 1);
    assert!(drawn.len() == 1000 && drawn.is_sorted_by(|a, b| a < b));
    assert!((450..550).contains(&drawn.partition_point(|row| *row < 5000)));
    assert!(drawn == sample_rows(10_000, 1000, 1) && drawn != sample_rows(10_000, 1000, 2));
}

/// Checks that each search selects the three columns that `rule` uses, and none of the seven
/// columns of noise.
fn assert_selects_planted_columns(searches: &[SearchMethod], rule: fn([f64; 3]) -> bool) {
    let mut random = seeded_rng(1, "planted");
    let data = Dataset::of_table(FeatureTable::of_rows((0..1500).map(|_| {
        let row: [f64; 10] = std::array::from_fn(|_| random.random());
        (
            row,
            rule([row[2], row[5], row[7]]) != random.random_bool(0.05),
        )
    })));
    for learner in [Learner::Bayes, Learner::J48] {
        for &search in searches {
            let mut settings = Settings::default();
            (settings.select.search, settings.select.folds) = (search, 2);
            let selection = select_features(&data, learner, &settings, 1)
                .unwrap()
                .unwrap();
            assert_eq!(selection.features, ["x2", "x5", "x7"], "{learner} {search}");
            assert!(selection.subsets_scored < 400 && selection.accuracy > 0.9);
        }
    }
}

#[test]
fn every_search_finds_the_planted_features_among_noise() {
    let searches = [
        SearchMethod::Forward,
        SearchMethod::Backward,
        SearchMethod::Both,
        SearchMethod::Swarm,
    ];
    assert_selects_planted_columns(&searches, |[a, b, c]| a > 0.4 && b > 0.3 && c > 0.2);
}

/// If the label is the majority of three columns, a second column adds no accuracy until the third
/// is present. That can stall a search that starts with no features.
#[test]
fn backward_and_swarm_searches_find_features_that_help_only_together() {
    let vote = |row: [f64; 3]| row.iter().filter(|value| **value > 0.5).count() >= 2;
    assert_selects_planted_columns(&[SearchMethod::Backward, SearchMethod::Swarm], vote);
}

#[test]
fn a_search_inside_an_evaluation_never_sees_the_test_rows() {
    let mut table = FeatureTable::noisy(1000, 1);
    // The first column is noise in the training rows, but equals the label in the test rows.
    for row in 300..1000 {
        table.columns[0][row] = table.labels[row].into();
    }
    let data = Dataset::of_table(table);
    let split = divide(&data, SplitKind::Time);
    let evaluation = train_and_test(
        &split,
        Learner::Bayes,
        SearchMethod::Forward,
        &Settings::default(),
        1,
    )
    .unwrap();
    assert_eq!(evaluation.features, ["x1", "x4"]);
}

#[test]
fn the_weighted_sum_table_has_a_scaled_row_for_each_url() {
    let rows = [(0, 100), (1, 500), (0, 100), (2, 200), (0, 100), (2, 200)];
    let trace = Trace::of_rows(rows.map(|(object, size)| (0.0, 0, object, size)));
    let table = |cutoff| weighted_sum::table(&trace, cutoff, &mut Vec::new());
    assert_eq!(table(None).columns, [[0.0, 1.0, 0.25], [1.0, 0.0, 0.5]]);
    // The sums are 0.2, 0.267 and 0.167, and their mean is 0.211.
    assert_eq!(table(None).labels, [false, true, false]);
    assert_eq!(table(Some(0.2)).labels, [true, true, false]);
}
