//! Loading a trace: paths become streams, streams become records, and records become requests.

use super::clean::Cleaner;
use super::files::{self, FileVisitor, InputFile, Stream};
use super::formats;
use super::reading::Loaded;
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
    let mut cleaner = Cleaner::new(&settings);
    for (path, file) in files::expand_paths(&settings.path, &mut cleaner)? {
        files::unpack(&path, &file, &mut cleaner)?;
    }
    cleaner.finish().map_err(|error| {
        let shown = settings.path.iter().take(MAX_PATHS_SHOWN);
        let shown: Vec<_> = shown.map(|path| path.to_string_lossy()).collect();
        error.at(shown.join(", "))
    })
}

impl FileVisitor for Cleaner<'_> {
    fn visit(&mut self, file: &InputFile, stream: &mut Stream) -> Result<()> {
        formats::read(file, stream, self).map_err(|error| error.at(&file.name))
    }

    fn skip(&mut self, name: &str, reason: &'static str) {
        self.reading.skip_file(name, reason);
    }
}
