//! The study of a Chord ring alone, without caches: `coopcache ring`.
//!
//! It repeats the experiments of Stoica et al. (2003), section V. Once a second on average, a
//! random node looks up a random key. Messages take an exponential time with a mean of 50 ms, and
//! the timeout is 500 ms.
//!
//! [`RingStudy`] holds the settings, [`run`] simulates them with the event queue and the network
//! of [`crate::sim`], and [`StudyResults`] is what it measured.

mod results;
mod settings;
mod simulation;

pub(crate) use results::StudyResults;
pub(crate) use settings::RingStudy;
pub(crate) use simulation::run;
