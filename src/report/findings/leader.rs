//! Which policy and scheme have the best ratios, among those that could be deployed.

use std::cmp::Reverse;

use super::finding::Finding;
use crate::experiment::{Metric, Results, SweepPoint, group_by_key, without_aliases};
use crate::report::dimension::{Dimension, group_by_dimensions, name_in_sentence, varying};
use crate::report::unit::Unit;

/// The winners after this many are counted together as "others".
const MAX_NAMED_WINNERS: usize = 3;

/// Names the leader for each metric. Offline policies and the central cache are only references, so
/// they do not compete. Returns `None` if no case has two points to compare.
pub(in crate::report) fn leader(results: &Results) -> Option<Finding> {
    let is_reference = |point: &&SweepPoint| point.setup.offline || point.setup.is_central();
    let (references, points): (Vec<_>, Vec<_>) = results.points.iter().partition(is_reference);
    let fixed = Dimension::all_except(results, &Dimension::POLICY_AND_SCHEME);
    let cases: Vec<_> = group_by_dimensions(&points, &fixed)
        .into_iter()
        .map(without_aliases)
        .filter(|case| case.len() > 1)
        .collect();
    if cases.is_empty() {
        return None;
    }
    let name_dimensions = varying(&Dimension::POLICY_AND_SCHEME, &points);
    let name = |point: &SweepPoint| name_in_sentence(&point.setup, &name_dimensions);
    let sentence = |metric: Metric| {
        let rankings: Vec<_> = cases
            .iter()
            .map(|case| TopTwo::of(results, case, metric))
            .collect();
        let ratio = metric.abbreviation();
        match rankings.as_slice() {
            [only] => format!("{ratio}: {}.", only.describe(metric, name)),
            _ => format!(
                "{ratio}, over {} cases: {}.",
                cases.len(),
                count_wins(&rankings, name)
            ),
        }
    };
    let title = if references.is_empty() {
        "What leads"
    } else {
        "What leads, references aside"
    };
    Some(Finding {
        title: title.into(),
        sentences: Metric::ALL.map(sentence).into(),
    })
}

/// How the best point of a case compares with the second best.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Significance {
    Significant,
    /// The confidence interval of their difference includes 0.
    NotSignificant,
    Tie,
}

struct TopTwo<'a> {
    first: &'a SweepPoint,
    second: &'a SweepPoint,
    lead: Significance,
}

impl<'a> TopTwo<'a> {
    /// Ranks a case, which must have at least two points. Equal points keep the sweep's order.
    fn of(results: &Results, case: &[&'a SweepPoint], metric: Metric) -> Self {
        let mean = |point: &SweepPoint| metric.of_point(point).mean;
        let mut ranked = case.to_vec();
        ranked.sort_by(|a, b| mean(b).total_cmp(&mean(a)));
        let (first, second) = (ranked[0], ranked[1]);
        let lead = match first.paired_difference(second, &results.runs, metric) {
            _ if mean(first) == mean(second) => Significance::Tie,
            Some(lead) if lead.mean > lead.ci95.unwrap_or(0.0) => Significance::Significant,
            _ => Significance::NotSignificant,
        };
        Self {
            first,
            second,
            lead,
        }
    }

    fn describe(&self, metric: Metric, name: impl Fn(&SweepPoint) -> String) -> String {
        let relation = match self.lead {
            Significance::Significant => "then",
            Significance::NotSignificant => "within the seeds' interval of",
            Significance::Tie => "level with",
        };
        let [first, second] = [self.first, self.second].map(|point| {
            let ratio = Unit::Percent.format_estimate(metric.of_point(point));
            format!("{} at {ratio}", name(point))
        });
        format!("{first}, {relation} {second}")
    }
}

/// Says how many cases each leader wins, and how many cases have no clear leader.
fn count_wins(rankings: &[TopTwo], name: impl Fn(&SweepPoint) -> String) -> String {
    let with_lead = |lead| rankings.iter().filter(move |ranking| ranking.lead == lead);
    let winners = with_lead(Significance::Significant).map(|ranking| name(ranking.first));
    let mut wins = group_by_key(winners, String::clone);
    wins.sort_by_key(|wins| Reverse(wins.len()));
    let (named, others) = wins.split_at(wins.len().min(MAX_NAMED_WINNERS));
    let remaining = [
        ("others", others.iter().map(Vec::len).sum()),
        (
            "too close to call",
            with_lead(Significance::NotSignificant).count(),
        ),
        ("a tie", with_lead(Significance::Tie).count()),
    ];
    let counts: Vec<_> = named
        .iter()
        .map(|wins| (wins[0].as_str(), wins.len()))
        .chain(remaining)
        .filter(|(_, count)| *count > 0)
        .map(|(name, count)| format!("{name} in {count}"))
        .collect();
    counts.join(", ")
}
