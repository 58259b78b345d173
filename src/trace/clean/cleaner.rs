//! The first pass of cleaning, which receives the records of one file after another.

use std::collections::HashMap;
use std::mem::take;

use super::appender::Appender;
use super::filter::RecordFilter;
use super::kept::{FileRows, SIZE_NOT_LOGGED, needs_record_sizes};
use super::reading_builder::ReadingBuilder;
use super::reason::DropReason;
use super::second_pass::SecondPass;
use crate::base::text::pluralize;
use crate::trace::columns::ColumnName;
use crate::trace::files::{InputFile, unrotated_file, unrotated_folder};
use crate::trace::first_records::FirstRecords;
use crate::trace::intern::BATCH_SIZE;
use crate::trace::limits::{self, MAX_OBJECT_SIZE};
use crate::trace::media::MediaType;
use crate::trace::names::ObjectNames;
use crate::trace::reading::Loaded;
use crate::trace::record::{FieldSet, LineError, NameKind, Record};
use crate::trace::requests::Trace;
use crate::trace::settings::{PeerSource, Settings};
use crate::{Error, Result, Time};

/// The file whose records are being added, and the counts from before its first record.
#[derive(Default)]
struct CurrentFile {
    file: InputFile,
    first_row: usize,
    dropped_before: u64,
}

/// Receives records, applies the cleaning rules, and finally produces the trace.
pub(in crate::trace) struct Cleaner<'a> {
    pub reading: ReadingBuilder,
    filter: RecordFilter<'a>,
    appender: Appender,
    current: CurrentFile,
    /// The fields of the first record, which all records must share, and the name of its file.
    fields: Option<(FieldSet, String)>,
    /// The earliest time before sampling, so that all samples of a log have the same time range.
    earliest: Time,
    /// The name of a file for each pair of head checksum and record count, for noticing copies.
    files_by_content: HashMap<(u32, u64), String>,
    /// A binary trace, which is the result as it is unless another file is merged with it.
    binary_trace: Option<(Trace, InputFile)>,
    name_buffer: Vec<u8>,
    first_records: FirstRecords,
    /// The fields of the first record and of a later one, if the reading stopped because they differ.
    pub mismatch: Option<(FieldSet, FieldSet)>,
}

