//! Checks the reference in `docs/scenarios.md` against the schema.

use std::collections::BTreeMap;

use serde_json::Value;

use super::definition::Scenario;
use super::schema::{SCHEMA, leaf_keys};
use super::values::value_text;

/// Each key in the reference's tables, with its default.
fn documented_defaults() -> BTreeMap<String, String> {
    let key_and_default = |line: &str| {
        let cells = line.strip_prefix("| `")?.split('|');
        let mut cells = cells.map(|cell| cell.trim().trim_matches('`').to_owned());
        Some((cells.next()?, cells.next()?))
    };
    include_str!("../../../docs/scenarios.md")
        .lines()
        .filter_map(key_and_default)
        .filter(|(key, _)| SCHEMA.contains_key(key.split('.').next().unwrap()))
        .collect()
}

#[test]
fn the_reference_has_every_key_and_no_other() {
    let mut keys = leaf_keys("", &SCHEMA.clone().into());
    keys.sort();
    assert_eq!(documented_defaults().into_keys().collect::<Vec<_>>(), keys);
}

#[test]
fn setting_a_key_to_its_documented_default_changes_nothing() {
    let resolved = |scenario: &Scenario| scenario.resolve().unwrap().to_toml().unwrap();
    let minimal = Scenario::parse("trace = 'a'\n[generate]\n[network]\n[churn]").unwrap();
    let defaults: Value = toml::from_str(&resolved(&minimal)).unwrap();
    for (key, default) in documented_defaults() {
        if ["none", "required"].contains(&default.as_str()) {
            let actual = key.split('.').fold(&defaults, |table, name| {
                &table.get(0).unwrap_or(table)[name]
            });
            let is_unset = actual.is_null() || value_text(actual).is_empty();
            // The minimal scenario has a path, which also names its trace.
            assert!(
                is_unset || ["trace.path", "trace.name"].contains(&key.as_str()),
                "{key} is {actual} by default"
            );
        } else if key != "peers" {
            // The default of `peers` depends on the groups, so the resolved scenario omits it.
            let mut scenario = minimal.clone();
            scenario.set(&key, &default).unwrap();
            assert_eq!(resolved(&scenario), resolved(&minimal), "{key} = {default}");
        }
    }
}
