//! One run: what it is given, what can be said of it beforehand, and starting it.

use std::sync::atomic::{AtomicBool, AtomicU64};

use super::mapping::Askers;
use super::{Cooperation, Measures, Settings, Workload};
use crate::base::score::Score;
use crate::base::text::{counted, grouped};
use crate::cache::PolicySpec;
use crate::trace::Trace;
use crate::{Bytes, Error, Result, Span};

/// The most peers in a run.
pub(crate) const MAX_PEERS: u32 = 1_000_000;

/// More timers than this in a run earn a notice.
const MANY_TIMERS: f64 = 3e7;

/// Peers with the same capacity and policy.
#[derive(Clone, Debug)]
pub(crate) struct Group<'a> {
    pub peers: u32,
    /// Of each peer.
    pub capacity: Bytes,
    pub policy: PolicySpec,
    pub scores: Option<&'a [Score]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Run<'a> {
    pub workload: &'a Workload,
    pub settings: &'a Settings,
    pub cooperation: Cooperation,
    /// Peers are numbered through the groups in order.
    pub groups: &'a [Group<'a>],
    /// The number of requests that are not counted.
    pub warmup: usize,
    /// The classifier's.
    pub window: Span,
    pub seed: u64,
}

/// The outside's hold on a run.
#[derive(Debug, Default)]
pub(crate) struct Watch {
    /// Requests so far, stored every so often.
    pub done: AtomicU64,
    pub stop: AtomicBool,
    /// The only request to trace.
    pub follow: Option<usize>,
}

impl<'a> Run<'a> {
    pub(super) fn trace(&self) -> &'a Trace {
        self.workload.trace()
    }

    pub(super) fn peers(&self) -> u32 {
        let peers = self.groups.iter().map(|group| group.peers);
        peers.fold(0, u32::saturating_add)
    }

    pub(super) fn total_capacity(&self) -> Bytes {
        let each = |group: &Group| group.capacity.0.saturating_mul(group.peers.into());
        Bytes(self.groups.iter().map(each).fold(0, u64::saturating_add))
    }

    /// From the first request to the last.
    pub(super) fn duration(&self) -> Span {
        let times = self.trace().times();
        times.last().map_or(Span(0), |last| *last - times[0])
    }

    pub(super) fn askers(&self) -> Askers<'a> {
        Askers::new(self.trace(), self.settings.mapping, self.peers(), self.seed)
    }
}

/// Finds all that would stop the run, and returns notices.
pub(crate) fn check(run: &Run) -> Result<Vec<String>> {
    let (settings, trace, peers) = (run.settings, run.trace(), run.peers());
    settings.check()?;
    if !(1..=MAX_PEERS).contains(&peers) {
        let cause = format!("a run cannot have {}", counted(peers.into(), "peer"));
        let remedy = format!("use 1 to {}", grouped(MAX_PEERS.into()));
        return Err(Error::input(cause).key("peers").remedy(remedy));
    }
    if run.warmup >= trace.len() {
        return Err(Error::input("the warm-up leaves no request to count")
            .key("warmup")
            .remedy("shorten the warm-up"));
    }
    if run.cooperation.has_ring() {
        settings.ring.check_size(peers)?;
    }
    let mut notices = Vec::new();
    if let Some(network) = &settings.network {
        notices.extend(network.check_run(run)?);
    }
    if run.cooperation == Cooperation::Central {
        let first = run.groups[0].policy.label();
        if run.groups.iter().any(|it| it.policy.label() != first) {
            notices.push(format!(
                "`central` uses the first group's policy, `{first}`"
            ));
        }
        if settings.churn.is_some() {
            notices.push("the one cache of `central` stays up whatever [churn] says".into());
        }
    } else {
        if let Some(churn) = &settings.churn {
            notices.extend(churn.check_run(peers, run.duration())?);
            let lists = run.cooperation == Cooperation::Directory;
            if lists && settings.directory.ttl <= settings.directory.republish {
                notices.push(
                    "directory.ttl is no longer than directory.republish, so listings expire \
                     while their objects are still held"
                        .into(),
                );
            }
        }
        notices.extend(mapping_notice(run));
        notices.extend(timer_notice(run));
    }
    let keeps_time = settings.network.is_some() || settings.churn.is_some();
    if !trace.timed() && (keeps_time || run.cooperation == Cooperation::Digest) {
        notices.push(
            "the trace has no times, so delays, churn and digests work with requests that are \
             one second apart"
                .into(),
        );
    }
    Ok(notices)
}

