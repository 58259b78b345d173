//! `adaptive` keeps the objects with the most expected hits for the space and time that they take.
//! `docs/adaptive.md` describes the method, the rejected designs and the results.
//!
//! Time is counted in *ticks*, one for each request, so that idle hours age nothing. An object's
//! *age* is the number of ticks since its last request. A survival model predicts the object's
//! *hazard*, its probability of a request in the next tick, from its age and the features of its
//! last request. The policy turns the hazard into a priority at each request, and again whenever
//! the age has doubled. It evicts the lowest priority, and admits a new object only if its priority
//! is at least that of every object that it would displace.
//!
//! | File | Purpose |
//! |---|---|
//! | `configure` | Reads the parameters, and builds the policy at its first use |
//! | `policy` | Scores, admits and evicts objects |
//! | `buckets`, `schedule` | The cached objects by priority, and when each is scored again |
//! | `hand_over` | Exchanges objects and their statistics with other peers |
//! | `trainer` | Tracks the outcome of requests, and trains the model while the cache runs |
//! | `reservoir`, `ghosts` | The training sample, and the statistics of objects that are not cached |
//! | `hazard` | The survival model |
//! | `features`, `groups` | An object's statistics and the model's inputs. A new feature goes here. |
//! | `math` | Fast logarithms and powers |

mod buckets;
mod configure;
mod features;
mod ghosts;
mod groups;
mod hand_over;
mod hazard;
mod math;
mod policy;
mod reservoir;
mod schedule;
mod trainer;

pub(super) use configure::{configure, configure_bytes};

#[cfg(test)]
mod tests;
