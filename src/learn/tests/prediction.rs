//! Tests of the scores that a simulation receives.

use super::workload::requests;
use crate::base::ids::PeerId;
use crate::learn::features::Feature;
use crate::learn::search::SearchMethod;
use crate::learn::{Learner, Settings, check_classifier, classifier_names, predict};
use crate::trace::Trace;

#[test]
fn changing_later_requests_changes_no_earlier_score() {
    let (warmup, rows) = (1500, requests(7000, 1));
    let mut settings = Settings {
        features: Feature::ALL.to_vec(),
        max_rows: 600,
        ..Settings::default()
    };
    (settings.rf.trees, settings.treenet.trees) = (20, 30);
    let peers: Vec<PeerId> = (0..7000).map(|position| PeerId(position % 2)).collect();
    let without_search = Learner::ALL
        .iter()
        .map(|learner| (*learner, SearchMethod::None));
    for (learner, search) in without_search.chain([
        (Learner::Bayes, SearchMethod::Swarm),
        (Learner::J48, SearchMethod::Forward),
    ]) {
        settings.select.search = search;
        for peers in [None, Some(&peers[..])] {
            let scores = |rows: &[_]| {
                let trace = Trace::of_rows(rows.iter().copied());
                predict(&trace, &settings, learner.name(), peers, warmup, 1)
                    .unwrap()
                    .scores
            };
            let before = scores(&rows);
            for first_changed in [warmup + 40, 6000] {
                let mut changed = rows.clone();
                for (row, other) in changed[first_changed..].iter_mut().zip(requests(7000, 2)) {
                    *row = (row.0 + other.0, other.1, other.2, other.3);
                }
                let after = scores(&changed);
                assert_eq!(before[..first_changed], after[..first_changed], "{learner}");
                assert_ne!(before[first_changed..], after[first_changed..], "{learner}");
            }
        }
    }
}

#[test]
fn every_learner_beats_the_baseline_and_leaves_the_warm_up_in_class_0() {
    let trace = Trace::of_rows(requests(6000, 3));
    for learner in Learner::ALL {
        let prediction =
            predict(&trace, &Settings::default(), learner.name(), None, 2000, 1).unwrap();
        assert!(prediction.scores[..2000].iter().all(|score| !score.class()));
        let quality = &prediction.report.quality;
        assert!(quality.accuracy > Some(0.9), "{learner}: {quality:?}");
        assert!(quality.majority_baseline < Some(0.6));
        let json = serde_json::to_string(&prediction.report).unwrap();
        assert_eq!(prediction.report, serde_json::from_str(&json).unwrap());
    }
}

#[test]
fn the_oracle_needs_no_warm_up_and_unlabelled_requests_are_not_measured() {
    let rows = [(0, 1), (10, 2), (1800, 1), (4000, 2), (4001, 2), (4002, 3)];
    let trace = Trace::of_rows(rows.map(|(time, object)| (f64::from(time), 0, object, 1)));
    assert_eq!(
        check_classifier(&trace, &Settings::default(), "oracle", 0),
        Ok(Vec::new())
    );
    let prediction = predict(&trace, &Settings::default(), "oracle", None, 0, 1).unwrap();
    let classes: Vec<bool> = prediction
        .scores
        .iter()
        .map(|score| score.class())
        .collect();
    assert_eq!(classes, [true, false, false, true, false, false]);
    assert_eq!(
        (
            prediction.report.quality.test_rows,
            prediction.report.unlabelled_rows
        ),
        (3, 3)
    );
    assert_eq!(prediction.report.quality.accuracy, Some(1.0));
}

#[test]
fn a_short_warm_up_and_an_unavailable_feature_are_reported_before_any_run() {
    let trace = Trace::of_rows(requests(1000, 4));
    let checked = |warmup| check_classifier(&trace, &Settings::default(), "c4.5", warmup);
    for warmup in [0, 150] {
        let message = checked(warmup).unwrap_err().to_string();
        assert!(message.contains("too short to train on") && message.contains("learn.window"));
    }
    assert!(checked(500).unwrap()[0].contains("`retrieval_time` is left out"));
    assert!(classifier_names().contains(&("c4.5", "j48")));
}

#[test]
fn a_warm_up_too_short_for_the_folds_of_a_search_is_refused_before_any_run() {
    let trace = Trace::of_rows(requests(1000, 4));
    let mut settings = Settings::default();
    settings.select.search = SearchMethod::Forward;
    let message = check_classifier(&trace, &settings, "nb", 300)
        .unwrap_err()
        .to_string();
    assert!(
        message.starts_with("learn.select.folds") && message.contains("leaves none to train on")
    );
    assert!(check_classifier(&trace, &settings, "nb", 700).is_ok());
    let report = predict(&trace, &settings, "nb", None, 700, 1)
        .unwrap()
        .report;
    assert_eq!(report.selection.unwrap().features, report.features);
}

#[test]
fn a_warm_up_without_a_revisit_gets_a_notice() {
    let trace =
        Trace::of_rows((0..200).map(|position| (f64::from(position) * 100.0, 0, position, 1)));
    let notices = predict(&trace, &Settings::default(), "j48", None, 100, 1)
        .unwrap()
        .report
        .notices;
    assert!(notices[0].contains("every training row has revisit = 0"));
    assert!(notices[1].contains("predicts no revisit at all"));
}
