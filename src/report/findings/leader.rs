//! Which policy leads, among those that could be deployed.

use std::cmp::Reverse;

use super::Finding;
use crate::experiment::{Metric, Point, Results, group};
use crate::report::dimension::{Dimension, contender, facets, varying_and_fixed};
use crate::report::unit::Unit;

const MAX_NAMED: usize = 3;

pub(in crate::report) fn leader(results: &Results) -> Option<Finding> {
    let is_reference = |point: &&Point| point.setup.offline || point.setup.is_central();
    let (references, points): (Vec<_>, Vec<_>) = results.points.iter().partition(is_reference);
    let cases = facets(
        &points,
        &Dimension::all_but(results, &Dimension::CONTENDERS),
    );
    let cases = cases.into_iter().map(distinct);
    let cases: Vec<_> = cases.filter(|case| case.len() > 1).collect();
    let (named, _) = varying_and_fixed(&Dimension::CONTENDERS, &points);
    let sentence = |metric: Metric| {
        let name = metric.abbreviation();
        let race = Race {
            results,
            metric,
            named: &named,
        };
        match cases.as_slice() {
            [case] => format!("{name}: {}.", race.in_one_case(case)),
            _ => format!(
                "{name}, over {} cases: {}.",
                cases.len(),
                race.over_cases(&cases)
            ),
        }
    };
    let aside = if references.is_empty() {
        ""
    } else {
        ", references aside"
    };
    (!cases.is_empty()).then(|| Finding {
        title: format!("What leads{aside}"),
        sentences: Metric::ALL.map(sentence).into(),
    })
}

/// `ic-nb-lru` is no rival of `nb-lru` under `directory`.
fn distinct(case: Vec<&Point>) -> Vec<&Point> {
    let names = group(case, |&it| {
        (&it.setup.standalone_policy, &it.setup.cooperation)
    });
    names.into_iter().map(|same| same[0]).collect()
}

/// How the first of a case stands to the second.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lead {
    Clear,
    /// The interval of their difference includes 0.
    Unclear,
    Tie,
}

struct Race<'a> {
    results: &'a Results,
    metric: Metric,
    named: &'a [Dimension<'a>],
}

impl Race<'_> {
    /// The best two of at least two points. Of equals, the first in the sweep is first.
    fn best_two<'a>(&self, case: &[&'a Point]) -> (&'a Point, &'a Point, Lead) {
        let mean = |point: &Point| self.metric.of(point).mean;
        let mut ranked = case.to_vec();
        ranked.sort_by(|a, b| mean(b).total_cmp(&mean(a)));
        let (first, second) = (ranked[0], ranked[1]);
        let lead = match first.lead_over(second, &self.results.runs, self.metric) {
            _ if mean(first) == mean(second) => Lead::Tie,
            Some(lead) if lead.mean > lead.ci95.unwrap_or(0.0) => Lead::Clear,
            _ => Lead::Unclear,
        };
        (first, second, lead)
    }

    fn name(&self, point: &Point) -> String {
        contender(&point.setup, self.named)
    }

    fn in_one_case(&self, case: &[&Point]) -> String {
        let (first, second, lead) = self.best_two(case);
        let link = match lead {
            Lead::Clear => "then",
            Lead::Unclear => "within the seeds' interval of",
            Lead::Tie => "level with",
        };
        let [first, second] = [first, second].map(|point| {
            let ratio = Unit::Percent.estimate(self.metric.of(point));
            format!("{} at {ratio}", self.name(point))
        });
        format!("{first}, {link} {second}")
    }

    fn over_cases(&self, cases: &[Vec<&Point>]) -> String {
        let outcomes: Vec<_> = cases.iter().map(|case| self.best_two(case)).collect();
        let with = |lead| outcomes.iter().filter(move |outcome| outcome.2 == lead);
        let mut wins = group(with(Lead::Clear).map(|it| self.name(it.0)), String::clone);
        wins.sort_by_key(|wins| Reverse(wins.len()));
        let rest = [
            ("others", wins.iter().skip(MAX_NAMED).map(Vec::len).sum()),
            ("too close to call", with(Lead::Unclear).count()),
            ("a tie", with(Lead::Tie).count()),
        ];
        let leaders = wins.iter().take(MAX_NAMED);
        let parts: Vec<_> = leaders
            .map(|wins| (wins[0].as_str(), wins.len()))
            .chain(rest)
            .filter(|(_, count)| *count > 0)
            .map(|(name, count)| format!("{name} in {count}"))
            .collect();
        parts.join(", ")
    }
}
