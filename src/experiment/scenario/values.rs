//! Turns what was written for one key into the values that the key takes in a sweep.

use std::path::Path;

use serde_json::{Number, Value};

use super::limits::{MAX_RUNS, too_many_runs};
use super::range;
use super::schema::{PATH_KEYS, is_free_text};
use super::syntax::{Place, RawContent, RawValue};
use crate::{Error, Result};

/// Every whole number below this is exact in an `f64`.
const MAX_EXACT_FLOAT: f64 = 9e15;

/// One value of a setting, in the type that the schema asks for.
#[derive(Clone, Debug)]
pub(super) struct SettingValue {
    pub(super) value: Value,
    pub(super) place: Place,
}

#[derive(Clone, Copy)]
pub(super) struct SettingParser<'a> {
    pub(super) key: &'a str,
    /// The key's sample value in the schema, which shows its type.
    pub(super) schema: &'a Value,
    /// The folder that relative paths start from.
    pub(super) base_folder: &'a Path,
}

impl SettingParser<'_> {
    /// The values to sweep over, of which there is at least one.
    ///
    /// A list is normally a sweep. If the key itself takes a list, such as `learn.features`, then
    /// a list is one value and a list of lists is a sweep.
    pub(super) fn parse(self, raw: RawValue) -> Result<Vec<SettingValue>> {
        let place = raw.place.clone();
        if self.key == "trace.log_format" && raw.is_list() {
            return Err(Error::input("a log format cannot be a list")
                .at(place.describe(self.key))
                .remedy("write it as one text; for logs in several formats, give each a [[trace]] table"));
        }
        let items = if is_free_text(self.key) {
            raw.into_items()
        } else {
            raw.into_items_split_at_commas()
        };
        if self.schema.is_array() {
            if !items.iter().any(RawValue::is_list) {
                return Ok(vec![self.parse_list(items, place)?]);
            }
            return items
                .into_iter()
                .map(|list| self.parse_list(list.clone().into_items(), list.place))
                .collect();
        }
        let values = self.parse_items(items)?;
        if values.is_empty() {
            return Err(Error::input("the list is empty")
                .at(place.describe(self.key))
                .remedy("list a value, or leave the key out"));
        }
        Ok(values)
    }

    /// Parses `items` as a single value of a key that takes a list.
    fn parse_list(self, items: Vec<RawValue>, place: Place) -> Result<SettingValue> {
        let item_parser = Self {
            schema: &self.schema[0],
            ..self
        };
        let items = item_parser.parse_items(items)?;
        let value = items.into_iter().map(|item| item.value).collect();
        Ok(SettingValue { value, place })
    }

    fn parse_items(self, items: Vec<RawValue>) -> Result<Vec<SettingValue>> {
        let mut values = Vec::new();
        for RawValue { content, place } in items {
            let expanded = self
                .expand_item(content)
                .map_err(|error| error.at(place.describe(self.key)))?;
            values.extend(expanded.into_iter().map(|value| SettingValue {
                value,
                place: place.clone(),
            }));
            if values.len() > MAX_RUNS {
                return Err(too_many_runs().at(place.describe(self.key)));
            }
        }
        Ok(values)
    }

    /// The values that one item stands for. A range, a table of policy parameters and a
    /// comma-separated text of policies or schemes each stand for several.
    fn expand_item(self, item: RawContent) -> Result<Vec<Value>> {
        let is_policy = self.key.rsplit('.').next() == Some("policy");
        let texts = match item {
            RawContent::Table(table) if is_policy => expand_policy_table(table)?,
            RawContent::Scalar(value) => {
                let text = value_text(&value);
                if is_free_text(self.key) {
                    return Ok(vec![self.parse_free_text(text)?]);
                } else if is_policy || self.key == "cooperation" {
                    text.split(',').map(str::to_owned).collect()
                } else {
                    range::expand(&text)?.unwrap_or(vec![text])
                }
            }
            _ => {
                return Err(Error::input("this is a table or a list within a list")
                    .remedy("write one value, or a plain list of values to sweep over"));
            }
        };
        texts
            .iter()
            .map(|text| self.parse_scalar(text.trim()))
            .collect()
    }

    /// Keeps text as it is, except that a path is resolved against the base or the home folder.
    fn parse_free_text(self, text: String) -> Result<Value> {
        let is_standard_input = self.key == "trace.path" && text == "-";
        if !PATH_KEYS.contains(&self.key) || is_standard_input {
            return Ok(text.into());
        }
        if text.is_empty() {
            return Err(Error::input("the path is empty").remedy("name a file"));
        }
        let path = match (text.strip_prefix("~/"), std::env::home_dir()) {
            (Some(relative), Some(home)) => home.join(relative),
            _ => self.base_folder.join(text),
        };
        path_text(&path).map(Value::from)
    }

    /// Parses text as the key's type, so that `"8"`, `8` and `8.0` give the same value.
    fn parse_scalar(self, text: &str) -> Result<Value> {
        if text.is_empty() {
            return Err(
                Error::input("a value is empty").remedy("give a value, or remove the stray comma")
            );
        }
        let lower = text.to_lowercase();
        let digits = lower.replace('_', "");
        let float = digits.parse().ok().and_then(Number::from_f64);
        let integer = digits.parse::<u64>().ok().or_else(|| {
            let float = float.as_ref()?.as_f64()?;
            let is_whole = float.fract() == 0.0 && (0.0..MAX_EXACT_FLOAT).contains(&float);
            is_whole.then_some(float as u64)
        });
        let (float, integer) = (float.map(Value::from), integer.map(Value::from));
        let expected = |kind: &str, remedy: &str| {
            Error::input(format!("`{text}` is not {kind}")).remedy(remedy)
        };
        match self.schema {
            Value::Bool(_) => match lower.as_str() {
                "true" | "yes" | "on" | "1" => Ok(true.into()),
                "false" | "no" | "off" | "0" => Ok(false.into()),
                _ => Err(expected("a boolean", "write true or false")),
            },
            Value::Number(sample) if sample.is_f64() => float
                .ok_or_else(|| expected("a number", "write one with a decimal point, such as 0.5")),
            Value::Number(_) => integer.ok_or_else(|| {
                expected(
                    "a whole number of 0 or more",
                    "write only digits, such as 1000",
                )
            }),
            // The schema does not show the type of an optional key, so the text decides.
            Value::Null => Ok(match lower.as_str() {
                "none" => Value::Null,
                "true" => true.into(),
                "false" => false.into(),
                _ => integer.or(float).unwrap_or(text.into()),
            }),
            _ => Ok(text.into()),
        }
    }
}

