//! Grows a binary tree by least squares. For targets of 0 and 1, least squares is the Gini
//! criterion, so CART, the forest and boosting all use this grower.
//!
//! Each column is sorted once for all trees. Splitting a node partitions every column and keeps it
//! sorted, so the rows of a node occupy the same range in every column.
//!
//! Rows with a missing value take the branch that gives the higher gain. If a node had no such rows
//! in training, they take the branch with more weight.

use std::ops::{Add, Range, Sub};

use rand::RngExt;

use super::nodes::{MAX_DEPTH, NodeSplit, SplitTest, Tree, TreeNode};
use super::partition::stable_partition;
use crate::base::random::SeededRng;
use crate::learn::learners::numeric::midpoint;
use crate::learn::table::FeatureTable;

/// The rank of a missing value, which sorts after all known values.
const MISSING_RANK: u32 = u32::MAX;

/// A row, with the rank of its value among the distinct values of one column.
#[derive(Clone, Copy, Default)]
struct RankedRow {
    rank: u32,
    row: u32,
}

/// The conditions under which a tree stops growing.
#[derive(Clone, Copy)]
pub(crate) struct GrowthLimits {
    /// The minimum number of rows in a node that is split.
    pub(crate) min_split: u32,
    /// The minimum number of rows in a leaf.
    pub(crate) min_leaf: u32,
    /// If the leaves are limited, the leaf with the highest gain is always split first.
    pub(crate) max_leaves: Option<u32>,
}

/// The value that a tree should predict for a row. A row with a weight of 0 is left out.
#[derive(Clone, Copy)]
pub(crate) struct WeightedTarget {
    pub(crate) weight: f64,
    pub(crate) value: f64,
}

impl WeightedTarget {
    pub(crate) fn of_label(label: bool, weight: f64) -> Self {
        Self {
            weight,
            value: label.into(),
        }
    }
}

/// Restricts each split to a random subset of the columns.
pub(crate) struct ColumnSampler {
    pub(crate) columns_per_split: usize,
    pub(crate) random: SeededRng,
}

impl ColumnSampler {
    /// Shuffles a random subset to the front of `columns`, and returns the size of that subset.
    fn draw(&mut self, columns: &mut [usize]) -> usize {
        for index in 0..self.columns_per_split {
            let drawn = self.random.random_range(index as u32..columns.len() as u32);
            columns.swap(index, drawn as usize);
        }
        self.columns_per_split
    }
}

/// Totals over the targets of some rows.
#[derive(Clone, Copy, Default)]
struct TargetSums {
    rows: u32,
    weight: f64,
    weighted_sum: f64,
}

impl TargetSums {
    /// The squared error that is removed by predicting the mean of these rows instead of 0.
    fn explained(self) -> f64 {
        self.weighted_sum * self.weighted_sum / self.weight
    }

    fn mean(self) -> f64 {
        if self.rows == 0 {
            0.0
        } else {
            self.weighted_sum / self.weight
        }
    }
}

impl Add for TargetSums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            rows: self.rows + other.rows,
            weight: self.weight + other.weight,
            weighted_sum: self.weighted_sum + other.weighted_sum,
        }
    }
}

impl Sub for TargetSums {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            rows: self.rows - other.rows,
            weight: self.weight - other.weight,
            weighted_sum: self.weighted_sum - other.weighted_sum,
        }
    }
}

/// A feature table whose columns have been sorted, on which any number of trees can be grown.
pub(crate) struct PresortedTable<'a> {
    table: &'a FeatureTable,
    columns: Vec<Vec<RankedRow>>,
    /// The distinct values of each column, indexed by rank.
    distinct_values: Vec<Vec<f64>>,
}

impl<'a> PresortedTable<'a> {
    pub(crate) fn new(table: &'a FeatureTable) -> Self {
        let rank_column = |column: usize| {
            let mut rows = Vec::with_capacity(table.len());
            let mut distinct_values = Vec::new();
            let sorted = table.sorted_column(column);
            for (rank, tied) in (0..).zip(sorted.chunk_by(|a, b| a.value == b.value)) {
                distinct_values.push(tied[0].value);
                rows.extend(tied.iter().map(|entry| RankedRow {
                    rank,
                    row: entry.row,
                }));
            }
            rows.extend(table.missing_rows(column).map(|row| RankedRow {
                rank: MISSING_RANK,
                row,
            }));
            (rows, distinct_values)
        };
        let (columns, distinct_values) = (0..table.columns.len()).map(rank_column).unzip();
        Self {
            table,
            columns,
            distinct_values,
        }
    }

