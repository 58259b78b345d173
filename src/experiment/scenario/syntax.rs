//! Parses a scenario file or a flag into a tree of values, each with the place where it was given.

use std::sync::Arc;

use serde_json::{Number, Value};
use toml::de::{DeTable, DeValue};

use crate::{Error, Result};

/// Where a value was given.
#[derive(Clone, Debug)]
pub(super) enum Place {
    Line { file: Arc<str>, line: usize },
    Flag(Arc<str>),
}

impl Place {
    /// Describes the place of `key` for an error message.
    pub(super) fn describe(&self, key: &str) -> String {
        match self {
            Self::Line { file, line } => format!("{file}:{line}: {key}"),
            Self::Flag(flag) => flag.to_string(),
        }
    }
}

/// A value as the user wrote it, before it is checked against the schema.
#[derive(Clone, Debug)]
pub(super) struct RawValue {
    pub(super) content: RawContent,
    pub(super) place: Place,
}

#[derive(Clone, Debug)]
pub(super) enum RawContent {
    Scalar(Value),
    /// The plain text of a flag. The key decides whether commas in the text separate a list.
    FlagText(String),
    List(Vec<RawValue>),
    Table(Vec<(String, RawValue)>),
}

/// Decodes a file as UTF-16 if it has a byte order mark or starts like ASCII in UTF-16, and as
/// UTF-8 otherwise. Invalid bytes become U+FFFD, which is harmless in a comment and is refused
/// anywhere else. `trace::files::read_text` guesses Windows-1252 instead, which can garble paths.
pub(super) fn decode(bytes: &[u8]) -> String {
    let encoding = match bytes {
        [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    let (text, _, _) = encoding.decode(bytes);
    text.into_owned()
}

impl RawValue {
    /// Parses a TOML document. Error messages call the document `file`.
    pub(super) fn parse_file(text: &str, file: &str) -> Result<Self> {
        // DOS tools end a file with Ctrl-Z, and concatenating files leaves byte order marks inside.
        let text = text.trim_end_matches('\u{1a}').replace('\u{feff}', "");
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let file: Arc<str> = file.into();
        let line_ends: Vec<usize> = text.match_indices('\n').map(|(end, _)| end).collect();
        let line_at = |offset: usize| line_ends.partition_point(|end| *end < offset) + 1;
        let table = DeTable::parse(&text).map_err(|error| {
            let line = line_at(error.span().map_or(0, |span| span.start));
            let line_text = text.lines().nth(line - 1).unwrap_or_default();
            syntax_error(error.message(), line_text).at(format!("{file}:{line}"))
        })?;
        let place_at = |offset| Place::Line {
            file: file.clone(),
            line: line_at(offset),
        };
        let root = DeValue::Table(table.into_inner());
        Self::from_toml(&root, place_at(0), "", &place_at)
    }

    /// Parses the value of a flag as TOML if it starts with a bracket or a quote. Any other value
    /// is plain text.
    pub(super) fn parse_flag(text: &str, flag: &str) -> Result<Self> {
        let place = Place::Flag(flag.into());
        if !text.trim_start().starts_with(['[', '{', '"', '\'']) {
            let content = RawContent::FlagText(text.to_owned());
            return Ok(Self { content, place });
        }
        let value = DeValue::parse(text.trim())
            .map_err(|error| syntax_error(error.message(), text).at(flag))?;
        Self::from_toml(value.get_ref(), place.clone(), "", &|_| place.clone())
    }

    /// Converts a JSON scalar or list.
    pub(super) fn from_json(value: Value, place: &Place) -> Self {
        let content = match value {
            Value::Array(items) => {
                let items = items.into_iter().map(|item| Self::from_json(item, place));
                RawContent::List(items.collect())
            }
            scalar => RawContent::Scalar(scalar),
        };
        let place = place.clone();
        Self { content, place }
    }

    /// Converts the TOML value of the dotted `key`. `place_at` gives the place of a byte offset.
    fn from_toml(
        value: &DeValue,
        place: Place,
        key: &str,
        place_at: &dyn Fn(usize) -> Place,
    ) -> Result<Self> {
        let invalid = |cause: String, remedy: &str| {
            Error::input(cause).at(place.describe(key)).remedy(remedy)
        };
        let content = match value {
            DeValue::String(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
                let cause = "the text is not UTF-8".into();
                return Err(invalid(cause, "save the file as UTF-8"));
            }
            DeValue::String(text) => RawContent::Scalar(text.as_ref().into()),
            DeValue::Boolean(switch) => RawContent::Scalar((*switch).into()),
            DeValue::Datetime(date) => RawContent::Scalar(date.to_string().into()),
            DeValue::Integer(digits) => {
                let integer = i128::from_str_radix(digits.as_str(), digits.radix()).ok();
                let number = integer.and_then(Number::from_i128).ok_or_else(|| {
                    invalid(format!("{digits} is too large"), "use a smaller number")
                })?;
                RawContent::Scalar(number.into())
            }
            DeValue::Float(digits) => {
                let float = digits.as_str().parse().ok();
                let number = float.and_then(Number::from_f64).ok_or_else(|| {
                    invalid(format!("{digits} is not a finite number"), "write a number")
                })?;
                RawContent::Scalar(number.into())
            }
            DeValue::Array(items) => {
                let items = items.iter().map(|item| {
                    Self::from_toml(item.get_ref(), place_at(item.span().start), key, place_at)
                });
                RawContent::List(items.collect::<Result<_>>()?)
            }
            DeValue::Table(table) => {
                let mut children: Vec<(String, Self)> = Vec::new();
                for (written_name, child) in table {
                    let name = normalize_key(written_name.get_ref());
                    let key = child_key(key, &name);
                    let place = place_at(written_name.span().start);
                    if children.iter().any(|(earlier, _)| *earlier == name) {
                        return Err(Error::input("the key is given twice")
                            .at(place.describe(&key))
                            .remedy("keep one; to compare values, list them: [a, b]"));
                    }
                    let child = Self::from_toml(child.get_ref(), place, &key, place_at)?;
                    children.push((name, child));
                }
                RawContent::Table(children)
            }
        };
        Ok(Self { content, place })
    }

    /// Wraps this value in one table for each part of the dotted `key`.
    pub(super) fn nest_under(self, key: &str) -> Self {
        key.rsplit('.').fold(self, |child, name| Self {
            place: child.place.clone(),
            content: RawContent::Table(vec![(normalize_key(name), child)]),
        })
    }

    /// The items of a list, or this value as the only item.
    pub(super) fn into_items(self) -> Vec<Self> {
        match self.content {
            RawContent::List(items) => items,
            RawContent::FlagText(text) => vec![Self::from_json(text.into(), &self.place)],
            _ => vec![self],
        }
    }

    /// Like [`Self::into_items`], except that the text of a flag is split at its commas.
    pub(super) fn into_items_split_at_commas(self) -> Vec<Self> {
        match &self.content {
            RawContent::FlagText(text) => text
                .split(',')
                .map(|item| Self::from_json(item.into(), &self.place))
                .collect(),
            _ => self.into_items(),
        }
    }

    pub(super) fn is_table(&self) -> bool {
        matches!(self.content, RawContent::Table(_))
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.content, RawContent::List(_))
    }
}

/// Keys may be written in any case, and with `-` or a space in place of `_`.
fn normalize_key(name: &str) -> String {
    name.trim().to_lowercase().replace(['-', ' '], "_")
}

/// The dotted key of `child` in the table `parent`. The top-level table has the empty key.
pub(super) fn child_key(parent: &str, child: &str) -> String {
    match parent {
        "" => child.to_owned(),
        _ => format!("{parent}.{child}"),
    }
}

/// The error for a `line` that the TOML parser refused, with a remedy for the likely mistake.
fn syntax_error(message: &str, line: &str) -> Error {
    const MAX_QUOTED_CHARS: usize = 80;
    let remedy = if line.contains(['“', '”', '‘', '’', '„']) {
        "replace the typographic quotes by straight ones (\")"
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{202f}']) {
        "replace the non-breaking or zero-width space by a plain one"
    } else if line.contains('\\') {
        "put a path with backslashes in single quotes, or write it with /"
    } else if message.contains("duplicate") {
        "give each key and table once; several traces are [[trace]], with two brackets"
    } else {
        "write key = value, with text and units in quotes: capacity = [\"4MiB\", \"1%\"]"
    };
    let quoted: String = line.trim().chars().take(MAX_QUOTED_CHARS).collect();
    Error::input(format!("`{quoted}` is not valid TOML: {}", message.trim())).remedy(remedy)
}
