//! Sweeps through `experiment::run`.

use coopcache::cache::{Access, Builder, Policy, Registry, Slot};
use coopcache::experiment::{Results, Scenario, run};
use coopcache::report;

use super::SMALL;
use crate::support::Sandbox;

/// A policy that panics when it has to evict.
struct Broken;

impl Policy for Broken {
    fn insert(&mut self, _: Slot, _: &Access) {}

    fn hit(&mut self, _: Slot, _: &Access) {}

    fn evict(&mut self, _: &Access) -> Slot {
        panic!("this policy cannot evict")
    }

    fn remove(&mut self, _: Slot) {}
}

#[test]
fn a_failed_run_is_reported_and_the_others_are_kept() {
    let mut registry = Registry::default();
    registry
        .register("broken", "", |_| Ok(Builder::new(|_| Broken)))
        .unwrap();
    let mut scenario = Scenario::parse(SMALL).unwrap();
    scenario.set("policy", "lru,broken").unwrap();
    scenario.set("capacity", "64KiB").unwrap();
    let results = run(&scenario, &registry).unwrap();
    assert_eq!(
        results.runs.iter().map(|run| run.run).collect::<Vec<_>>(),
        [1, 3]
    );
    assert_eq!(
        results.failed.iter().map(|run| run.run).collect::<Vec<_>>(),
        [2, 4]
    );
    let failed = &results.failed[1];
    assert!(
        failed
            .label
            .starts_with("broken, directory, 4 peers, 64KiB")
    );
    assert!(failed.error.contains("this policy cannot evict") && results.partial);
}

#[test]
fn the_library_gives_what_the_command_prints() {
    let results = run(&Scenario::parse(SMALL).unwrap(), &Registry::default()).unwrap();
    let printed = Sandbox::new()
        .write("s.toml", SMALL)
        .ok("run s.toml --format json");
    assert!(report::json(&results) == printed);
    assert!(Results::from_json(&printed).unwrap() == results);
}

// A scenario can be shared between threads and across `catch_unwind`, whatever traces it holds.
const _: fn() = || {
    fn is_shareable<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_shareable::<Scenario>();
};
