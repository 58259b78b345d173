//! The parts of policies that rank their objects and evict the lowest.
//!
//! Such a policy consists of a [`Rank`], which gives an object a number at each request, and a
//! [`RankQueue`], which finds the lowest [`RankKey`]. [`RankedPolicy`] joins the two, and the
//! class-first rule in `learned/` reuses both. A new policy of this kind implements only `Rank`,
//! and chooses one of the queues:
//!
//! | Queue | Suits |
//! |---|---|
//! | [`ThresholdQueue`] | Any ranks that stay fixed between requests |
//! | [`MonotoneQueue`] | Ranks that only rise, as recency does |
//! | [`KineticTournament`] | Ranks whose order changes as time passes |

mod key;
mod monotone;
mod queue;
mod ranked;
mod threshold;
mod tournament;

pub(super) use key::RankKey;
pub(super) use monotone::MonotoneQueue;
pub(super) use queue::RankQueue;
pub(super) use ranked::{PeekVictim, Rank, RankedPolicy};
pub(super) use threshold::ThresholdQueue;
pub(super) use tournament::{KineticOrder, KineticTournament};
