//! The records that have passed the first pass of cleaning, stored as columns.

use std::ops::Range;

use crate::trace::details::{Details, for_each_detail, pad_sparse};
use crate::trace::files::InputFile;
use crate::trace::media::MediaType;
use crate::trace::names::{ObjectNames, StringArena};
use crate::trace::settings::{Settings, SizeRule};
use crate::{Bytes, ClientId, ObjectId, Time};

/// The size of a record, such as a 304, that counts at the size which other records give its
/// object.
pub(super) const SIZE_NOT_LOGGED: u64 = 0;

/// Whether the second pass needs each record's own size, and not only each object's largest.
pub(super) fn needs_record_sizes(settings: &Settings) -> bool {
    settings.keep_zero_size
        || !settings.known_size_statuses.is_empty()
        || settings.has_time_range()
        || settings.size_rule == SizeRule::Versioned
}

/// The rows that came from one file.
pub(super) struct FileRows {
    pub file: InputFile,
    pub rows: Range<usize>,
}

/// The kept records, with a row for each. A column that is not needed stays empty.
#[derive(Default)]
pub(super) struct KeptRecords {
    // These columns have a value for each row. A new one must be added to `for_each_column!`.
    pub times: Vec<Time>,
    pub objects: Vec<ObjectId>,
    pub clients: Vec<ClientId>,
    pub retrieval_times: Vec<f32>,
    pub media_types: Vec<Option<MediaType>>,
    /// This column is filled only if [`needs_record_sizes`] holds.
    pub sizes: Vec<u64>,
    /// The logged size of a record, such as a 206, that counts at its object's size, or else 0.
    pub partial_sizes: Vec<u64>,
    pub details: Details,

    /// Each object's largest size. If `sizes` is filled, the second pass computes this from it.
    pub largest_sizes: Vec<Bytes>,
    pub object_names: ObjectNames,
    pub client_names: StringArena,
    pub files: Vec<FileRows>,
    /// The bytes of all requests, if the first pass could sum them at no extra cost.
    pub total_bytes: Option<u64>,
}

/// Applies `$action` to each column that has a value for each row.
macro_rules! for_each_column {
    ($records:expr, $action:expr) => {{
        $action(&mut $records.times);
        $action(&mut $records.objects);
        $action(&mut $records.clients);
        $action(&mut $records.retrieval_times);
        $action(&mut $records.media_types);
        $action(&mut $records.sizes);
        $action(&mut $records.partial_sizes);
        for_each_detail!($records.details, $action);
    }};
}

impl KeptRecords {
    pub fn len(&self) -> usize {
        self.times.len()
    }

    /// About the memory that the columns use, in bytes.
    pub fn footprint(&self) -> usize {
        size_of_val(&self.times[..])
            + size_of_val(&self.objects[..])
            + size_of_val(&self.clients[..])
            + size_of_val(&self.retrieval_times[..])
            + size_of_val(&self.media_types[..])
            + size_of_val(&self.sizes[..])
            + size_of_val(&self.partial_sizes[..])
            + self.details.footprint()
            + 2 * size_of_val(&self.largest_sizes[..])
    }

    /// Brings the columns that only some records fill to the length of the others.
    pub fn pad_sparse_columns(&mut self) {
        let length = self.len();
        pad_sparse(&mut self.partial_sizes, length);
        for_each_detail!(self.details, |column| pad_sparse(column, length));
    }

    /// Rearranges the rows. Each entry of `order` is a sort key and the old position of a row.
    pub fn reorder(&mut self, order: &[(Time, u32)]) {
        fn reorder<T: Copy>(column: &mut Vec<T>, order: &[(Time, u32)]) {
            if !column.is_empty() {
                *column = order.iter().map(|&(_, row)| column[row as usize]).collect();
            }
        }
        for_each_column!(self, |column| reorder(column, order));
    }

    /// Removes the rows whose entry in `keep` is false, and returns their number and their logged
    /// bytes. The column of sizes must be filled.
    pub fn retain(&mut self, keep: &[bool]) -> (u64, u64) {
        fn retain<T>(column: &mut Vec<T>, keep: &[bool]) {
            let mut keep = keep.iter();
            column.retain(|_| keep.next() == Some(&true));
        }
        let sizes = (self.sizes.iter().zip(keep)).chain(self.partial_sizes.iter().zip(keep));
        let removed = sizes.filter(|(_, keep)| !**keep);
        let bytes = removed.fold(0, |sum, (size, _)| size.saturating_add(sum));
        for_each_column!(self, |column| retain(column, keep));
        ((keep.len() - self.len()) as u64, bytes)
    }
}
