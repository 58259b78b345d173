//! Tests of `coopcache ring`. The comparisons with the Chord paper are in `paper.rs`.

mod paper;

use crate::support::Sandbox;

#[test]
fn a_short_successor_list_loses_lookups_in_a_mass_failure_and_reports_the_reason() {
    let flags = "--peers 200 --successors 1 --fail 50% --lookups 500";
    let results = Sandbox::new().json(&format!("ring {flags}"));
    assert!(results["failures"]["no_route"].as_u64().unwrap() > 100);
    let text = Sandbox::new().ok(&format!("ring {flags}"));
    let failed = format!("{} of 500 lookups failed (", results["failed_lookups"]);
    assert!(text.contains(&failed), "{text}");
}

#[test]
fn the_same_seed_gives_the_same_bytes_and_another_seed_gives_other_figures() {
    let run = |seed: u32| {
        let flags = format!("--peers 50 --churn 0.05 --lookups 300 --format csv --seed {seed}");
        Sandbox::new().ok(&format!("ring {flags}"))
    };
    let hops = |csv: &str| {
        let (header, row) = csv.split_once('\n').unwrap();
        let mut cells = header.split(',').zip(row.split(','));
        cells
            .find(|cell| cell.0 == "mean_hops")
            .unwrap()
            .1
            .to_owned()
    };
    assert_eq!(run(1), run(1));
    assert_ne!(hops(&run(1)), hops(&run(2)));
}

#[test]
fn a_ring_of_one_takes_no_hops() {
    let results = Sandbox::new().json("ring --peers 1 --lookups 5");
    assert_eq!(results["mean_hops"], 0.0);
    assert_eq!(results["failed_lookups"], 0);
}

#[test]
fn impossible_settings_are_refused_with_the_flag_and_a_remedy() {
    for (flags, words) in [
        ("--peers 0", ["--peers", "use 1 to 1,000,000"]),
        ("--lookups 0", ["--lookups", "0 lookups"]),
        ("--successors 0", ["--successors", "use 1 to 128"]),
        (
            "--virtual-nodes 9000",
            ["--virtual-nodes", "9,000,000 nodes"],
        ),
        ("--fail 1", ["--fail", "no peer would be left"]),
        ("--fail 50", ["--fail", "not a share"]),
        ("--churn -1", ["--churn", "not a rate"]),
        ("--churn inf", ["--churn", "lower rate"]),
        ("--stabilize 0", ["--stabilize", "such as 30s"]),
    ] {
        Sandbox::new().refuses(&format!("ring {flags}"), &words);
    }
}