impl<'a> Cleaner<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            reading: ReadingBuilder::default(),
            filter: RecordFilter::new(settings),
            appender: Appender::new(needs_record_sizes(settings)),
            current: CurrentFile::default(),
            fields: None,
            earliest: Time(u64::MAX),
            files_by_content: HashMap::new(),
            binary_trace: None,
            name_buffer: Vec::new(),
            first_records: FirstRecords::default(),
            mismatch: None,
        }
    }

    pub fn settings(&self) -> &'a Settings {
        self.filter.settings
    }

    /// The number of records so far, whether kept or dropped.
    pub fn record_count(&self) -> u64 {
        self.appender.kept.len() as u64 + self.reading.total_dropped()
    }

    /// Announces that the records that follow come from `file`.
    pub fn begin_file(&mut self, file: &InputFile) -> Result<()> {
        self.expand_binary_trace()?;
        self.current = CurrentFile {
            file: file.clone(),
            first_row: self.appender.kept.len(),
            dropped_before: self.reading.total_dropped(),
        };
        Ok(())
    }

    /// Ends the current file. `head_checksum`, a hash of its first bytes, serves to notice copies.
    pub fn end_file(&mut self, head_checksum: u32) -> Result<()> {
        self.appender.flush()?;
        let current = take(&mut self.current);
        let (file, rows) = (current.file, current.first_row..self.appender.kept.len());
        if rows.is_empty() {
            return Ok(());
        }
        if let Some(peer) = self.peer_of(&file) {
            self.appender.set_peer(rows.start, peer.as_bytes());
        }
        let records = rows.len() as u64 + self.reading.total_dropped() - current.dropped_before;
        let content = (head_checksum, records);
        if let Some(original) = self.files_by_content.insert(content, file.name.clone()) {
            self.reading.add_file_notice(
                &format!("{} (like {original})", file.name),
                "it looks like a copy of another file, and its records count twice",
            );
        }
        self.appender.kept.files.push(FileRows { file, rows });
        Ok(())
    }

    /// The peer that logged all of `file`, if the settings take the peer from the path.
    fn peer_of(&self, file: &InputFile) -> Option<String> {
        match self.settings().peer.as_ref()? {
            PeerSource::File => Some(unrotated_file(&file.name)),
            PeerSource::Folder => Some(unrotated_folder(&file.name)),
            PeerSource::Column(_) => None,
        }
    }

    /// Applies the rules of the first pass to a record from a log, and keeps or drops it.
    #[inline]
    pub fn add_record(&mut self, record: &Record) -> Result<(), LineError> {
        self.check_fields(record.fields)?;
        let dropped_for = self.keep_if_valid(record)?;
        self.count(record, dropped_for);
        Ok(())
    }

    /// Adds a record that is known to be a valid request for the object `name`. Only the rules
    /// that select a part of a trace apply to it.
    pub fn add_clean_record(&mut self, record: &Record, name: &[u8]) -> Result<()> {
        self.check_fields(record.fields)?;
        if let Some(reason) = self.keep_if_selected(record, name, record.size)? {
            self.reading.count_dropped_record(reason, record);
        }
        Ok(())
    }

    #[inline]
    fn count(&mut self, record: &Record, dropped_for: Option<DropReason>) {
        match (dropped_for, record.unrecognized) {
            (Some(reason), _) => self.reading.count_dropped_record(reason, record),
            (None, Some((field, value))) => self.reading.count_unrecognized(field, value),
            (None, None) => {}
        }
        if !self.first_records.is_full() {
            let peer = self.peer_of(&self.current.file);
            let peer = peer.as_ref().map_or(record.peer, String::as_bytes);
            self.first_records.push(
                &Record { peer, ..*record },
                dropped_for.map(DropReason::name),
            );
        }
    }

    /// Keeps the record, or returns the reason to drop it.
    #[inline]
    fn keep_if_valid(&mut self, record: &Record) -> Result<Option<DropReason>, LineError> {
        let size = match self.filter.counted_size(record) {
            Ok(size) => size,
            Err(reason) => return Ok(Some(reason)),
        };
        if record.object.is_empty() {
            return Err(LineError::Malformed("it names no object"));
        }
        if size > MAX_OBJECT_SIZE {
            return Err(LineError::Malformed("the size is above 1 PiB"));
        }
        let mut buffer = take(&mut self.name_buffer);
        let name = record.full_name(&mut buffer);
        let result = if self.filter.drops_as_query(name, record.fields.name_kind) {
            Ok(Some(DropReason::Query))
        } else {
            self.keep_if_selected(record, name, size)
        };
        self.name_buffer = buffer;
        Ok(result?)
    }

    /// Keeps a valid record at `size` bytes, or returns the reason to drop it.
    #[inline]
    fn keep_if_selected(
        &mut self,
        record: &Record,
        name: &[u8],
        size: u64,
    ) -> Result<Option<DropReason>> {
        let media_type = MediaType::of_content_type(record.content_type);
        // A 304 has no content type. It stays for now, and the second pass drops it if none of its
        // object's other records were kept.
        if size != SIZE_NOT_LOGGED
            && (self.filter).drops_as_non_media(media_type, name, record.fields.name_kind)
        {
            return Ok(Some(DropReason::Type));
        }
        self.earliest = self.earliest.min(record.time);
        if !self.filter.samples_name(name) {
            return Ok(Some(DropReason::Sample));
        }
        if record.repeats > 1 {
            limits::check_repeats(record.repeats)?;
        }
        for _ in 0..record.repeats {
            self.appender.push(record, name, size, media_type)?;
        }
        Ok(None)
    }

    /// Returns an error if `fields` differ from those of the first record.
    #[inline]
    fn check_fields(&mut self, fields: FieldSet) -> Result<()> {
        match &self.fields {
            Some((first, _)) if *first == fields => {}
            Some((first, first_file)) => {
                self.mismatch = Some((*first, fields));
                return Err(first.mismatch_error(fields, first_file));
            }
            None => self.fields = Some((fields, self.current.file.name.clone())),
        }
        Ok(())
    }

    /// Prepares for about `count` records to come through [`Self::add_numbered`].
    pub fn expect_numbered(&mut self, count: u64) -> Result<()> {
        self.check_fields(FieldSet {
            name_kind: NameKind::Number,
            has_clients: false,
            ..FieldSet::ACCESS_LOG
        })?;
        if self.settings().media_only {
            return Err(
                Error::input("this format has no types, so no media can be kept")
                    .remedy("leave out --media-only"),
            );
        }
        let sampled = self.settings().sample.of(count);
        self.appender.reserve_numbered(sampled)
    }

    /// Adds records that consist of a time, an object number and a size. This path builds no
    /// [`Record`] and hashes no text, which makes it many times faster than [`Self::add_record`].
    pub fn add_numbered(
        &mut self,
        mut records: impl ExactSizeIterator<Item = (Time, u64, u32)>,
    ) -> Result<()> {
        let keep_zero_size = self.settings().keep_zero_size;
        let (mut times, mut batch) = ([Time(0); BATCH_SIZE], [(0, 0); BATCH_SIZE]);
        while records.len() > 0 {
            let (mut kept, mut earliest) = (0, self.earliest);
            for (time, number, size) in records.by_ref().take(BATCH_SIZE) {
                if size == 0 && !keep_zero_size {
                    self.reading.count_dropped(DropReason::Size, 1);
                    continue;
                }
                earliest = earliest.min(time);
                if self.filter.samples_number(number) {
                    (times[kept], batch[kept]) = (time, (number, size));
                    kept += 1;
                } else {
                    self.reading
                        .count_dropped_with_bytes(DropReason::Sample, 1, size.into());
                }
            }
            self.earliest = earliest;
            self.appender
                .push_numbered(&times[..kept], &batch[..kept])?;
        }
        Ok(())
    }

    /// Adds a whole file in the binary format, which was cleaned before it was stored.
    pub fn add_binary_trace(&mut self, trace: Trace, file: &InputFile) -> Result<()> {
        self.expand_binary_trace()?;
        self.binary_trace = Some((trace, file.clone()));
        if self.fields.is_some() || self.filter.selects_subset() || self.peer_of(file).is_some() {
            self.expand_binary_trace()?;
        }
        Ok(())
    }

    /// Turns the binary trace, if there is one, back into records that can be merged or selected.
    fn expand_binary_trace(&mut self) -> Result<()> {
        let Some((trace, file)) = self.binary_trace.take() else {
            return Ok(());
        };
        self.begin_file(&file)?;
        if let ObjectNames::Numbers(numbers) = &trace.object_names {
            self.add_numbered_requests(&trace, numbers)?;
        } else {
            for (position, &object) in trace.objects.iter().enumerate() {
                self.add_clean_record(&trace.record(position), &trace.object_name(object))?;
            }
        }
        self.end_file(crc32fast::hash(trace.fingerprint().as_bytes()))
    }

    fn add_numbered_requests(&mut self, trace: &Trace, numbers: &[u64]) -> Result<()> {
        self.expect_numbered(trace.len() as u64)?;
        let request = |position: usize| {
            let object = trace.objects[position].index();
            (
                trace.times[position],
                numbers[object],
                trace.sizes[object].0 as u32,
            )
        };
        // Of the optional columns, such a trace can have only the peers.
        let mut start = 0;
        for run in trace.details.peers.chunk_by(PartialEq::eq) {
            let first_row = self.appender.kept.len();
            self.add_numbered((start..start + run.len()).map(request))?;
            self.appender
                .set_peer(first_row, trace.details.record(start).peer);
            start += run.len();
        }
        self.add_numbered((start..trace.len()).map(request))
    }

    /// Runs the second pass, and returns the trace with the summary of its reading.
    pub fn finish(mut self) -> Result<Loaded> {
        let settings = self.settings();
        let trace = match (self.binary_trace, self.fields) {
            (Some((trace, _)), _) => trace,
            (None, None) => Trace::default(),
            (None, Some((fields, _))) => SecondPass {
                kept: self.appender.finish(fields.name_kind),
                fields,
                earliest: self.earliest,
                settings,
                reading: &mut self.reading,
            }
            .run()?,
        };
        let changes = trace.details.operations.iter().flatten().count() as u64;
        if changes > 0 {
            self.reading.add_notice(format!(
                "a run takes every request for a read, and --methods keeps {}",
                pluralize(changes, "write or delete request")
            ));
        }
        let account = take(&mut self.reading.account);
        let reading = self.reading.finish(trace.len() as u64, settings)?;
        check_peer_column(&trace, settings)?;
        if self.first_records.records.is_empty() {
            self.first_records = FirstRecords::of(&trace);
        }
        Ok(Loaded {
            trace,
            reading,
            account,
            first_records: self.first_records,
        })
    }
}

/// Returns an error if the user has named a column for the peer, and no request has a peer.
fn check_peer_column(trace: &Trace, settings: &Settings) -> Result<()> {
    match &settings.columns.peer {
        Some(column) if column.0 != ColumnName::ABSENT && trace.details.peers.is_empty() => Err(
            Error::input(format!("no request has a peer in `{column}`")).remedy(
                "name a column or variable that has values, or give --trace-peer file or \
                 --trace-peer folder",
            ),
        ),
        _ => Ok(()),
    }
}
