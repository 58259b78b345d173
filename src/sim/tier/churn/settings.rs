//! The `[churn]` table, which says when peers join, leave and crash.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::base::names::{choice, serde_as_text};
use crate::base::text::pluralize;
use crate::sim::events::check_period;
use crate::{Error, Result, Share, Span};

/// The `[churn]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The mean time between departures of a random peer.
    pub leave_every: Option<Span>,
    /// The mean time between joins of a random absent peer.
    pub join_every: Option<Span>,
    /// The mean time for which a peer stays.
    pub lifetime: Option<Span>,
    /// The Weibull shape of lifetimes; 1 is exponential.
    pub shape: f64,
    /// The mean time until a peer that departed at random returns.
    pub downtime: Option<Span>,
    /// The share of random departures that are crashes.
    pub crash_share: Share,
    /// The share of peers that are absent at the start.
    pub absent: Share,
    pub restart: Restart,
    /// How long peers that have no ring take to notice that a peer has crashed.
    pub detection: Span,
    pub event: Vec<ScriptedEvent>,
}

/// A `[[churn.event]]`: something that happens to some peers at a given time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ScriptedEvent {
    pub at: Option<EventTime>,
    pub action: Option<ChurnAction>,
    /// The share of the present peers that depart, or of the absent peers that join.
    pub share: Option<Share>,
    /// The numbers of the peers, as an alternative to `share`.
    pub peers: Vec<u32>,
}

choice! {
    /// A change in a peer's membership.
    pub(crate) enum ChurnAction: "action" {
        Join = "join" | "return",
        Leave = "leave",
        Crash = "crash" | "fail",
    }
}

choice! {
    /// What a peer's cache holds when it returns.
    pub(crate) enum Restart: "kind of restart" {
        Cold = "cold",
        Warm = "warm",
    }
}

/// The time of a scripted event: a time after the first request, or a share of the trace's duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventTime {
    After(Span),
    Share(Share),
}

impl EventTime {
    pub(super) fn resolve(self, duration: Span) -> Span {
        match self {
            Self::After(span) => span,
            Self::Share(share) => Span(share.of(duration.0)),
        }
    }
}

impl FromStr for EventTime {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().ends_with('%') {
            true => text.parse().map(Self::Share),
            false => text.parse().map(Self::After),
        }
    }
}

impl fmt::Display for EventTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::After(span) => span.fmt(f),
            Self::Share(share) => share.fmt(f),
        }
    }
}

serde_as_text!(EventTime);

impl Default for Settings {
    fn default() -> Self {
        Self {
            leave_every: None,
            join_every: None,
            lifetime: None,
            shape: 1.0,
            downtime: None,
            crash_share: Share::from_percent(50),
            absent: Share::from_percent(0),
            restart: Restart::Cold,
            detection: Span::from_secs(10),
            event: Vec::new(),
        }
    }
}

/// The number of peers that make up `share` of `peers`, rounded to the nearest whole number.
pub(super) fn share_of_peers(share: Share, peers: usize) -> usize {
    share.of(2 * peers as u64).div_ceil(2) as usize
}

impl Settings {
    pub(in crate::sim) fn check(&self) -> Result<()> {
        for (period, key) in [
            (self.leave_every, "churn.leave_every"),
            (self.join_every, "churn.join_every"),
            (self.lifetime, "churn.lifetime"),
        ] {
            period.map_or(Ok(()), |period| check_period(period, key))?;
        }
        if !(0.1..=100.0).contains(&self.shape) {
            let cause = format!("lifetimes cannot have the shape {}", self.shape);
            return Err(Error::input(cause)
                .for_setting("churn.shape")
                .remedy("use 0.1 to 100; 1 is exponential, and less gives a heavier tail"));
        }
        for (event, number) in self.event.iter().zip(1..) {
            let fault = match event {
                ScriptedEvent { at: None, .. } => "has no `at`",
                ScriptedEvent { action: None, .. } => "has no `action`",
                _ if event.share.is_some() != event.peers.is_empty() => {
                    "needs either `share` or `peers`"
                }
                _ => continue,
            };
            return Err(Error::input(format!("churn event {number} {fault}"))
                .for_setting("churn.event")
                .remedy(
                    "write, for example, at = \"2h\", action = \"crash\" and share = \"30%\"",
                ));
        }
        Ok(())
    }

    /// Checks the settings against a run's peers and its trace's duration, and returns notices.
    pub(in crate::sim) fn check_run(&self, peers: u32, duration: Span) -> Result<Vec<String>> {
        let mut notices = Vec::new();
        let all = pluralize(peers.into(), "peer");
        for (event, number) in self.event.iter().zip(1..) {
            if let Some(peer) = event.peers.iter().find(|peer| **peer >= peers) {
                let cause = format!("churn event {number} names peer {peer}, in a run of {all}");
                return Err(Error::input(cause)
                    .for_setting("churn.event")
                    .remedy("peers are numbered from 0; a `share` fits any number of them"));
            }
            if event.at.is_some_and(|at| at.resolve(duration) > duration) {
                notices.push(format!(
                    "churn event {number} never happens: the trace ends after {:.0} s",
                    duration.as_secs_f64()
                ));
            } else if event
                .share
                .is_some_and(|share| share_of_peers(share, peers as usize) == 0)
            {
                notices.push(format!(
                    "the share of churn event {number} rounds to none of {all}"
                ));
            }
        }
        let departs = self.leave_every.is_some() || self.lifetime.is_some();
        let joins = |event: &ScriptedEvent| event.action == Some(ChurnAction::Join);
        if departs && self.downtime.or(self.join_every).is_none() && !self.event.iter().any(joins) {
            notices.push(
                "peers depart and never return; churn.downtime or churn.join_every brings them back"
                    .into(),
            );
        } else if !departs
            && self.event.is_empty()
            && share_of_peers(self.absent, peers as usize) == 0
        {
            notices.push(
                "no peer ever departs; churn.lifetime, churn.leave_every or a [[churn.event]] \
                 makes peers depart"
                    .into(),
            );
        }
        Ok(notices)
    }

    /// The approximate number of random joins and departures per second.
    pub(in crate::sim) fn rate(&self, peers: u32) -> f64 {
        let rate = |period: Option<Span>| period.map_or(0.0, |period| 1.0 / period.as_secs_f64());
        let cycle = self
            .lifetime
            .map(|lifetime| lifetime + self.downtime.unwrap_or_default());
        2.0 * (rate(self.leave_every) + f64::from(peers) * rate(cycle)) + rate(self.join_every)
    }
}
