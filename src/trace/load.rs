//! Loading a trace: paths become streams, streams become records, and records become requests.

use std::collections::HashSet;

use super::clean::Cleaner;
use super::files::{self, FileVisitor, InputFile, Stream};
use super::formats;
use super::reading::Loaded;
use super::record::FieldSet;
use super::settings::{PeerSource, Settings};
use crate::Result;

/// Reads the files that `settings` names, cleans their records and merges them by time.
///
/// The [module's documentation](super) has an example.
pub fn load(settings: &Settings) -> Result<Loaded> {
    const MAX_PATHS_SHOWN: usize = 3;
    settings.check()?;
    // The formats look for the peer's column where they look for every other column.
    let mut settings = settings.clone();
    if let Some(PeerSource::Column(column)) = &settings.peer {
        settings.columns.peer = Some(column.clone());
    }
    let mut loader = Loader::new(&settings, HashSet::new());
    let mut result = loader.read_all();
    if result.is_err() && loader.has_read_only_stray_lists() {
        loader = Loader::new(
            &settings,
            loader.files_read.drain(..).map(|file| file.name).collect(),
        );
        result = loader.read_all();
    }
    result?;
    loader.cleaner.finish().map_err(|error| {
        let shown = settings.path.iter().take(MAX_PATHS_SHOWN);
        let shown: Vec<_> = shown.map(|path| path.to_string_lossy()).collect();
        error.at(shown.join(", "))
    })
}

/// Hands each file to the formats, except for the files in a folder that are no logs.
///
/// Almost any text file passes for a list of keys. Such a list is therefore known to be a stray
/// file only when a real log is found beside it, which may be before or after it.
struct Loader<'a> {
    cleaner: Cleaner<'a>,
    /// The names of the lists that an earlier attempt read before it found a log.
    stray_lists: HashSet<String>,
    /// The files that have given records so far.
    files_read: Vec<InputFile>,
}

impl<'a> Loader<'a> {
    fn new(settings: &'a Settings, stray_lists: HashSet<String>) -> Self {
        Self {
            cleaner: Cleaner::new(settings),
            stray_lists,
            files_read: Vec::new(),
        }
    }

    fn read_all(&mut self) -> Result<()> {
        for (path, file) in files::expand_paths(&self.cleaner.settings().path, self)? {
            files::unpack(&path, &file, self)?;
        }
        Ok(())
    }

    /// Whether the reading stopped at the first log, after only lists that the user did not name.
    fn has_read_only_stray_lists(&self) -> bool {
        let paths = &self.cleaner.settings().path;
        self.cleaner.mismatch.is_some_and(|(first, later)| first.is_plain_list() && !later.is_plain_list())
            && self.files_read.iter().all(|file| file.is_discovered)
            // Standard input cannot be read again.
            && !paths.iter().any(|path| path.as_os_str() == "-")
    }
}

impl FileVisitor for Loader<'_> {
    fn visit(&mut self, file: &InputFile, stream: &mut Stream) -> Result<()> {
        const REASON: &str = "not a log";
        if self.stray_lists.contains(&file.name)
            || (file.is_discovered && files::is_stray(&file.name, stream.buffered()))
        {
            self.skip(&file.name, REASON);
            return Ok(());
        }
        let (reading_before, records_before) =
            (self.cleaner.reading.clone(), self.cleaner.record_count());
        let result = formats::read(file, stream, &mut self.cleaner);
        let is_stray_list = |(first, later): &mut (FieldSet, FieldSet)| {
            file.is_discovered && later.is_plain_list() && !first.is_plain_list()
        };
        if self.cleaner.mismatch.take_if(is_stray_list).is_some() {
            self.cleaner.reading = reading_before;
            self.skip(&file.name, REASON);
            return Ok(());
        }
        result.map_err(|error| error.at(&file.name))?;
        if self.cleaner.record_count() > records_before {
            self.files_read.push(file.clone());
        }
        Ok(())
    }

    fn skip(&mut self, name: &str, reason: &'static str) {
        self.cleaner.reading.skip_file(name, reason);
    }
}
