//! The times of requests: a Poisson process whose rate follows the time of day and the flash crowd.

use std::f64::consts::TAU;

use rand::RngExt;

use super::settings::GeneratorSettings;
use crate::Time;
use crate::base::random::{SeededRng, seeded_rng};

/// Every generated trace starts on Monday, 2024-01-01.
const START_MILLISECONDS: u64 = 1_704_067_200_000;
const DAY_SECONDS: f64 = 86_400.0;
/// The daily cycle is approximated by steps of constant rate that are this long.
const STEP_SECONDS: f64 = 600.0;

/// An interval with a constant rate. Its ends are in seconds since the start of the trace.
struct Segment {
    start: f64,
    end: f64,
    /// The rate, relative to that of other segments.
    rate: f64,
    during_flash: bool,
}

/// The time of one request.
pub(super) struct Arrival {
    pub time: Time,
    /// The same time, in seconds since the start of the trace.
    pub seconds: f64,
    pub during_flash: bool,
}

pub(super) struct Arrivals {
    random: SeededRng,
    segments: Vec<Segment>,
    current: usize,
    now: f64,
    /// The mean gap between two requests, in seconds at a relative rate of 1.
    mean_gap: f64,
}

impl Arrivals {
    pub fn new(settings: &GeneratorSettings, seed: u64) -> Self {
        let duration = settings.duration.as_secs_f64();
        let flash_start = duration * settings.flash_start.as_f64();
        let flash = flash_start..flash_start + duration * settings.flash_length.as_f64();
        let steps = (0..).map(|step| f64::from(step) * STEP_SECONDS);
        let mut boundaries: Vec<f64> = steps.take_while(|boundary| *boundary < duration).collect();
        boundaries.extend([flash.start, flash.end.min(duration), duration]);
        boundaries.sort_by(f64::total_cmp);
        boundaries.dedup();
        let segments: Vec<Segment> = boundaries
            .array_windows()
            .map(|&[start, end]| {
                let middle = (start + end) / 2.0;
                // The rate is lowest at three in the morning.
                let daily_cycle = libm::cos(TAU * (middle / DAY_SECONDS - 0.125));
                let during_flash = flash.contains(&middle);
                // A flash crowd adds to the usual traffic, which is then only this share of all.
                let usual = 1.0 - f64::from(during_flash) * settings.flash_crowd.as_f64();
                let rate = (1.0 - settings.daily_swing.as_f64() * daily_cycle).max(1e-6) / usual;
                Segment {
                    start,
                    end,
                    rate,
                    during_flash,
                }
            })
            .collect();
        let area = |segment: &Segment| segment.rate * (segment.end - segment.start);
        Self {
            random: seeded_rng(seed, "generated arrivals"),
            mean_gap: segments.iter().map(area).sum::<f64>() / settings.requests as f64,
            segments,
            current: 0,
            now: 0.0,
        }
    }

    pub fn next(&mut self) -> Arrival {
        let mut gap = -libm::log(1.0 - self.random.random::<f64>()) * self.mean_gap;
        let mut segment = &self.segments[self.current];
        // The last segment has no end, because a few requests may fall after the duration.
        while let Some(next) = self.segments.get(self.current + 1) {
            let remaining = (segment.end - self.now) * segment.rate;
            if gap < remaining {
                break;
            }
            gap -= remaining;
            (self.now, self.current, segment) = (next.start, self.current + 1, next);
        }
        self.now += gap / segment.rate;
        Arrival {
            // Times are whole milliseconds, so that a Squid log can hold them exactly.
            time: Time((START_MILLISECONDS + (self.now * 1e3) as u64).saturating_mul(1_000_000)),
            seconds: self.now,
            during_flash: segment.during_flash,
        }
    }
}
