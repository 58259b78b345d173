//! Each policy against a model that keeps a plain vector and scans it, victim for victim.

mod queues;
mod ranks;

use super::*;
use queues::{Arc, Middle, S3Fifo, Sieve};
use ranks::{Base, Rule, Scan};

/// A request as a model sees it.
#[derive(Clone, Copy, Debug)]
struct Request {
    position: usize,
    object: ObjectId,
    size: u64,
    /// `None` during the warm-up.
    verdict: Option<Score>,
}

trait Model {
    fn hit(&mut self, request: Request) -> bool;

    /// Stores an object that is not held and is no larger than the cache.
    fn store(&mut self, request: Request) -> (Stored, Vec<ObjectId>);

    fn remove(&mut self, object: ObjectId) -> bool;

    fn changed_evictions(&self) -> u64 {
        0
    }
}

#[track_caller]
fn agree(case: &Case, policy: &str, mut model: impl Model) {
    let (outcomes, cache) = case.run(policy);
    for (position, &object) in case.trace.objects().iter().enumerate() {
        let request = Request {
            position,
            object,
            size: case.size(object),
            verdict: (position >= case.warmup).then(|| case.scores[position]),
        };
        let expected = match case.steps[position] {
            Step::Elsewhere => Outcome::Unseen,
            Step::Remove => Outcome::Removed(model.remove(object)),
            Step::Request if model.hit(request) => Outcome::Hit,
            Step::Request if request.size > case.capacity => {
                Outcome::Miss(Stored::TooLarge, Vec::new())
            }
            Step::Request => {
                let (stored, victims) = model.store(request);
                Outcome::Miss(stored, victims)
            }
        };
        assert_eq!(outcomes[position], expected, "{policy} at {position}");
    }
    let changed = cache.counters().changed_evictions;
    assert_eq!(changed, model.changed_evictions(), "{policy}");
}

const SIZES: &[u64] = &[1, 1, 2, 2, 3, 4, 8, 13, 60];

const RANKED: &[(&str, Base)] = &[
    ("lru", Base::Lru),
    ("fifo", Base::Fifo),
    ("lfu", Base::Lfu),
    ("mru", Base::Mru),
    ("size", Base::Size),
    ("gds", Base::Gds),
    ("gds:cost=packets", Base::GdsPackets),
    ("gdsf", Base::Gdsf),
    ("gdsf-admit", Base::GdsfAdmit),
    ("lfu-da", Base::LfuDa),
    ("awrp", Base::Awrp),
];

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn ranked_policies_evict_what_a_scan_finds(case in cases(SIZES)) {
        for &(name, base) in RANKED {
            agree(&case, name, Scan::new(&case, base, Rule::None));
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
            agree(&case, &policy, Scan::new(&case, base, Rule::ClassFirst { tie_break, lapse }));
        }
    }

    #[test]
    fn the_papers_learned_forms_evict_what_a_scan_finds(case in cases(SIZES)) {
        let class_first = Rule::ClassFirst { tie_break: false, lapse: false };
        agree(&case, "nb-awrp-da", Scan::new(&case, Base::Awrp, Rule::Weighted));
        agree(&case, "j48-awrp-da", Scan::new(&case, Base::Awrp, class_first));
        agree(&case, "nb-size", Scan::new(&case, Base::Size, Rule::Weighted));
        agree(&case, "nb-gds:rule=accumulate", Scan::new(&case, Base::Gds, Rule::Weighted));
        agree(&case, "nb-lru:rule=middle", Middle::new(case.capacity));
    }

    #[test]
    fn the_offline_references_evict_what_a_look_ahead_finds(case in cases(SIZES)) {
        // With one more round at the end, no object is dead, and dead ones need no order.
        let again = (0..case.trace.sizes().len() as u32).map(ObjectId);
        let objects = case.trace.objects().iter().copied().chain(again);
        let mut longer = Case::plain(case.capacity, objects.map(|it| (it.0, case.size(it))));
        longer.steps.fill(Step::Elsewhere);
        longer.steps[..case.steps.len()].copy_from_slice(&case.steps);
        agree(&longer, "belady", Scan::new(&longer, Base::Belady, Rule::None));
        agree(&longer, "belady-size", Scan::new(&longer, Base::BeladySize, Rule::None));
    }

    #[test]
    fn sieve_and_s3_fifo_follow_their_papers(case in cases(SIZES)) {
        agree(&case, "sieve", Sieve::new(case.capacity));
        agree(&case, "s3-fifo:small=30%:admit_large:fill_main=false", S3Fifo::new(case.capacity));
    }

    #[test]
    fn arc_on_objects_of_one_size_is_the_papers(mut case in cases(&[1])) {
        // The paper knows no removal.
        case.steps.fill(Step::Request);
        agree(&case, "arc", Arc::new(case.capacity as usize));
    }
}

#[test]
fn policies_that_weigh_latency_evict_what_a_scan_finds() {
    for seed in 0..3 {
        let case = Case::generated(2_000, 1 << 20, seed);
        assert!(case.trace.hosts().unwrap().iter().any(|host| host.0 > 5));
        let scan = |base, rule| Scan::new(&case, base, rule);
        agree(
            &case,
            "gds:cost=latency",
            scan(Base::GdsLatency, Rule::None),
        );
        agree(&case, "hybrid", scan(Base::Hybrid, Rule::None));
        agree(&case, "j48-hybrid", scan(Base::Hybrid, Rule::Weighted));
    }
}

#[test]
fn awrp_finds_the_victim_of_a_scan_among_hundreds_of_objects() {
    let case = Case::generated(6_000, 8 << 20, 4);
    agree(&case, "awrp", Scan::new(&case, Base::Awrp, Rule::None));
    let weighted = Scan::new(&case, Base::Awrp, Rule::Weighted);
    agree(&case, "nb-awrp-da", weighted);
}
