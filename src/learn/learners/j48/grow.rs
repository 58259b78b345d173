//! Growing a C4.5 tree. Each numeric column is sorted once, and stays sorted as it is divided.

use super::{Case, Draft, Question, Settings, TOLERANCE, count, errors};
use crate::learn::entropy::{Counts, Entropy, minus, total};
use crate::learn::table::{Attribute, Entry, Table, midpoint};
use crate::learn::tree::{MAX_DEPTH, Test};

/// C4.5 makes no cut between values that are closer.
const MIN_GAP: f64 = 1e-5;
/// The slack that C4.5 allows when it compares mean gains and training errors.
const SLACK: f64 = 1e-3;

/// For each numeric column, the known values of a node's cases in rising order.
type Sorted = Vec<Vec<Entry>>;

struct Candidate {
    question: Question,
    gain: f64,
    gain_ratio: f64,
}

struct Grower<'a> {
    table: &'a Table,
    entropy: Entropy,
    min_leaf: f64,
    /// Each numeric column's distinct values in rising order.
    levels: Vec<Vec<f64>>,
    /// Whether a column's gain counts towards the mean that a split must reach.
    averaged: Vec<bool>,
    /// By row, the weights of the cases of the node at hand.
    weights: Vec<f64>,
    /// By row, whether it goes down the branch at hand.
    taken: Vec<bool>,
}

pub(super) fn grow(table: &Table, cases: Vec<Case>, settings: &Settings) -> Draft {
    let attributes = &table.schema.attributes;
    let sort = |(column, attribute): (usize, &Attribute)| match attribute.values {
        None => table.sorted(column),
        Some(_) => Vec::new(),
    };
    let sorted: Sorted = attributes.iter().enumerate().map(sort).collect();
    let distinct = |entries: &Vec<Entry>| {
        let runs = entries.chunk_by(|a, b| a.value == b.value);
        runs.map(|run| run[0].value).collect()
    };
    // A column with a value for nearly every row has a high gain and no worth.
    let few_values = |a: &Attribute| (a.arity().unwrap_or(0) as f64) < 0.3 * table.len() as f64;
    let all_many = !attributes.iter().any(few_values);
    let mut grower = Grower {
        table,
        entropy: Entropy::up_to(table.len()),
        min_leaf: settings.min_leaf.into(),
        levels: sorted.iter().map(distinct).collect(),
        averaged: attributes
            .iter()
            .map(|a| all_many || few_values(a))
            .collect(),
        weights: vec![0.0; table.len()],
        taken: vec![false; table.len()],
    };
    grower.subtree(cases, sorted, 0)
}

