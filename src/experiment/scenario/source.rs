//! The traces of a resolved scenario: where each one comes from, and what results call it.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use super::combination::{Combination, combinations, deserialize};
use super::path_names::short_names;
use super::setting_map::SettingMap;
use super::values::value_text;
use crate::trace::{self, GeneratorSettings, Reading, Trace};
use crate::{Error, Result};

/// A trace that the calling program supplied.
#[derive(Clone)]
pub(crate) struct InMemoryTrace(pub(super) Arc<Trace>);

/// Shows only the length, so that printing a scenario does not print every request.
impl fmt::Debug for InMemoryTrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "InMemoryTrace({} requests)", self.0.len())
    }
}

/// How to obtain the requests of a trace. It is serialized as the table that it was read from.
#[derive(Clone, Debug, Serialize)]
pub(crate) enum TraceInput {
    #[serde(rename = "trace")]
    Files(Box<trace::Settings>),
    #[serde(rename = "generate")]
    Generated(GeneratorSettings),
    #[serde(skip)]
    InMemory(InMemoryTrace),
}

impl TraceInput {
    /// Reads and checks a JSON object that holds either a `trace` or a `generate` table.
    fn read(mut given: Value) -> Result<Self> {
        if let Some(table) = given.get_mut("generate") {
            let settings: GeneratorSettings = deserialize("generate", table.take())?;
            settings.check()?;
            return Ok(Self::Generated(settings));
        }
        let settings: trace::Settings = deserialize("trace", given["trace"].take())?;
        if settings.path.is_empty() {
            return Err(no_trace().for_setting("trace"));
        }
        settings.check()?;
        Ok(Self::Files(settings.into()))
    }

    pub(crate) fn is_generated(&self) -> bool {
        matches!(self, Self::Generated(_))
    }

    pub(super) fn reads_standard_input(&self) -> bool {
        let Self::Files(settings) = self else {
            return false;
        };
        settings.path.iter().any(|path| path == Path::new("-"))
    }

    /// Returns the trace and the account of its records. Only a generated trace depends on `seed`.
    pub(crate) fn load(&self, seed: u64) -> Result<(Arc<Trace>, Reading)> {
        let loaded = match self {
            Self::Files(settings) => trace::load(settings)?,
            Self::Generated(settings) => trace::generate(settings, seed)?,
            Self::InMemory(InMemoryTrace(trace)) => {
                let reading = Reading::all_kept("memory", trace.len());
                return Ok((trace.clone(), reading));
            }
        };
        Ok((Arc::new(loaded.trace), loaded.reading))
    }
}

/// One trace of a sweep. A table with swept keys gives one source for each combination.
#[derive(Debug)]
pub(crate) struct ResolvedSource {
    /// What results call the trace.
    pub name: String,
    pub combination: Combination<TraceInput>,
    /// The position of the source's table among the scenario's `trace` and `generate` tables.
    pub(super) table_index: usize,
}

impl ResolvedSource {
    pub(crate) fn input(&self) -> &TraceInput {
        &self.combination.settings
    }
}

fn no_trace() -> Error {
    Error::input("the scenario names no trace")
        .remedy("give --trace PATH, set trace.path, or add a [generate] table")
}

/// The sources that a scenario's `trace` and `generate` tables describe. There is at least one.
pub(super) fn sources_from_tables(tables: &[SettingMap]) -> Result<Vec<ResolvedSource>> {
    let mut sources = Vec::new();
    for (table_index, table) in tables.iter().enumerate() {
        let mut table = table.clone();
        let name = take_name(&mut table)?;
        for combination in combinations(&table, TraceInput::read)? {
            sources.push(ResolvedSource {
                name: name.clone(),
                combination,
                table_index,
            });
        }
    }
    if sources.is_empty() {
        return Err(no_trace());
    }
    let mut piped = sources
        .iter()
        .filter(|source| source.input().reads_standard_input());
    if let Some(second) = piped.nth(1) {
        let error = Error::input("standard input can be read only once")
            .for_setting("trace.path")
            .remedy("save it to a file first");
        return Err(second.combination.locate(error));
    }
    fill_in_names(&mut sources);
    number_repeated_names(&mut sources);
    Ok(sources)
}

/// Removes the trace's name from `table` and returns it. The name is empty if none was given.
fn take_name(table: &mut SettingMap) -> Result<String> {
    for key in ["trace.name", "generate.name"] {
        match table.entries.shift_remove(key).as_deref() {
            None => {}
            Some([name]) => return Ok(value_text(&name.value)),
            Some(names) => {
                return Err(Error::input("a name cannot be swept")
                    .at(names[0].place.describe(key))
                    .remedy("give one name, or a table for each trace"));
            }
        }
    }
    Ok(String::new())
}

/// Names each unnamed source after its files, or `generated`.
fn fill_in_names(sources: &mut [ResolvedSource]) {
    let paths: Vec<_> = sources
        .iter()
        .map(|source| source.combination.value("trace.path"))
        .collect();
    for (file_name, source) in short_names(&paths).into_iter().zip(sources) {
        if source.name.is_empty() {
            // The name now tells swept paths apart, so a label would repeat it.
            source.combination.labels.remove("trace.path");
            source.name = if source.input().is_generated() {
                "generated".into()
            } else {
                file_name
            };
        }
    }
}

/// Appends ` (2)`, ` (3)` and so on to a name that an earlier table already uses.
fn number_repeated_names(sources: &mut [ResolvedSource]) {
    let mut tables_by_name: HashMap<String, Vec<usize>> = HashMap::new();
    for source in sources {
        let tables = tables_by_name.entry(source.name.clone()).or_default();
        if !tables.contains(&source.table_index) {
            tables.push(source.table_index);
        }
        if tables.len() > 1 {
            source.name += &format!(" ({})", tables.len());
        }
    }
}
