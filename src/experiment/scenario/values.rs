//! From what was written for one key to the values that it takes in a sweep.

use std::path::Path;

use serde_json::{Number, Value};

use super::node::{Content, Node, Place};
use super::range;
use super::schema::{PATHS, is_text};
use crate::experiment::{MAX_RUNS, too_many_runs};
use crate::{Error, Result};

/// A value and where it was given.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) value: Value,
    pub(super) place: Place,
}

/// A key, the type that it takes, and the folder that its paths start from.
#[derive(Clone, Copy)]
pub(super) struct Leaf<'a> {
    pub(super) key: &'a str,
    pub(super) shape: &'a Value,
    pub(super) folder: &'a Path,
}

/// A scalar as the user would type it.
pub(super) fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "none".into(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(" "),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or(0.0).to_string(),
        other => other.to_string(),
    }
}

impl Leaf<'_> {
    /// At least one value. A list is a sweep, unless the key takes a list: then a list of lists is.
    pub(super) fn choices(self, node: Node) -> Result<Vec<Choice>> {
        let place = node.place.clone();
        let items = node.items(!is_text(self.key));
        if let Value::Array(sample) = self.shape {
            let shape = sample.first().unwrap_or(&Value::Null);
            let list = |items: Vec<Node>, place: Place| {
                let items = Self { shape, ..self }.scalars(items)?;
                let value = items.into_iter().map(|item| item.value).collect();
                Ok(Choice { value, place })
            };
            if !items.iter().any(Node::is_list) {
                return Ok(vec![list(items, place)?]);
            }
            let swept = items.into_iter();
            return swept
                .map(|it| list(it.clone().items(false), it.place))
                .collect();
        }
        let choices = self.scalars(items)?;
        if choices.is_empty() {
            return Err(Error::input("the list is empty")
                .at(place.of(self.key))
                .remedy("list a value, or leave the key out"));
        }
        Ok(choices)
    }

    fn scalars(self, items: Vec<Node>) -> Result<Vec<Choice>> {
        let mut choices = Vec::new();
        for Node { content, place } in items {
            let values = self
                .values(content)
                .map_err(|it| it.at(place.of(self.key)))?;
            let choice = |value| Choice {
                value,
                place: place.clone(),
            };
            choices.extend(values.into_iter().map(choice));
            if choices.len() > MAX_RUNS {
                return Err(too_many_runs().at(place.of(self.key)));
            }
        }
        Ok(choices)
    }

    fn values(self, content: Content) -> Result<Vec<Value>> {
        let is_policy = self.key.rsplit('.').next() == Some("policy");
        let texts = match content {
            Content::Table(table) if is_policy => policies(table)?,
            Content::Scalar(value) if is_text(self.key) => return Ok(vec![self.text(&value)?]),
            Content::Scalar(value) if is_policy || self.key == "cooperation" => {
                plain(&value).split(',').map(str::to_owned).collect()
            }
            Content::Scalar(value) => ranged(&value)?,
            _ => {
                return Err(Error::input("this is a table or a list within a list")
                    .remedy("write one value, or a plain list of values to sweep over"));
            }
        };
        texts.iter().map(|text| self.typed(text.trim())).collect()
    }

    fn text(self, value: &Value) -> Result<Value> {
        let text = plain(value);
        if !PATHS.contains(&self.key) || (self.key, text.as_str()) == ("trace.path", "-") {
            return Ok(text.into());
        }
        if text.is_empty() {
            return Err(Error::input("the path is empty").remedy("name a file"));
        }
        let path = match (text.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(text),
        };
        path_text(&path).map(Value::from)
    }

    /// Reads text as the type that the key takes, so that `"8"`, `8` and `8.0` are alike.
    fn typed(self, text: &str) -> Result<Value> {
        let lower = text.to_lowercase();
        let digits = lower.replace('_', "");
        let real = digits.parse().ok().and_then(Number::from_f64);
        let whole = digits.parse::<u64>().ok().or_else(|| {
            let real = real.as_ref()?.as_f64()?;
            (real.fract() == 0.0 && (0.0..9e15).contains(&real)).then_some(real as u64)
        });
        let refuse = |what: &str, remedy: &str| {
            Error::input(format!("`{text}` is not {what}")).remedy(remedy)
        };
        match self.shape {
            _ if text.is_empty() => {
                Err(Error::input("a value is empty")
                    .remedy("give a value, or remove the stray comma"))
            }
            Value::Bool(_) => match lower.as_str() {
                "true" | "yes" | "on" | "1" => Ok(true.into()),
                "false" | "no" | "off" | "0" => Ok(false.into()),
                _ => Err(refuse("a switch", "write true or false")),
            },
            Value::Number(sample) if sample.is_f64() => real
                .map(Value::from)
                .ok_or_else(|| refuse("a number", "write one with a decimal point, such as 0.5")),
            Value::Number(_) => whole.map(Value::from).ok_or_else(|| {
                refuse(
                    "a whole number from 0 up",
                    "write digits alone, such as 1000",
                )
            }),
            Value::Null => Ok(match lower.as_str() {
                "none" => Value::Null,
                "true" | "false" => (lower == "true").into(),
                _ => (whole.map(Value::from).or(real.map(Value::from))).unwrap_or(text.into()),
            }),
            _ => Ok(text.into()),
        }
    }
}

pub(crate) fn path_text(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| {
        Error::input("the path is not UTF-8")
            .at(path.display())
            .remedy("rename the file or its folder, or link to it")
    })
}

fn ranged(value: &Value) -> Result<Vec<String>> {
    let text = plain(value);
    Ok(range::expand(&text)?.unwrap_or(vec![text]))
}

/// `{ name = "gds", cost = [1, "packets"] }` as `gds:cost=1` and `gds:cost=packets`.
fn policies(mut table: Vec<(String, Node)>) -> Result<Vec<String>> {
    let Some(at) = table.iter().position(|(key, _)| key == "name") else {
        return Err(Error::input("the policy has no name")
            .remedy(r#"write { name = "gds", cost = "packets" }"#));
    };
    table[..=at].rotate_right(1);
    let mut names = vec![String::new()];
    for (key, node) in table {
        let leaf = Leaf {
            key: &format!("policy.{key}"),
            shape: &Value::from(""),
            folder: Path::new(""),
        };
        let choices = leaf.choices(node)?;
        if names.len() * choices.len() > MAX_RUNS {
            return Err(too_many_runs());
        }
        let with = |name: &String, choice: &Choice| match key.as_str() {
            "name" => plain(&choice.value),
            _ => format!("{name}:{key}={}", plain(&choice.value)),
        };
        let all = names
            .iter()
            .flat_map(|name| choices.iter().map(|it| with(name, it)));
        names = all.collect();
    }
    Ok(names)
}
