//! JSON Lines, with one record on each line.
//!
//! The keys of the first records are treated as the columns of a table. A nested key is named with
//! dots, as in `request.uri`, and an array stands for its first item. Once the columns are chosen,
//! `key_tree.rs` extracts only their values from each line.

mod key_tree;

use indexmap::IndexMap;
use serde_json::Value;

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::table::{RowDecoder, TablePreview};
use super::words;
use crate::trace::columns::Field;
use crate::trace::delimited::Cells;
use crate::trace::record::{LineError, Record};
use crate::trace::settings::Format;
use crate::{Error, Result};
use key_tree::KeyTree;

/// A record without a request is one of the server's own messages if it has any of these keys.
const MESSAGE_KEYS: [&str; 4] = ["msg", "message", "level", "logger"];

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let objects: Vec<Value> = preview
        .uncommented_lines()
        .filter_map(|line| parse_value(object_text(line)?))
        .collect();
    if objects.is_empty() {
        return refuse_other_json(preview).map(|()| None);
    }
    let share = objects.len() as f64 / preview.uncommented_lines().count() as f64;
    // A table or a log in another format may have a little JSON here and there.
    if share < 0.1 && preview.settings.format != Some(Format::Json) {
        return Ok(None);
    }
    let mut columns = IndexMap::new();
    let rows = objects.iter().map(|object| {
        let mut row = Vec::new();
        flatten(object, &mut Vec::new(), &mut columns, &mut row);
        row
    });
    let table = TablePreview {
        rows: rows.collect(),
        names: columns.keys().map(|path| path.join(".")).collect(),
        has_nested_keys: true,
        comma_groups_digits: false,
    };
    let mut notes = ParserNotes::default();
    let decoder = RowDecoder::new(&table, preview.settings, &mut notes)?;
    let mut used_keys = KeyTree::default();
    for (path, &column) in &columns {
        if decoder.used_columns().any(|used| used == column) {
            used_keys.insert(path, column);
        }
    }
    let parser = JsonParser {
        width: table.names.len(),
        used_keys,
        decoder,
        cells: Cells::default(),
        notes,
    };
    Ok(Some(Candidate::new(share.max(0.5), parser)))
}

/// Returns an error with a remedy if a file begins as JSON although none of its lines is an object.
fn refuse_other_json(preview: &Preview) -> Result<()> {
    let lines = || preview.uncommented_lines();
    let visible = lines().flatten().filter(|byte| !byte.is_ascii_whitespace());
    let start: Vec<u8> = visible.take(3).copied().collect();
    if !matches!(start[..], [b'[', b'{', b'"'] | [b'{', b'"', _]) {
        return Ok(());
    }
    if lines().count() > 1 && lines().all(|line| line.starts_with(b"{")) {
        let remedy =
            "check the log's format; nginx needs `escape=json`, and quotes around each variable";
        return Err(Error::input("the lines begin as JSON, and none is valid").remedy(remedy));
    }
    if preview.file.is_discovered {
        return Ok(());
    }
    let cause = "this is a JSON document, not JSON Lines with one whole record a line";
    let remedy = "turn an array into lines with `jq -c '.[]'`, and indented records with `jq -c .`";
    Err(Error::input(cause).remedy(remedy))
}

/// The part of a line that should be a JSON object. It may follow a relay's prefix, and may be one
/// item of an array that has an item on each line.
#[inline]
fn object_text(line: &[u8]) -> Option<&[u8]> {
    let line = line.trim_ascii();
    let text = match line {
        [b'{', ..] => line,
        [b'[' | b',' | 0x1e, rest @ ..] => rest.trim_ascii_start(),
        _ => words::after_relay_prefix(line)?,
    };
    let text = text
        .strip_suffix(b",")
        .or(text.strip_suffix(b"]"))
        .unwrap_or(text);
    text.starts_with(b"{").then_some(text)
}

fn parse_value(text: &[u8]) -> Option<Value> {
    serde_json::from_slice(text)
        .or_else(|_| serde_json::from_slice(&with_valid_escapes(text)))
        .ok()
}

/// Repairs two things that nginx writes and JSON forbids: `\xHH` escapes, and bytes that are not
/// UTF-8. Both become the literal text `\xHH`, so that different bytes stay different.
#[cold]
fn with_valid_escapes(text: &[u8]) -> Vec<u8> {
    let mut repaired = Vec::with_capacity(text.len());
    let mut escaped = false;
    for chunk in text.utf8_chunks() {
        for byte in chunk.valid().bytes() {
            repaired.extend((escaped && byte == b'x').then_some(b'\\'));
            repaired.push(byte);
            escaped = !escaped && byte == b'\\';
        }
        for byte in chunk.invalid() {
            repaired.extend(format!("\\\\x{byte:02X}").bytes());
        }
    }
    repaired
}

/// Stores each scalar in `value`, which is at the nested keys `path`, in `row`. A path that is new
/// to `columns` gets the next column.
fn flatten<'a>(
    value: &'a Value,
    path: &mut Vec<&'a str>,
    columns: &mut IndexMap<Vec<&'a str>, usize>,
    row: &mut Vec<Vec<u8>>,
) {
    /// Keys beyond this number are ignored. They are data, such as the names of cookies.
    const MAX_KEYS: usize = 1_000;
    let text = match value {
        Value::Object(members) => {
            for (key, member) in members {
                path.push(key);
                flatten(member, path, columns, row);
                path.pop();
            }
            return;
        }
        Value::Array(items) => {
            return flatten(items.first().unwrap_or(&Value::Null), path, columns, row);
        }
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let next = columns.len();
    if next < MAX_KEYS || columns.contains_key(path) {
        let column = *columns.entry(path.clone()).or_insert(next);
        row.resize(row.len().max(column + 1), Vec::new());
        row[column] = text.into_bytes();
    }
}

struct JsonParser {
    width: usize,
    used_keys: KeyTree,
    decoder: RowDecoder,
    cells: Cells,
    notes: ParserNotes,
}

impl LineParser for JsonParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        if matches!(line.trim_ascii(), b"[" | b"]" | [b'#', ..]) {
            return Err(LineError::NotARecord);
        }
        let text = object_text(line).ok_or(LineError::Malformed("it is not a JSON object"))?;
        let mut extract = |text: &[u8]| {
            self.cells.reset(self.width);
            self.used_keys.extract(text, &mut self.cells)
        };
        let extracted = extract(text).or_else(|_| extract(&with_valid_escapes(text)));
        extracted.map_err(|_| LineError::Malformed("it is not valid JSON"))?;
        let lacks = |field| {
            let column = self.decoder.column(field);
            column.is_none_or(|column| self.cells.get(column).is_empty())
        };
        if lacks(Field::Object) && lacks(Field::Size) && lacks(Field::Status) {
            let is_message = |value: Value| MESSAGE_KEYS.iter().any(|key| value.get(key).is_some());
            return Err(match parse_value(text).is_some_and(is_message) {
                true => LineError::NotARequest,
                false => LineError::Malformed("it lacks the keys that the first records have"),
            });
        }
        self.decoder.decode(&self.cells)
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}