impl Grower<'_> {
    fn subtree(&mut self, cases: Vec<Case>, sorted: Sorted, depth: usize) -> Draft {
        let counts = count(&cases);
        let leaf = Draft::leaf(counts, errors(counts));
        let too_few = total(counts) < 2.0 * self.min_leaf - TOLERANCE;
        if too_few || leaf.errors < TOLERANCE || depth == MAX_DEPTH {
            return leaf;
        }
        let Some(question) = self.best_question(&cases, &sorted, counts) else {
            return leaf;
        };
        let branches = question.divide(self.table, &cases);
        drop(cases);
        let parts = self.divide_sorted(sorted, &branches);
        let children: Vec<Draft> = (branches.into_iter().zip(parts))
            .map(|(cases, sorted)| self.subtree(cases, sorted, depth + 1))
            .collect();
        let errors = children.iter().map(|child| child.errors).sum();
        if errors >= leaf.errors - SLACK {
            return leaf;
        }
        Draft {
            counts,
            errors,
            question: Some(question),
            children,
        }
    }

    /// Each branch's sorted columns. The largest branch takes over its parent's memory.
    fn divide_sorted(&mut self, mut sorted: Sorted, branches: &[Vec<Case>]) -> Vec<Sorted> {
        let largest = (0..branches.len())
            .max_by_key(|at| branches[*at].len())
            .unwrap_or(0);
        let mut parts = vec![Sorted::new(); branches.len()];
        let others = (0..branches.len()).filter(|at| *at != largest && !branches[*at].is_empty());
        for at in others.chain([largest]) {
            let cases = &branches[at];
            cases
                .iter()
                .for_each(|case| self.taken[case.row as usize] = true);
            parts[at] = if at == largest {
                sorted
                    .iter_mut()
                    .for_each(|entries| self.keep_taken(entries));
                std::mem::take(&mut sorted)
            } else {
                let copy = |entries: &Vec<Entry>| self.copy_taken(entries, cases.len());
                sorted.iter().map(copy).collect()
            };
            cases
                .iter()
                .for_each(|case| self.taken[case.row as usize] = false);
        }
        parts
    }

    // These two write every entry and advance only past the taken ones, as a branch on the
    // entry would be guessed wrong half the time.
    fn keep_taken(&self, entries: &mut Vec<Entry>) {
        let mut kept = 0;
        for at in 0..entries.len() {
            let entry = entries[at];
            entries[kept] = entry;
            kept += usize::from(self.taken[entry.row as usize]);
        }
        entries.truncate(kept);
    }

    fn copy_taken(&self, entries: &[Entry], most: usize) -> Vec<Entry> {
        let mut copy = vec![Entry::default(); most.min(entries.len()) + 1];
        let mut kept = 0;
        for entry in entries {
            copy[kept] = *entry;
            kept += usize::from(self.taken[entry.row as usize]);
        }
        copy.truncate(kept);
        copy
    }

    /// The question of the highest gain ratio among those of at least the mean gain.
    fn best_question(&mut self, cases: &[Case], sorted: &Sorted, all: Counts) -> Option<Question> {
        for case in cases {
            self.weights[case.row as usize] = case.weight;
        }
        let candidates: Vec<Candidate> = (self.table.schema.attributes.iter().enumerate())
            .filter_map(|(column, attribute)| match attribute.arity() {
                Some(values) => self.nominal(column, values, cases, total(all)),
                None => {
                    let complete = sorted[column].len() == cases.len();
                    let known = if complete {
                        all
                    } else {
                        self.count(&sorted[column])
                    };
                    self.numeric(column, &sorted[column], known, total(all))
                }
            })
            .collect();
        let averaged = candidates
            .iter()
            .filter(|c| self.averaged[c.question.column]);
        let gains: Vec<f64> = averaged.map(|candidate| candidate.gain).collect();
        if gains.is_empty() {
            return None;
        }
        let mean_gain = gains.iter().sum::<f64>() / gains.len() as f64;
        let (mut highest, mut best) = (0.0, None);
        for candidate in candidates {
            if candidate.gain >= mean_gain - SLACK && candidate.gain_ratio > highest + TOLERANCE {
                (highest, best) = (candidate.gain_ratio, Some(candidate.question));
            }
        }
        best
    }

    fn count(&self, entries: &[Entry]) -> Counts {
        let mut counts = [0.0; 2];
        for entry in entries {
            counts[usize::from(entry.label)] += self.weights[entry.row as usize];
        }
        counts
    }

    fn nominal(
        &self,
        column: usize,
        values: usize,
        cases: &[Case],
        weight: f64,
    ) -> Option<Candidate> {
        let mut bags = vec![[0.0; 2]; values];
        for case in cases {
            let value = self.table.columns[column][case.row as usize];
            if !value.is_nan() {
                bags[value as usize][usize::from(case.label)] += case.weight;
            }
        }
        let large = |bag: &&Counts| total(**bag) >= self.min_leaf - TOLERANCE;
        if bags.iter().filter(large).count() < 2 {
            return None;
        }
        let known = [0, 1].map(|class| bags.iter().map(|bag| bag[class]).sum());
        let left_over: f64 = bags.iter().map(|bag| self.entropy.bits(*bag)).sum();
        let gain = (self.entropy.bits(known) - left_over) / weight;
        let test = Test::Each(values as u32);
        Some(self.candidate(Question { column, test }, gain, &bags, weight))
    }

    fn numeric(
        &self,
        column: usize,
        entries: &[Entry],
        known: Counts,
        weight: f64,
    ) -> Option<Candidate> {
        // A tenth of the mean weight of a class, within bounds.
        let tenth = 0.1 * total(known) / 2.0;
        let least = tenth.min(25.0).max(self.min_leaf) - TOLERANCE;
        let most = total(known) - least;
        let before = self.entropy.bits(known);
        let (mut passed, mut positive, mut cuts) = (0.0, 0.0, 0_u32);
        let (mut saved, mut best) = (0.0, None);
        for (at, pair) in entries.windows(2).enumerate() {
            let case_weight = self.weights[pair[0].row as usize];
            passed += case_weight;
            positive += case_weight * f64::from(pair[0].label);
            if pair[0].value + MIN_GAP < pair[1].value && least <= passed && passed <= most {
                cuts += 1;
                let below = [passed - positive, positive];
                let after = self.entropy.bits(below) + self.entropy.bits(minus(known, below));
                if before - after > saved + TOLERANCE * weight {
                    (saved, best) = (before - after, Some((at, below)));
                }
            }
        }
        let (at, below) = best?;
        // Release 8 charges a threshold the bits that name it among its rivals.
        let gain = (saved - libm::log2(cuts.into())) / weight;
        if gain < TOLERANCE {
            return None;
        }
        // The threshold is a value that occurs in the table.
        let middle = midpoint(entries[at].value, entries[at + 1].value);
        let levels = &self.levels[column];
        let threshold = levels[levels.partition_point(|level| *level <= middle + TOLERANCE) - 1];
        let test = Test::AtMost(threshold);
        Some(self.candidate(
            Question { column, test },
            gain,
            &[below, minus(known, below)],
            weight,
        ))
    }

    /// Cases without a value count as one more branch in the split's own information.
    fn candidate(&self, question: Question, gain: f64, bags: &[Counts], weight: f64) -> Candidate {
        let known: f64 = bags.iter().map(|bag| total(*bag)).sum();
        let terms: f64 = bags.iter().map(|bag| self.entropy.term(total(*bag))).sum();
        let bits = self.entropy.term(weight) - terms - self.entropy.term(weight - known);
        Candidate {
            question,
            gain,
            gain_ratio: if bits > TOLERANCE {
                gain * weight / bits
            } else {
                0.0
            },
        }
    }
}
