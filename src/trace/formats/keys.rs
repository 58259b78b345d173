//! A list with one key on each line. Keys are opaque text, so `007` and `7` are two objects.

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::table::check_name;
use crate::Result;
use crate::trace::record::{FieldSet, LineError, NameKind, Record};

const FIELDS: FieldSet = FieldSet {
    name_kind: NameKind::Key,
    has_times: false,
    has_clients: false,
    has_sizes: false,
};

pub(super) fn probe(preview: &Preview) -> Result<Option<Candidate>> {
    let is_format_given = preview.settings.format.is_some();
    // Any text is a list of lines, so detection requires nine lines in ten to be plain words.
    let is_plain_word =
        |line: &&[u8]| !has_whitespace(line) && !line.iter().any(|byte| b",;|{<".contains(byte));
    let lines = preview.uncommented_lines();
    let fits = lines.clone().filter(is_plain_word).count() * 10 > lines.count() * 9;
    if !fits && !is_format_given {
        return Ok(None);
    }
    let notice = "this is a list of keys: each object counts as 1 byte, so a capacity of 100B \
                  holds 100 objects, and requests are put a second apart";
    let parser = KeysParser {
        allows_whitespace: is_format_given,
        notes: ParserNotes {
            notices: vec![notice.into()],
            ..ParserNotes::default()
        },
    };
    Ok(Some(Candidate::new(1.0, parser)))
}

fn has_whitespace(line: &[u8]) -> bool {
    line.trim_ascii().iter().any(u8::is_ascii_whitespace)
}

struct KeysParser {
    allows_whitespace: bool,
    notes: ParserNotes,
}

impl LineParser for KeysParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        match line {
            b"#" | [b'#', b' ' | b'#', ..] => Err(LineError::NotARecord),
            _ if !self.allows_whitespace && has_whitespace(line) => {
                Err(LineError::Malformed("it is more than one word"))
            }
            _ => Ok(Record {
                fields: FIELDS,
                object: check_name(line.trim_ascii())?,
                ..Record::EMPTY
            }),
        }
    }

    fn notes(&self) -> Option<&ParserNotes> {
        Some(&self.notes)
    }
}
