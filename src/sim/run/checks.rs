//! The errors and notices that can be found before a run starts.

use super::spec::{Run, TierSpec};
use crate::base::text::{pluralize, with_commas};
use crate::sim::schemes::Cooperation;
use crate::sim::tier::{MAX_PEERS, Mapping, Router};
use crate::{Error, Result, Span};

/// A run that is expected to handle more timers than this gets a notice that it will be slow.
const SLOW_TIMER_COUNT: f64 = 3e7;
/// The rounds of stabilisation that each node takes after a random join or departure.
const ROUNDS_PER_CHANGE: f64 = 20.0;
/// The same after a scripted event, which can spoil every finger of every node.
const ROUNDS_PER_SCRIPTED_EVENT: f64 = 200.0;

/// Fails if the run cannot start. Otherwise returns notices about settings that may not do what
/// the user expects.
pub(crate) fn check(run: &Run) -> Result<Vec<String>> {
    let mut notices = Vec::new();
    for tier in run.tiers {
        check_tier(run, tier, &mut notices)?;
    }
    let mut parent_groups = run.tiers.iter().skip(1).flat_map(|tier| &tier.groups);
    if let Some(group) = parent_groups.find(|group| group.policy.is_offline()) {
        let cause = format!(
            "`{}` cannot run in a parent tier: it looks ahead in the trace, but a parent sees only \
             the misses of its child",
            group.policy.label()
        );
        return Err(Error::input(cause)
            .for_setting("policy")
            .remedy("use an online policy there"));
    }
    Ok(notices)
}

fn check_tier(run: &Run, tier: &TierSpec, notices: &mut Vec<String>) -> Result<()> {
    let (settings, trace, peers) = (tier.settings, run.trace(), tier.peer_count());
    settings.check()?;
    if !(1..=MAX_PEERS).contains(&peers) {
        let cause = format!("a run cannot have {}", pluralize(peers.into(), "peer"));
        let remedy = format!("use 1 to {}", with_commas(MAX_PEERS.into()));
        return Err(Error::input(cause).for_setting("peers").remedy(remedy));
    }
    if run.warmup >= trace.len() {
        return Err(Error::input("the warm-up leaves no request to count")
            .for_setting("warmup")
            .remedy("shorten the warm-up"));
    }
    if tier.cooperation.uses_ring() {
        settings.ring.check_size(peers)?;
    }
    if let Some(network) = &settings.network {
        let matrix = run.workload.delay_matrix(network)?;
        notices.extend(network.check_run(trace, peers, matrix.as_deref())?);
    }
    if tier.cooperation == Cooperation::Central {
        notices.extend(central_notices(tier));
    } else {
        if let Some(churn) = &settings.churn {
            notices.extend(churn.check_run(peers, run.duration())?);
            notices.extend(expiry_notice(tier));
        }
        notices.extend(mapping_notice(run, tier));
        notices.extend(slow_run_notice(run, tier));
    }
    let depends_on_time = settings.network.is_some()
        || settings.churn.is_some()
        || tier.cooperation == Cooperation::Digest;
    if depends_on_time && !trace.has_times() {
        notices.push(
            "the trace has no times, so delays, churn and digests work with requests that are \
             one second apart"
                .into(),
        );
    }
    Ok(())
}

fn central_notices(tier: &TierSpec) -> Vec<String> {
    let mut notices = Vec::new();
    let first = tier.groups[0].policy.label();
    if tier
        .groups
        .iter()
        .any(|group| group.policy.label() != first)
    {
        notices.push(format!(
            "`central` uses the first group's policy, `{first}`"
        ));
    }
    if tier.settings.churn.is_some() {
        notices.push("the one cache of `central` stays up whatever [churn] says".into());
    }
    notices
}

fn expiry_notice(tier: &TierSpec) -> Option<String> {
    let directory = &tier.settings.directory;
    (tier.cooperation == Cooperation::Directory && directory.ttl <= directory.republish).then(|| {
        "directory.ttl is no longer than directory.republish, so directory entries expire while \
         their objects are still held"
            .into()
    })
}

fn mapping_notice(run: &Run, tier: &TierSpec) -> Option<String> {
    let (peers, mapping) = (tier.peer_count(), tier.settings.mapping);
    match Router::new(run.trace(), mapping, peers, run.seed) {
        Router::Random { .. } if mapping != Mapping::Random => {
            Some("the trace has no clients, so each request goes to a random peer".into())
        }
        Router::ByClient {
            peers: mut used_peers,
            ..
        } => {
            used_peers.sort_unstable();
            used_peers.dedup();
            (used_peers.len() < peers as usize).then(|| {
                format!(
                    "only {} of {} have a client (the trace has {}); mapping = \"random\" spreads \
                     requests over all",
                    with_commas(used_peers.len() as u64),
                    pluralize(peers.into(), "peer"),
                    with_commas(run.trace().client_count() as u64),
                )
            })
        }
        _ => None,
    }
}

fn slow_run_notice(run: &Run, tier: &TierSpec) -> Option<String> {
    let timers = expected_timers(tier, run.duration());
    (timers > SLOW_TIMER_COUNT).then(|| {
        format!(
            "churn and maintenance under `{}` take about {} million rounds, which is slow; longer \
             periods or a shorter trace take fewer",
            tier.cooperation,
            with_commas((timers / 1e6) as u64),
        )
    })
}

/// Estimates the number of timers for churn, the scheme's periodic work and stabilisation.
fn expected_timers(tier: &TierSpec, duration: Span) -> f64 {
    let (settings, peers) = (tier.settings, f64::from(tier.peer_count()));
    let churn = settings.churn.as_ref();
    let periods = |period: Span| duration.as_secs_f64() / period.as_secs_f64();

    let changes = churn.map_or(0.0, |churn| churn.rate(tier.peer_count())) * duration.as_secs_f64();
    let scheme_timers_per_peer = match tier.cooperation {
        Cooperation::Digest => periods(settings.digest.interval),
        Cooperation::Directory if churn.is_some() => periods(settings.directory.republish),
        _ => 0.0,
    };
    // A stable ring skips its rounds, so only the rounds after each change are simulated.
    let scripted_events = churn.map_or(0.0, |churn| churn.event.len() as f64);
    let rounds_needed = ROUNDS_PER_CHANGE * changes + ROUNDS_PER_SCRIPTED_EVENT * scripted_events;
    let rounds_per_node = rounds_needed.min(periods(settings.ring.stabilize));
    changes + peers * (scheme_timers_per_peer + f64::from(tier.nodes_per_peer()) * rounds_per_node)
}
