//! A list with one key on each line. Keys are opaque text, so `007` and `7` are two objects.
//!
//! The LIRS traces (Jiang and Zhang, 2002) have a line `*` here and there among their block numbers.
//! In a list of numbers, that line is no request.

use super::parser::{Candidate, LineParser, ParserNotes, Preview};
use super::table::check_name;
use crate::Result;
use crate::trace::columns::Field;
use crate::trace::numbers::parse_integer;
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
    let fits = lines.clone().filter(is_plain_word).count() * 10 > lines.clone().count() * 9;
    if !fits && !is_format_given {
        return Ok(None);
    }
    let notice = "this is a list of keys: each object counts as 1 byte, so a capacity of 100B \
                  holds 100 objects, and requests are put a second apart";
    let mut keys = lines.map(<[u8]>::trim_ascii).filter(|key| *key != b"*");
    let mut notes = ParserNotes::default();
    notes.notices.push(notice.into());
    let example = keys.clone().next();
    (notes.account).used("word 1", &[Field::Object], example.unwrap_or_default());
    let parser = KeysParser {
        allows_whitespace: is_format_given,
        skips_stars: example.is_some() && keys.all(|key| parse_integer(key).is_some()),
        has_skipped_star: false,
        notes,
    };
    Ok(Some(Candidate::new(1.0, parser)))
}

fn has_whitespace(line: &[u8]) -> bool {
    line.trim_ascii().iter().any(u8::is_ascii_whitespace)
}

struct KeysParser {
    allows_whitespace: bool,
    skips_stars: bool,
    has_skipped_star: bool,
    notes: ParserNotes,
}

impl LineParser for KeysParser {
    fn parse<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, LineError> {
        match line {
            b"#" | [b'#', b' ' | b'#', ..] => Err(LineError::NotARecord),
            [b'*', rest @ ..] if self.skips_stars && rest.trim_ascii().is_empty() => {
                if !std::mem::replace(&mut self.has_skipped_star, true) {
                    let notice = "lines with only `*` are skipped, as the LIRS traces require";
                    self.notes.notices.push(notice.into());
                }
                Err(LineError::NotARecord)
            }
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
