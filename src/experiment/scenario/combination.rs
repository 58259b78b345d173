//! Expands swept settings into every combination of their values, and reads each as typed settings.

use std::collections::HashSet;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};
use serde_path_to_error::Segment;

use super::limits::{MAX_RUNS, too_many_runs};
use super::path_names::short_names;
use super::schema::PATH_KEYS;
use super::setting_map::SettingMap;
use super::syntax::child_key;
use super::values::value_text;
use crate::experiment::records::SweptSettings;
use crate::{Error, Result};

/// Typed settings with one value for each swept key.
#[derive(Debug)]
pub(crate) struct Combination<T> {
    pub settings: T,
    /// The values that distinguish this combination from the others, as results show them.
    pub labels: SweptSettings,
    /// The keys whose values differ between the combinations.
    pub(super) swept_keys: Vec<String>,
    /// `settings` as JSON, with every default filled in and every value in its standard spelling.
    canonical: Value,
    /// The one value that this combination takes of each key that was given.
    given: SettingMap,
}

impl<T> Combination<T> {
    /// Wraps settings that come from the calling program and so have no keys.
    pub(super) fn without_keys(settings: T) -> Self {
        Self {
            settings,
            labels: SweptSettings::new(),
            swept_keys: Vec::new(),
            canonical: Value::Null,
            given: SettingMap::default(),
        }
    }

    /// Adds to an error the place where this combination's value of the error's key was given.
    pub(crate) fn locate(&self, error: Error) -> Error {
        self.given.locate(error)
    }

    /// Describes where `key` was given.
    pub(crate) fn place(&self, key: &str) -> String {
        self.given.place(key).unwrap_or_else(|| key.to_owned())
    }

    /// The value of a dotted key, or null if there is no such key.
    pub(super) fn value(&self, key: &str) -> &Value {
        key.split('.').fold(&self.canonical, |parent, name| {
            match name.parse::<usize>() {
                Ok(number) => &parent[number - 1],
                Err(_) => &parent[name],
            }
        })
    }

    /// The settings as JSON, with `map_path` applied to each path in them.
    pub(crate) fn to_json(&self, map_path: impl Fn(&str) -> Result<String>) -> Result<Value> {
        let mut settings = self.canonical.clone();
        for key in PATH_KEYS.iter().filter(|key| !self.value(key).is_null()) {
            let paths = match value_mut(&mut settings, key) {
                Value::Array(paths) => paths.as_mut_slice(),
                path => std::slice::from_mut(path),
            };
            for path in paths {
                let mapped = map_path(&value_text(path));
                *path = mapped
                    .map_err(|error| self.locate(error.for_setting(key)))?
                    .into();
            }
        }
        Ok(settings)
    }
}

/// The distinct combinations of the values in `settings`, each converted by `read`. Their order
/// does not depend on the order in which the keys were given.
pub(super) fn combinations<T: Serialize>(
    settings: &SettingMap,
    read: fn(Value) -> Result<T>,
) -> Result<Vec<Combination<T>>> {
    let mut entries = settings.entries.clone();
    entries.sort_keys();
    let count = entries
        .values()
        .map(Vec::len)
        .fold(1, usize::saturating_mul);
    if count > MAX_RUNS {
        return Err(too_many_runs());
    }

    let mut seen = HashSet::new();
    let mut combinations = Vec::new();
    for index in 0..count {
        let mut given = SettingMap::default();
        let mut json = json!({});
        // `index` is a mixed-radix number with one digit for each key. The last key changes fastest.
        let mut stride = count;
        for (key, values) in &entries {
            stride /= values.len();
            let chosen = &values[index / stride % values.len()];
            // A table sorts before its keys, so its empty value overwrites none of them.
            *value_mut(&mut json, key) = chosen.value.clone();
            given.entries.insert(key.clone(), vec![chosen.clone()]);
        }
        let settings = read(json).map_err(|error| given.locate(error))?;
        let canonical = json!(settings);
        if seen.insert(canonical.to_string()) {
            combinations.push(Combination {
                canonical,
                given,
                ..Combination::without_keys(settings)
            });
        }
    }
    for (key, _) in entries.iter().filter(|(_, values)| values.len() > 1) {
        add_labels(&mut combinations, key);
    }
    Ok(combinations)
}

/// Labels each combination with its value of `key`, unless they all have the same value.
fn add_labels<T>(combinations: &mut [Combination<T>], key: &str) {
    let values: Vec<_> = combinations
        .iter()
        .map(|combination| combination.value(key))
        .collect();
    if values.iter().all(|value| *value == values[0]) {
        return;
    }
    let labels = if PATH_KEYS.contains(&key) {
        short_names(&values)
    } else {
        values.into_iter().map(value_text).collect()
    };
    for (combination, label) in combinations.iter_mut().zip(labels) {
        combination.labels.insert(key.to_owned(), label);
        combination.swept_keys.push(key.to_owned());
    }
}

/// The value of a dotted key in `root`. Missing tables and lists on the way are created.
pub(super) fn value_mut<'a>(root: &'a mut Value, key: &str) -> &'a mut Value {
    key.split('.')
        .fold(root, |parent, name| match name.parse::<usize>() {
            Ok(number) => {
                let mut tables = parent
                    .as_array_mut()
                    .map(std::mem::take)
                    .unwrap_or_default();
                tables.resize(number.max(tables.len()), Map::new().into());
                *parent = tables.into();
                &mut parent[number - 1]
            }
            Err(_) => &mut parent[name],
        })
}

/// Deserializes the value of `key`. An error names the innermost key that is wrong.
pub(super) fn deserialize<T: DeserializeOwned>(key: &str, value: Value) -> Result<T> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let mut key = key.to_owned();
        for segment in error.path() {
            key = match segment {
                Segment::Seq { index } => child_key(&key, &(index + 1).to_string()),
                name => child_key(&key, &name.to_string()),
            };
        }
        // Serde passes one of our own errors on as text, so its remedy is split off again.
        let message = error.inner().to_string();
        let (cause, remedy) = message
            .split_once("\n  help: ")
            .unwrap_or((&message, "docs/scenarios.md says what each key takes"));
        Error::input(cause).for_setting(&key).remedy(remedy)
    })
}
