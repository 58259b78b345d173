//! One tier of caches: a router, peers, a cooperation scheme and an upstream.
//!
//! A request passes through these parts in order:
//!
//! 1. The [router] chooses the peer that receives it.
//! 2. That peer's cache serves it if it holds the object ([`peers`]). If the peer is already
//!    fetching the object, the request waits for that fetch ([`in_flight`]).
//! 3. Otherwise the tier's [`Scheme`] decides which other peers to ask. The scheme acts only
//!    through its [`Context`], whose methods simulate the delays and do all the counting.
//! 4. If no peer serves it, the request goes to the [`Upstream`]: a parent tier or the origin.
//!
//! The [engine] runs those steps and the tier's event queue, and [`membership`] applies the joins
//! and departures that the [churn] schedule decides. Other layers see a tier only through the
//! [`Tier`] trait, so tiers with different schemes can be chained.

pub(super) mod churn;
mod config;
mod context;
mod engine;
mod event;
mod in_flight;
mod interface;
mod membership;
mod overlay;
mod peers;
mod request;
mod router;
mod scheme;

pub(crate) use config::{MAX_PEERS, PeerGroup};
pub(super) use config::{TierConfig, total_capacity, total_peers};
pub(super) use context::{Context, Referral};
pub(super) use engine::build_tier;
pub(super) use in_flight::InFlightFetches;
pub(super) use interface::{Tier, Upstream};
pub(super) use peers::Partition;
pub(super) use request::{ActiveRequest, Incarnation, Next, log_step, run_cold};
pub(crate) use router::assign_peers;
pub(super) use router::{Mapping, Router};
pub(super) use scheme::{MembershipChange, Scheme};
