//! A scenario as typed values, and its form as `resolved.toml`.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::axes::{SweepAxes, capacity_key};
use super::combination::{Combination, value_mut};
use super::run_settings::RunSettings;
use super::schema::SCENARIO_VERSION;
use super::source::{ResolvedSource, TraceInput};
use super::values::path_text;
use crate::{Error, Result};

/// A scenario whose values have been parsed and checked, without reading any trace.
pub(crate) struct ResolvedScenario {
    pub axes: SweepAxes,
    /// Each combination of the settings that are not main axes.
    pub combinations: Vec<Arc<Combination<RunSettings>>>,
    pub sources: Vec<ResolvedSource>,
    /// Notices about settings that are valid but are probably mistakes.
    pub notices: Vec<String>,
}

impl ResolvedScenario {
    /// The scenario as TOML, with defaults filled in, ranges expanded and paths made absolute.
    ///
    /// The text keeps its meaning in another folder, and in a release with other defaults. A trace
    /// in memory has no table, so it is left out.
    pub(crate) fn to_toml(&self) -> Result<String> {
        let axes = &self.axes;
        let mut root = json!({
            "format_version": SCENARIO_VERSION,
            "policy": text_list(axes.policies.iter().map(|policy| &policy.value)),
            capacity_key(axes.capacity_is_total):
                text_list(axes.capacities.iter().map(|capacity| capacity.value)),
            "peers": list_or_null(axes.peer_counts.iter().copied()),
            "cooperation": axes.schemes,
            "seed": axes.seeds,
            "breakdown": axes.breakdown,
            "target_hit_ratio": text_list(&axes.target_hit_ratios),
            "target_byte_hit_ratio": text_list(&axes.target_byte_hit_ratios),
        });
        let combinations: Vec<_> = self.combinations.iter().map(Arc::as_ref).collect();
        let settings = merge_into_lists(&combinations)?;
        for (key, value) in settings.as_object().into_iter().flatten() {
            root[key] = value.clone();
        }
        for sources in self.sources.chunk_by(|a, b| a.table_index == b.table_index) {
            let kind = match sources[0].input() {
                TraceInput::Files(_) => "trace",
                TraceInput::Generated(_) => "generate",
                TraceInput::InMemory(_) => continue,
            };
            let combinations: Vec<_> = sources.iter().map(|source| &source.combination).collect();
            let mut table = merge_into_lists(&combinations)?[kind].take();
            if sources.iter().all(|source| source.name == sources[0].name) {
                table["name"] = sources[0].name.as_str().into();
            }
            let number = root[kind].as_array().map_or(0, Vec::len) + 1;
            *value_mut(&mut root, &format!("{kind}.{number}")) = table;
        }
        toml::to_string(&json_to_toml(&root)).map_err(|error| Error::failed(error.to_string()))
    }
}

fn text_list(values: impl IntoIterator<Item = impl Display>) -> Value {
    list_or_null(values.into_iter().map(|value| value.to_string()))
}

/// An empty list becomes null, which leaves its key out of the TOML.
fn list_or_null(values: impl Iterator<Item = impl Into<Value>>) -> Value {
    let values: Vec<Value> = values.map(Into::into).collect();
    if values.is_empty() {
        Value::Null
    } else {
        values.into()
    }
}

/// The settings of all combinations as one table, in which each swept key has a list of values.
fn merge_into_lists<T>(combinations: &[&Combination<T>]) -> Result<Value> {
    let mut tables = combinations
        .iter()
        .map(|combination| combination.to_json(absolute_path))
        .collect::<Result<Vec<_>>>()?;
    let mut merged = tables[0].clone();
    for key in &combinations[0].swept_keys {
        let values: IndexSet<_> = tables
            .iter_mut()
            .map(|table| value_mut(table, key).take())
            .collect();
        *value_mut(&mut merged, key) = values.into_iter().collect();
    }
    Ok(merged)
}

fn absolute_path(path: &str) -> Result<String> {
    if path == "-" {
        return Ok(path.to_owned());
    }
    let absolute =
        std::path::absolute(path).map_err(|error| Error::cannot_read(Path::new(path), &error))?;
    path_text(&absolute).map(str::to_owned)
}

/// TOML has no null, so a null is left out of a table and is written `"none"` in a list. An
/// integer of 2⁶³ or more does not fit in TOML, so it is written as text.
fn json_to_toml(value: &Value) -> toml::Value {
    match value {
        Value::Null => "none".into(),
        Value::Bool(switch) => (*switch).into(),
        Value::String(text) => text.as_str().into(),
        Value::Number(number) => match (number.as_i64(), number.as_f64()) {
            (Some(integer), _) => integer.into(),
            (_, Some(float)) if number.is_f64() => float.into(),
            _ => number.to_string().into(),
        },
        Value::Array(items) => toml::Value::Array(items.iter().map(json_to_toml).collect()),
        Value::Object(fields) => toml::Value::Table(
            fields
                .iter()
                .filter(|(_, value)| !value.is_null())
                .map(|(key, value)| (key.clone(), json_to_toml(value)))
                .collect(),
        ),
    }
}