    /// Grows a tree on `targets`, which has an entry for each row. The value of each node is the
    /// weighted mean of its targets.
    pub(crate) fn grow(
        &self,
        targets: &[WeightedTarget],
        limits: GrowthLimits,
        sampler: Option<ColumnSampler>,
    ) -> Tree {
        let mut scratch = vec![RankedRow::default(); targets.len()];
        let has_weight: Vec<bool> = targets.iter().map(|target| target.weight > 0.0).collect();
        let weighted_rows = |column: &Vec<RankedRow>| {
            let mut rows = column.clone();
            let is_kept = |ranked: RankedRow| has_weight[ranked.row as usize];
            let kept = stable_partition(&mut rows, &mut scratch, is_kept);
            rows.truncate(kept);
            rows
        };
        let mut grower = BinaryGrower {
            presorted: self,
            targets,
            limits,
            sampler,
            columns: self.columns.iter().map(weighted_rows).collect(),
            column_order: (0..self.columns.len()).collect(),
            nodes: Vec::new(),
            splittable: Vec::new(),
            goes_first: vec![false; targets.len()],
            scratch,
        };
        grower.add_leaf(0..grower.columns[0].len(), 0);
        for _ in 1..limits.max_leaves.unwrap_or(u32::MAX) {
            let Some(leaf) = grower.take_next_leaf() else {
                break;
            };
            grower.split(leaf);
        }
        grower.nodes.shrink_to_fit();
        Tree {
            nodes: grower.nodes,
        }
    }
}

/// The best place to cut a sequence of values in two.
struct CutPoint {
    gain: f64,
    /// The ranks of the values just before and just after the cut.
    ranks: [u32; 2],
    missing_branch: u8,
}

/// The best split of a node on one column.
struct BinarySplit {
    /// The squared error that the split removes.
    gain: f64,
    column: usize,
    test: SplitTest,
    missing_branch: u8,
}

/// A leaf for which a split has been found but not yet made.
struct SplittableLeaf {
    node: usize,
    /// The range that the leaf's rows occupy in every column.
    range: Range<usize>,
    depth: usize,
    split: BinarySplit,
}

/// The state of one tree while it grows.
struct BinaryGrower<'a> {
    presorted: &'a PresortedTable<'a>,
    targets: &'a [WeightedTarget],
    limits: GrowthLimits,
    sampler: Option<ColumnSampler>,
    /// For each column, the rows that have weight, grouped by leaf and sorted within each leaf.
    columns: Vec<Vec<RankedRow>>,
    /// A permutation of the columns, in which those drawn for the current split come first.
    column_order: Vec<usize>,
    nodes: Vec<TreeNode>,
    splittable: Vec<SplittableLeaf>,
    /// For each row, whether it takes the first branch of the split that is being made.
    goes_first: Vec<bool>,
    scratch: Vec<RankedRow>,
}

