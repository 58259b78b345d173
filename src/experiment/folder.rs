//! A results folder: the manifest of one sweep, a file for each run that has ended, and the
//! outputs that are drawn from those.
//!
//! Every file is written whole or not at all, and each run names its sweep. So a folder is sound
//! whenever its writer dies, and the shards of a sweep can share one.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::manifest::{FOLDER_VERSION, Identity, Manifest};
use super::{Outcome, Shard, TraceDetail};
use crate::base::file::write_atomically;
use crate::base::version;
use crate::{Error, Result};

const MANIFEST: &str = "manifest.json";
const RUNS: &str = "runs";
const SCENARIO: &str = "resolved.toml";
const TIMINGS: &str = "timings.csv";
/// Lists the outputs, so that a redraw removes the outdated ones and no file of the user's.
const DRAWN: &str = ".outputs";
/// Names that a sweep would write over.
const TAKEN: [&str; 9] = [
    RUNS,
    SCENARIO,
    TIMINGS,
    "results.json",
    "results.csv",
    "summary.csv",
    "classifiers.csv",
    "report.html",
    "charts",
];

/// One run's file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    format_version: u32,
    identity: Identity,
    pub(crate) shard: Option<Shard>,
    pub(crate) outcome: Outcome,
}

/// The runs of a folder.
#[derive(Default)]
pub(crate) struct Stored {
    pub(crate) records: BTreeMap<usize, Record>,
    /// Why each other file among them was not taken.
    pub(crate) unusable: Vec<String>,
}

pub(crate) struct Folder {
    pub(crate) path: PathBuf,
    pub(crate) manifest: Manifest,
}

