//! The names and parameters of policies, and the errors for wrong ones.

use super::*;
use crate::cache::Options;

#[test]
fn a_label_is_canonical_and_names_the_same_policy_again() {
    for (given, label, base) in [
        (" LRU ", "lru", "lru"),
        (
            "S3_FIFO:Small=0.2",
            "s3-fifo:small=20%",
            "s3-fifo:small=20%",
        ),
        (
            "IC-NB-GDS:cost=Packets",
            "ic-nb-gds:cost=packets",
            "gds:cost=packets",
        ),
        ("C4.5-Hybrid", "j48-hybrid", "hybrid"),
        ("nb-awrp-da", "nb-awrp-da", "awrp"),
        (
            "nb-lru:lapse:max-size=1 mib",
            "nb-lru:lapse=true:max_size=1MiB",
            "lru:max_size=1MiB",
        ),
        ("j48-arc:rule=admit", "j48-arc:rule=admit", "arc"),
    ] {
        assert_eq!(
            (spec(given).label(), spec(given).base_label()),
            (label, base)
        );
        assert_eq!(spec(label).label(), label);
    }
}

#[test]
fn policies_that_read_the_future_are_marked_offline() {
    let offline = ["belady", "belady-size", "oracle-lru", "nb-lru", "lhd"];
    assert_eq!(
        offline.map(|name| spec(name).is_offline()),
        [true, true, true, false, false]
    );
}

#[test]
fn every_listed_default_is_accepted_as_a_value() {
    for info in Registry::default().list() {
        for parameter in &info.parameters {
            let text = format!("{}:{}={}", info.name, parameter.name, parameter.default);
            assert_eq!(spec(&text).label(), text);
        }
    }
}

#[test]
fn a_wrong_name_or_parameter_gets_its_cause_and_a_remedy() {
    for (text, cause, remedy) in [
        ("lur", "unknown policy `lur`", "did you mean `lru`?"),
        ("ic-j84-gds", "unknown policy", "did you mean `ic-j48-gds`?"),
        ("", "unknown policy", "choose from: lru"),
        ("ic-lru", "names no classifier", "`ic-nb-lru`"),
        ("nb-sieve", "no class-first form", ":rule=admit"),
        (
            "nb-lru:rule=discount",
            "no rule `discount`",
            "class-first, middle, admit",
        ),
        ("lru:lapse", "needs a classifier", "nb-lru"),
        (
            "nb-size:lapse",
            "belongs to the class-first rule",
            "rule=class-first",
        ),
        (
            "gds:cots=1",
            "unknown parameter `cots`",
            "did you mean `cost`?",
        ),
        (
            "gds:cost=pakets",
            "`cost` cannot be `pakets`",
            "did you mean `packets`?",
        ),
        ("gds:cost=1:cost=packets", "given twice", "once for each"),
        ("lru:", "has no name", "key=value"),
        ("s3-fifo:promote=4", "`promote` cannot be 4", "from 1 to 3"),
        ("hybrid:wn=nan", "`wn` cannot be NaN", "from 0 to 10"),
        (
            "lhd:samples=-1",
            "`samples` cannot be `-1`",
            "from 1 to 65536",
        ),
        ("lru:max_size=4M", "ambiguous", "`4MiB`"),
    ] {
        let resolved = Registry::default().resolve(text, &classifier_names());
        let message = resolved.unwrap_err().to_string();
        let (before, after) = message.split_once("\n  help: ").unwrap();
        assert!(
            before.contains(cause) && after.contains(remedy),
            "{message}"
        );
        assert!(!after.contains("help:"), "{message}");
    }
}

#[test]
fn missing_retrieval_times_stop_a_latency_cost_and_give_hybrid_a_notice() {
    let bare = TestCase::plain(1, [(0, 1)]).trace;
    let message = spec("gdsf:cost=latency")
        .check(&bare)
        .unwrap_err()
        .to_string();
    assert!(message.contains("needs retrieval times, and the trace has none"));
    assert!(spec("hybrid").check(&bare).unwrap()[0].contains("all servers to be equally fast"));
    let timed = TestCase::generated(100, 1, 0).trace;
    assert_eq!(spec("hybrid").check(&timed), Ok(Vec::new()));
}

#[test]
fn a_name_that_is_taken_or_malformed_cannot_be_registered() {
    let register = |name| {
        let unused = |_: &mut Options| unreachable!("it is never configured");
        Registry::default()
            .register(name, "", unused)
            .unwrap_err()
            .to_string()
    };
    assert!(register("lru").contains("there is a policy `lru` already"));
    for name in ["", "Mine", "a:b", "ic-mine"] {
        assert!(register(name).contains("cannot name a policy"));
    }
}

#[test]
fn a_users_policy_can_read_a_classifier_itself() {
    let mut registry = Registry::default();
    let configure = |options: &mut Options| match options.uses_classifier() {
        true => crate::cache::classic::random::configure(options),
        false => Err(crate::Error::input("it needs a classifier")),
    };
    registry.register("mine", "", configure).unwrap();
    let learned = registry.resolve("ic-j48-mine", &classifier_names());
    assert_eq!(learned.unwrap().classifier(), Some("j48"));
    let message = registry.policy("mine").unwrap_err().to_string();
    assert_eq!(message, "policy: in `mine`: it needs a classifier");
    assert!(registry.list().last().unwrap().rules.is_empty());
}

#[test]
fn the_manual_lists_every_policy_and_each_parameter_with_its_default() {
    let rows = include_str!("../../../docs/policies.md").lines();
    let rows: Vec<Vec<&str>> = rows.map(|row| row.split(" | ").collect()).collect();
    for info in Registry::default().list() {
        let name = format!("`{}`", info.name);
        let rows = || rows.iter().filter(|row| row[0].contains(&name));
        assert!(rows().any(|row| row.len() > 1), "{name}");
        for parameter in &info.parameters {
            let cells = [parameter.name, &parameter.default].map(|cell| format!("`{cell}`"));
            assert!(
                rows().any(|row| row.len() > 2 && row[1..3] == cells),
                "{name} {cells:?}"
            );
        }
    }
}
