//! Taking in records as they are read.

mod numbered;
mod stored;

use std::collections::HashMap;
use std::mem::take;

use super::Reason;
use super::account::Account;
use super::rows::{Part, Rows};
use super::rules::{KNOWN_SIZE, Rules};
use crate::trace::input::Origin;
use crate::trace::intern::{BATCH, Interner, NumberInterner};
use crate::trace::names::{Names, Strings};
use crate::trace::record::{Fault, Naming, Record, Shape};
use crate::trace::{Loaded, MediaType, Settings, Trace, limits};
use crate::{Bytes, ClientId, ObjectId, Result};

/// The limits are checked whenever the trace has grown by this many bytes.
const CHECK_STEP: usize = 64 << 20;

/// Kept records whose names have no ids yet.
#[derive(Default)]
struct Batch {
    objects: Strings,
    clients: Strings,
    sizes: Vec<u64>,
}

pub(in crate::trace) struct Gatherer<'a> {
    pub account: Account,
    rules: Rules<'a>,
    rows: Rows,
    batch: Batch,
    objects: Interner,
    numbers: NumberInterner,
    clients: Interner,
    /// The fields of the first record, and its file.
    shape: Option<(Shape, String)>,
    origin: Origin,
    /// The first file with each hash of its head and count of records.
    contents: HashMap<(u32, u64), String>,
    /// A trace in the binary format, which is the result as it stands if nothing joins it.
    whole: Option<(Trace, Origin)>,
    name: Vec<u8>,
    checked: usize,
}

