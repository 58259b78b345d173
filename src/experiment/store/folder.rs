//! A results folder, which holds the manifest of one sweep, a file for each run that has ended,
//! and the outputs that are generated from those files.
//!
//! Every file except the timings is written atomically, and each run file identifies its sweep. A
//! folder therefore stays consistent if its writer is killed, and shards can share one folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::identity::SweepIdentity;
use super::manifest::{FOLDER_VERSION, Manifest};
use super::shard::Shard;
use crate::base::file::{is_temporary_file, write_atomically};
use crate::base::version;
use crate::experiment::records::RunOutcome;
use crate::{Error, Result};

const MANIFEST: &str = "manifest.json";
const RUNS: &str = "runs";
const CHARTS: &str = "charts";
const SCENARIO: &str = "resolved.toml";
const TIMINGS: &str = "timings.csv";
/// This file lists the outputs, so that outdated ones can be removed without touching any file of
/// the user's.
const OUTPUT_LIST: &str = ".outputs";
/// The names that a sweep would overwrite in a folder that has no manifest.
const RESERVED_NAMES: [&str; 9] = [
    RUNS,
    SCENARIO,
    TIMINGS,
    "results.json",
    "results.csv",
    "summary.csv",
    "classifiers.csv",
    "report.html",
    CHARTS,
];

/// The content of one run's file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StoredRun {
    format_version: u32,
    identity: SweepIdentity,
    /// The shard that executed the run, if the sweep was divided.
    pub(crate) shard: Option<Shard>,
    pub(crate) outcome: RunOutcome,
}

pub(crate) struct ResultsFolder {
    pub(crate) path: PathBuf,
    pub(crate) manifest: Manifest,
}

