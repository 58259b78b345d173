//! How the gain of a cooperative learned policy divides between cooperation and the classifier.
//!
//! Cooperation is credited first and the classifier on top of it, so the two parts add up to the
//! whole gain.

use super::finding::{Finding, Verbosity};
use crate::experiment::{Estimate, Gain, Metric, Results};
use crate::report::dimension::{
    Dimension, describe, group_by_dimensions, name_in_sentence, varying,
};
use crate::report::unit::{Unit, rounds_to_zero};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sign {
    Positive,
    Negative,
    /// The confidence interval includes 0.
    NotSignificant,
    Zero,
}

impl Sign {
    fn of(difference: Estimate) -> Self {
        match difference.ci95 {
            Some(half_width) if difference.mean.abs() <= half_width => Self::NotSignificant,
            _ if rounds_to_zero(difference.mean) => Self::Zero,
            _ if difference.mean > 0.0 => Self::Positive,
            _ => Self::Negative,
        }
    }

    fn count_in(self, differences: &[Estimate]) -> usize {
        let signs = differences.iter().copied().map(Self::of);
        signs.filter(|sign| *sign == self).count()
    }
}

/// Says where the gains come from. Returns `None` if the sweep has no gain breakdown.
pub(in crate::report) fn gain(results: &Results, verbosity: Verbosity) -> Option<Finding> {
    let gains: Vec<_> = results.gains.iter().collect();
    if gains.is_empty() {
        return None;
    }
    let mut name_dimensions = vec![Dimension::Policy];
    if Dimension::Cooperation.varies(&gains) {
        name_dimensions.push(Dimension::Cooperation);
    }
    let policies = group_by_dimensions(&gains, &name_dimensions);
    let mut sentences = Vec::new();
    if policies.len() <= verbosity.max_items() {
        sentences.extend(
            policies
                .iter()
                .map(|cases| describe_policy(cases, &name_dimensions)),
        );
    }
    if gains.len() > 1 {
        sentences.extend(Metric::ALL.map(|metric| describe_all_cases(&gains, metric)));
    }
    if gains.len() > sentences.len() {
        sentences.extend(describe_extremes(results, &gains));
    }
    Some(Finding {
        title: "Where the gain comes from, in percentage points".into(),
        sentences,
    })
}

/// Describes the gains of one policy: in full for a single case, and as ranges for several.
fn describe_policy(cases: &[&Gain], name_dimensions: &[Dimension]) -> String {
    let setup = &cases[0].setup;
    let name = name_in_sentence(setup, name_dimensions);
    let [hit_parts, byte_parts] = Metric::ALL.map(|metric| {
        let (cooperation, classifier) = contributions(cases, metric);
        format!(
            "cooperation {}, then the classifier {}",
            describe_effect(&cooperation),
            describe_effect(&classifier)
        )
    });
    let [only] = cases else {
        return format!(
            "{name} against {} alone, {} cases. HR: {hit_parts}. BHR: {byte_parts}.",
            setup.base_policy,
            cases.len()
        );
    };
    let breakdown = &only.hit_ratio;
    let percent = |estimate: Estimate| Unit::Percent.format(estimate.mean);
    let central = breakdown
        .central
        .map(|ratio| format!("; one central cache gets {}", percent(ratio)));
    format!(
        "{name} takes HR from {} ({} alone) to {}: {hit_parts}. \
         Without cooperation the classifier {}{}. BHR: {byte_parts}.",
        percent(breakdown.base),
        setup.base_policy,
        percent(breakdown.with_both),
        describe_effect(&[breakdown.classifier_gain]),
        central.unwrap_or_default(),
    )
}

/// Returns what cooperation adds in each case, and what the classifier adds on top of that.
fn contributions(cases: &[&Gain], metric: Metric) -> (Vec<Estimate>, Vec<Estimate>) {
    cases
        .iter()
        .map(|gain| gain.breakdown(metric))
        .map(|breakdown| {
            (
                breakdown.cooperation_gain,
                breakdown.classifier_gain_in_ring,
            )
        })
        .unzip()
}

