//! Tests of each learner against worked examples, and of the properties that all learners share.

use rand::RngExt;

use crate::base::random::seeded_rng;
use crate::learn::learners::logistic;
use crate::learn::learners::tree::{SplitTest, Tree};
use crate::learn::registry::AnyModel;
use crate::learn::table::{Attribute, FeatureTable};
use crate::learn::trained::TrainedModel;
use crate::learn::{ClassWeight, Learner, Settings};

const NAN: f64 = f64::NAN;

fn train(learner: Learner, table: &FeatureTable) -> TrainedModel {
    TrainedModel::train(learner, table, &Settings::default(), 1)
}

fn probabilities(trained: &TrainedModel, table: &FeatureTable) -> Vec<f64> {
    trained.probabilities(table, &Vec::from_iter(0..table.len() as u32))
}

/// The probability that a model of one column gives to each of `values`.
fn predict_at<const N: usize>(trained: &TrainedModel, values: [f64; N]) -> Vec<f64> {
    probabilities(
        trained,
        &FeatureTable::of_rows(values.map(|value| ([value], false))),
    )
}

/// A table of one column. Each group is a value, a label and the number of such rows.
fn table_of_groups(groups: &[(f64, bool, usize)]) -> FeatureTable {
    FeatureTable::of_rows(
        groups
            .iter()
            .flat_map(|&(value, label, count)| vec![([value], label); count]),
    )
}

fn tree(trained: &TrainedModel) -> &Tree {
    match &trained.fit.model {
        AnyModel::Tree(tree) => tree,
        other => panic!("the model is not a tree: {other:?}"),
    }
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let close = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(
        close && found.len() == expected.len(),
        "found {found:?}, expected {expected:?}"
    );
}

#[test]
fn naive_bayes_gives_the_posterior_with_the_laplace_correction() {
    let mut table = table_of_groups(&[
        (0.0, true, 3),
        (1.0, true, 1),
        (0.0, false, 1),
        (1.0, false, 5),
    ]);
    table.schema.attributes[0] = Attribute::nominal("x0", ["a", "b", "c"]);
    let posterior = |yes: f64, no: f64| 5.0 * yes / (5.0 * yes + 7.0 * no);
    assert_close(
        &predict_at(&train(Learner::Bayes, &table), [0.0, 2.0, NAN]),
        &[
            posterior(4.0 / 7.0, 2.0 / 9.0),
            posterior(1.0 / 7.0, 1.0 / 9.0),
            5.0 / 12.0,
        ],
    );
}

#[test]
fn mdl_cuts_where_the_class_changes_and_not_in_noise() {
    let row = |x: u32| ([f64::from(x), f64::from(x % 2)], (40..80).contains(&x));
    let text = train(Learner::Bayes, &FeatureTable::of_rows((0..120).map(row))).describe();
    let bins: Vec<String> = text
        .lines()
        .skip(2)
        .map(|line| line[..line.len() - 7].split_whitespace().collect())
        .collect();
    assert_eq!(bins, ["x0<=39.5", "x0<=79.5", "x0>79.5", "x1any"]);
}

#[test]
fn j48_sends_a_missing_value_down_every_branch_in_fractions() {
    let trained = train(
        Learner::J48,
        &table_of_groups(&[(1.0, false, 10), (5.0, true, 30), (NAN, true, 4)]),
    );
    // A quarter of each row with a missing value goes left. The threshold is a value in the table.
    assert_eq!(
        trained.describe(),
        "x0 <= 1: class = 0 (p 0.091, weight 11)\nx0 > 1: class = 1 (p 1.000, weight 33)\n"
    );
    assert_close(
        &predict_at(&trained, [1.0, 2.0, NAN]),
        &[1.0 / 11.0, 1.0, 0.25 / 11.0 + 0.75],
    );
}

#[test]
fn j48_prunes_more_at_a_lower_confidence() {
    let mut table = FeatureTable::noisy(3000, 1);
    // C4.5 penalises only numeric splits, so nominal noise makes the unpruned tree large.
    for (column, attribute) in table.columns.iter_mut().zip(&mut table.schema.attributes) {
        column
            .iter_mut()
            .for_each(|value| *value = (*value * 4.0).floor());
        *attribute = Attribute::nominal(&attribute.name, ["a", "b", "c", "d"]);
    }
    let leaves = |prune, confidence| {
        let mut settings = Settings::default();
        (settings.j48.prune, settings.j48.confidence) = (prune, confidence);
        TrainedModel::train(Learner::J48, &table, &settings, 1)
            .model()
            .leaves()
    };
    assert!(leaves(false, 0.25) > leaves(true, 0.25));
    assert!(leaves(true, 0.25) > leaves(true, 0.001));
}