impl BinaryGrower<'_> {
    #[inline]
    fn sums(&self, rows: &[RankedRow]) -> TargetSums {
        rows.iter().fold(TargetSums::default(), |sums, ranked| {
            let WeightedTarget { weight, value } = self.targets[ranked.row as usize];
            sums + TargetSums {
                rows: 1,
                weight,
                weighted_sum: weight * value,
            }
        })
    }

    /// Adds a leaf for the rows in `range`, and looks for the best way to split it.
    fn add_leaf(&mut self, range: Range<usize>, depth: usize) {
        let rows = &self.columns[0][range.clone()];
        let all = self.sums(rows);
        let node = self.nodes.len();
        self.nodes.push(TreeNode {
            weight: all.weight,
            value: all.mean(),
            split: None,
        });
        let target = |ranked: &RankedRow| self.targets[ranked.row as usize].value;
        let is_pure = rows.iter().all(|ranked| target(ranked) == target(&rows[0]));
        if is_pure || all.rows < self.limits.min_split || depth == MAX_DEPTH {
            return;
        }
        let candidate_count = match &mut self.sampler {
            Some(sampler) => sampler.draw(&mut self.column_order),
            None => self.column_order.len(),
        };
        let best = self.column_order[..candidate_count]
            .iter()
            .filter_map(|column| self.best_split(*column, range.clone(), all))
            .reduce(|best, split| if split.gain > best.gain { split } else { best });
        if let Some(split) = best {
            self.splittable.push(SplittableLeaf {
                node,
                range,
                depth,
                split,
            });
        }
    }

    fn take_next_leaf(&mut self) -> Option<SplittableLeaf> {
        if self.limits.max_leaves.is_none() {
            return self.splittable.pop();
        }
        let gain = |index: &usize| self.splittable[*index].split.gain;
        let best = (0..self.splittable.len()).max_by(|a, b| gain(a).total_cmp(&gain(b)))?;
        Some(self.splittable.swap_remove(best))
    }

    /// Turns `leaf` into an inner node with two new leaves.
    fn split(&mut self, leaf: SplittableLeaf) {
        let (range, split) = (leaf.range, leaf.split);
        let (goes_first, scratch) = (&mut self.goes_first[..], &mut self.scratch[..]);
        let distinct_values = &self.presorted.distinct_values[split.column];
        for ranked in &self.columns[split.column][range.clone()] {
            goes_first[ranked.row as usize] = match distinct_values.get(ranked.rank as usize) {
                Some(value) => split.test.branch(*value) == 0,
                None => split.missing_branch == 0,
            };
        }
        let mut first_count = 0;
        for column in &mut self.columns {
            let rows = &mut column[range.clone()];
            first_count = stable_partition(rows, scratch, |ranked| goes_first[ranked.row as usize]);
        }
        self.nodes[leaf.node].split = Some(NodeSplit {
            column: split.column as u32,
            test: split.test,
            first_child: self.nodes.len() as u32,
            missing_branch: Some(split.missing_branch),
        });
        let middle = range.start + first_count;
        self.add_leaf(range.start..middle, leaf.depth + 1);
        self.add_leaf(middle..range.end, leaf.depth + 1);
    }

    /// The best split on `column` of the rows in `range`, whose totals are `all`.
    fn best_split(
        &self,
        column: usize,
        range: Range<usize>,
        all: TargetSums,
    ) -> Option<BinarySplit> {
        let rows = &self.columns[column][range];
        let known_count = rows.partition_point(|ranked| ranked.rank != MISSING_RANK);
        let (known, missing) = rows.split_at(known_count);
        if known.first()?.rank == known.last()?.rank {
            return None;
        }
        let missing = self.sums(missing);
        let distinct_values = &self.presorted.distinct_values[column];
        let value_of = |rank: u32| distinct_values[rank as usize];
        let groups = known
            .chunk_by(|a, b| a.rank == b.rank)
            .map(|tied| (tied[0].rank, self.sums(tied)));
        let (cut, test) = match self.presorted.table.schema.attributes[column].arity() {
            None => {
                let cut = self.best_cut_point(groups, all, missing)?;
                let [low, high] = cut.ranks.map(value_of);
                (cut, SplitTest::AtMost(midpoint(low, high)))
            }
            Some(arity) => {
                // The best subset is a prefix of the values ordered by mean (Breiman et al. 1984).
                let mut groups: Vec<_> = groups.collect();
                groups.sort_by(|a, b| a.1.mean().total_cmp(&b.1.mean()));
                let cut = self.best_cut_point(groups.iter().copied(), all, missing)?;
                // A value that none of these rows has takes the same branch as a missing value.
                let mut goes_first = vec![cut.missing_branch == 0; arity];
                let mut is_before_cut = true;
                for (rank, _) in groups {
                    is_before_cut &= rank != cut.ranks[1];
                    goes_first[value_of(rank) as usize] = is_before_cut;
                }
                (cut, SplitTest::Among(goes_first.into()))
            }
        };
        Some(BinarySplit {
            gain: cut.gain,
            column,
            test,
            missing_branch: cut.missing_branch,
        })
    }

    /// Finds the best cut between consecutive `groups`. A group is the rank of a value with the
    /// totals of the rows that have that value.
    #[inline]
    fn best_cut_point(
        &self,
        mut groups: impl Iterator<Item = (u32, TargetSums)>,
        all: TargetSums,
        missing: TargetSums,
    ) -> Option<CutPoint> {
        // A cut must explain more than rounding error could.
        let mut max_explained = all.explained() * (1.0 + 1e-12) + 1e-12;
        let mut best = None;
        let (mut previous_rank, mut before) = groups.next()?;
        for (rank, group) in groups {
            let mut consider = |first: TargetSums, missing_branch: u8| {
                let second = all - first;
                let explained = first.explained() + second.explained();
                if explained > max_explained && first.rows.min(second.rows) >= self.limits.min_leaf
                {
                    max_explained = explained;
                    best = Some(([previous_rank, rank], missing_branch));
                }
            };
            if missing.rows == 0 {
                let heavier_branch = u8::from(2.0 * before.weight < all.weight);
                consider(before, heavier_branch);
            } else {
                consider(before + missing, 0);
                consider(before, 1);
            }
            previous_rank = rank;
            before = before + group;
        }
        best.map(|(ranks, missing_branch)| CutPoint {
            gain: max_explained - all.explained(),
            ranks,
            missing_branch,
        })
    }
}
