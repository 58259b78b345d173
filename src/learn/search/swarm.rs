//! Binary particle swarm optimisation (Kennedy and Eberhart 1997).
//!
//! The position of a particle is a subset. Its velocity gives, for each column, the log odds that
//! the next position includes the column.
//!
//! Al-Qudah et al. use Weka's swarm search but do not describe it, so this is the original method.

use rand::RngExt;

use super::scorer::{Subset, SubsetScorer};
use super::settings::Settings;
use crate::base::random::seeded_rng;
use crate::learn::learners::logistic;

/// How strongly a particle is drawn towards its personal best and towards the swarm's best.
const ACCELERATION: f64 = 2.0;
/// This bound leaves every column a probability of about 2% of changing.
const MAX_VELOCITY: f64 = 4.0;

/// The best position that a particle, or the whole swarm, has visited.
#[derive(Clone)]
struct BestPosition {
    merit: f64,
    subset: Subset,
}

impl BestPosition {
    fn update(&mut self, merit: f64, position: &Subset) {
        if merit > self.merit {
            self.merit = merit;
            self.subset.clone_from(position);
        }
    }
}

pub(super) fn search(
    column_count: usize,
    settings: &Settings,
    seed: u64,
    scorer: &mut SubsetScorer,
) {
    let mut random = seeded_rng(seed, "swarm");
    let particles = settings.particles as usize;
    let mut swarm_best = BestPosition {
        merit: f64::NEG_INFINITY,
        subset: vec![true; column_count],
    };
    let mut personal_bests = vec![swarm_best.clone(); particles];
    let mut velocities = vec![vec![0.0; column_count]; particles];
    for _ in 0..=settings.iterations {
        let draw_position = |velocity: &Vec<f64>| -> Subset {
            let draw = |log_odds: &f64| random.random_bool(logistic(*log_odds));
            velocity.iter().map(draw).collect()
        };
        let positions: Vec<Subset> = velocities.iter().map(draw_position).collect();
        for (particle, merit) in scorer.score(&positions).into_iter().enumerate() {
            personal_bests[particle].update(merit, &positions[particle]);
            swarm_best.update(merit, &positions[particle]);
        }
        for (particle, velocity) in velocities.iter_mut().enumerate() {
            for (column, log_odds) in velocity.iter_mut().enumerate() {
                let current = f64::from(positions[particle][column]);
                for best in [&personal_bests[particle], &swarm_best] {
                    let distance = f64::from(best.subset[column]) - current;
                    *log_odds += ACCELERATION * random.random::<f64>() * distance;
                }
                *log_odds = log_odds.clamp(-MAX_VELOCITY, MAX_VELOCITY);
            }
        }
    }
}