/// Summarises one or more differences as a verb phrase, such as `adds 1.60` or
/// `costs 0.20 to 1.60`.
fn describe_effect(differences: &[Estimate]) -> String {
    let means = || differences.iter().map(|difference| difference.mean);
    let low = means().fold(f64::INFINITY, f64::min);
    let high = means().fold(f64::NEG_INFINITY, f64::max);
    let interval = match differences {
        [only] => Unit::Points.format_interval(*only),
        _ => String::new(),
    };
    let range = |unit: Unit, from, to| match (unit.format_number(from), unit.format_number(to)) {
        (from, to) if from == to => from + &interval,
        (from, to) => format!("{from} to {to}"),
    };
    let signed_range = range(Unit::Points, low, high);
    let unsigned_range = |min: f64, max: f64| {
        if rounds_to_zero(min) {
            format!("at most {}", Unit::Percent.format_number(max))
        } else {
            range(Unit::Percent, min, max)
        }
    };

    let not_significant = Sign::NotSignificant.count_in(differences);
    if not_significant == differences.len() {
        return format!("stays within the seeds' interval ({signed_range})");
    }
    let text = if rounds_to_zero(low) && rounds_to_zero(high) {
        "changes nothing".to_owned()
    } else if low > 0.0 || rounds_to_zero(low) {
        format!("adds {}", unsigned_range(low, high))
    } else if high < 0.0 || rounds_to_zero(high) {
        format!("costs {}", unsigned_range(-high, -low))
    } else {
        format!("gives {signed_range}")
    };
    match not_significant {
        0 => text,
        count => format!("{text} ({count} within the seeds' interval)"),
    }
}

/// Says what cooperation adds over all cases, and how often the classifier helps or loses.
fn describe_all_cases(gains: &[&Gain], metric: Metric) -> String {
    let (cooperation, classifier) = contributions(gains, metric);
    let cooperation_leads = std::iter::zip(&cooperation, &classifier)
        .filter(|&(cooperation, classifier)| {
            Sign::of(*cooperation) == Sign::Positive && cooperation.mean > classifier.mean
        })
        .count();
    let verbs = [
        (Sign::Positive, "helps"),
        (Sign::Negative, "loses"),
        (Sign::NotSignificant, "is within the seeds' interval"),
        (Sign::Zero, "changes nothing"),
    ];
    let classifier_counts = verbs.into_iter().filter_map(|(sign, verb)| {
        let count = sign.count_in(&classifier);
        (count > 0).then(|| format!("{verb} in {count}"))
    });
    format!(
        "{} over all {} cases: cooperation {}, \
         and gains more than the classifier in {cooperation_leads}. The classifier {}.",
        metric.abbreviation(),
        gains.len(),
        describe_effect(&cooperation),
        classifier_counts.collect::<Vec<_>>().join(", "),
    )
}

/// Names the cases in which the classifier does worst and best, unless it does the same in all.
fn describe_extremes(results: &Results, gains: &[&Gain]) -> Option<String> {
    let effect = |gain: &Gain| gain.hit_ratio.classifier_gain_in_ring;
    let by_effect = |a: &&Gain, b: &&Gain| effect(a).mean.total_cmp(&effect(b).mean);
    let worst = gains.iter().copied().min_by(by_effect)?;
    let best = gains.iter().copied().max_by(by_effect)?;
    if rounds_to_zero(effect(best).mean - effect(worst).mean) {
        return None;
    }
    let dimensions = varying(&Dimension::all(results), gains);
    let [worst, best] = [worst, best].map(|gain| {
        let points = Unit::Points.format_estimate(effect(gain));
        format!("{points} ({})", describe(&gain.setup, &dimensions))
    });
    Some(format!(
        "The classifier's effect on HR runs from {worst} to {best}."
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_interval(mean: f64, half_width: f64) -> Estimate {
        Estimate {
            mean,
            ci95: Some(half_width),
        }
    }

    #[test]
    fn the_verb_follows_the_sign_of_the_differences() {
        assert_eq!(describe_effect(&[Estimate::exact(0.016)]), "adds 1.60");
        assert_eq!(describe_effect(&[Estimate::exact(-0.016)]), "costs 1.60");
        assert_eq!(
            describe_effect(&[Estimate::exact(-0.016), Estimate::exact(-0.002)]),
            "costs 0.20 to 1.60"
        );
        assert_eq!(
            describe_effect(&[Estimate::exact(-0.016), Estimate::exact(0.002)]),
            "gives -1.60 to +0.20"
        );
        let none_or_loss = [0.0, -0.016].map(Estimate::exact);
        assert_eq!(describe_effect(&none_or_loss), "costs at most 1.60");
        assert_eq!(describe_effect(&[Estimate::exact(0.0)]), "changes nothing");
    }

    #[test]
    fn a_difference_inside_its_interval_is_not_called_a_gain() {
        assert_eq!(
            describe_effect(&[with_interval(0.001, 0.003)]),
            "stays within the seeds' interval (+0.10 ± 0.30)"
        );
        assert_eq!(
            describe_effect(&[with_interval(0.004, 0.003)]),
            "adds 0.40 ± 0.30"
        );
        assert_eq!(
            describe_effect(&[with_interval(0.001, 0.003), with_interval(0.02, 0.003)]),
            "adds 0.10 to 2.00 (1 within the seeds' interval)"
        );
    }
}
