//! Compares `coopcache ring` with the figures of Stoica et al. (2003), section V.
//!
//! One run depends much on which nodes happen to fail, so each figure of Tables II and III is
//! compared with a mean over several seeds. Every tolerance is smaller than the effect that it
//! checks. Where long runs show that we differ from the paper, the test pins that difference and
//! does not widen the tolerance. docs/model.md gives the measured differences and their causes.

use serde_json::Value;

use crate::support::Sandbox;

/// A figure of the paper, and the range in which our mean must lie.
#[derive(Clone, Copy)]
struct Figure {
    paper: f64,
    /// Our mean minus the paper's figure, where the two are known to differ.
    known_difference: f64,
    tolerance: f64,
}

const fn paper(paper: f64, tolerance: f64) -> Figure {
    Figure {
        paper,
        known_difference: 0.0,
        tolerance,
    }
}

impl Figure {
    const fn differs_by(self, known_difference: f64) -> Self {
        Self {
            known_difference,
            ..self
        }
    }

    #[track_caller]
    fn assert_matches(self, ours: f64, what: &str) {
        let expected = self.paper + self.known_difference;
        assert!(
            (ours - expected).abs() <= self.tolerance,
            "{what}: {ours:.3} is not within {} of {expected:.3} (the paper has {})",
            self.tolerance,
            self.paper
        );
    }
}

/// The results of the paper's ring of 1,000 nodes with 20 successors, for seeds 1 to `seeds`.
fn run_seeds(flags: &str, lookups: u64, seeds: u32) -> Vec<Value> {
    let sandbox = Sandbox::new();
    let run = |seed| {
        let results = sandbox.json(&format!(
            "ring --peers 1000 --successors 20 --keys 1 {flags} --lookups {lookups} --seed {seed}"
        ));
        assert_eq!(results["lookups"], lookups);
        results
    };
    (1..=seeds).map(run).collect()
}

fn mean(runs: &[Value], key: &str) -> f64 {
    let values = runs.iter().map(|run| run[key].as_f64().unwrap());
    values.sum::<f64>() / runs.len() as f64
}

#[test]
fn hops_and_timeouts_after_a_mass_failure_match_table_ii() {
    // From one row to the next, hops grow by 0.19 to 0.40 and timeouts by 0.57 to 1.87.
    for (share, hops, timeouts) in [
        (0.0, paper(3.84, 0.05), paper(0.0, 0.0)),
        (0.1, paper(4.03, 0.07), paper(0.60, 0.03).differs_by(-0.16)),
        (0.2, paper(4.22, 0.07), paper(1.17, 0.06).differs_by(-0.12)),
        (0.3, paper(4.44, 0.07), paper(2.02, 0.10).differs_by(-0.10)),
        (0.4, paper(4.69, 0.07).differs_by(0.08), paper(3.23, 0.15)),
        (
            0.5,
            paper(5.09, 0.07).differs_by(0.12),
            paper(5.10, 0.25).differs_by(0.14),
        ),
    ] {
        let flags = format!("--fail {share}");
        let runs = run_seeds(&flags, 1000, 30);
        let (mean_hops, mean_timeouts) = (mean(&runs, "mean_hops"), mean(&runs, "mean_timeouts"));
        hops.assert_matches(mean_hops, &format!("hops at {flags}"));
        timeouts.assert_matches(mean_timeouts, &format!("timeouts at {flags}"));
        assert_eq!(mean(&runs, "failed_lookups"), 0.0, "{flags}");

        // This check is independent of the paper. Nodes fail at random, so the share of queries
        // that time out must equal the share of failed nodes.
        let timed_out = mean_timeouts / (mean_hops + mean_timeouts);
        assert!(
            (timed_out - share).abs() <= 0.05 * share,
            "{timed_out:.4} of the queries timed out at {flags}"
        );
    }
}

#[test]
fn hops_timeouts_and_failures_under_churn_match_table_iii() {
    const LOOKUPS: u64 = 3000;
    // From one row to the next, timeouts grow by 0.06 to 0.12. Over all the rows, hops grow by 0.16.
    let table = [
        (0.05, paper(3.90, 0.07), paper(0.05, 0.015)),
        (
            0.1,
            paper(3.83, 0.07).differs_by(0.06),
            paper(0.11, 0.02).differs_by(-0.01),
        ),
        (
            0.2,
            paper(3.81, 0.07).differs_by(0.12),
            paper(0.23, 0.03).differs_by(-0.04),
        ),
        (
            0.3,
            paper(3.91, 0.07).differs_by(0.08),
            paper(0.34, 0.04).differs_by(-0.05),
        ),
        (0.4, paper(4.06, 0.07), paper(0.46, 0.04).differs_by(-0.08)),
    ];
    let mut failed_per_10_000 = 0.0;
    for (rate, hops, timeouts) in table {
        let flags = format!("--churn {rate}");
        let runs = run_seeds(&flags, LOOKUPS, 3);
        hops.assert_matches(mean(&runs, "mean_hops"), &format!("hops at {flags}"));
        timeouts.assert_matches(
            mean(&runs, "mean_timeouts"),
            &format!("timeouts at {flags}"),
        );
        failed_per_10_000 += mean(&runs, "failed_lookups") * 10_000.0 / LOOKUPS as f64;
    }
    // Failures are too rare to compare row by row. The paper's five rows add up to 28.
    let failures = paper(28.0, 10.0).differs_by(-16.0);
    failures.assert_matches(failed_per_10_000, "failed lookups, summed over the rates");
}

#[test]
fn virtual_nodes_balance_the_load_as_in_the_paper() {
    // The figures are the 99th percentile of keys per peer, as a multiple of the mean.
    for (virtual_nodes, p99) in [(1, paper(4.8, 0.2).differs_by(-0.2)), (20, paper(1.6, 0.1))] {
        let results = Sandbox::new().json(&format!(
            "ring --peers 10000 --keys 1000000 --lookups 1 --virtual-nodes {virtual_nodes}"
        ));
        let ours = results["load"]["p99"].as_f64().unwrap();
        p99.assert_matches(ours, &format!("load with {virtual_nodes} virtual nodes"));
    }
}