impl Folder {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path.is_dir() && !path.join(MANIFEST).exists() {
            return Err(
                Error::input(format!("holds no results: there is no {MANIFEST}"))
                    .at(path.display())
                    .remedy("name a folder that `coopcache run --out` wrote"),
            );
        }
        fs::read_dir(path).map_err(|error| Error::reading(path, &error))?;
        let manifest = read_versioned(&path.join(MANIFEST))?;
        Ok(Self {
            path: path.to_owned(),
            manifest,
        })
    }

    /// Refuses a folder that holds anything which the sweep of `manifest` would write over.
    pub(crate) fn check_free(path: &Path, manifest: &Manifest) -> Result<()> {
        let found = if path.join(MANIFEST).exists() {
            match Self::open(path) {
                Ok(old) => manifest
                    .identity
                    .difference(&old.manifest.identity)
                    .map(|of| format!("the results of {of}")),
                Err(error) => Some(format!("results that cannot be opened ({})", error.cause())),
            }
        } else {
            let taken = TAKEN.iter().find(|name| path.join(name).exists());
            taken.map(|name| format!("a `{name}` that is not this sweep's"))
        };
        found.map_or(Ok(()), |found| {
            Err(Error::input(format!("holds {found}"))
                .at(path.display())
                .remedy("name another folder with --out, or add --overwrite to replace them"))
        })
    }

    /// Makes `path` the folder of a sweep. What it holds of the same sweep stays, unless
    /// `overwrite` is set.
    pub(crate) fn claim(path: &Path, manifest: Manifest, overwrite: bool) -> Result<Self> {
        fs::create_dir_all(path).map_err(|error| {
            Error::input(format!("cannot be made a folder: {error}"))
                .at(path.display())
                .remedy("name a folder that can be written with --out")
        })?;
        let folder = Self {
            path: path.to_owned(),
            manifest,
        };
        let _lock = folder.lock();
        if overwrite {
            folder.clear()?;
        } else {
            Self::check_free(path, &folder.manifest)?;
        }
        folder.write(MANIFEST, |out| {
            Ok(serde_json::to_writer_pretty(out, &folder.manifest)?)
        })?;
        folder.write(SCENARIO, |out| {
            out.write_all(folder.manifest.scenario.as_bytes())
        })?;
        Ok(folder)
    }

    /// Keeps other processes out until it is dropped, where the file system has locks.
    pub(crate) fn lock(&self) -> Option<File> {
        File::open(&self.path)
            .ok()
            .filter(|folder| folder.lock().is_ok())
    }

    pub(crate) fn details(&self) -> &[TraceDetail] {
        &self.manifest.details
    }

    fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.path.join(name);
        let folder = path.parent().unwrap_or(&self.path);
        fs::create_dir_all(folder).map_err(|error| Error::writing(folder, &error))?;
        write_atomically(&path, content)
    }

    fn clear(&self) -> Result<()> {
        self.replace_outputs(&[])?;
        let runs = self.run_files()?.into_iter().map(|(_, path)| path);
        runs.chain([self.path.join(TIMINGS)])
            .try_for_each(|path| remove(&path))
    }

    /// Removes the half-written files of a process that was killed. No other may be writing.
    pub(crate) fn tidy(&self) -> Result<()> {
        for folder in ["", RUNS, "charts"] {
            for path in files(&self.path.join(folder))? {
                if crate::base::file::is_partial(&path) {
                    remove(&path)?;
                }
            }
        }
        Ok(())
    }

    fn run_files(&self) -> Result<Vec<(usize, PathBuf)>> {
        let number = |path: &Path| {
            let name = path.file_name()?.to_str()?;
            let number = name.strip_suffix(".json")?.parse().ok()?;
            (name == run_file(number)).then_some(number)
        };
        let files = files(&self.path.join(RUNS))?.into_iter();
        Ok(files
            .filter_map(|path| Some((number(&path)?, path)))
            .collect())
    }

    pub(crate) fn stored(&self) -> Result<Stored> {
        let mut stored = Stored::default();
        for (number, path) in self.run_files()? {
            let fault = match read_versioned::<Record>(&path) {
                Err(error) => error.cause().to_owned(),
                Ok(record) if record.identity != self.manifest.identity => {
                    "it is a run of another sweep".into()
                }
                Ok(record) if record.outcome.number() != number => "it is another run".into(),
                Ok(_) if !(1..=self.manifest.planned_runs).contains(&number) => {
                    "it is no run of this sweep".into()
                }
                Ok(record) => {
                    stored.records.insert(number, record);
                    continue;
                }
            };
            stored
                .unusable
                .push(format!("{} is not used: {fault}", path.display()));
        }
        Ok(stored)
    }

    pub(crate) fn store(&self, outcome: &Outcome, shard: Option<Shard>) -> Result<()> {
        let record = Record {
            format_version: FOLDER_VERSION,
            identity: self.manifest.identity.clone(),
            shard,
            outcome: outcome.clone(),
        };
        let name = format!("{RUNS}/{}", run_file(outcome.number()));
        self.write(&name, |out| Ok(serde_json::to_writer(out, &record)?))
    }

    /// Adds to the timings, which are kept apart from the results.
    pub(crate) fn store_timing(&self, run: usize, took: Duration) -> Result<()> {
        let path = self.path.join(TIMINGS);
        let append = || {
            let mut file = File::options().create(true).append(true).open(&path)?;
            let header = if file.metadata()?.len() == 0 {
                "run,seconds\n"
            } else {
                ""
            };
            file.write_all(format!("{header}{run},{:.4}\n", took.as_secs_f64()).as_bytes())
        };
        append().map_err(|error| Error::writing(&path, &error))
    }

    /// Writes these files, by relative path and content, in place of the last ones.
    pub(crate) fn replace_outputs(&self, outputs: &[(String, String)]) -> Result<()> {
        let names: Vec<&str> = outputs.iter().map(|(name, _)| name.as_str()).collect();
        let earlier = fs::read_to_string(self.path.join(DRAWN)).unwrap_or_default();
        let inside = |name: &&str| {
            !name.is_empty()
                && Path::new(name)
                    .components()
                    .all(|it| matches!(it, Component::Normal(_)))
        };
        for name in earlier
            .lines()
            .filter(inside)
            .filter(|name| !names.contains(name))
        {
            remove(&self.path.join(name))?;
        }
        self.write(DRAWN, |out| out.write_all(names.join("\n").as_bytes()))?;
        for (name, content) in outputs {
            self.write(name, |out| out.write_all(content.as_bytes()))?;
        }
        Ok(())
    }
}

fn run_file(number: usize) -> String {
    format!("{number:06}.json")
}

/// What is in a folder, by name; nothing if there is no such folder.
fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let list = || -> io::Result<Vec<_>> {
        fs::read_dir(folder)?
            .map(|entry| Ok(entry?.path()))
            .collect()
    };
    let mut paths = match list() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed.map_err(|error| Error::reading(folder, &error))?,
    };
    paths.sort();
    Ok(paths)
}

fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Error::writing(path, &error)),
        _ => Ok(()),
    }
}

fn read_versioned<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let json = fs::read(path).map_err(|error| Error::reading(path, &error))?;
    let damaged = |error| {
        Error::input(format!("the file is damaged: {error}"))
            .remedy("run the scenario again, with --overwrite")
    };
    version::from_json(&json, FOLDER_VERSION, damaged).map_err(|error| error.at(path.display()))
}
