//! Each setting of the generator has the effect that its name says.

use std::collections::HashSet;

use crate::trace::{GeneratorSettings, Profile, Trace, generate};
use crate::{Share, Span};

fn generated(change: impl FnOnce(&mut GeneratorSettings)) -> Trace {
    let mut settings = GeneratorSettings {
        requests: 40_000,
        objects: 2_000,
        ..GeneratorSettings::plain()
    };
    change(&mut settings);
    generate(&settings, 1).unwrap().trace
}

#[test]
fn popularity_and_sizes_follow_the_configured_distributions() {
    let profile = Profile::of(&generated(|_| {}));
    assert!((profile.zipf.unwrap().exponent - 0.8).abs() < 0.06);
    let sizes = profile.size_quantiles;
    assert!((7_400..9_000).contains(&sizes.p50));
    // The 90th percentile of a normal distribution is 1.2816 standard deviations above its mean.
    let sigma = (sizes.p90 as f64 / sizes.p50 as f64).ln() / 1.2816;
    assert!((sigma - 1.2).abs() < 0.1);
}

#[test]
fn the_share_of_requests_for_shared_objects_equals_the_overlap() {
    for percent in [0, 30, 100] {
        let trace = generated(|settings| {
            (settings.clients, settings.communities, settings.objects) = (4, 4, 250);
            settings.overlap = Share::from_percent(percent);
        });
        let shared = Profile::of(&trace).sharing.unwrap().shared_request_share;
        assert!(
            (shared * 100.0 - f64::from(percent)).abs() < 1.0,
            "{percent}: {shared}"
        );
    }
}

#[test]
fn with_drift_no_early_object_is_requested_at_the_end() {
    let survivors = |drift| {
        let trace = generated(|settings| settings.drift = drift);
        let early: HashSet<_> = trace.objects[..5_000].iter().collect();
        trace.objects[35_000..]
            .iter()
            .filter(|object| early.contains(object))
            .count()
    };
    assert!(survivors(None) > 3_500);
    assert_eq!(survivors(Some(Span::from_secs(86_400))), 0);
}

#[test]
fn a_flash_crowd_raises_the_request_rate_only_while_it_lasts() {
    let trace = generated(|settings| settings.flash_crowd = Share::from_percent(80));
    let slots = Profile::of(&trace).requests_over_time;
    let factor = |slot: usize| slots[slot].1 as f64 / slots[20].1 as f64;
    assert!((4.0..6.0).contains(&factor(62)) && factor(55) < 1.3 && factor(70) < 1.3);
}

#[test]
fn the_seed_decides_the_trace() {
    let settings = GeneratorSettings {
        requests: 2_000,
        ..GeneratorSettings::default()
    };
    let fingerprint = |seed| generate(&settings, seed).unwrap().trace.fingerprint();
    assert_eq!(fingerprint(5), fingerprint(5));
    assert_ne!(fingerprint(5), fingerprint(6));
}
