//! Seeded property tests of reading and writing, and tests of the generator's knobs.

mod builder;
mod cleaning;
mod generator;
mod mutation;
mod round_trip;

use super::{Loaded, Settings, load};
use crate::Result;

/// Loads files with these contents, in this order.
fn load_files(contents: &[impl AsRef<[u8]>], settings: &Settings) -> Result<Loaded> {
    let folder = tempfile::tempdir().unwrap();
    let write = |(index, content): (usize, &_)| {
        let path = folder.path().join(format!("{index}"));
        std::fs::write(&path, content).unwrap();
        path
    };
    load(&Settings {
        path: contents.iter().enumerate().map(write).collect(),
        ..settings.clone()
    })
}