fn mapping_notice(run: &Run) -> Option<String> {
    let peers = run.peers();
    if peers == 1 || !run.settings.mapping.needs_clients() {
        return None;
    }
    let Some(asked) = run.askers().peers_with_clients() else {
        return Some("the trace has no clients, so each request goes to a random peer".into());
    };
    (asked < peers as usize).then(|| {
        format!(
            "only {} of {} have a client (the trace has {}); mapping = \"random\" spreads \
             requests over all",
            grouped(asked as u64),
            counted(peers.into(), "peer"),
            grouped(run.trace().client_count() as u64),
        )
    })
}

fn timer_notice(run: &Run) -> Option<String> {
    let (settings, peers) = (run.settings, f64::from(run.peers()));
    let rate = |period: Span| 1.0 / period.as_secs_f64();
    let churn = settings.churn.as_ref();
    let changes = churn.map_or(0.0, |churn| churn.rate(run.peers()));
    // A change keeps the ring awake for some twenty rounds.
    let rounds = rate(settings.ring.stabilize).min(20.0 * changes);
    let per_peer = match run.cooperation {
        Cooperation::Digest => rate(settings.digest.interval),
        Cooperation::Directory if churn.is_some() => rate(settings.directory.republish),
        _ => 0.0,
    };
    let nodes = f64::from(settings.ring.virtual_nodes * u32::from(run.cooperation.has_ring()));
    // A scripted event can spoil every table, and the last finger takes some 200 rounds to mend.
    let scripted = churn.map_or(0.0, |churn| 200.0 * churn.event.len() as f64);
    let seconds = run.duration().as_secs_f64();
    let rounds = (rounds * seconds + scripted).min(rate(settings.ring.stabilize) * seconds);
    let timers = (changes + peers * per_peer) * seconds + peers * nodes * rounds;
    (timers > MANY_TIMERS).then(|| {
        format!(
            "churn and upkeep under `{}` take about {} million rounds, which is slow; longer \
             periods or a shorter trace take fewer",
            run.cooperation,
            grouped((timers / 1e6) as u64),
        )
    })
}

/// A rough estimate of the bytes that the run will take, without its trace.
pub(crate) fn memory(run: &Run) -> u64 {
    const PER_PEER: u64 = 600;
    const PER_NODE: u64 = 300;
    const PER_ENTRY: u64 = 160;
    const PER_OBJECT: u64 = 40;
    let (trace, ring) = (run.trace(), &run.settings.ring);
    let (requests, objects) = (trace.len() as u64, trace.sizes().len() as u64);
    let peers = u64::from(run.peers());
    // The median, since many policies prefer small objects.
    let step = trace.sizes().len() / 1000 + 1;
    let mut sizes: Vec<_> = trace.sizes().iter().step_by(step).collect();
    sizes.sort_unstable();
    let size = sizes.get(sizes.len() / 2).map_or(1, |size| size.0.max(1));
    let entries = (run.total_capacity().0 / size).min(requests.min(objects * peers));
    let nodes = peers * u64::from(ring.virtual_nodes) * u64::from(run.cooperation.has_ring());
    let extra = |group: &Group| {
        group
            .policy
            .extra_memory(group.peers.into(), entries, requests)
    };
    peers * PER_PEER
        + run.groups.iter().map(extra).sum::<u64>()
        + nodes * (PER_NODE + 4 * u64::from(ring.successors))
        + entries * PER_ENTRY
        + objects * PER_OBJECT
}

/// Replays the trace. The run has passed [`check`].
pub(crate) fn simulate(run: &Run, watch: &Watch) -> Result<Measures> {
    run.cooperation.replay(run, watch)
}
