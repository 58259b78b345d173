//! The description of one run.

use super::settings::Settings;
use crate::Span;
use crate::sim::schemes::Cooperation;
use crate::sim::tier::{PeerGroup, total_peers};
use crate::sim::workload::Workload;
use crate::trace::Trace;

/// One simulation: a trace, the tiers that it is replayed through, and a seed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run<'a> {
    pub workload: &'a Workload,
    /// The tier that clients use, followed by its parent, and so on. There is at least one.
    pub tiers: &'a [TierSpec<'a>],
    /// The number of requests at the start that are replayed but not measured.
    pub warmup: usize,
    /// How far ahead the classifier predicts.
    pub window: Span,
    /// The seed for every random choice.
    pub seed: u64,
}

/// One tier of a run.
#[derive(Clone, Debug)]
pub(crate) struct TierSpec<'a> {
    pub settings: &'a Settings,
    pub cooperation: Cooperation,
    /// The peers are numbered through the groups in order.
    pub groups: Vec<PeerGroup<'a>>,
}

impl<'a> Run<'a> {
    pub(super) fn trace(&self) -> &'a Trace {
        self.workload.trace()
    }

    /// The time from the first request to the last.
    pub(super) fn duration(&self) -> Span {
        let times = self.trace().times();
        times.last().map_or(Span(0), |last| *last - times[0])
    }
}

impl TierSpec<'_> {
    pub(super) fn peer_count(&self) -> u32 {
        total_peers(&self.groups)
    }

    /// The number of Chord nodes that each peer runs, which is zero if there is no ring.
    pub(super) fn nodes_per_peer(&self) -> u32 {
        if self.cooperation.uses_ring() {
            self.settings.ring.virtual_nodes
        } else {
            0
        }
    }
}
