//! Grows a C4.5 tree. Each numeric column is sorted once, and stays sorted as it is divided among
//! the branches.

use super::recursive::{
    ColumnTest, RecursiveTree, TOLERANCE, WeightedRow, class_counts, training_errors,
};
use crate::learn::learners::entropy::Entropy;
use crate::learn::learners::numeric::midpoint;
use crate::learn::learners::training::{ClassCounts, minus, total};
use crate::learn::learners::tree::{MAX_DEPTH, SplitTest};
use crate::learn::table::{Attribute, FeatureTable, SortedValue};

/// C4.5 makes no cut between values that are closer together than this.
const MIN_GAP: f64 = 1e-5;
/// The slack that C4.5 allows when it compares mean gains and training errors.
const SLACK: f64 = 1e-3;

/// For each numeric column, the known values of a node's rows in ascending order. The entry of a
/// nominal column is empty.
type SortedColumns = Vec<Vec<SortedValue>>;

/// The best split of a node on one column.
struct CandidateSplit {
    split: ColumnTest,
    gain: f64,
    gain_ratio: f64,
}

struct GainRatioGrower<'a> {
    table: &'a FeatureTable,
    entropy: Entropy,
    min_leaf: f64,
    /// The distinct values of each numeric column in ascending order.
    distinct_values: Vec<Vec<f64>>,
    /// For each column, whether its gain counts towards the mean gain that a split must reach.
    counts_towards_mean: Vec<bool>,
    /// For each row of the table, its weight at the node that is being split.
    row_weights: Vec<f64>,
    /// For each row of the table, whether it is in the branch that is being filled.
    in_branch: Vec<bool>,
}

pub(super) fn grow(table: &FeatureTable, rows: Vec<WeightedRow>, min_leaf: u32) -> RecursiveTree {
    let attributes = &table.schema.attributes;
    let sort = |(column, attribute): (usize, &Attribute)| match attribute.values {
        None => table.sorted_column(column),
        Some(_) => Vec::new(),
    };
    let sorted: SortedColumns = attributes.iter().enumerate().map(sort).collect();
    let distinct_values = |entries: &Vec<SortedValue>| {
        let groups = entries.chunk_by(|a, b| a.value == b.value);
        groups.map(|tied| tied[0].value).collect()
    };
    // A nominal column with very many values has a high gain but does not generalise. It is left
    // out of the mean gain, unless all columns are like that.
    let has_few_values =
        |attribute: &Attribute| (attribute.arity().unwrap_or(0) as f64) < 0.3 * table.len() as f64;
    let all_have_many_values = !attributes.iter().any(has_few_values);
    let mut grower = GainRatioGrower {
        table,
        entropy: Entropy::up_to(table.len()),
        min_leaf: min_leaf.into(),
        distinct_values: sorted.iter().map(distinct_values).collect(),
        counts_towards_mean: attributes
            .iter()
            .map(|attribute| all_have_many_values || has_few_values(attribute))
            .collect(),
        row_weights: vec![0.0; table.len()],
        in_branch: vec![false; table.len()],
    };
    grower.grow_subtree(rows, sorted, 0)
}

