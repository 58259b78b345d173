//! Records the `tracing` events of a run, so that tests can check each step of each request.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::Once;

use tracing::field::Field;
use tracing::subscriber::Interest;
use tracing::{Event, Metadata, Subscriber, span};

use super::support::TestRun;
use crate::sim::Measures;

/// An event's fields as text.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct LogEntry(BTreeMap<&'static str, String>);

impl LogEntry {
    pub(super) fn text(&self, field: &str) -> &str {
        self.0.get(field).map_or("", String::as_str)
    }

    pub(super) fn number(&self, field: &str) -> Option<usize> {
        self.text(field).parse().ok()
    }
}

thread_local! {
    static ENTRIES: RefCell<Option<Vec<LogEntry>>> = const { RefCell::new(None) };
}

/// All threads share this subscriber, because `tracing` caches across threads which events are
/// enabled. Each thread records into its own list.
struct Recorder;

impl Subscriber for Recorder {
    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        Interest::sometimes()
    }

    fn enabled(&self, _: &Metadata) -> bool {
        ENTRIES.with_borrow(Option::is_some)
    }

    fn event(&self, event: &Event) {
        let mut entry = LogEntry::default();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            entry.0.insert(field.name(), format!("{value:?}"));
        });
        ENTRIES.with_borrow_mut(|entries| entries.as_mut().unwrap().push(entry));
    }

    fn new_span(&self, _: &span::Attributes) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

impl TestRun {
    pub(super) fn log(&self) -> (Measures, Vec<LogEntry>) {
        static INSTALL: Once = Once::new();
        INSTALL.call_once(|| tracing::subscriber::set_global_default(Recorder).unwrap());
        tracing::callsite::rebuild_interest_cache();
        ENTRIES.set(Some(Vec::new()));
        (self.run(), ENTRIES.take().unwrap())
    }

    /// The latency of each counted request in milliseconds.
    pub(super) fn latencies(&self) -> Vec<f64> {
        let mut latencies = vec![f64::NAN; self.workload.trace().len()];
        for entry in self.log().1 {
            if let Ok(ms) = entry.text("ms").parse() {
                latencies[entry.number("request").unwrap()] = ms;
            }
        }
        latencies.split_off(self.warmup)
    }
}

#[test]
fn one_request_can_be_followed_through_the_ring_and_logging_changes_nothing() {
    for settings in ["", "[network]\n[churn]"] {
        let settings = format!("ring.successors = 1\n{settings}");
        let rows = super::support::random_rows(1, 200, 1.0);
        let mut test_run = TestRun::new(&rows, "directory", 64, 100_000, &settings);
        test_run.control.follow = Some(0);
        let (measures, mut entries) = test_run.log();
        assert_eq!(measures, test_run.run());
        entries.retain(|entry| entry.number("request").is_some());
        assert!(entries.iter().all(|it| it.number("request") == Some(0)));
        let hops = entries.iter().find_map(|it| it.number("hops")).unwrap();
        assert!(hops > 1);
        let mut expected = vec!["arrives"];
        expected.extend(vec!["hop"; hops]);
        expected.extend(["lookup ends", "the directory answers", "goes upstream"]);
        expected.extend(["offered to the cache", "served"]);
        let messages: Vec<_> = entries.iter().map(|it| it.text("message")).collect();
        assert_eq!(messages, expected);
        let owner = super::support::owner(&super::support::ring(64, 1), rows[0].2);
        assert_eq!(entries[hops].number("peer"), Some(owner as usize));
    }
}
