//! Chooses round values for the ticks of an axis.

/// The maximum number of ticks on a linear axis.
const MAX_TICKS: usize = 8;
/// An end of the range still gets a tick if rounding left it this many steps short of one.
const TOLERANCE: f64 = 1e-9;

/// Returns the multiples of a round step that lie from `low` to `high`. The step is the smallest of
/// 1, 2 or 5 times a power of ten that gives at most [`MAX_TICKS`] ticks. An empty or infinite
/// range has no ticks.
pub(super) fn linear(low: f64, high: f64) -> Vec<f64> {
    let length = high - low;
    if !(length.is_normal() && length > 0.0) {
        return Vec::new();
    }
    // The first candidate gives at least ten ticks, and the last gives at most two.
    let power = libm::exp10(libm::log10(length).floor() - 1.0);
    for factor in [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0] {
        let step = factor * power;
        let first = (low / step - TOLERANCE).ceil();
        let last = (high / step + TOLERANCE).floor();
        let count = (last - first + 1.0) as usize;
        if count <= MAX_TICKS {
            return (0..count)
                .map(|index| (first + index as f64) * step)
                .collect();
        }
    }
    Vec::new()
}

/// Returns the powers of ten whose exponents lie from `low` to `high`.
pub(super) fn logarithmic(low: f64, high: f64) -> Vec<f64> {
    let exponents = low.ceil() as i32..=high.floor() as i32;
    exponents
        .map(|exponent| libm::exp10(exponent.into()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::unit::Unit;

    fn labels(low: f64, high: f64) -> String {
        let ticks = linear(low, high).into_iter();
        let labels: Vec<_> = ticks.map(|tick| Unit::Plain.format_tick(tick)).collect();
        labels.join(" ")
    }

    #[test]
    fn the_step_is_the_smallest_that_gives_at_most_eight_ticks() {
        assert_eq!(labels(0.0, 7.9), "0 1 2 3 4 5 6 7");
        assert_eq!(labels(0.0, 8.0), "0 2 4 6 8");
        assert_eq!(labels(0.0, 1600.0), "0 500 1000 1500");
        assert_eq!(labels(-0.013, 0.031), "-0.01 0 0.01 0.02 0.03");
        assert_eq!(labels(-95.0, -31.0), "-90 -80 -70 -60 -50 -40");
    }

    #[test]
    fn ends_that_are_inexact_in_binary_get_their_ticks() {
        // In floating point, 0.7 / 0.1 is 6.999….
        assert_eq!(labels(0.3, 0.7), "0.3 0.4 0.5 0.6 0.7");
    }

    #[test]
    fn any_range_gets_three_to_eight_ticks_inside_it() {
        for exponent in -9..=15 {
            for hundredths in (100..1000).step_by(7) {
                let length = f64::from(hundredths) / 100.0 * 10f64.powi(exponent);
                for low in [0.0, -0.37, -1.0, 0.9, 1234.5].map(|offset| offset * length) {
                    let ticks = linear(low, low + length);
                    assert!((3..=8).contains(&ticks.len()), "{low} {length}");
                    for tick in ticks {
                        let position = (tick - low) / length;
                        assert!((-1e-9..=1.0 + 1e-9).contains(&position), "{low} {length}");
                    }
                }
            }
        }
    }

    #[test]
    fn an_empty_or_infinite_range_has_no_ticks() {
        for high in [1.0, 0.0, f64::INFINITY, f64::NAN] {
            assert_eq!(labels(1.0, high), "", "{high}");
        }
    }

    #[test]
    fn a_logarithmic_axis_has_a_tick_at_each_power_of_ten() {
        assert_eq!(logarithmic(-0.1, 3.5), [1.0, 10.0, 100.0, 1000.0]);
    }
}
