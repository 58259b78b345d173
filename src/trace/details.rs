//! The columns that only some logs fill: cache statuses, peers, ranges, lifetimes and operations.
//!
//! A column stays empty until a request has a value for it, so a trace pays only for the columns
//! that it has. The default value of each column's type means that nothing was logged.

use std::num::NonZeroU32;

use super::byte_range::ByteRange;
use super::cache_status::CacheStatus;
use super::lifetime::Lifetime;
use super::names::StringArena;
use super::operation::Operation;
use super::record::Record;

/// A peer's position among the names of peers, counted from 1.
pub(super) type PeerNumber = NonZeroU32;

/// The optional columns of a trace. Each is empty or has a value for each request.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Details {
    // A new column must be added to `for_each_detail!`.
    pub cache_statuses: Vec<Option<CacheStatus>>,
    /// Peers are numbered in order of first request.
    pub peers: Vec<Option<PeerNumber>>,
    pub ranges: Vec<Option<ByteRange>>,
    /// The size of the whole object as each request logged it, or 0.
    pub full_sizes: Vec<u64>,
    pub lifetimes: Vec<Option<Lifetime>>,
    /// The operation of each request that is not a read.
    pub operations: Vec<Option<Operation>>,

    pub peer_names: StringArena,
}

/// Applies `$action` to each column of a [`Details`].
macro_rules! for_each_detail {
    ($details:expr, $action:expr) => {{
        $action(&mut $details.cache_statuses);
        $action(&mut $details.peers);
        $action(&mut $details.ranges);
        $action(&mut $details.full_sizes);
        $action(&mut $details.lifetimes);
        $action(&mut $details.operations);
    }};
}
pub(super) use for_each_detail;

/// Stores `value` at `row`, which is past the column's end, unless it is the default.
#[inline]
pub(super) fn push_sparse<T: Copy + Default + PartialEq>(
    column: &mut Vec<T>,
    row: usize,
    value: T,
) {
    if value != T::default() {
        column.resize(row, T::default());
        column.push(value);
    }
}

/// Extends a column that has any values to `length` rows.
pub(super) fn pad_sparse<T: Copy + Default>(column: &mut Vec<T>, length: usize) {
    if !column.is_empty() {
        column.resize(length, T::default());
    }
}

/// The value at `row` of a column that may be empty.
pub(super) fn get_sparse<T: Copy + Default>(column: &[T], row: usize) -> T {
    column.get(row).copied().unwrap_or_default()
}

impl Details {
    /// Stores the optional fields of `record` at `row`. Columns may lag until they are padded.
    #[inline]
    pub fn push(&mut self, row: usize, record: &Record, peer: Option<PeerNumber>) {
        // A server may ignore a `Range` header, and only the status 206 says that it did not.
        let range = (record.range).filter(|_| record.status.is_none_or(|status| status == 206));
        let operation = record.operation.filter(|kind| *kind != Operation::Get);
        push_sparse(&mut self.cache_statuses, row, record.cache_status);
        push_sparse(&mut self.peers, row, peer);
        push_sparse(&mut self.ranges, row, range);
        push_sparse(&mut self.full_sizes, row, record.full_size);
        push_sparse(&mut self.lifetimes, row, record.lifetime);
        push_sparse(&mut self.operations, row, operation);
    }

    /// A record with the optional fields of the request at `row`, and no others.
    pub fn record(&self, row: usize) -> Record<'_> {
        let peer = get_sparse(&self.peers, row);
        Record {
            cache_status: get_sparse(&self.cache_statuses, row),
            peer: peer.map_or(b"", |peer| self.peer_names.get(peer.get() as usize - 1)),
            range: get_sparse(&self.ranges, row),
            full_size: get_sparse(&self.full_sizes, row),
            lifetime: get_sparse(&self.lifetimes, row),
            operation: get_sparse(&self.operations, row),
            ..Record::EMPTY
        }
    }

    /// Frees the columns that have no value left, and numbers the peers in order of first request,
    /// after rows have moved or gone.
    pub fn normalize(&mut self) {
        fn free_if_unused<T: Default + PartialEq>(column: &mut Vec<T>) {
            if column.iter().all(|value| *value == T::default()) {
                *column = Vec::new();
            }
        }
        for_each_detail!(self, free_if_unused);
        let mut new_numbers = vec![None; self.peer_names.len()];
        let mut old_indices = Vec::new();
        for peer in &mut self.peers {
            *peer = peer.and_then(|old| {
                let new = &mut new_numbers[old.get() as usize - 1];
                if new.is_none() {
                    old_indices.push(old.get() - 1);
                    *new = PeerNumber::new(old_indices.len() as u32);
                }
                *new
            });
        }
        self.peer_names = self.peer_names.select(&old_indices);
    }

    /// The names of the columns that have values, for messages.
    pub fn column_descriptions(&self) -> impl Iterator<Item = &'static str> {
        let columns = [
            (self.cache_statuses.len(), "cache statuses"),
            (self.peers.len(), "peers"),
            (self.ranges.len(), "ranges"),
            (self.full_sizes.len(), "full sizes"),
            (self.lifetimes.len(), "lifetimes"),
            (self.operations.len(), "operations"),
        ];
        (columns.into_iter()).filter_map(|(length, name)| (length > 0).then_some(name))
    }

    /// About the memory that the columns use, in bytes.
    pub fn footprint(&self) -> usize {
        size_of_val(&self.cache_statuses[..])
            + size_of_val(&self.peers[..])
            + size_of_val(&self.ranges[..])
            + size_of_val(&self.full_sizes[..])
            + size_of_val(&self.lifetimes[..])
            + size_of_val(&self.operations[..])
    }
}