impl GainRatioGrower<'_> {
    fn grow_subtree(
        &mut self,
        rows: Vec<WeightedRow>,
        sorted: SortedColumns,
        depth: usize,
    ) -> RecursiveTree {
        let counts = class_counts(&rows);
        let leaf = RecursiveTree::leaf(counts, training_errors(counts));
        let has_too_few_rows = total(counts) < 2.0 * self.min_leaf - TOLERANCE;
        if has_too_few_rows || leaf.errors < TOLERANCE || depth == MAX_DEPTH {
            return leaf;
        }
        let Some(split) = self.choose_split(&rows, &sorted, counts) else {
            return leaf;
        };
        let branches = split.divide(self.table, &rows);
        // Freeing the rows before recursing keeps the memory of a deep tree small.
        drop(rows);
        let sorted_by_branch = self.divide_sorted(sorted, &branches);
        let children: Vec<RecursiveTree> = (branches.into_iter().zip(sorted_by_branch))
            .map(|(rows, sorted)| self.grow_subtree(rows, sorted, depth + 1))
            .collect();
        let errors = children.iter().map(|child| child.errors).sum();
        if errors >= leaf.errors - SLACK {
            return leaf;
        }
        RecursiveTree {
            counts,
            errors,
            split: Some(split),
            children,
        }
    }

    /// Returns the sorted columns of each branch. The largest branch reuses its parent's memory.
    fn divide_sorted(
        &mut self,
        mut sorted: SortedColumns,
        branches: &[Vec<WeightedRow>],
    ) -> Vec<SortedColumns> {
        let largest = (0..branches.len())
            .max_by_key(|branch| branches[*branch].len())
            .unwrap_or(0);
        let mut sorted_by_branch = vec![SortedColumns::new(); branches.len()];
        for (branch, rows) in branches.iter().enumerate() {
            if branch != largest && !rows.is_empty() {
                self.mark_in_branch(rows, true);
                let copy = |entries: &Vec<SortedValue>| self.copy_marked(entries, rows.len());
                sorted_by_branch[branch] = sorted.iter().map(copy).collect();
                self.mark_in_branch(rows, false);
            }
        }
        self.mark_in_branch(&branches[largest], true);
        for entries in &mut sorted {
            self.retain_marked(entries);
        }
        self.mark_in_branch(&branches[largest], false);
        sorted_by_branch[largest] = sorted;
        sorted_by_branch
    }

    fn mark_in_branch(&mut self, rows: &[WeightedRow], in_branch: bool) {
        for row in rows {
            self.in_branch[row.index as usize] = in_branch;
        }
    }

    /// Keeps the entries whose rows are marked. The loop writes every entry and advances only past
    /// the marked ones, because the processor would mispredict a test on half of the entries.
    fn retain_marked(&self, entries: &mut Vec<SortedValue>) {
        let mut kept = 0;
        for index in 0..entries.len() {
            let entry = entries[index];
            entries[kept] = entry;
            kept += usize::from(self.in_branch[entry.row as usize]);
        }
        entries.truncate(kept);
    }

    /// Copies the entries whose rows are marked, by the same method as [`Self::retain_marked`].
    fn copy_marked(&self, entries: &[SortedValue], marked_rows: usize) -> Vec<SortedValue> {
        let mut copy = vec![SortedValue::default(); marked_rows.min(entries.len()) + 1];
        let mut kept = 0;
        for entry in entries {
            copy[kept] = *entry;
            kept += usize::from(self.in_branch[entry.row as usize]);
        }
        copy.truncate(kept);
        copy
    }

    /// Chooses the split with the highest gain ratio among those with at least the mean gain.
    fn choose_split(
        &mut self,
        rows: &[WeightedRow],
        sorted: &SortedColumns,
        counts: ClassCounts,
    ) -> Option<ColumnTest> {
        for row in rows {
            self.row_weights[row.index as usize] = row.weight;
        }
        let node_weight = total(counts);
        let best_on_column = |(column, attribute): (usize, &Attribute)| {
            if let Some(arity) = attribute.arity() {
                return self.nominal_split(column, arity, rows, node_weight);
            }
            let entries = &sorted[column];
            let known = if entries.len() == rows.len() {
                counts
            } else {
                self.class_counts_of(entries)
            };
            self.numeric_split(column, entries, known, node_weight)
        };
        let columns = self.table.schema.attributes.iter().enumerate();
        let candidates: Vec<CandidateSplit> = columns.filter_map(best_on_column).collect();
        let gains: Vec<f64> = candidates
            .iter()
            .filter(|candidate| self.counts_towards_mean[candidate.split.column])
            .map(|candidate| candidate.gain)
            .collect();
        if gains.is_empty() {
            return None;
        }
        let mean_gain = gains.iter().sum::<f64>() / gains.len() as f64;
        let (mut max_ratio, mut best) = (0.0, None);
        for candidate in candidates {
            if candidate.gain >= mean_gain - SLACK && candidate.gain_ratio > max_ratio + TOLERANCE {
                (max_ratio, best) = (candidate.gain_ratio, Some(candidate.split));
            }
        }
        best
    }

    fn class_counts_of(&self, entries: &[SortedValue]) -> ClassCounts {
        let mut counts = [0.0; 2];
        for entry in entries {
            counts[usize::from(entry.label)] += self.row_weights[entry.row as usize];
        }
        counts
    }

    /// The split of a nominal column into a branch for each value.
    fn nominal_split(
        &self,
        column: usize,
        arity: usize,
        rows: &[WeightedRow],
        node_weight: f64,
    ) -> Option<CandidateSplit> {
        let mut branches = vec![[0.0; 2]; arity];
        for row in rows {
            let value = self.table.columns[column][row.index as usize];
            if !value.is_nan() {
                branches[value as usize][usize::from(row.label)] += row.weight;
            }
        }
        let is_large_enough = |counts: &&ClassCounts| total(**counts) >= self.min_leaf - TOLERANCE;
        if branches.iter().filter(is_large_enough).count() < 2 {
            return None;
        }
        let known = [0, 1].map(|class| branches.iter().map(|counts| counts[class]).sum());
        let bits_by_branch = branches.iter().map(|counts| self.entropy.bits(*counts));
        let gain = (self.entropy.bits(known) - bits_by_branch.sum::<f64>()) / node_weight;
        let test = SplitTest::Each(arity as u32);
        Some(CandidateSplit {
            split: ColumnTest { column, test },
            gain,
            gain_ratio: self.gain_ratio(gain, &branches, node_weight),
        })
    }

    /// The best split of a numeric column at a threshold. `known` has the class counts of
    /// `entries`.
    fn numeric_split(
        &self,
        column: usize,
        entries: &[SortedValue],
        known: ClassCounts,
        node_weight: f64,
    ) -> Option<CandidateSplit> {
        // Each branch needs a tenth of the mean weight of a class. That minimum is capped at 25,
        // and is never below `min_leaf`.
        let tenth_of_a_class = 0.1 * total(known) / 2.0;
        let min_weight = tenth_of_a_class.min(25.0).max(self.min_leaf) - TOLERANCE;
        let max_weight = total(known) - min_weight;
        let bits_before = self.entropy.bits(known);
        let (mut weight_below, mut positive_below) = (0.0, 0.0);
        let mut cut_count = 0_u32;
        let (mut bits_saved, mut best) = (0.0, None);
        for (index, pair) in entries.windows(2).enumerate() {
            let row_weight = self.row_weights[pair[0].row as usize];
            weight_below += row_weight;
            positive_below += row_weight * f64::from(pair[0].label);
            if pair[0].value + MIN_GAP < pair[1].value
                && min_weight <= weight_below
                && weight_below <= max_weight
            {
                cut_count += 1;
                let below = [weight_below - positive_below, positive_below];
                let bits_after = self.entropy.bits(below) + self.entropy.bits(minus(known, below));
                if bits_before - bits_after > bits_saved + TOLERANCE * node_weight {
                    (bits_saved, best) = (bits_before - bits_after, Some((index, below)));
                }
            }
        }
        let (index, below) = best?;
        // Release 8 subtracts the bits that are needed to pick one of the possible cuts.
        let gain = (bits_saved - libm::log2(cut_count.into())) / node_weight;
        if gain < TOLERANCE {
            return None;
        }
        // The threshold is the largest value in the whole table that does not exceed the midpoint.
        let middle = midpoint(entries[index].value, entries[index + 1].value);
        let values = &self.distinct_values[column];
        let threshold = values[values.partition_point(|value| *value <= middle + TOLERANCE) - 1];
        let test = SplitTest::AtMost(threshold);
        Some(CandidateSplit {
            split: ColumnTest { column, test },
            gain,
            gain_ratio: self.gain_ratio(gain, &[below, minus(known, below)], node_weight),
        })
    }

    /// Divides `gain` by the split information, in which the rows with a missing value count as one
    /// more branch.
    fn gain_ratio(&self, gain: f64, branches: &[ClassCounts], node_weight: f64) -> f64 {
        let weights = branches.iter().map(|counts| total(*counts));
        let missing_weight = node_weight - weights.clone().sum::<f64>();
        let branch_terms: f64 = weights.map(|weight| self.entropy.term(weight)).sum();
        let split_bits =
            self.entropy.term(node_weight) - branch_terms - self.entropy.term(missing_weight);
        if split_bits > TOLERANCE {
            gain * node_weight / split_bits
        } else {
            0.0
        }
    }
}
