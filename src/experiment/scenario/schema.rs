//! The keys that a scenario may have and their types, derived from the defaults of the typed
//! settings.

use std::sync::LazyLock;

use serde_json::{Map, Value, json};

use super::syntax::child_key;
use crate::base::names::unknown_name_error;
use crate::{Error, learn, sim, trace};

/// The newest version of the scenario format. A file without `format_version` has version 1.
pub(super) const SCENARIO_VERSION: u32 = 1;

/// The keys that hold paths, which are relative to the scenario file.
pub(super) const PATH_KEYS: [&str; 3] = ["trace.path", "learn.model", "network.matrix"];

/// Every key, with a sample value that shows its type. A key that is unset by default has `null`,
/// and a list of tables holds one sample table.
pub(super) static SCHEMA: LazyLock<Map<String, Value>> = LazyLock::new(|| {
    let with_name = |mut table: Value| {
        table["name"] = Value::Null;
        table
    };
    let experiment_keys = json!({
        "format_version": SCENARIO_VERSION,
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
        "trace": with_name(json!(trace::Settings::default())),
        "generate": with_name(json!(trace::GeneratorSettings::default())),
        "learn": learn::Settings::default(),
        "group": [{ "peers": "", "capacity": "", "policy": "" }],
    });
    [experiment_keys, json!(sim::Settings::schema())]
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

/// Whether a key holds free text, in which commas, `..` and `none` have no special meaning.
pub(super) fn is_free_text(key: &str) -> bool {
    PATH_KEYS.contains(&key)
        || key.starts_with("trace.columns.")
        || [
            "trace.name",
            "generate.name",
            "trace.time_format",
            "trace.log_format",
            "trace.delimiter",
        ]
        .contains(&key)
}

/// The error for a key `name` that is not among the `fields` of the table `parent`. If the key
/// exists in another table, the remedy says where.
pub(super) fn unknown_key(parent: &str, name: &str, fields: &Map<String, Value>) -> Error {
    let error = unknown_name_error("key", name, fields.keys().map(String::as_str));
    if !parent.is_empty() && SCHEMA.contains_key(name) {
        return error.remedy(format!(
            "`{name}` belongs to no table: move it above the file's first [table]"
        ));
    }
    let suggestions: Vec<_> = SCHEMA
        .iter()
        .filter(|(_, table)| table.get(name).is_some())
        .map(|(table, _)| format!("`{}`", child_key(table, name)))
        .collect();
    if suggestions.is_empty() {
        return error;
    }
    error.remedy(format!("did you mean {}?", suggestions.join(" or ")))
}
