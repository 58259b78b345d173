//! The first pass of cleaning, which receives the records of one file after another.

use std::collections::HashMap;
use std::mem::take;

use super::appender::Appender;
use super::filter::RecordFilter;
use super::kept::{FileRows, SIZE_NOT_LOGGED, needs_record_sizes};
use super::reading_builder::ReadingBuilder;
use super::reason::DropReason;
use super::second_pass::SecondPass;
use crate::trace::files::InputFile;
use crate::trace::intern::BATCH_SIZE;
use crate::trace::limits::MAX_OBJECT_SIZE;
use crate::trace::media::MediaType;
use crate::trace::names::ObjectNames;
use crate::trace::reading::Loaded;
use crate::trace::record::{FieldSet, LineError, NameKind, Record};
use crate::trace::requests::Trace;
use crate::trace::settings::Settings;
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
        }
    }

    pub fn settings(&self) -> &'a Settings {
        self.filter.settings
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

    /// Applies the rules of the first pass to a record from a log, and keeps or drops it.
    #[inline]
    pub fn add_record(&mut self, record: &Record) -> Result<(), LineError> {
        self.check_fields(record.fields)?;
        let size = match self.filter.counted_size(record) {
            Ok(size) => size,
            Err(reason) => return self.drop_record(reason),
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
            self.drop_record(DropReason::Query)
        } else {
            self.keep_if_selected(record, name, size)
        };
        self.name_buffer = buffer;
        Ok(result?)
    }

    /// Adds a record that is known to be a valid request for the object `name` of `size` bytes.
    /// Only the rules that select a part of a trace apply to it.
    pub fn add_clean_record(&mut self, record: &Record, name: &[u8], size: u64) -> Result<()> {
        self.check_fields(record.fields)?;
        self.keep_if_selected(record, name, size)
    }

    #[inline]
    fn keep_if_selected(&mut self, record: &Record, name: &[u8], size: u64) -> Result<()> {
        let media_type = MediaType::of_content_type(record.content_type);
        // A 304 has no content type. It stays for now, and the second pass drops it if none of its
        // object's other records were kept.
        if size != SIZE_NOT_LOGGED
            && (self.filter).drops_as_non_media(media_type, name, record.fields.name_kind)
        {
            return self.drop_record(DropReason::Type);
        }
        self.earliest = self.earliest.min(record.time);
        if !self.filter.samples_name(name) {
            return self.drop_record(DropReason::Sample);
        }
        self.appender.push(record, name, size, media_type)
    }

    #[inline]
    fn drop_record<E>(&mut self, reason: DropReason) -> Result<(), E> {
        self.reading.count_dropped(reason, 1);
        Ok(())
    }

    /// Returns an error if `fields` differ from those of the first record.
    #[inline]
    fn check_fields(&mut self, fields: FieldSet) -> Result<()> {
        match &self.fields {
            Some((first, _)) if *first == fields => {}
            Some((first, first_file)) => return Err(first.mismatch_error(fields, first_file)),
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
                    self.reading.count_dropped(DropReason::Sample, 1);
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
        if self.fields.is_some() || self.filter.selects_subset() {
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
        match &trace.object_names {
            ObjectNames::Urls(_) => self.add_named_requests(&trace, NameKind::Url)?,
            ObjectNames::Keys(_) => self.add_named_requests(&trace, NameKind::Key)?,
            ObjectNames::Numbers(numbers) => {
                self.expect_numbered(trace.len() as u64)?;
                let requests = trace.times.iter().zip(&trace.objects);
                self.add_numbered(requests.map(|(&time, object)| {
                    let size = trace.sizes[object.index()].0 as u32;
                    (time, numbers[object.index()], size)
                }))?;
            }
        }
        self.end_file(crc32fast::hash(trace.fingerprint().as_bytes()))
    }

    fn add_named_requests(&mut self, trace: &Trace, name_kind: NameKind) -> Result<()> {
        let fields = FieldSet {
            name_kind,
            has_times: trace.has_times,
            has_clients: trace.clients.is_some(),
            has_sizes: true,
        };
        for (position, (&time, &object)) in trace.times.iter().zip(&trace.objects).enumerate() {
            let client = trace.clients().map(|all| trace.client_name(all[position]));
            let media_type = trace.media_types().map(|all| all[object.index()]);
            let record = Record {
                fields,
                time,
                client: client.unwrap_or_default(),
                content_type: media_type.map_or("", MediaType::name).as_bytes(),
                retrieval_time: trace
                    .retrieval_times()
                    .map_or(f32::NAN, |all| all[position]),
                ..Record::EMPTY
            };
            let size = trace.sizes[object.index()].0;
            self.add_clean_record(&record, &trace.object_name(object), size)?;
        }
        Ok(())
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
        let reading = self.reading.finish(trace.len() as u64, settings)?;
        Ok(Loaded { trace, reading })
    }
}
