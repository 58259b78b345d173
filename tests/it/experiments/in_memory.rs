//! Scenarios on traces that the caller holds in memory.

use std::sync::Arc;

use coopcache::cache::Registry;
use coopcache::experiment::{Runner, Scenario, run};
use coopcache::trace::{self, Trace, TraceBuilder, TraceRow};
use coopcache::{Bytes, Time, report};

use crate::support::Sandbox;

/// One request of 100 bytes for each letter of `objects`.
fn trace_of(objects: &str) -> Arc<Trace> {
    let mut builder = TraceBuilder::with_keys();
    for (object, time) in objects.chars().map(String::from).zip(0..) {
        let row = TraceRow::new(Time(time), &object, Bytes(100));
        builder.push(row).unwrap();
    }
    Arc::new(builder.build().unwrap())
}

#[test]
fn traces_in_memory_give_the_hits_that_can_be_counted_by_eye() {
    let mut scenario = Scenario::parse("policy = 'lru'\ncapacity = '200B'\nwarmup = 0").unwrap();
    let traces = [("loop", trace_of("abcabc")), ("pair", trace_of("abacab"))];
    scenario.set_traces(traces).unwrap();
    let results = run(&scenario, &Registry::default()).unwrap();
    let runs = results.runs.iter();
    let hits: Vec<_> = runs
        .map(|run| (run.setup.trace.as_str(), run.measures.hits))
        .collect();
    assert_eq!(hits, [("loop", 0), ("pair", 2)]);
    let summary = &results.traces[1];
    assert_eq!((summary.reading.kept, summary.objects), (6, 3));
    assert!(report::table(&results).contains("pair"));
}

#[test]
fn a_trace_in_memory_gives_the_results_of_its_file_and_is_reused() {
    let sandbox = Sandbox::new();
    sandbox.ok("trace generate --requests 3000 --duration 1d --out t.csv");
    let scenario = "trace = 't.csv'\npolicy = ['lru', 'j48-gds']\npeers = 4\ncapacity = '2%'\n\
                    cooperation = ['none', 'directory']\nseed = [1, 2]";
    sandbox.write("s.toml", scenario);
    let mut scenario = Scenario::read(sandbox.path("s.toml")).unwrap();
    let registry = Registry::default();
    let from_file = run(&scenario, &registry).unwrap();
    assert_eq!(from_file.runs.len(), 8);

    let loaded = trace::load(&trace::Settings::of([sandbox.path("t.csv")])).unwrap();
    let trace = Arc::new(loaded.trace);
    std::fs::remove_file(sandbox.path("t.csv")).unwrap();
    scenario.set_traces([("t.csv", trace.clone())]).unwrap();
    for _ in 0..2 {
        let from_memory = run(&scenario, &registry).unwrap();
        assert!(from_memory.runs == from_file.runs);
        assert!(from_memory.classifiers == from_file.classifiers);
    }
    drop(scenario);
    assert_eq!(
        Arc::strong_count(&trace),
        1,
        "a sweep still holds the trace"
    );
}

#[test]
fn settings_for_reading_a_log_are_never_ignored_in_silence() {
    let text =
        "capacity = '1MiB'\n[trace]\npath = 'a.log'\nmedia_only = true\ncolumns.size = 'len'";
    let mut scenario = Scenario::parse(text).unwrap();
    scenario.set_traces([("mine", trace_of("abab"))]).unwrap();
    let mut notices = Vec::new();
    Runner::new(&Registry::default())
        .on_notice(|notice| notices.push(notice.to_owned()))
        .run(&scenario)
        .unwrap();
    assert_eq!(notices.len(), 1, "{notices:?}");
    assert!(notices[0].ends_with("have no effect: trace.media_only, trace.columns.size"));
    for (key, value) in [("trace.sample", "1%"), ("generate.requests", "9")] {
        let message = scenario.set(key, value).unwrap_err().to_string();
        assert!(message.contains("in memory"), "{message}");
    }
}

#[test]
fn unusable_traces_are_refused_and_leave_the_scenario_unchanged() {
    let mut scenario = Scenario::parse("policy = 'lru'\ncapacity = '1MiB'").unwrap();
    let trace = || trace_of("abab");
    scenario.set_traces([("kept", trace())]).unwrap();
    for (traces, cause) in [
        (vec![], "list of traces is empty"),
        (vec![("", trace())], "name of a trace is empty"),
        (vec![("a", trace()), ("a", trace())], "two traces are named"),
        (vec![("a", Arc::default())], "has no requests"),
    ] {
        let message = scenario.set_traces(traces).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let results = run(&scenario, &Registry::default()).unwrap();
    assert_eq!(results.runs[0].setup.trace, "kept");
}
