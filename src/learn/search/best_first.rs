//! Best-first search, as Abdalla et al. (2015) use it.
//!
//! Each step expands the best subset that has not been expanded yet, by scoring the subsets that
//! differ from it in one column. The search stops after several steps without an improvement.

use std::collections::BTreeSet;

use super::scorer::{Subset, SubsetScorer};
use super::settings::{SearchMethod, Settings};

pub(super) fn search(column_count: usize, settings: &Settings, scorer: &mut SubsetScorer) {
    let start = vec![settings.search == SearchMethod::Backward; column_count];
    let mut best_merit = scorer.score(std::slice::from_ref(&start))[0];
    let mut visited = BTreeSet::from([start.clone()]);
    // The open list holds the subsets that have not been expanded, in ascending order of merit.
    let mut open = vec![(best_merit, start)];
    let mut steps_without_improvement = 0;
    while steps_without_improvement < settings.patience
        && let Some((_, subset)) = open.pop()
    {
        let unvisited: Vec<Subset> = neighbours(&subset, settings.search)
            .filter(|neighbour| visited.insert(neighbour.clone()))
            .collect();
        steps_without_improvement += 1;
        for (merit, neighbour) in scorer.score(&unvisited).into_iter().zip(unvisited) {
            if merit > best_merit {
                best_merit = merit;
                steps_without_improvement = 0;
            }
            open.push((merit, neighbour));
        }
        open.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
}

/// The subsets that `method` can reach from `subset` by adding or removing one column.
fn neighbours(subset: &Subset, method: SearchMethod) -> impl Iterator<Item = Subset> {
    (0..subset.len())
        .filter(move |column| match method {
            SearchMethod::Forward => !subset[*column],
            SearchMethod::Backward => subset[*column],
            _ => true,
        })
        .map(|column| {
            let mut neighbour = subset.clone();
            neighbour[column] = !neighbour[column];
            neighbour
        })
}
