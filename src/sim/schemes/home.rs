//! `home`: an object is stored at its key's successor, as in Squirrel's home-store and in CARP.
//!
//! The home node serves the object, or else fetches it from upstream, stores it and forwards it.
//! With a local share, the requester also keeps a copy for its own clients.

use std::convert::Infallible;

use serde::{Deserialize, Serialize};

use crate::chord::Node;
use crate::sim::metrics::ServedBy;
use crate::sim::tier::{
    self, ActiveRequest, InFlightFetches, Incarnation, Next, Partition, Scheme, log_step,
};
use crate::{Error, Result, Share};

type Context<'a> = tier::Context<'a, Step, Infallible>;

/// The `[home]` table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The share of each peer's capacity that holds copies for its own clients.
    pub local_share: Share,
}

impl Settings {
    pub(in crate::sim) fn check(&self) -> Result<()> {
        if self.local_share < Share::from_percent(100) {
            return Ok(());
        }
        Err(
            Error::input("a local share of 100% leaves no room for an object at its home")
                .for_setting("home.local_share")
                .remedy("use less, or the scheme `none`"),
        )
    }
}

pub(super) struct Home {
    keeps_local_copies: bool,
    /// The objects that homes are fetching from upstream.
    in_flight: InFlightFetches,
}

pub(super) enum Step {
    /// The lookup has reached the object's home node.
    AtHome(Node),
    /// The home's fetch for this request has ended.
    Fetched(Incarnation),
    /// The home's fetch for an earlier request, which this request waited for, has ended.
    Waited(Incarnation),
}

impl Home {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            keeps_local_copies: settings.local_share > Share::default(),
            in_flight: InFlightFetches::default(),
        }
    }

    fn serve_or_fetch(
        &mut self,
        cx: &mut Context,
        request: &ActiveRequest,
        home: Incarnation,
    ) -> Next<Step> {
        if cx.hit(home.peer, Partition::Main, request) {
            // A requester that is the home itself has missed already, so the object must have
            // arrived while the request was waiting for its lookup.
            let served_by = if home.peer == request.peer() {
                ServedBy::Delayed
            } else {
                ServedBy::Peer(home.peer)
            };
            return cx.transfer(request, home.peer, served_by);
        }
        if cx.has_delays()
            && let Some(waiting) = self.in_flight.wait_or_start(home, *request)
        {
            log_step!(request, peer = home.peer.0, "waits for its home's fetch");
            return waiting;
        }
        cx.fetch_upstream_then(request, Step::Fetched(home))
    }
}

impl Scheme for Home {
    type Step = Step;
    type Message = Infallible;

    const FINDS_EVERY_COPY: bool = true;

    #[inline]
    fn miss(&mut self, cx: &mut Context, request: &ActiveRequest) -> Next<Step> {
        cx.look_up(request, Step::AtHome)
    }

    fn resume(&mut self, cx: &mut Context, request: &ActiveRequest, step: Step) -> Next<Step> {
        match step {
            Step::AtHome(node) => {
                let home = cx.incarnation(cx.peer_of(node));
                self.serve_or_fetch(cx, request, home)
            }
            Step::Fetched(home) => {
                for waiter in self.in_flight.complete(home, request.object()) {
                    cx.wake(waiter, Step::Waited(home));
                }
                if !cx.is_alive(home) {
                    return cx.give_up_on(request, home.peer);
                }
                cx.store(home.peer, Partition::Main, request, |_| {});
                cx.transfer(request, home.peer, ServedBy::Upstream)
            }
            Step::Waited(home) => {
                if !cx.is_alive(home) {
                    return cx.give_up_on(request, home.peer);
                }
                cx.hit(home.peer, Partition::Main, request);
                cx.transfer(request, home.peer, ServedBy::Delayed)
            }
        }
    }

    #[inline]
    fn delivered(&mut self, cx: &mut Context, request: &ActiveRequest, _: ServedBy) {
        let peer = request.peer();
        if self.keeps_local_copies && !cx.cache(peer).contains(request.object()) {
            cx.store(peer, Partition::Private, request, |_| {});
        }
    }
}
