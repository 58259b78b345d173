//! `none` and `central`: every local miss goes upstream.

use std::convert::Infallible;

use crate::Span;
use crate::sim::tier::{self, ActiveRequest, Next, PeerGroup, Scheme, TierConfig, total_capacity};

type Context<'a> = tier::Context<'a, Infallible, Infallible>;

pub(super) struct Standalone;

impl Scheme for Standalone {
    type Step = Infallible;
    type Message = Infallible;

    const COOPERATES: bool = false;
    const FINDS_EVERY_COPY: bool = false;

    #[inline(always)]
    fn miss(&mut self, cx: &mut Context, request: &ActiveRequest) -> Next<Infallible> {
        cx.fetch_upstream(request, Span(0))
    }

    fn resume(&mut self, _: &mut Context, _: &ActiveRequest, step: Infallible) -> Next<Infallible> {
        match step {}
    }
}

/// The tier of `central`: one peer that has the total capacity and the first group's policy, and
/// never departs.
pub(super) fn merge_into_one_peer(config: TierConfig) -> TierConfig {
    let central = PeerGroup {
        peers: 1,
        capacity: total_capacity(&config.groups),
        ..config.groups[0].clone()
    };
    TierConfig {
        groups: vec![central],
        churn: None,
        ..config
    }
}
