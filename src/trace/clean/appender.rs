//! Appending records to the kept columns, with their names replaced by ids.

use super::kept::{KeptRecords, SIZE_NOT_LOGGED};
use crate::trace::details::{PeerNumber, push_sparse};
use crate::trace::intern::{BATCH_SIZE, Interner, NumberInterner};
use crate::trace::limits;
use crate::trace::media::MediaType;
use crate::trace::names::{ObjectNames, StringArena};
use crate::trace::record::{NameKind, Record};
use crate::{Bytes, ClientId, ObjectId, Result, Time};

/// The free memory is checked whenever the trace has grown by this many bytes.
const MEMORY_CHECK_STEP: usize = 64 << 20;

/// The names and sizes of the latest records, which wait to be interned together.
#[derive(Default)]
struct Batch {
    objects: StringArena,
    clients: StringArena,
    sizes: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Appender {
    /// The columns of ids and sizes lag behind the others until [`Self::flush`] is called.
    pub kept: KeptRecords,
    keeps_record_sizes: bool,
    batch: Batch,
    objects: Interner,
    object_numbers: NumberInterner,
    clients: Interner,
    peers: Interner,
    /// The footprint at the latest check of the free memory.
    checked_footprint: usize,
}

impl Appender {
    pub fn new(keeps_record_sizes: bool) -> Self {
        Self {
            keeps_record_sizes,
            ..Self::default()
        }
    }

    /// Appends `record` with the object name, size and media type that cleaning found for it.
    #[inline]
    pub fn push(
        &mut self,
        record: &Record,
        name: &[u8],
        size: u64,
        media_type: Option<MediaType>,
    ) -> Result<()> {
        let (row, peer) = (self.kept.len(), self.peer_number(record.peer));
        self.kept.details.push(row, record, peer);
        if size == SIZE_NOT_LOGGED {
            push_sparse(&mut self.kept.partial_sizes, row, record.size);
        }
        self.kept.times.push(record.time);
        self.kept.media_types.push(media_type);
        // A response without the object's body does not show how long a fetch takes.
        self.kept.retrieval_times.push(match size {
            SIZE_NOT_LOGGED => f32::NAN,
            _ => record.origin_fetch_time(),
        });
        self.batch.objects.push(name);
        if record.fields.has_clients {
            self.batch.clients.push(record.client);
        }
        self.batch.sizes.push(size);
        if self.batch.sizes.len() == BATCH_SIZE {
            self.flush()?;
        }
        Ok(())
    }

    /// Makes `name` the peer of all rows from `first_row` on.
    pub fn set_peer(&mut self, first_row: usize, name: &[u8]) {
        let (length, peer) = (self.kept.len(), self.peer_number(name));
        self.kept.details.peers.resize(first_row, None);
        self.kept.details.peers.resize(length, peer);
    }

    #[inline]
    fn peer_number(&mut self, name: &[u8]) -> Option<PeerNumber> {
        match name {
            b"" => None,
            _ => PeerNumber::new(self.peers.intern(name) + 1),
        }
    }

    /// Interns the names in the batch, which brings all columns to the same length.
    pub fn flush(&mut self) -> Result<()> {
        let Self { batch, kept, .. } = self;
        let mut ids = [0; BATCH_SIZE];
        let clients = self.clients.intern_batch(&batch.clients, &mut ids);
        kept.clients.extend(clients.iter().map(|id| ClientId(*id)));
        let objects = self.objects.intern_batch(&batch.objects, &mut ids);
        kept.objects.extend(objects.iter().map(|id| ObjectId(*id)));
        kept.largest_sizes
            .resize(self.objects.names.len(), Bytes(0));
        if self.keeps_record_sizes {
            kept.sizes.extend(&batch.sizes);
        } else {
            for (&object, &size) in objects.iter().zip(&batch.sizes) {
                let largest = &mut kept.largest_sizes[object as usize].0;
                *largest = size.max(*largest);
            }
        }
        batch.objects.clear();
        batch.clients.clear();
        batch.sizes.clear();
        self.check_limits()
    }

    /// Reserves memory for `count` more records whose objects are numbers.
    pub fn reserve_numbered(&mut self, count: u64) -> Result<()> {
        const BYTES_PER_ROW: usize = size_of::<Time>() + size_of::<ObjectId>();
        limits::check_counts(count, 0, 0)?;
        limits::check_memory(count * BYTES_PER_ROW as u64, limits::TOO_LARGE_REMEDY)?;
        self.kept.times.reserve(count as usize);
        self.kept.objects.reserve(count as usize);
        Ok(())
    }

    /// Appends at most [`BATCH_SIZE`] records, each a time and a pair of object number and size.
    pub fn push_numbered(&mut self, times: &[Time], batch: &[(u64, u32)]) -> Result<()> {
        let kept = &mut self.kept;
        kept.times.extend(times);
        self.object_numbers.intern_batch(batch, &mut kept.objects);
        let sizes = || batch.iter().map(|&(_, size)| u64::from(size));
        *kept.total_bytes.get_or_insert(0) += sizes().sum::<u64>();
        if self.keeps_record_sizes {
            kept.sizes.extend(sizes());
        }
        self.check_limits()
    }

    fn check_limits(&mut self) -> Result<()> {
        let names = self.objects.names.footprint() + self.clients.names.footprint();
        let tables =
            self.objects.footprint() + self.object_numbers.footprint() + self.clients.footprint();
        let footprint = self.kept.footprint() + names + tables;
        if footprint >= self.checked_footprint + MEMORY_CHECK_STEP {
            self.checked_footprint = footprint;
            // There must be room to grow until the next check, and for the tables to double.
            let needed = 2 * MEMORY_CHECK_STEP + 2 * tables;
            limits::check_memory(needed as u64, limits::TOO_LARGE_REMEDY)?;
        }
        let objects = self.objects.names.len() + self.object_numbers.len();
        let clients = self.clients.names.len();
        limits::check_counts(self.kept.len() as u64, objects as u64, clients as u64)
    }

    /// Returns the kept records with their names, and frees the hash tables.
    pub fn finish(self, name_kind: NameKind) -> KeptRecords {
        let mut kept = self.kept;
        kept.pad_sparse_columns();
        kept.details.peer_names = self.peers.names;
        kept.client_names = self.clients.names;
        kept.object_names = match name_kind {
            NameKind::Url => ObjectNames::Urls(self.objects.names),
            NameKind::Key => ObjectNames::Keys(self.objects.names),
            NameKind::Number => {
                // The sum of the logged sizes is the total only if no size or row changes later.
                if self.keeps_record_sizes || self.object_numbers.sizes_vary {
                    kept.total_bytes = None;
                }
                let numbers;
                (numbers, kept.largest_sizes) = self.object_numbers.finish();
                ObjectNames::Numbers(numbers)
            }
        };
        kept
    }
}
