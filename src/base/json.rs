//! The JSON that commands print.
//!
//! JSON allows a string to contain C1 control characters and direction overrides, which a terminal
//! would act on. This writer escapes them, so users' text stays text.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use super::error::{Error, Result};
use super::text::is_control_or_direction;

/// Formats `value` as JSON with one line for each item, and a final newline.
pub(crate) fn pretty(value: &impl Serialize) -> Result<String> {
    pretty_to_depth(value, usize::MAX)
}

/// Like [`pretty`], but an array or object inside `max_depth` others is written on one line.
pub(crate) fn pretty_to_depth(value: &impl Serialize, max_depth: usize) -> Result<String> {
    let formatter = Indenter {
        max_depth,
        depth: 0,
        is_empty: false,
    };
    let mut bytes = Vec::new();
    value
        .serialize(&mut Serializer::with_formatter(&mut bytes, formatter))
        .map_err(|error| Error::failed(format!("the output cannot be written as JSON: {error}")))?;
    bytes.push(b'\n');
    Ok(String::from_utf8(bytes).expect("JSON is UTF-8"))
}

/// Indents the outer levels of a document and leaves the inner ones compact.
struct Indenter {
    max_depth: usize,
    /// The number of arrays and objects that are open.
    depth: usize,
    /// Whether the innermost open array or object has no item yet.
    is_empty: bool,
}

impl Indenter {
    fn open<W: ?Sized + Write>(&mut self, out: &mut W, bracket: char) -> io::Result<()> {
        self.depth += 1;
        self.is_empty = true;
        write!(out, "{bracket}")
    }

    fn begin_item<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        if !std::mem::take(&mut self.is_empty) {
            write!(out, ",")?;
        }
        if self.depth <= self.max_depth {
            self.start_line(out)?;
        }
        Ok(())
    }

    fn close<W: ?Sized + Write>(&mut self, out: &mut W, bracket: char) -> io::Result<()> {
        self.depth -= 1;
        if !std::mem::take(&mut self.is_empty) && self.depth < self.max_depth {
            self.start_line(out)?;
        }
        write!(out, "{bracket}")
    }

    fn start_line<W: ?Sized + Write>(&self, out: &mut W) -> io::Result<()> {
        write!(out, "\n{}", "  ".repeat(self.depth))
    }
}

impl Formatter for Indenter {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, '[')
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, _: bool) -> io::Result<()> {
        self.begin_item(out)
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, ']')
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, '{')
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, _: bool) -> io::Result<()> {
        self.begin_item(out)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        let is_indented = self.depth <= self.max_depth;
        out.write_all(if is_indented { b": " } else { b":" })
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, '}')
    }

    /// Escapes the whole fragment if any character in it needs escaping.
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if !text.contains(is_control_or_direction) {
            return out.write_all(text.as_bytes());
        }
        text.encode_utf16()
            .try_for_each(|unit| write!(out, "\\u{unit:04x}"))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn ordinary_values_are_laid_out_as_serde_json_does() {
        let value = json!({"a": [1, [], {}, {"b": [[2.5, null]]}], "é": "x\n\"y\"", "c": {}});
        let expected = serde_json::to_string_pretty(&value).unwrap() + "\n";
        assert_eq!(pretty(&value).unwrap(), expected);
    }

    #[test]
    fn deeper_levels_stay_on_one_line() {
        let value = json!({"a": [1, {"b": 2}], "c": 3});
        assert_eq!(
            pretty_to_depth(&value, 1).unwrap(),
            "{\n  \"a\": [1,{\"b\":2}],\n  \"c\": 3\n}\n"
        );
    }

    #[test]
    fn control_and_direction_characters_are_escaped_and_read_back() {
        for character in ['\u{1b}', '\u{7f}', '\u{9b}', '\u{202e}', '\u{2066}'] {
            let name = format!("a{character}😀");
            let value = json!({ &name: &name });
            let text = pretty(&value).unwrap();
            assert!(!text.contains(character), "{character:?}");
            assert_eq!(text.parse::<serde_json::Value>().unwrap(), value);
        }
    }
}
