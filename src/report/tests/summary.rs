//! Tests of the tables and the findings.

use super::{assert_contains, files, results_of};
use crate::experiment::{FailedRun, Results, RunResult, RunSetup};
use crate::report::table;

#[test]
fn one_run_is_shown_with_its_ceiling() {
    let text = table(&results_of([RunResult::sample("lru", "none", 250)], &[]));
    assert_contains(&text, "infinite-cache ceiling: HR 80.00%, BHR 50.00%");
    assert_contains(&text, "lru 25.00 12.50");
}

#[test]
fn ceilings_that_differ_get_columns() {
    let run = |warmup| RunResult::sample("lru", "none", 250).with_setting("warmup", warmup);
    let mut cold = run("0%");
    cold.ceiling_hit_ratio = 0.7;
    let text = table(&results_of([cold, run("30%")], &[]));
    assert_contains(&text, "ceiling HR %");
    assert_contains(&text, "70.00 50.00 lru 30%");
}

#[test]
fn a_classifier_that_lowers_the_hit_ratio_is_reported_as_a_cost() {
    let mut runs = Results::sample_gain_runs(1, [200, 230, 380, 370]).to_vec();
    runs.push(RunResult::sample("lru", "central", 410));
    let text = table(&results_of(runs, &[]));
    assert_contains(
        &text,
        "ic-nb-lru 20.00 23.00 38.00 37.00 41.00 +18.00 -1.00",
    );
    assert_contains(
        &text,
        "cooperation adds 18.00, then the classifier costs 1.00",
    );
}

#[test]
fn an_offline_reference_is_marked_everywhere_and_never_wins() {
    let runs = [("belady", 700), ("lru", 300), ("gds", 400)].map(|(policy, hits)| {
        [1, 2].map(|size| RunResult::sample(policy, "none", hits + size).with_mebibytes(size))
    });
    let results = results_of(runs.into_iter().flatten(), &[0.402]);
    let text = table(&results);
    assert_contains(&text, "HR, over 2 cases: gds in 2.");
    assert_contains(&text, "for HR 40.20% 8MiB in total (4 × 2MiB): gds");
    let files = files(&results);
    let pages_and_charts = files
        .iter()
        .filter(|(path, _)| !path.ends_with(".csv") && !path.ends_with(".json"));
    for text in pages_and_charts.map(|(_, text)| text).chain([&text]) {
        assert!(text.contains("belady"));
        assert_eq!(
            text.matches("belady").count(),
            text.matches("belady (offline)").count()
        );
    }
    assert_contains(&files["results.csv"], "belady,belady,belady,true");
    assert_contains(
        &files["results.json"],
        r#""standalone_policy": "belady", "offline": true"#,
    );
}

#[test]
fn a_target_out_of_reach_says_whether_capacity_could_help() {
    let text = table(&results_of(
        [RunResult::sample("lru", "none", 250)],
        &[0.5, 0.9],
    ));
    assert_contains(
        &text,
        "HR 50.00% Not reached in this sweep, though an infinite cache gets 80.00%",
    );
    assert_contains(
        &text,
        "HR 90.00% No capacity can reach it, since an infinite cache gets 80.00%",
    );
}

#[test]
fn a_target_that_only_the_mean_reaches_gets_a_caveat() {
    let runs = [390, 420].map(|hits| RunResult::sample("lru", "none", hits).with_seed(hits));
    assert_contains(
        &table(&results_of(runs, &[0.4])),
        "whose interval reaches below the target",
    );
}

#[test]
fn missing_and_failed_runs_are_named() {
    let mut results = results_of([RunResult::sample("lru", "none", 250)], &[]);
    results.planned_runs = 6;
    results.shard = Some((2, 3));
    results.failed.push(FailedRun {
        run: 4,
        label: "gds, 2MiB".into(),
        error: "out of memory".into(),
    });
    for text in [table(&results), files(&results)["report.html"].clone()] {
        assert_contains(&text, "Partial results: 1 of 6 planned runs");
        assert_contains(&text, "Run 4 (gds, 2MiB) failed: out of memory");
        assert_contains(&text, "shard 2 of 3");
    }
    assert_contains(
        &files(&results)["charts/split-requests.svg"],
        "partial results",
    );
}

#[test]
fn a_sweep_without_a_finished_run_still_has_a_report() {
    let mut results = results_of([], &[0.5]);
    results.planned_runs = 2;
    assert_contains(&table(&results), "Partial results: 0 of 2 planned runs");
    assert_contains(&files(&results)["report.html"], "0 runs");
}

#[test]
fn a_lead_is_judged_seed_by_seed() {
    let summary = |leads: [u64; 2]| {
        let seeds = [100, 500].into_iter().zip(leads).map(|(hits, lead)| {
            [("lru", hits), ("gds", hits + lead)].map(|(policy, policy_hits)| {
                RunResult::sample(policy, "none", policy_hits).with_seed(hits)
            })
        });
        table(&results_of(seeds.flatten(), &[]))
    };
    assert_contains(&summary([20, 21]), "%, then lru at 30.00");
    assert_contains(
        &summary([1, 40]),
        "%, within the seeds' interval of lru at 30.00",
    );
}

#[test]
fn a_target_says_when_it_is_reached_at_the_smallest_capacity_or_only_by_a_reference() {
    let runs = [("none", 300), ("central", 500)]
        .map(|(scheme, hits)| RunResult::sample("lru", scheme, hits));
    let text = table(&results_of(runs, &[0.2, 0.4]));
    assert_contains(&text, "gets 30.00%. No smaller capacity was tried.");
    assert_contains(
        &text,
        "Only a reference reaches it. The closest is 4MiB in total",
    );
}

#[test]
fn bytes_lost_in_splitting_a_budget_do_not_make_more_peers_cheaper() {
    let runs = [(64, 960, 300), (4, 1000, 400)].map(|(peers, total, hits)| {
        let mut run = RunResult::sample("lru", "none", hits);
        run.setup = RunSetup {
            peers,
            capacity: "1kB".into(),
            capacity_is_total: true,
            capacity_bytes: total / u64::from(peers),
            total_capacity_bytes: total,
            ..run.setup
        };
        run
    });
    assert_contains(
        &table(&results_of(runs, &[0.2])),
        "HR 20.00% 1kB in total (4 × 250B)",
    );
}
