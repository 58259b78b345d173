//! The `KEY=VALUE` arguments of `--set`.

use std::path::Path;

use serde_json::json;

use super::combination::{deserialize, value_mut};
use super::schema::{SCHEMA, leaf_keys};
use super::setting_map::SettingMap;
use super::syntax::RawValue;
use crate::base::names::{normalize_name, unknown_name_error};
use crate::{Error, Result, learn};

/// Splits `KEY=VALUE`. The error shows `example` as the form to use.
pub(crate) fn split_assignment<'a>(
    assignment: &'a str,
    example: &str,
) -> Result<(&'a str, &'a str)> {
    assignment.split_once('=').ok_or_else(|| {
        Error::input(format!("`{assignment}` gives no value"))
            .at("--set")
            .remedy(format!("write KEY=VALUE, as in {example}"))
    })
}

/// The default `[learn]` settings with `assignments` such as `rf.trees=500` applied in order.
///
/// Values are read as in a scenario, but a key takes one value only. A key may start with
/// `learn.`, and is refused as unknown unless `is_settable` accepts it without that prefix.
/// The caller checks the resulting settings.
pub(crate) fn learn_settings(
    assignments: &[String],
    is_settable: impl Fn(&str) -> bool,
) -> Result<learn::Settings> {
    let schema = &SCHEMA["learn"];
    let mut keys = leaf_keys("", schema);
    keys.retain(|key| is_settable(key));

    let mut tables = json!({ "learn": {} });
    for assignment in assignments {
        let (given, text) = split_assignment(assignment, "rf.trees=500")?;
        let flag = format!("--set {assignment}");
        let given = given.trim().trim_start_matches("learn.");
        let Some(key) = keys
            .iter()
            .find(|key| normalize_name(key) == normalize_name(given))
        else {
            return Err(
                unknown_name_error("setting", given, keys.iter().map(String::as_str)).at(flag),
            );
        };
        // `coopcache learn` also accepts JSON's word for an unset value.
        let text = if text.trim() == "null" { "none" } else { text };
        let mut parsed = SettingMap::default();
        let raw = RawValue::parse_flag(text, &flag)?.nest_under(key);
        parsed.insert("learn", schema, raw, Path::new(""))?;
        let key = format!("learn.{key}");
        let [only] = parsed.get(&key) else {
            return Err(Error::input("this command cannot sweep a setting")
                .at(flag)
                .remedy("give one value"));
        };
        *value_mut(&mut tables, &key) = only.value.clone();
        // Reading the settings after each assignment blames the assignment that is wrong.
        deserialize::<learn::Settings>("learn", tables["learn"].clone())
            .map_err(|error| error.at(flag))?;
    }
    deserialize("learn", tables["learn"].take())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(assignments: &[&str]) -> Result<serde_json::Value, String> {
        let assignments: Vec<_> = assignments.iter().map(ToString::to_string).collect();
        match learn_settings(&assignments, |key| key.contains('.')) {
            Ok(settings) => Ok(json!(settings)),
            Err(error) => Err(error.to_string()),
        }
    }

    #[test]
    fn assignments_change_their_keys_and_no_others() {
        let settings = read(&[
            "rf.trees=7",
            "learn.J48.Min-Leaf=9",
            "mars.min_span=3",
            "mars.min_span=null",
            "treenet.subsample=0.25",
        ]);
        let mut expected = json!(learn::Settings::default());
        expected["rf"]["trees"] = json!(7);
        expected["j48"]["min_leaf"] = json!(9);
        expected["treenet"]["subsample"] = json!("25%");
        assert_eq!(settings, Ok(expected));
    }

    #[test]
    fn a_bad_assignment_is_named() {
        for (assignment, cause) in [
            ("rf.tres=5", "did you mean `rf.trees`"),
            ("window=1h", "unknown setting `window`"),
            ("rf.trees", "gives no value"),
            ("rf.trees=1..3", "cannot sweep"),
            ("rf.trees=many", "not a whole number"),
            ("treenet.subsample=half", "share"),
        ] {
            let message = read(&["cart.folds=3", assignment]).unwrap_err();
            assert!(
                message.contains(assignment) && message.contains(cause),
                "{message}"
            );
        }
    }
}
