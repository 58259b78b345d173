//! [`Scenario`]: the settings of a file, with the overrides that were applied to them.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use super::axes::{AXIS_KEYS, SweepAxes};
use super::combination::{Combination, combinations};
use super::resolved::ResolvedScenario;
use super::run_settings::RunSettings;
use super::schema::{SCENARIO_VERSION, SCHEMA, unknown_key};
use super::setting_map::SettingMap;
use super::source::{InMemoryTrace, ResolvedSource, TraceInput};
use super::syntax::{Place, RawContent, RawValue, decode};
use super::trace_tables::TraceTables;
use super::values::SettingValue;
use crate::base::version;
use crate::trace::Trace;
use crate::{Bytes, Error, Result};

const MAX_FILE_SIZE: Bytes = Bytes(16 << 20);

/// What to simulate: one or more traces, and settings. Any setting may be a list, and every
/// combination of the lists is run on each trace.
///
/// ```
/// use coopcache::experiment::Scenario;
///
/// let mut scenario = Scenario::parse("policy = ['lru', 'gds']\n[generate]\nrequests = 5000")?;
/// scenario.set("capacity", "1MiB to 8MiB")?;
/// assert!(scenario.set("capacty", "1MiB").is_err());
/// # Ok::<(), coopcache::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Scenario {
    /// All settings outside the `trace` and `generate` tables.
    settings: SettingMap,
    trace_tables: TraceTables,
    /// Traces by name. If there are any, they are used in place of `trace_tables`.
    in_memory_traces: IndexMap<String, InMemoryTrace>,
}

impl Scenario {
    /// The text of the built-in example, which `coopcache init` writes.
    pub(crate) const EXAMPLE: &str = include_str!("../../../scenarios/quick-start.toml");

    /// The built-in example, which runs on a generated workload.
    pub fn example() -> Self {
        RawValue::parse_file(Self::EXAMPLE, "the built-in example")
            .and_then(|root| Self::from_document(root, Path::new("")))
            .expect("the example is valid")
    }