/// Expands `{ name = "gds", cost = [1, "packets"] }` to `gds:cost=1` and `gds:cost=packets`.
fn expand_policy_table(mut table: Vec<(String, RawValue)>) -> Result<Vec<String>> {
    let Some(name_index) = table.iter().position(|(key, _)| key == "name") else {
        return Err(Error::input("the policy has no name")
            .remedy(r#"write { name = "gds", cost = "packets" }"#));
    };
    // The name moves to the front, and the parameters keep their order.
    table[..=name_index].rotate_right(1);
    let mut policies = vec![String::new()];
    for (key, raw) in table {
        let parser = SettingParser {
            key: &format!("policy.{key}"),
            schema: &Value::from(""),
            base_folder: Path::new(""),
        };
        let values = parser.parse(raw)?;
        if policies.len() * values.len() > MAX_RUNS {
            return Err(too_many_runs());
        }
        let mut extended = Vec::new();
        for policy in &policies {
            for SettingValue { value, .. } in &values {
                extended.push(match key.as_str() {
                    "name" => value_text(value),
                    _ => format!("{policy}:{key}={}", value_text(value)),
                });
            }
        }
        policies = extended;
    }
    Ok(policies)
}

/// A value as the user would type it, without quotes. Spaces separate the items of a list.
pub(super) fn value_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "none".into(),
        Value::Array(items) => items.iter().map(value_text).collect::<Vec<_>>().join(" "),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or(0.0).to_string(),
        other => other.to_string(),
    }
}

/// A path as text. Scenarios are stored as TOML, which cannot hold a path that is not UTF-8.
pub(crate) fn path_text(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| {
        Error::input("the path is not UTF-8")
            .at(path.display())
            .remedy("rename the file or its folder, or link to it")
    })
}
