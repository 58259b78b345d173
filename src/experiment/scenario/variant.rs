//! Each combination of the values of swept settings, as the typed settings of the other modules.

use std::collections::HashSet;
use std::{fmt, str::FromStr};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use serde_path_to_error::Segment;

use super::axes::peer_count;
use super::entries::Entries;
use super::node::child_key;
use super::schema::PATHS;
use super::source::short_names;
use super::values::plain;
use crate::base::names::serde_as_text;
use crate::base::units::Capacity;
use crate::experiment::{MAX_RUNS, Varied, too_many_runs};
use crate::{Error, Result, Share, learn, sim};

/// One combination.
#[derive(Debug)]
pub(in crate::experiment) struct Variant<T> {
    pub settings: T,
    /// The values in which it differs from the other variants.
    pub varied: Varied,
    /// `settings` with every default filled in and every value in its one spelling.
    pub(super) canonical: Value,
    /// The one value that it takes of each entry.
    pub(super) picked: Entries,
    /// The keys whose values differ among the variants.
    pub(super) swept: Vec<String>,
}

impl<T> Variant<T> {
    /// Gives an error that blames a key the place of this variant's value.
    pub(in crate::experiment) fn locate(&self, error: Error) -> Error {
        self.picked.locate(error)
    }

    /// The words for where `key` was given.
    pub(in crate::experiment) fn place(&self, key: &str) -> String {
        self.picked.place(key).unwrap_or_else(|| key.to_owned())
    }

    pub(super) fn value(&self, key: &str) -> &Value {
        key.split('.')
            .fold(&self.canonical, |value, part| match part.parse::<usize>() {
                Ok(number) => &value[number - 1],
                Err(_) => &value[part],
            })
    }

    /// The settings with each path replaced by what `with` makes of it.
    pub(in crate::experiment) fn with_paths(
        &self,
        mut with: impl FnMut(&str) -> Result<String>,
    ) -> Result<Value> {
        let mut settings = self.canonical.clone();
        for key in PATHS.iter().filter(|key| !self.value(key).is_null()) {
            let paths = match slot(&mut settings, key) {
                Value::Array(paths) => paths.as_mut_slice(),
                path => std::slice::from_mut(path),
            };
            for path in paths {
                *path = with(&plain(path))
                    .map_err(|it| self.locate(it.key(key)))?
                    .into();
            }
        }
        Ok(settings)
    }
}

/// The place of a dotted key, made if need be.
pub(super) fn slot<'a>(root: &'a mut Value, key: &str) -> &'a mut Value {
    key.split('.')
        .fold(root, |value, part| match part.parse::<usize>() {
            Ok(number) => {
                let mut tables = value.as_array_mut().map(std::mem::take).unwrap_or_default();
                tables.resize(number.max(tables.len()), Map::new().into());
                *value = tables.into();
                &mut value[number - 1]
            }
            Err(_) => &mut value[part],
        })
}

/// The distinct combinations, in an order that does not depend on the order of the keys.
pub(super) fn all<T: Serialize>(
    entries: &Entries,
    read: fn(Value) -> Result<T>,
) -> Result<Vec<Variant<T>>> {
    let mut entries = entries.clone();
    entries.0.sort_keys();
    let sizes = entries.0.values().map(Vec::len);
    let count = sizes.fold(1, usize::saturating_mul);
    if count > MAX_RUNS {
        return Err(too_many_runs());
    }
    let mut seen = HashSet::new();
    let mut variants = Vec::new();
    for number in 0..count {
        let (mut picked, mut given, mut stride) = (Entries::default(), json!({}), count);
        for (key, choices) in &entries.0 {
            stride /= choices.len();
            let choice = &choices[number / stride % choices.len()];
            // A table comes before its keys, so this empties none.
            *slot(&mut given, key) = choice.value.clone();
            picked.0.insert(key.clone(), vec![choice.clone()]);
        }
        let settings = read(given).map_err(|error| picked.locate(error))?;
        let canonical = json!(settings);
        if seen.insert(canonical.to_string()) {
            let (varied, swept) = Default::default();
            variants.push(Variant {
                settings,
                varied,
                canonical,
                picked,
                swept,
            });
        }
    }
    for key in entries
        .0
        .iter()
        .filter(|(_, it)| it.len() > 1)
        .map(|(key, _)| key)
    {
        label(&mut variants, key);
    }
    Ok(variants)
}

/// Records each variant's value of `key`, if they differ in it.
fn label<T>(variants: &mut [Variant<T>], key: &str) {
    let values: Vec<_> = variants.iter().map(|it| it.value(key)).collect();
    if values.iter().all(|value| *value == values[0]) {
        return;
    }
    let labels = match PATHS.contains(&key) {
        true => short_names(&values),
        false => values.into_iter().map(plain).collect(),
    };
    for (variant, label) in variants.iter_mut().zip(labels) {
        variant.varied.insert(key.to_owned(), label);
        variant.swept.push(key.to_owned());
    }
}

/// Reads the table `key`, blaming the key inside it that does not fit.
pub(super) fn typed<T: DeserializeOwned>(key: &str, value: Value) -> Result<T> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let key = error
            .path()
            .iter()
            .fold(key.to_owned(), |key, part| match part {
                Segment::Seq { index } => child_key(&key, &(index + 1).to_string()),
                part => child_key(&key, &part.to_string()),
            });
        let message = error.inner().to_string();
        let (cause, remedy) = message
            .split_once("\n  help: ")
            .unwrap_or((&message, "docs/scenarios.md says what each key takes"));
        Error::input(cause).key(&key).remedy(remedy)
    })
}

/// All that a run is told besides its trace and the main axes.
#[derive(Debug, Serialize)]
pub(in crate::experiment) struct Settings {
    pub warmup: Share,
    #[serde(flatten)]
    pub sim: sim::Settings,
    pub learn: learn::Settings,
    pub group: Vec<Group>,
}

impl Settings {
    pub(super) fn read(mut given: Value) -> Result<Self> {
        let mut take = |key: &str, default: Value| {
            let value = given.as_object_mut().and_then(|it| it.remove(key));
            value.unwrap_or(default)
        };
        let settings = Self {
            warmup: typed("warmup", take("warmup", json!("30%")))?,
            learn: typed("learn", take("learn", json!({})))?,
            group: typed("group", take("group", json!([])))?,
            sim: typed("", given)?,
        };
        if settings.warmup == Share::percent(100) {
            return Err(Error::input("a warm-up of 100% leaves no request to count")
                .key("warmup")
                .remedy("use less, such as 30%"));
        }
        settings.learn.check()?;
        settings.sim.check()?;
        Ok(settings)
    }
}

/// Peers that differ from the rest.
#[derive(Debug, Serialize, Deserialize)]
pub(in crate::experiment) struct Group {
    pub peers: Members,
    pub capacity: Option<Capacity>,
    pub policy: Option<String>,
}

/// How many peers a group has.
#[derive(Clone, Copy, Debug)]
pub(in crate::experiment) enum Members {
    Count(u32),
    Share(Share),
}

impl FromStr for Members {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.ends_with('%') {
            true => text.parse().map(Self::Share),
            false => peer_count(text).map(Self::Count),
        }
    }
}

impl fmt::Display for Members {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Share(share) => share.fmt(f),
        }
    }
}

serde_as_text!(Members);