impl ResultsFolder {
    /// Opens a folder that already holds a sweep.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path.is_dir() && !path.join(MANIFEST).exists() {
            let cause = format!("holds no results: there is no {MANIFEST}");
            return Err(Error::input(cause)
                .at(path.display())
                .remedy("name a folder that `coopcache run --out` wrote"));
        }
        // This makes the error for a bad path name the folder and not the manifest.
        fs::read_dir(path).map_err(|error| Error::cannot_read(path, &error))?;
        Ok(Self {
            path: path.to_owned(),
            manifest: read_json(&path.join(MANIFEST))?,
        })
    }

    /// Fails if storing the sweep of `manifest` in `path` would overwrite anything that belongs to
    /// another sweep or to the user.
    pub(crate) fn check_no_conflict(path: &Path, manifest: &Manifest) -> Result<()> {
        let conflict = if path.join(MANIFEST).exists() {
            match Self::open(path) {
                Ok(existing) => manifest
                    .identity
                    .describe_difference(&existing.manifest.identity)
                    .map(|other| format!("the results of {other}")),
                Err(error) => Some(format!("results that cannot be opened ({})", error.cause())),
            }
        } else {
            let existing = RESERVED_NAMES.iter().find(|name| path.join(name).exists());
            existing.map(|name| format!("a `{name}` that is not this sweep's"))
        };
        match conflict {
            None => Ok(()),
            Some(conflict) => Err(Error::input(format!("holds {conflict}"))
                .at(path.display())
                .remedy("name another folder with --out, or add --overwrite to replace them")),
        }
    }

    /// Makes `path` the folder of the sweep of `manifest`. Runs of the same sweep that are already
    /// there are kept, unless `overwrite` is set.
    pub(crate) fn create_or_resume(
        path: &Path,
        manifest: Manifest,
        overwrite: bool,
    ) -> Result<Self> {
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
            Self::check_no_conflict(path, &folder.manifest)?;
        }
        folder.write(MANIFEST, |out| {
            Ok(serde_json::to_writer_pretty(out, &folder.manifest)?)
        })?;
        folder.write(SCENARIO, |out| {
            out.write_all(folder.manifest.scenario.as_bytes())
        })?;
        Ok(folder)
    }

    /// Takes an exclusive lock on the folder, which lasts until the returned file is dropped.
    /// Returns `None` on a file system without locks.
    pub(crate) fn lock(&self) -> Option<File> {
        File::open(&self.path)
            .ok()
            .filter(|folder| folder.lock().is_ok())
    }

    /// Atomically writes the file with the relative path `name`, and creates its folder if needed.
    fn write(
        &self,
        name: &str,
        write_content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.path.join(name);
        let parent = path.parent().unwrap_or(&self.path);
        fs::create_dir_all(parent).map_err(|error| Error::cannot_write(parent, &error))?;
        write_atomically(&path, write_content)
    }

    /// Removes the outputs, the runs and the timings.
    fn clear(&self) -> Result<()> {
        self.replace_outputs(&[])?;
        for (_, path) in self.run_files()? {
            remove_if_present(&path)?;
        }
        remove_if_present(&self.path.join(TIMINGS))
    }

    /// Removes the half-written files of a process that was killed. No other process may be
    /// writing to the folder.
    pub(crate) fn remove_temporary_files(&self) -> Result<()> {
        for subfolder in ["", RUNS, CHARTS] {
            for path in sorted_entries(&self.path.join(subfolder))? {
                if is_temporary_file(&path) {
                    remove_if_present(&path)?;
                }
            }
        }
        Ok(())
    }

    /// The run number and the path of each file that is named like a run.
    fn run_files(&self) -> Result<Vec<(usize, PathBuf)>> {
        let run_number = |path: &Path| {
            let name = path.file_name()?.to_str()?;
            let number = name.strip_suffix(".json")?.parse().ok()?;
            (name == run_file_name(number)).then_some(number)
        };
        let paths = sorted_entries(&self.path.join(RUNS))?.into_iter();
        Ok(paths
            .filter_map(|path| Some((run_number(&path)?, path)))
            .collect())
    }

    /// The stored runs by number. A run file that is damaged or does not belong to this sweep is
    /// left out with a notice.
    pub(crate) fn read_runs(&self, on_notice: &dyn Fn(&str)) -> Result<BTreeMap<usize, StoredRun>> {
        let mut runs = BTreeMap::new();
        for (number, path) in self.run_files()? {
            match self.read_run(number, &path) {
                Ok(run) => {
                    runs.insert(number, run);
                }
                Err(error) => {
                    on_notice(&format!(
                        "{} is not used: {}",
                        path.display(),
                        error.cause()
                    ));
                }
            }
        }
        Ok(runs)
    }

    fn read_run(&self, number: usize, path: &Path) -> Result<StoredRun> {
        let run: StoredRun = read_json(path)?;
        if run.identity != self.manifest.identity {
            return Err(Error::input("the file holds a run of another sweep"));
        }
        if run.outcome.number() != number {
            return Err(Error::input("the file holds a run with another number"));
        }
        if !(1..=self.manifest.planned_runs).contains(&number) {
            return Err(Error::input("the sweep has no run with this number"));
        }
        Ok(run)
    }

    pub(crate) fn write_run(&self, outcome: &RunOutcome, shard: Option<Shard>) -> Result<()> {
        let run = StoredRun {
            format_version: FOLDER_VERSION,
            identity: self.manifest.identity.clone(),
            shard,
            outcome: outcome.clone(),
        };
        let name = format!("{RUNS}/{}", run_file_name(outcome.number()));
        self.write(&name, |out| Ok(serde_json::to_writer(out, &run)?))
    }

    /// Appends a run's time to the timings. They have a file of their own, so that all other files
    /// are reproducible.
    pub(crate) fn append_timing(&self, run: usize, elapsed: Duration) -> Result<()> {
        let path = self.path.join(TIMINGS);
        let append = || {
            let mut file = File::options().create(true).append(true).open(&path)?;
            let is_new = file.metadata()?.len() == 0;
            let header = if is_new { "run,seconds\n" } else { "" };
            file.write_all(format!("{header}{run},{:.4}\n", elapsed.as_secs_f64()).as_bytes())
        };
        append().map_err(|error| Error::cannot_write(&path, &error))
    }

    /// Writes `outputs`, each a relative path with its content, and removes the earlier outputs
    /// that are not among them.
    pub(crate) fn replace_outputs(&self, outputs: &[(String, String)]) -> Result<()> {
        let names: Vec<&str> = outputs.iter().map(|(name, _)| name.as_str()).collect();
        let earlier = fs::read_to_string(self.path.join(OUTPUT_LIST)).unwrap_or_default();
        for name in earlier.lines() {
            if stays_inside_folder(name) && !names.contains(&name) {
                remove_if_present(&self.path.join(name))?;
            }
        }
        self.write(OUTPUT_LIST, |out| {
            out.write_all(names.join("\n").as_bytes())
        })?;
        for (name, content) in outputs {
            self.write(name, |out| out.write_all(content.as_bytes()))?;
        }
        Ok(())
    }
}

fn run_file_name(number: usize) -> String {
    format!("{number:06}.json")
}

/// Whether `name` is a relative path without `..`. The list of outputs may have been edited, and
/// must never cause a file outside the folder to be removed.
fn stays_inside_folder(name: &str) -> bool {
    let mut components = Path::new(name).components();
    !name.is_empty() && components.all(|component| matches!(component, Component::Normal(_)))
}

/// The paths in `folder`, sorted. A folder that does not exist has none.
fn sorted_entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let list = || -> io::Result<Vec<_>> {
        fs::read_dir(folder)?
            .map(|entry| Ok(entry?.path()))
            .collect()
    };
    let mut paths = match list() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed.map_err(|error| Error::cannot_read(folder, &error))?,
    };
    paths.sort();
    Ok(paths)
}

fn remove_if_present(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(Error::cannot_write(path, &error))
        }
        _ => Ok(()),
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let json = fs::read(path).map_err(|error| Error::cannot_read(path, &error))?;
    let damaged = |error| {
        Error::input(format!("the file is damaged: {error}"))
            .remedy("run the scenario again, with --overwrite")
    };
    version::from_json(&json, FOLDER_VERSION, damaged).map_err(|error| error.at(path.display()))
}
