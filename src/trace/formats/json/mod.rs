//! JSON Lines. A nested key is named with dots, `request.uri`, and an array stands for its first item.

mod wanted;

use indexmap::IndexMap;

use serde_json::Value;

use super::lines::{Fit, Parser, Remarks, Sample};
use super::table::{Head, Layout, Row};
use super::words;
use crate::trace::record::{Fault, Record};
use crate::trace::{Field, Format};
use crate::{Error, Result};
use wanted::Wanted;

/// Keys by which a server's own messages differ from a request that lacks its URL.
const MESSAGE_KEYS: [&str; 4] = ["msg", "message", "level", "logger"];

pub(super) fn open(sample: &Sample) -> Result<Fit> {
    let objects: Vec<Value> = sample
        .records()
        .filter_map(|line| parse_value(object(line)?))
        .collect();
    if objects.is_empty() {
        return refuse_document(sample).map(|()| None);
    }
    let share = objects.len() as f64 / sample.records().count() as f64;
    // A table or a log may have a cell of JSON here and there.
    if share < 0.1 && sample.settings.format != Some(Format::Json) {
        return Ok(None);
    }
    let mut keys = IndexMap::new();
    let rows = objects.iter().map(|object| {
        let mut row = Vec::new();
        flatten(object, &mut Vec::new(), &mut keys, &mut row);
        row
    });
    let head = Head {
        rows: rows.collect(),
        names: keys.keys().map(|path| path.join(".")).collect(),
        nested: true,
        comma_groups: false,
    };
    let mut remarks = Remarks::default();
    let layout = Layout::new(&head, sample.settings, &mut remarks)?;
    let mut wanted = Wanted::default();
    for (path, &column) in keys
        .iter()
        .filter(|(_, column)| layout.used().any(|used| used == **column))
    {
        wanted.insert(path, column);
    }
    let json = Json {
        width: head.names.len(),
        wanted,
        layout,
        row: Row::default(),
        remarks,
    };
    Ok(Some((share.max(0.5), Box::new(json))))
}

fn refuse_document(sample: &Sample) -> Result<()> {
    let start = sample
        .records()
        .flatten()
        .filter(|byte| !byte.is_ascii_whitespace());
    let start: Vec<u8> = start.take(3).copied().collect();
    let one_line_each =
        sample.records().count() > 1 && sample.records().all(|line| line.starts_with(b"{"));
    match start[..] {
        [b'[', b'{', b'"'] | [b'{', b'"', _] if one_line_each => Err(Error::input(
            "the lines begin as JSON, and none is valid",
        )
        .remedy(
            "check the log's format; nginx needs `escape=json`, and quotes around each variable",
        )),
        [b'[', b'{', b'"'] | [b'{', b'"', _] if !sample.origin.found => Err(Error::input(
            "this is a JSON document, not JSON Lines with one whole record a line",
        )
        .remedy(
            "turn an array into lines with `jq -c '.[]'`, and indented records with `jq -c .`",
        )),
        _ => Ok(()),
    }
}

/// The braces of a line and what is between them. An array may have a record a line.
#[inline]
fn object(line: &[u8]) -> Option<&[u8]> {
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
        .or_else(|_| serde_json::from_slice(&repaired(text)))
        .ok()
}

/// Valid JSON for what nginx writes: its `\xHH` escapes, and bytes that are not UTF-8. Both become
/// the text `\xHH`, so that different bytes stay different.
#[cold]
fn repaired(text: &[u8]) -> Vec<u8> {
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

fn flatten<'a>(
    value: &'a Value,
    path: &mut Vec<&'a str>,
    keys: &mut IndexMap<Vec<&'a str>, usize>,
    row: &mut Vec<Vec<u8>>,
) {
    /// Beyond so many, keys are data, such as the names of cookies.
    const MAX_KEYS: usize = 1_000;
    let text = match value {
        Value::Object(members) => {
            for (key, member) in members {
                path.push(key);
                flatten(member, path, keys, row);
                path.pop();
            }
            return;
        }
        Value::Array(items) => {
            return flatten(items.first().unwrap_or(&Value::Null), path, keys, row);
        }
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let next = keys.len();
    if next < MAX_KEYS || keys.contains_key(path) {
        let column = *keys.entry(path.clone()).or_insert(next);
        row.resize(row.len().max(column + 1), Vec::new());
        row[column] = text.into_bytes();
    }
}

struct Json {
    width: usize,
    wanted: Wanted,
    layout: Layout,
    row: Row,
    remarks: Remarks,
}

impl Parser for Json {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, Fault> {
        if matches!(line.trim_ascii(), b"[" | b"]" | [b'#', ..]) {
            return Err(Fault::NoRecord);
        }
        let text = object(line).ok_or(Fault::Malformed("it is not a JSON object"))?;
        let mut fill = |text: &[u8]| {
            self.row.reset(self.width);
            self.wanted.fill(&mut self.row, text)
        };
        let filled = fill(text).or_else(|_| fill(&repaired(text)));
        filled.map_err(|_| Fault::Malformed("it is not valid JSON"))?;
        let lacks = |field| {
            self.layout
                .column(field)
                .is_none_or(|column| self.row.get(column).is_empty())
        };
        if [Field::Object, Field::Size, Field::Status]
            .into_iter()
            .all(lacks)
        {
            let has = |value: Value| MESSAGE_KEYS.iter().any(|key| value.get(key).is_some());
            return Err(match parse_value(text).is_some_and(has) {
                true => Fault::NoRequest,
                false => Fault::Malformed("it lacks the keys that the first records have"),
            });
        }
        self.layout.record(&self.row)
    }

    fn remarks(&self) -> Option<&Remarks> {
        Some(&self.remarks)
    }
}
