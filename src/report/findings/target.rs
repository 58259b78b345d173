//! The smallest capacity in the sweep that reaches a target ratio.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::finding::{Finding, Verbosity};
use crate::Bytes;
use crate::base::text::with_commas;
use crate::experiment::{GoalResult, Results, group_by_key};
use crate::report::dimension::{
    Dimension, describe, group_by_dimensions, name_in_sentence, varying,
};
use crate::report::unit::Unit;

/// The dimensions that a capacity planner can choose. The others, such as the trace, are given, so
/// each combination of their values gets its own answer.
const PLANNER_CHOICES: [Dimension; 4] = [
    Dimension::Policy,
    Dimension::Cooperation,
    Dimension::Peers,
    Dimension::Capacity,
];

/// Returns one finding for each goal.
pub(in crate::report) fn targets(results: &Results, verbosity: Verbosity) -> Vec<Finding> {
    group_by_key(&results.targets, |answer| format_goal(answer))
        .iter()
        .map(|answers| goal_finding(results, answers, verbosity))
        .collect()
}

/// Formats the goal that was asked for: `HR 40.00%`.
pub(in crate::report) fn format_goal(answer: &GoalResult) -> String {
    let metric = answer.goal.metric.abbreviation();
    format!("{metric} {}", Unit::Percent.format(answer.goal.target))
}

fn goal_finding(results: &Results, answers: &[&GoalResult], verbosity: Verbosity) -> Finding {
    let given = varying(&Dimension::all_except(results, &PLANNER_CHOICES), answers);
    let cases = group_by_dimensions(answers, &given);
    let sentences = if let [only] = cases.as_slice() {
        describe_ranking(&rank(only))
    } else {
        let sentence = |case: &Vec<&GoalResult>| {
            let name = describe(&case[0].setup, &given);
            format!("{name}: {}", describe_best(&rank(case)))
        };
        let mut sentences = cases.iter().map(sentence).collect();
        verbosity.truncate(&mut sentences);
        sentences
    };
    Finding {
        title: format!("Least capacity for {}", format_goal(answers[0])),
        sentences,
    }
}

/// Sorts the answers from best to worst. Those that reach the goal come first, by total capacity,
/// and the others follow by ratio. The central cache and offline policies come after all of those.
fn rank<'a>(answers: &[&'a GoalResult]) -> Vec<&'a GoalResult> {
    // Dividing a total capacity among the peers rounds down, so more peers can get a few bytes
    // less. That must not rank them as cheaper, so all setups with one budget count as its largest
    // total.
    let mut budgets = BTreeMap::new();
    for setup in answers.iter().map(|answer| &answer.setup) {
        if setup.capacity_is_total {
            let budget = budgets.entry(&setup.capacity).or_insert(0);
            *budget = setup.total_capacity_bytes.max(*budget);
        }
    }
    let sort_key = |answer: &GoalResult| {
        let setup = &answer.setup;
        let budget = budgets.get(&setup.capacity).copied().unwrap_or(0);
        let cost = answer
            .reached
            .then_some(budget.max(setup.total_capacity_bytes));
        (setup.offline, setup.is_central(), !answer.reached, cost)
    };
    let mut ranked = answers.to_vec();
    ranked.sort_by(|a, b| {
        let higher_ratio_first = b.value.mean.total_cmp(&a.value.mean);
        sort_key(a).cmp(&sort_key(b)).then(higher_ratio_first)
    });
    ranked
}

/// Describes the best answer and the next few that reach the goal, and counts those that do not.
fn describe_ranking(ranked: &[&GoalResult]) -> Vec<String> {
    let (reached, missed): (Vec<&GoalResult>, Vec<_>) =
        ranked[1..].iter().partition(|answer| answer.reached);
    // A central cache gives the same answer at every peer count, so repeated sentences are dropped.
    let alternatives: IndexSet<_> = reached.into_iter().map(describe_answer).collect();
    let mut sentences = vec![describe_best(ranked)];
    sentences.extend(alternatives);
    Verbosity::Brief.truncate(&mut sentences);
    if ranked[0].reached && !missed.is_empty() {
        sentences.push(format!(
            "Not reached at any capacity in the sweep by {} of the {} combinations.",
            missed.len(),
            ranked.len()
        ));
    }
    sentences
}

/// Describes the best answer. If that misses the goal, also says whether more capacity could help.
fn describe_best(ranked: &[&GoalResult]) -> String {
    let best = ranked[0];
    let text = describe_answer(best);
    if best.reached_at_smallest {
        return text + " No smaller capacity was tried.";
    }
    if best.reached {
        return text;
    }
    let ceiling = Unit::Percent.format(best.ceiling);
    let reason = if best.goal.target > best.ceiling {
        format!("No capacity can reach it, since an infinite cache gets {ceiling}")
    } else if ranked.iter().any(|answer| answer.reached) {
        "Only a reference reaches it".into()
    } else {
        format!("Not reached in this sweep, though an infinite cache gets {ceiling}")
    };
    format!("{reason}. The closest is {text}")
}

fn describe_answer(answer: &GoalResult) -> String {
    let setup = &answer.setup;
    let mut capacity = Bytes(setup.total_capacity_bytes).human_readable();
    if setup.peers > 1 && !setup.is_central() {
        capacity += &format!(
            " in total ({} × {})",
            with_commas(setup.peers.into()),
            Bytes(setup.capacity_bytes).human_readable()
        );
    }
    let lower_bound = answer.value.mean - answer.value.ci95.unwrap_or(0.0);
    let caveat = if answer.reached && lower_bound < answer.goal.target {
        ", whose interval reaches below the target"
    } else {
        ""
    };
    format!(
        "{capacity}: {} gets {}{caveat}.",
        name_in_sentence(setup, &Dimension::POLICY_AND_SCHEME),
        Unit::Percent.format_estimate(answer.value),
    )
}