    /// Reads a scenario file. Paths in the scenario are relative to the file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        const IF_A_TRACE: &str = "if it is a trace, give it with --trace";
        let path = path.as_ref();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_FILE_SIZE.0 + 1).read_to_end(&mut bytes))
            .map_err(|error| Error::cannot_read(path, &error))?;
        if bytes.len() as u64 > MAX_FILE_SIZE.0 {
            let cause = format!("is larger than the {MAX_FILE_SIZE} that a scenario may have");
            return Err(Error::input(cause).at(path.display()).remedy(IF_A_TRACE));
        }
        let is_toml = path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        match RawValue::parse_file(&decode(&bytes), &path.display().to_string()) {
            Ok(root) => Self::from_document(root, path.parent().unwrap_or(Path::new(""))),
            Err(error) if is_toml => Err(error),
            Err(error) => Err(error.remedy(IF_A_TRACE)),
        }
    }

    /// Parses the text of a scenario. Paths in the scenario are relative to the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_document(RawValue::parse_file(text, "scenario")?, Path::new(""))
    }

    /// Overrides the setting with the dotted `key`, as `--set key=value` does.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.set_from_flag(key, key, value)
    }

    /// Runs the scenario on traces that the caller holds in memory, in place of the traces that
    /// it had. Each trace comes with the name that the results give it.
    ///
    /// The traces are shared and not copied, so one trace can serve any number of scenarios and
    /// calls. They are used as they are. If the scenario has `trace.*` settings, which say how a
    /// log is read and cleaned, a notice says that these have no effect.
    ///
    /// ```
    /// use std::sync::Arc;
    ///
    /// use coopcache::cache::Registry;
    /// use coopcache::experiment::{Scenario, run};
    /// use coopcache::trace::{GeneratorSettings, generate};
    ///
    /// let mut settings = GeneratorSettings::default();
    /// settings.requests = 5000;
    /// let trace = Arc::new(generate(&settings, 1)?.trace);
    ///
    /// let mut scenario = Scenario::parse("policy = 'lru'")?;
    /// scenario.set_traces([("monday", trace.clone())])?;
    /// for capacity in ["1MiB", "4MiB"] {
    ///     scenario.set("capacity", capacity)?;
    ///     let results = run(&scenario, &Registry::default())?;
    ///     assert_eq!(results.runs[0].setup.trace, "monday");
    /// }
    /// # Ok::<(), coopcache::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no trace is given, a trace has no requests, or a name is empty or repeated. The scenario
    /// is then unchanged.
    pub fn set_traces(
        &mut self,
        traces: impl IntoIterator<Item = (impl Into<String>, Arc<Trace>)>,
    ) -> Result<()> {
        let mut by_name = IndexMap::new();
        for (name, trace) in traces {
            let name: String = name.into();
            if name.is_empty() {
                return Err(Error::input("the name of a trace is empty")
                    .remedy("give each trace a name of its own"));
            }
            if by_name.contains_key(&name) {
                return Err(Error::input(format!("two traces are named `{name}`"))
                    .remedy("give each trace a name of its own"));
            }
            if trace.is_empty() {
                return Err(Error::input(format!("the trace `{name}` has no requests"))
                    .remedy("add requests to it, or leave it out"));
            }
            by_name.insert(name, InMemoryTrace(trace));
        }
        if by_name.is_empty() {
            return Err(Error::input("the list of traces is empty").remedy("give at least one"));
        }
        self.in_memory_traces = by_name;
        Ok(())
    }

    /// Overrides `key` with the text that was given for `flag`. Errors name the flag.
    pub(crate) fn set_from_flag(&mut self, flag: &str, key: &str, text: &str) -> Result<()> {
        let raw = RawValue::parse_flag(text, flag);
        // A log format may start with a bracket or a quote without being TOML.
        if raw.is_err() && key.trim().replace('-', "_").ends_with(".log_format") {
            return self.set_from_parsed_flag(flag, key, text.into());
        }
        self.apply_override(raw?.nest_under(key))
    }

    /// Overrides `key` with a value that has already been parsed from `flag`.
    pub(crate) fn set_from_parsed_flag(
        &mut self,
        flag: &str,
        key: &str,
        value: Value,
    ) -> Result<()> {
        let place = Place::Flag(flag.into());
        self.apply_override(RawValue::from_json(value, &place).nest_under(key))
    }

    fn from_document(root: RawValue, base_folder: &Path) -> Result<Self> {
        let mut scenario = Self::default();
        for (key, raw) in top_level_keys(root) {
            if is_trace_table(&key) {
                scenario.trace_tables.append(&key, raw, base_folder)?;
            } else {
                scenario.insert_setting(&key, raw, base_folder)?;
            }
        }
        Ok(scenario)
    }

    fn apply_override(&mut self, root: RawValue) -> Result<()> {
        for (key, raw) in top_level_keys(root) {
            if is_trace_table(&key) {
                if !self.in_memory_traces.is_empty() {
                    let cause = format!("`{key}` settings cannot change a trace that is in memory");
                    return Err(Error::input(cause)
                        .at(raw.place.describe(&key))
                        .remedy("build or load another trace, and pass it to `set_traces`"));
                }
                self.trace_tables.apply_override(&key, raw)?;
                continue;
            }
            // An override of either kind of capacity replaces the other kind too.
            if key == "capacity" || key == "total_capacity" {
                self.settings.remove("capacity");
                self.settings.remove("total_capacity");
            }
            self.insert_setting(&key, raw, Path::new(""))?;
        }
        Ok(())
    }

    fn insert_setting(&mut self, key: &str, raw: RawValue, base_folder: &Path) -> Result<()> {
        let Some(schema) = SCHEMA.get(key) else {
            return Err(unknown_key("", key, &SCHEMA).at(raw.place.describe(key)));
        };
        self.settings.insert(key, schema, raw, base_folder)?;
        if key == "format_version" {
            for SettingValue { value, place } in self.settings.get(key) {
                let number = value.as_u64().expect("the schema takes whole numbers");
                version::check(number, SCENARIO_VERSION)
                    .map_err(|error| error.at(place.describe(key)))?;
            }
        }
        Ok(())
    }

    /// Reads every combination of the settings as typed values, and checks them.
    pub(crate) fn resolve(&self) -> Result<ResolvedScenario> {
        let axes = SweepAxes::read(&self.settings)?;
        let mut run_settings = self.settings.clone();
        for key in AXIS_KEYS {
            run_settings.remove(key);
        }
        let combinations = combinations(&run_settings, RunSettings::read)?;
        Ok(ResolvedScenario {
            notices: axes.notices().chain(self.unused_keys_notice()).collect(),
            axes,
            combinations: combinations.into_iter().map(Arc::new).collect(),
            sources: self.sources()?,
        })
    }

    fn sources(&self) -> Result<Vec<ResolvedSource>> {
        if self.in_memory_traces.is_empty() {
            return self.trace_tables.sources();
        }
        let traces = self.in_memory_traces.iter().enumerate();
        let sources = traces.map(|(table_index, (name, trace))| ResolvedSource {
            name: name.clone(),
            combination: Combination::without_keys(TraceInput::InMemory(trace.clone())),
            table_index,
        });
        Ok(sources.collect())
    }

    /// A notice if the scenario says how to read a log although its traces are in memory.
    fn unused_keys_notice(&self) -> Option<String> {
        let keys = Vec::from_iter(self.trace_tables.reading_keys());
        (!self.in_memory_traces.is_empty() && !keys.is_empty()).then(|| {
            format!(
                "a trace in memory is used as it is, so these settings have no effect: {}",
                keys.join(", ")
            )
        })
    }

    pub(crate) fn reads_standard_input(&self) -> Result<bool> {
        let sources = self.sources()?;
        Ok(sources
            .iter()
            .any(|source| source.input().reads_standard_input()))
    }

    /// Adds to an error the place of the key that the error is about.
    pub(crate) fn locate(&self, error: Error) -> Error {
        self.settings.locate(error)
    }
}

fn is_trace_table(key: &str) -> bool {
    key == "trace" || key == "generate"
}

/// The keys and values of a file or an override. `format_version` comes first, so that a newer
/// file is refused for its version and not for a key that this release does not know.
fn top_level_keys(root: RawValue) -> Vec<(String, RawValue)> {
    let RawContent::Table(mut children) = root.content else {
        unreachable!("a file and a nested override are both tables");
    };
    children.sort_by_key(|(key, _)| key != "format_version");
    children
}
