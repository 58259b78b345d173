//! Worked examples of the analysis of results.

use super::records::RunResult;
use super::results::Results;

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() < 1e-5, "{value} is not {expected}");
}

#[test]
fn only_seeds_are_averaged_and_a_repeated_seed_counts_once() {
    let lru = |hits| RunResult::sample("lru", "none", hits);
    let runs = [
        lru(100),
        lru(100),
        lru(400).with_seed(2),
        lru(500).with_mebibytes(2),
        lru(600).with_setting("mapping", "hash"),
    ];
    let points = Results::sample(runs, &[]).points;
    let means: Vec<_> = points
        .iter()
        .map(|point| (point.seeds, point.hit_ratio.mean))
        .collect();
    assert_eq!(means, [(2, 0.25), (1, 0.5), (1, 0.6)]);
}

#[test]
fn a_relative_capacity_is_one_point_although_its_bytes_differ_between_seeds() {
    let runs = [1, 3].map(|seed| {
        let mut run = RunResult::sample("lru", "none", 100)
            .with_seed(seed)
            .with_mebibytes(seed);
        run.setup.capacity = "1%".into();
        run
    });
    let points = Results::sample(runs, &[]).points;
    assert_eq!((points.len(), points[0].setup.capacity_bytes), (1, 2 << 20));
}

#[test]
fn ratios_relative_to_the_infinite_cache_divide_by_its_ratios() {
    let run = RunResult::sample("lru", "none", 200);
    assert_eq!(
        (run.ceiling_hit_ratio, run.relative_hit_ratio),
        (0.8, Some(0.25))
    );
    assert_eq!(
        (run.ceiling_byte_hit_ratio, run.relative_byte_hit_ratio),
        (0.5, Some(0.2))
    );
}

#[test]
fn a_gain_is_split_between_cooperation_and_the_classifier() {
    let mut runs = Results::sample_gain_runs(1, [200, 230, 380, 370]).to_vec();
    runs.push(RunResult::sample("lru", "central", 410));
    runs.push(RunResult::sample("nb-lru", "directory", 370));
    runs.push(RunResult::sample("nb-lru", "central", 450));
    let gains = Results::sample(runs, &[]).gains;
    assert_eq!(gains.len(), 1);
    let steps = &gains[0].hit_ratio;
    assert_near(steps.classifier_gain.mean, 0.03);
    assert_near(steps.cooperation_gain.mean, 0.18);
    assert_near(steps.classifier_gain_in_ring.mean, -0.01);
    assert_near(steps.total_gain.mean, 0.17);
    assert_near(steps.central_gain.unwrap().mean, 0.21);
    assert_near(gains[0].byte_hit_ratio.total_gain.mean, 0.085);
}

#[test]
fn gains_are_paired_by_seed_and_need_all_four_setups() {
    let mut runs = Results::sample_gain_runs(1, [100, 100, 200, 210]).to_vec();
    runs.extend(Results::sample_gain_runs(2, [500, 500, 600, 612]));
    runs.extend(
        Results::sample_gain_runs(3, [0, 0, 0, 800])
            .into_iter()
            .skip(1),
    );
    let gain = &Results::sample(runs, &[]).gains[0];
    assert_eq!(gain.seeds, 2);
    let added = gain.hit_ratio.classifier_gain_in_ring;
    assert_near(added.mean, 0.011);
    assert_near(added.ci95.unwrap(), 12.706_205 * 0.001);
    assert_eq!(gain.hit_ratio.central, None);
}

#[test]
fn a_gain_never_uses_a_baseline_with_another_capacity_or_setting() {
    let changes: [fn(RunResult) -> RunResult; 2] = [
        |run| run.with_mebibytes(2),
        |run| run.with_setting("mapping", "hash"),
    ];
    for change in changes {
        let [base, rest @ ..] = Results::sample_gain_runs(1, [200, 230, 380, 370]);
        let runs = rest.into_iter().chain([change(base)]);
        assert_eq!(Results::sample(runs, &[]).gains, []);
    }
}

#[test]
fn the_smallest_capacity_is_found_on_a_curve_that_dips() {
    let curve = [(8, 390), (1, 200), (4, 450), (2, 400)];
    let runs =
        curve.map(|(size, hits)| RunResult::sample("lru", "none", hits).with_mebibytes(size));
    let targets = Results::sample(runs, &[0.4, 0.401, 0.5]).targets;
    let answers: Vec<_> = targets
        .iter()
        .map(|target| (target.reached, &*target.setup.capacity))
        .collect();
    assert_eq!(answers, [(true, "2MiB"), (true, "4MiB"), (false, "4MiB")]);
}

#[test]
fn a_mean_that_equals_the_target_reaches_it() {
    // In floating point, the mean of 0.1 and 0.7 is just below 0.4.
    let runs = [100, 700].map(|hits| RunResult::sample("lru", "none", hits).with_seed(hits));
    assert!(Results::sample(runs, &[0.4]).targets[0].reached);
}