#[test]
fn the_first_split_of_cart_has_the_lowest_gini_impurity() {
    for seed in 0..5 {
        let table = FeatureTable::noisy(200, seed);
        let impurity = |column: usize, threshold: f64| {
            let mut counts = [[0.0; 2]; 2];
            for (value, label) in table.columns[column].iter().zip(&table.labels) {
                counts[usize::from(*value > threshold)][usize::from(*label)] += 1.0;
            }
            counts
                .iter()
                .map(|[a, b]: &[f64; 2]| a * b / (a + b).max(1.0))
                .sum::<f64>()
        };
        let cuts = (0..6).flat_map(|column| {
            table.columns[column]
                .iter()
                .map(move |threshold| (column, *threshold))
        });
        let min_impurity = cuts
            .map(|(column, threshold)| impurity(column, threshold))
            .fold(f64::MAX, f64::min);
        let trained = train(Learner::Cart, &table);
        let split = tree(&trained).nodes[0].split.as_ref().unwrap();
        let SplitTest::AtMost(threshold) = split.test else {
            panic!("not numeric")
        };
        assert_close(
            &[impurity(split.column as usize, threshold)],
            &[min_impurity],
        );
    }
}

#[test]
fn cart_groups_nominal_values_and_prunes_pure_noise_away() {
    let mut table = table_of_groups(&[
        (0.0, true, 20),
        (1.0, false, 20),
        (2.0, true, 20),
        (3.0, false, 20),
    ]);
    table.schema.attributes[0] = Attribute::nominal("x0", ["a", "b", "c", "d"]);
    let rules = train(Learner::Cart, &table).describe();
    assert!(rules.starts_with("x0 in {b, d}: class = 0"), "{rules}");
    let mut random = seeded_rng(1, "noise");
    let noise =
        FeatureTable::of_rows((0..1000).map(|_| ([random.random()], random.random_bool(0.3))));
    assert_eq!(train(Learner::Cart, &noise).model().leaves(), Some(1));
}

#[test]
fn mars_recovers_a_hinge_exactly() {
    // There are ten rows at each x, of which max(0, x - 4) are positive.
    let rows = (0..=14).flat_map(|x| (0..10).map(move |row| ([f64::from(x)], row < x - 4)));
    let trained = train(Learner::Mars, &FeatureTable::of_rows(rows));
    assert_eq!(trained.model().terms(), Some(2));
    assert!(
        trained.describe().contains("+1.000000e-1 * max(0, x0 - 4)"),
        "{}",
        trained.describe()
    );
    assert_close(
        &predict_at(&trained, [0.0, 4.0, 6.5, 99.0]),
        &[0.0, 0.0, 0.25, 1.0],
    );
}

#[test]
fn mars_skips_a_knot_whose_hinge_is_nearly_linear() {
    // Because x has a long tail, max(0, x - 1) is almost the same function as x.
    let table = table_of_groups(&[
        (0.0, false, 100),
        (1.0, true, 100),
        (500.0, true, 30),
        (1000.0, true, 30),
    ]);
    let has_knot = |tolerance| {
        let mut settings = Settings::default();
        settings.mars.tolerance = tolerance;
        TrainedModel::train(Learner::Mars, &table, &settings, 1)
            .describe()
            .contains("max(0, 1 - x0)")
    };
    assert!(has_knot(0.0) && !has_knot(0.01));
}

#[test]
fn mars_needs_a_second_degree_for_a_product() {
    let mut random = seeded_rng(1, "product");
    let table = FeatureTable::of_rows((0..1500).map(|_| {
        let row: [f64; 2] = [random.random(), random.random()];
        (row, (row[0] > 0.4) == (row[1] > 0.4))
    }));
    let accuracy = |degree| {
        let mut settings = Settings::default();
        settings.mars.degree = degree;
        TrainedModel::train(Learner::Mars, &table, &settings, 1).accuracy(&table)
    };
    assert!(
        accuracy(1) < 0.8 && accuracy(2) > 0.9,
        "{} {}",
        accuracy(1),
        accuracy(2)
    );
}

