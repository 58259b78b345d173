//! Builds the tiers of a run, and drives the trace through them.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::spec::{Run, TierSpec};
use crate::base::ids::PeerId;
use crate::base::random::splitmix64;
use crate::sim::metrics::{Measures, Timeline};
use crate::sim::schemes::Cooperation;
use crate::sim::tier::{Tier, TierConfig, Upstream, assign_peers};
use crate::sim::workload::{RequestSource, TraceSource};
use crate::{Result, Share};

/// The progress counter and cancellation flag of a run, shared with the caller.
#[derive(Debug, Default)]
pub(crate) struct RunControl {
    /// The number of requests replayed so far. The run updates it after each block.
    pub requests_done: AtomicU64,
    /// The caller sets this to stop the run, which then returns an interruption error.
    pub cancelled: AtomicBool,
    /// The position of the only request to log. By default all are logged at the trace level.
    pub follow: Option<usize>,
}

impl RunControl {
    fn logged_requests(&self) -> Range<usize> {
        match self.follow {
            _ if !tracing::enabled!(tracing::Level::TRACE) => 0..0,
            Some(position) => position..position.saturating_add(1),
            None => 0..usize::MAX,
        }
    }
}

/// Replays the trace of a run that has passed [`check`](super::check), and returns the results of
/// each tier in the order of [`Run::tiers`].
pub(crate) fn simulate(run: &Run, control: &RunControl) -> Result<Vec<Measures>> {
    let timeline = Timeline::new(run.trace().times(), run.warmup);
    let request_peers = peers_for_offline_policies(run);

    // The tier nearest to the origin that has a network says how long the origin takes.
    let origin = run
        .tiers
        .iter()
        .rev()
        .find_map(|tier| tier.settings.network.as_ref());
    let build_tier = |level: usize, upstream| {
        let spec = &run.tiers[level];
        let TierSpec {
            settings,
            cooperation,
            ..
        } = *spec;
        let config = TierConfig {
            workload: run.workload,
            timeline,
            groups: spec.groups.clone(),
            private_share: Share::default(),
            mapping: settings.mapping,
            copy_on_peer_hit: settings.copy_on_peer_hit,
            ring: cooperation.uses_ring().then_some(&settings.ring),
            network: settings.network.as_ref(),
            origin,
            churn: settings.churn.as_ref(),
            request_peers: request_peers.as_deref(),
            window: run.window,
            seed: tier_seed(run, level),
            logged_requests: control.logged_requests(),
            cancelled: &control.cancelled,
        };
        tracing::debug!(%cooperation, peers = spec.peer_count(), "setting up the peers");
        cooperation.build_tier(settings.schemes(), config, upstream)
    };
    let mut upstream = Upstream::Origin;
    for level in (1..run.tiers.len()).rev() {
        upstream = Upstream::Parent(build_tier(level, upstream)?);
    }
    let mut first_tier = build_tier(0, upstream)?;
    replay(
        &mut TraceSource::new(run.trace()),
        &mut *first_tier,
        timeline,
        control,
    )?;
    first_tier.finish()
}

/// Feeds all requests to the first tier, and tells it where the warm-up and the trace end.
fn replay(
    source: &mut dyn RequestSource,
    tier: &mut dyn Tier,
    timeline: Timeline,
    control: &RunControl,
) -> Result<()> {
    while let Some(mut block) = source.next_block() {
        // The tier gets the block in parts that each lie within one interval of the time series.
        while let Some(&time) = block.times().first() {
            let position = block.first_position();
            if position == timeline.warmup {
                tier.end_warmup(time)?;
                tracing::debug!(requests = timeline.warmup, "warm-up over");
            }
            let (interval, length) = timeline.first_interval(position, block.times());
            tier.replay(block.slice(0..length), interval)?;
            control
                .requests_done
                .store((position + length) as u64, Relaxed);
            block = block.slice(length..block.len());
        }
    }
    tier.end_trace(timeline.end)
}

/// The first tier uses the run's seed. Each parent gets its own, so that tiers are independent.
fn tier_seed(run: &Run, level: usize) -> u64 {
    match level {
        0 => run.seed,
        _ => splitmix64(splitmix64(run.seed).wrapping_add(level as u64)),
    }
}

/// The peer of each request, if the first tier has standalone peers with an offline policy. Such a policy
/// must look ahead to the next request at its own peer, since other peers' requests never reach it.
fn peers_for_offline_policies(run: &Run) -> Option<Vec<PeerId>> {
    let spec = &run.tiers[0];
    let is_needed = spec.cooperation == Cooperation::None
        && spec.peer_count() > 1
        && spec.groups.iter().any(|group| group.policy.is_offline());
    is_needed.then(|| {
        assign_peers(
            run.trace(),
            spec.settings.mapping,
            spec.peer_count(),
            run.seed,
        )
    })
}
