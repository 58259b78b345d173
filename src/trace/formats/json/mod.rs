//! JSON Lines, with one record on each line.
//!
//! The keys of the first records are treated as the columns of a table. A nested key is named with
//! dots, as in `request.uri`, and an array stands for its first item. Once the columns are chosen,
//! `key_tree.rs` extracts only their values from each line, and reports any key that is new.

mod key_tree;

use indexmap::IndexSet;
use serde_json::Value;

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::table::{RowDecoder, TablePreview, TableReader};
use super::words;
use crate::base::names::closest_name;
use crate::trace::columns::{ColumnName, Field};
use crate::trace::delimited::Cells;
use crate::trace::record::{LineError, Record};
use crate::trace::settings::{Format, Settings};
use crate::{Error, Result};
use key_tree::KeyTree;

/// A record without a request is one of the server's own messages if it has any of these keys.
const MESSAGE_KEYS: [&str; 4] = ["msg", "message", "level", "logger"];

/// Keys beyond this number are ignored. They are data, such as the names of cookies.
const MAX_KEYS: usize = 1_000;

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
    let (mut names, mut keys) = (IndexSet::new(), KeyTree::default());
    let rows = objects.iter().map(|object| {
        let mut row = Vec::new();
        flatten(object, &mut Vec::new(), &mut keys, &mut |name, text| {
            let column = names.insert_full(name).0;
            row.resize(row.len().max(column + 1), Vec::new());
            row[column] = text.into_bytes();
            column
        });
        row
    });
    let mut table = TablePreview {
        rows: rows.collect(),
        names: names.into_iter().collect(),
        has_nested_keys: true,
        is_whole_file: preview.is_whole_file,
        ..TablePreview::default()
    };
    let awaited_keys = awaited_keys(&table, preview.settings);
    table.names.extend(awaited_keys.iter().cloned());
    let mut notes = ParserNotes::default();
    notes
        .notices
        .extend(awaited_keys.iter().map(|key| missing_key_notice(key)));
    let Some(reader) = TableReader::unless_unrelated(table, preview, &mut notes)? else {
        return Ok(None);
    };
    let mut parser = JsonParser {
        keys,
        reader,
        cells: Cells::default(),
        notes,
    };
    parser.select_keys();
    Ok(Some(Candidate::new(share.max(0.5), parser)))
}

/// The keys that the user has assigned, and that may yet appear after the first records.
fn awaited_keys(table: &TablePreview, settings: &Settings) -> Vec<String> {
    let may_be_late =
        |field: &&Field| !table.is_whole_file && !RowDecoder::is_fixed_by_first_rows(**field);
    let given = Field::ALL
        .iter()
        .filter(may_be_late)
        .filter_map(|field| settings.columns.get(*field));
    // A name that is very close to a known key is that key, or a mistake in typing it.
    let is_unknown = |key: &String| {
        let closest = closest_name(key, table.names.iter().map(String::as_str));
        closest.is_none_or(|name| {
            strsim::damerau_levenshtein(&name.to_lowercase(), &key.to_lowercase()) > 2
        }) && key.parse::<usize>().is_err()
            && !key.eq_ignore_ascii_case(ColumnName::ABSENT)
    };
    given.map(|key| key.0.clone()).filter(is_unknown).collect()
}

fn missing_key_notice(key: &str) -> String {
    format!("no record has the key `{key}`, which --column names")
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

/// Enters the keys of `value`, which is at the nested keys `path`, in `keys`. `store` receives the
/// dotted name and the text of each scalar, and returns its column.
fn flatten<'a>(
    value: &'a Value,
    path: &mut Vec<&'a str>,
    keys: &mut KeyTree,
    store: &mut impl FnMut(String, String) -> usize,
) {
    let text = match value {
        Value::Object(members) => {
            for (key, member) in members {
                path.push(key);
                if keys.insert(path, MAX_KEYS) {
                    flatten(member, path, keys, store);
                }
                path.pop();
            }
            return;
        }
        Value::Array(items) => {
            return flatten(items.first().unwrap_or(&Value::Null), path, keys, store);
        }
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    keys.set_column(path, store(path.join("."), text));
}

struct JsonParser {
    keys: KeyTree,
    reader: TableReader,
    cells: Cells,
    notes: ParserNotes,
}

impl JsonParser {
    /// Makes the keys that the reader uses or watches the ones that are extracted.
    fn select_keys(&mut self) {
        self.keys
            .select(&self.reader.needed_columns().collect::<Vec<_>>());
        if self.keys.len() >= MAX_KEYS {
            let notice = format!("only the first {MAX_KEYS} different keys are examined");
            self.notes.notices.push(notice);
        }
    }

    /// Fills the cells from the record `text`, and returns whether it has a key that is new.
    #[inline]
    fn extract(&mut self, text: &[u8]) -> Result<bool, LineError> {
        let mut extract = |text: &[u8]| {
            self.cells.reset(self.reader.names().len());
            self.keys.extract(text, &mut self.cells)
        };
        let extracted = extract(text).or_else(|_| extract(&with_valid_escapes(text)));
        extracted.map_err(|_| LineError::Malformed("it is not valid JSON"))
    }

    /// Gives the new keys of the record `text` their columns, and has the reader judge them.
    #[cold]
    fn review(&mut self, text: &[u8]) -> Result<(), LineError> {
        if let Some(object) = parse_value(text) {
            flatten(&object, &mut Vec::new(), &mut self.keys, &mut |name, _| {
                let obsolete = missing_key_notice(&name);
                self.notes.notices.retain(|notice| *notice != obsolete);
                self.reader.column_named(name)
            });
        }
        self.keys
            .select(&(0..self.reader.names().len()).collect::<Vec<_>>());
        self.extract(text)?;
        self.reader.review(&self.cells, &mut self.notes)?;
        self.select_keys();
        Ok(())
    }
}

impl LineParser for JsonParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        if matches!(line.trim_ascii(), b"[" | b"]" | [b'#', ..]) {
            return Err(LineError::NotARecord);
        }
        let text = object_text(line).ok_or(LineError::Malformed("it is not a JSON object"))?;
        let has_new_key = self.extract(text)? && self.keys.len() < MAX_KEYS;
        let lacks = |field| {
            let column = self.reader.decoder.column(field);
            column.is_none_or(|column| self.cells.get(column).is_empty())
        };
        if lacks(Field::Object) && lacks(Field::Size) && lacks(Field::Status) {
            let is_message = |value: Value| MESSAGE_KEYS.iter().any(|key| value.get(key).is_some());
            return Err(match parse_value(text).is_some_and(is_message) {
                true => LineError::NotARequest,
                false => LineError::Malformed("it lacks the keys that the first records have"),
            });
        }
        if has_new_key || self.reader.needs_review(&self.cells) {
            self.review(text)?;
        }
        self.reader.decoder.decode(&self.cells)
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}