#[test]
fn a_boosted_tree_takes_a_newton_step_in_each_leaf() {
    let table = table_of_groups(&[
        (0.0, true, 10),
        (0.0, false, 30),
        (1.0, true, 30),
        (1.0, false, 10),
    ]);
    let mut settings = Settings::default();
    settings.treenet.trees = 1;
    settings.treenet.subsample = crate::Share::from_percent(100);
    // The prior is 0.5, so in each leaf the residuals sum to ±10 and p(1 - p) sums to 10. The
    // Newton step is therefore ±1, and the shrinkage is a tenth.
    let trained = TrainedModel::train(Learner::Boosting, &table, &settings, 1);
    assert_close(
        &predict_at(&trained, [0.0, 1.0]),
        &[logistic(-0.1), logistic(0.1)],
    );
}

#[test]
fn the_out_of_bag_error_is_that_of_new_rows_and_not_of_the_training_rows() {
    let table = FeatureTable::noisy(2000, 1);
    let trained = train(Learner::Forest, &table);
    let on_new_rows = 1.0 - trained.accuracy(&FeatureTable::noisy(4000, 2));
    assert!((trained.out_of_bag_error().unwrap() - on_new_rows).abs() < 0.02);
    assert!(trained.accuracy(&table) > 0.99 && on_new_rows > 0.1);
}

#[test]
fn every_learner_finds_the_rule_and_its_columns_despite_missing_values() {
    let (mut table, test) = (FeatureTable::noisy(1500, 3), FeatureTable::noisy(1500, 4));
    for (column, values) in table.columns.iter_mut().enumerate() {
        values
            .iter_mut()
            .skip(column)
            .step_by(11)
            .for_each(|value| *value = NAN);
    }
    for &learner in Learner::ALL {
        let trained = train(learner, &table);
        assert!(trained.accuracy(&test) > 0.8, "{learner}");
        let shares: Vec<f64> = trained
            .importance()
            .iter()
            .map(|entry| entry.share)
            .collect();
        assert_close(&[shares.iter().sum()], &[1.0]);
        assert!(
            [0, 2, 3, 5]
                .iter()
                .all(|noise| shares[*noise] < shares[1].min(shares[4])),
            "{learner}"
        );
        // A row gets the same probability in a batch as it gets alone.
        let alone = (0..200).map(|row| trained.probabilities(&table, &[row])[0]);
        assert_close(
            &Vec::from_iter(alone),
            &probabilities(&trained, &table)[..200],
        );
    }
}

#[test]
fn balanced_class_weights_let_every_learner_predict_a_rare_class() {
    let table = table_of_groups(&[
        (0.0, false, 600),
        (0.0, true, 6),
        (1.0, false, 150),
        (1.0, true, 60),
        (2.0, false, 150),
        (2.0, true, 60),
    ]);
    let balanced = Settings {
        class_weight: ClassWeight::Balanced,
        ..Settings::default()
    };
    for &learner in Learner::ALL {
        assert!(
            predict_at(&train(learner, &table), [2.0])[0] < 0.5,
            "{learner}"
        );
        let found = predict_at(
            &TrainedModel::train(learner, &table, &balanced, 1),
            [0.0, 2.0],
        );
        assert!(found[0] < 0.5 && found[1] > 0.5, "{learner}: {found:?}");
    }
}

#[test]
fn every_learner_predicts_the_majority_class_if_there_is_nothing_to_learn() {
    for label in [false, true] {
        let tables = [
            table_of_groups(&[(1.0, label, 1)]),
            table_of_groups(&[(1.0, label, 20), (2.0, label, 20)]),
            table_of_groups(&[(7.0, label, 30), (7.0, !label, 5)]),
            table_of_groups(&[(NAN, label, 30), (NAN, !label, 5)]),
            table_of_groups(&[
                (f64::MAX, label, 30),
                (f64::MIN, label, 30),
                (f64::MIN, !label, 5),
            ]),
        ];
        for (&learner, table) in Learner::ALL
            .iter()
            .flat_map(|learner| tables.iter().map(move |table| (learner, table)))
        {
            let trained = train(learner, table);
            let found = predict_at(&trained, [-3.0, 7.0, NAN]);
            assert!(
                found
                    .iter()
                    .all(|p| (0.0..=1.0).contains(p) && (*p > 0.5) == label),
                "{learner}: {found:?} {table:?}"
            );
            assert_eq!(
                trained,
                serde_json::from_str(&serde_json::to_string(&trained).unwrap()).unwrap()
            );
            assert!(trained.is_consistent());
        }
    }
}

#[test]
fn a_model_is_the_same_on_any_number_of_threads() {
    let table = FeatureTable::noisy(500, 5);
    let train_all_on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| Vec::from_iter(Learner::ALL.iter().map(|learner| train(*learner, &table))))
    };
    assert!(train_all_on(1) == train_all_on(3));
}