impl<'a> Gatherer<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            account: Account::default(),
            rules: Rules::new(settings),
            rows: Rows::default(),
            batch: Batch::default(),
            objects: Interner::default(),
            numbers: NumberInterner::default(),
            clients: Interner::default(),
            shape: None,
            origin: Origin::default(),
            contents: HashMap::new(),
            whole: None,
            name: Vec::new(),
            checked: 0,
        }
    }

    pub fn settings(&self) -> &'a Settings {
        self.rules.settings
    }

    /// Has `read` hand in the records of one file, of which `head` is a hash.
    pub fn file(
        &mut self,
        origin: &Origin,
        head: u32,
        read: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.spill()?;
        self.origin = origin.clone();
        let (start, dropped) = (self.rows.times.len(), self.account.total_dropped());
        read(self)?;
        self.end_file(origin, head, (start, dropped))
    }

    pub fn end_file(&mut self, origin: &Origin, head: u32, before: (usize, u64)) -> Result<()> {
        let (start, dropped) = before;
        self.flush()?;
        let rows = start..self.rows.times.len();
        if rows.is_empty() {
            return Ok(());
        }
        let records = rows.len() as u64 + self.account.total_dropped() - dropped;
        if let Some(twin) = self.contents.insert((head, records), origin.name.clone()) {
            let text = "it looks like a copy of another file, and its records count twice";
            self.account
                .remark(&format!("{} (like {twin})", origin.name), text);
        }
        let origin = origin.clone();
        self.rows.parts.push(Part { origin, rows });
        Ok(())
    }

    #[inline]
    pub fn record(&mut self, record: &Record) -> Result<(), Fault> {
        self.admit(record.shape)?;
        let size = match self.rules.size(record) {
            Ok(size) => size,
            Err(reason) => return self.drop(reason),
        };
        if record.object.is_empty() {
            return Err(Fault::Malformed("it names no object"));
        }
        if size > limits::LARGEST_OBJECT {
            return Err(Fault::Malformed("the size is above 1 PiB"));
        }
        let mut joined = take(&mut self.name);
        let name = record.full_name(&mut joined);
        let outcome = if record.shape.naming == Naming::Urls && self.rules.is_query(name) {
            self.drop(Reason::Query)
        } else {
            self.select(record, name, size).map_err(Fault::from)
        };
        self.name = joined;
        outcome
    }

    #[inline]
    fn drop<E>(&mut self, reason: Reason) -> Result<(), E> {
        self.account.count_dropped(reason);
        Ok(())
    }

    /// The rules that choose a part of a clean trace.
    #[inline]
    pub fn select(&mut self, record: &Record, name: &[u8], size: u64) -> Result<()> {
        let kind = MediaType::of_content_type(record.content_type);
        // A 304 has no content type: its fate follows that of its object's other records.
        if self.settings().media_only && size != KNOWN_SIZE {
            let by_ending =
                || (record.shape.naming == Naming::Urls).then(|| MediaType::of_url(name));
            if !kind.or_else(by_ending).is_some_and(MediaType::is_media) {
                return self.drop(Reason::Type);
            }
        }
        self.rows.earliest = self.rows.earliest.min(record.time);
        if !self.rules.samples(name) {
            return self.drop(Reason::Sample);
        }
        let rows = &mut self.rows;
        rows.times.push(record.time);
        rows.types.push(kind);
        rows.retrievals.push(match size {
            KNOWN_SIZE => f32::NAN,
            _ => record.retrieval,
        });
        self.batch.objects.push(name);
        if record.shape.clients {
            self.batch.clients.push(record.client);
        }
        self.batch.sizes.push(size);
        if self.batch.sizes.len() == BATCH {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let Self { batch, rows, .. } = self;
        let mut ids = [0; BATCH];
        let clients = self.clients.ids(&batch.clients, &mut ids);
        rows.clients.extend(clients.iter().map(|id| ClientId(*id)));
        let objects = self.objects.ids(&batch.objects, &mut ids);
        rows.objects.extend(objects.iter().map(|id| ObjectId(*id)));
        rows.largest.resize(self.objects.names.len(), Bytes(0));
        if self.rules.late {
            rows.sizes.extend(&batch.sizes);
        } else {
            for (&object, &size) in objects.iter().zip(&batch.sizes) {
                let largest = &mut rows.largest[object as usize].0;
                *largest = size.max(*largest);
            }
        }
        batch.objects.clear();
        batch.clients.clear();
        batch.sizes.clear();
        self.check_limits()
    }

    fn check_limits(&mut self) -> Result<()> {
        let names = self.objects.names.footprint() + self.clients.names.footprint();
        let tables = self.objects.footprint() + self.numbers.footprint() + self.clients.footprint();
        let footprint = self.rows.footprint() + names + tables;
        if footprint >= self.checked + CHECK_STEP {
            self.checked = footprint;
            // Room for the next steps, and for a table to double.
            limits::afford((2 * CHECK_STEP + 2 * tables) as u64, limits::KEEP_LESS)?;
        }
        let (requests, objects) = (
            self.rows.times.len(),
            self.objects.names.len() + self.numbers.len(),
        );
        limits::check_counts(
            requests as u64,
            objects as u64,
            self.clients.names.len() as u64,
        )
    }

    #[inline]
    pub fn admit(&mut self, shape: Shape) -> Result<()> {
        match &self.shape {
            Some((first, _)) if *first == shape => {}
            Some((first, file)) => return Err(first.mismatch(shape, file)),
            None => self.shape = Some((shape, self.origin.name.clone())),
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Loaded> {
        let paths = self.settings().path.iter();
        let place: Vec<_> = paths.take(3).map(|path| path.to_string_lossy()).collect();
        self.build().map_err(|error| error.at(place.join(", ")))
    }

    pub fn build(mut self) -> Result<Loaded> {
        let settings = self.settings();
        let trace = match (self.whole, self.shape) {
            (Some((trace, _)), _) => trace,
            (None, None) => Trace::default(),
            (None, Some((shape, _))) => {
                let names = match shape.naming {
                    Naming::Urls => Names::Urls(take(&mut self.objects).names),
                    Naming::Keys => Names::Keys(take(&mut self.objects).names),
                    Naming::Numbers => {
                        if self.rules.late || self.numbers.sizes_vary {
                            self.rows.total = None;
                        }
                        let (numbers, largest) = take(&mut self.numbers).finish();
                        self.rows.largest = largest;
                        Names::Numbers(numbers)
                    }
                };
                let clients = take(&mut self.clients).names;
                (self.rows).into_trace(shape, names, clients, &self.rules, &mut self.account)?
            }
        };
        let reading = self.account.close(trace.len() as u64, settings)?;
        Ok(Loaded { trace, reading })
    }
}
