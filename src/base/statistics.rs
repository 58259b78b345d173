//! Ratios, means, confidence intervals and the paired t-test.
//!
//! [`Estimate`] summarises a measure over the seeds of a simulation. [`Spread`] summarises a
//! measure over the folds of a cross-validation, and [`PairedTest`] compares two classifiers.
//!
//! [`Estimate`] computes its mean and variance in two passes, and [`Spread`] by Welford's method.
//! The two methods can differ in the last bit, and saved results hold every digit, so replacing
//! one method with the other would change results.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

/// Returns `part / whole`, or `None` if `whole` is zero.
pub(crate) fn ratio(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

/// A mean over seeds, with its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The sample mean.
    pub mean: f64,
    /// Half the width of the 95% confidence interval, from Student's t distribution. It is `None`
    /// if there is only one seed, or if all seeds give the same value.
    pub ci95: Option<f64>,
}

impl Estimate {
    /// Estimates the mean of `values`. Returns `None` if there are no values.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        (!values.is_empty()).then(|| Self::of_nonempty(&values))
    }

    /// Estimates the mean of `values`, which must not be empty.
    pub(crate) fn of_nonempty(values: &[f64]) -> Self {
        if values.iter().all(|value| *value == values[0]) {
            return Self::exact(values[0]);
        }
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squared_error = |value: &f64| (value - mean) * (value - mean);
        let variance = values.iter().map(squared_error).sum::<f64>() / (count - 1.0);
        let standard_error = (variance / count).sqrt();
        // The quantile is rounded so that it does not depend on the platform's maths library.
        let quantile = (students_t(values.len()).inverse_cdf(0.975) * 1e6).round() / 1e6;
        Self {
            mean,
            ci95: Some(quantile * standard_error),
        }
    }

    /// A value that has no sampling error, and therefore no interval.
    pub(crate) fn exact(mean: f64) -> Self {
        Self { mean, ci95: None }
    }
}

/// The mean and the standard deviation of a sample.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Spread {
    pub(crate) mean: f64,
    /// The sample standard deviation.
    pub(crate) deviation: f64,
}

impl Spread {
    /// Returns `None` if there are fewer than two values.
    pub(crate) fn of(values: &[f64]) -> Option<Self> {
        (values.len() > 1).then(|| Self {
            mean: values.mean(),
            deviation: values.std_dev(),
        })
    }
}

/// A two-sided t-test of whether paired differences have a mean of 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct PairedTest {
    pub(crate) difference: Spread,
    pub(crate) degrees_of_freedom: u64,
    /// The t statistic. It and the p-values are `None` if all differences are equal.
    pub(crate) t: Option<f64>,
    pub(crate) p: Option<f64>,
    /// The p-value after the correction of Nadeau and Bengio (2003) for overlapping training sets.
    pub(crate) corrected_p: Option<f64>,
}

impl PairedTest {
    /// A standard deviation of this size or less is rounding error.
    const ROUNDING_ERROR: f64 = 1e-12;

    /// Tests `differences`. Returns `None` if there are fewer than two.
    ///
    /// If each pair comes from its own fold, `test_to_training_ratio` is the number of test rows
    /// divided by the number of training rows. Without that ratio there is no corrected p-value.
    pub(crate) fn of(differences: &[f64], test_to_training_ratio: Option<f64>) -> Option<Self> {
        let difference = Spread::of(differences)?;
        let pairs = differences.len();
        let t_statistic = |correction: f64| {
            let standard_error = difference.deviation * (1.0 / pairs as f64 + correction).sqrt();
            (difference.deviation > Self::ROUNDING_ERROR).then(|| difference.mean / standard_error)
        };
        let p_value = |t: f64| 2.0 * students_t(pairs).sf(t.abs());
        let t = t_statistic(0.0);
        Some(Self {
            difference,
            degrees_of_freedom: pairs as u64 - 1,
            t,
            p: t.map(p_value),
            corrected_p: test_to_training_ratio.and_then(t_statistic).map(p_value),
        })
    }
}

/// Student's t distribution for the mean of a sample of at least two values.
fn students_t(sample_size: usize) -> StudentsT {
    StudentsT::new(0.0, 1.0, sample_size as f64 - 1.0)
        .expect("two values leave a degree of freedom")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_near(found: f64, expected: f64) {
        assert!((found - expected).abs() < 1e-5, "{found} is not {expected}");
    }

    /// The expected values come from R: `t.test(c(2, 4, 4, 5, 10))$conf.int` and
    /// `qt(0.975, c(1, 29, 999))`.
    #[test]
    fn confidence_intervals_match_students_t() {
        let estimate = Estimate::of([2.0, 4.0, 4.0, 5.0, 10.0]).unwrap();
        assert_near(estimate.mean - estimate.ci95.unwrap(), 1.275_008);
        assert_near(estimate.mean + estimate.ci95.unwrap(), 8.724_992);
        for (count, quantile) in [(2, 12.706_205), (30, 2.045_230), (1000, 1.962_341)] {
            let signs = (0..count).map(|index| if index % 2 == 0 { 1.0 } else { -1.0 });
            let standard_error = 1.0 / f64::from(count - 1).sqrt();
            let half_width = Estimate::of(signs).unwrap().ci95.unwrap();
            assert_near(half_width, quantile * standard_error);
        }
    }

    #[test]
    fn equal_values_give_an_exact_estimate_without_an_interval() {
        assert_eq!(Estimate::of([0.1; 3]), Some(Estimate::exact(0.1)));
        assert_eq!(Estimate::of([]), None);
    }

    /// Tables VII and XII of Sulaiman et al. (2011) compare CART with the random forest on the
    /// test folds of the BU trace.
    #[test]
    fn the_paired_test_reproduces_a_published_one() {
        let cart = [
            99.97, 98.69, 98.71, 98.74, 99.78, 99.84, 98.35, 99.62, 99.34, 99.77,
        ];
        let forest = [
            99.94, 98.18, 98.47, 98.37, 99.93, 99.65, 94.13, 99.29, 99.65, 99.93,
        ];
        let differences: Vec<f64> = cart.iter().zip(forest).map(|(a, b)| a - b).collect();
        let test = PairedTest::of(&differences, Some(1.0 / 9.0)).unwrap();
        let Spread { mean, deviation } = test.difference;
        let found = format!(
            "{mean:.3} {deviation:.5} {:.3} {:.3}",
            test.t.unwrap(),
            test.p.unwrap()
        );
        assert_eq!(found, "0.527 1.32396 1.259 0.240");
        assert_eq!(test.degrees_of_freedom, 9);
        assert!(test.corrected_p > test.p);
    }

    #[test]
    fn differences_that_do_not_vary_have_no_p_value() {
        assert_eq!(PairedTest::of(&[0.1; 5], None).unwrap().p, None);
        assert_eq!(PairedTest::of(&[0.1], None), None);
    }
}
