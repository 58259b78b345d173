//! Compares each policy, victim by victim, with a naive model that scans a plain vector.

mod model;
mod queues;
mod ranks;

use super::*;
use model::assert_agrees;
use queues::{NaiveArc, NaiveMiddle, NaiveS3Fifo, NaiveSieve};
use ranks::{Formula, NaiveRule, ScanModel};

const SIZES: &[u64] = &[1, 1, 2, 2, 3, 4, 8, 13, 60];

const RANKED: &[(&str, Formula)] = &[
    ("lru", Formula::Lru),
    ("fifo", Formula::Fifo),
    ("lfu", Formula::Lfu),
    ("mru", Formula::Mru),
    ("size", Formula::Size),
    ("gds", Formula::Gds),
    ("gds:cost=packets", Formula::GdsPackets),
    ("gdsf", Formula::Gdsf),
    ("gdsf-admit", Formula::GdsfAdmit),
    ("lfu-da", Formula::LfuDa),
    ("awrp", Formula::Awrp),
];

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn ranked_policies_evict_what_a_scan_finds(case in cases(SIZES)) {
        for &(name, base) in RANKED {
            assert_agrees(&case, name, ScanModel::new(&case, base, NaiveRule::None));
        }
    }

    #[test]
    fn class_first_forms_evict_what_a_scan_finds(
        case in cases(SIZES),
        tie_break: bool,
        lapse: bool,
    ) {
        for &(name, base) in RANKED {
            let policy = format!("nb-{name}:rule=class-first:tie_break={tie_break}:lapse={lapse}");
            assert_agrees(&case, &policy, ScanModel::new(&case, base, NaiveRule::ClassFirst { tie_break, lapse }));
        }
    }

    #[test]
    fn the_papers_learned_forms_evict_what_a_scan_finds(case in cases(SIZES)) {
        let class_first = NaiveRule::ClassFirst { tie_break: false, lapse: false };
        assert_agrees(&case, "nb-awrp-da", ScanModel::new(&case, Formula::Awrp, NaiveRule::Weighted));
        assert_agrees(&case, "j48-awrp-da", ScanModel::new(&case, Formula::Awrp, class_first));
        assert_agrees(&case, "nb-size", ScanModel::new(&case, Formula::Size, NaiveRule::Weighted));
        assert_agrees(&case, "nb-gds:rule=accumulate", ScanModel::new(&case, Formula::Gds, NaiveRule::Weighted));
        assert_agrees(&case, "nb-lru:rule=middle", NaiveMiddle::new(case.capacity));
    }

    #[test]
    fn the_offline_references_evict_what_a_look_ahead_finds(case in cases(SIZES)) {
        // The order among objects that are never requested again is unspecified, so the trace gets
        // one more request for every object at its end.
        let again = (0..case.trace.sizes().len() as u32).map(ObjectId);
        let objects = case.trace.objects().iter().copied().chain(again);
        let mut longer = TestCase::plain(case.capacity, objects.map(|object| (object.0, case.size(object))));
        longer.steps.fill(StepKind::Elsewhere);
        longer.steps[..case.steps.len()].copy_from_slice(&case.steps);
        assert_agrees(&longer, "belady", ScanModel::new(&longer, Formula::Belady, NaiveRule::None));
        assert_agrees(&longer, "belady-size", ScanModel::new(&longer, Formula::BeladySize, NaiveRule::None));
    }

    #[test]
    fn sieve_and_s3_fifo_follow_their_papers(case in cases(SIZES)) {
        assert_agrees(&case, "sieve", NaiveSieve::new(case.capacity));
        assert_agrees(&case, "s3-fifo:small=30%:admit_large:fill_main=false", NaiveS3Fifo::new(case.capacity));
    }

    #[test]
    fn arc_on_objects_of_one_size_is_the_papers_algorithm(mut case in cases(&[1])) {
        // The paper has no removal.
        case.steps.fill(StepKind::Request);
        assert_agrees(&case, "arc", NaiveArc::new(case.capacity as usize));
    }
}

#[test]
fn policies_that_weigh_latency_evict_what_a_scan_finds() {
    for seed in 0..3 {
        let case = TestCase::generated(2_000, 1 << 20, seed);
        assert!(case.trace.hosts().unwrap().iter().any(|host| host.0 > 5));
        let scan = |base, rule| ScanModel::new(&case, base, rule);
        assert_agrees(
            &case,
            "gds:cost=latency",
            scan(Formula::GdsLatency, NaiveRule::None),
        );
        assert_agrees(&case, "hybrid", scan(Formula::Hybrid, NaiveRule::None));
        assert_agrees(
            &case,
            "j48-hybrid",
            scan(Formula::Hybrid, NaiveRule::Weighted),
        );
    }
}

#[test]
fn awrp_finds_the_victim_of_a_scan_among_hundreds_of_objects() {
    let case = TestCase::generated(6_000, 8 << 20, 4);
    assert_agrees(
        &case,
        "awrp",
        ScanModel::new(&case, Formula::Awrp, NaiveRule::None),
    );
    let weighted = ScanModel::new(&case, Formula::Awrp, NaiveRule::Weighted);
    assert_agrees(&case, "nb-awrp-da", weighted);
}
