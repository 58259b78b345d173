//! Progress, notices, cancellation and threads, through `Runner`.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use coopcache::ErrorKind;
use coopcache::cache::{Access, Builder, Policy, Registry, Slot};
use coopcache::experiment::{CancelHandle, Runner, Scenario, run};

use super::SMALL;

/// Stops a test that would otherwise hang. No passing test waits this long.
const DEADLINE: Duration = Duration::from_secs(120);

/// Evicts the newest object.
struct Probe {
    slots: Vec<Slot>,
}

impl Policy for Probe {
    fn insert(&mut self, slot: Slot, _: &Access) {
        self.slots.push(slot);
    }

    fn hit(&mut self, _: Slot, _: &Access) {}

    fn evict(&mut self, _: &Access) -> Slot {
        self.slots.pop().unwrap()
    }

    fn remove(&mut self, slot: Slot) {
        self.slots.retain(|other| *other != slot);
    }
}

/// A scenario with `runs` runs on one peer, whose policy calls `on_start` when a run starts.
fn probe_sweep(runs: usize, on_start: impl Fn() + Send + Sync + 'static) -> (Registry, Scenario) {
    let on_start = Arc::new(on_start);
    let mut registry = Registry::default();
    let registered = registry.register("probe", "", move |_| {
        let on_start = on_start.clone();
        Ok(Builder::new(move |_| {
            on_start();
            Probe { slots: Vec::new() }
        }))
    });
    registered.unwrap();
    let scenario =
        format!("policy = 'probe'\ncapacity = '1MiB'\nseed = '1..{runs}'\ngenerate.requests = 500");
    (registry, Scenario::parse(&scenario).unwrap())
}

#[test]
fn progress_goes_from_nothing_to_everything_on_the_calling_thread() {
    let caller = std::thread::current().id();
    let mut reports = Vec::new();
    Runner::new(&Registry::default())
        .on_progress(|progress| {
            assert_eq!(std::thread::current().id(), caller);
            assert_eq!((progress.runs, progress.requests), (8, 8 * 3000));
            reports.push((progress.runs_done, progress.requests_done));
        })
        .run(&Scenario::parse(SMALL).unwrap())
        .unwrap();
    assert_eq!(reports.first(), Some(&(0, 0)));
    assert_eq!(reports.last(), Some(&(8, 8 * 3000)));
    assert!(reports.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1));
}

#[test]
fn the_number_of_threads_changes_no_result() {
    let mut scenario = Scenario::parse(SMALL).unwrap();
    scenario.set("policy", "random,rf-lru").unwrap();
    scenario.set("learn.max_rows", "300").unwrap();
    let registry = Registry::default();
    let expected = run(&scenario, &registry).unwrap();
    assert_eq!(expected.runs.len(), 8);
    for threads in [1, 3] {
        let results = Runner::new(&registry).threads(threads).run(&scenario);
        assert!(results.unwrap() == expected, "{threads} threads");
    }
    for threads in [0, usize::MAX] {
        let results = Runner::new(&registry).threads(threads).run(&scenario);
        let message = results.unwrap_err().to_string();
        assert!(message.contains("use 1 to 4,096"), "{message}");
    }
}

#[test]
fn as_many_runs_execute_at_once_as_there_are_threads() {
    for threads in [1, 3] {
        // Each run waits at its start until the progress callback opens the gate.
        let gate = Arc::new(Mutex::new(()));
        let mut closed = Some(gate.lock().unwrap());
        let started = Arc::new(AtomicUsize::new(0));
        let (registry, scenario) = probe_sweep(6, {
            let (gate, started) = (gate.clone(), started.clone());
            move || {
                started.fetch_add(1, SeqCst);
                drop(gate.lock());
            }
        });
        let (mut reports, mut reports_when_full) = (0, 0);
        Runner::new(&registry)
            .threads(threads)
            .on_progress(|_| {
                reports += 1;
                assert!(reports < 600, "fewer than {threads} runs have started");
                reports_when_full += usize::from(started.load(SeqCst) >= threads);
                // A run too many has had the time between two reports to start.
                if reports_when_full == 2 {
                    let started = started.load(SeqCst);
                    closed = None;
                    assert_eq!(started, threads);
                }
            })
            .run(&scenario)
            .unwrap();
        assert_eq!(started.load(SeqCst), 6);
    }
}

#[test]
fn another_thread_cancels_a_sweep_without_waiting_for_the_run_in_progress() {
    let (started_sender, started) = mpsc::channel();
    let (release, released) = mpsc::channel::<()>();
    let released = Mutex::new(released);
    let (registry, scenario) = probe_sweep(5, move || {
        started_sender.send(()).unwrap();
        let _ = released.lock().unwrap().recv_timeout(DEADLINE);
    });
    let handle = CancelHandle::new();
    let canceller = std::thread::spawn({
        let handle = handle.clone();
        move || {
            started.recv().unwrap();
            handle.cancel();
            started
        }
    });
    let outcome = Runner::new(&registry)
        .threads(1)
        .cancel_handle(&handle)
        .on_progress(|progress| assert_eq!(progress.runs_done, 0))
        .run(&scenario);
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Interrupted);

    // The first run is still waiting. Once it is released, no other run starts.
    let started = canceller.join().unwrap();
    release.send(()).unwrap();
    drop(registry);
    assert_eq!(
        started.recv_timeout(DEADLINE),
        Err(mpsc::RecvTimeoutError::Disconnected)
    );
}

#[test]
fn a_cancelled_handle_stops_a_sweep_before_its_trace_is_read() {
    let handle = CancelHandle::new();
    handle.cancel();
    let scenario = Scenario::parse("trace = 'no such file'").unwrap();
    let outcome = Runner::new(&Registry::default())
        .cancel_handle(&handle)
        .run(&scenario);
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Interrupted);
}

#[test]
fn each_notice_arrives_once_including_those_from_training() {
    // Every object is requested only once, so the classifier is trained on a single class.
    let scenario = "policy = 'nb-lru'\ncapacity = [8, '1MiB']\npeers = 2\nlearn.window = '1min'\n\
                    generate = { requests = 2000, clients = 0, one_timers = '100%', locality = 0 }";
    let mut notices = Vec::new();
    Runner::new(&Registry::default())
        .on_notice(|notice| notices.push(notice.to_owned()))
        .run(&Scenario::parse(scenario).unwrap())
        .unwrap();
    for words in ["8B is very small", "has no clients", "class"] {
        let matching = notices.iter().filter(|notice| notice.contains(words));
        assert_eq!(matching.count(), 1, "{words} in {notices:?}");
    }
}

#[test]
fn a_sweep_runs_inside_an_async_runtime() {
    let scenario = Scenario::parse("policy = 'lru'\ngenerate.requests = 500").unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    let results = runtime
        .unwrap()
        .block_on(async { run(&scenario, &Registry::default()) });
    assert_eq!(results.unwrap().runs.len(), 3);
}
