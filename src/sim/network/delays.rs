//! The one-way delay of a message between two peers.

use std::sync::Arc;

use rand::RngExt;

use super::matrix::DelayMatrix;
use super::settings::{Distribution, Settings};
use crate::Span;
use crate::base::ids::PeerId;
use crate::base::random::{SeededRng, seeded_rng};

/// The mean delay between each pair of different peers.
#[derive(Debug)]
enum Topology {
    Uniform(Span),
    Sites {
        count: u32,
        within: Span,
        between: Span,
    },
    Matrix(Arc<DelayMatrix>),
}

/// The delays of one network. A message from a peer to itself takes no time.
#[derive(Debug)]
pub(crate) struct Delays {
    topology: Topology,
    /// The generator for exponential delays, or `None` if delays are constant.
    random: Option<SeededRng>,
    pub(super) timeout: Span,
}

impl Delays {
    /// `matrix` is the file that the settings name, if they name one.
    pub(crate) fn new(settings: &Settings, matrix: Option<Arc<DelayMatrix>>, seed: u64) -> Self {
        let is_random = settings.distribution == Distribution::Exponential;
        Self {
            topology: match (matrix, settings.sites) {
                (Some(matrix), _) => Topology::Matrix(matrix),
                (None, 1) => Topology::Uniform(settings.delay),
                (None, count) => Topology::Sites {
                    count,
                    within: settings.delay,
                    between: settings.far_delay,
                },
            },
            random: is_random.then(|| seeded_rng(seed, "delays")),
            timeout: settings.timeout,
        }
    }

    #[inline]
    pub(super) fn mean(&self, from: PeerId, to: PeerId) -> Span {
        match self.topology {
            _ if from == to => Span(0),
            Topology::Uniform(delay) => delay,
            Topology::Sites { count, within, .. } if from.0 % count == to.0 % count => within,
            Topology::Sites { between, .. } => between,
            Topology::Matrix(ref matrix) => matrix.delay(from, to),
        }
    }

    /// Draws the delay of one message.
    pub(super) fn draw(&mut self, from: PeerId, to: PeerId) -> Span {
        let mean = self.mean(from, to);
        match &mut self.random {
            Some(random) if from != to => draw_exponential(mean, random),
            _ => mean,
        }
    }
}

/// Draws a time from the exponential distribution with the given mean.
pub(crate) fn draw_exponential(mean: Span, random: &mut SeededRng) -> Span {
    Span((-libm::log(1.0 - random.random::<f64>()) * mean.0 as f64) as u64)
}
