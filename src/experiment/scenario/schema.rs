//! Which keys exist and what each takes, read off the defaults of the typed settings.

use std::sync::LazyLock;

use serde_json::{Map, Value, json};

use super::FORMAT_VERSION;
use super::node::child_key;
use crate::base::names::unknown;
use crate::{Error, learn, sim, trace};

/// Keys that hold paths, which are relative to the scenario file.
pub(in crate::experiment) const PATHS: [&str; 3] = ["trace.path", "learn.model", "network.matrix"];

/// Every key with a value of its type; `null` for one that is unset by default. A list of tables
/// holds one sample.
pub(super) static SHAPE: LazyLock<Map<String, Value>> = LazyLock::new(|| {
    let named = |mut table: Value| {
        table["name"] = Value::Null;
        table
    };
    let own = json!({
        "format_version": FORMAT_VERSION,
        "policy": "",
        "capacity": "",
        "total_capacity": "",
        "peers": 1,
        "cooperation": "",
        "seed": 1,
        "breakdown": false,
        "target_hit_ratio": "",
        "target_byte_hit_ratio": "",
        "warmup": "",
        "trace": named(json!(trace::Settings::default())),
        "generate": named(json!(trace::GeneratorSettings::default())),
        "learn": learn::Settings::default(),
        "group": [{ "peers": "", "capacity": "", "policy": "" }],
    });
    let tables = [own, json!(sim::Settings::schema())];
    tables
        .iter()
        .filter_map(Value::as_object)
        .flat_map(Map::clone)
        .collect()
});

/// The dotted keys of all settings under `key`, whose schema is `schema`.
pub(super) fn leaf_keys(key: &str, schema: &Value) -> Vec<String> {
    match schema.get(0).unwrap_or(schema).as_object() {
        Some(fields) => fields
            .iter()
            .flat_map(|(name, field)| leaf_keys(&child_key(key, name), field))
            .collect(),
        None => vec![key.to_owned()],
    }
}

/// Whether a key holds the user's own text, in which commas, `..` and `none` mean nothing.
pub(super) fn is_text(key: &str) -> bool {
    PATHS.contains(&key)
        || key.starts_with("trace.columns.")
        || ["trace.name", "generate.name", "trace.time_format"].contains(&key)
}

/// The error for a key `name` that the table `parent` does not have.
pub(super) fn unknown_key(parent: &str, name: &str, fields: &Map<String, Value>) -> Error {
    let error = unknown("key", name, fields.keys().map(String::as_str));
    if !parent.is_empty() && SHAPE.contains_key(name) {
        return error.remedy(format!(
            "`{name}` belongs to no table: move it above the file's first [table]"
        ));
    }
    let homes: Vec<_> = SHAPE
        .iter()
        .filter(|(_, table)| table.get(name).is_some())
        .map(|(table, _)| format!("`{}`", child_key(table, name)))
        .collect();
    match homes.is_empty() {
        true => error,
        false => error.remedy(format!("did you mean {}?", homes.join(" or "))),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::super::{Scenario, values::plain};
    use super::*;

    /// The first two cells of each row of the reference that opens with a key.
    fn documented() -> BTreeMap<String, String> {
        let rows = include_str!("../../../docs/scenarios.md")
            .lines()
            .filter_map(|line| {
                let mut cells = line
                    .strip_prefix("| `")?
                    .split('|')
                    .map(|it| it.trim().trim_matches('`'));
                Some((cells.next()?.to_owned(), cells.next()?.to_owned()))
            });
        rows.filter(|(key, _)| SHAPE.contains_key(key.split('.').next().unwrap()))
            .collect()
    }

    #[test]
    fn the_reference_has_every_key_and_no_other() {
        let mut keys = leaf_keys("", &SHAPE.clone().into());
        keys.sort();
        assert_eq!(documented().into_keys().collect::<Vec<_>>(), keys);
    }

    #[test]
    fn setting_a_key_to_its_documented_default_changes_nothing() {
        let resolved = |scenario: &Scenario| scenario.resolve().unwrap().to_toml().unwrap();
        let bare = Scenario::parse("trace = 'a'\n[generate]\n[network]\n[churn]").unwrap();
        let defaults: Value = toml::from_str(&resolved(&bare)).unwrap();
        for (key, default) in documented() {
            if ["none", "required"].contains(&default.as_str()) {
                let found = key
                    .split('.')
                    .fold(&defaults, |it, part| &it.get(0).unwrap_or(it)[part]);
                let unset = found.is_null() || plain(found).is_empty();
                // The bare scenario has a path, which also names its trace.
                assert!(
                    unset || ["trace.path", "trace.name"].contains(&key.as_str()),
                    "{key} is {found} by default"
                );
            } else if key != "peers" {
                let mut scenario = bare.clone();
                scenario.set(&key, &default).unwrap();
                assert_eq!(resolved(&scenario), resolved(&bare), "{key} = {default}");
            }
        }
    }
}
